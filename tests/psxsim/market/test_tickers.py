"""A ticker has the same market, whether it came from the file, the API or its first order."""

import pytest

from tests.support.days.synthetic_market import LIVING, MANUAL, PORT, fire, market, touch
from tests.support.fix.order_entry import replayed
from tests.support.venue import psxsim, running

OPEN_TO_ALL = MANUAL + "[venue]\naccept_any = true\n" + PORT + "[market]\nseed = 7\n"
KEYS = {"price": "3.00", "volatility": 45, "spread": "0.03", "depth": 800, "rate": 120}
IN_THE_FILE = '[[market.symbol]]\nname = "ACME"\nprice = 3\n'
WITH_KEYS = IN_THE_FILE + "volatility = 45\nspread = 0.03\ndepth = 800\nrate = 120\n"
PATH = "/v1/symbols/ACME"


async def bid(venue, price="3.00", symbol="ACME"):
    order = {"symbol": symbol, "side": "buy", "shares": 100, "price": price}
    await venue.post("/v1/orders", order)


async def is_alive(venue, symbol="ACME"):
    await venue.advance(60)
    state = await market(venue, symbol)
    signs = {bool(state["quotes"]), bool(state["bands"] and state["bands"]["upper"])}
    assert len(signs) == 1, state
    return signs.pop()


@pytest.mark.parametrize("origin", ["file", "API", "API and order", "order"])
async def test_a_flash_crash_starts_the_short_sale_test(origin, tmp_path):
    async with replayed(OPEN_TO_ALL + (IN_THE_FILE if origin == "file" else ""), tmp_path) as venue:
        if "API" in origin:
            key = "price" if origin == "API" else "prior_close"
            await venue.post("/v1/symbols", {"name": "ACME", key: "3.00"})
        if "order" in origin:
            await bid(venue)
        assert await is_alive(venue)
        settings = await venue.get(PATH)
        await fire(venue, "flash-crash", "ACME")
        await venue.advance(10)

        assert (settings["prior_close"], settings["market"]) == ("3.00", True)
        assert (await market(venue, "ACME"))["short_sale_test"]


async def test_the_same_keys_give_the_same_day_from_the_file_and_from_the_api(tmp_path):
    async def play(folder, toml, body):
        async with replayed(toml, tmp_path / folder) as venue:
            if body:
                await venue.post("/v1/symbols", body)
            await venue.advance(60)
            days = [await market(venue, "ACME"), await venue.get(PATH)]
        async with replayed(toml, tmp_path / folder) as venue:
            await venue.advance(60)
            days += [await market(venue, "ACME"), await venue.get(PATH)]
            await venue.post("/v1/end-of-day")
            await venue.advance(9.6 * 3600)
            days += [await market(venue, "ACME"), await venue.get(PATH)]
            await venue.post("/v1/reset", {"keep_sessions": True})
            return [*days, await venue.get(PATH), await is_alive(venue)]

    by_api = await play("api", OPEN_TO_ALL, {"name": "ACME"} | KEYS)

    assert by_api == await play("file", OPEN_TO_ALL + WITH_KEYS, None)
    assert by_api[-2].items() >= KEYS.items()
    assert by_api[-1]


async def test_a_symbol_that_is_kept_quiet_stays_so_after_a_restart_and_a_roll(tmp_path):
    async with running(OPEN_TO_ALL, tmp_path) as venue:
        await venue.post("/v1/symbols", {"name": "ACME", "prior_close": 3, "market": False})
    async with running(OPEN_TO_ALL, tmp_path) as venue:
        await bid(venue)
        assert not await is_alive(venue)
        await venue.advance(86_400)
        await bid(venue)
        assert not await is_alive(venue)


async def test_a_venue_with_no_market_table_has_only_the_markets_that_are_asked_for():
    async with running(MANUAL + "[venue]\naccept_any = true\n") as venue:
        await venue.post("/v1/symbols", {"name": "ACME", "prior_close": 3})
        await bid(venue)
        assert not await is_alive(venue)
        await venue.patch(PATH, {"market": True})
        assert await is_alive(venue)
        await venue.patch(PATH, {"market": False})
        assert not await is_alive(venue)


