"""Pauses, quotation-only periods, operational halts and breaker levels, on ITCH and GLIMPSE."""

import contextlib
from decimal import Decimal

import pytest

from gateways.itch.settings import ItchSpec
from tests.support.sockets.restarts import either_way, leave_only
from tests.support.sockets.wire import ZVZZT, edition, enter, login, parse, pick, port, wired

PORTS = ZVZZT + port("US", "ALFA") + port("DATA", "", protocol="itch")
NEWS = "state reason market action"
in_both = pytest.mark.parametrize("year", [2016, 2026])


@contextlib.asynccontextmanager
async def listening(year=2026, settings="", data=None, start="10:00:00"):
    toml = edition(year, start) + f"[itch]\n{settings}\n" + PORTS
    async with wired(toml, data, ["glimpse"]) as wires:
        yield wires, await wires.log_in("DATA", "itch")


async def whole_day(wires):
    return await (await wires.log_in("DATA", "itch", "1")).ask()


async def glimpse(wires):
    """What a snapshot says of the symbol, after its directory entry."""
    client = await wires.connect("glimpse")
    client.write(login("DATA"))
    _, *body, _, _ = await client.until_closed()
    return pick([parse(each[1:], "itch") for each in body if each[1] not in b"SR"], NEWS)


async def answer_to_order(wires, token):
    return pick(await (await wires.log_in("US")).ask(enter(token)), "reason")


PAUSES = {
    # case: (year, the setting, the state and the reason)
    "2016": (2016, "", ("P", "LUDP")),
    "2026": (2026, "", ("H", "")),
    "2016 as a halt": (2016, 'pause_state = "H"', ("H", "")),
    "2026 as a pause": (2026, 'pause_state = "P"', ("P", "LUDP")),
}


@pytest.mark.parametrize("case", PAUSES)
async def test_a_pause_is_shown_as_the_edition_or_the_setting_says(case):
    year, setting, shown = PAUSES[case]
    async with listening(year, setting) as (wires, itch):
        await wires.venue.feed("bands", lower="9.50", upper="10.50")
        await wires.venue.feed("status", status="paused")
        assert await glimpse(wires) == [("H", *shown), ("Y", "0")]
        await wires.venue.feed("status", status="halted", reason="T1")

        assert pick(await itch.ask(), NEWS) == [("H", *shown), ("H", "H", "T1")]


@in_both
@pytest.mark.parametrize(
    ("before", "given", "reason"),
    [("halted", "", "T3"), ("paused", "", "T7"), ("halted", "R4", "R4")],
)
async def test_nothing_trades_in_a_quotation_only_period(year, before, given, reason):
    async with listening(year) as (wires, itch):
        await wires.venue.feed("status", status=before)
        await itch.ask()
        for _ in range(2):
            await wires.venue.feed("status", status="quotation-only", reason=given)
        assert await answer_to_order(wires, "A") == [("J", "H")]
        assert await glimpse(wires) == [("H", "Q", reason), ("Y", "0")]
        status, cause = await wires.venue.refusal("POST", "/v1/resumptions", {"symbol": "ZVZZT"})
        await wires.venue.feed("status", status="trading")

        assert pick(await itch.ask(), NEWS) == [("H", "Q", reason), ("H", "T", "")]
        assert (status, "only the listing market ends a quotation-only" in cause) == (409, True)


async def test_a_quotation_only_period_shows_once_a_circuit_breaker_has_ended():
    async with listening() as (wires, itch):
        await wires.venue.post("/v1/feed", {"type": "circuit_breaker", "level": 1})
        await wires.venue.feed("status", status="quotation-only", reason="MWCQ")
        await wires.venue.advance(15 * 60)

        assert pick(await itch.ask(), NEWS) == [("W",), ("H", "H", "MWC1"), ("H", "Q", "MWCQ")]


LEVELS = {
    # case: (year, the setting, 93%, 87% and 80% of the close)
    "2016 has none": (2016, "", ""),
    "2026 has a close of 7,000": (2026, "", "6510 6090 5600"),
    "they are rounded to cents": (2016, "index_close = 2259.53", "2101.36 1965.79 1807.62"),
    "0 turns them off": (2026, "index_close = 0", ""),
}


