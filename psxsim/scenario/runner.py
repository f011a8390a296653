"""Plays scenarios, each on every chosen protocol and on both sides."""

import asyncio
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from psxsim.api import ApiError
from psxsim.scenario.drivers.base import WireFault
from psxsim.scenario.files import Scenario
from psxsim.scenario.outcomes import differences
from psxsim.scenario.play import Mismatch, Play
from psxsim.scenario.script import Script, Step
from psxsim.scenario.stage import DRIVERS, Stage

STEP_TIMEOUT_SECONDS = 30


class Verdict(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"  # This venue cannot play it.
    INAPPLICABLE = "not applicable"  # This protocol cannot.


class Run(NamedTuple):
    scenario: Scenario
    protocol: str
    mirrored: bool

    def __str__(self) -> str:
        return f"{self.scenario.name} [{self.protocol}{', mirrored' if self.mirrored else ''}]"

    @property
    def script(self) -> Script:
        return self.scenario.scripts[DRIVERS[self.protocol].family, self.mirrored]

    @property
    def obstacle(self) -> str:
        """Why its protocol does not play it; empty if it does."""
        if DRIVERS[self.protocol].family not in self.scenario.families:
            return f"it is for the {self.scenario.families[0]} family"
        return self.script.beyond(self.protocol)


@dataclass
class Result:
    run: Run
    verdict: Verdict
    place: str = ""  # The step that failed, or why it was not played.
    difference: list[str] = field(default_factory=list)
    seconds: float = 0


def runs_of(scenarios: Iterable[Scenario], protocols: Iterable[str] = DRIVERS) -> list[Run]:
    return [
        Run(scenario, protocol, mirrored)
        for scenario in scenarios
        for protocol in protocols
        for mirrored in ((False,) if scenario.no_mirror else (False, True))
    ]


async def play(run: Run, stage: Stage) -> Result:
    """Raises ApiError only if the venue cannot be reached at all."""
    if obstacle := run.obstacle:
        return Result(run, Verdict.INAPPLICABLE, obstacle)
    script, path, began = run.script, run.scenario.path, time.monotonic()
    if obstacle := await stage.prepare(script.start, script.options, script.whole_venue):
        return Result(run, Verdict.SKIPPED, obstacle)

    place = f"{path}:{run.scenario.line}: before the first step"
    game = None
    try:
        async with asyncio.timeout(STEP_TIMEOUT_SECONDS) as timeout:
            symbol = await stage.list_symbol(script.symbol)
            game = Play(stage, symbol, script.ports_on(run.protocol))
            for step in script.steps:
                timeout.reschedule(asyncio.get_running_loop().time() + STEP_TIMEOUT_SECONDS)
                place = f"{path}:{step.line}: {step.text}"
                await _play_step(step, game)
            place = f"{path}:{run.scenario.line}: after the last step"
            await game.reconcile()
        return Result(run, Verdict.PASSED, seconds=time.monotonic() - began)
    except Mismatch as error:
        difference = list(error.args)
    except (ApiError, WireFault, OSError) as error:
        difference = [str(error) or f"no answer in {STEP_TIMEOUT_SECONDS} seconds"]
        await stage.disconnect()  # The next run must not inherit a broken connection.
    finally:
        if game is not None:
            await game.clear_faults()
    return Result(run, Verdict.FAILED, place, difference, time.monotonic() - began)


async def _play_step(step: Step, game: Play) -> None:
    seen = await step.act(game)
    cited = [outcome.order for outcome in step.expected if outcome.rule]
    if differences(step.expected, await game.explained(seen, cited)):
        raise Mismatch(*differences(step.expected, await game.explained(seen, game.orders)))
