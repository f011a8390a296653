"""An event loop and sockets that move only when told to, under the venue's real `Link`s."""

import asyncio
import contextlib
import time
import tomllib
from decimal import Decimal
from functools import partial

import pytest

from gateways.parsing.user_input import read
from psxsim.serving.day_cycle import DayCycle
from psxsim.serving.listeners import Listeners
from psxsim.settings.venue_file import Settings
from psxsim.storage.data_folder import DataFolder

HIGH_WATER_BYTES = 4096
_MONDAY_AT_TEN_NS = 1_481_554_800 * 10**9


class Loop(asyncio.AbstractEventLoop):
    def __init__(self):
        self.now_ns = _MONDAY_AT_TEN_NS
        self.calls = []

    def call_soon(self, callback):
        self.call_later(0, callback)

    def call_later(self, seconds, callback):
        self.calls.append((self.now_ns + seconds * 10**9, callback))

    def step(self):
        """Whether anything was due."""
        due = [callback for at_ns, callback in self.calls if at_ns <= self.now_ns]
        self.calls = [call for call in self.calls if call[0] > self.now_ns]
        for callback in due:
            callback()
        return bool(due)


@contextlib.contextmanager
def simulated_loop():
    loop = Loop()
    asyncio._set_running_loop(loop)
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(time, "monotonic_ns", lambda: loop.now_ns)
            yield loop
    finally:
        asyncio._set_running_loop(None)


class Socket(asyncio.Transport):
    """`unread` is what the venue has written, and its client has not taken."""

    def __init__(self, link):
        super().__init__()
        self.link, self.unread, self.longest_write = link, bytearray(), 0
        self.is_read, self.has_ended, self._is_full, self._is_lost = True, False, False, False
        link.connection_made(self)

    def give(self, output, size):
        """Move at most `size` bytes of the client's `output` to the venue, if it is reading."""
        if output and self.is_read and not self.has_ended:
            self.link.data_received(bytes(output[:size]))
            del output[:size]

    def take(self, size):
        data = bytes(self.unread[:size])
        del self.unread[:size]
        if self._is_full and not self.unread and not self._is_lost:
            self._is_full = False
            self.link.resume_writing()
        return data

    def write(self, data):
        self.unread += data
        self.longest_write = max(self.longest_write, len(data))
        if len(self.unread) > HIGH_WATER_BYTES and not self._is_full:
            self._is_full = True
            self.link.pause_writing()

    def pause_reading(self):
        self.is_read = False

    def resume_reading(self):
        self.is_read = True

    def can_write_eof(self):
        return True

    def write_eof(self):
        self.has_ended = True

    def is_closing(self):
        return self._is_lost

    def close(self):
        if not self._is_lost:
            self.has_ended = self._is_lost = True
            asyncio.get_running_loop().call_soon(partial(self.link.connection_lost, None))

    abort = close


class Process:
    """One run of a venue on a data folder."""

    def __init__(self, loop, toml, path):
        settings = read(tomllib.loads(toml, parse_float=Decimal), Settings)
        self._loop, self._folder = loop, DataFolder(path)
        self.days = DayCycle(settings, self._folder, _fail, lambda: loop.now_ns)
        self.days.begin(new_day=False)

    @property
    def today(self):
        return self.days.today

    def connect(self, listener):
        return Socket(Listeners(self.days, {}, []).connect(listener))

    def kill(self):
        self._loop.calls.clear()
        self.days.close()
        self._folder.close()


def _fail(error):
    raise error
