"""A FIX port at the real venue: across connections, restarts and days, and under bad input."""

import asyncio
import time

import pytest
from structlog.testing import capture_logs

from gateways.fix.codec.timestamps import format_timestamp
from psxsim.client.fix import LogonRejected
from tests.support.fix.order_entry import VERSIONS, pick, replayed, venue_file
from tests.support.fix.session import brief, frame_of
from tests.support.venue import HOST

ORDER = "35=D|11=A|21=1|55=ZVZZT|54=1|38=100|40=2|44=10.00"
LOGON = "35=A|98=0|108=30"


@pytest.fixture(params=VERSIONS)
def version(request):
    return request.param


@pytest.fixture
def warnings():
    """Call it for the warnings so far, each as `cause remedy`."""
    with capture_logs() as log:
        yield lambda: [
            f"{entry['event']} {entry['remedy']}"
            for entry in log
            if entry["log_level"] == "warning"
        ]


def frame(version, number, text):
    kind, _, rest = text.partition("|")
    now = format_timestamp(time.time_ns()).decode()
    return frame_of(f"{kind}|34={number}|49=FIRM|52={now}|56=NQPX|{rest}".rstrip("|"), version)


async def converse(venue, *frames):
    """All the answers to frames sent in one write, which is one turn."""
    reader, writer = await asyncio.open_connection(HOST, venue.ports["fix"])
    writer.write(b"".join(frames))
    writer.write_eof()
    answers = await reader.read()
    writer.close()
    return answers


async def sell(venue, cl_ord_id, shares):
    async with venue.fix("OTHER") as other:
        other.enter(cl_ord_id, "2", shares, "ZVZZT", "10.00")
        await other.sync()


async def test_what_happens_while_a_client_is_away_reaches_it_across_a_restart(version, tmp_path):
    async with replayed(venue_file(version), tmp_path) as venue:
        async with venue.fix("FIRM", version=version) as firm:
            firm.enter("A", "1", 1000, "ZVZZT", "10.00")
            (accepted,) = await firm.sync()
        await sell(venue, "S1", 100)
        async with venue.fix("FIRM", version=version, resume=firm.sequence_numbers) as firm:
            missed = await firm.sync()
        await sell(venue, "S2", 200)

    async with replayed(venue_file(version), tmp_path) as venue:
        await sell(venue, "S3", 300)
        async with venue.fix("FIRM", version=version, resume=firm.sequence_numbers) as firm:
            firm.enter("A", "1", 1000, "ZVZZT", "10.00")
            firm.cancel("A", "B", "1", 1000, "ZVZZT")
            missed += await firm.sync()

    assert pick(missed, 43, 39, 14, 151) == [
        ("Y", "1", "100", "900"),
        ("Y", "1", "300", "700"),
        ("Y", "1", "600", "400"),
        (None, "4", "600", "0"),
    ]
    assert {report[37] for report in missed} == {accepted[37]}
    assert len({report[17] for report in [accepted, *missed]}) == 5


async def test_a_long_absence_is_made_up_in_order(version, tmp_path):
    async with replayed(venue_file(version), tmp_path) as venue:
        async with venue.fix("FIRM", version=version) as firm:
            firm.enter("A", "1", 2000, "ZVZZT", "10.00")
            await firm.sync()
        async with venue.fix("OTHER") as other:
            for i in range(2000):
                other.enter(f"S{i}", "2", 1, "ZVZZT", "10.00")
            await other.sync()
        async with venue.fix("FIRM", version=version, resume=firm.sequence_numbers) as firm:
            assert [int(report[14]) for report in await firm.sync()] == list(range(1, 2001))


