"""Every case of FIX order entry, over sockets. The journal of them all must replay."""

import pytest
import pytest_asyncio

from tests.support.fix.order_cases import CASES, CUSTOM_TAG_CASES
from tests.support.fix.order_entry import VERSIONS, Player, replayed, venue_file

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest_asyncio.fixture(scope="module", loop_scope="module", params=VERSIONS)
async def player(request, tmp_path_factory):
    version = request.param
    async with (
        replayed(venue_file(version), tmp_path_factory.mktemp("data")) as venue,
        venue.fix("FIRM", version=version) as firm,
        venue.fix("OTHER") as other,
    ):
        yield Player(venue, version, firm, other)


@pytest.mark.parametrize("case", CASES)
async def test_case(player, case):
    await player.play(CASES[case])


@pytest.mark.parametrize("case", CUSTOM_TAG_CASES)
async def test_a_port_with_custom_tags(player, case):
    await player.play(CUSTOM_TAG_CASES[case], custom_tags=True)
