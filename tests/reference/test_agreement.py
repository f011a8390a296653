"""The core against the reference model, command by command, on seeded random streams.

PSXSIM_STREAMS sets how many national streams run, and PSXSIM_FIRST_STREAM the seed of the first.
As many run in 2026. A quarter as many run in 2016 with what has been added to it, and another
quarter with only orders and bands. See docs/contributing/testing.md.
"""

import os
from collections import Counter
from functools import cache

import pytest

from tests.reference.agreement import check, play
from tests.reference.edition_examples import EDITION_EXAMPLES, FEES
from tests.reference.examples import EXAMPLES
from tests.reference.hard_paths import EXTENDED_HARD_PATHS, HARD_PATHS, paths_in_the_commands
from tests.reference.national_examples import NATIONAL_EXAMPLES
from tests.reference.streams import generate, generate_extended, generate_national

COMMANDS_PER_STREAM = 400
FIRST = int(os.environ.get("PSXSIM_FIRST_STREAM", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("PSXSIM_STREAMS", "40")))
# With these, the first 40 streams reach every hard path.
RARE_SEEDS = [42, 59]
EXTENDED_SEEDS = {"2016": [*range(0, 40, 4), 52], "2026": [*range(40), 50, 135, 367]}
ALL_EXAMPLES = EXAMPLES | NATIONAL_EXAMPLES | EDITION_EXAMPLES
ALL_EXAMPLES |= {name: case for name, (case, _) in FEES.items()}


@cache
def play_national(seed):
    """Returns how often each hard path was taken."""
    setup, commands = generate_national(seed, COMMANDS_PER_STREAM)
    return play(setup, commands).paths + paths_in_the_commands(setup, commands)


@cache
def play_extended(seed, edition):
    return play(*generate_extended(seed, COMMANDS_PER_STREAM, edition)).paths


@pytest.mark.parametrize("name", ALL_EXAMPLES)
def test_core_gives_the_numbers_of_the_example(name):
    check(ALL_EXAMPLES[name])


@pytest.mark.parametrize("seed", SEEDS)
def test_core_agrees_with_the_model_in_the_national_market(seed):
    play_national(seed)


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_core_agrees_with_the_model_on_orders_and_bands(seed):
    play(*generate(seed, COMMANDS_PER_STREAM))


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_core_agrees_with_the_model_on_the_additions_to_2016(seed):
    play_extended(seed, "2016")


@pytest.mark.parametrize("seed", SEEDS)
def test_core_agrees_with_the_model_in_2026(seed):
    play_extended(seed, "2026")


@pytest.mark.parametrize("edition", EXTENDED_HARD_PATHS)
def test_the_extended_streams_reach_every_hard_path(edition):
    seen = sum((play_extended(seed, edition) for seed in EXTENDED_SEEDS[edition]), Counter())

    assert [path for path in EXTENDED_HARD_PATHS[edition] if not seen[path]] == []


def test_the_streams_that_agree_reach_every_hard_path():
    seen = sum(map(play_national, [*range(40), *RARE_SEEDS]), Counter())

    assert [path for path in HARD_PATHS if not seen[path]] == []
