"""No call holds the loop: its work follows the job, it yields, and it frees what it has used."""

import asyncio
import gc
import threading

import pytest

from exchange.messages.commands import Delist, ResetMarket
from exchange.sequencer import WORK_PER_TURN, Sequencer
from gateways.control import pacing
from gateways.itch.glimpse.conversation import GlimpseConversation
from psxsim.storage import retention
from tests.support.counting import count_decoded_events, instances_of
from tests.support.sockets.wire import MANUAL, ZVZZT, cancel, enter, login, port, replace, wired
from tests.support.venue import running

VENUE = (
    "venue = {accept_any = true}\n"
    + MANUAL
    + ZVZZT
    + port("MAKER", "MAKE")
    + port("TAKER", "TAKE")
    + port("DROP", "TAKE", protocol="drop")
    + port("DATA", "", protocol="itch")
)
DAY_NS = 24 * 3600 * 10**9
QUOTE = {"type": "quote", "symbol": "ZVZZT", "bid": "9.99", "ask": "10.10"}


@pytest.fixture
async def wires():
    async with wired(VENUE) as wires:
        yield wires


@pytest.fixture
def days(wires):
    return wires.venue.service.days


@pytest.fixture
def turn_sizes(days):
    """The work of each turn from now on."""
    sizes, catch_up = [], days.turns.before_commit

    def note():
        catch_up()
        sizes.append(days.today.sequencer.work_in_turn())

    days.turns.before_commit = note
    return sizes


@pytest.fixture
def between_slices(monkeypatch):
    """Every step of a call is a slice of its own. Append what is to happen in its pauses."""
    actions = []

    async def pause():
        if actions and (action := actions.pop(0)):
            action()
        await asyncio.sleep(0)

    monkeypatch.setattr(pacing, "SLICE_SECONDS", 0)
    monkeypatch.setattr(pacing, "pause", pause)
    return actions


def submit(days, command):
    with days.turns.turn():
        days.today.sequencer.submit(command)


async def rest(wires, count, **terms):
    maker = await wires.log_in("MAKER")
    await maker.ask(*(enter(f"M{i}", "S", **terms) for i in range(count)))
    return maker


async def sweep(wires, count, left_open=0):
    """At twice the last sale. Gives the request for a review of all its trades."""
    await wires.venue.feed("trade", price="5.00")
    await rest(wires, count)
    await (await wires.log_in("TAKER")).ask(enter("SWEEP", "B", 100 * count + left_open))
    return {"matches": list(range(1, count + 1)), "side": "buy", "basis": "A wrong price."}


async def rest_pegs(venue, count):
    """Gives quotes that each move them all."""
    await venue.post("/v1/feed", QUOTE)
    for _ in range(count):
        peg = {"symbol": "ZVZZT", "side": "buy", "shares": 100, "peg": "primary"}
        await venue.post("/v1/orders", peg)
    return [QUOTE | {"bid": f"10.0{i % 2}"} for i in range(100)]


async def test_reviewing_and_breaking_a_sweep_decodes_each_event_a_few_times(wires, monkeypatch):
    request = await sweep(wires, 300)
    decoded = count_decoded_events(monkeypatch)

    await wires.venue.post("/v1/reviews", request)
    review = await wires.venue.post("/v1/reviews/1/ruling", {"decision": "break"})

    assert [trade["broken"] for trade in review["trades"]] == [True] * 300
    assert decoded.count < 20 * 300


async def test_the_drop_copy_of_each_break_counts_the_breaks_before_it(wires):
    request = await sweep(wires, 3)
    await wires.venue.post("/v1/reviews", request)
    async with wires.venue.fix("DROP") as drop:
        await wires.venue.post("/v1/reviews/1/ruling", {"decision": "break"})

        assert [copy[14] for copy in await drop.sync()][-3:] == ["200", "100", "0"]


async def test_an_erroneous_print_decodes_each_event_a_few_times(wires, days, monkeypatch):
    await wires.venue.feed("trade", price="10.00")
    await rest(wires, 300)
    await wires.venue.post("/v1/events", {"name": "erroneous-print", "symbol": "ZVZZT"})
    decoded = count_decoded_events(monkeypatch)

    await wires.venue.advance(6)

    assert len(days.today.venue.tape.broken) >= 300
    assert decoded.count < 20 * 300


