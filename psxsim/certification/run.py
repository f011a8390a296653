"""A certification from its first case to its last."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from psxsim.api import ApiError
from psxsim.certification.cases.case_files import Case
from psxsim.certification.cases.case_steps import POSITION
from psxsim.certification.endings import Failed, Quit, Skipped, Unresponsive
from psxsim.certification.operators.guided import Tester
from psxsim.certification.operators.operator import Operator
from psxsim.certification.playing import questions, session_steps
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.progress import RunInConsole
from psxsim.certification.reports import writers
from psxsim.certification.reports.model import Attempt, CaseResult, Failure, Report, Source, Verdict
from psxsim.certification.venue.client_session import ClientSession
from psxsim.scenario.playing.outcomes import Mismatch, differences

MAX_UNRESPONSIVE = 3  # Attempts in a row.
INTERRUPTED = "it was interrupted"


@dataclass
class CertificationRun:
    """Plays the chosen cases in turn, with their retries, and keeps the report up to date."""

    session: ClientSession
    operator: Operator
    report: Report
    folder: Path | None
    say: Callable[[str], None]
    timeout_seconds: float
    heartbeat_seconds: int
    retries: int
    _unresponsive: int = 0
    _has_traded: bool = False

    def __post_init__(self) -> None:
        tester = self.operator if isinstance(self.operator, Tester) else None
        self._shown = RunInConsole(self.report, self.folder, self.session.tap, tester)

    async def play(self, cases: list[Case]) -> None:
        """The report is on disk at every moment, and says that it is partial until the end."""
        results = {result.name: result for result in self.report.cases}
        self.report.stopped = INTERRUPTED
        self.session.console.certification = self._shown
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
            await self.session.console.hand_over_report()

    async def _play_case(self, case: Case, result: CaseResult) -> None:
        retries = self.retries
        while True:
            attempt = Attempt(Verdict.NOT_RUN, reason=INTERRUPTED)
            began, self._shown.playing = time.monotonic(), case.name
            try:
                await self._attempt(case, attempt)
            finally:
                attempt.seconds = round(time.monotonic() - began, 3)
                self.session.tap.begin([])
                result.add(attempt)
                self._shown.playing = ""
                self._save(writers.write_json)
            self._announce(result, attempt)
            if attempt.verdict is not Verdict.FAILED:
                return
            if not self.operator.is_person:  # Whatever it now believes must not fail the next case.
                await self.operator.stop()
                await self.session.begin_day()
            if self._unresponsive >= MAX_UNRESPONSIVE:
                raise Quit(f"the client took no proper part in {MAX_UNRESPONSIVE} attempts running")
            retries -= 1
            if retries < 0 and not await self.operator.wants_retry():
                return

    async def _attempt(self, case: Case, attempt: Attempt) -> None:
        player = CasePlayer(
            self.session, self.operator, attempt, self.timeout_seconds, self.heartbeat_seconds
        )
        place, unresponsive, self._unresponsive = "logging in", self._unresponsive, 0
        try:
            player.tap.note(Source.NOTE, "Clean book", "Any earlier order is cancelled.")
            await self.session.clear(case.script.ports[""])
            await session_steps.log_in(player)
            if POSITION in case.script.needs:
                await questions.note_opening_position(player)
            for step in case.script.steps:
                place = step.text
                player.tap.note(Source.STEP, place, "".join(f"-> {o} " for o in step.expected))
                if difference := differences(step.expected, await step.act(player)):
                    raise Mismatch(*difference)
            await asyncio.sleep(0)
            player.monitor.check_idle()
            attempt.verdict, attempt.reason, self._has_traded = Verdict.PASSED, "", True
            return
        except Skipped as reason:
            attempt.verdict, attempt.reason = Verdict.SKIPPED, str(reason)
            return
        except Failed as failed:
            failure = failed.failure
            self._has_traded |= any(order.client_id for order in player.orders.values())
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
