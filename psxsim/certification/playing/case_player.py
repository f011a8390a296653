"""One round of one case: the client sends the orders, and the house plays the other side."""

from collections.abc import Awaitable, Callable, Iterator
from datetime import UTC, timedelta
from decimal import Decimal

import msgspec
from msgspec.structs import replace

from exchange.orders.terms import TimeInForce
from exchange.securities.prices import parse_price
from psxsim.certification.endings import Failed, NotSent
from psxsim.certification.operators.operator import Answer, Instruction, Operator
from psxsim.certification.playing import diagnosis, requests
from psxsim.certification.playing.case_order import CaseOrder, Event, Fate, Figures, SentRequest
from psxsim.certification.playing.monitor import ClientMonitor
from psxsim.certification.playing.sentences import describe
from psxsim.certification.reports.model import Attempt, Basis, Check, Source
from psxsim.certification.venue.client_session import ClientSession
from psxsim.certification.venue.tap import Connection
from psxsim.dialects.common.dialect import Family
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.reports import UNNAMED_VENUE
from psxsim.records.transcript import Line
from psxsim.scenario.playing.outcomes import Kind, Mismatch, Outcome, to_units
from psxsim.scenario.playing.player import ScriptPlayer
from psxsim.scenario.playing.ports import ScriptOrder
from psxsim.text import printable

HOUSE = "HOUSE"
CATCH_UP_SECONDS = 4.0  # For a client to take in its reports before a wrong answer counts.
_KINDS = {"executed": Kind.FILLS, "routed": Kind.FILLS, "broken": Kind.BROKEN}
_PRICED_EVENTS = ("accepted", "replaced", "repriced")


