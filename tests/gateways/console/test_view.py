"""What the console's page is told, and the bounds on it."""

import pytest

from gateways.console.panels import paging
from psxsim.api import ApiError
from psxsim.client.fix import FixClient
from psxsim.client.flite import FliteClient
from psxsim.client.ouch import OuchClient
from psxsim.client.ouch50 import Ouch50Client
from psxsim.client.rash import RashClient
from tests.support.console import house
from tests.support.sockets.wire import MANUAL, ZVZZT, port
from tests.support.venue import HOST, running

VENUE = MANUAL + ZVZZT + '[[symbol]]\nname = "ZXZZT"\n' + port("OUCH", "ALFA")
TEN_O_CLOCK_MS = 1_481_554_800_000  # 2016-12-12, in New York.


async def view(venue, **question):
    """Once the whole journal has been read."""
    while (answer := await venue.post("/console/view", question))["unread_share"]:
        pass
    return answer


async def every_row(venue, name, **question):
    rows, cursors = [], {}
    while True:
        answer = await view(venue, cursors=cursors, **question)
        page = answer.get(name) or answer["symbol"][name]
        assert len(page["rows"]) <= paging.ROWS
        rows += page["rows"]
        if page["next"] is None:
            return rows
        cursors = {name: page["next"]}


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
    assert columns(symbol["bids"]["rows"], *names) == [
        ("10.05", 0, 300, 300, "10.04", True),
        ("10.04", 300 + 100, 700 + 100, 700, None, False),
    ]
    assert columns(symbol["asks"]["rows"], *names) == [("10.10", 200, 1000, 800, None, True)]
    assert columns(symbol["queue"]["rows"], "order", "displayed_price") == [
        (slid, "10.04"),
        (shown, "10.04"),
        (hidden, None),
    ]
    assert columns(at_the_top["rows"], "order", "displayed_price") == [(slid, "10.04")]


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

    found = {name: columns(each["events"]["rows"], "order", "type") for name, each in views.items()}
    ended = [(off_tick, "rejected"), (taker, "canceled")]
    assert found["clients"] == [*ended, (taker, "executed"), (taker, "accepted")]
    assert sorted(found["fills"]) == [(resting, "executed"), (taker, "executed")]
    assert found["refusals"] == ended
    assert found["symbol"] == ended[:1]
    cancel = views["refusals"]["events"]["rows"][1]
    assert columns([cancel["terms"]], "symbol", "side", "shares") == [("ZVZZT", "buy", "200")]
    assert "an IOC never rests" in cancel["why"]


async def test_every_long_list_comes_in_pages_that_together_hold_all_of_it():
    async with running(VENUE) as venue, venue.ouch("OUCH") as ouch:
        for i in range(200):
            ouch.enter(f"B{i}", "B", 100, "ZVZZT", "10.00")
        for i in range(130):
            ouch.enter(f"S{i}", "S", 100, "ZVZZT", "10.00")
        await venue.drain(ouch, "OUCH", 330)
        events = await every_row(venue, "events", kind="requests")
        tape = await every_row(venue, "tape")
        queue = await every_row(venue, "queue", queue=["bids", "10.00"])
        messages = await every_row(venue, "messages", panel="connections", port="OUCH")

    assert [event["order"] for event in events] == [*range(330, 0, -1)]
    assert [trade["match"] for trade in tape] == [*range(130, 0, -1)]
    assert [entry["client_id"] for entry in queue] == [f"B{i}" for i in range(130, 200)]
    numbers = [message["number"] for message in messages]
    assert numbers.count(None) == 330
    # A System Event, an Accepted for each order, and an Executed for each side of each trade.
    assert [*filter(None, numbers)] == [*range(1 + 330 + 2 * 130, 0, -1)]


async def test_a_later_page_stays_as_it_is_while_the_list_grows():
    async with running(VENUE) as venue, venue.ouch("OUCH") as ouch:
        for i in range(70):
            ouch.enter(f"B{i}", "B", 100, "ZVZZT", "10.00")
        await venue.drain(ouch, "OUCH", 70)
        cursors = {"events": (await view(venue))["events"]["next"]}
        await house(venue, "buy", 100, "9.00")
        page = (await view(venue, cursors=cursors))["events"]

    assert [event["order"] for event in page["rows"]] == [*range(10, 0, -1)]
    assert (page["skipped"], page["total"], page["next"]) == (61, 71, None)