@pytest.mark.parametrize("origin", ["file", "order"])
async def test_a_change_of_rate_carries_on_and_a_change_of_price_moves_the_market(origin):
    async with running(OPEN_TO_ALL + (IN_THE_FILE if origin == "file" else "")) as venue:
        await bid(venue)
        await venue.advance(1)
        await fire(venue, "gap-up", "ACME")
        await venue.advance(10)
        before = await market(venue, "ACME")

        assert (await venue.patch(PATH, {"rate": 600}))["rate"] == 600
        after = await market(venue, "ACME")
        assert (after["bands"], after["last_sale"]) == (before["bands"], before["last_sale"])

        assert (await venue.patch(PATH, {"price": 50}))["rate"] == 600
        assert all(49 < price < 51 for price in await touch(venue, "ACME"))


async def test_a_change_lasts_until_the_venue_file_is_edited(tmp_path):
    async def rate_after_restart(more):
        async with running(OPEN_TO_ALL + IN_THE_FILE + more, tmp_path) as venue:
            return (await venue.get(PATH))["rate"]

    async with running(OPEN_TO_ALL + IN_THE_FILE, tmp_path) as venue:
        await venue.patch(PATH, {"rate": 600})

    assert [await rate_after_restart(more) for more in ("", "rate = 5", "")] == [600, 5, None]


async def test_a_symbol_that_is_removed_and_added_again_has_none_of_its_old_keys():
    async with running(MANUAL) as venue:
        await venue.post("/v1/symbols", {"name": "ACME"} | KEYS)
        await venue.delete(PATH)
        await venue.post("/v1/symbols", {"name": "ACME"})

        assert (await venue.get(PATH))["rate"] is None
        assert not await is_alive(venue)


async def test_a_first_orders_price_is_the_prior_close_only_while_its_market_lasts():
    async def prior_close():
        await venue.advance(1)
        return (await venue.get(PATH))["prior_close"]

    async with running(OPEN_TO_ALL) as venue:
        await bid(venue)
        assert await prior_close() == "3.00"
        await venue.post("/v1/reset", {"keep_sessions": True})
        await bid(venue, "70.00")
        assert await prior_close() == "70.00"
        await venue.feed("quote", "ACME", bid="50", ask="51")
        assert await prior_close() is None


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"rate": 60}, "price is missing, and ACME has no prior_close"),
        ({"price": 0}, "price must be above 0"),
        ({"price": 10, "spread": 6}, "spread is in dollars"),
        ({"price": 10, "depth": 0}, "depth"),
    ],
)
async def test_a_bad_key_is_named_and_lists_nothing(keys, cause):
    async with running(MANUAL) as venue:
        status, refusal = await venue.refusal("POST", "/v1/symbols", {"name": "ACME"} | keys)

        assert (status, cause in refusal) == (400, True)
        assert (await venue.get("/v1/symbols"))["symbols"] == []


async def test_the_command_takes_a_markets_keys():
    async with running(MANUAL) as venue:
        added = await psxsim("symbol", "add", "ACME", "price=3", "rate=90", "--url", venue.url)
        assert added.out.endswith("market=true price=3.00 rate=90\n")
        await psxsim("symbol", "change", "ACME", "market=no", "--url", venue.url)
        assert not await is_alive(venue)


@pytest.mark.parametrize(
    "tool",
    ["load --seconds 0.1 --rate 100", "scenario run --protocol ouch42 --name 3307-example-*"],
)
async def test_the_symbols_of_our_own_tools_stay_quiet(tool):
    async with running(OPEN_TO_ALL) as venue:
        assert (await psxsim(*tool.split(), "--url", venue.url)).status == 0
        symbols = (await venue.get("/v1/symbols"))["symbols"]

        assert {symbol["market"] for symbol in symbols} == {False}


@pytest.mark.parametrize("clock", [MANUAL, ""])
async def test_a_restart_keeps_the_bands_and_makes_no_second_opening(clock, tmp_path):
    toml = clock + LIVING + "rate = 0.01\n"
    async with running(toml, tmp_path) as venue:
        await bid(venue, "41.00", "ZVZZT")  # The last sale is now off the reference price.
        before = await market(venue)
    async with running(toml, tmp_path) as venue:
        after = await market(venue)

    assert before["last_sale"] != "40.00"
    assert (after["bands"], after["last_sale"]) == (before["bands"], before["last_sale"])
    assert len(after["quotes"]) == 3
