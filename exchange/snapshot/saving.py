"""A day's state into a snapshot. `exchange.snapshot.loading` is its mirror. It changes nothing."""

from exchange.core.symbol_core import SymbolCore
from exchange.core.venue import Venue
from exchange.day import schedule
from exchange.day.state import Deferred, Timer
from exchange.journal.streams import Stream
from exchange.orders.order import Order
from exchange.orders.placement import Placement
from exchange.orders.ports import Port
from exchange.orders.terms import Terms
from exchange.sequencer import Sequencer
from exchange.snapshot import saved


def save(sequencer: Sequencer) -> saved.Snapshot:
    """Between turns."""
    venue, journal = sequencer.venue, sequencer.journal
    ports: dict[Port, int] = {}
    cores = [_core(core, sequencer, ports) for core in venue.cores.values()]
    timers = [_timer(timer) for timer in venue.day.timers()]
    return saved.Snapshot(
        journal.end,
        journal.tail(journal.end),
        _day(venue),
        [timer for timer in timers if timer is not None],
        venue.controls.switches,
        {port: list(times) for port, times in venue.controls.recent.items()},
        [_port(port) for port in ports],
        cores,
        venue.day.tape.save(),
        sequencer.history.first_reference,
        sequencer.history.index.tobytes(),
        sequencer.finished_orders.numbers.tobytes(),
        [_stream(stream) for stream in sequencer.streams.values()],
        [(name, part.save()) for name, part in sequencer.parts().items()],
    )


def _day(venue: Venue) -> saved.Day:
    day = venue.day
    return saved.Day(
        day.session,
        day.clock,
        day.now_ns,
        day.midnight_ns,
        day.open_ns,
        day.close_ns,
        day.end_ns,
        day.is_trading_day,
        day.system_hours,
        day.market_hours,
        day.market_has_closed,
        day.near_open_or_close,
        venue.phases,
        day.breaker_level,
        venue.highest_breaker_level,
        venue.breaker_ends_ns,
        day.accept_any,
        day.resume_after_ten_minutes,
        day.max_open_orders,
        day.numbers.last_reference,
        day.numbers.last_match,
        day.numbers.last_stamp,
    )


def _timer(timer: Timer) -> saved.AnyTimer | None:
    if isinstance(timer, schedule.Expiry):
        order = timer.order
        return saved.Expiry(timer.due_ns, order.symbol, order.id) if order.open_shares else None
    if isinstance(timer, schedule.StepDue):
        return saved.StepDue(timer.due_ns, timer.step)
    if isinstance(timer, schedule.TenMinutesPaused):
        return saved.TenMinutesPaused(timer.due_ns, timer.symbol)
    if isinstance(timer, Deferred):
        return saved.Deferred(timer.due_ns, timer.source, timer.message)
    assert isinstance(timer, schedule.BreakerEnds), "every kind of timer can be saved"
    return saved.BreakerEnds(timer.due_ns)


def _stream(stream: Stream) -> saved.Stream:
    firsts, offsets, sizes = stream.save_index()
    return saved.Stream(
        stream.name, stream.first_number, stream.next_number, firsts, offsets, sizes
    )


def _port(port: Port) -> saved.Port:
    return saved.Port(
        port.name,
        port.mpid,
        port.firms,
        port.is_market_maker,
        port.self_match,
        port.self_match_group,
        port.cancels_when_band_leaves,
        port.cancels_when_cross_clears,
        port.when_lock_clears,
        port.cancels_when_bid_falls,
    )


def _core(core: SymbolCore, sequencer: Sequencer, ports: dict[Port, int]) -> saved.Core:
    market, book, halt = core.state.market, core.state.book, core.halt
    levels = book.bids.levels + book.asks.levels
    setters = {level.setter.stamp for level in levels if level.setter is not None}
    orders: list[saved.Order] = []
    for order in (book.orders | book.parked).values():
        echo = sequencer.sources[order.port.name].save_echo(order)
        orders.append(_order(order, ports.setdefault(order.port, len(ports)), echo, setters))
    return saved.Core(
        sequencer.venue.listed[core.listing.symbol],
        saved.Halt(halt.status, halt.reason, halt.began_ns, halt.under_plan, halt.reopened),
        core.status,
        core.short_sale_test,
        core.closing_price,
        market.buy.last_sale,
        market.volume,
        market.lower_band,
        market.upper_band,
        list(market.away.quotes.values()),
        orders,
    )


def _order(order: Order, port: int, echo: bytes, setters: set[int]) -> saved.Order:
    return saved.Order(
        order.id,
        order.reference,
        port,
        order.firm,
        _terms(order.terms),
        echo,
        order.open_shares,
        order.executed_shares,
        order.prevented_shares,
        order.minimum,
        order.limit,
        order.ranked,
        order.displayed,
        None if order.placement is None else _placement(order.placement),
        order.collar,
        order.peg_price,
        order.is_held,
        order.needs_slice,
        order.parked_stamp,
        [
            saved.Entry(e.shares, e.displayed, e.stamp, e.reference, e.stamp in setters)
            for e in order.entries
        ],
    )


def _terms(terms: Terms) -> saved.Terms:
    return saved.Terms(
        terms.client_id,
        terms.side,
        terms.shares,
        terms.price,
        terms.type,
        terms.time_in_force,
        terms.expire_ns,
        terms.min_qty,
        terms.max_floor,
        terms.attributable,
        terms.peg,
        terms.peg_offset,
        terms.discretion,
        terms.sweep,
        terms.route,
        terms.group_id,
    )


def _placement(placement: Placement) -> saved.Placement:
    return saved.Placement(
        placement.ranked,
        placement.displayed,
        placement.cause,
        placement.aim,
        placement.at_band,
        placement.at_permitted_price,
        placement.locking_price,
        placement.by_pilot,
        placement.parks,
    )
