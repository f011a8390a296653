"""Words a request as an instruction for a person."""

from msgspec.structs import replace

from exchange.orders.terms import OrderType, Sweep, TimeInForce
from psxsim.dialects.common.orders import Order, Request


def describe(request: Request, label: str, order: Order, before: Order | None = None) -> str:
    """`before` is the order that a replace changes."""
    price = "" if order.price is None else f" at {order.price}"
    total = f"{order.shares:,} shares in all, counting any that have filled"
    match request:
        case Request.CANCEL:
            return f"Cancel order {label}."
        case Request.REDUCE:
            return f"Reduce order {label} to {total}."
        case Request.REPLACE:
            news = ", ".join(_new_attributes(order, before or order))
            return f"Replace order {label}{price}{news and ' ' + news} with {total}."
        case Request.MODIFY:
            return f"Modify order {label} to {order.side}, with {total}."
    limit = price or ("" if order.peg else " at market")
    words = [f"{order.side} {order.shares:,} {order.symbol}{limit}", *_attributes(order)]
    return f"Send order {label}: {', '.join(words)}."


def _attributes(order: Order) -> list[str]:
    """Those that a plain order lacks."""
    tif, peg = order.time_in_force, order.peg
    attributes = [
        order.type is not OrderType.PRICE_TO_COMPLY and order.type,
        peg and (peg if order.is_midpoint else f"{peg}-peg"),
        order.offset and f"offset {order.offset}",
        order.seconds and f"for {order.seconds} seconds",
        tif not in (TimeInForce.SYSTEM_DAY, TimeInForce.TIMED) and tif,
        order.minimum and f"minimum {order.minimum:,}",
        order.showing and f"showing {order.showing:,}",
        order.discretion and f"discretion to {order.discretion}",
        order.sweep and {Sweep.ISO: "iso", Sweep.TRADE_AT: "trade-at-iso"}[order.sweep],
        order.route and f"route {order.route}",
    ]
    return [str(each) for each in attributes if each]


def _new_attributes(order: Order, before: Order) -> list[str]:
    """Each replace says for itself whether it is a sweep, so that is always new."""
    old = _attributes(replace(before, sweep=None))
    is_plain_again = order.type is OrderType.PRICE_TO_COMPLY and order.type is not before.type
    new = [each for each in _attributes(order) if each not in old]
    return [order.type, *new] if is_plain_again else new
