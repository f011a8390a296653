"""Plays scenarios, each on every chosen protocol and on both sides."""

import asyncio
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from exchange.rules.rulebook import DEFAULT_RULEBOOK, EDITIONS
from psxsim.api import ApiError
from psxsim.dialects.common.registry import DIALECTS
from psxsim.scenario.files import Scenario
from psxsim.scenario.language.script import Script, Step
from psxsim.scenario.playing.outcomes import Mismatch, WireFault, differences
from psxsim.scenario.playing.player import ScriptPlayer
from psxsim.scenario.playing.venues import RunningVenue

STEP_TIMEOUT_SECONDS = 30


class Verdict(StrEnum):
    """How a run ended."""

    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"  # This venue cannot play it.
    INAPPLICABLE = "not applicable"  # This protocol or edition cannot.


class Run(NamedTuple):
    """One scenario on one protocol and in one edition, as written or mirrored."""

    scenario: Scenario
    protocol: str
    mirrored: bool
    edition: str = DEFAULT_RULEBOOK.edition

    def __str__(self) -> str:
        # The first edition goes unsaid, so that a run keeps its name in a history of results.
        edition = [] if self.edition == DEFAULT_RULEBOOK.edition else [self.edition]
        labels = [self.protocol, *edition, *(["mirrored"] if self.mirrored else [])]
        return f"{self.scenario.name} [{', '.join(labels)}]"

    @property
    def script(self) -> Script:
        return self.scenario.scripts[DIALECTS[self.protocol].family, self.mirrored, self.edition]

    @property
    def obstacle(self) -> str:
        """Why its protocol does not play it; empty if it does."""
        if DIALECTS[self.protocol].family not in self.scenario.families:
            return f"it is for the {self.scenario.families[0]} family"
        if self.edition not in self.scenario.editions:
            return f"it is for the rules of {self.scenario.editions[0]}"
        return self.script.obstacle(self.protocol, self.edition)


@dataclass
class Result:
    """A run's verdict, and where and how it went wrong if it did."""

    run: Run
    verdict: Verdict
    place: str = ""  # The step that failed, or why it was not played.
    difference: list[str] = field(default_factory=list)
    seconds: float = 0


def runs_of(
    scenarios: Iterable[Scenario], protocols: Iterable[str] = DIALECTS, editions: Sequence[str] = ()
) -> list[Run]:
    """Edition by edition. With none given, each scenario is run in the first that it is for."""
    runs = [
        Run(scenario, protocol, mirrored, edition)
        for scenario in scenarios
        for edition in editions or scenario.editions[:1]
        for protocol in protocols
        for mirrored in ((False,) if scenario.no_mirror else (False, True))
    ]
    return sorted(runs, key=lambda run: run.edition)


async def play(run: Run, venue: RunningVenue) -> Result:
    """Raises ApiError only if the venue cannot be reached at all."""
    if obstacle := run.obstacle:
        return Result(run, Verdict.INAPPLICABLE, obstacle)
    script, path, began = run.script, run.scenario.path, time.monotonic()
    if obstacle := await venue.prepare(run.edition, script.wishes, script.whole_venue):
        return Result(run, Verdict.SKIPPED, obstacle)

    place = f"{path}:{run.scenario.line}: before the first step"
    player = None
    try:
        async with asyncio.timeout(STEP_TIMEOUT_SECONDS) as timeout:
            symbol = await venue.list_symbol(script.symbol)
            player = ScriptPlayer(venue, symbol, script.ports_on(run.protocol))
            for step in script.steps:
                timeout.reschedule(asyncio.get_running_loop().time() + STEP_TIMEOUT_SECONDS)
                place = f"{path}:{step.line}: {step.text}"
                await _play_step(step, player)
            place = f"{path}:{run.scenario.line}: after the last step"
            await player.reconcile()
        return Result(run, Verdict.PASSED, seconds=time.monotonic() - began)
    except Mismatch as error:
        difference = list(error.args)
    except (ApiError, WireFault, OSError) as error:
        difference = [str(error) or f"no answer in {STEP_TIMEOUT_SECONDS} seconds"]
        await venue.disconnect()  # The next run must not inherit a broken connection.
    finally:
        if player is not None:
            await player.clear_faults()
    return Result(run, Verdict.FAILED, place, difference, time.monotonic() - began)


async def _play_step(step: Step, player: ScriptPlayer) -> None:
    seen = await step.act(player)
    # A paragraph may be cited by the number that it has in the filings.
    cite = EDITIONS[player.venue.edition].cite
    expected = [replace(outcome, rule=cite(outcome.rule)) for outcome in step.expected]
    cited = [outcome.order for outcome in expected if outcome.rule]
    if differences(expected, await player.explained(seen, cited)):
        raise Mismatch(*differences(expected, await player.explained(seen, player.orders)))
