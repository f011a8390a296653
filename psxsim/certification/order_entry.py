"""Examines an order entry client: the fixed cases, and then a random conversation."""

import contextlib
from collections.abc import AsyncIterator

from psxsim.certification.cases.case import Case
from psxsim.certification.endings import Failed, Unexplained, Unmet
from psxsim.certification.examiner import Choices, Examiner
from psxsim.certification.exploring import exploration
from psxsim.certification.operators.operator import Operator
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.playing.rounds import Round
from psxsim.certification.reports.model import Attempt, Source, Verdict
from psxsim.certification.scripts import case_files
from psxsim.certification.scripts.case_files import ScriptedCase
from psxsim.certification.scripts.case_script import CaseScript
from psxsim.certification.scripts.case_steps import POSITION
from psxsim.certification.venue import client_session
from psxsim.certification.venue.plan import make_plan

_VENUE_DATA = ".venue"
# Cases with nothing unusual, each with the step that it tries. The first has an order, a fill and
# a cancel.
_PLAIN_CASES = {
    "cancel-after-fill": "",
    "test-request": "test-request",
    "logout": "logout",
    "unsolicited-cancel": "venue-cancels",
    "replace-price": "replace",
    "bust": "break",
    "reconnect": "reconnect",
    "reconnect-replay": "reconnect",
}
_NO_CAUSE = "Compare the transcript's last messages with what the client made of them."
_NEVER_TESTED = [
    "PSX itself. Every answer came from a simulator, whose rules are partly recalled.",
    "Speed, a whole day's load, and a client that trades by itself.",
    "Any path in the client that its adapter or its tester does not use.",
]


