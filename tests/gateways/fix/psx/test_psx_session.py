"""The session of a port in the psx dialect, on bare sockets: who gets in, and in what version."""

import asyncio
import re
from datetime import UTC, datetime

import pytest
from structlog.testing import capture_logs

from tests.support.fix.order_entry import pick, replayed, venue_file
from tests.support.fix.psx_player import notices, venue_of_2026
from tests.support.fix.session import brief, frame_of, messages_in
from tests.support.sockets.wire import port
from tests.support.venue import HOST

LOGON = "35=A|98=0|108=30"
RESETTING_LOGON = f"{LOGON}|141=Y"
ORDER = "35=D|11=A|21=1|55=ZVZZT|54=1|38=100|40=2|44=10.00"
THE_SETTING = '`dialect = "stock"`'
OLDER = ("FIX.4.0", "FIX.4.1")


async def converse(venue, *texts, first=1, version="FIX.4.2", sender="FIRM"):
    """The bytes that answer these messages, which are numbered from `first`."""
    reader, writer = await asyncio.open_connection(HOST, venue.ports["fix"])
    for number, text in enumerate(texts, first):
        kind, _, rest = text.partition("|")
        header = f"34={number}|49={sender}|52={datetime.now(UTC):%Y%m%d-%H:%M:%S}|56=NQPX"
        writer.write(frame_of(f"{kind}|{header}|{rest}".rstrip("|"), version))
    writer.write_eof()
    answers = await reader.read()
    writer.close()
    return answers


def read(data):
    return [dict(fields) for fields in messages_in(data)]


async def assert_told(venue, cause, port="FIRM"):
    """One notice gives the cause, and names the setting."""
    (notice,) = [notice for notice in await notices(venue, port) if cause in notice]
    assert THE_SETTING in notice


@pytest.fixture
async def venue(tmp_path):
    async with replayed(venue_of_2026(), tmp_path) as venue:
        yield venue


DEFAULTS = {
    # case: (the venue file, the port's dialect)
    "2016": (venue_file("FIX.4.2"), "stock"),
    "2016, by choice": (venue_file("FIX.4.2", 'dialect = "psx"'), "psx"),
    "2026": (venue_of_2026(), "psx"),
    "2026, by choice": (venue_of_2026('dialect = "stock"'), "stock"),
    "2026 on FIX 4.4": (venue_file("FIX.4.4", venue='rules = "2026"'), "stock"),
}


@pytest.mark.parametrize("case", DEFAULTS)
async def test_w2_only_the_stock_dialect_echoes_a_reset(case, tmp_path):
    toml, dialect = DEFAULTS[case]
    version = "FIX.4.4" if "fix44" in toml else "FIX.4.2"
    async with replayed(toml, tmp_path) as venue:
        (logon,) = read(await converse(venue, RESETTING_LOGON, version=version))

        assert (await venue.get("/v1/ports/FIRM"))["dialect"] == dialect
    assert logon.get(141) == {"stock": "Y", "psx": None}[dialect]


async def test_w2_a_second_logon_of_the_day_at_1_is_too_low_and_the_log_says_why(venue):
    await converse(venue, RESETTING_LOGON, ORDER, "35=5")
    with capture_logs() as log:
        answers = await converse(venue, RESETTING_LOGON)

    assert pick(read(answers), 35, 58) == [("5", "MsgSeqNum too low, expecting 4 but received 1")]
    await assert_told(venue, "too low")
    (remedy,) = [entry["remedy"] for entry in log if "too low" in entry["event"]]
    assert "PSX ignores 141=Y" in remedy
    assert THE_SETTING in remedy


async def test_w2_the_flag_demands_no_number_and_discards_no_report(venue):
    await converse(venue, LOGON, ORDER, "35=5")
    answers = await converse(venue, RESETTING_LOGON, "35=2|7=2|16=2", first=4)

    assert pick(read(answers), 35, 34, 141, 43, 11) == [
        ("A", "4", None, None, None),
        ("8", "2", None, "Y", "A"),
    ]


async def test_w2_a_logged_on_client_cannot_reset_either(venue):
    answers = await converse(venue, LOGON, RESETTING_LOGON, ORDER)

    assert pick(read(answers), 35) == [("A",)]
    await assert_told(venue, "A second Logon")


@pytest.mark.parametrize("version", OLDER)
async def test_w6_an_older_version_has_the_same_tags_and_whole_seconds(venue, version):
    timed = ORDER.replace("11=A", "11=B").replace("54=1", "54=2") + "|59=6|126=20261214-20:00:00"
    answers = read(await converse(venue, LOGON, ORDER, timed, "35=2|7=2|16=2", version=version))

    assert pick(answers, 35, 150, 9882) == [
        ("A", None, None),
        ("8", "0", None),
        ("8", "0", None),
        ("8", "2", "R"),
        ("8", "2", "A"),
        ("8", "0", None),
    ]
    assert {answer[8] for answer in answers} == {version}
    times = [(tag, answer[tag]) for answer in answers for tag in {52, 60, 122, 126} & set(answer)]
    assert {tag for tag, _ in times} == {52, 60, 122, 126}
    assert all(re.fullmatch(r"\d{8}-\d\d:\d\d:\d\d", time) for _, time in times)


