"""Snapshots that a child process writes while the venue serves."""

import os

from structlog.testing import capture_logs

from psxsim.storage import recovery, snapshots, upkeep
from psxsim.storage.data_folder import journals_in
from tests.support.sockets.wire import MANUAL, ZVZZT
from tests.support.venue import running


async def test_what_was_replayed_once_is_not_replayed_after_the_next_crash(tmp_path, monkeypatch):
    async with running(MANUAL + ZVZZT, tmp_path):
        pass
    (journal,) = journals_in(tmp_path)
    snapshots.path_of(journal).unlink()
    monkeypatch.setattr(upkeep, "SNAPSHOT_AFTER_CPU_SECONDS", 3600)

    async with running(MANUAL + ZVZZT, tmp_path) as venue:
        while not snapshots.path_of(journal).exists():
            await venue.service.days.turns.next_turn()
        sequencer = recovery.Recovered(journal, writable=False).today.sequencer
        sequencer.journal.close()

    assert sequencer.replayed_inputs == 0


async def test_a_child_that_fails_leaves_no_file_and_is_logged(tmp_path, monkeypatch):
    monkeypatch.setattr(upkeep, "SNAPSHOT_AFTER_CPU_SECONDS", 0)
    monkeypatch.setattr(snapshots, "_checksum", lambda body: os._exit(9))

    with capture_logs() as log:
        async with running(MANUAL + ZVZZT, tmp_path) as venue:
            while "A snapshot could not be written" not in str(log):
                await venue.service.days.turns.next_turn()
            monkeypatch.undo()
            assert list(tmp_path.glob("*.snapshot*")) == []


async def test_a_snapshot_that_cannot_be_put_in_place_is_given_up(tmp_path, monkeypatch):
    with capture_logs() as log:
        async with running(MANUAL + ZVZZT, tmp_path) as venue:
            snapshots.path_of(journals_in(tmp_path)[0]).mkdir()
            monkeypatch.setattr(upkeep, "SNAPSHOT_AFTER_CPU_SECONDS", 0)
            while "Could not tend the data folder" not in str(log):
                await venue.service.days.turns.next_turn()

    assert list(tmp_path.glob("*draft*")) == []
