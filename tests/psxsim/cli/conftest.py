"""Fixtures that start the venue file which the test's own module names `VENUE`."""

import os

import pytest

from tests.support.commands import Shell
from tests.support.sockets.wire import wired


@pytest.fixture
async def wires(request):
    async with wired(request.module.VENUE) as wires:
        yield wires


@pytest.fixture
def venue(wires):
    return wires.venue


@pytest.fixture
def shell(venue, monkeypatch):
    for name in [name for name in os.environ if name.startswith("PSXSIM_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("COLUMNS", "100")
    return Shell(venue)