@pytest.mark.parametrize("protocol", ["ouch42", "ouch50", "rash", "fix42", "flite"])
async def test_an_ignored_order_has_its_own_terms_and_a_reject_its_cause(protocol):
    client_type, listener, again, other, buy, sell = {
        "ouch42": (OuchClient, "ouch", "T1", "T2", "B", "S"),
        "ouch50": (Ouch50Client, "ouch", 1, 2, "B", "S"),
        "rash": (RashClient, "ouch", "T1", "T2", "B", "S"),
        "fix42": (FixClient, "fix", "T1", "T2", "1", "2"),
        "flite": (FliteClient, "fix", "T1", "T2", "1", "2"),
    }[protocol]
    async with running(VENUE + port("BOT", "BRVO", protocol=protocol)) as venue:
        async with client_type.connect(HOST, venue.ports[listener], "BOT") as client:
            client.enter(again, buy, 100, "ZVZZT", "9.95")
            client.enter(again, buy, 200, "ZVZZT", "9.91")
            client.enter(again, sell, 300, "ZXZZT", "9.92")
            client.enter(other, buy, 400, "ZVZZT", "9.955")
            await venue.get("/v1/ports/BOT", received=4)
            events = (await view(venue, port="BOT"))["events"]["rows"]
            messages = (await view(venue, panel="connections", port="BOT"))["messages"]["rows"]

    assert columns([event["terms"] for event in events], "side", "shares", "symbol", "price") == [
        ("buy", "400", "ZVZZT", "9.955"),
        ("sell", "300", "ZXZZT", "9.92"),
        ("buy", "200", "ZVZZT", "9.91"),
        ("buy", "100", "ZVZZT", "9.95"),
    ]
    received = [message for message in messages if message["number"] is None]
    assert [message["is_ignored"] for message in received] == [False, True, True, False]
    (reject,) = [message for message in messages if message["reason"]]
    assert (reject["reason"], reject["order"]) == ("29" if protocol == "ouch50" else "X", 2)
    assert "whole ticks" in reject["meaning"]


async def test_a_busy_venue_says_how_much_of_its_record_is_still_unread():
    async with running(VENUE) as venue, venue.ouch("OUCH") as ouch:
        for i in range(10_000):
            ouch.enter(f"B{i}", "B", 100, "ZVZZT", "10.00")
        await venue.drain(ouch, "OUCH", 10_000)
        watched = venue.service.console.watch(venue.service.days.today)
        watched.is_busy, watched.note_growth = True, lambda: None
        hurried = await venue.post("/console/view", {})
        whole = await view(venue)

    assert 0 < hurried["unread_share"] < 1
    assert hurried["events"]["total"] < whole["events"]["total"] == 10_000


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

    executed, accepted, entered = by_ouch["messages"]["rows"][:3]
    assert [m["number"] for m in (executed, accepted, entered)] == [3, 2, None]
    assert ["price", "10.00", None] in executed["fields"]
    assert ["token", "T1", None] in entered["fields"]
    (order,) = [
        each for each in by_fix["messages"]["rows"] if ["MsgType", "D", 35] in each["fields"]
    ]
    assert ["ClOrdID", "F1", 11] in order["fields"]
    assert "hush" not in str(by_fix)
    assert columns(by_fix["ports"]["rows"], "port", "received") == [("OUCH", 1), ("FIX", 1)]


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


@pytest.mark.parametrize(
    "panel", ["orders", "connections", "notices", "faults", "reviews", "certification"]
)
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


async def test_a_large_turn_is_indexed_a_slice_at_a_time():
    async with running(VENUE) as venue, venue.ouch("OUCH") as ouch:
        for i in range(3_000):
            ouch.enter(f"B{i}", "B", 100, "ZVZZT", "10.00")
        await venue.drain(ouch, "OUCH", 3_000)
        await view(venue)
        await house(venue, "sell", 300_000, "10.00")
        index, counts = venue.service.days.today.index, [3_000]
        for _ in index.catch_up():
            counts.append(len(index.events))
        tape = (await view(venue))["symbol"]["tape"]

    assert counts == [*range(3_000, 9_001, 1_000)]  # Its acceptance and 6,000 fills make 6,001.
    assert (tape["total"], tape["rows"][0]["match"]) == (3_000, 3_000)