@pytest.mark.parametrize("version", OLDER)
async def test_w6_an_older_version_has_only_a_plain_reject(venue, version):
    without_symbol = ORDER.replace("55=ZVZZT|", "")
    _, *rejects = read(await converse(venue, LOGON, without_symbol, "35=H", version=version))

    assert pick(rejects, 35, 45, 371, 372, 373) == [
        ("3", "2", None, None, None),
        ("3", "3", None, None, None),
    ]
    assert "55" in rejects[0][58]


@pytest.mark.parametrize(("version", "end"), [*((v, "999999") for v in OLDER), ("FIX.4.2", "0")])
async def test_w6_each_version_has_its_way_to_say_to_the_end(venue, version, end):
    answers = await converse(venue, LOGON, f"35=2|7=1|16={end}", first=3, version=version)

    assert brief(answers)[1:] == [f"35=2|34=2|7=1|16={end}", "35=4|34=1|43=Y|36=3|123=Y"]


async def test_w6_psx_has_no_fix_44(venue):
    assert await converse(venue, LOGON, version="FIX.4.4") == b""
    await assert_told(venue, "PSX has no FIX.4.4")


@pytest.mark.parametrize("toml", [venue_file("FIX.4.2"), venue_of_2026('dialect = "stock"')])
async def test_w6_a_stock_port_has_no_older_version(toml, tmp_path):
    async with replayed(toml, tmp_path) as venue:
        assert await converse(venue, LOGON, version="FIX.4.1") == b""
        (notice,) = await notices(venue)

    assert 'dialect = "psx"' in notice


@pytest.mark.parametrize("request_", ["35=H|11=A|55=ZVZZT|54=1", "35=V|262=M|263=0|264=1"])
async def test_w11_there_is_no_status_request_and_no_market_data(venue, request_):
    _, _, answer = read(await converse(venue, LOGON, ORDER, request_))

    assert pick([answer], 35, 45, 372, 380) == [("j", "3", request_[3], "3")]
    await assert_told(venue, "does not take type")


async def test_w12_an_ignored_tag_is_noticed(venue):
    await converse(venue, LOGON, f"{ORDER}|388=0|389=0.05")

    await assert_told(venue, "Ignored tag 388 and 389")


async def test_w13_a_comp_id_has_4_to_6_characters(tmp_path):
    names = ("ABC", "ABCD", "ABCDEF", "ABCDEFG")
    ports = "".join(port(name, "FIRM", protocol="fix42") for name in names)
    stock = port("ANYLENGTH", "FIRM", 'dialect = "stock"', protocol="fix42")
    async with replayed(venue_of_2026() + ports + stock, tmp_path) as venue:
        logged_on = [n for n in (*names, "ANYLENGTH") if await converse(venue, LOGON, sender=n)]

        assert logged_on == ["ABCD", "ABCDEF", "ANYLENGTH"]
        for name in ("ABC", "ABCDEFG"):
            await assert_told(venue, "4 to 6 characters", name)


async def test_w13_accept_any_takes_a_longer_one_with_a_warning(tmp_path):
    async with replayed(venue_of_2026(venue="accept_any = true"), tmp_path) as venue:
        answers = await converse(venue, RESETTING_LOGON, sender="MYTRADER")

        assert brief(answers) == ["35=A|34=1|98=0|108=30"]
        await assert_told(venue, "4 to 6 characters", "MYTRADER")


async def test_w13_raw_data_is_ignored_but_a_ports_own_password_still_guards_it(tmp_path):
    locked = port("LOCKED", "FIRM", 'password = "secret"', protocol="fix42")
    with_password = f"{LOGON}|95=6|96=secret"
    async with replayed(venue_of_2026() + locked, tmp_path) as venue:
        answers = await converse(venue, with_password)
        answers += await converse(venue, LOGON, sender="LOCKED")
        answers += await converse(venue, with_password, sender="LOCKED")

        assert pick(read(answers), 35, 56) == [("A", "FIRM"), ("5", "LOCKED"), ("A", "LOCKED")]
        await assert_told(venue, "PSX's FIX has no passwords", "LOCKED")


async def test_w13_there_is_no_encryption(venue):
    assert pick(read(await converse(venue, "35=A|98=1|108=30")), 35) == [("5",)]


REJECTS = {
    # case: (the message, RefTagID, SessionRejectReason)
    "W13 HandlInst is 1": (ORDER.replace("21=1", "21=2"), "21", "5"),
    "W13 a SenderSubID has 32 characters": (ORDER.replace("|", f"|50={'S' * 33}|", 1), "50", "5"),
    "W10 a purge needs an account": ("35=PQ|11=P|109=FIRM|22202=1", "1", "1"),
    "W10 a purge needs a firm": ("35=PQ|11=P|1=DESK|22202=1", "109", "1"),
}


@pytest.mark.parametrize("case", REJECTS)
async def test_what_only_a_stock_port_takes_is_rejected(venue, case):
    text, tag, reason = REJECTS[case]
    _, reject = read(await converse(venue, LOGON, text))
    await venue.patch("/v1/ports/FIRM", {"dialect": "stock"})
    _, answer = read(await converse(venue, LOGON, text, first=3))

    assert pick([reject], 35, 371, 373) == [("3", tag, reason)]
    assert answer[35] in ("8", "PR")
    await assert_told(venue, "Rejected message 2")


async def test_w13_the_longest_sub_id_comes_back(venue):
    _, report = read(await converse(venue, LOGON, ORDER.replace("|", f"|50={'S' * 32}|", 1)))

    assert pick([report], 39, 57) == [("0", "S" * 32)]
