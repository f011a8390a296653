"""A scenario's port: it sends requests in its dialect, and turns the reports into outcomes."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from msgspec.structs import replace

from exchange.day import calendar
from exchange.orders.causes import Cause
from exchange.orders.terms import Side, TimeInForce
from exchange.securities.prices import parse_price
from gateways.fix.codec.timestamps import format_timestamp
from psxsim.dialects.common.dialect import Dialect, Family
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.reports import Report, ReportKind
from psxsim.dialects.common.sessions import Session
from psxsim.dialects.common.tracking import OrderState, OrderTracker
from psxsim.scenario.playing.control import AsyncApi
from psxsim.scenario.playing.outcomes import Kind, Outcome, WireFault, to_units

_EVENTS_WITH_REPORTS = ("accepted", "executed", "routed", "canceled")
_MAY_KEEP_THE_PRICE = (Cause.MARKET_OPENED, Cause.ROUTED_AGAIN, Cause.ROUTING_ENDED)


@dataclass(eq=False)
class ScriptOrder(OrderState):
    """An order, with the names that its script gives to it and to its port."""

    label: str = ""
    port: str = ""
    events_read: int = 0

    async def new_events(self, control: AsyncApi) -> list[dict[str, Any]]:
        """What the venue has recorded of the order since the last call."""
        events = await control.events(self.number) if self.number else []
        read, self.events_read = self.events_read, len(events)
        return events[read:]


class ScriptPort(OrderTracker[ScriptOrder]):
    """One logged-in port. What its wire does not say of a price, it asks the control API."""

    def __init__(self, name: str, dialect: Dialect, session: Session, control: AsyncApi) -> None:
        super().__init__(dialect)
        self.name = name
        self.session = session
        self._control = control
        self._sent = 0
        self._live: dict[str, ScriptOrder] = {}  # By label.
        self._cancel_id = ""  # What the answer to this step's cancel will carry.
        self._just_broken: ScriptOrder | None = None
        # OUCH says nothing of a change that came too late or that ended the order, so in its
        # family a refusal counts only if the order is still open when the step ends.
        self._refusals: list[Outcome] = []
        # An acceptance gives the slid price before the fills, but it holds only for what rests.
        self._slides: dict[str, Outcome] = {}
        self._fill_prices: dict[str, int] = {}  # Of each order's last fill in this step.

    async def send(self, request: Request, order: ScriptOrder, terms: Order) -> None:
        if terms.time_in_force is TimeInForce.TIMED:
            end_ns = calendar.to_ns(await self._control.now()) + terms.seconds * calendar.SECOND_NS
            terms = replace(terms, expire_time=format_timestamp(end_ns).decode())
        client_id, message = self.encode(request, order, terms)
        if request is Request.ENTER:
            self._live[order.label] = order
        elif self.dialect.message_name(request) == self.dialect.message_name(Request.CANCEL):
            self._cancel_id = client_id
        self._sent += 1
        self.session.send(message)

    async def collect(self, symbol: str) -> list[Outcome]:
        """Waits until the venue has acted on all that was sent, and reads what it has reported.

        An earlier run's order may yet expire, so only the orders in `symbol` have outcomes.
        """
        live = {k: order for k, order in self._live.items() if order.terms.symbol == symbol}
        routed_at = {k: to_units(order.price) for k, order in live.items() if order.terms.route}
        seen: list[Outcome] = []
        for message in await self.session.drain(self._next_outbound):
            seen += await self._read(message, symbol)
        still_open = {label for label, order in live.items() if order.open_shares}
        held = (*self._refusals, *self._slides.values())
        seen += [outcome for outcome in held if outcome.order in still_open]
        self._live = {k: order for k, order in live.items() if k in still_open or not order.number}
        self._refusals, self._slides, self._fill_prices, self._cancel_id = [], {}, {}, ""

        if not self.dialect.reports_reprices:
            for order in live.values():
                seen = await self._with_reprices(order, seen)
        elif self.dialect.family is Family.OUCH:
            # An order that leaves to route again has a new priority, but need not have moved.
            seen = [
                each
                for each, following in zip_longest(seen, seen[1:])
                if not (each.kind is Kind.RANKS and each.price == routed_at.get(each.order))
                or not (following and following.venue)
            ]
        return seen

    async def _next_outbound(self) -> int:
        state = await self._control.get(f"/v1/ports/{self.name}", received=self._sent)
        if state["received"] < self._sent:
            raise WireFault("the venue has not acted on the message")
        return int(state["next_outbound"])

    async def _read(self, message: bytes, symbol: str) -> list[Outcome]:
        if (report := self.dialect.read(message)) is None:
            return []
        order = self.by_id.get(report.client_id)
        if order is None or report.kind is ReportKind.OTHER:
            raise WireFault(f"unexpected {self.dialect.describe(message)}")
        was_open = order.open_shares
        self.apply(report, order)
        lost_shares = was_open - order.open_shares
        if report.kind is ReportKind.EXECUTED and lost_shares != report.shares:
            raise WireFault(f"{was_open} shares were open before {self.dialect.describe(message)}")
        if order.terms.symbol != symbol:
            return []
        if report.kind in (ReportKind.ACCEPTED, ReportKind.REPLACED):
            return await self._on_acceptance(order, report)
        return list(self._on_news(order, report, lost_shares))

    async def _on_acceptance(self, order: ScriptOrder, report: Report) -> list[Outcome]:
        label = order.label
        done = Outcome(label, Kind.DONE)
        if report.shares and not order.open_shares:  # It was dead on arrival.
            return [done, Outcome(label, Kind.CANCELLED, report.shares)]
        if self.dialect.family is Family.OUCH:
            is_slid = order.price != order.terms.price or report.shows_other_price
            if is_slid is None:
                events = await self._control.events(order.number)
                last = [event for event in events if event["type"] in ("accepted", "replaced")][-1]
                is_slid = last["displayed_price"] not in (None, last["price"])
            if is_slid:
                self._slides[label] = Outcome(label, Kind.RANKS, price=to_units(order.price))
        return [done]

    def _on_news(self, order: ScriptOrder, report: Report, lost_shares: int) -> Iterator[Outcome]:
        label, kind, price = order.label, report.kind, to_units(report.price)
        if kind is ReportKind.RESTATED:  # After a bust, it only gives the order's new size.
            is_resized = lost_shares or order is self._just_broken
            kind = ReportKind.RESIZED if is_resized else ReportKind.REPRICED
        self._just_broken = order if kind is ReportKind.BROKEN else None

        if kind is ReportKind.EXECUTED:
            if not report.took_liquidity and label in self._slides:
                yield self._slides.pop(label)
            self._fill_prices[label] = price
            yield Outcome(label, Kind.FILLS, report.shares, price, venue=report.venue)
        elif kind is ReportKind.REPRICED:
            price, sign = to_units(report.working_price), 1 if order.terms.side is Side.BUY else -1
            # If it has traded beyond its new price, then the acceptance gave only the price that
            # it aimed for, and it never rested there (reading F31).
            slide = self._slides.pop(label, None)
            if slide and sign * price >= sign * self._fill_prices.get(label, price):
                yield slide
            yield Outcome(label, Kind.RANKS, price=price or None)
        elif kind is ReportKind.BROKEN:
            yield Outcome(label, Kind.BROKEN, report.shares or None, price, match=int(report.match))
        elif kind is ReportKind.REJECTED:
            yield Outcome(label, Kind.REFUSED if order.number else Kind.REJECTED)
        elif kind is ReportKind.REFUSED and self.dialect.family is Family.OUCH:
            self._refusals.append(Outcome(label, Kind.REFUSED))
        elif kind is ReportKind.REFUSED:
            yield Outcome(label, Kind.REFUSED)
        elif report.was_requested and report.client_id == self._cancel_id:
            yield Outcome(label, Kind.DONE)
        elif kind is ReportKind.CANCELED or (kind is ReportKind.RESIZED and lost_shares):
            yield Outcome(label, Kind.CANCELLED, lost_shares)
        else:
            yield Outcome(label, Kind.DONE)

    async def _with_reprices(self, order: ScriptOrder, seen: list[Outcome]) -> list[Outcome]:
        """Puts each change of the order's price in its place among what the wire reported."""
        merged = [each for each in seen if each.order != order.label]
        reported = [each for each in seen if each.order == order.label]
        for event in await order.new_events(self._control):
            if event["type"] in _EVENTS_WITH_REPORTS and reported:
                merged.append(reported.pop(0))
            elif event["type"] == "repriced" and event["price"]:
                price = parse_price(event["price"])
                if price != to_units(order.price) or event["cause"] not in _MAY_KEEP_THE_PRICE:
                    merged.append(Outcome(order.label, Kind.RANKS, price=price))
                order.price = Decimal(event["price"])
        return merged + reported
