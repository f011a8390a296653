"""What stands in for the venue's facts when there is only a file: whatever the wire shows."""

import re
from collections.abc import Callable
from datetime import datetime
from zoneinfo import ZoneInfo

from exchange.orders.causes import Cause
from gateways.protocols import ProtocolName
from psxsim.certification.observation.checks import Check, failed_by
from psxsim.certification.observation.clocks import Clock
from psxsim.certification.observation.facts import Facts, Refusal
from psxsim.certification.observation.logins import LoginRecord

# A fraction of a cent from $1.00 up, or more than four decimal places.
_OFF_TICK = re.compile(r"0*[1-9]\d*\.\d\d+[1-9]0*|\d*\.\d{4,}[1-9]0*")
_FIX_REASONS = {
    "1": (Check.VALID_ORDERS, "unknown symbol"),
    "2": (None, "exchange closed"),
    "3": (Check.RISK_LIMITS, "order exceeds limit"),
    "4": (None, "too late to enter"),
    "11": (Check.VALID_ORDERS, "unsupported order characteristic"),
    "13": (Check.VALID_ORDERS, "incorrect quantity"),
}
_MAX_CAUSES_SHOWN = 4


class WireFacts(Facts):
    """Of one connection in a file. `on_unexplained` hears of each reject that cannot be judged."""

    is_live = False

    def __init__(
        self, record: LoginRecord, clock: Clock, on_unexplained: Callable[[], None]
    ) -> None:
        self.protocol, self.login = ProtocolName(record.protocol), record.login
        self._record = record
        self._clock = clock
        self._on_unexplained = on_unexplained

    def session(self, name: str) -> str:
        moment = datetime.fromtimestamp(self._clock.epoch_seconds(), ZoneInfo("America/New_York"))
        return name or moment.date().isoformat()

    def has_order(self, client_id: str) -> bool:
        entry = self._record.ids.get(client_id)
        if entry is None or not entry.answer:
            return False
        return bool(entry.request) or not self.may_be_misordered

    def knows_every_order(self) -> bool:
        """FIX numbers can be reset at noon, so only SoupBinTCP shows that a day is whole."""
        is_whole = self._record.is_day_whole and not self._record.has_forgotten_ids
        return is_whole and not self.protocol.is_fix

    def firm(self) -> str:
        return ""

    def has_risk_limits(self) -> bool:
        return False

    def explain(self, refusal: Refusal) -> tuple[Check, Callable[[], str]] | None:
        """Causes share codes, so a reject is a fault only if each cause that it may have is."""
        reasons = self.protocol.declared.reasons
        causes = reasons.reject_causes().get(refusal.code or "", []) if reasons else []
        rejected = f"Rejected with reason {refusal.code!a}"
        may_be_price = refusal.code is None or Cause.OFF_TICK in causes
        if may_be_price and _OFF_TICK.fullmatch(refusal.price):
            return Check.ON_TICK, lambda: f"Refused, and {refusal.price} is not in whole ticks."
        if refusal.code is None:
            return None
        possible = {failed_by(cause) for cause in causes}
        meaning = " or ".join(causes[:_MAX_CAUSES_SHOWN])
        if not causes and refusal.fix_reason in _FIX_REASONS:
            only, meaning = _FIX_REASONS[refusal.fix_reason]
            possible = {only}
        if possible == {Check.ON_TICK, Check.VALID_ORDERS}:
            possible = {Check.VALID_ORDERS}
        if len(possible) != 1:
            self._on_unexplained()
            return None
        check = possible.pop()
        return None if check is None else (check, lambda: f"{rejected}, which means {meaning}.")