@pytest.mark.parametrize("case", LEVELS)
async def test_breaker_levels_come_once_a_day_before_system_hours(case):
    year, setting, levels = LEVELS[case]
    sent = [("V", 0, *(int(Decimal(each) * 10**8) for each in levels.split()))] if levels else []
    async with listening(year, setting, start="07:00:00") as (wires, _):
        for seconds in (3600, 24 * 3600):
            await wires.venue.advance(seconds)

            assert pick(await whole_day(wires), "locate event level1 level2 level3") == [
                *[("S", 0, "O"), ("R", 1), ("H", 1), ("Y", 1)],
                *sent,
                ("S", 0, "S"),
            ]


@pytest.mark.parametrize("close", ["-1", "7000.001", "1000001", "NaN"])
def test_an_impossible_close_is_refused(close):
    with pytest.raises(ValueError, match="index_close must be from 0 to 1,000,000"):
        ItchSpec(index_close=Decimal(close))


@in_both
async def test_only_our_own_operational_halt_stops_trading_and_the_state_stays(year):
    async with listening(year) as (wires, itch):
        await wires.venue.feed("operational_halt", market="Q", halted=True)
        assert await answer_to_order(wires, "A") == [("A",)]
        await wires.venue.feed("operational_halt", halted=True)
        assert (await wires.venue.get("/v1/status"))["halted"] == ["ZVZZT"]
        await wires.venue.feed("operational_halt", market="X", halted=False)

        assert pick(await itch.ask(), f"locate stock {NEWS}") == [
            *[("h", 1, "ZVZZT", "Q", "H"), ("A", 1, "ZVZZT")],
            *[("h", 1, "ZVZZT", "X", "H"), ("h", 1, "ZVZZT", "X", "T")],
        ]
        assert (await glimpse(wires))[2:] == [("h", "Q", "H"), ("h", "X", "T"), ("A",)]


async def test_an_operational_halt_and_a_trading_halt_must_each_end():
    async with listening() as (wires, _):
        us = await wires.log_in("US")
        await wires.venue.feed("operational_halt", halted=True)
        await wires.venue.feed("status", status="halted")
        await wires.venue.feed("status", status="trading")
        answers = await us.ask(enter("A"))
        await wires.venue.feed("status", status="halted")
        await wires.venue.feed("operational_halt", halted=False)
        answers += await us.ask(enter("B"))
        await wires.venue.feed("status", status="trading")
        answers += await us.ask(enter("C"))

    assert pick(answers, "reason") == [("J", "H"), ("J", "H"), ("A",)]


async def test_a_reset_releases_an_operational_halt():
    async with listening() as (wires, itch):
        await wires.venue.feed("operational_halt", halted=True)
        await wires.venue.post("/v1/reset", {"keep_sessions": True})

        assert pick(await itch.ask(), NEWS) == [("h", "X", "H"), ("h", "X", "T")]
        assert await answer_to_order(wires, "A") == [("A",)]


@either_way
async def test_a_restart_keeps_the_states_and_does_not_repeat_the_levels(source, tmp_path):
    async with listening(data=tmp_path) as (wires, _):
        await wires.venue.feed("status", status="paused")
        await wires.venue.feed("status", status="quotation-only")
        await wires.venue.feed("operational_halt", halted=True)
        day = await whole_day(wires)
    leave_only(source, tmp_path)
    async with listening(data=tmp_path) as (wires, _):
        assert await whole_day(wires) == day
        assert await glimpse(wires) == [("H", "Q", "T7"), ("Y", "0"), ("h", "X", "H")]
        await wires.venue.feed("status", status="trading")
        assert await answer_to_order(wires, "A") == [("J", "H")]


@either_way
async def test_other_settings_apply_from_a_restart_and_leave_what_was_sent(source, tmp_path):
    async with listening(data=tmp_path) as (wires, _):
        await wires.venue.feed("status", status="paused", reason="LUDP")
        await wires.venue.feed("status", status="trading")
        day = await whole_day(wires)
    leave_only(source, tmp_path)
    async with listening(2026, 'pause_state = "P"\nindex_close = 100', tmp_path) as (wires, _):
        await wires.venue.feed("status", status="paused", reason="LUDP")
        *before, levels, pause = await whole_day(wires)

    assert before == day
    assert pick([levels, pause], "level1 state reason") == [("V", 93 * 10**8), ("H", "P", "LUDP")]
