"""The control API's view of books, the market and an order's life."""

import pytest

from psxsim.api import ApiError

VENUE = """
clock = {mode = "manual"}
symbol = [{name = "ZVZZT", algorithm = "pro-rata"}, {name = "BRK/B"}]
port = [
    {name = "OUCH", protocol = "ouch42", mpid = "ALFA"},
    {name = "FIX", protocol = "fix42", mpid = "BRVO"},
]
"""


async def enter(venue, *orders, **options):
    async with venue.ouch("OUCH") as ouch:
        for token, side, shares, price in orders:
            ouch.enter(token, side, shares, "ZVZZT", price, **options)


async def life(venue, order):
    return (await venue.get(f"/v1/orders/{order}"))["events"]


async def test_a_book_has_ranked_and_displayed_prices_and_hidden_orders(venue):
    await venue.feed("quote", bid="10.95", ask="11.00")
    await enter(venue, ("HIDDEN", "B", 300, "10.90"), display="N")
    await enter(venue, ("SLID", "B", 100, "11.02"))

    bids = (await venue.get("/v1/books/ZVZZT"))["bids"]

    keys = ("order", "port", "client_id", "shares", "price", "displayed_price")
    assert [tuple(bid[key] for key in keys) for bid in bids] == [
        (2, "OUCH", "SLID", 100, "11.00", "10.99"),
        (1, "OUCH", "HIDDEN", 300, "10.90", None),
    ]


async def test_the_nbbo_is_the_better_of_the_away_quotes_and_ours(venue):
    await venue.feed("quote", venue="N", bid=10, bid_size=200, ask=10.1)
    await venue.feed("quote", venue="P", bid="10.00", bid_size=300)
    await venue.feed("bands", lower=9.5, upper=10.5)
    await venue.feed("trade", price="10.05")
    await enter(venue, ("OURS", "S", 400, "10.08"))

    market = await venue.get("/v1/market/zvzzt")

    assert market["nbbo"] == {"bid": "10.00", "bid_size": 500, "ask": "10.08", "ask_size": 400}
    assert market["bands"] == {"lower": "9.50", "upper": "10.50"}
    assert (market["status"], market["last_sale"]) == ("trading", "10.05")


async def test_a_symbol_may_hold_a_slash(venue):
    assert (await venue.get("/v1/market/BRK/B"))["symbol"] == "BRK/B"


async def test_a_feed_array_is_all_or_nothing(venue):
    good = {"type": "quote", "symbol": "ZVZZT", "bid": "10.00"}

    with pytest.raises(ApiError, match=r"\[1\]: symbol 'ZVZT' is not listed: did you mean 'ZVZZT'"):
        await venue.post("/v1/feed", [good, good | {"symbol": "ZVZT"}])
    assert (await venue.get("/v1/market/ZVZZT"))["quotes"] == []


async def test_a_pro_rata_fill_shows_the_arithmetic_of_example_1(venue):
    sells = [(f"S{shares}", "S", shares, "10.00") for shares in (600, 400, 300)]
    await enter(venue, *sells, ("BUY", "B", 1200, "10.00"))

    fill = (await life(venue, 1))[-1]

    assert fill["rule"] == "3307(b)(2)(A)"
    assert "(600 / 1,300) x 1,200, rounded down to a round lot, is 500, plus 100" in fill["why"]
    trades = (await venue.get("/v1/trades", symbol="ZVZZT"))["trades"]
    assert [(t["match"], t["price"], t["shares"], t["broken"]) for t in trades] == [
        (1, "10.00", 600, False),
        (2, "10.00", 400, False),
        (3, "10.00", 200, False),
    ]


async def test_each_event_has_the_market_of_its_moment_under_any_reference(venue):
    await venue.feed("bands", lower="9.50", upper="10.50")
    async with venue.fix("FIX") as fix:
        fix.enter("A", "1", 100, "ZVZZT", "10.60")
    await venue.feed("bands", lower="9.70", upper="10.70")

    events = await life(venue, 1)

    assert [(e["type"], e["rule"], e["price"], e["bands"]["upper"]) for e in events] == [
        ("accepted", "3306", "10.50", "10.50"),
        ("repriced", "3100(a)(5)(E)(2)", "10.50", "10.50"),
        ("repriced", "3100(a)(5)(E)(2)(b)", "10.60", "10.70"),
    ]
    assert await life(venue, events[-1]["reference"]) == events


async def test_a_rejected_order_and_its_ignored_duplicate_are_explained(venue):
    await enter(venue, ("A", "B", 100, "10.005"), ("A", "B", 100, "10.00"))

    (order,) = (await venue.get("/v1/orders", port="OUCH", client_id="A"))["orders"]

    assert [(e["type"], e["rule"]) for e in await life(venue, order["order"])] == [
        ("rejected", "Regulation NMS 612"),
        ("ignored", "3306"),
    ]


async def test_an_unknown_order_is_not_found(venue):
    with pytest.raises(ApiError, match="no order has had the number 7") as refusal:
        await life(venue, 7)
    assert refusal.value.status == 404
