import pytest

from gateways.itch.glimpse.conversation import MAX_UNREAD_SNAPSHOTS, GlimpseConversation
from gateways.itch.glimpse.snapshot import Snapshot
from tests.support.sockets.restarts import either_way, leave_only
from tests.support.sockets.wire import (
    MANUAL,
    ZVZZT,
    cancel,
    enter,
    login,
    packet,
    parse,
    pick,
    port,
    replace,
    units,
    wired,
)

VENUE = (
    MANUAL
    + ZVZZT
    + '[[symbol]]\nname = "ZWZZT"\n'
    + port("OUCH", "ALFA", "market_maker = true")
    + port("FIX", "BRVO", protocol="fix42")
    + port("DATA", "", 'password = "secret"', protocol="itch")
)


@pytest.fixture
async def wires():
    async with wired(VENUE, listen=("glimpse",)) as wires:
        yield wires


async def answer_to(wires, request):
    client = await wires.connect("glimpse")
    client.write(request)
    return await client.until_closed()


async def test_a_snapshot_is_the_day_the_symbols_the_orders_and_where_itch_goes_on(wires):
    ouch = await wires.log_in("OUCH")
    await ouch.ask(enter("A", price="9.99"), enter("B", shares=300, display="A"), enter("C"))
    await ouch.ask(enter("HIDDEN", display="N"), enter("SHORT", "T", price="10.05"))
    await ouch.ask(enter("TAKER", "S", 120))
    await wires.venue.feed("status", "ZWZZT", status="halted", reason="T1")
    await wires.venue.feed("short_sale_test", "ZWZZT", active=True)
    day = await (await wires.log_in("DATA", "itch", "1", password="secret")).unread()

    accepted, *body, last, end = await answer_to(wires, login("data", "secret"))

    assert accepted == b"A1612120001" + b"1".rjust(20)
    assert (last, end) == (b"SG" + b"%20d" % (len(day) + 1), b"Z")
    messages = [parse(data[1:], "itch") for data in body]
    assert pick(messages, "locate event state reason action ref side shares price mpid") == [
        *(("S", 0, "O"), ("S", 0, "S"), ("S", 0, "Q"), ("R", 1), ("R", 2)),
        *(("H", 1, "T", ""), ("H", 2, "H", "T1"), ("Y", 1, "0"), ("Y", 2, "1")),
        ("F", 1, 2, "B", 300 - 120, units("10.00"), "ALFA"),
        ("A", 1, 3, "B", 100, units("10.00")),
        ("A", 1, 1, "B", 100, units("9.99")),
        ("A", 1, 5, "S", 100, units("10.05")),
    ]


async def test_a_reserve_stays_hidden(wires):
    async with wires.venue.fix("FIX") as fix:
        fix.enter("A", "1", 1000, "ZVZZT", "10.00", fields={111: 200})
        await fix.sync()

    answer = await answer_to(wires, login("DATA", "secret"))

    assert [parse(data[1:], "itch")["shares"] for data in answer if data[:2] == b"SA"] == [200]


REFUSALS = {
    "a wrong password": (login("DATA", "guess"), b"JA"),
    "an order-entry port": (login("OUCH"), b"JA"),
    "another session": (login("DATA", "secret", "OTHER"), b"JS"),
}


@pytest.mark.parametrize("case", REFUSALS)
async def test_logins_are_checked(wires, case):
    request, refusal = REFUSALS[case]

    assert await answer_to(wires, request) == [refusal]


async def test_another_sequence_number_gets_it_all_and_a_warning(wires):
    whole = await answer_to(wires, login("DATA", "secret"))

    assert await answer_to(wires, login("DATA", "secret", sequence="0")) == whole
    assert wires.warnings() == ["The client asked GLIMPSE for message 0, and is sent it all."]


async def test_a_large_snapshot_is_of_the_moment_of_its_login(wires):
    ouch = await wires.log_in("OUCH")
    await ouch.ask(*(enter(f"T{n}") for n in range(4000)))
    client = await wires.connect("glimpse")
    client.write(login("DATA", "secret"))
    client.writer.write_eof()
    await client.packet()
    await ouch.ask(enter("LATE"))

    *body, last, _ = await client.until_closed()

    assert sum(data[:2] == b"SA" for data in body) == 4000
    itch = await wires.log_in("DATA", "itch", int(last[2:]), password="secret")
    assert pick(await itch.ask(), "ref") == [("A", 4001)]


@either_way
@pytest.mark.parametrize("login_name", ["OUCH", "NEW"])
async def test_sizes_and_attribution_are_those_of_the_login(source, login_name, tmp_path):
    """NEW is a market maker by first use, which ITCH announces only with its first quote."""
    toml = "[venue]\naccept_any = true\n" + VENUE
    if login_name == "NEW":
        toml = toml.replace("market_maker = true", "")
    async with wired(toml, tmp_path) as wires:
        await (await wires.log_in(login_name)).ask(enter("F", display="A"), enter("A", shares=300))
    leave_only(source, tmp_path)
    async with wired(toml, tmp_path) as wires:
        snapshot = Snapshot(wires.venue.service.days.today.sequencer)
        await (await wires.log_in(login_name)).ask(
            replace("F", "F2"), cancel("A", 100), replace("A", "A2", display="A")
        )
        adds = [parse(message, "itch") for message in snapshot.messages() if message[0] in b"AF"]

    assert pick(adds, "ref shares") == [("F", 1, 100), ("A", 2, 300)]


async def test_unread_snapshots_are_limited_and_a_lost_one_frees_its_place(wires):
    turns, readers = wires.venue.service.days.turns, set()

    def log_in():
        conversation = GlimpseConversation(turns.context, readers, 0)
        conversation.feed(login("DATA", "secret"), 0)
        with turns.turn():
            conversation.process(1)
        return conversation

    unread = [log_in() for _ in range(MAX_UNREAD_SNAPSHOTS)]
    assert log_in().take_output() == packet(b"J", b"S")
    unread[0].lost()
    assert log_in().take_output().endswith(packet(b"Z"))
    assert len(readers) == MAX_UNREAD_SNAPSHOTS - 1
