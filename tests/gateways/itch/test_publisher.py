"""Which ITCH message comes when, on a live venue, read at the specification's offsets."""

import pytest

from tests.support.sockets.wire import (
    MANUAL,
    TEN_O_CLOCK,
    ZVZZT,
    cancel,
    enter,
    modify,
    pick,
    port,
    replace,
    units,
    wired,
)

PORTS = (
    ZVZZT
    + '[[symbol]]\nname = "BEAR"\nleverage = -3\nround_lot = 10\nluld_tier = 1\n'
    + port("US", "ALFA", "market_maker = true")
    + port("THEM", "BRVO")
    + port("FIX", "CHRL", protocol="fix42")
    + port("DATA", "", protocol="itch")
)
VENUE = MANUAL + PORTS
TEN = units("10.00")


@pytest.fixture
async def itch(wires):
    return await wires.log_in("DATA", "itch")


@pytest.fixture
async def fix(wires):
    async with wires.venue.fix("FIX") as client:
        yield client


async def test_a_whole_day_from_the_directory_to_end_of_session():
    async with wired(MANUAL.replace("T10", "T07") + PORTS) as wires:
        itch, us = await wires.log_in("DATA", "itch", "1"), await wires.log_in("US")
        await wires.venue.advance(3600)
        await us.ask(enter("A"))
        await wires.venue.advance(9 * 3600)
        day = await itch.ask()
        await wires.venue.advance(7 * 3600)
        last, end = await itch.until_closed()

    assert pick(day, "locate event stock state action mpid") == [
        ("S", 0, "O"),
        *(("R", 1, "ZVZZT"), ("H", 1, "ZVZZT", "T"), ("Y", 1, "ZVZZT", "0")),
        *(("R", 2, "BEAR"), ("H", 2, "BEAR", "T"), ("Y", 2, "BEAR", "0")),
        *(("L", 1, "ZVZZT", "A", "ALFA"), ("L", 2, "BEAR", "A", "ALFA")),
        *(("S", 0, "S"), ("A", 1, "ZVZZT"), ("S", 0, "Q"), ("S", 0, "M"), ("D", 1), ("S", 0, "E")),
    ]
    assert [m["time"] / 3600e9 for m in day if m["type"] == "S"] == [7, 8, 9.5, 16, 17]
    directory = [m for m in day if m["type"] == "R"]
    assert pick(directory, "round_lot authenticity luld_tier etp leverage inverse") == [
        ("R", 100, "T", "2", "N", 0, "N"),
        ("R", 10, "P", "1", "Y", 3, "Y"),
    ]
    assert (last[1:2], last[12:], end) == (b"S", b"C", b"Z")


async def test_many_may_log_in_as_one_port_and_all_get_the_same_bytes(wires, us):
    early = await wires.log_in("DATA", "itch", "1")
    await us.ask(enter("A"), cancel("A"))
    late = await wires.log_in("DATA", "itch", "1")

    assert await early.unread() == await late.unread() != []


async def test_displayed_shares_are_added_under_their_ouch_reference(us, itch):
    plain, named = await us.ask(enter("A", "T", 300), enter("B", "E", 200, display="A"))

    header = {"locate": 1, "tracking": 0, "time": TEN_O_CLOCK}
    sale = header | {"side": "S", "stock": "ZVZZT", "price": TEN}  # A short sale is not marked.
    assert await itch.ask() == [
        {"type": "A", "ref": plain["ref"], "shares": 300} | sale,
        {"type": "F", "ref": named["ref"], "shares": 200, "mpid": "ALFA"} | sale,
    ]


async def test_a_market_maker_made_on_first_use_is_registered_before_its_first_quote():
    async with wired("[venue]\naccept_any = true\n" + VENUE) as wires:
        itch, maker = await wires.log_in("DATA", "itch"), await wires.log_in("MAKER")

        await maker.ask(enter("A", display="A"), enter("B", display="A"))

        assert pick(await itch.ask(), "mpid") == [("L", "MAKE"), ("F", "MAKE"), ("F", "MAKE")]


async def test_a_trade_is_told_once_and_the_taker_shows_only_its_remainder(us, them, itch):
    await us.ask(enter("A"))

    _, executed = await them.ask(enter("X", "S", 300))

    assert pick(await itch.ask(), "tracking ref shares match") == [
        ("A", 0, 1, 100),
        ("E", 2, 1, 100, executed["match"]),  # At zero shares it is gone, with no delete.
        ("A", 0, 2, 200),
    ]


async def test_a_trade_inside_the_displayed_price_carries_its_price(wires, us, them, itch):
    await wires.venue.feed("quote", bid="9.90", ask="10.00")
    await us.ask(enter("A", price="10.05"))

    await them.ask(enter("X", "S", 100, "9.99"))

    assert pick(await itch.ask(), "ref price printable") == [
        ("A", 1, units("9.99")),
        ("C", 1, TEN, "Y"),
    ]


