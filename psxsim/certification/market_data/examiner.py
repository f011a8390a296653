"""Examines a feed handler: the fixed cases, and then random trading."""

import contextlib
from collections.abc import AsyncIterator

from exchange.messages.commands import Clock
from gateways.parsing.user_input import InputError
from psxsim.api import Api
from psxsim.certification.cases.case import Case
from psxsim.certification.endings import Diagnosis, Failed, LoginFailed, Unmet
from psxsim.certification.examiner import Choices, Examiner
from psxsim.certification.market_data.cases import book, delivery, exploration
from psxsim.certification.market_data.cases.feed_case import FeedCase
from psxsim.certification.market_data.day_setup import FIRST, LOGIN, PASSWORD, SECOND, Setup
from psxsim.certification.market_data.market import Market
from psxsim.certification.market_data.questions import MalformedAnswer
from psxsim.certification.market_data.sitting import HOST, Sitting
from psxsim.certification.operators.operator import Operator
from psxsim.certification.reports.model import Attempt, Verdict
from psxsim.scenario.playing.control import AsyncApi
from psxsim.serving.service import Service
from psxsim.settings import environment
from psxsim.settings.venue_file import ClockSettings, Listen, Settings, VenueOptions

_GROUPS = (book.BOOK, book.STATES, book.FORMATS, delivery.SOUP, delivery.MOLD, delivery.GLIMPSE)
_SELF_EXPLANATORY = (Unmet, LoginFailed, MalformedAnswer)
_NO_CAUSE = "Compare the transcript's last messages with what the handler made of them."
_UNASKED = {
    "last-sale": "The last sale and the volume",
    "attribution": "The MPID of an order",
    "queue-position": "An order's place in its queue",
}
_NEVER_TESTED = [
    "PSX itself. Every message came from a simulator.",
    "Speed, a whole day's load, and thousands of symbols.",
    "Multicast, a second redundant feed, and a feed that falls silent.",
    "What the handler makes of System Events, Reg SHO, circuit breakers and timestamps.",
    "Any path in the handler that its adapter does not use.",
]


class MarketDataExaminer(Examiner):
    """One adapter lasts through the cases that it passes, and each case is a new trading day."""

    def __init__(self, choices: Choices) -> None:
        _refuse_what_does_not_apply(choices)
        self._choices = choices
        self._options = VenueOptions(environment.load(None, choices.rules).settings.venue.rules)
        self.edition = self._options.rules
        self.password = PASSWORD
        self.facts = {"Login and symbol": f"{LOGIN}, {FIRST} and {SECOND}"}
        cases = [case for group in _GROUPS for case in group.cases]
        self.cases = [*cases, *([exploration.case(choices)] if choices.explore_steps else [])]
        self.not_tested = self._limits_of_the_run()
        self._by_name = {case.name: case for case in cases}
        self._has_passed: dict[str, bool] = {}

    @contextlib.asynccontextmanager
    async def opened(self, operator: Operator) -> AsyncIterator[None]:
        if operator.is_person:
            raise InputError(
                "--protocol itch needs --driver, since its thousands of questions are too many "
                "for a person: see docs/guides/certify-a-feed-handler.md"
            )
        listen = Listen(HOST)
        for name in listen.ports():
            setattr(listen, name, 0)
        settings = Settings(listen, self._options, ClockSettings(Clock.MANUAL))
        async with Service(settings) as service:
            self._service, self._operator, self.console = service, operator, service.console
            self.url = f"http://{HOST}:{service.ports['http']}"
            self._control = AsyncApi(Api(self.url))
            yield

    async def attempt(self, case: Case, attempt: Attempt) -> None:
        assert isinstance(case, FeedCase)
        sitting = self._new_sitting(attempt)
        try:
            await self._play(case, sitting)
        except Failed as failed:
            failed.failure.step = sitting.step
            if not isinstance(failed, _SELF_EXPLANATORY):
                failed.explain(await self._cause(case, sitting))
            failed.failure.remedy = failed.failure.remedy or _NO_CAUSE
            raise

    def _new_sitting(self, attempt: Attempt) -> Sitting:
        return Sitting(self._new_market, self._operator, self._choices, attempt)

    def _new_market(self, setup: Setup) -> Market:
        return Market(self._service, self._control, setup)

    async def _play(self, case: FeedCase, sitting: Sitting) -> None:
        self._has_passed[case.name] = False
        try:
            await sitting.begin_day(case.setup)
            await case.play(sitting)
            await sitting.end_day()
            self._has_passed[case.name] = True
        except Failed:
            await self._operator.stop()  # Whatever it now believes must not fail the next case.
            raise
        finally:
            self.has_taken_part |= sitting.has_found_a_marker
            sitting.close()

    async def _cause(self, case: FeedCase, sitting: Sitting) -> Diagnosis | None:
        if seen := sitting.cause_on_the_wire():
            return seen
        if case.aim is not None and await self._passes_all(case.controls):
            return case.aim
        return sitting.cause_in_the_answers()

    async def _passes_all(self, names: tuple[str, ...]) -> bool:
        """A control that this run has not played is played now, and kept out of the report."""
        for name in names:
            if name not in self._has_passed:
                with contextlib.suppress(Failed):
                    sitting = self._new_sitting(Attempt(Verdict.NOT_RUN))
                    await self._play(self._by_name[name], sitting)
            if not self._has_passed[name]:
                return False
        return True

    def _limits_of_the_run(self) -> list[str]:
        limits = [
            f"{what}, since the profile leaves out {feature}."
            for feature, what in _UNASKED.items()
            if feature not in self._choices.profile.supports
        ]
        limits += ["Random trading and faults."] * (not self._choices.explore_steps)
        limits += ["Today's rules and wires. Add --rules 2026."] * (self.edition == "2016")
        return limits + _NEVER_TESTED


def _refuse_what_does_not_apply(choices: Choices) -> None:
    given = {
        "--config": choices.config,
        "--login": choices.login,
        "--symbol": choices.symbol,
        "--case-file": choices.case_files,
    }
    for option, value in given.items():
        if value:
            raise InputError(
                f"{option} is not for --protocol itch, whose cases have their own venue and symbols"
            )
