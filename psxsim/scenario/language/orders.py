"""Reads an order as a scenario writes it. A new attribute is a row of `ATTRIBUTES`."""

from collections.abc import Callable
from typing import Any

from exchange.orders.ports import SelfMatch, SelfMatchLevel
from exchange.orders.terms import OrderType, Peg, Route, Side, Sweep, TimeInForce
from gateways.parsing.user_input import InputError
from psxsim.dialects.common.orders import Order
from psxsim.scenario.language.words import Words

_ROUTES = [route.lower() for route in Route]
_PEGS = {"midpoint": Peg.MIDPOINT, "primary-peg": Peg.PRIMARY, "market-peg": Peg.MARKET}


def _discretion(words: Words) -> dict[str, Any]:
    """`discretion to PRICE`, or `discretion to PEG [by OFFSET] [limit PRICE]`."""
    words.expect("to")
    if words.at_number():
        return {"discretion": words.dollars()}
    fields: dict[str, Any] = {"discretion_peg": words.choose("a price or a peg", _PEGS)}
    fields |= {"discretion_offset": words.offset() or None} if words.skip("by") else {}
    return fields | ({"discretion": words.dollars()} if words.skip("limit") else {})


def _showing(words: Words) -> dict[str, Any]:
    shares = words.shares()
    return {"showing": shares, "showing_range": words.shares() if words.skip("range") else 0}


def _self_match(words: Words) -> dict[str, Any]:
    """`self-match STRATEGY [level LEVEL] [group NAME]`."""
    fields: dict[str, Any] = {"self_match": SelfMatch(words.keyword("a strategy", SelfMatch))}
    if words.skip("level"):
        fields["self_match_level"] = SelfMatchLevel(words.keyword("a level", SelfMatchLevel))
    if words.skip("group"):
        fields["self_match_group"] = words.take("a group")
    return fields


def _fixed(**fields: object) -> Callable[[Words], dict[str, Any]]:
    return lambda words: fields


ATTRIBUTES: dict[str, Callable[[Words], dict[str, Any]]] = {
    **{type.value: _fixed(type=type) for type in OrderType},
    "hidden": _fixed(type=OrderType.NON_DISPLAYED),
    **{word: _fixed(peg=peg) for word, peg in _PEGS.items()},
    "midpoint-post-only": _fixed(peg=Peg.MIDPOINT_POST_ONLY),
    "market-maker-peg": _fixed(peg=Peg.MARKET_MAKER),
    "offset": lambda words: {"offset": words.offset() or None},
    **{tif.value: _fixed(time_in_force=tif) for tif in TimeInForce if tif is not TimeInForce.TIMED},
    "for": lambda words: {"time_in_force": TimeInForce.TIMED, "seconds": words.seconds()},
    "minimum": lambda words: {"minimum": words.shares()},
    "showing": _showing,
    "discretion": _discretion,
    "iso": _fixed(sweep=Sweep.ISO),
    "trade-at-iso": _fixed(sweep=Sweep.TRADE_AT),
    "route": lambda words: {"route": words.keyword("a routing strategy", _ROUTES).upper()},
    "trade-now": _fixed(trade_now=True),
    "self-match": _self_match,
    "via": lambda words: {"port": words.take("a port").upper()},
}


def read_side(words: Words) -> Side:
    side = Side(words.keyword("a side", [side.value for side in Side]))
    if words.peek() in ("short", "short-exempt") and side is Side.SELL:
        return read_side(words)
    return side


def read_attributes(words: Words) -> dict[str, Any]:
    """The rest of the line, as fields of an `Order`, and `port` if it has a `via`."""
    fields: dict[str, Any] = {}
    while words:
        for name, value in words.choose("an order attribute", ATTRIBUTES)(words).items():
            if name in fields:
                raise InputError(f"the order's {name.replace('_', ' ')} is given twice")
            fields[name] = value
    return fields


def read_order(words: Words) -> tuple[Order, str]:
    """The order, and the name of the port that it goes by."""
    side, shares = read_side(words), words.shares()
    has_price = words.skip("at")
    price = words.dollars() if has_price and not words.skip("market") else None
    if words.at_number():
        raise InputError("write the size and then the price with 'at', as in buy 100 at 10.00")
    fields = read_attributes(words)
    port = fields.pop("port", "")
    order = Order(side=side, shares=shares, price=price, **fields)
    if not has_price and order.peg is None:
        raise InputError("the price is missing: write 'at 10.00', 'at market' or a peg")
    if order.is_midpoint and "type" in fields and order.type is not OrderType.NON_DISPLAYED:
        raise InputError("a midpoint order is hidden, and takes no other type")
    if order.discretion is not None and order.peg is None and order.discretion_peg is None:
        sign = 1 if side is Side.BUY else -1
        if price is None or sign * (order.discretion - price) <= 0:
            raise InputError("discretion must reach beyond the order's price")
    return order, port