@pytest.mark.parametrize("resets", ["141=Y", "reset_on_logon"])
async def test_orders_and_used_ids_outlive_a_reset(version, resets, tmp_path, warnings):
    by_port = resets == "reset_on_logon"
    toml = venue_file(version, "reset_on_logon = true" if by_port else "")
    async with replayed(toml, tmp_path) as venue:
        for _ in range(2):
            async with venue.fix(
                "FIRM", version=version, resume=(1, 1) if by_port else None
            ) as firm:
                firm.enter("A", "1", 100, "ZVZZT", "10.00")
                firm.status("A", "1", "ZVZZT")
                answers = await firm.sync()

    assert pick(answers, 17, 39, 151) == [("0", "0", "100")]
    (warning,) = warnings()
    assert "ClOrdID 'A', which has been used today. Give every order" in warning


async def test_two_logons_and_a_resend_in_one_turn(version, tmp_path):
    texts = [LOGON, ORDER, f"{LOGON}|141=Y", ORDER.replace("11=A", "11=B"), "35=2|7=1|16=0"]
    frames = [frame(version, n, text) for n, text in zip((1, 2, 1, 2, 3), texts, strict=True)]
    async with replayed(venue_file(version), tmp_path) as venue:
        answers = await converse(venue, *frames)
    async with replayed(venue_file(version), tmp_path) as venue:
        answers += await converse(
            venue, frame(version, 4, LOGON), frame(version, 5, "35=2|7=2|16=2")
        )

    assert brief(answers, hide=set(range(1000)) - {35, 34, 43, 11}) == [
        *("35=A|34=1", "35=8|34=2|11=A", "35=A|34=1", "35=8|34=2|11=B"),
        *("35=4|34=1|43=Y", "35=8|34=2|43=Y|11=B"),
        *("35=A|34=3", "35=8|34=2|43=Y|11=B"),
    ]


MALFORMED = {
    # case: (the fields changed, RefTagID, SessionRejectReason)
    "no ClOrdID": ({11: None}, "11", "1"),
    "no symbol": ({55: None}, "55", "1"),
    "no side": ({54: None}, "54", "1"),
    "no quantity": ({38: None}, "38", "1"),
    "no type": ({40: None}, "40", "1"),
    "a quantity in words": ({38: "ten"}, "38", "6"),
    "a price with an exponent": ({44: "1e1"}, "44", "6"),
    "a very long price": ({44: "1" * 60_000 + "x"}, "44", "6"),
    "an expiry that is no time": ({59: 6, 126: "today"}, "126", "6"),
    "an offset that is no number": ({18: "R", 211: "x"}, "211", "6"),
    "a long ClOrdID": ({11: "A" * 65}, "11", "5"),
    "a long account": ({1: "A" * 33}, "1", "5"),
    "a long symbol": ({55: "A" * 65}, "55", "5"),
    "a long firm": ({109: "A" * 65}, "109", "5"),
}


async def test_a_malformed_order_gets_a_reject_and_changes_nothing(version, tmp_path, warnings):
    async with (
        replayed(venue_file(version), tmp_path) as venue,
        venue.fix("FIRM", version=version) as firm,
    ):
        for case, (fields, tag, reason) in MALFORMED.items():
            firm.enter("A", "1", 100, "ZVZZT", "10.00", fields=fields)
            assert pick(await firm.sync(), 35, 371, 373) == [("3", tag, reason)], case
        firm.enter("A", "1", 100, "ZVZZT", "10.00", fields={1: "A" * 32, 58: "T" * 128})
        firm.send("F", {11: "B", 55: "ZVZZT", 54: 1, 38: 100})
        firm.replace("A", "B", "1", 100, "ZVZZT", "10.00", fields={44: "ten"})
        firm.send("H", {11: "A"})
        firm.send("E", {66: "LIST"})
        firm.cancel("A", "B", "1", 100, "ZVZZT")
        answers = await firm.sync()

    assert pick(answers, 35, 39, 371) == [
        ("8", "0", None),
        ("3", None, "41"),
        ("3", None, "44"),
        ("3", None, "55"),
        ("j", None, None),
        ("8", "4", None),
    ]
    assert len(warnings()) == len(MALFORMED) + 4


