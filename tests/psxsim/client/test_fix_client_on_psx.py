"""`FixClient` on a port that ignores 141=Y, as PSX does."""

import pytest

from tests.support.fix.order_entry import pick
from tests.support.fix.psx_player import venue_of_2026
from tests.support.venue import running


@pytest.fixture
async def venue():
    async with running(venue_of_2026()) as venue:
        yield venue


async def sell(venue):
    async with venue.fix("OTHER") as other:
        other.enter("S", "2", 100, "ZVZZT", "10.00")
        await other.sync()


@pytest.mark.parametrize("version", ["FIX.4.0", "FIX.4.1", "FIX.4.2"])
@pytest.mark.parametrize("resumes", [True, False])
async def test_it_connects_again_and_hears_what_it_missed_only_if_it_resumes(
    venue, version, resumes
):
    async with venue.fix("FIRM", version=version) as client:
        client.enter("A", "1", 300, "ZVZZT", "10.00")
        await client.sync()
    await sell(venue)

    resume = client.sequence_numbers if resumes else None
    async with venue.fix("FIRM", version=version, resume=resume) as client:
        client.cancel("A", "B", "1", 300, "ZVZZT")
        reports = await client.sync()

    missed = [(version, "1", "100")] if resumes else []
    assert pick(reports, 8, 39, 14) == [*missed, (version, "4", "100")]


async def test_it_reconnects_by_itself(venue):
    async with venue.fix("FIRM", reconnect_seconds=10) as client:
        await sell(venue)
        await venue.post("/v1/faults", {"port": "FIRM", "type": "disconnect", "when": "before"})
        client.enter("A", "1", 300, "ZVZZT", "10.00")
        reports = [await client.receive(), await client.receive()]

    assert pick(reports, 43, 39, 9882) == [("Y", "0", None), ("Y", "1", "R")]