async def test_a_filing_does_not_read_the_reviews_of_other_trades(wires, days):
    class Unreadable(list):
        def __iter__(self):
            raise AssertionError("it was read")

    request = await sweep(wires, 2)
    await wires.venue.post("/v1/reviews", request | {"matches": [1]})
    await wires.venue.post("/v1/reviews/1/ruling", {"decision": "stand"})
    assert (await wires.venue.refusal("POST", "/v1/reviews", request))[0] == 409
    days.today.reviews.state.reviews[1].trades = Unreadable()

    assert (await wires.venue.post("/v1/reviews", request | {"matches": [2]}))["id"] == 2


async def test_listing_orders_after_breaks_reads_no_history(wires, monkeypatch):
    request = await sweep(wires, 50, left_open=100)
    await wires.venue.post("/v1/reviews", request)
    await wires.venue.post("/v1/reviews/1/ruling", {"decision": "break", "matches": [1, 2, 3]})
    decoded = count_decoded_events(monkeypatch)

    (order,) = (await wires.venue.get("/v1/orders"))["orders"]

    assert (order["open_shares"], order["executed_shares"], decoded.count) == (100, 4_700, 0)


async def test_an_orders_history_does_not_decode_the_others_of_its_turns(wires, monkeypatch):
    await sweep(wires, 300)
    await wires.venue.get("/v1/orders/150")
    decoded = count_decoded_events(monkeypatch)

    life = await wires.venue.get("/v1/orders/150")

    assert [event["type"] for event in life["events"]] == ["accepted", "executed"]
    assert decoded.count < 40  # Its entry may have come in a turn too small to index.


async def test_a_filing_begins_again_if_the_market_is_reset_meanwhile(wires, days, between_slices):
    request = await sweep(wires, 20)
    between_slices += [None] * 10 + [lambda: submit(days, ResetMarket())]

    status, cause = await wires.venue.refusal("POST", "/v1/reviews", request)

    assert (status, cause) == (404, "no trade of today or the last trading day has the match 1")


async def test_a_filing_goes_on_if_the_day_ends_meanwhile(wires, days, between_slices):
    request = await sweep(wires, 20)
    between_slices += [None] * 10 + [days.roll, days.close_unread_journals]

    assert (await wires.venue.post("/v1/reviews", request))["trade_count"] == 20


@pytest.mark.parametrize("path", ["/v1/feed", "/v1/playback"])
async def test_a_batch_of_quotes_is_applied_in_short_turns(wires, turn_sizes, path):
    quotes = await rest_pegs(wires.venue, 50)

    assert (await wires.venue.post(path, quotes))["applied"] == 100

    assert sum(turn_sizes) > 50 * 100
    assert max(turn_sizes) <= WORK_PER_TURN + 50


async def test_the_feed_port_bounds_a_turn_by_its_work_too(wires, turn_sizes):
    quotes = await rest_pegs(wires.venue, 100)

    assert await (await wires.feed()).ask(*quotes[:40]) == []

    assert max(turn_sizes) <= 2 * (WORK_PER_TURN + 100)


async def test_a_long_batch_with_a_bad_last_object_changes_nothing(wires, turn_sizes):
    quotes = [QUOTE] * 2 * WORK_PER_TURN + [QUOTE | {"bid": "much"}]

    assert (await wires.venue.refusal("POST", "/v1/feed", quotes))[0] == 400
    assert not any(turn_sizes)


async def test_a_batch_stops_at_a_symbol_that_was_removed_meanwhile(monkeypatch):
    async with running(MANUAL + ZVZZT) as venue:
        days = venue.service.days

        async def pause():
            if days.today.venue.symbol("ZVZZT").away_quotes():
                submit(days, Delist("ZVZZT"))

        monkeypatch.setattr(pacing, "pause", pause)
        status, cause = await venue.refusal("POST", "/v1/feed", [QUOTE] * (WORK_PER_TURN + 1))

        assert (status, days.today.venue.listed()) == (409, {})
        assert cause.startswith(f"[{WORK_PER_TURN}]: symbol 'ZVZZT' is not listed")


async def test_a_long_advance_yields_after_each_large_day_and_lets_the_days_go(wires, days):
    await wires.venue.post("/v1/feed", [QUOTE | {"symbol": f"S{i}"} for i in range(900)])
    gc.collect()
    gc.disable()
    try:
        before = instances_of(Sequencer)
        kept = [instances_of(Sequencer) - before for _ in days.advance_in_slices(10 * DAY_NS)]
    finally:
        gc.enable()

    assert len(kept) == 10
    assert max(kept) <= 4


