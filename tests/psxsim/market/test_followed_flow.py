"""A follower's own makers and takers."""

import contextlib
from decimal import Decimal

import pytest

from tests.support.days.synthetic_market import LIVING, MANUAL, PORT, fire, market
from tests.support.fix.order_entry import replayed
from tests.support.following import caught_up, following
from tests.support.venue import running

ANY = "[venue]\naccept_any = true\n"


@contextlib.asynccontextmanager
async def pair(tmp_path, flow=", flow = true", lead_market=""):
    async with running(MANUAL + ANY + lead_market) as lead:
        toml = following(lead.ports["feed"], flow) + MANUAL + ANY + LIVING + PORT
        if not lead_market:
            await lead.feed("quote", bid="40.00", ask="40.05")
        async with replayed(toml, tmp_path) as follower:
            await caught_up(lead, follower)
            yield lead, follower


async def makers(venue):
    """The best bid and offer among their orders, and how many orders they have."""
    orders = [each for each in (await venue.get("/v1/orders"))["orders"] if each["mpid"] == "SYNM"]
    bids, offers = (
        [Decimal(each["limit"]) for each in orders if each["side"] == side]
        for side in ("buy", "sell")
    )
    return f"{max(bids, default=0)} {min(offers, default=0)} {len(orders)}"


async def test_a_bid_that_the_followed_offer_passes_is_filled_whole(tmp_path):
    async with pair(tmp_path) as (lead, follower), follower.ouch("BOT") as bot:
        assert await makers(follower) == "40.00 40.05 10"
        bot.enter("BID", "B", 20_000, "ZVZZT", "40.01")
        await bot.receive()

        await lead.feed("quote", bid="39.90", ask="39.95")
        fill = await bot.receive()

        assert (fill.name, fill.shares, fill.price) == ("Executed", 20_000, 40_0100)
        assert await makers(follower) == "39.90 39.95 10"


async def test_takers_come_and_the_market_is_still_the_followed_one(tmp_path):
    async with pair(tmp_path, lead_market=LIVING) as (lead, follower):
        for _ in range(3):
            for venue in (lead, follower):
                await venue.advance(60)
            await caught_up(lead, follower)
        await follower.patch("/v1/symbols/ZVZZT", {"depth": 100})
        theirs, ours = await market(lead), await market(follower)

        assert (ours["quotes"], ours["bands"]) == (theirs["quotes"], theirs["bands"])
        assert (await follower.get("/v1/trades"))["trades"]


async def test_a_follower_with_a_market_table_is_quiet_unless_it_asks(tmp_path):
    async with pair(tmp_path, flow="") as (_, follower):
        await follower.advance(60)
        assert await makers(follower) == "0 0 0"
        await follower.patch("/v1/symbols/ZVZZT", {"market": True})
        assert await makers(follower) == "40.00 40.05 10"
        await follower.patch("/v1/symbols/ZVZZT", {"market": False})
        assert await makers(follower) == "0 0 0"


@pytest.mark.parametrize(
    ("kind", "news"),
    [("status", {"status": "halted"}), ("quote", {}), ("quote", {"venue": "N", "bid": "40.10"})],
)
async def test_the_makers_leave_when_there_is_no_market_to_stand_round(kind, news, tmp_path):
    async with pair(tmp_path) as (lead, follower):
        await lead.feed(kind, **news)
        await caught_up(lead, follower)

        assert await makers(follower) == "0 0 0"


async def test_the_makers_come_back_after_an_event_a_reset_and_a_restart(tmp_path):
    async with pair(tmp_path) as (_, follower):
        await fire(follower, "thin-book")
        assert await makers(follower) == "0 0 0"
        await follower.advance(31)
        assert (await makers(follower)).endswith(" 10")
    async with pair(tmp_path) as (lead, follower):
        assert await makers(follower) == "40.00 40.05 10"
        await follower.post("/v1/reset", {"keep_sessions": True})
        await caught_up(lead, follower)
        assert await makers(follower) == "40.00 40.05 10"
    async with pair(tmp_path, flow="") as (_, follower):
        assert await makers(follower) == "0 0 0"
