"""The whole venue without sockets or clocks. PSXSIM_SEEDS=100-199 runs other seeds."""

import os

import pytest
from structlog.testing import capture_logs

from psxsim.storage.data_folder import journals_in
from tests.simulation.network import simulated_loop
from tests.simulation.world import World

FIRST, _, LAST = os.environ.get("PSXSIM_SEEDS", "1-10").partition("-")
STEPS = 1_200


def simulate(seed, folder, kind=World):
    with simulated_loop() as loop, capture_logs():
        world = kind(seed, loop, folder)
        try:
            world.run(STEPS)
        except Exception as error:
            error.add_note(f"To see it again: PSXSIM_SEEDS={seed} pytest {__file__}")
            raise
    return world.happened


@pytest.mark.parametrize("seed", range(int(FIRST), int(LAST or FIRST) + 1))
def test_nothing_is_lost_doubled_or_changed(seed, tmp_path):
    assert simulate(seed, tmp_path)["compared"]


def test_a_seed_gives_the_same_journals_again(tmp_path):
    def journals(folder):
        happened = simulate(0, folder)
        assert happened["match"] > 20
        return [path.read_bytes() for path in journals_in(folder)]

    assert journals(tmp_path / "first") == journals(tmp_path / "second")


def test_a_venue_that_loses_what_it_has_answered_is_caught(tmp_path):
    class Lossy(World):
        def crash(self):
            os.truncate(self._journal.path, self._journal.end * 3 // 4)
            super().crash()

    with pytest.raises(AssertionError, match=r"(?s)(lost mess|was .*, and is|twice).*SEEDS=0 "):
        simulate(0, tmp_path, Lossy)
