"""What a client's message must hold to be the request that it was asked for.

Only the fields that carry the request are looked at, so any other tag or option may be there.
"""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from exchange.orders.terms import OrderType, Peg, Side, Sweep, TimeInForce
from exchange.securities.prices import format_price
from gateways.fix.codec.names import TAG_NAMES
from gateways.ouch.v50.ouch50 import MARKET_PRICES
from gateways.protocols import ProtocolName
from psxsim.certification.numbers import to_decimal
from psxsim.records.transcript import Line
from psxsim.scenario.drivers import fix, flite, ouch50, soup
from psxsim.scenario.drivers.base import Request
from psxsim.scenario.drivers.ouch42 import DISPLAYS
from psxsim.scenario.tickets import Ticket

_ABSENT = None
_FIX_NAMES = {Request.ENTER: "NewOrderSingle", Request.CANCEL: "OrderCancelRequest"}
_SOUP_NAMES = {Request.REDUCE: "Cancel Order"}


class Term(NamedTuple):
    """A field, by its name or tag, and what it may hold. The first value is the usual one."""

    key: str | int
    values: tuple[object, ...]

    @property
    def name(self) -> str:
        return self.key if isinstance(self.key, str) else f"{TAG_NAMES[self.key]} ({self.key})"

    def fits(self, value: object) -> bool:
        return any(
            to_decimal(value) == each if isinstance(each, Decimal | int) else value == each
            for each in self.values
        )


def message_name(protocol: ProtocolName, request: Request) -> str:
    if protocol.is_fix:
        return _FIX_NAMES.get(request, "OrderCancelReplaceRequest")
    return _SOUP_NAMES.get(request, f"{request.title()} Order")


def new_id(protocol: ProtocolName, line: Line) -> str:
    """The token or ClOrdID that the message uses up; empty if it uses none."""
    if protocol.is_fix:
        return "" if protocol is ProtocolName.FLITE and line.decoded.type == "F" else text(line, 11)
    return "" if line.decoded.type in "XM" else "".join(line.decoded.client_ids[-1:])


def named_id(protocol: ProtocolName, line: Line) -> str:
    """The order that a change names."""
    return text(line, 41) if protocol.is_fix else "".join(line.decoded.client_ids[:1])


def text(line: Line, key: str | int) -> str:
    value = line.get(key)
    return "" if value is None else str(value)


def value_of(line: Line, key: str | int) -> object:
    if key == 76 and line.get(76) is None:  # FIX 4.4 has it in the party whose role is 1.
        party = None
        for field in line.decoded.fields:
            party = field.value if field.tag == 448 else party
            if (field.tag, field.value) == (452, "1"):
                return party
    value = line.get(key)
    return " ".join(sorted(set(str(value).split()) - {"N", "b"})) if key == 18 and value else value


def terms(protocol: ProtocolName, request: Request, ticket: Ticket, symbol: str) -> list[Term]:
    rows = (_fix_terms if protocol.is_fix else _soup_terms)(protocol, request, ticket, symbol)
    return [Term(key, tuple(values)) for key, *values in rows]  # type: ignore[arg-type]


_Rows = Iterator[tuple[object, ...]]


def _dollars(price: int) -> Decimal:
    return Decimal(format_price(price))


def _optional(key: str | int, value: object, *nothing: object) -> tuple[object, ...]:
    return (key, value) if value else (key, _ABSENT, *nothing)


def _is_plain(ticket: Ticket) -> bool:
    """A case's usual order may be attributed, since many order systems send no other kind."""
    return ticket.type is OrderType.PRICE_TO_COMPLY and not ticket.is_midpoint


def _fix_terms(protocol: ProtocolName, request: Request, ticket: Ticket, symbol: str) -> _Rows:
    yield 55, symbol
    yield 54, fix.SIDES[ticket.side]
    if request is Request.CANCEL:
        return
    yield 38, ticket.shares
    yield _optional(44, ticket.price and _dollars(ticket.price), 0)
    if request is not Request.ENTER:
        return
    is_flite = protocol is ProtocolName.FLITE
    if ticket.peg and not is_flite:
        yield (40, "P", "2", "1") if ticket.is_midpoint else (40, "P")
    else:
        yield 40, "1" if ticket.price is None else "2"
    tif = (flite.TIMES if is_flite else fix.TIMES)[ticket.time_in_force]
    if ticket.time_in_force is TimeInForce.SYSTEM_DAY:  # Any kind of day order will do.
        yield 59, tif, _ABSENT, "0", "1", "5", "A"
    else:
        yield (59, tif, _ABSENT) if tif == "0" else (59, tif)
    yield _optional(110, ticket.minimum, 0)
    yield _optional(111, ticket.showing, 0, ticket.shares)
    instructions = [fix.INSTRUCTIONS[each] for each in (ticket.peg, ticket.sweep) if each]
    spellings: list[object] = [" ".join(sorted(instructions))]
    if ticket.is_midpoint and (is_flite or ticket.peg is Peg.MIDPOINT_POST_ONLY):
        spellings.append(" ".join(instructions[1:]))
    yield 18, *spellings, *([_ABSENT] if "" in spellings else [])
    if ticket.peg is Peg.MIDPOINT and not is_flite:
        yield 9140, _ABSENT, "N", "M"
    elif _is_plain(ticket):
        yield 9140, "Y", "A", _ABSENT
    else:
        yield 9140, DISPLAYS[ticket.peg if ticket.is_midpoint else ticket.type]
    if ticket.side in (Side.SHORT, Side.SHORT_EXEMPT) and not is_flite:
        yield 114, "N"
    if ticket.offset:
        yield 211, _dollars(ticket.offset)
    if ticket.discretion is not None:
        yield 389, _dollars(ticket.discretion - (ticket.price or 0))
    yield _optional(76, ticket.route, "INET")


