"""Every shipped scenario, on each protocol that it applies to, as written and mirrored."""

import pytest
import pytest_asyncio

from psxsim.scenario import files, runner
from psxsim.scenario.playing import venues

SCENARIOS = files.load([files.shipped()])
RUNS = [run for run in runner.runs_of(SCENARIOS) if not run.obstacle]


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def venue():
    async with venues.opened(None) as own:
        yield own


@pytest.mark.asyncio(loop_scope="module")
@pytest.mark.parametrize("run", RUNS, ids=str)
async def test_scenario(run, venue):
    result = await runner.play(run, venue)

    if result.verdict is not runner.Verdict.PASSED:
        pytest.fail("\n".join([result.place, *result.difference]), pytrace=False)


def test_every_scenario_has_its_own_name_and_is_played_somewhere():
    played = {run.scenario.name for run in RUNS}

    assert sorted(played) == sorted(scenario.name for scenario in SCENARIOS)


@pytest.mark.parametrize("example", range(1, 6))
def test_the_examples_of_rule_3307_are_played_on_every_protocol_and_side(example):
    runs = [run for run in RUNS if run.scenario.name == f"3307-example-{example}"]

    assert {(run.protocol, run.mirrored) for run in runs} >= {
        (protocol, mirrored)
        for protocol in ("ouch42", "fix42", "fix44")
        for mirrored in (False, True)
    }
