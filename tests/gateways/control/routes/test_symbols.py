"""Listing, changing and removing symbols while the venue runs."""

import pytest

from psxsim.storage.data_folder import journals_in
from psxsim.storage.snapshots import path_of
from tests.support.fix.order_entry import replayed
from tests.support.sockets.wire import MANUAL, ZVZZT, enter, pick, port, wired

VENUE = MANUAL + ZVZZT + "prior_close = 10\n" + port("US", "ALFA") + port("THEM", "BRVO")
VENUE += '[[port]]\nname = "ITCH"\nprotocol = "itch"\n'
SYNTHETIC = VENUE + '[market]\nseed = 1\n[[market.symbol]]\nname = "ZVZZT"\n'


async def symbols(venue):
    return {each["name"]: each for each in (await venue.get("/v1/symbols"))["symbols"]}


async def order(venue, side, shares=100, price="10.00", symbol="ZVZZT"):
    body = {"symbol": symbol, "side": side, "shares": shares, "price": price}
    return await venue.post("/v1/orders", body)


async def trade(venue, symbol, price="10.00"):
    for side in ("buy", "sell"):
        await order(venue, side, 100, price, symbol)


async def test_patch_changes_only_the_keys_given_and_null_restores_the_default(venue):
    before = await venue.get("/v1/symbols/ZVZZT")

    changed = await venue.patch("/v1/symbols/zvzzt", {"round_lot": 10, "tick": "0.005"})
    restored = await venue.patch("/v1/symbols/ZVZZT", {"tick": None})

    assert changed == before | {"round_lot": 10, "tick": "0.005"}
    assert restored == before | {"round_lot": 10}


async def test_a_new_algorithm_shares_out_the_next_trade(venue):
    await venue.patch("/v1/symbols/ZVZZT", {"algorithm": "pro-rata"})

    await order(venue, "buy", 200), await order(venue, "buy", 600), await order(venue, "sell", 400)

    trades = (await venue.get("/v1/trades"))["trades"]
    assert {each["buy_order"]: each["shares"] for each in trades} == {1: 100, 2: 300}


async def test_a_change_keeps_the_market_around_the_symbol(venue):
    await trade(venue, "ZVZZT")
    await venue.feed("quote", venue="Q", bid="9.90", ask="10.10")
    await venue.feed("bands", lower="9.50", upper="10.50")
    await venue.feed("short_sale_test", active=True)
    await venue.post("/v1/halts", {"symbol": "ZVZZT", "reason": "T1"})
    before = await venue.get("/v1/market/ZVZZT")

    await venue.patch("/v1/symbols/ZVZZT", {"round_lot": 10})

    assert await venue.get("/v1/market/ZVZZT") == before


async def test_a_live_order_bars_only_what_its_price_or_place_rests_on(venue):
    await order(venue, "buy")
    refusal = "ZVZZT has a live order: cancel it first, as `psxsim cancel --symbol ZVZZT` does"
    barred = {"algorithm": "pro-rata", "round_lot": 10, "tick": "0.05", "pilot_group": 1}

    for key, value in barred.items():
        assert await venue.refusal("PATCH", "/v1/symbols/ZVZZT", {key: value}) == (409, refusal)
    assert await venue.refusal("DELETE", "/v1/symbols/ZVZZT") == (409, refusal)
    await venue.patch("/v1/symbols/ZVZZT", {"prior_close": 11, "leverage": 2, "luld_tier": 1})

    assert (await order(venue, "sell"))["executed_shares"] == 100


async def test_itch_restates_a_changed_symbol_under_the_same_locate(wires):
    itch = await wires.log_in("ITCH", "itch")

    for _ in range(2):  # The second changes nothing.
        await wires.venue.patch("/v1/symbols/ZVZZT", {"round_lot": 10, "luld_tier": 1})

    assert pick(await itch.ask(), "locate stock round_lot luld_tier") == [
        ("R", 1, "ZVZZT", 10, "1")
    ]


async def test_itch_halts_a_removed_symbol_which_keeps_its_locate_if_it_returns(wires):
    venue, itch = wires.venue, await wires.log_in("ITCH", "itch")

    await venue.delete("/v1/symbols/ZVZZT")
    assert pick(await itch.ask(), "locate stock state") == [("H", 1, "ZVZZT", "H")]

    for name in ("NEW", "ZVZZT"):
        await venue.post("/v1/symbols", {"name": name})
    assert pick(await itch.ask(), "locate stock state") == [
        ("R", 2, "NEW"),
        ("H", 2, "NEW", "T"),
        ("Y", 2, "NEW"),
        ("R", 1, "ZVZZT"),
        ("H", 1, "ZVZZT", "T"),
        ("Y", 1, "ZVZZT"),
    ]


async def test_a_removed_symbol_takes_no_orders_and_no_news(wires, us):
    venue = wires.venue

    await venue.delete("/v1/symbols/ZVZZT")

    assert pick(await us.ask(enter("A")), "reason") == [("J", "S")]  # Invalid stock.
    quote = {"type": "quote", "symbol": "ZVZZT", "bid": 1, "ask": 2}
    assert "'ZVZZT' is not listed" in (await venue.refusal("POST", "/v1/feed", quote))[1]
    for method in ("GET", "PATCH", "DELETE"):
        assert (await venue.refusal(method, "/v1/symbols/ZVZZT"))[0] == 404
    await venue.post("/v1/reset", {"keep_sessions": True})
    await venue.advance(11 * 3600)
    assert await symbols(venue) == {}


