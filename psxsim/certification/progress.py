"""A run so far, as its venue's console shows it."""

from pathlib import Path

from msgspec import structs

from gateways.console.certification import CaseProgress, Progress
from psxsim.certification.operators.guided import Tester
from psxsim.certification.reports import writers
from psxsim.certification.reports.model import Attempt, CaseResult, Report, Source, Verdict


class RunInConsole:
    """The console's `Certification`. `tester` is None if an adapter works the client."""

    def __init__(self, report: Report, folder: Path | None, tester: Tester | None) -> None:
        self.playing: tuple[str, Attempt] | None = None  # With the name of its case.
        self.has_ended = False
        self._report = report
        self._folder = folder
        self._tester = tester

    def progress(self) -> Progress:
        report = self._report
        transcript = self.playing[1].transcript if self.playing else []
        steps = (line.name for line in reversed(transcript) if line.source is Source.STEP)
        stopped = report.stopped and f", and stopped early: {report.stopped}"
        return Progress(
            f"{report.protocol}, {report.mode}",
            next(steps, ""),
            [self._case(case) for case in report.cases],
            None if self._tester is None else list(self._tester.dialogue),
            f"{report.result}{stopped}" if self.has_ended else "",
            "" if self._folder is None else str(self._folder.resolve() / "report.html"),
        )

    def report_html(self) -> str:
        return writers.to_html(self._report)

    def answer(self, text: str) -> None:
        assert self._tester is not None
        self._tester.type_line(text)

    def _case(self, case: CaseResult) -> CaseProgress:
        heading = (case.name, case.title, case.mandatory)
        if self.playing and case.name == self.playing[0]:
            return CaseProgress(*heading, "running", "", {})
        if failure := case.failure:
            facts = {key: text for key, text in structs.asdict(failure).items() if text}
            return CaseProgress(*heading, case.verdict, facts.pop("message", ""), facts)
        note = case.attempts[-1].reason if case.verdict is Verdict.SKIPPED else ""
        return CaseProgress(*heading, case.verdict, note, {})
