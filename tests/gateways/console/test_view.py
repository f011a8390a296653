"""What the console's page is told, and the bounds on it."""

import pytest

from gateways.console import chart, ladder, messages, routes
from gateways.console import journal_tail as tail_module
from psxsim.api import ApiError
from tests.support.sockets.wire import MANUAL, ZVZZT, port
from tests.support.venue import running

VENUE = MANUAL + ZVZZT + '[[symbol]]\nname = "ZXZZT"\n' + port("OUCH", "ALFA")
TEN_O_CLOCK_MS = 1_481_554_800_000  # 2016-12-12, in New York.


async def house(venue, side, shares, price, symbol="ZVZZT", **terms):
    order = {"symbol": symbol, "side": side, "shares": shares, "price": price, **terms}
    return (await venue.post("/v1/orders", order))["order"]


async def view(venue, **question):
    return await venue.post("/console/view", question)


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


async def test_the_ladder_tells_ranked_from_displayed_and_shows_hidden_interest():
    async with running(VENUE) as venue:
        await venue.feed("quote", bid="9.90", ask="10.05")
        # 3301A(b)(1): it would lock the away offer, so it is ranked there and shown a cent below.
        slid = await house(venue, "buy", 300, "10.05")
        hidden = await house(venue, "buy", 700, "10.04", type="non-displayed", mpid="CRWD")
        shown = await house(venue, "buy", 100, "10.04", mpid="CRWD")
        await house(venue, "sell", 1000, "10.10", max_floor=200)
        symbol = (await view(venue, queue=["bids", "10.04"]))["symbol"]
        at_the_top = (await view(venue, queue=["bids", "10.05"]))["symbol"]["queue"]

    names = ("price", "displayed", "ranked", "hidden", "shown_at", "has_clients")
    assert columns(symbol["bids"], *names) == [
        ("10.05", 0, 300, 300, "10.04", True),
        ("10.04", 300 + 100, 700 + 100, 700, None, False),
    ]
    assert columns(symbol["asks"], *names) == [("10.10", 200, 1000, 800, None, True)]
    assert columns(symbol["queue"], "order", "displayed_price") == [
        (shown, "10.04"),
        (hidden, None),
    ]
    assert columns(at_the_top, "order", "displayed_price") == [(slid, "10.04")]


async def test_order_events_are_newest_first_and_can_be_narrowed():
    async with running(VENUE) as venue:
        resting = await house(venue, "sell", 100, "10.00", mpid="CRWD")
        taker = await house(venue, "buy", 300, "10.00", time_in_force="ioc")
        off_tick = await house(venue, "buy", 100, "10.001", "ZXZZT")
        views = {
            "clients": await view(venue),
            "fills": await view(venue, kind="fills", background=True),
            "refusals": await view(venue, kind="refusals"),
            "symbol": await view(venue, symbol="ZXZZT", every_symbol=False),
        }

    found = {name: columns(each["events"], "order", "type") for name, each in views.items()}
    ended = [(off_tick, "rejected"), (taker, "canceled")]
    assert found["clients"] == [*ended, (taker, "executed"), (taker, "accepted")]
    assert sorted(found["fills"]) == [(resting, "executed"), (taker, "executed")]
    assert found["refusals"] == ended
    assert found["symbol"] == ended[:1]
    cancel = views["refusals"]["events"][1]
    assert (cancel["symbol"], cancel["side"], cancel["shares"]) == ("ZVZZT", "buy", 200)
    assert "an IOC never rests" in cancel["why"]


async def test_a_busy_venue_gives_bounded_answers_that_end_with_the_latest(monkeypatch):
    monkeypatch.setattr(tail_module, "BURST_BYTES", 200_000)
    async with running(VENUE) as venue, venue.ouch("OUCH") as ouch:
        early = await house(venue, "buy", 100, "1.00")
        await view(venue)
        for i in range(3000):
            ouch.enter(f"B{i}", "B", 100, "ZVZZT", f"{2 + i % 30}.00")
        for i in range(400):
            ouch.enter(f"S{i}", "S", 1, "ZVZZT", "1.00")
        await venue.drain(ouch, "OUCH", 3400)
        await venue.post("/v1/cancellations", {"order": early})
        orders = await view(venue, queue=["bids", "31.00"])
        connections = await view(venue, panel="connections", port="OUCH")

    symbol = orders["symbol"]
    assert orders["is_sampled"]
    assert len(orders["events"]) == routes.MAX_ROWS
    assert columns(orders["events"], "order", "type")[0] == (early, "canceled")
    assert [rung["price"] for rung in symbol["bids"]] == [f"{31 - i}.00" for i in range(20)]
    assert len(symbol["queue"]) == ladder.QUEUE_ORDERS
    assert [trade["match"] for trade in symbol["trades"]] == [*range(401 - chart.MAX_TRADES, 401)]
    assert len(connections["messages"]) == messages.MAX_MESSAGES


