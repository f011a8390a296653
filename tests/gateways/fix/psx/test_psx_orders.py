"""Every case of order entry under the rules of 2026, over sockets. Their journal must replay."""

import contextlib

import pytest
import pytest_asyncio

from tests.support.fix.order_entry import replayed
from tests.support.fix.psx_cases import CASES, STOCK_CASES, WAITING_CASES
from tests.support.fix.psx_player import CHILDREN_TAKE_A_SECOND, PsxPlayer, venue_of_2026

pytestmark = pytest.mark.asyncio(loop_scope="module")


@contextlib.asynccontextmanager
async def playing(toml, data):
    async with (
        replayed(toml, data) as venue,
        venue.fix("FIRM") as firm,
        venue.fix("OTHER") as other,
    ):
        yield PsxPlayer(venue, firm, other)


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def player(tmp_path_factory):
    async with playing(venue_of_2026(), tmp_path_factory.mktemp("data")) as player:
        yield player


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def waiting_player(tmp_path_factory):
    toml = venue_of_2026() + CHILDREN_TAKE_A_SECOND
    async with playing(toml, tmp_path_factory.mktemp("data")) as player:
        yield player


@pytest.mark.parametrize("case", CASES)
async def test_case(player, case):
    await player.play(CASES[case])


@pytest.mark.parametrize("case", STOCK_CASES)
async def test_a_stock_port(player, case):
    await player.play(STOCK_CASES[case])


@pytest.mark.parametrize("case", WAITING_CASES)
async def test_while_child_orders_are_away(waiting_player, case):
    await waiting_player.play(WAITING_CASES[case])
