"""A certification from its first case to its last."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from psxsim.certification.cases.case import Case
from psxsim.certification.endings import Failed, Quit, Skipped, Unresponsive
from psxsim.certification.examiner import Examiner
from psxsim.certification.operators.guided import Tester
from psxsim.certification.operators.operator import Operator
from psxsim.certification.progress import RunInConsole
from psxsim.certification.reports import writers
from psxsim.certification.reports.model import Attempt, CaseResult, Report, Verdict

MAX_UNRESPONSIVE = 3  # Attempts in a row.
_SECONDS_BETWEEN_SAVES = 5
INTERRUPTED = "it was interrupted"


@dataclass
class CertificationRun:
    """Plays the chosen cases in turn, with their retries, and keeps the report up to date."""

    examiner: Examiner
    operator: Operator
    report: Report
    folder: Path | None
    say: Callable[[str], None]
    retries: int = 0
    _unresponsive: int = 0
    _saved_at: float = 0

    def __post_init__(self) -> None:
        tester = self.operator if isinstance(self.operator, Tester) else None
        self._shown = RunInConsole(self.report, self.folder, tester)

    async def play(self, cases: Sequence[Case]) -> None:
        """The report is on disk at every moment, and says that it is partial until the end."""
        async with self.examiner.opened(self.operator):
            self.operator.begin(self.examiner.url)
            await self._play_all(cases)

    async def _play_all(self, cases: Sequence[Case]) -> None:
        results = {result.name: result for result in self.report.cases}
        self.report.stopped = INTERRUPTED
        self.examiner.console.certification = self._shown
        self._save(writers.write)
        try:
            for number, case in enumerate(cases, 1):
                if self.operator.is_person:
                    self.say(f"\n[{number}/{len(cases)}] {case.name}: {case.title}")
                await self._play_case(case, results[case.name])
            self.report.stopped = ""
        except Quit as reason:
            self.report.stopped = str(reason)
        finally:
            self._save(writers.write)
            self._shown.has_ended = True
            await self.operator.stop()
            await self.examiner.console.hand_over_report()

    async def _play_case(self, case: Case, result: CaseResult) -> None:
        retries = self.retries
        while True:
            attempt = Attempt(Verdict.NOT_RUN, reason=INTERRUPTED)
            began, self._shown.playing = time.monotonic(), (case.name, attempt)
            try:
                await self._attempt(case, attempt)
            finally:
                attempt.seconds = round(time.monotonic() - began, 3)
                result.add(attempt)
                self._shown.playing = None
                # A long report takes longer to write than a case takes to pass.
                is_urgent = attempt.verdict is not Verdict.PASSED or self.operator.is_person
                if is_urgent or time.monotonic() >= self._saved_at + _SECONDS_BETWEEN_SAVES:
                    self._save(writers.write_json)
            self._announce(result, attempt)
            if attempt.verdict is not Verdict.FAILED:
                return
            if self._unresponsive >= MAX_UNRESPONSIVE:
                raise Quit(f"the client took no proper part in {MAX_UNRESPONSIVE} attempts running")
            retries -= 1
            if retries < 0 and not await self.operator.wants_retry():
                return

    async def _attempt(self, case: Case, attempt: Attempt) -> None:
        unresponsive, self._unresponsive = self._unresponsive, 0
        try:
            await self.examiner.attempt(case, attempt)
            attempt.verdict, attempt.reason = Verdict.PASSED, ""
        except Skipped as reason:
            attempt.verdict, attempt.reason = Verdict.SKIPPED, str(reason)
        except Failed as failed:
            failed.failure.clause = failed.failure.clause or case.clause
            attempt.verdict, attempt.reason, attempt.failure = Verdict.FAILED, "", failed.failure
            if isinstance(failed, Unresponsive) or not self.examiner.has_taken_part:
                self._unresponsive = unresponsive + 1

    def _announce(self, result: CaseResult, attempt: Attempt) -> None:
        kind = " (unverified)" if result.unverified else "" if result.mandatory else " (optional)"
        kind += ", but only after it had failed" if result.is_flaky else ""
        self.say(f"{attempt.verdict.upper()} {result.name}{kind}")
        if failure := attempt.failure:
            self.say(f"  {failure.message}")
            for name in ("step", "expected", "received", "clause", "remedy"):
                if text := getattr(failure, name):
                    self.say(f"  {name:>10}  {text}")
            if failure.reproduction:
                self.say("  This case reproduces it:")
                for line in failure.reproduction.splitlines():
                    self.say(f"    {line}")

    def _save(self, write: Callable[[Report, Path], None]) -> None:
        self.report.conclude()
        if self.folder is not None:
            write(self.report, self.folder)
        self._saved_at = time.monotonic()
