"""When an OUCH or RASH port sends Start of Day, which in 2026 also says that orders are taken."""

import pytest

from tests.support.sockets.ouch50_and_rash import asking, enter50, enter_rash, parse50, parse_rash
from tests.support.sockets.restarts import either_way, leave_only
from tests.support.sockets.wire import ZVZZT, edition, enter, parse, pick, port, wired

HOUR = 3600
# protocol: (its reader, an order, the units of its time in a second, its code for "closed")
PROTOCOLS = {
    "ouch42": (parse, enter("A"), 10**9, "C"),
    "ouch50": (parse50, enter50(1), 10**9, 2),
    "rash": (parse_rash, enter_rash("A"), 10**3, "C"),
}


def venue(year=2026, start="07:00:00", protocol="ouch42"):
    return edition(year, start) + ZVZZT + port("US", "ALFA", protocol=protocol)


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize(("year", "hour"), [(2016, 7), (2026, 8)])
async def test_it_comes_when_the_day_begins_in_2016_and_at_eight_in_2026(protocol, year, hour):
    read, _, second, _ = PROTOCOLS[protocol]
    async with wired(venue(year, protocol=protocol)) as wires:
        ask = asking(await wires.log_in("US", sequence="1"), read)
        await wires.venue.advance(10 * HOUR)

        assert pick(await ask(), "time event") == [
            ("S", hour * HOUR * second, "S"),
            ("S", 17 * HOUR * second, "E"),
        ]


@pytest.mark.parametrize("protocol", PROTOCOLS)
async def test_it_comes_just_before_the_reject_of_an_early_order_and_not_again(protocol):
    read, order, _, closed = PROTOCOLS[protocol]
    async with wired(venue(protocol=protocol)) as wires:
        ask = asking(await wires.log_in("US", sequence="1"), read)
        assert await ask() == []

        assert pick(await ask(order), "event reason") == [("S", "S"), ("J", closed)]
        await wires.venue.advance(HOUR)
        assert await ask() == []


@pytest.mark.parametrize(("start", "events"), [("10:00:00", "S"), ("18:00:00", "SE")])
@pytest.mark.parametrize("is_reset", [False, True])
async def test_a_port_that_is_added_after_eight_has_it_at_once(start, events, is_reset):
    async with wired(venue(start=start)) as wires:
        if is_reset:
            await wires.venue.post("/v1/reset", {"keep_sessions": True})
        await wires.venue.post("/v1/ports", {"name": "NEW", "protocol": "ouch42", "mpid": "BRVO"})
        new = await wires.log_in("NEW", sequence="1")

        assert "".join(message["event"] for message in await new.ask()) == events


async def test_after_a_reset_from_the_evening_it_comes_again_at_eight():
    async with wired(venue()) as wires:
        us = await wires.log_in("US", sequence="1")
        await wires.venue.advance(11 * HOUR)
        await wires.venue.post("/v1/reset", {"keep_sessions": True})
        assert pick(await us.ask(), "event") == [("S", "S"), ("S", "E")]

        await wires.venue.advance(HOUR)
        assert pick(await us.ask(), "time event") == [("S", 8 * HOUR * 10**9, "S")]


@either_way
@pytest.mark.parametrize(("early", "day"), [([], ["S"]), ([enter("A")], ["S", "J"])])
async def test_a_restart_neither_loses_it_nor_repeats_it(source, early, day, tmp_path):
    async with wired(venue(), tmp_path) as wires:
        await (await wires.log_in("US")).ask(*early)
    leave_only(source, tmp_path)
    async with wired(venue(), tmp_path) as wires:
        await wires.venue.advance(HOUR)
        us = await wires.log_in("US", sequence="1")

        assert [message["type"] for message in await us.ask()] == day
