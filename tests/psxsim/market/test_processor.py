"""The stand-in processor, on trades and quotes that a user feeds."""

import pytest

from tests.support.days.synthetic_market import MANUAL, market
from tests.support.venue import running

VENUE = '[[symbol]]\nname = "ZVZZT"\nprior_close = 20\nluld_tier = 1\n[market]\nprocessor = "all"\n'


async def bands(venue):
    found = (await market(venue))["bands"]
    return found and (found["lower"], found["upper"])


async def status_after(venue, seconds):
    await venue.advance(seconds)
    return (await market(venue))["status"]


async def enter_limit_state(venue):
    await venue.feed("trade", price="20")
    await venue.feed("quote", bid="17.00", ask=(await bands(venue))[0])


async def test_the_bands_follow_the_mean_of_five_minutes():
    async with running(MANUAL + VENUE) as venue:
        assert await bands(venue) is None
        await venue.feed("trade", price="20")
        await venue.advance(10)
        await venue.feed("trade", price="20.80")
        await venue.advance(19.999)
        assert await bands(venue) == ("19.00", "21.00")
        await venue.advance(0.001)
        assert await bands(venue) == ("19.38", "21.42")  # Round 20.40.
        await venue.advance(270)  # The first trade drops out.
        assert await bands(venue) == ("19.76", "21.84")


async def test_fifteen_seconds_of_limit_state_bring_a_pause_of_five_minutes():
    async with running(MANUAL + VENUE) as venue:
        await enter_limit_state(venue)
        assert await status_after(venue, 14) == "trading"
        await venue.feed("quote", bid="18.90", ask="19.01")
        assert (await venue.get("/v1/luld/ZVZZT"))["state"] == "straddle"
        await venue.feed("quote", bid="18.90", ask="19.00")
        await venue.feed("trade", price="19")

        assert await status_after(venue, 14.999) == "trading"
        assert await status_after(venue, 0.001) == "paused"
        assert (await venue.get("/v1/luld/ZVZZT"))["reopens"].startswith("2016-12-12T10:05:29")
        assert await status_after(venue, 299.999) == "paused"
        assert await status_after(venue, 0.001) == "trading"
        assert await bands(venue) == ("18.05", "19.95")
        await venue.feed("trade", price="19.40")  # The reopening price.
        assert await bands(venue) == ("18.43", "20.37")


async def test_a_limit_state_freezes_the_bands():
    async with running(MANUAL + VENUE) as venue:
        await venue.feed("trade", price="20")
        await venue.advance(60)
        await venue.feed("quote", bid="21", ask="22")
        await venue.feed("trade", price="21")
        assert await bands(venue) == ("19.00", "21.00")
        await venue.feed("quote", bid="20.99", ask="22")
        assert await bands(venue) == ("19.48", "21.53")  # Round 20.50.


async def test_a_late_pause_lasts_to_the_close():
    async with running(MANUAL + "start = 2016-12-12T15:51:00\n" + VENUE) as venue:
        await enter_limit_state(venue)
        assert await status_after(venue, 539) == "paused"
        assert await status_after(venue, 1) == "trading"
        assert await bands(venue) is None


@pytest.mark.parametrize(
    ("key", "lowers"),
    [("open-and-close", ["18.00", "19.00", "18.00"]), ("close", ["19.00", "19.00", "18.00"])],
)
async def test_the_bands_double_near_the_open_and_the_close(key, lowers):
    toml = f'{MANUAL}start = 2016-12-12T09:30:00\n{VENUE}doubled_bands = "{key}"\n'
    async with running(toml) as venue:
        await venue.feed("trade", price="20")
        for seconds, lower in zip((899, 1, 350 * 60), lowers, strict=True):
            await venue.advance(seconds)
            assert (await bands(venue))[0] == lower


async def test_it_yields_to_fed_bands_even_after_a_restart(tmp_path):
    async with running(MANUAL + VENUE, tmp_path) as venue:
        await venue.feed("trade", price="20")
        await venue.feed("bands", lower="19.00", upper="21.00")  # The same as its own.
    async with running(MANUAL + VENUE, tmp_path) as venue:
        await venue.feed("trade", price="20.90")
        await venue.advance(60)
        await venue.feed("quote", ask="19.00")
        assert await status_after(venue, 60) == "trading"
        assert await bands(venue) == ("19.00", "21.00")

        await venue.feed("bands", lower=None, upper=None)
        assert await bands(venue) == ("19.86", "21.95")


async def test_its_pause_ends_on_time_after_a_restart(tmp_path):
    async with running(MANUAL + VENUE, tmp_path) as venue:
        await enter_limit_state(venue)
        await venue.advance(115)
    async with running(MANUAL + VENUE, tmp_path) as venue:
        assert await status_after(venue, 199) == "paused"
        assert await status_after(venue, 1) == "trading"


async def test_it_does_not_end_a_halt_that_took_the_place_of_its_pause():
    async with running(MANUAL + VENUE) as venue:
        await enter_limit_state(venue)
        await venue.advance(15)
        await venue.feed("status", status="halted")
        assert await status_after(venue, 600) == "halted"


async def test_the_short_sale_test_is_triggered_in_market_hours_and_lasts_the_next_day():
    async with running(MANUAL + "start = 2016-12-12T09:29:00\n" + VENUE) as venue:
        active = []
        for seconds, price in [(0, 18), (60, 18.01), (0, 18), (86_400, 18), (86_400, 18)]:
            await venue.advance(seconds)
            await venue.feed("trade", price=price)
            active.append((await market(venue))["short_sale_test"])

    assert active == [False, False, True, True, False]
