"""One attempt at one case: the client sends the orders, and the house plays the other side."""

import asyncio
import time
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any

from exchange.orders.terms import TimeInForce
from exchange.securities.prices import format_price, parse_price
from gateways.feed.objects import dollars
from gateways.protocols import ProtocolName
from psxsim.certification import requests
from psxsim.certification.endings import Failed
from psxsim.certification.operator import Instruction, Operator
from psxsim.certification.record import Attempt, Basis, Check, Source
from psxsim.certification.seat import Seat
from psxsim.certification.watch import Watch
from psxsim.certification.wire import fields_of
from psxsim.cli.common import printable
from psxsim.records.transcript import Line
from psxsim.scenario.drivers.base import Request, Working
from psxsim.scenario.outcomes import UNNAMED_VENUE, Kind, Outcome
from psxsim.scenario.play import Mismatch, Play
from psxsim.scenario.tickets import Ticket

HOUSE = "HOUSE"
# An average is rounded, and a client may hold any price as a float.
_ROUNDING = {"average_price": Decimal("0.0001"), "price": Decimal("0.00004")}
_CATCH_UP_SECONDS = 3  # For a client to take in its reports before a wrong answer counts.
_SECOND_LOOK_SECONDS = 0.02
_QUIET_SECONDS = 0.1
_KINDS = {"executed": Kind.FILLS, "routed": Kind.FILLS, "broken": Kind.BROKEN}
_BELIEFS = {
    "open": "open shares",
    "filled": "filled shares",
    "average_price": "average price",
    "price": "working price",
    "position": "position",
}
_SPECIFICATIONS = {
    ProtocolName.OUCH42: "OUCH 4.2",
    ProtocolName.OUCH50: "OUCH 5.0",
    ProtocolName.RASH: "RASH 1.1",
    ProtocolName.FLITE: "FLITE",
}


