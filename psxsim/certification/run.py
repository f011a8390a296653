"""A certification from its first case to its last."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from psxsim.api import ApiError
from psxsim.certification import report, session_steps
from psxsim.certification.case_steps import POSITION
from psxsim.certification.cases import Case
from psxsim.certification.endings import Failed, Quit, Skipped, Unresponsive
from psxsim.certification.exam import Exam
from psxsim.certification.operator import Operator
from psxsim.certification.progress import progress
from psxsim.certification.record import Attempt, CaseResult, Failure, Report, Source, Verdict
from psxsim.certification.seat import Seat
from psxsim.scenario.outcomes import differences
from psxsim.scenario.play import Mismatch

MAX_UNRESPONSIVE = 3  # Attempts in a row.
INTERRUPTED = "it was interrupted"


@dataclass
class Run:
    seat: Seat
    operator: Operator
    report: Report
    folder: Path | None
    say: Callable[[str], None]
    timeout_seconds: float
    heartbeat_seconds: int
    retries: int
    _unresponsive: int = 0
    _has_traded: bool = False
    _playing: str = ""

    async def play(self, cases: list[Case]) -> None:
        """The report is on disk at every moment, and says that it is partial until the end."""
        results = {result.name: result for result in self.report.cases}
        self.report.stopped = INTERRUPTED
        self.seat.service.console.progress = lambda: progress(
            self.report, self._playing, self.seat.wire.transcript
        )
        self._save(report.write)
        try:
            for number, case in enumerate(cases, 1):
                if self.operator.is_person:
                    self.say(f"\n[{number}/{len(cases)}] {case.name}: {case.title}")
                await self._play_case(case, results[case.name])
            self.report.stopped = ""
        except Quit as reason:
            self.report.stopped = str(reason)
        finally:
            self._save(report.write)
            await self.operator.stop()

    async def _play_case(self, case: Case, result: CaseResult) -> None:
        retries = self.retries
        while True:
            attempt = Attempt(Verdict.NOT_RUN, reason=INTERRUPTED)
            began, self._playing = time.monotonic(), case.name
            try:
                await self._attempt(case, attempt)
            finally:
                attempt.seconds = round(time.monotonic() - began, 3)
                self.seat.wire.begin([])
                result.add(attempt)
                self._playing = ""
                self._save(report.write_json)
            self._announce(result, attempt)
            if attempt.verdict is not Verdict.FAILED:
                return
            if not self.operator.is_person:  # Whatever it now believes must not fail the next case.
                await self.operator.stop()
                await self.seat.begin_day()
            if self._unresponsive >= MAX_UNRESPONSIVE:
                raise Quit(f"the client took no proper part in {MAX_UNRESPONSIVE} attempts running")
            retries -= 1
            if retries < 0 and not await self.operator.wants_retry():
                return

    async def _attempt(self, case: Case, attempt: Attempt) -> None:
        exam = Exam(self.seat, self.operator, attempt, self.timeout_seconds, self.heartbeat_seconds)
        place, unresponsive, self._unresponsive = "logging in", self._unresponsive, 0
        try:
            exam.wire.note(Source.NOTE, "Clean book", "Any earlier order is cancelled.")
            await self.seat.clear(case.script.ports[""])
            await session_steps.log_in(exam)
            if POSITION in case.script.needs:
                await exam.note_opening_position()
            for step in case.script.steps:
                place = step.text
                exam.wire.note(Source.STEP, place, "".join(f"-> {o} " for o in step.expected))
                if difference := differences(step.expected, await step.act(exam)):
                    raise Mismatch(*difference)
            await asyncio.sleep(0)
            exam.watch.check_idle()
            attempt.verdict, attempt.reason, self._has_traded = Verdict.PASSED, "", True
            return
        except Skipped as reason:
            attempt.verdict, attempt.reason = Verdict.SKIPPED, str(reason)
            return
        except Failed as failed:
            failure = failed.failure
            self._has_traded |= any(order.client_id for order in exam.orders.values())
            if isinstance(failed, Unresponsive) or not self._has_traded:
                self._unresponsive = unresponsive + 1
        except (Mismatch, ApiError) as error:
            failure = _unforeseen([" ".join(line.split()) for line in error.args])
        if not failure.remedy:
            failure.message += case.cause and f" Likely cause: {case.cause}"
            failure.remedy = case.remedy
        failure.step, failure.clause = place, failure.clause or case.clause
        attempt.verdict, attempt.reason, attempt.failure = Verdict.FAILED, "", failure

    def _announce(self, result: CaseResult, attempt: Attempt) -> None:
        kind = " (unverified)" if result.unverified else "" if result.mandatory else " (optional)"
        self.say(f"{attempt.verdict.upper()} {result.name}{kind}")
        if failure := attempt.failure:
            self.say(f"  {failure.message}")
            for name in ("step", "expected", "received", "clause", "remedy"):
                if text := getattr(failure, name):
                    self.say(f"  {name:>10}  {text}")

    def _save(self, write: Callable[[Report, Path], None]) -> None:
        self.report.conclude()
        if self.folder is not None:
            write(self.report, self.folder)


def _unforeseen(difference: list[str]) -> Failure:
    expected = [line for line in difference if line.startswith("expected ")]
    rest = (line.removeprefix("got ") for line in difference if line not in expected)
    return Failure(
        "The venue did not do what the case says.",
        "; ".join(line.removeprefix("expected ") for line in expected),
        "; ".join(rest),
        "Look for a field of the order that changes its handling, or correct the case.",
    )
