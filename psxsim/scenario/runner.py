"""Plays scenarios, each on every chosen protocol and on both sides."""

import asyncio
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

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
    INAPPLICABLE = "not applicable"  # This protocol cannot.


class Run(NamedTuple):
    """One scenario on one protocol, as written or mirrored."""

    scenario: Scenario
    protocol: str
    mirrored: bool

    def __str__(self) -> str:
        return f"{self.scenario.name} [{self.protocol}{', mirrored' if self.mirrored else ''}]"

    @property
    def script(self) -> Script:
        return self.scenario.scripts[DIALECTS[self.protocol].family, self.mirrored]

    @property
    def obstacle(self) -> str:
        """Why its protocol does not play it; empty if it does."""
        if DIALECTS[self.protocol].family not in self.scenario.families:
            return f"it is for the {self.scenario.families[0]} family"
        return self.script.obstacle(self.protocol)


@dataclass
class Result:
    """A run's verdict, and where and how it went wrong if it did."""

    run: Run
    verdict: Verdict
    place: str = ""  # The step that failed, or why it was not played.
    difference: list[str] = field(default_factory=list)
    seconds: float = 0


def runs_of(scenarios: Iterable[Scenario], protocols: Iterable[str] = DIALECTS) -> list[Run]:
    return [
        Run(scenario, protocol, mirrored)
        for scenario in scenarios
        for protocol in protocols
        for mirrored in ((False,) if scenario.no_mirror else (False, True))
    ]


async def play(run: Run, venue: RunningVenue) -> Result:
    """Raises ApiError only if the venue cannot be reached at all."""
    if obstacle := run.obstacle:
        return Result(run, Verdict.INAPPLICABLE, obstacle)
    script, path, began = run.script, run.scenario.path, time.monotonic()
    if obstacle := await venue.prepare(script.start, script.options, script.whole_venue):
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
    cited = [outcome.order for outcome in step.expected if outcome.rule]
    if differences(step.expected, await player.explained(seen, cited)):
        raise Mismatch(*differences(step.expected, await player.explained(seen, player.orders)))