class OrderEntryExaminer(Examiner):
    """One login lasts through all the cases, on a venue that is reset before each round."""

    def __init__(self, choices: Choices) -> None:
        self._choices = choices
        plan = self._plan = make_plan(choices)
        self.edition, self.password = plan.edition, plan.port.password or ""
        symbols = " and ".join(filter(None, (plan.symbol, plan.second_symbol)))
        self.facts = {"Login and symbol": f"{plan.port.name} ({plan.port.mpid}), {symbols}"}
        self.not_tested = []
        scripted = self._playable(case_files.load(plan, choices.case_files))
        self._scripted = {case.name: case for case in scripted}
        self._passes: dict[str, bool] = {}  # By a case's name, once it is known.
        explores = choices.explore_steps and not choices.is_guided
        self.cases = [*scripted, *([exploration.case(choices)] if explores else [])]
        self.not_tested += self._limits_of_the_run()

    @contextlib.asynccontextmanager
    async def opened(self, operator: Operator) -> AsyncIterator[None]:
        choices, self._operator = self._choices, operator
        data = choices.folder / _VENUE_DATA if choices.folder and choices.is_guided else None
        async with client_session.opened(
            self._plan, choices.profile, data, choices.resume
        ) as session:
            self._session, self.url, self.console = session, session.url, session.console
            yield

    async def attempt(self, case: Case, attempt: Attempt) -> None:
        try:
            if isinstance(case, ScriptedCase):
                await self._play(case, attempt)
            else:
                await exploration.play(self._choices, self._new_player, self._start_afresh, attempt)
        except Failed as failed:
            failed.failure.remedy = failed.failure.remedy or _NO_CAUSE
            raise
        finally:
            self._session.tap.begin([])

    async def _play(self, case: ScriptedCase, attempt: Attempt) -> None:
        rounds = [case.script]
        rounds += [case.second_round] if case.second_round and not self._choices.is_guided else []
        for number, script in enumerate(rounds):
            round = self._new_round(case, script, attempt, is_second=number > 0)
            try:
                await self._play_round(round, script)
            except Failed as failed:
                self.has_taken_part |= any(order.client_id for order in round.player.client_orders)
                await self._start_afresh()
                raise await self._explained(failed, case, round) from None
        self.has_taken_part = True
        self._passes[case.name] = True

    def _new_player(self, attempt: Attempt) -> CasePlayer:
        return CasePlayer(self._session, self._operator, attempt, self._choices.timeout_seconds)

    def _new_round(
        self, case: ScriptedCase, script: CaseScript, attempt: Attempt, is_second: bool
    ) -> Round:
        player = self._new_player(attempt)
        player.is_second_round = is_second
        if is_second:
            player.tap.note(Source.NOTE, "Second round", _how(case, self._plan.second_symbol))
        is_strict = (case.is_shipped or script.takes_any_outcome) and not self._choices.is_guided
        return Round(player, is_strict, script.takes_any_outcome)

    async def _play_round(self, round: Round, script: CaseScript) -> None:
        async with round:
            await round.begin(script.ports[""], POSITION in script.needs)
            if round.player.is_second_round and self._plan.second_symbol:
                await round.enter_bystanders()
            await round.play(script.steps)
            await round.finish()

    async def _start_afresh(self) -> None:
        """Whatever an adapter's client now believes must not fail the next case."""
        self._session.tap.begin([])
        if not self._operator.is_person:
            await self._operator.stop()
            await self._session.begin_day()

    async def _explained(self, failed: Failed, case: ScriptedCase, round: Round) -> Failed:
        """The bug that the case looks for is named only where the evidence points to it."""
        if round.player.is_second_round:
            how = _how(case, self._plan.second_symbol)
            failed.failure.message = (
                f"It passed as written, but not {how}. {failed.failure.message}"
            )
        if isinstance(failed, Unmet):
            return failed.explain(case.aim)
        is_first_round = not round.player.is_second_round
        is_aimed_at = round.is_in_script and is_first_round and not case.script.is_about_a_timer
        if (
            isinstance(failed, Unexplained)
            and is_aimed_at
            and await self._is_plainly_right(case, round.keywords)
        ):
            return failed.explain(case.aim)
        return failed

    async def _is_plainly_right(self, failed_case: ScriptedCase, keywords: set[str]) -> bool:
        """If so, what tripped the client is what sets the failed case apart."""
        names = [name for name, keyword in _PLAIN_CASES.items() if keyword in {"", *keywords}]
        if failed_case.name == names[0]:
            return False
        for name in names[:1] if failed_case.name in _PLAIN_CASES else names:
            if name in self._scripted and not await self._passes_first_round(self._scripted[name]):
                return False
        return True

    async def _passes_first_round(self, case: ScriptedCase) -> bool:
        if self._operator.is_person:  # A person is not asked to play a case for the purpose.
            return bool(self._passes)
        if case.name not in self._passes:
            round = self._new_round(case, case.script, Attempt(Verdict.NOT_RUN), is_second=False)
            try:
                await self._play_round(round, case.script)
                self._passes[case.name] = True
            except Failed:
                self._passes[case.name] = False
                await self._start_afresh()
        return self._passes[case.name]

    def _playable(self, cases: list[ScriptedCase]) -> list[ScriptedCase]:
        is_guided, is_demo = self._choices.is_guided, self._plan.is_demo
        by_reason = {
            "no person could play them": [
                case.name for case in cases if case.script.needs_adapter and is_guided
            ],
            "they need prices or a symbol that the firm's file does not have": [
                case.name for case in cases if case.script.has_own_prices and not is_demo
            ],
        }
        for reason, names in by_reason.items():
            if names:
                self.not_tested.append(f"Left out, since {reason}: {', '.join(names)}.")
                cases = [case for case in cases if case.name not in names]
        return cases

    def _limits_of_the_run(self) -> list[str]:
        choices, plan = self._choices, self._plan
        limits = {
            "Each case's second round, on the sell side.": choices.is_guided,
            "A second symbol, since the venue file has only one.": not plan.second_symbol,
            "The random conversation.": choices.is_guided or not choices.explore_steps,
            "Today's rules and wires. Add --rules 2026.": plan.edition == "2016",
            "FIX as PSX speaks it, which is the psx dialect of fix42.": plan.wire_dialect
            == "stock",
        }
        return [sentence for sentence, applies in limits.items() if applies] + _NEVER_TESTED


def _how(case: ScriptedCase, second_symbol: str) -> str:
    """What sets the second round apart."""
    ways = ["buys and sells exchanged"] * (case.second_round is not case.script)
    ways += ["other orders live"] * bool(second_symbol)
    return f"with {' and '.join(ways)}" if ways else "when it was played again"
