"""The ways in which an attempt ends before its last step."""

from typing import NamedTuple

from psxsim.certification.reports.model import Failure
from psxsim.text import printable


class Diagnosis(NamedTuple):
    """A bug that would explain a failure, and how to mend it."""

    cause: str
    remedy: str


class Failed(Exception):
    """The client did wrong. The message says only what was seen, until `explain` adds a cause."""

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

    def explain(self, diagnosis: Diagnosis | None) -> "Failed":
        if diagnosis is not None and diagnosis.cause:
            self.failure.message += printable(f" Likely cause: {diagnosis.cause}")
            self.failure.remedy = printable(diagnosis.remedy)
        return self


class Unmet(Failed):
    """The client did not do the very thing that the case looks for, so the case names the cause."""


class Unexplained(Failed):
    """Many bugs look like this. The case's is named only if the client passes a plain case."""


class NotSent(Failed):
    """The client would not, or did not, send what it was told to."""


class Unresponsive(Failed):
    """The client is not taking part at all, so the next case is likely to end the same way."""


class LoginFailed(Unresponsive):
    """The adapter is alive, but its client has not logged in."""


class Skipped(Exception):
    """The tester passes over this case."""


class Quit(Exception):
    """The run ends here. The message says why."""
