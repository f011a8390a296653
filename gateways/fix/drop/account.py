"""A drop port. It hears of each order's events just after the order's own port has."""

from typing import Any

from exchange.messages.broken_fill import BrokenFill
from exchange.messages.order_events import OrderEvent
from exchange.sequencer import Sequencer
from gateways.fix.drop import copies
from gateways.fix.drop.derived_reports import DerivedReports
from gateways.fix.orders.account import FixAccount
from gateways.fix.orders.chain import unpack_chain
from gateways.fix.orders.reports import Reports
from gateways.fix.session_account import SessionAccount
from gateways.ports.specs import PortFact


class DropAccount(SessionAccount):
    """It copies a FIX port's own reports, and derives them for any other protocol's orders."""

    def __init__(self, fact: PortFact, sequencer: Sequencer) -> None:
        super().__init__(fact, sequencer)
        self.derived = DerivedReports(
            sequencer, Reports(self.session.begin_string, False, self.venue)
        )
        self._firms: set[str] = set()
        self.redefine(fact)
        sequencer.observers.append(self)

    def redefine(self, fact: PortFact) -> None:
        super().redefine(fact)
        spec = fact.spec
        self._firms = set() if fact.retired else {spec.mpid, *spec.firms}
        self.derived.reports = Reports(self.session.begin_string, spec.custom_tags, self.venue)
        self.derived.live.clear()  # They may be another firm's now, or in another version.

    def _state(self) -> dict[str, Any]:
        live = [chain.pack() for chain in self.derived.live.values()]
        return super()._state() | {"live": live, "events": self.derived.count}

    def _set_state(self, state: dict[str, Any]) -> None:
        super()._set_state(state)
        self.derived.live = {chain.order_id: chain for chain in map(unpack_chain, state["live"])}
        self.derived.count = state["events"]

    def observe(self, event: OrderEvent) -> None:
        if event.order.firm in self._firms:
            port = event.order.port.name
            reports = self._told_by(port, event.order.firm)
            self._send(port, self.derived.report(event) if reports is None else reports)

    def observe_break(self, fill: BrokenFill) -> None:
        if fill.mpid in self._firms:
            reports = self._told_by(fill.port, fill.mpid)
            self._send(fill.port, self.derived.report_break(fill) if reports is None else reports)

    def _told_by(self, port: str, mpid: str) -> list[bytes] | None:
        """Copies of what a FIX port has just sent, which keep its ids. None for any other port."""
        owner = self.sequencer.sources.get(port)
        if not isinstance(owner, FixAccount):
            return None
        return [copies.convert(report, self.derived.reports.echo, mpid) for report in owner.told]

    def _send(self, port: str, reports: list[bytes]) -> None:
        mark = b"797=Y\x01" if self.derived.reports.echo.is_44 else b""
        for report in reports:
            if self.fact.spec.copies == "everything" or copies.is_execution(report):
                self.session.send(b"8", report + mark, b"57=%b\x01" % port.encode())
