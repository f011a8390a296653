"""An order's life in plain words, from the events that the journal recorded."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from exchange.day import calendar
from exchange.history.event_records import DETAILS
from exchange.history.paragraphs import NO_RULE, PARAGRAPHS
from exchange.journal.batch import Record
from exchange.messages.order_events import MARKET_FIELDS
from exchange.orders.causes import Cause
from exchange.orders.terms import OrderType, Side, TimeInForce
from exchange.rules.fees import format_fee
from exchange.rules.rulebook import DEFAULT_RULEBOOK, Rulebook
from exchange.securities.prices import format_price

_HEADINGS = {
    "accepted": "Accepted",
    "rejected": "Rejected",
    "replaced": "Replaced",
    "replace-refused": "Change refused",
    "modified": "Modified",
    "repriced": "Repriced",
    "parked": "Parked",
    "replenished": "Replenished",
    "executed": "Executed",
    "routed": "Routed",
    "sent": "Sent",
    "returned": "Returned",
    "waiting": "Waiting",
    "canceled": "Cancelled",
    "ignored": "Ignored",
    "broken": "Broken",
}
# order type: (its paragraph of 3301A(b), its paragraph of 3317(d))
_TYPE_PARAGRAPHS = {
    OrderType.PRICE_TO_COMPLY: (1, 2),
    OrderType.PRICE_TO_DISPLAY: (2, 1),
    OrderType.NON_DISPLAYED: (3, 3),
    OrderType.POST_ONLY: (4, 4),
}
_DIRECTIONS = ("band_name", "retreated", "behind", "beyond", "near", "far")
_FOR_A_BUY = ("upper", "fell", "below", "above", "bid", "offer")
_FOR_A_SELL = ("lower", "rose", "above", "below", "offer", "bid")


class Explained(NamedTuple):
    """A recorded event, with its paragraph and the sentence that explains it."""

    record: Record
    terms: dict[str, Any]  # Those in force, by the names in `DETAILS`.
    details: dict[str, Any]
    market: dict[str, int]
    rule: str
    why: str


def explain(life: list[Record], rulebook: Rulebook = DEFAULT_RULEBOOK) -> list[Explained]:
    return list(explain_each(life, rulebook))


def explain_each(life: list[Record], rulebook: Rulebook = DEFAULT_RULEBOOK) -> Iterator[Explained]:
    """`rulebook` is that of the order's day, which numbers the paragraphs."""
    terms: dict[str, Any] = {}
    for record in life:
        details = details_of(record)
        if "order_type" in details:
            terms, details = details, {}
        market = dict.fromkeys(MARKET_FIELDS, 0) | dict(
            zip(MARKET_FIELDS, record.market, strict=False)
        )
        blanks = terms | _words(record, terms, market) | details | _arithmetic(record, details)
        rule, sentence = (text.format_map(blanks) for text in PARAGRAPHS[Cause(record.cause)])
        rule = rulebook.cite(rule)
        source = rule if rule.startswith(("Regulation", "Equity", NO_RULE)) else f"Rule {rule}"
        why = f"{_HEADINGS[record.type]}: {sentence}.{_fee(record)} {source}."
        yield Explained(record, terms, details, market, rule, why)


def details_of(record: Record) -> dict[str, Any]:
    return dict(zip(DETAILS.get(record.type, ()), record.details or (), strict=False))