async def test_under_accept_any_an_order_lists_a_removed_symbol_afresh(tmp_path):
    async with replayed("venue = {accept_any = true}\n" + VENUE, tmp_path) as venue:
        await venue.delete("/v1/symbols/ZVZZT")

        assert (await order(venue, "buy"))["open_shares"] == 100
        assert (await symbols(venue))["ZVZZT"]["prior_close"] is None


async def test_a_pause_does_not_bring_a_removed_symbol_back_when_it_ends(tmp_path):
    toml = "venue = {resume_after_ten_minutes = true}\n" + VENUE
    async with replayed(toml, tmp_path) as venue:
        await venue.feed("status", status="paused")
        await venue.delete("/v1/symbols/ZVZZT")

        await venue.advance(3600)

        assert await symbols(venue) == {}
        async with venue.itch("ITCH", sequence=1) as itch:
            actions = [each for each in await venue.drain(itch, "ITCH") if each.type == "H"]
        assert [action.state for action in actions] == ["T", "P", "H"]


async def test_a_synthetic_market_makes_way_for_a_change_and_ends_with_its_symbol(tmp_path):
    async with replayed(SYNTHETIC, tmp_path) as venue:
        await venue.advance(30)
        await venue.patch("/v1/symbols/ZVZZT", {"pilot_group": 2})
        await venue.advance(30)
        bids = (await venue.get("/v1/books/ZVZZT"))["bids"]
        assert bids
        assert {bid["price"][-1] for bid in bids} <= {"0", "5"}

        await venue.post("/v1/events", {"name": "flash-crash", "symbol": "ZVZZT"})
        await venue.advance(1)
        await venue.delete("/v1/symbols/ZVZZT")
        await venue.advance(900)

        status = await venue.get("/v1/status")
        assert (status["symbols"], status["open_orders"], status["events"]) == (0, 0, [])


@pytest.mark.parametrize("day", ["the same day", "the next day"])
async def test_a_trade_in_a_removed_symbol_can_be_broken(tmp_path, day):
    async with replayed(VENUE, tmp_path) as venue:
        await venue.post("/v1/symbols", {"name": "GONE"})
        async with venue.ouch("US") as ouch:
            ouch.enter("A", "B", 100, "GONE", "10.00")
            await ouch.receive()
        await order(venue, "sell", symbol="GONE")
        await venue.delete("/v1/symbols/GONE")
        if day == "the next day":
            await venue.advance(22 * 3600 + 1800)

        async with venue.ouch("US") as ouch:
            await venue.post("/v1/trades/1/break")
            (broken,) = await venue.drain(ouch, "US")

        assert (broken.type, broken.token, broken.match) == ("B", "A", 1)
        assert list(await symbols(venue)) == ["ZVZZT"]
        assert (await venue.get("/v1/positions"))["positions"] == []


async def test_a_review_that_is_open_outlasts_its_symbol(venue):
    await venue.feed("trade", price="10.00")
    await trade(venue, "ZVZZT", "15.00")
    await venue.post("/v1/reviews", {"matches": [1], "side": "buy", "basis": "a slip"})
    await venue.delete("/v1/symbols/ZVZZT")

    await venue.post("/v1/reviews/1/ruling", {"decision": "break"})

    (broken,) = (await venue.get("/v1/trades", symbol="ZVZZT"))["trades"]
    assert (broken["symbol"], broken["broken"]) == ("ZVZZT", True)
    assert await symbols(venue) == {}


async def operate(venue):
    for name in ("GONE", "KEPT"):
        await venue.post("/v1/symbols", {"name": name})
    await trade(venue, "GONE")
    await venue.delete("/v1/symbols/GONE")
    await venue.patch("/v1/symbols/KEPT", {"algorithm": "pro-rata"})
    await venue.patch("/v1/symbols/ZVZZT", {"round_lot": 10})


async def everything(wires):
    itch = await wires.log_in("ITCH", "itch", sequence="1")
    paths = ("/v1/symbols", "/v1/trades", "/v1/positions")
    return [await itch.unread(), *[await wires.venue.get(path) for path in paths]]


@pytest.mark.parametrize("way", ["snapshot", "replay"])
async def test_changes_last_through_a_restart(tmp_path, way):
    async with wired(VENUE, tmp_path) as wires:
        await operate(wires.venue)
        before = await everything(wires)
    if way == "replay":
        path_of(journals_in(tmp_path)[-1]).unlink()

    async with wired(VENUE, tmp_path) as wires:
        assert await everything(wires) == before
        assert wires.warnings() == []
        await wires.venue.post("/v1/trades/1/break")
        assert list(await symbols(wires.venue)) == ["ZVZZT", "KEPT"]


async def test_changes_last_into_the_next_day_but_not_past_a_reset(venue):
    await operate(venue)
    before = await symbols(venue)

    await venue.post("/v1/end-of-day")
    assert await symbols(venue) == before

    await venue.post("/v1/reset")
    assert {name: each["round_lot"] for name, each in (await symbols(venue)).items()} == {
        "ZVZZT": 100
    }


@pytest.mark.parametrize("way", ["snapshot", "replay", "next day"])
async def test_the_venue_file_lists_its_own_removed_symbol_again(tmp_path, way):
    async with replayed(SYNTHETIC, tmp_path) as venue:
        await venue.advance(5)
        await venue.delete("/v1/symbols/ZVZZT")
        if way == "next day":
            await venue.advance(24 * 3600 - 5)
    if way == "replay":
        path_of(journals_in(tmp_path)[-1]).unlink()

    async with replayed(SYNTHETIC, tmp_path) as venue:
        await venue.advance(5)

        assert (await venue.get("/v1/market/ZVZZT"))["status"] == "trading"
        assert (await venue.get("/v1/books/ZVZZT"))["bids"]
