"""The core against the reference model, command by command, on seeded random streams.

PSXSIM_STREAMS sets how many national streams run, and PSXSIM_FIRST_STREAM the seed of the first.
A quarter as many run with only orders and bands. See docs/contributing/testing.md.
"""

import os
from collections import Counter
from functools import cache

import pytest

from tests.reference.agreement import check, play
from tests.reference.examples import EXAMPLES
from tests.reference.hard_paths import HARD_PATHS, paths_in_the_commands
from tests.reference.national_examples import NATIONAL_EXAMPLES
from tests.reference.streams import generate, generate_national

COMMANDS_PER_STREAM = 400
FIRST = int(os.environ.get("PSXSIM_FIRST_STREAM", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("PSXSIM_STREAMS", "40")))
# With these, the first 40 streams reach every hard path.
RARE_SEEDS = [42, 59]


@cache
def play_national(seed):
    """Returns how often each hard path was taken."""
    setup, commands = generate_national(seed, COMMANDS_PER_STREAM)
    return play(setup, commands).paths + paths_in_the_commands(setup, commands)


@pytest.mark.parametrize("name", EXAMPLES | NATIONAL_EXAMPLES)
def test_core_gives_the_numbers_of_the_example(name):
    check((EXAMPLES | NATIONAL_EXAMPLES)[name])


@pytest.mark.parametrize("seed", SEEDS)
def test_core_agrees_with_the_model_in_the_national_market(seed):
    play_national(seed)


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_core_agrees_with_the_model_on_orders_and_bands(seed):
    play(*generate(seed, COMMANDS_PER_STREAM))


def test_the_streams_that_agree_reach_every_hard_path():
    seen = sum(map(play_national, [*range(40), *RARE_SEEDS]), Counter())

    assert [path for path in HARD_PATHS if not seen[path]] == []