async def test_an_advance_in_many_symbols_yields_after_each_step_of_the_day(wires, days):
    await wires.venue.post("/v1/feed", [QUOTE | {"symbol": f"S{i}"} for i in range(WORK_PER_TURN)])
    day = days.today.venue

    hours = [(day.market_hours, day.system_hours) for _ in days.advance_in_slices(DAY_NS // 2)]

    assert hours == [(True, True), (False, True), (False, False)]


async def test_a_large_books_orders_expire_in_short_turns(wires, days, turn_sizes):
    maker = await wires.log_in("MAKER")
    await maker.ask(*(enter(f"M{i}", tif=1 + i % 100) for i in range(3 * WORK_PER_TURN)))
    turn_sizes.clear()

    await wires.venue.advance(101)

    assert days.today.open_orders() == 0
    assert max(turn_sizes) <= 2 * WORK_PER_TURN


async def test_a_cancelled_orders_timer_is_dropped_and_the_others_still_fire(wires, days):
    maker = await wires.log_in("MAKER")
    await maker.ask(enter("STAYS", tif=600))
    timers = days.today.venue.timer_count()

    await maker.ask(*(enter(f"M{i}", tif=600) for i in range(500)))
    await maker.ask(*(replace(f"M{i}", f"R{i}", tif=900) for i in range(500)))
    await maker.ask(*(cancel(f"R{i}") for i in range(500)))

    assert days.today.venue.timer_count() <= 2 * timers
    await wires.venue.advance(600)
    assert [(each["type"], each["token"]) for each in await maker.ask()] == [("C", "STAYS")]


async def test_a_books_pages_add_up_to_the_whole_book(wires):
    for i in range(7):
        order = {"symbol": "ZVZZT", "side": "buy", "shares": 500, "price": f"9.9{i % 3}"}
        await wires.venue.post("/v1/orders", order | {"max_floor": 100 * (i % 2)})
    await rest(wires, 4)

    whole = await wires.venue.get("/v1/books/ZVZZT")
    pages = [await wires.venue.get("/v1/books/ZVZZT", after=n, limit=3) for n in (0, 3, 6)]

    assert [(row["order"], row["shares"], row["displayed_shares"]) for row in whole["bids"]] == [
        *((3, 500, 500), (6, 500, 100), (2, 500, 100), (5, 500, 500)),
        *((1, 500, 500), (4, 500, 100), (7, 500, 500)),
    ]
    assert [page["next_after"] for page in pages] == [3, 6, None]
    assert whole == {key: [row for page in pages for row in page[key]] for key in whole}


async def test_a_book_is_of_one_instant_though_it_is_read_in_slices(wires, days, between_slices):
    await rest(wires, 10)
    before = await wires.venue.get("/v1/books/ZVZZT")
    between_slices += [None, lambda: submit(days, ResetMarket())]

    assert await wires.venue.get("/v1/books/ZVZZT") == before
    assert days.today.open_orders() == 0


@pytest.mark.parametrize("path", ["/v1/orders", "/v1/ports", "/v1/symbols", "/metrics"])
async def test_a_listing_lets_others_be_served(wires, between_slices, path):
    await rest(wires, 3)
    between_slices.append(None)

    await asyncio.to_thread(wires.venue.api.request, "GET", path, {}, None)

    assert between_slices == []


async def test_glimpse_packs_a_piece_at_a_time_the_book_as_it_was_at_the_login(wires, days):
    await rest(wires, 2_000)

    def log_in():
        conversation = GlimpseConversation(days.context, set(), 0)
        conversation.feed(login("DATA"), 0)
        with days.turns.turn():
            conversation.process(1)
        return conversation

    def read(conversation):
        return list(iter(conversation.take_output, b""))

    at_once, late = read(log_in()), log_in()
    submit(days, ResetMarket())

    assert len(at_once) > 4
    assert read(late) == at_once


async def test_the_venue_serves_while_old_days_are_being_removed(monkeypatch):
    began, may_end, was_served = threading.Event(), threading.Event(), []

    def remove_slowly(*_):
        began.set()
        was_served.append(may_end.wait(30))
        return []

    monkeypatch.setattr(retention, "remove_old_days", remove_slowly)
    async with running(VENUE) as venue:
        while not began.is_set():
            await venue.service.days.turns.next_turn()
        await venue.post("/v1/feed", QUOTE)
        may_end.set()

    assert was_served == [True]
