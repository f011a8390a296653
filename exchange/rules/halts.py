"""Rule 3100(a)(4) and trading halts: whether one symbol may trade (readings R33, F26)."""

from typing import Final

from exchange.day.calendar import SECOND_NS
from exchange.messages.commands import SetStatus, Status
from exchange.rules.rulebook import Rulebook

TEN_MINUTES_NS: Final = 600 * SECOND_NS


class Halt:
    """The listing market's word on a symbol. PSX never declares a pause itself."""

    def __init__(self) -> None:
        self.status = Status.TRADING
        self.reason = ""
        self.began_ns = 0
        self.under_plan = False
        self.reopened = False  # By the listing market; we may still be waiting for bands.

    def follow(self, command: SetStatus, now_ns: int, has_bands: bool) -> None:
        """`resume_if_ready` must follow."""
        self.reopened = command.status is Status.TRADING
        if self.reopened:
            return
        # A quotation-only period is the end of the halt or pause before it.
        if command.status is not self.status and command.status is not Status.QUOTATION_ONLY:
            self.began_ns = now_ns
            self.under_plan = command.status is Status.PAUSED and has_bands
        self.reason = command.reason or self._usual_reason(command.status)
        self.status = command.status

    def _usual_reason(self, status: Status) -> str:
        """ITCH's code for going from the present status to this one."""
        if status is Status.PAUSED:
            return "LUDP" if self.under_plan else "T5"
        if status is not Status.QUOTATION_ONLY:
            return ""
        if self.status is Status.QUOTATION_ONLY:
            return self.reason
        return "T7" if self.status is Status.PAUSED else "T3"

    def resume_if_ready(self, lacks_bands: bool) -> None:
        if self.reopened and not (self.under_plan and lacks_bands):
            self.status = Status.TRADING
            self.reason = ""
            self.under_plan = self.reopened = False

    def bars_resuming(self, now_ns: int, rulebook: Rulebook) -> str:
        """(a)(4): why the Exchange may not resume by itself; empty if it may."""
        if self.status is Status.QUOTATION_ONLY:
            return "only the listing market ends a quotation-only period"
        if self.status is not Status.PAUSED:
            return "it is not paused"
        if not rulebook.may_resume_alone:
            return f"under the rules of {rulebook.edition}, only the listing market ends a pause"
        if self.under_plan:
            return "it had price bands, so its pause is the Plan's to end"
        if now_ns - self.began_ns < TEN_MINUTES_NS:
            return "ten minutes have not passed since its pause began"
        return ""
