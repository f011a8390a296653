"""Which call makes a file survive a loss of power. macOS's is played by a stand-in."""

import errno
import fcntl
import os

import pytest

from exchange.journal.durability import sync_to_disk

DESCRIPTOR, FULL_SYNC = 7, 51


@pytest.fixture
def calls(monkeypatch):
    calls = []
    monkeypatch.delattr(fcntl, "F_FULLFSYNC", raising=False)
    monkeypatch.setattr(os, "fsync", lambda descriptor: calls.append(("fsync", descriptor)))
    return calls


def play_macos(monkeypatch, calls, error=0):
    def control(descriptor, command):
        calls.append((command, descriptor))
        if error:
            raise OSError(error, os.strerror(error))

    monkeypatch.setattr(fcntl, "F_FULLFSYNC", FULL_SYNC, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", control)


def test_where_there_is_no_full_sync_it_is_fsync(calls):
    sync_to_disk(DESCRIPTOR)

    assert calls == [("fsync", DESCRIPTOR)]


def test_where_there_is_a_full_sync_it_is_that_alone(calls, monkeypatch):
    play_macos(monkeypatch, calls)

    sync_to_disk(DESCRIPTOR)

    assert calls == [(FULL_SYNC, DESCRIPTOR)]


@pytest.mark.parametrize("refusal", [errno.ENOTSUP, errno.EINVAL, errno.ENOTTY])
def test_a_file_system_that_refuses_it_gets_fsync(calls, monkeypatch, refusal):
    play_macos(monkeypatch, calls, refusal)

    sync_to_disk(DESCRIPTOR)

    assert calls == [(FULL_SYNC, DESCRIPTOR), ("fsync", DESCRIPTOR)]


def test_a_failing_disk_is_not_taken_for_a_refusal(calls, monkeypatch):
    play_macos(monkeypatch, calls, errno.EIO)

    with pytest.raises(OSError, match=os.strerror(errno.EIO)):
        sync_to_disk(DESCRIPTOR)
    assert calls == [(FULL_SYNC, DESCRIPTOR)]
