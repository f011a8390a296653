"""The ways in which an attempt ends before its last step."""

from psxsim.certification.reports.model import Failure
from psxsim.text import printable


class Failed(Exception):
    """The client did wrong. With no `remedy`, it is the fault that the case aims at and names."""

    def __init__(
        self,
        message: str,
        expected: str = "",
        received: str = "",
        remedy: str = "",
        clause: str = "",
    ) -> None:
        super().__init__(message)
        self.failure = Failure(*map(printable, (message, expected, received, remedy, clause)))


class Unresponsive(Failed):
    """The client is not taking part at all, so the next case is likely to end the same way."""


class Skipped(Exception):
    """The tester passes over this case."""


class Quit(Exception):
    """The run ends here. The message says why."""
