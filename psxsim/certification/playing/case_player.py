"""One attempt at one case: the client sends the orders, and the house plays the other side."""

from collections.abc import Iterator
from datetime import UTC, timedelta
from decimal import Decimal
from typing import Any

import msgspec
from msgspec.structs import replace

from exchange.orders.terms import TimeInForce
from exchange.securities.prices import parse_price
from psxsim.certification.endings import Failed
from psxsim.certification.operators.operator import Instruction, Operator
from psxsim.certification.playing import requests
from psxsim.certification.playing.monitor import ClientMonitor
from psxsim.certification.playing.sentences import describe
from psxsim.certification.reports.model import Attempt, Basis, Check, Source
from psxsim.certification.venue.client_session import ClientSession
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.reports import UNNAMED_VENUE
from psxsim.records.transcript import Line
from psxsim.scenario.playing.outcomes import Kind, Mismatch, Outcome, to_units
from psxsim.scenario.playing.player import ScriptPlayer
from psxsim.scenario.playing.ports import ScriptOrder
from psxsim.text import printable

HOUSE = "HOUSE"
_KINDS = {"executed": Kind.FILLS, "routed": Kind.FILLS, "broken": Kind.BROKEN}
_PRICED_EVENTS = ("accepted", "replaced", "repriced")


class CasePlayer(ScriptPlayer):
    """Plays a case's script, but has the client under test send its orders.

    Outcomes come from the venue's own record here, since the wire may be made to lose them.
    """

    def __init__(
        self,
        session: ClientSession,
        operator: Operator,
        attempt: Attempt,
        timeout_seconds: float,
        heartbeat_seconds: int,
    ) -> None:
        super().__init__(session.venue, session.symbol, {})
        session.attempts += 1
        session.tap.begin(attempt.transcript)
        self.session, self.tap, self.operator = session, session.tap, operator
        self.monitor = ClientMonitor(session, operator, timeout_seconds)
        self.heartbeat_seconds = heartbeat_seconds
        self.checks = attempt.checks
        self.opening_position = Decimal(0)

    def observed(self, what: str, expected: str, received: str) -> None:
        self.checks.append(Check(what, expected, printable(received), Basis.OBSERVED, True))

    async def tell(self, instruction: Instruction, sentence: str) -> None:
        self.tap.note(Source.NOTE, "Instruction", sentence)
        await self.operator.tell(instruction, sentence)

    async def enter(self, label: str, terms: Order, port: str) -> list[Outcome]:
        terms = replace(terms, symbol=self.symbol)
        order = self.orders[label] = ScriptOrder(terms, price=terms.price, label=label, port=port)
        if port != HOUSE:
            return await self.request(Request.ENTER, label, terms)
        if terms.offset or terms.discretion or terms.sweep or terms.route:
            raise Mismatch("a house order has no offset, discretion, sweep or route")
        body = {
            "symbol": self.symbol,
            "side": terms.side,
            "shares": terms.shares,
            "price": terms.price or None,
            "type": terms.type,
            "time_in_force": terms.time_in_force,
            "peg": terms.peg,
            "min_qty": terms.minimum,
            "max_floor": terms.showing,
        }
        order.number = (await self.control.post("/v1/orders", body))["order"]
        return await self.collect()

    async def request(self, request: Request, label: str, terms: Order) -> list[Outcome]:
        order, session = self.orders[label], self.session
        if order.port == HOUSE:
            if request is not Request.CANCEL:
                raise Mismatch("a house order can only be cancelled")
            return await self.post("/v1/cancellations", {"order": order.number})
        received, sentence = session.account.received, describe(request, label, terms)
        line = await self._obtain(request, label, terms, sentence)
        client_id = requests.check(session, line, request, terms, order.client_id)
        sent = line.decoded.name
        self.observed(f"The request for {label}", sentence, f"{sent} {client_id}".strip())
        if not await self.monitor.until(lambda: session.account.received > received):
            why = self.tap.warning.cause if self.tap.warning else ""
            raise Failed(f"The venue could not act on the {sent}. {why}".strip())
        if request is Request.ENTER:
            order.client_id, order.number = client_id, session.account.find(client_id)
        events = await order.new_events(self.control)
        is_done = request is Request.ENTER or any(map(_is_acknowledgement, events))
        if is_done and request is not Request.CANCEL:
            order.client_id, order.terms = client_id or order.client_id, terms
            order.price = order.price if terms.price is None else terms.price
        seen = [*_outcomes(order, events), *([] if is_done else [Outcome(label, Kind.REFUSED)])]
        return seen + await self.collect()

    async def collect(self) -> list[Outcome]:
        ours = [order for order in self.orders.values() if order.port != HOUSE]
        lives = [(order, await order.new_events(self.control)) for order in ours]
        return [outcome for order, events in lives for outcome in _outcomes(order, events)]

    async def _obtain(self, request: Request, label: str, terms: Order, sentence: str) -> Line:
        """Instructs the operator, and waits for the client's message."""
        if terms.time_in_force is TimeInForce.TIMED and self.session.dialect.is_fix:
            end = (await self.control.now()).astimezone(UTC) + timedelta(seconds=terms.seconds)
            terms = replace(terms, expire_time=f"{end:%Y%m%d-%H:%M:%S}")
            sentence += f" By the venue's clock, ExpireTime is {terms.expire_time} UTC."
        instruction = {"type": request, "order": self.name_of(label), **msgspec.to_builtins(terms)}
        self.monitor.check_idle()
        if request in (Request.CANCEL, Request.REDUCE, Request.MODIFY):
            self.monitor.forget_changes()
        await self.tell(instruction, sentence)
        seconds = self.operator.patience_seconds
        if not await self.monitor.until(lambda: self.monitor.requests, seconds):
            name = self.session.dialect.message_name(request)
            raise Failed(f"The client sent no {name} in {seconds:g} s.", name, "nothing")
        return self.monitor.requests.popleft()

    def name_of(self, label: str) -> str:
        """What the driver protocol calls the order."""
        return f"{label}-{self.session.attempts}"


def _is_acknowledgement(event: dict[str, Any]) -> bool:
    is_cancel = event["type"] == "canceled" and event["cause"] == "user"
    return is_cancel or event["type"] in ("replaced", "modified")


def _outcomes(order: ScriptOrder, events: list[dict[str, Any]]) -> Iterator[Outcome]:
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
        elif kind in _PRICED_EVENTS and price not in (0, to_units(order.price)):
            order.price = Decimal(event["price"])
            shown = parse_price(event["displayed_price"] or "0")
            yield Outcome(order.label, Kind.RANKS, None, price, shown, **cause)