@pytest.mark.parametrize("display", "NMW")
async def test_hidden_interest_shows_nothing_but_its_trades(wires, us, them, itch, display):
    await wires.venue.feed("quote", bid="9.90", ask="10.10")
    await us.ask(
        enter("A", "S", 500, display=display),
        replace("A", "B", 600, display=display),
        modify("B", "T", 700),
        cancel("B", 400),
    )
    await them.ask(enter("MISS", price="9.95", tif=0), enter("HIT"))
    await us.ask(cancel("B"))

    assert await itch.ask() == [
        {"type": "P", "locate": 1, "tracking": 2, "time": TEN_O_CLOCK, "ref": 0, "side": "B"}
        | {"shares": 100, "stock": "ZVZZT", "price": TEN, "match": 1}
    ]


async def test_reductions_a_replace_and_a_cancel(us, itch):
    await us.ask(enter("A", shares=500), cancel("A", 400), modify("A", "B", 250))
    await us.ask(replace("A", "B", 300, "10.01"), cancel("B"))

    assert pick(await itch.ask(), "old_ref ref shares price") == [
        *(("A", 1, 500, TEN), ("X", 1, 100), ("X", 1, 150)),
        *(("U", 1, 2, 300, units("10.01")), ("D", 2)),
    ]


async def test_a_replace_that_trades_is_a_delete_the_executions_and_an_add(us, them, itch):
    await them.ask(enter("X", "S", 100, "10.05"))
    await us.ask(enter("A", shares=300))
    await itch.ask()

    await us.ask(replace("A", "B", 300, "10.05"))

    assert pick(await itch.ask(), "ref shares") == [("D", 2), ("E", 1, 100), ("A", 3, 200)]


async def test_a_replace_that_changes_what_shows_is_not_an_order_replace(us, itch):
    await us.ask(enter("A"), replace("A", "B", display="A"))
    await us.ask(replace("B", "C", display="N"), replace("C", "D"))

    assert pick(await itch.ask(), "ref") == [("A", 1), ("D", 1), ("F", 2), ("D", 2), ("A", 4)]


async def test_a_reserve_shows_a_slice_at_a_time_each_under_a_new_reference(fix, them, itch):
    fix.enter("A", "1", 1000, "ZVZZT", "10.00", fields={111: 200})
    await fix.sync()

    await them.ask(enter("X", "S", 300))

    assert pick(await itch.ask(), "ref shares") == [
        *(("A", 1, 200), ("E", 1, 200)),
        *(("P", 0, 100), ("A", 3, 200)),
    ]


async def test_each_reprice_is_an_order_replace(wires, fix, itch):
    await wires.venue.feed("bands", lower="9.50", upper="10.50")
    fix.enter("A", "1", 100, "ZVZZT", "10.40")
    await fix.sync()

    await wires.venue.feed("bands", lower="9.30", upper="10.30")
    await wires.venue.feed("bands", lower="9.50", upper="10.50")

    assert pick(await itch.ask(), "old_ref ref price") == [
        ("A", 1, units("10.40")),
        ("U", 1, 2, units("10.30")),
        ("U", 2, 3, units("10.40")),
    ]


async def test_halts_and_pauses_are_trading_actions(wires, itch):
    await wires.venue.feed("bands", lower="9.50", upper="10.50")
    await wires.venue.feed("status", status="paused")
    await wires.venue.feed("status", status="trading")
    await wires.venue.feed("status", "BEAR", status="halted", reason="T1")
    await wires.venue.feed("status", "BEAR", status="halted", reason="T1")

    assert pick(await itch.ask(), "locate stock state reserved reason") == [
        ("H", 1, "ZVZZT", "P", "", "LUDP"),
        ("H", 1, "ZVZZT", "T", "", ""),
        ("H", 2, "BEAR", "H", "", "T1"),
    ]


async def test_the_short_sale_test_is_triggered_then_still_in_force_then_over(wires):
    await wires.venue.feed("short_sale_test", active=True)
    actions = []
    for _ in range(3):
        day = await (await wires.log_in("DATA", "itch", "1")).ask()
        actions += [m["action"] for m in day if m["type"] == "Y" and m["locate"] == 1][-1:]
        await wires.venue.advance(24 * 3600)

    assert actions == ["1", "2", "0"]


async def test_a_circuit_breaker_halts_every_symbol_for_a_quarter_hour(wires, itch):
    await wires.venue.post("/v1/feed", {"type": "circuit_breaker", "level": 1})
    await wires.venue.advance(3600)

    messages = await itch.ask()

    assert pick(messages, "locate level state reason") == [
        *(("W", 0, "1"), ("H", 1, "H", "MWC1"), ("H", 2, "H", "MWC1")),
        *(("H", 1, "T", ""), ("H", 2, "T", "")),
    ]
    assert messages[-1]["time"] == TEN_O_CLOCK + 900 * 10**9