async def test_a_long_text_disconnects_only_its_sender(version, tmp_path, warnings):
    async with replayed(venue_file(version), tmp_path) as venue, venue.fix("OTHER") as other:
        async with venue.fix("FIRM", version=version) as firm:
            firm.enter("A", "1", 100, "ZVZZT", "10.00", fields={58: "T" * 129})
            with pytest.raises(ConnectionError, match="longer than 128 bytes"):
                await firm.receive()
        assert await converse(venue, bytes(range(256)) * 100) == b""
        other.enter("S", "2", 100, "ZVZZT", "10.00")
        assert pick(await other.sync(), 39) == [("0",)]

    text, junk = warnings()
    assert "Text (58) is longer than 128 bytes. Shorten it" in text
    assert "does not speak FIX" in junk


REFUSALS = {
    # case: (what the client changes, what the log says)
    "an unknown sender": ({"sender_comp_id": "NOBODY"}, "port is named 'NOBODY'"),
    "another target": ({"target_comp_id": "INET"}, "TargetCompID is 'NQPX'"),
    "a wrong password": ({"password": "guess-1"}, "Wrong or missing password"),
    "forgotten numbers": ({"resume": (1, 1)}, "too low, expecting 3 but received 1"),
}


@pytest.mark.parametrize("case", REFUSALS)
async def test_a_refused_logon_is_logged_without_a_password(version, case, tmp_path, warnings):
    login = {"sender_comp_id": "FIRM", "password": "secret-1", "version": version}
    changes, cause = REFUSALS[case]
    async with replayed(venue_file(version, 'password = "secret-1"'), tmp_path) as venue:
        async with venue.fix(**login):
            pass
        with pytest.raises(LogonRejected):
            await venue.fix(**login | changes)

    (warning,) = warnings()
    assert cause in warning
    written = warning.encode() + b"".join(
        p.read_bytes() for p in tmp_path.rglob("*") if p.is_file()
    )
    assert b"secret-1" not in written
    assert b"guess-1" not in written


async def test_accept_any_takes_a_bots_own_names(version, tmp_path):
    toml = venue_file(version, venue="accept_any = true")
    async with replayed(toml, tmp_path) as venue:
        login = {"sender_comp_id": "my-bot.1", "password": "anything", "version": version}
        async with venue.fix(**login, target_comp_id="BROKER") as bot:
            bot.enter("ordre-é", "1", 100, "BRK.B", "400.00", fields={109: "Desk № 7", 9140: "A"})
            (accepted,) = await bot.sync()
        book = await venue.get("/v1/books/BRK.B")
        async with venue.fix("another", version=version) as seller:
            seller.enter("S", "2", 100, "BRK.B", "400.00")
            await seller.sync()
        async with venue.fix(**login, target_comp_id="EXCH", resume=bot.sequence_numbers) as bot:
            (fill,) = await bot.sync()

    assert pick([accepted, fill], 49, 56, 11, 55, 39) == [
        ("BROKER", "my-bot.1", "ordre-é", "BRK.B", "0"),
        ("EXCH", "my-bot.1", "ordre-é", "BRK.B", "2"),
    ]
    assert (fill.get(109) or fill[448]) == "Desk № 7"
    assert book["bids"][0]["client_id"] == "ordre-é"


async def test_a_refused_logon_does_not_change_the_comp_id(version, tmp_path):
    toml = venue_file(version, 'password = "secret"', "accept_any = true")
    async with replayed(toml, tmp_path) as venue:
        with pytest.raises(LogonRejected):
            await venue.fix("FIRM", "wrong", target_comp_id="ELSE", version=version)

        assert (await venue.get("/v1/ports/FIRM"))["settings"]["comp_id"] == "NQPX"