async def test_an_order_older_than_what_is_read_is_still_named(monkeypatch):
    monkeypatch.setattr(tail_module, "BURST_BYTES", 4_000)
    async with running(VENUE) as venue:
        old = await house(venue, "sell", 100, "20.00", client_id="old")
        for _ in range(20):
            await house(venue, "buy", 100, "10.00")
        await venue.post("/v1/cancellations", {"order": old})
        events = (await view(venue))["events"]

    assert [event["type"] for event in events if event["client_id"] == "old"] == ["canceled"]


async def test_messages_are_decoded_both_ways_without_passwords():
    fix_port = port("FIX", "BRVO", 'password = "hush"', protocol="fix44")
    async with running(VENUE + fix_port) as venue, venue.ouch("OUCH") as ouch:
        async with venue.fix("FIX", "hush", version="FIX.4.4") as fix:
            fix.enter("F1", "2", 100, "ZVZZT", "10.00", fields={554: "hush"})
            await fix.sync()
            ouch.enter("T1", "B", 100, "ZVZZT", "10.00")
            await venue.drain(ouch, "OUCH", 1)
            by_fix = await view(venue, panel="connections", port="FIX")
            by_ouch = await view(venue, panel="connections", port="OUCH")

    executed, accepted, entered = by_ouch["messages"][:3]
    assert [m["number"] for m in (executed, accepted, entered)] == [3, 2, None]
    assert ["price", "10.00", None] in executed["fields"]
    assert ["token", "T1", None] in entered["fields"]
    (order,) = [each for each in by_fix["messages"] if ["MsgType", "D", 35] in each["fields"]]
    assert ["ClOrdID", "F1", 11] in order["fields"]
    assert "hush" not in str(by_fix)
    assert columns(by_fix["ports"], "port", "received") == [("OUCH", 1), ("FIX", 1)]


async def test_the_chart_is_sent_once_and_again_in_a_new_day():
    async with running(VENUE) as venue:
        await venue.feed("bands", lower="9.50", upper="10.50")
        await venue.feed("quote", bid="9.99", ask="10.01")
        for side in ("buy", "sell"):
            await house(venue, side, 100, "10.00")
        first = await view(venue, symbol="ZVZZT")
        await venue.advance(2)
        await venue.post("/v1/halts", {"symbol": "ZVZZT"})
        cursor = {"epoch": first["epoch"], "from_ms": TEN_O_CLOCK_MS + 1, "after_match": 1}
        second = await view(venue, symbol="ZVZZT", **cursor)
        await venue.post("/v1/reset")
        third = await view(venue, symbol="ZVZZT", **cursor)

    market = [95_000, 105_000, 99_900, 100_100, 100_000]
    assert first["symbol"]["samples"] == [TEN_O_CLOCK_MS, *market, 0]
    assert columns(first["symbol"]["trades"], "match", "price") == [(1, "10.00")]
    unsampled = [TEN_O_CLOCK_MS + 1000, 0, 0, 0, 0, 0, 0]
    assert second["symbol"]["samples"] == [*unsampled, TEN_O_CLOCK_MS + 2000, *market, 1]
    assert second["symbol"]["trades"] == []
    assert third["epoch"] != first["epoch"]
    assert third["symbol"]["samples"] == [TEN_O_CLOCK_MS, 0, 0, 0, 0, 0, 0]


async def test_the_chart_breaks_across_a_long_advance_but_not_across_short_ones():
    async with running(VENUE) as venue:
        await venue.feed("quote", bid="9.99", ask="10.01")
        for seconds in (0, 1, 1, 60):
            await venue.advance(seconds)
            samples = (await view(venue, symbol="ZVZZT"))["symbol"]["samples"]

    assert [ms - TEN_O_CLOCK_MS for ms in samples[::7]] == [0, 3_000, 62_000]
    assert samples[3::7] == [99_900, 0, 99_900]


@pytest.mark.parametrize("panel", ["orders", "connections", "faults", "reviews", "certification"])
async def test_looking_journals_nothing_and_needs_no_symbol(panel):
    async with running(MANUAL + "[venue]\naccept_any = true\n") as venue:
        journal = venue.service.days.context.sequencer.journal
        end = journal.end
        answer = await view(venue, panel=panel, symbol="AAPL", port="NOBODY")

        assert (answer["symbol"], journal.end) == (None, end)


@pytest.mark.parametrize(
    ("question", "place"),
    [({"panel": "x"}, "panel"), ({"queue": ["bids", "-1"]}, "queue"), ({"from_ms": -1}, "from_ms")],
)
async def test_a_bad_question_is_refused_with_its_place(question, place):
    async with running(VENUE) as venue:
        with pytest.raises(ApiError, match=place):
            await view(venue, **question)


async def test_the_console_is_no_part_of_the_public_api():
    async with running("") as venue:
        paths = (await venue.get("/openapi.json"))["paths"]

    assert [path for path in paths if path == "/" or "console" in path] == []
