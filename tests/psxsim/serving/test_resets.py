"""The venue file's opening market, and the two kinds of reset that restore it."""

import pytest

from tests.support.fix.order_entry import replayed

VENUE = """
clock = {mode = "manual"}
symbol = [{name = "ZVZZT"}, {name = "ZWZZT"}]
quote = [{symbol = "ZVZZT", bid = 9.90, ask = 10.10}]
bands = [{symbol = "ZVZZT", lower = 9.50, upper = 10.50}]
order = [
    {symbol = "ZVZZT", side = "sell", shares = 300, price = 10.05},
    {symbol = "ZWZZT", side = "sell", shares = 400, price = 20.05},
]
port = [
    {name = "OUCH", protocol = "ouch42", mpid = "ALFA"},
    {name = "FIX", protocol = "fix42", mpid = "BRVO"},
    {name = "ITCH", protocol = "itch"},
]
"""
KEEP = {"keep_sessions": True}


@pytest.fixture
async def venue(tmp_path):
    async with replayed(VENUE, tmp_path) as venue:
        yield venue


async def orders(venue):
    return [(o["symbol"], o["open_shares"]) for o in (await venue.get("/v1/orders"))["orders"]]


async def market(venue):
    state = await venue.get("/v1/market/ZVZZT")
    return state, sorted(await orders(venue)), (await venue.get("/v1/trades"))["trades"]


async def disturb(venue):
    await venue.post("/v1/orders", {"symbol": "ZVZZT", "side": "buy", "shares": 100})
    await venue.feed("quote", venue="N", bid="10.00")
    await venue.feed("bands", lower="9.00", upper="11.00")
    await venue.feed("short_sale_test", active=True)
    await venue.feed("status", status="paused")


@pytest.mark.parametrize("body", [{}, KEEP])
@pytest.mark.parametrize("hours", [0, 8, 24 * 5])
async def test_a_reset_restores_the_files_market_and_clock(venue, body, hours):
    opening = await market(venue)
    assert opening[0]["nbbo"] == {"bid": "9.90", "bid_size": 100, "ask": "10.05", "ask_size": 300}
    await disturb(venue)
    await venue.post("/v1/feed", {"type": "circuit_breaker", "level": 3})
    await venue.advance(hours * 3600)

    clock = await venue.post("/v1/reset", body)

    assert await market(venue) == opening
    assert (clock["time"][:19], clock["market_hours"]) == ("2016-12-12T10:00:00", True)
    assert not (await venue.advance(6 * 3600))["market_hours"]


async def test_opening_orders_wait_for_system_hours_after_a_roll(venue):
    await venue.post("/v1/end-of-day")
    await venue.post("/v1/reset", KEEP | {"symbol": "ZVZZT"})
    assert await orders(venue) == []

    await venue.advance(8 * 3600)

    assert await orders(venue) == [("ZVZZT", 300), ("ZWZZT", 400)]


async def test_sessions_and_numbers_go_on_and_ids_are_free_again(venue):
    async with venue.ouch("OUCH") as ouch, venue.fix("FIX") as fix, venue.itch("ITCH") as itch:
        heard = []
        for _ in range(2):
            ouch.enter("A", "B", 400, "ZVZZT", "10.05")
            heard += [await ouch.receive() for _ in range(2)]
            fix.enter("A", "1", 100, "ZVZZT", "10.00")
            assert [report[39] for report in await fix.sync()] == ["0"]

            await venue.post("/v1/reset", KEEP)

            heard.append(await ouch.receive())
            assert [(report[39], report[58]) for report in await fix.sync()] == [("4", "S")]
        events = [m.event for m in await venue.drain(itch, "ITCH") if m.type == "S"]

    keys = {"A": "order_ref", "E": "match", "C": "reason"}
    assert [message.fields[keys[message.type]] for message in heard] == [3, 1, "S", 7, 2, "S"]
    assert events == ["O", "S", "Q"]


async def test_resetting_one_symbol_leaves_the_others(venue):
    opening = (await market(venue))[0]
    await venue.post("/v1/orders", {"symbol": "ZWZZT", "side": "buy", "shares": 100})
    await disturb(venue)

    await venue.post("/v1/reset", KEEP | {"symbol": "ZVZZT"})

    assert (await market(venue))[:2] == (opening, [("ZVZZT", 300), ("ZWZZT", 300)])


async def test_resetting_one_mpid_leaves_the_others_orders_and_ids(venue):
    async with venue.ouch("OUCH") as ouch, venue.fix("FIX") as fix:
        for _ in range(2):
            ouch.enter("A", "B", 100, "ZVZZT", "10.00")
            fix.enter("A", "1", 100, "ZVZZT", "10.00")
            assert (await ouch.receive()).type == "A"
            reports = await fix.sync()
            await venue.post("/v1/reset", KEEP | {"mpid": "ALFA"})
            assert (await ouch.receive()).type == "C"

    assert reports == []  # A duplicate still.
    assert await orders(venue) == [("ZVZZT", 300), ("ZWZZT", 400), ("ZVZZT", 100)]


async def test_a_reset_after_the_close_starts_the_day_again_on_every_wire(venue):
    async with venue.ouch("OUCH") as ouch, venue.itch("ITCH") as itch:
        await venue.advance(7.5 * 3600)
        await venue.post("/v1/reset", KEEP)

        assert [(await ouch.receive()).event for _ in range(2)] == ["E", "S"]
        events = [m.event for m in await venue.drain(itch, "ITCH") if m.type == "S"]
    assert "".join(events) == "OSQMEOSQ"


async def test_a_symbol_that_opens_halted_or_restricted_is_never_announced_otherwise(venue):
    await venue.feed("status", status="halted")
    await venue.feed("short_sale_test", active=True)
    await venue.post("/v1/end-of-day")
    await venue.post("/v1/feed", {"type": "circuit_breaker", "level": 3})
    await venue.post("/v1/symbols", {"name": "LATE"})

    async with venue.itch("ITCH") as itch:
        told = [m for m in await venue.drain(itch, "ITCH") if m.type in "HY"]

    def states(stock, type, field):
        return {m.fields[field] for m in told if (m.stock, m.type) == (stock, type)}

    assert states("ZVZZT", "H", "state") == states("LATE", "H", "state") == {"H"}
    assert states("ZVZZT", "Y", "action") == {"2"}
    assert states("ZWZZT", "H", "state") == {"T", "H"}
