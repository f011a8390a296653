"""Fixtures that start the venue file which the test's own module names `VENUE`."""

import pytest

from tests.support.fix.order_entry import replayed
from tests.support.sockets.wire import wired


@pytest.fixture
async def venue(request, tmp_path):
    """For tests that use our clients and the API. Its journal must replay afterwards."""
    async with replayed(request.module.VENUE, tmp_path) as venue:
        yield venue


@pytest.fixture
async def wires(request):
    """For tests that use bare sockets."""
    async with wired(request.module.VENUE) as wires:
        yield wires


@pytest.fixture
async def us(wires):
    """The OUCH port US, logged in."""
    return await wires.log_in("US")


@pytest.fixture
async def them(wires):
    """The OUCH port THEM, logged in."""
    return await wires.log_in("THEM")
