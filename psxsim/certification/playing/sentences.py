"""Words a request as an instruction for a person."""

from exchange.orders.terms import OrderType, Sweep, TimeInForce
from psxsim.dialects.common.orders import Order, Request


def describe(request: Request, label: str, order: Order) -> str:
    price = "" if order.price is None else f" at {order.price}"
    total = f"{order.shares:,} shares in all, counting any that have filled"
    sweep = {None: "", Sweep.ISO: "iso", Sweep.TRADE_AT: "trade-at-iso"}[order.sweep]
    match request:
        case Request.CANCEL:
            return f"Cancel order {label}."
        case Request.REDUCE:
            return f"Reduce order {label} to {total}."
        case Request.REPLACE:
            return f"Replace order {label}{price}{sweep and ' ' + sweep} with {total}."
        case Request.MODIFY:
            return f"Modify order {label} to {order.side}, with {total}."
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
        sweep,
        order.route and f"route {order.route}",
    ]
    limit = price or ("" if peg else " at market")
    words = [f"{order.side} {order.shares:,} {order.symbol}{limit}", *filter(None, attributes)]
    return f"Send order {label}: {', '.join(map(str, words))}."
