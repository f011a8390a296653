"""Risk controls: each port's limits, and the kill switches. None of them ever stops a cancel."""

from collections import deque

from exchange.day.calendar import SECOND_NS
from exchange.market.side_view import SideView
from exchange.messages.commands import SetKillSwitch
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.ports import Limits
from exchange.orders.terms import Terms
from exchange.rules.admission import risk


class RiskControls:
    """One for the whole venue, which every core asks before it takes an order."""

    def __init__(self) -> None:
        self.limits: dict[str, Limits] = {}  # Only for the ports that have any.
        self.switches: list[SetKillSwitch] = []  # Those that are on.
        self.recent: dict[str, deque[int]] = {}  # The real times of a port's last second's orders.

    def is_idle(self) -> bool:
        return not self.limits and not self.switches

    def for_trial(self, port: str) -> "RiskControls":
        """A copy that answers for this port, without counting toward its rate limit."""
        copy = RiskControls()
        copy.limits, copy.switches = self.limits, self.switches
        if port in self.recent:
            copy.recent[port] = self.recent[port].copy()
        return copy

    def set_limits(self, port: str, limits: Limits | None) -> None:
        if limits is None:
            self.limits.pop(port, None)
        else:
            self.limits[port] = limits

    def set_switch(self, command: SetKillSwitch) -> None:
        """The operator's word ends a firm's own switch too, but not the other way round."""
        self.switches = [switch for switch in self.switches if not _replaces(command, switch)]
        if command.on:
            self.switches.append(command)

    def check(self, order: Order, terms: Terms, view: SideView, real_ns: int) -> Cause | None:
        """Why the order may not take on these terms. If it may, it counts toward the rate limit."""
        port = order.port.name
        for switch in self.switches:
            if _covers(switch, port, order.firm):
                return Cause.DISABLED
        limits = self.limits.get(port)
        if limits is None:
            return None
        cause = risk.check(limits, terms, view)
        if cause is None and limits.orders_per_second:
            recent = self.recent.setdefault(port, deque())
            while recent and not 0 <= real_ns - recent[0] < SECOND_NS:
                recent.popleft()
            if len(recent) >= limits.orders_per_second:
                return Cause.MESSAGE_RATE
            recent.append(real_ns)
        return cause


def _covers(switch: SetKillSwitch, port: str, mpid: str) -> bool:
    return switch.port in ("", port) and switch.mpid in ("", mpid)


def _replaces(command: SetKillSwitch, switch: SetKillSwitch) -> bool:
    if switch.by_firm and not command.by_firm:
        return _covers(command, switch.port, switch.mpid)
    is_same = (switch.port, switch.mpid) == (command.port, command.mpid)
    return is_same and switch.by_firm == command.by_firm
