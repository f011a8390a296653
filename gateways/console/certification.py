"""What a certification run on this venue offers to the page."""

from typing import Protocol

from msgspec import Struct


class CaseProgress(Struct):
    """One case of a certification run."""

    name: str
    title: str
    mandatory: bool
    verdict: str  # As in the report, or "running".
    note: str  # Why it failed or was skipped.
    failure: dict[str, str]  # The step, what was expected and received, the clause and the remedy.


class Progress(Struct):
    """Of a certification run."""

    heading: str
    step: str  # Of the case being played.
    cases: list[CaseProgress]
    dialogue: list[str] | None  # In a guided run, what the tester has last been told and asked.
    result: str  # Empty until the run has ended.
    report_path: str


class Certification(Protocol):
    """A run, which the console can follow, and in a guided run answer."""

    def progress(self) -> Progress: ...

    def report_html(self) -> str: ...

    def answer(self, text: str) -> None:
        """As if the tester had typed this line."""
