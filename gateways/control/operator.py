"""What the control API needs of whoever runs the venue."""

from typing import Protocol

from gateways.turns import Turns


class Operator(Protocol):
    """Each call returns once its effects are journaled and queued to the clients."""

    turns: Turns

    def advance(self, by_ns: int) -> None:
        """Move the manual clock, rolling the day as often as that takes."""

    def roll(self) -> None:
        """End the day, and begin the next."""

    def reset(self) -> None:
        """Roll the day, and restore the venue file's market and clock."""

    def reset_market(self, symbol: str, mpid: str) -> None:
        """Restore them within the day: for one symbol, one MPID, or with both empty, for all."""
