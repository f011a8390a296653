"""A run so far, as its venue's console shows it."""

from gateways.console.state import CaseProgress, Progress
from psxsim.certification.reports.model import CaseResult, Line, Report, Source, Verdict


def progress(report: Report, playing: str, transcript: list[Line]) -> Progress:
    """`playing` names the case whose transcript that is."""
    steps = (line.name for line in reversed(transcript) if line.source is Source.STEP)
    cases = [
        CaseProgress(case.name, case.title, case.mandatory, "running", "")
        if case.name == playing
        else CaseProgress(case.name, case.title, case.mandatory, case.verdict, _note(case))
        for case in report.cases
    ]
    return Progress(f"{report.protocol}, {report.mode}", next(steps, ""), cases)


def _note(case: CaseResult) -> str:
    if case.failure:
        return case.failure.message
    return case.attempts[-1].reason if case.verdict is Verdict.SKIPPED else ""