def _soup_terms(protocol: ProtocolName, request: Request, ticket: Ticket, symbol: str) -> _Rows:
    yield "shares", 0 if request is Request.CANCEL else ticket.shares
    if request in (Request.ENTER, Request.MODIFY):
        yield "side", soup.SIDES[ticket.side]
    if request not in (Request.ENTER, Request.REPLACE):
        return
    if request is Request.ENTER:
        yield "stock", symbol
    if ticket.price is not None:
        yield "price", _dollars(ticket.price)
    else:
        yield (
            "price",
            *map(_dollars, [0] if protocol is ProtocolName.RASH else sorted(MARKET_PRICES)),
        )
    yield ("iso", soup.SWEEPS[ticket.sweep]) if ticket.sweep else ("iso", "N", _ABSENT)
    yield _optional("min_qty", ticket.minimum, 0)
    yield _optional("max_floor", ticket.showing, 0, ticket.shares)
    if request is Request.ENTER:
        yield _optional("route", ticket.route, "", "INET")
    is_day = ticket.time_in_force is TimeInForce.SYSTEM_DAY
    if protocol is ProtocolName.OUCH50:
        options = ouch50.terms_of(ticket)
        yield ("tif", "5", "0") if is_day else ("tif", options["tif"])
        yield ("display", "Y", "A") if _is_plain(ticket) else ("display", options["display"])
        yield _optional("post_only", options.get("post_only"), "N")
        yield _optional("price_type", options.get("price_type"), "L")
        yield _optional("expire_time", ticket.seconds, 0)
        yield _optional("peg_offset", ticket.offset and _dollars(ticket.offset), 0)
        yield _optional("discretion_price", ticket.discretion and _dollars(ticket.discretion), 0)
        return
    tif = soup.TIMES.get(ticket.time_in_force, ticket.seconds)
    yield ("tif", tif, 99_998) if is_day else ("tif", tif)
    if protocol is ProtocolName.RASH and ticket.peg is Peg.MIDPOINT:
        yield "peg", "M"
    elif _is_plain(ticket):
        yield "display", "Y", "A"
    else:
        yield "display", DISPLAYS[ticket.peg if ticket.is_midpoint else ticket.type]
    if protocol is ProtocolName.RASH:
        if ticket.peg and not ticket.is_midpoint:
            yield "peg", fix.INSTRUCTIONS[ticket.peg]
        yield "peg_diff", _dollars(abs(ticket.offset))
        yield "disc_price", _dollars(ticket.discretion or 0)


def describe(request: Request, label: str, ticket: Ticket, symbol: str) -> str:
    """The instruction, for a person."""
    price = "" if ticket.price is None else f" at {format_price(ticket.price)}"
    total = f"{ticket.shares:,} shares in all, counting any that have filled"
    sweep = {None: "", Sweep.ISO: "iso", Sweep.TRADE_AT: "trade-at-iso"}[ticket.sweep]
    match request:
        case Request.CANCEL:
            return f"Cancel order {label}."
        case Request.REDUCE:
            return f"Reduce order {label} to {total}."
        case Request.REPLACE:
            return f"Replace order {label}{price}{sweep and ' ' + sweep} with {total}."
        case Request.MODIFY:
            return f"Modify order {label} to {ticket.side}, with {total}."
    tif, peg = ticket.time_in_force, ticket.peg
    attributes = [
        ticket.type is not OrderType.PRICE_TO_COMPLY and ticket.type,
        peg and (peg if ticket.is_midpoint else f"{peg}-peg"),
        ticket.offset and f"offset {format_price(ticket.offset)}",
        ticket.seconds and f"for {ticket.seconds} seconds",
        tif not in (TimeInForce.SYSTEM_DAY, TimeInForce.TIMED) and tif,
        ticket.minimum and f"minimum {ticket.minimum:,}",
        ticket.showing and f"showing {ticket.showing:,}",
        ticket.discretion and f"discretion to {format_price(ticket.discretion)}",
        sweep,
        ticket.route and f"route {ticket.route}",
    ]
    limit = price or ("" if peg else " at market")
    order = [f"{ticket.side} {ticket.shares:,} {symbol}{limit}", *filter(None, attributes)]
    return f"Send order {label}: {', '.join(map(str, order))}."