class Exam(Play):
    """Outcomes come from the venue's own record here, since the wire may be made to lose them."""

    def __init__(
        self,
        seat: Seat,
        operator: Operator,
        attempt: Attempt,
        timeout_seconds: float,
        heartbeat_seconds: int,
    ) -> None:
        super().__init__(seat.stage, seat.symbol, {})
        seat.attempts += 1
        seat.wire.begin(attempt.transcript)
        self.seat, self.wire, self.operator = seat, seat.wire, operator
        self.watch = Watch(seat, operator)
        self.timeout_seconds = timeout_seconds  # For what a client does by itself.
        self.heartbeat_seconds = heartbeat_seconds
        self._checks = attempt.checks
        self._events_read: dict[str, int] = {}
        self._opening_position = Decimal(0)
        self._specification = _SPECIFICATIONS.get(seat.protocol, "PSX's FIX specification")

    def observed(self, what: str, expected: str, received: str) -> None:
        self._checks.append(Check(what, expected, printable(received), Basis.OBSERVED, True))

    async def tell(self, instruction: Instruction, sentence: str) -> None:
        self.wire.note(Source.NOTE, "Instruction", sentence)
        await self.operator.tell(instruction, sentence)

    # Orders.

    async def enter(self, label: str, ticket: Ticket) -> list[Outcome]:
        order = self.orders[label] = Working(label, self.symbol, ticket, rank=ticket.price)
        if ticket.port != HOUSE:
            return await self.request(Request.ENTER, label, ticket)
        if ticket.offset or ticket.discretion or ticket.sweep or ticket.route:
            raise Mismatch("a house order has no offset, discretion, sweep or route")
        body = {
            "symbol": self.symbol,
            "side": ticket.side,
            "shares": ticket.shares,
            "price": dollars(ticket.price or 0),
            "type": ticket.type,
            "time_in_force": ticket.time_in_force,
            "peg": ticket.peg,
            "min_qty": ticket.minimum,
            "max_floor": ticket.showing,
        }
        order.number = (await self.control.post("/v1/orders", body))["order"]
        return await self.collect()

    async def request(self, request: Request, label: str, ticket: Ticket) -> list[Outcome]:
        order, seat = self.orders[label], self.seat
        if ticket.port == HOUSE:
            if request is not Request.CANCEL:
                raise Mismatch("a house order can only be cancelled")
            return await self.post("/v1/cancellations", {"order": order.number})
        received = seat.account.received
        line = await self._obtain(request, order, ticket)
        client_id = self._check_request(request, order, ticket, line)
        if not await self.watch.until(
            lambda: seat.account.received > received, self.timeout_seconds
        ):
            why = self.wire.warning.cause if self.wire.warning else ""
            raise Failed(f"The venue could not act on the {line.decoded.name}. {why}".strip())
        if request is Request.ENTER:
            order.client_id, order.number = client_id, seat.account.find(client_id)
        events = await self._new_events(order)
        is_done = request is Request.ENTER or any(map(_is_acknowledgement, events))
        if is_done and request is not Request.CANCEL:
            order.client_id, order.ticket = client_id or order.client_id, ticket
            order.rank = order.rank if ticket.price is None else ticket.price
        seen = [*_outcomes(order, events), *([] if is_done else [Outcome(label, Kind.REFUSED)])]
        return seen + await self.collect()

    async def collect(self) -> list[Outcome]:
        ours = [order for order in self.orders.values() if order.ticket.port != HOUSE]
        lives = [(order, await self._new_events(order)) for order in ours]
        return [outcome for order, events in lives for outcome in _outcomes(order, events)]

    async def _new_events(self, order: Working) -> list[dict[str, Any]]:
        if not order.number:
            return []
        events = (await self.control.get(f"/v1/orders/{order.number}"))["events"]
        read, self._events_read[order.label] = self._events_read.get(order.label, 0), len(events)
        return list(events[read:])

    async def _obtain(self, request: Request, order: Working, ticket: Ticket) -> Line:
        sentence = requests.describe(request, order.label, ticket, self.symbol)
        expiry = None
        if ticket.time_in_force is TimeInForce.TIMED and self.seat.protocol.is_fix:
            now = datetime.fromisoformat((await self.control.get("/v1/clock"))["time"])
            expiry = f"{now.astimezone(UTC) + timedelta(seconds=ticket.seconds):%Y%m%d-%H:%M:%S}"
            sentence += f" By the venue's clock, ExpireTime is {expiry} UTC."
        instruction: Instruction = {
            "type": request,
            "order": self._name(order.label),
            "symbol": self.symbol,
            "side": ticket.side,
            "shares": ticket.shares,
            "price": None if ticket.price is None else format_price(ticket.price),
            "order_type": ticket.type,
            "time_in_force": ticket.time_in_force,
            "seconds": ticket.seconds,
            "expire_time": expiry,
            "peg": ticket.peg,
            "offset": dollars(ticket.offset),
            "minimum": ticket.minimum,
            "showing": ticket.showing,
            "discretion": dollars(ticket.discretion or 0),
            "sweep": ticket.sweep,
            "route": ticket.route or None,
        }
        self.watch.check_idle()
        if request in (Request.CANCEL, Request.REDUCE, Request.MODIFY):
            self.watch.forget_changes()
        await self.tell(instruction, sentence)
        seconds = self.operator.patience_seconds
        if not await self.watch.until(lambda: self.watch.requests, seconds):
            name = requests.message_name(self.seat.protocol, request)
            raise Failed(f"The client sent no {name} in {seconds:g} s.", name, "nothing")
        return self.watch.requests.popleft()

    def _check_request(self, request: Request, order: Working, ticket: Ticket, line: Line) -> str:
        """Returns the token or ClOrdID that it used up, if any."""
        protocol, sent = self.seat.protocol, line.decoded.name
        name = requests.message_name(protocol, request)
        clause = f"{self._specification}: {name}."
        if not sent.startswith(name):
            remedy = f"To {request}, send a {name}."
            raise Failed(f"The client sent a {sent}.", name, fields_of(line), remedy, clause)
        client_id = requests.new_id(protocol, line)
        self._use_up(client_id, clause)
        named = requests.named_id(protocol, line)
        if request is not Request.ENTER and named != order.client_id:
            message = f"The {sent} does not name the order's latest confirmed token or ClOrdID."
            remedy = "Take on a new one when the venue confirms the replace, and only then."
            raise Failed(message, order.client_id, named or "nothing", remedy, clause)
        terms = requests.terms(protocol, request, ticket, self.symbol)
        for term in terms:
            if not term.fits(value := requests.value_of(line, term.key)):
                wanted, got = _shown(term.values[0]), _shown(value)
                message = f"The {sent} has the wrong {term.name}: {got} in place of {wanted}."
                raise Failed(message, f"{term.name} {wanted}", f"{term.name} {got}", "", clause)
        sentence = requests.describe(request, order.label, ticket, self.symbol)
        self.observed(f"The request for {order.label}", sentence, f"{sent} {client_id}".strip())
        return client_id

    def _use_up(self, client_id: str, clause: str) -> None:
        used = self.seat.used_ids
        if client_id in used:
            message = f"The client reuses a token or ClOrdID: {client_id!r} was used earlier today."
            remedy = "The venue ignores a repeat. Keep the counter across rejects and reconnects."
            raise Failed(message, "one that is new today", client_id, remedy, clause)
        if client_id and self.seat.protocol is ProtocolName.OUCH50:
            number, _, channel = client_id.partition("/")
            series = (each.partition("/") for each in used)
            last = max((int(each) for each, _, index in series if index == channel), default=0)
            if int(number) <= last:
                remedy = "The venue ignores a number that does not rise. Keep the counter all day."
                raise Failed("UserRefNum does not rise.", f"over {last}", number, remedy, clause)
        used |= {client_id} - {""}

    # Questions.

    async def note_opening_position(self) -> None:
        question: Instruction = {"type": "position", "symbol": self.symbol}
        answer = await self.operator.ask(question, self.symbol, ["position"])
        self._opening_position = answer["position"]
        self.wire.note(Source.NOTE, "Stated", f"The opening position is {answer['position']:f}.")

    async def question_position(self, change: int) -> None:
        expected = {"position": self._opening_position + change}
        await self._question({"type": "position", "symbol": self.symbol}, self.symbol, expected)

    async def question(self, label: str, expected: Mapping[str, Decimal]) -> None:
        await self._question(
            {"type": "state", "order": self._name(label)}, f"order {label}", expected
        )

    async def _question(
        self, question: Instruction, subject: str, expected: Mapping[str, Decimal]
    ) -> None:
        """We cannot see when a client has read its reports. So an adapter is asked until it is
        right twice running, and a person once the wire is quiet."""
        operator, keys = self.operator, list(expected)
        await self.watch.until(self._is_delivered, _CATCH_UP_SECONDS)
        deadline = time.monotonic() + min(_CATCH_UP_SECONDS, self.timeout_seconds)
        pause_seconds, was_right = _SECOND_LOOK_SECONDS / 4, False
        heard = -1
        while operator.is_person and heard != len(self.wire.heard) and time.monotonic() < deadline:
            heard = len(self.wire.heard)
            await asyncio.sleep(_QUIET_SECONDS)
        while True:
            answer = await operator.ask(question, subject, keys)
            wrong = [key for key in keys if not _agrees(key, expected[key], answer[key])]
            if operator.is_person or (time.monotonic() > deadline if wrong else was_right):
                break
            self.watch.check_idle()
            was_right, pause_seconds = not wrong, 2 * pause_seconds
            await asyncio.sleep(_SECOND_LOOK_SECONDS if was_right else min(pause_seconds, 0.3))
        for key in keys:
            what, values = f"{subject.removeprefix('order ')}: {_BELIEFS[key]}", (expected, answer)
            wanted, got = (_number(key, each[key]) for each in values)
            self._checks.append(Check(what, wanted, got, Basis.STATED, key not in wrong))
        self.wire.note(Source.NOTE, "Stated", f"{subject}: {_beliefs(keys, answer)}")
        if wrong:
            wanted, got = _beliefs(wrong, expected), _beliefs(wrong, answer)
            raise Failed(f"The client believes that {subject} has {got}.", wanted, got)

    def _is_delivered(self) -> bool:
        """No fault is holding a report back."""
        connection, end = self.wire.current, self.seat.account.stream.next_number
        return connection is None or not connection.is_open or connection.next_number >= end

    def _name(self, label: str) -> str:
        return f"{label}-{self.seat.attempts}"


