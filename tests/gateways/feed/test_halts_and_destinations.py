"""Operational halts, quotation-only periods, dark venues and destinations, on the feed."""

from tests.support.following import caught_up, following
from tests.support.sockets.wire import ZVZZT, edition
from tests.support.venue import running

VENUE = edition(2026) + ZVZZT
ANY_SYMBOL = 'venue = {accept_any = true, rules = "2026"}\n'
SUBSCRIBE = {"type": "subscribe"}


def halt(market, halted):
    return {"type": "operational_halt", "symbol": "ZVZZT", "market": market, "halted": halted}


def only(kind, lines):
    return [line for line in lines if line["type"] == kind]


async def test_a_subscriber_hears_of_each_change_and_a_later_one_of_the_state(wires):
    quoting = {"type": "status", "symbol": "ZVZZT", "status": "quotation-only", "reason": "T3"}
    news = [halt("Q", True), halt("X", True), halt("X", False), quoting]
    early, late = await wires.feed(), await wires.feed()
    await early.ask(SUBSCRIBE)

    assert await early.ask(*news) == news
    state = await late.ask(SUBSCRIBE)
    assert only("status", state) == [quoting]
    assert only("operational_halt", state) == [halt("Q", True), halt("X", False)]


async def test_an_operational_halt_ends_with_the_day_and_a_subscriber_is_told(wires):
    feed = await wires.feed()
    await feed.ask(SUBSCRIBE, halt("X", True))
    await wires.venue.post("/v1/end-of-day")

    assert only("operational_halt", await feed.ask()) == [halt("X", False)]
    assert (await wires.venue.get("/v1/status"))["halted"] == []


async def test_a_dark_venues_quote_is_told_to_nobody(wires):
    early, late = await wires.feed(), await wires.feed()
    await early.ask(SUBSCRIBE)

    assert await early.ask({"type": "quote", "symbol": "ZVZZT", "venue": "dark", "bid": 10}) == []
    assert only("quote", await late.ask(SUBSCRIBE)) == []


async def test_bad_lines_are_refused_by_their_key(wires):
    lines = {
        "market": halt("N", True),
        "halted": {"type": "operational_halt", "symbol": "ZVZZT"},
        "state": {"type": "destination", "venue": "Q", "state": "asleep"},
        "venue": {"type": "destination", "venue": "?", "state": "down"},
    }

    errors = await (await wires.feed()).ask(*lines.values())

    assert [key in error["message"] for key, error in zip(lines, errors, strict=True)] == [True] * 4


async def test_a_follower_takes_an_operational_halt_and_drops_one_that_its_leader_lacks(tmp_path):
    async def halted(venue):
        return (await venue.get("/v1/status"))["halted"]

    async with running(ANY_SYMBOL) as lead:
        await lead.feed("operational_halt", halted=True)
        async with running(ANY_SYMBOL + following(lead.ports["feed"]), tmp_path) as follower:
            await caught_up(lead, follower)
            assert await halted(follower) == ["ZVZZT"]

    async with running(ANY_SYMBOL) as lead:
        await lead.feed("quote", bid="10.00")
        async with running(ANY_SYMBOL + following(lead.ports["feed"]), tmp_path) as follower:
            await caught_up(lead, follower)
            assert await halted(follower) == []