class CasePlayer(ScriptPlayer):
    """Plays a case's script, but has the client under test send its orders.

    Outcomes come from the venue's own record here, since the wire may be made to lose them.
    """

    def __init__(
        self, session: ClientSession, operator: Operator, attempt: Attempt, timeout_seconds: float
    ) -> None:
        super().__init__(session.venue, session.plan.symbol, {})
        session.rounds += 1
        session.tap.begin(attempt.transcript)
        self.session, self.tap, self.operator = session, session.tap, operator
        self.monitor = ClientMonitor(session, operator, timeout_seconds)
        self.checks = attempt.checks
        self.catch_up_seconds = min(CATCH_UP_SECONDS, timeout_seconds)
        self.client_orders: list[CaseOrder] = []
        self.opening_positions: dict[str, Decimal] = {}
        self.opening_copies: Figures = {}  # What the client's drop copy said as the case began.
        # Its firm's fills on other ports. Sales are negative.
        self.shares_elsewhere: list[int] = []
        self.orders_per_second = 0  # The throttle that the client has been given, if any.
        self.burst_orders = 0
        self.is_second_round = False
        self.has_had_faults = False  # One may have kept a report from the client.
        self.before_change: Callable[[CasePlayer, CaseOrder], Awaitable[None]] | None = None
        self.passes_over_late_changes = False  # A change to an order that has ended is not asked.
        self._outcomes: list[Outcome] = []  # That no step has taken yet.

    @property
    def connection(self) -> Connection:
        """The one that the case is about, even if the client has already made another by itself."""
        connection = self.session.connection or self.tap.current
        assert connection is not None, "every case begins with a login"
        return connection

    @property
    def is_holding(self) -> bool:
        """Whether what the client sends is being kept from the venue."""
        return self.connection.is_open and self.connection.link.withheld is not None

    def client_order(self, label: str) -> CaseOrder:
        order = self.orders[label]
        assert isinstance(order, CaseOrder), "the script names only the client's orders here"
        return order

    def name_of(self, label: str) -> str:
        """What the driver protocol calls the order."""
        return f"{label}-{self.session.rounds}"

    def truth(self, order: CaseOrder) -> Figures:
        return order.figures(is_told_of_reprices=self.session.dialect.family is Family.OUCH)

    def observed(self, what: str, expected: str, received: str) -> None:
        self.checks.append(Check(what, expected, printable(received), Basis.OBSERVED, True))

    async def tell(self, instruction: Instruction, sentence: str) -> Answer:
        self.tap.note(Source.NOTE, "Instruction", sentence)
        return await self.operator.tell(instruction, sentence)

    async def enter(
        self, label: str, terms: Order, port: str, is_bystander: bool = False
    ) -> list[Outcome]:
        terms = replace(terms, symbol=self.symbol)
        if port == HOUSE:
            self.orders[label] = ScriptOrder(terms, label=label, port=port)
            self.orders[label].number = await self.enter_for_house(terms)
            return await self.collect()
        order = CaseOrder(terms, price=terms.price, label=label, is_bystander=is_bystander)
        self.orders[label] = order
        self.client_orders.append(order)
        return await self.request(Request.ENTER, label, terms)

    async def enter_for_house(self, terms: Order, mpid: str = "") -> int:
        """Gives the order's number."""
        if terms.offset or terms.discretion or terms.sweep or terms.route:
            raise Mismatch("a house order has no offset, discretion, sweep or route")
        body = {
            "symbol": terms.symbol or self.symbol,
            "side": terms.side,
            "shares": terms.shares,
            "price": terms.price or None,
            "type": terms.type,
            "time_in_force": terms.time_in_force,
            "peg": terms.peg,
            "min_qty": terms.minimum,
            "max_floor": terms.showing,
        }
        answer = await self.control.post("/v1/orders", body | ({"mpid": mpid} if mpid else {}))
        return int(answer["order"])

    async def request(self, request: Request, label: str, terms: Order) -> list[Outcome]:
        if self.orders[label].port == HOUSE:
            if request is not Request.CANCEL:
                raise Mismatch("a house order can only be cancelled")
            return await self.post("/v1/cancellations", {"order": self.orders[label].number})
        order, session = self.client_order(label), self.session
        if request is not Request.ENTER:
            if self.passes_over_late_changes and not order.shares_open:
                return []
            if self.before_change is not None:
                await self.before_change(self, order)
        received, sentence = session.account.received, describe(request, label, terms, order.terms)
        line = await self._obtain(request, label, terms, sentence)
        client_id = requests.check(session, line, request, terms, order)
        self.observed(f"The request for {label}", sentence, f"{line.decoded.name} {client_id}")
        order.undone = SentRequest(request, terms, client_id, line)
        if self.is_holding:
            return []
        await self.await_venue(received, line)
        return await self.conclude([order])

    async def await_venue(self, received: int, line: Line) -> None:
        """Until it has acted on more than `received` of the client's messages."""
        if not await self.monitor.until(lambda: self.session.account.received > received):
            cause, remedy = self.tap.last_warning()
            message = f"The venue could not act on the {line.decoded.name}. {cause}".strip()
            raise Failed(message, remedy=remedy)

    async def conclude(self, orders: list[CaseOrder]) -> list[Outcome]:
        """The venue has acted on these orders' requests, so any that is undone was refused."""
        for order in orders:
            await self._follow(order)
            if order.undone is not None:
                order.undone.fate = Fate.REFUSED
                self._outcomes += [] if order.is_bystander else [Outcome(order.label, Kind.REFUSED)]
        return await self.collect()

    async def break_trade(self, match: int, body: object) -> list[Outcome]:
        """Only a break can reach an order that has ended, which `collect` passes over."""
        outcomes = await super().break_trade(match, body)
        for order in self.client_orders:
            if any(fill.get("match") == match for fill in order.fills()):
                await self._follow(order)
        return outcomes + await self.collect()

    async def collect(self) -> list[Outcome]:
        for order in self.client_orders:
            if not order.has_ended:
                await self._follow(order)
        outcomes, self._outcomes = self._outcomes, []
        return outcomes

    async def follow_lost_requests(self) -> None:
        """A client may send one again at any time."""
        for order in self.client_orders:
            if order.undone is not None and order.undone.fate is Fate.LOST:
                await self._follow(order)

    async def instruct(self, request: Request, label: str, terms: Order, sentence: str) -> Answer:
        if terms.time_in_force is TimeInForce.TIMED and self.session.dialect.is_fix:
            end = (await self.control.now()).astimezone(UTC) + timedelta(seconds=terms.seconds)
            terms = replace(terms, expire_time=f"{end:%Y%m%d-%H:%M:%S}")
            sentence += f" By the venue's clock, ExpireTime is {terms.expire_time} UTC."
        instruction = {"type": request, "order": self.name_of(label), **msgspec.to_builtins(terms)}
        return await self.tell(instruction, sentence)

    async def next_request(self, request: Request) -> Line:
        seconds = self.operator.patience_seconds
        if not await self.monitor.until(lambda: self.monitor.requests, seconds):
            dialect = self.session.dialect
            name = dialect.message_name(request)
            for line in self.monitor.repeats:  # An order just like an earlier one, under its token.
                if line.decoded.name.startswith(name) and requests.new_id(dialect, line):
                    return line
            raise NotSent(f"The client sent no {name} in {seconds:g} s.", name, "nothing")
        return self.monitor.requests.popleft()

    async def _obtain(self, request: Request, label: str, terms: Order, sentence: str) -> Line:
        """Instructs the operator, and waits for the client's message."""
        self.monitor.check_idle()
        self.monitor.repeats.clear()
        if request in (Request.CANCEL, Request.REDUCE, Request.MODIFY):
            self.monitor.await_change(self.orders[label].client_id)
        try:
            if (await self.instruct(request, label, terms, sentence)).get("blocked"):
                remedy = (
                    "Block only what is past a limit. A profile's max_shares states a fixed one."
                )
                raise Failed("The client's own limits blocked it.", "it is sent", "blocked", remedy)
            return await self.next_request(request)
        except NotSent as failed:
            raise failed.explain(diagnosis.of_unsent_change(self.client_order(label))) from None

    async def _follow(self, order: CaseOrder) -> None:
        """Take in what the venue has recorded of the order since the last look."""
        request = order.undone
        if request is not None and request.kind is Request.ENTER:
            order.client_id = request.client_id
            order.number = self.session.account.find(request.client_id)
        latest = self.session.latest_record(order.number)
        if latest == order.latest_record:  # Far quicker to tell than to ask the API for its life.
            return
        order.latest_record = latest
        events = await order.new_events(self.control)
        order.life += [event for event in events if event["type"] != "ignored"]  # A repeat.
        is_entry = request is not None and request.kind is Request.ENTER
        if request is not None and any(is_entry or _is_acknowledgement(e) for e in events):
            order.undone = None
            if request.kind is not Request.CANCEL:
                order.client_id, order.terms = request.client_id or order.client_id, request.terms
            # Only a new order or a replace is priced afresh, and on FIX a reduction is a replace.
            is_new = is_entry or any(event["type"] == "replaced" for event in events)
            if is_new and request.terms.price is not None:
                order.price = request.terms.price
        outcomes = list(_outcomes(order, events))
        self._outcomes += [] if order.is_bystander else outcomes


def _is_acknowledgement(event: Event) -> bool:
    is_cancel = event["type"] == "canceled" and event["cause"] == "user"
    return is_cancel or event["type"] in ("replaced", "modified")


def _outcomes(order: ScriptOrder, events: list[Event]) -> Iterator[Outcome]:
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