async def test_a_second_connection_leaves_the_first_alone(version, tmp_path, warnings):
    toml = venue_file(version, "cancel_on_disconnect = true", "accept_any = true")
    async with replayed(toml, tmp_path) as venue, venue.fix("FIRM", version=version) as firm:
        firm.enter("A", "1", 100, "ZVZZT", "10.00")
        with pytest.raises(LogonRejected):
            await venue.fix("FIRM", target_comp_id="ELSE", version=version)
        firm.status("A", "1", "ZVZZT")

        assert pick(await firm.sync(), 49, 39) == [("NQPX", "0")] * 2
    assert "already connected" in warnings()[0]


async def test_cancel_on_disconnect_is_reported_on_return(version, tmp_path):
    async with replayed(venue_file(version, "cancel_on_disconnect = true"), tmp_path) as venue:
        await converse(venue, frame(version, 1, LOGON), frame(version, 2, ORDER))
        await venue.get("/healthz")
        async with venue.fix("FIRM", version=version, resume=(3, 3)) as firm:
            assert pick(await firm.sync(), 11, 39, 58) == [("A", "4", "L")]


async def test_parties_name_the_firm_and_the_route(tmp_path):
    toml = venue_file("FIX.4.4", 'firms = ["SUBS"]')
    async with replayed(toml, tmp_path) as venue, venue.fix("FIRM", version="FIX.4.4") as firm:
        for executing in ("PSCN", "OURDESK", "PMOP"):
            order = [(11, executing), (55, "ZVZZT"), (54, 1), (38, 100), (40, 2), (44, 10)]
            firm.send("D", [*order, (453, 2), (448, executing), (452, 1), (448, "SUBS"), (452, 3)])
        reports = await firm.sync()

    assert pick(reports, 39, 58) == [("0", None), ("0", None), ("8", "W")]
    assert [[value for tag, value in report.fields if tag == 448] for report in reports[:2]] == [
        ["SUBS", "PSCN"],
        ["SUBS", "INET"],
    ]


async def test_the_hours_of_a_day_and_its_logout(version, tmp_path, warnings):
    toml = venue_file(version, clock='mode = "manual"\nstart = 2016-12-12T15:00:00')
    async with replayed(toml, tmp_path) as venue:
        async with venue.fix("FIRM", version=version) as firm:
            for tif in "015A":
                firm.enter(tif, "1", 100, "ZVZZT", "10.00", fields={59: tif})
            await firm.sync()
            await venue.advance(3600)
            firm.enter("DAY", "1", 100, "ZVZZT", "10.00")
            firm.enter("PEG", "1", 100, "ZVZZT", "10.00", fields={59: 5, 18: "R"})
            assert pick(await firm.sync(), 11, 39, 58, 103) == [
                ("0", "4", "T", None),
                ("DAY", "8", "C", "2"),
                ("PEG", "8", "P", "2"),
            ]
            await venue.advance(17 * 3600)
            expiries = [await firm.receive() for _ in range(3)]
            assert pick(expiries, 11, 58, 60) == [(i, "T", "20161212-22:00:00.000") for i in "15A"]
            with pytest.raises(ConnectionError, match="logged us out: End of day"):
                await firm.receive()

        # At 09:00 the numbers and ClOrdIDs are new, and a day order waits for the open.
        async with venue.fix("FIRM", version=version, resume=(1, 1)) as firm:
            firm.enter("0", "1", 100, "ZVZZT", "10.00")
            firm.enter("S", "2", 100, "ZVZZT", "10.00", fields={59: 5})
            assert pick(await firm.sync(), 11, 150) == [("0", "0"), ("S", "0")]
            await venue.advance(1800)
            assert pick(await firm.sync(), 11, 39) == [("0", "2"), ("S", "2")]
    assert warnings() == []


