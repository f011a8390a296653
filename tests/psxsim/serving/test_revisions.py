"""A day that was recorded before a correction replays without it, and then goes on with it."""

from types import SimpleNamespace

from exchange.messages import revisions
from psxsim.storage.data_folder import journals_in
from psxsim.storage.snapshots import path_of
from tests.support.fix.order_entry import pick, replayed, venue_file

VENUE = venue_file("FIX.4.2", "market_maker = true", "accept_any = true")


async def try_corrections(venue, name):
    """Whether a rejected order lists its symbol, the TargetSubID, and a replaced peg's limit."""
    await venue.feed("quote", bid="10.00", ask="10.05")
    async with venue.fix("FIRM") as firm:
        firm.enter(f"{name}1", "1", 100, name, "10.001", fields={50: "DESK"})
        firm.enter(f"{name}2", "1", 100, "ZVZZT", "8.00", fields={40: "P", 18: "Q"})
        firm.replace(f"{name}2", f"{name}3", "1", 200, "ZVZZT", None, fields={40: "P"})
        reports = {kind: rest for kind, *rest in pick(await firm.sync(), 150, 57, 44)}
    listed = [each["name"] for each in (await venue.get("/v1/symbols"))["symbols"]]
    return name in listed, reports["8"][0], reports["5"][1]


async def test_corrections_apply_from_the_upgrade_on(tmp_path, monkeypatch):
    with monkeypatch.context() as earlier_release:
        first = SimpleNamespace(LATEST=revisions.FIRST)
        earlier_release.setattr("psxsim.serving.day_cycle.revisions", first)
        async with replayed(VENUE, tmp_path) as venue:
            assert await try_corrections(venue, "OLD") == (True, None, None)
    path_of(journals_in(tmp_path)[0]).unlink()

    async with replayed(VENUE, tmp_path) as venue:
        assert await try_corrections(venue, "NEW") == (False, "DESK", "8.00")
