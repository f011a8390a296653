"""An order event as the journal stores it: one `batch.Record`."""

from typing import Final

from librt.strings import BytesWriter

from exchange.journal import packing
from exchange.messages import order_events
from exchange.orders.terms import Terms

_FIELDS: Final = 12
_TERMS: Final = (
    *("port", "firm", "symbol", "client_id", "side", "shares", "limit", "order_type"),
    *("time_in_force", "min_qty", "max_floor", "expire_ns", "attributable", "peg", "peg_offset"),
    *("discretion", "sweep", "route"),
)
# These are left off the record of an order that has none of them.
_RARE_TERMS: Final = (
    *("reserve_range", "discretion_limit", "discretion_peg", "discretion_offset", "trade_now"),
    *("self_match", "self_match_level", "self_match_group"),
)

# The names of each type's details. Like the market's fields, they are only ever appended to.
DETAILS: Final[dict[str, tuple[str, ...]]] = {
    **dict.fromkeys(("accepted", "replaced", "modified", "rejected"), _TERMS + _RARE_TERMS),
    "executed": ("match", "liquidity", "contra", "size", "tier_shares", "taker_shares", "lot"),
    **dict.fromkeys(("routed", "sent", "returned"), ("venue",)),
    "canceled": ("contra", "prevented_shares"),
    "ignored": ("client_id",),
    "broken": ("match", "reason", "review", "symbol"),  # The review is 0 if there was none.
}

_types: Final = packing.Words()
_causes: Final = packing.Words()
_sides: Final = packing.Words()
_order_types: Final = packing.Words()
_times_in_force: Final = packing.Words()


def write_event(
    out: BytesWriter, event: order_events.OrderEvent, previous_offset: int, time_ns: int
) -> None:
    fee = event.fee if isinstance(event, order_events.Executed) else None
    packing.array(out, _FIELDS if fee is None else _FIELDS + 1)
    _types.write(out, event.type)
    packing.integer(out, event.order.id)
    packing.integer(out, previous_offset)
    packing.integer(out, time_ns)
    _causes.write(out, event.cause)
    packing.integer(out, event.shares)
    packing.integer(out, event.open_shares)
    packing.integer(out, event.price)
    packing.integer(out, event.displayed_price)
    packing.integer(out, event.reference)
    _write_integers(out, event.market)
    if isinstance(event, order_events.TermsEvent):
        _write_terms(out, event)
    elif isinstance(event, (order_events.Routed, order_events.ChildEvent)):
        packing.array(out, 1)
        packing.text(out, event.venue)
    elif isinstance(event, order_events.Executed):
        packing.array(out, 3 + len(event.allocation))
        packing.integer(out, event.match)
        packing.text(out, event.liquidity)
        packing.integer(out, event.contra)
        for value in event.allocation:
            packing.integer(out, value)
    elif isinstance(event, order_events.SelfMatchCanceled):
        _write_integers(out, (event.contra, event.prevented_shares))
    else:
        packing.nothing(out)
    if fee is not None:
        packing.integer(out, fee)


def _write_integers(out: BytesWriter, values: order_events.MarketPrices) -> None:
    packing.array(out, len(values))
    for value in values:
        packing.integer(out, value)


def _write_terms(out: BytesWriter, event: order_events.TermsEvent) -> None:
    order, terms = event.order, event.terms
    has_rare_terms = _has_rare_terms(terms)
    packing.array(out, len(_TERMS) + (len(_RARE_TERMS) if has_rare_terms else 0))
    packing.text(out, order.port.name)
    packing.text(out, order.firm)
    packing.text(out, order.symbol)
    packing.text(out, terms.client_id)
    _sides.write(out, terms.side)
    packing.integer(out, terms.shares)
    if terms.price is None:
        packing.nothing(out)
    else:
        packing.integer(out, terms.price)
    _order_types.write(out, terms.type)
    _times_in_force.write(out, terms.time_in_force)
    packing.integer(out, terms.min_qty)
    packing.integer(out, terms.max_floor)
    packing.integer(out, terms.expire_ns)
    packing.flag(out, terms.attributable)
    packing.text(out, terms.peg)
    packing.integer(out, terms.peg_offset)
    packing.integer(out, terms.discretion)
    packing.text(out, terms.sweep)
    packing.text(out, terms.route)
    if has_rare_terms:
        packing.integer(out, terms.reserve_range)
        packing.integer(out, terms.discretion_limit)
        packing.text(out, terms.discretion_peg)
        packing.integer(out, terms.discretion_offset)
        packing.flag(out, terms.trade_now is True)
        packing.text(out, terms.self_match)
        packing.text(out, terms.self_match_level)
        packing.text(out, terms.self_match_group)


def _has_rare_terms(terms: Terms) -> bool:
    return (
        terms.reserve_range != 0
        or terms.has_far_end()
        or terms.trade_now is True
        or terms.has_self_match_choice()
    )