async def test_an_expiry_in_the_turn_of_a_session_message_has_its_own_number(version, tmp_path):
    now_ns = time.time_ns()
    toml = venue_file(version, clock='mode = "open"')
    async with (
        replayed(toml, tmp_path, real_ns=lambda: now_ns) as venue,
        venue.fix("FIRM", version=version) as firm,
    ):
        expiry = format_timestamp(now_ns + 2_000_000).decode()
        firm.enter("A", "1", 100, "ZVZZT", "10.00", fields={59: 6, 126: expiry})
        await firm.sync()
        now_ns += 2_000_000

        assert pick(await firm.sync(), 34, 39, 58) == [("4", "4", "T")]
        assert await firm.sync() == []


async def test_answers_go_back_to_the_sub_ids_that_asked(version, tmp_path):
    desk, other_desk = {50: "DESK", 57: "BOOK"}, {50: "RISK"}
    async with replayed(venue_file(version), tmp_path) as venue:
        async with venue.fix("FIRM", version=version) as firm:
            firm.enter("A", "1", 200, "ZVZZT", "10.00", fields=desk)
            firm.enter("PLAIN", "1", 100, "ZVZZT", "9.00")
            firm.enter("LONG", "1", 100, "ZVZZT", "9.00", fields={50: "x" * 65})
            firm.send("F", other_desk | {11: "B", 41: "NONE", 55: "ZVZZT", 54: 1, 38: 100})
            firm.send("H", other_desk | {11: "A", 55: "ZVZZT", 54: 1})
            firm.send("D", other_desk)
            answers = await firm.sync()
    async with replayed(venue_file(version), tmp_path) as venue:
        await sell(venue, "S", 200)
        await venue.post("/v1/trades/1/break")
        async with venue.fix("FIRM", version=version, resume=firm.sequence_numbers) as firm:
            answers += await firm.sync()

    assert pick(answers, 35, 11, 50, 57) == [
        ("8", "A", "BOOK", "DESK"),
        ("8", "PLAIN", None, None),
        ("8", "LONG", None, None),
        ("9", "B", None, "RISK"),
        ("8", "A", None, "RISK"),
        ("3", None, None, "RISK"),
        ("8", "A", "BOOK", "DESK"),  # The fill and the bust, both resent.
        ("8", "A", "BOOK", "DESK"),
    ]


async def test_a_replace_without_a_price_leaves_a_market_maker_peg_its_limit(version, tmp_path):
    toml = venue_file(version, "market_maker = true")
    async with replayed(toml, tmp_path) as venue, venue.fix("FIRM", version=version) as firm:
        await venue.feed("quote", bid="10.00", ask="10.05")
        firm.enter("A", "1", 100, "ZVZZT", "8.00", fields={40: "P", 18: "Q"})
        await firm.sync()
        firm.replace("A", "B", "1", 200, "ZVZZT", None, fields={40: "P"})
        replaced = (await firm.sync())[0]
        await venue.feed("quote", bid="12.00", ask="12.05")  # 28% below that is 8.64.

        assert pick([replaced, *await firm.sync()], 150, 11) == [("5", "B"), ("4", "B")]
        assert replaced[44] == "8.00"


async def test_a_new_login_is_told_once_that_it_joins_a_firm(warnings, tmp_path):
    async with replayed(venue_file("FIX.4.2", venue="accept_any = true"), tmp_path) as venue:
        for login in ("DESK1", "DESK2", "DESK2", "DESK1"):
            await (await venue.fix(login)).close()
        for connect, login in ((venue.ouch, "OTHR9"), (venue.itch, "DESK3"), (venue.ouch, "SOLO")):
            await (await connect(login)).close()
        notices = (await venue.get("/v1/notices", port="DESK2"))["notices"]

    assert [warning.partition(" has too.")[0] for warning in warnings()] == [
        "The new login 'DESK2' joins the firm DESK, which port 'DESK1'",
        "The new login 'OTHR9' joins the firm OTHR, which port 'OTHER'",
    ]
    assert "`psxsim port change DESK2 mpid=XXXX`" in notices[0]["remedy"]
