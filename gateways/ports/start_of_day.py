"""When a port tells its client that the day has started."""

from typing import Final

from exchange.messages.public_events import Phase
from exchange.view import VenueView

# By edition. PSX's Start of Day also says that orders are now accepted.
_DUE_AT: Final = {"2016": Phase.START_OF_DAY, "2026": Phase.SYSTEM_OPEN}


class StartOfDay:
    """Whether a port still owes its Start of Day, which must come before its other messages."""

    def __init__(self, venue: VenueView) -> None:
        self._due_at = _DUE_AT[venue.rulebook.edition]
        # A reset that leaves system hours in force forgets that their phase began.
        has_opened = venue.system_hours or Phase.SYSTEM_OPEN in venue.phases
        self.is_owed = self._due_at is Phase.SYSTEM_OPEN and not has_opened

    def falls_due(self, phase: Phase) -> bool:
        """Follow the day into this phase. True if it is to be sent now."""
        if phase is Phase.START_OF_DAY:  # Again, after a reset.
            self.is_owed = True
        return phase is self._due_at and self.settle()

    def settle(self) -> bool:
        """True if it was owed. The caller must then send it."""
        was_owed, self.is_owed = self.is_owed, False
        return was_owed

    def save(self) -> dict[str, bool]:
        """Keys for its account's stored state."""
        return {"owes_start": True} if self.is_owed else {}

    def load(self, state: dict[str, object]) -> None:
        self.is_owed = "owes_start" in state
