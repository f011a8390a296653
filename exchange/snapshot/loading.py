"""A snapshot into a day that has had no input yet. `exchange.snapshot.saving` is its mirror."""

from collections import deque

from exchange.core.venue import Venue
from exchange.day import schedule
from exchange.day.state import Deferred, Timer
from exchange.orders.order import Entry, Order
from exchange.orders.placement import Placement
from exchange.orders.ports import Port
from exchange.orders.terms import Terms
from exchange.sequencer import Sequencer
from exchange.snapshot import saved


def load(snapshot: saved.Snapshot, sequencer: Sequencer) -> None:
    """The journal is then ready to be replayed from where the snapshot was taken."""
    venue = sequencer.venue
    sequencer.journal.end = snapshot.journal_end
    sequencer.history.first_reference = snapshot.first_reference
    sequencer.history.index.frombytes(snapshot.history)
    sequencer.finished_orders.numbers.frombytes(snapshot.finished_orders)
    _day(snapshot.day, venue)
    venue.day.tape.load(snapshot.tape)
    venue.controls.switches = snapshot.switches
    venue.controls.recent = {port: deque(times) for port, times in snapshot.recent.items()}
    for core in snapshot.cores:
        _market(core, venue)

    parts = sequencer.parts()
    for name, data in snapshot.parts:
        if name not in parts:  # An earlier part has just made it.
            parts = sequencer.parts()
        parts[name].load(data)
    sequencer.forget_turn()  # A port greets its client as it is made.
    for row in snapshot.streams:
        stream = sequencer.streams[row.name]
        stream.load_index(row.first_number, row.next_number, row.firsts, row.offsets, row.sizes)

    ports = [_port(port, sequencer) for port in snapshot.ports]
    for core in snapshot.cores:
        _book(core, ports, sequencer)
    for timer in snapshot.timers:
        venue.day.set_timer(_timer(timer, venue))


def _day(row: saved.Day, venue: Venue) -> None:
    day = venue.day
    day.session, day.clock = row.session, row.clock
    day.now_ns, day.midnight_ns, day.end_ns = row.now_ns, row.midnight_ns, row.end_ns
    day.open_ns, day.close_ns, day.is_trading_day = row.open_ns, row.close_ns, row.is_trading_day
    day.system_hours, day.market_hours = row.system_hours, row.market_hours
    day.market_has_closed, day.near_open_or_close = row.market_has_closed, row.near_open_or_close
    day.breaker_level, venue.phases = row.breaker_level, row.phases
    venue.highest_breaker_level = row.highest_breaker_level
    venue.breaker_ends_ns = row.breaker_ends_ns
    day.accept_any, day.resume_after_ten_minutes = row.accept_any, row.resume_after_ten_minutes
    day.max_open_orders = row.max_open_orders
    day.numbers.last_reference, day.numbers.last_match = row.last_reference, row.last_match
    day.numbers.last_stamp = row.last_stamp


def _timer(row: saved.AnyTimer, venue: Venue) -> Timer:
    if isinstance(row, saved.Expiry):
        book = venue.cores[row.symbol].state.book
        expiry = schedule.Expiry(book.orders.get(row.order) or book.parked[row.order])
        expiry.due_ns = row.due_ns
        return expiry
    if isinstance(row, saved.StepDue):
        return schedule.StepDue(row.due_ns, row.step)
    if isinstance(row, saved.TenMinutesPaused):
        return schedule.TenMinutesPaused(row.due_ns, row.symbol)
    if isinstance(row, saved.Deferred):
        return Deferred(row.due_ns, row.source, row.message)
    return schedule.BreakerEnds(row.due_ns)


def _port(row: saved.Port, sequencer: Sequencer) -> Port:
    port = Port(row.name, row.mpid, sequencer.sources[row.name].policy())
    port.firms, port.is_market_maker = row.firms, row.is_market_maker
    port.self_match, port.self_match_group = row.self_match, row.self_match_group
    port.cancels_when_band_leaves = row.cancels_when_band_leaves
    port.cancels_when_cross_clears = row.cancels_when_cross_clears
    port.when_lock_clears = row.when_lock_clears
    port.cancels_when_bid_falls = row.cancels_when_bid_falls
    return port


def _market(row: saved.Core, venue: Venue) -> None:
    venue.apply(row.listing)  # Its events are old news.
    core = venue.cores[row.listing.symbol]
    halt, market = core.halt, core.state.market
    halt.status, halt.reason, halt.began_ns = row.halt.status, row.halt.reason, row.halt.began_ns
    halt.under_plan, halt.reopened = row.halt.under_plan, row.halt.reopened
    core.set_status(row.status)
    core.short_sale_test, core.closing_price = row.short_sale_test, row.closing_price
    market.sell.short_sale_test = row.short_sale_test.active
    market.set_last_sale(row.last_sale)
    market.volume = row.volume
    for quote in row.quotes:
        market.away.set_quote(quote)
    market.set_bands(row.lower_band, row.upper_band)


def _book(row: saved.Core, ports: list[Port], sequencer: Sequencer) -> None:
    state = sequencer.venue.cores[row.listing.symbol].state
    book, entries = state.book, list[Entry]()
    setters: set[int] = set()
    for saved_order in row.orders:
        order = _order(saved_order, ports[saved_order.port], row.listing.symbol)
        for part in saved_order.entries:
            order.entries.append(
                Entry(order, part.shares, part.displayed, part.stamp, part.reference)
            )
            if part.sets_price:
                setters.add(part.stamp)
        entries += order.entries
        (book.orders if order.entries else book.parked)[order.id] = order
        if order.placement is not None or order.needs_slice:
            state.to_review[order.id] = order  # The next command's review sets its triggers.
        source = sequencer.sources[order.port.name]
        source.open_orders += 1
        source.load_echo(order, saved_order.echo)
    for entry in sorted(entries, key=_stamp):
        book.side(entry.order.is_buy).put_back(entry, entry.stamp in setters)
    state.market.refresh()


def _stamp(entry: Entry) -> int:
    return entry.stamp


def _order(row: saved.Order, port: Port, symbol: str) -> Order:
    order = Order(port, port.mpid if row.firm == port.mpid else row.firm, symbol, _terms(row.terms))
    order.id, order.reference = row.id, row.reference
    order.open_shares, order.executed_shares = row.open_shares, row.executed_shares
    order.prevented_shares, order.minimum = row.prevented_shares, row.minimum
    order.limit, order.ranked, order.displayed = row.limit, row.ranked, row.displayed
    order.placement = None if row.placement is None else _placement(row.placement)
    order.collar, order.peg_price, order.parked_stamp = row.collar, row.peg_price, row.parked_stamp
    order.is_held, order.needs_slice = row.is_held, row.needs_slice
    return order


def _terms(row: saved.Terms) -> Terms:
    terms = Terms(row.client_id, row.side, row.shares, row.price, row.type, row.time_in_force)
    terms.expire_ns, terms.min_qty, terms.max_floor = row.expire_ns, row.min_qty, row.max_floor
    terms.attributable, terms.peg, terms.peg_offset = row.attributable, row.peg, row.peg_offset
    terms.discretion, terms.sweep, terms.route = row.discretion, row.sweep, row.route
    terms.group_id = row.group_id
    return terms


def _placement(row: saved.Placement) -> Placement:
    placement = Placement(row.ranked, row.displayed, row.cause)
    placement.aim, placement.locking_price = row.aim, row.locking_price
    placement.at_band, placement.at_permitted_price = row.at_band, row.at_permitted_price
    placement.by_pilot, placement.parks = row.by_pilot, row.parks
    return placement