def _words(record: Record, terms: dict[str, Any], market: dict[str, int]) -> dict[str, object]:
    is_buy = terms["side"] == Side.BUY
    prices = {name: _price(price) for name, price in market.items()}
    type_paragraph, pilot_paragraph = _TYPE_PARAGRAPHS[terms["order_type"]]
    return {
        **dict(zip(_DIRECTIONS, _FOR_A_BUY if is_buy else _FOR_A_SELL, strict=True)),
        "type_paragraph": type_paragraph,
        "pilot_paragraph": pilot_paragraph,
        "terms": _describe(terms),
        "limit": _price(terms["limit"]),
        "shares": f"{record.shares:,}",
        "price": _price(record.price),
        "fill": f"{record.shares:,} shares at {_price(record.price)}",
        "placement": _placement(record),
        "lower": prices["lower_band"],
        "upper": prices["upper_band"],
        "band": prices["upper_band" if is_buy else "lower_band"],
        "away": prices["away_ask" if is_buy else "away_bid"],
        "away_market": f"{prices['away_bid']} x {prices['away_ask']}",
        "nbb": prices["nbb"],
        "nbbo": f"{prices['nbb']} x {prices['nbo']}",
    }


def _arithmetic(record: Record, details: dict[str, Any]) -> dict[str, object]:
    """A pro rata share, worked as in the examples of Rule 3307(b)(2)."""
    if not details.get("tier_shares"):
        return {}
    size, tier, taker, lot = (details[k] for k in ("size", "tier_shares", "taker_shares", "lot"))
    if taker >= tier:
        return {"pro_rata": f"the {taker:,} incoming shares were enough for all {tier:,}"}
    rounded = size * taker // tier // lot * lot
    text = f"({size:,} / {tier:,}) x {taker:,}, rounded down to a round lot, is {rounded:,}"
    if record.shares > rounded:
        text += f", plus {record.shares - rounded:,} of what rounding left, largest order first"
    return {"pro_rata": text}


def _fee(record: Record) -> str:
    if not record.fee:
        return ""
    amount = f"${format_fee(abs(record.fee))}"
    if record.type == "broken":
        return f" Its {'rebate' if record.fee > 0 else 'fee'} of {amount} is reversed."
    return f" The {'fee' if record.fee > 0 else 'rebate'} is {amount}."


def _placement(record: Record) -> str:
    if not record.price:
        return "entered"
    ranked = _price(record.price)
    if record.displayed_price == record.price:
        return f"ranked and shown at {ranked}"
    shown = f" and shown at {_price(record.displayed_price)}" if record.displayed_price else ""
    return f"ranked at {ranked}{shown}"


def _describe(terms: dict[str, Any]) -> str:
    price = "with no limit" if terms["limit"] is None else f"at {_price(terms['limit'])}"
    parts = [f"{terms['side']} {terms['shares']:,} {terms['symbol']} {price}", terms["order_type"]]
    if terms["time_in_force"] == TimeInForce.TIMED:
        parts.append(f"until {calendar.in_new_york(terms['expire_ns']):%H:%M:%S}")
    else:
        parts.append(terms["time_in_force"])
    terms = dict.fromkeys(DETAILS["accepted"], 0) | terms  # A record leaves the rarer ones off.
    attributes = {
        "attributable": "attributable",
        "peg": f"{terms['peg']} peg",
        "peg_offset": f"offset {_price(terms['peg_offset'])}",
        "discretion": f"discretion {_price(terms['discretion'])}",
        "discretion_limit": f"discretion to {_price(terms['discretion_limit'])}",
        "discretion_peg": f"discretion with a {terms['discretion_peg']} peg",
        "discretion_offset": f"discretion offset {_price(terms['discretion_offset'])}",
        "min_qty": f"minimum {terms['min_qty']:,}",
        "max_floor": f"showing {terms['max_floor']:,}",
        "reserve_range": f"give or take {terms['reserve_range']:,}",
        "sweep": f"{terms['sweep']} sweep",
        "route": f"route {terms['route']}",
        "trade_now": "Trade Now",
        "self_match": f"self-match {terms['self_match']}",
        "self_match_level": f"self-match level {terms['self_match_level']}",
        "self_match_group": f"self-match group {terms['self_match_group']}",
    }
    return ", ".join(parts + [text for name, text in attributes.items() if terms[name]])


def _price(price: int | None) -> str:
    return format_price(price) if price else "none"