def _is_acknowledgement(event: dict[str, Any]) -> bool:
    is_cancel = event["type"] == "canceled" and event["cause"] == "user"
    return is_cancel or event["type"] in ("replaced", "modified")


def _outcomes(order: Working, events: list[dict[str, Any]]) -> Iterator[Outcome]:
    for event in events:
        kind, shares, price = event["type"], event["shares"], parse_price(event["price"] or "0")
        cause = {"rule": event["rule"], "why": event["why"]}
        if kind in _KINDS:
            venue = UNNAMED_VENUE if kind == "routed" else ""
            yield Outcome(order.label, _KINDS[kind], shares, price, venue=venue, **cause)
        elif kind == "canceled" and not _is_acknowledgement(event):
            yield Outcome(order.label, Kind.CANCELLED, shares, **cause)
        elif kind == "rejected":
            yield Outcome(order.label, Kind.REJECTED, **cause)
        elif kind == "replaced" and not event["open_shares"]:
            continue
        elif kind in ("accepted", "replaced", "repriced") and price not in (0, order.rank):
            order.rank, shown = price, parse_price(event["displayed_price"] or "0")
            yield Outcome(order.label, Kind.RANKS, None, price, shown, **cause)


def _agrees(key: str, expected: Decimal, stated: Decimal) -> bool:
    return abs(expected - stated) <= _ROUNDING.get(key, 0)


def _number(key: str, value: Decimal) -> str:
    whole, _, fraction = f"{value:,f}".partition(".")
    return f"{whole}.{fraction.rstrip('0').ljust(2 if 'price' in key else 0, '0')}".rstrip(".")


def _beliefs(keys: list[str], values: Mapping[str, Decimal]) -> str:
    return ", ".join(f"{_BELIEFS[key]} {_number(key, values[key])}" for key in keys)


def _shown(value: object) -> str:
    return "none" if value in (None, "") else str(value)
