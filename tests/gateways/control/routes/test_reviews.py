"""Rule 3312 through the API: what scenarios cannot say. They have the table and the deadlines."""

import pytest

from psxsim.api import ApiError
from tests.support.sockets.wire import MANUAL, ZVZZT, port, wired
from tests.support.venue import psxsim, running

VENUE = MANUAL + ZVZZT + port("BUYER", "ALFA") + port("FIRM", "BRVO", protocol="fix44")
ANY_SYMBOL = "venue = {accept_any = true}\n" + MANUAL
HOUR = 3600


async def trade(venue, price, symbol="ZVZZT", last_sale="10.00"):
    """Between two house orders. Gives the match."""
    if last_sale:
        await venue.feed("trade", symbol, price=last_sale)
    order = {"symbol": symbol, "shares": 100, "price": price}
    await venue.post("/v1/orders", order | {"side": "sell", "mpid": "SELL"})
    life = await venue.post("/v1/orders", order | {"side": "buy", "mpid": "BUYS"})
    return life["events"][-1]["match"]


async def request(venue, *matches, **others):
    body = {"matches": matches, "side": "buy", "basis": "wrong price"}
    return await venue.post("/v1/reviews", body | others)


async def step(venue, call, review=1, **body):
    return await venue.post(f"/v1/reviews/{review}/{call}", body)


async def refusal(call):
    with pytest.raises(ApiError) as caught:
        await call
    return caught.value.status, str(caught.value)


async def broken(venue):
    return [each["match"] for each in (await venue.get("/v1/trades"))["trades"] if each["broken"]]


async def test_every_step_is_in_the_record_and_survives_a_restart(tmp_path):
    async with running(VENUE, tmp_path) as venue:
        await trade(venue, "10.50")
        described = {"time": "2016-12-12T10:00:00", "symbol": "zvzzt", "shares": 100, "price": 10.5}
        opened = await request(venue, trades=[described])
        await step(venue, "reference-price", price="9.00", reason="news")
        await step(venue, "information-request", question="Why?")
        await step(venue, "information", side="buy", text="=1+1")
        await venue.advance(1801)
        await step(venue, "information", side="sell", text="It was fair.")
        await step(venue, "disclosure", side="sell")
        await step(venue, "ruling", decision="break")
        await step(venue, "appeal", side="sell", basis="fair")
        review = await step(venue, "appeal-ruling", decision="uphold")
    async with running(VENUE, tmp_path) as venue:
        assert await venue.get("/v1/reviews/1") == review
        life = await venue.get("/v1/orders/2")

    keys = ("match", "reference_price", "guideline_percent", "qualifies", "broken")
    assert [opened["trades"][0][key] for key in keys] == [1, "10.00", 10, False, False]
    assert [review["trades"][0][key] for key in keys] == [1, "9.00", 10, True, True]
    assert [(each["type"], each["side"]) for each in review["steps"]] == [
        *[("requested", "buy"), ("measured", None)],  # It falls short, so there is no notice yet.
        *[("reference-price", None), ("measured", None), ("notice", "sell")],
        *[("information-requested", None), ("information", "buy"), ("late-information", "sell")],
        *[("disclosed", "sell"), ("ruled", None), ("notice", "buy"), ("notice", "sell")],
        *[("appealed", "sell"), ("notice", "buy")],
        *[("appeal-decided", None), ("notice", "buy"), ("notice", "sell")],
    ]
    assert review["steps"][8]["text"] == "=1+1"
    event = life["events"][-1]
    assert (life["executed_shares"], event["type"], event["match"]) == (0, "broken", 1)
    assert event["why"].startswith("Broken: 100 shares at 10.50, match 1")


async def test_twenty_securities_have_a_period_and_chosen_reference_prices():
    async with running(ANY_SYMBOL) as venue:
        symbols = [f"S{letter}" for letter in "ABCDEFGHIJKLMNOPQRST"]
        for symbol in symbols:
            await venue.feed("trade", symbol, price="10.00")
        await venue.advance(60)
        filed = [await trade(venue, "13.00", symbol, "12.00") for symbol in symbols]
        await venue.advance(600)
        low, near = await trade(venue, "7.00", "SA", None), await trade(venue, "7.01", "SA", None)
        await trade(venue, "20.00", "OTHER")
        await venue.advance(1)
        await trade(venue, "1.00", "SA", None)  # After the period.

        review = await request(venue, *filed)
        assert review["multi_stock_symbols"] == 20
        # 13.00 is 8% over 12.00.
        assert [each["qualifies"] for each in review["trades"]] == [False] * 20
        period = {"start": "2016-12-12T10:01:00", "end": "2016-12-12T10:11:00"}
        too_short = step(venue, "period", **period | {"start": "2016-12-12T10:02:00"})
        assert (await refusal(too_short))[0] == 409
        references = {"reference_times": ["2016-12-12T10:00:30"], "reference_prices": {"ST": 10.01}}
        await step(venue, "period", **period, **references)
        review = await step(venue, "ruling", decision="break")

        assert await broken(venue) == [*filed[:19], low]
        assert near not in [each["match"] for each in review["trades"]]


async def test_a_ruling_may_name_its_trades_and_two_reviews_break_one_once():
    async with running(VENUE) as venue:
        matches = [await trade(venue, price) for price in ("11.00", "12.00", "10.50")]
        await request(venue, *matches)
        await request(venue, 1)
        within = await refusal(step(venue, "ruling", decision="break", matches=[1, 3]))
        await step(venue, "ruling", decision="break", matches=[1])
        again = await refusal(step(venue, "ruling", 2, decision="break"))

        assert within == (409, "match 3 is not 10% worse than 10.00")
        assert again == (409, "no trade may be broken: match 1 is broken already")
        assert await broken(venue) == [1]


async def test_breaks_walk_the_last_sale_back_and_the_feed_hears():
    async with wired(VENUE) as wires:
        venue = wires.venue
        await trade(venue, "10.10")
        await trade(venue, "10.20", last_sale=None)
        await trade(venue, "10.30", last_sale=None)
        feed = await wires.feed()
        await feed.ask({"type": "subscribe"})
        for match in (2, 3, 1):
            await venue.post(f"/v1/trades/{match}/break")
        heard = await feed.ask()

    assert [(each["type"], each["match"], each["last_sale"], each["volume"]) for each in heard] == [
        ("broken_trade", 2, "10.30", 200),
        ("broken_trade", 3, "10.10", 100),
        ("broken_trade", 1, "10.00", 0),
    ]


async def test_a_break_after_the_close_corrects_the_closing_price():
    async with running(VENUE) as venue:
        await trade(venue, "11.00")
        await venue.advance(6 * HOUR)
        await trade(venue, "12.00", last_sale=None)
        await venue.post("/v1/trades/1/break")
        await venue.advance(9 * HOUR)

        assert (await venue.get("/v1/symbols"))["symbols"][0]["prior_close"] == "10.00"


async def test_fridays_trades_and_reviews_last_until_mondays_open(tmp_path):
    friday = VENUE.replace("2016-12-12", "2016-12-16")
    async with running(friday, tmp_path) as venue:
        async with venue.fix("FIRM", version="FIX.4.4") as seller, venue.ouch("BUYER") as buyer:
            seller.enter("S", "2", 500, "ZVZZT", "11.00")
            await seller.sync()
            for count, token in enumerate("ABCDE", 1):
                await venue.feed("trade", price="10.00")
                buyer.enter(token, "B", 100, "ZVZZT", "11.00")
                await venue.drain(buyer, "BUYER", count)
        await request(venue, 1)
        await venue.post("/v1/trades/5/break")
        await venue.advance(71 * HOUR + 1800)  # To 9:30:00 on Monday.

    async with running(friday, tmp_path) as venue:
        async with venue.fix("FIRM", version="FIX.4.4") as seller:
            assert (await request(venue, 2))["trades"][0]["timely"] is False
            await step(venue, "ruling", 1, decision="break")
            await request(venue, 2, own_motion=True)
            await step(venue, "ruling", 3, decision="break")
            await request(venue, 3, own_motion=True)
            busts = [(each[150], each[19], each[14], each[38]) for each in await seller.sync()]
        for match in (1, 5):
            twice = await refusal(venue.post(f"/v1/trades/{match}/break"))
            assert twice == (409, f"match {match} is broken already")
        await venue.advance(1)
        for late in (
            step(venue, "ruling", 4, decision="break"),
            request(venue, 4, own_motion=True),
        ):
            assert "ended at 09:30 on 2016-12-19" in (await refusal(late))[1]

    (tape,) = tmp_path.glob("*.tape")
    tape.unlink()  # Monday's journal replays without it.
    async with running(friday, tmp_path) as venue:
        assert (await refusal(request(venue, 4)))[0] == 409
        async with venue.ouch("BUYER", sequence=1) as buyer:
            heard = [each for each in await venue.drain(buyer, "BUYER") if each.type == "B"]

    assert busts == [("H", "1", "300", "500"), ("H", "2", "200", "500")]
    assert [(each.token, each.match, each.reason) for each in heard] == [
        ("A", 1, "E"),
        ("B", 2, "E"),
    ]


async def test_a_tape_is_removed_once_its_trades_are_past_review(tmp_path):
    async with running(VENUE, tmp_path) as venue:
        await trade(venue, "11.00")
        await venue.advance(24 * HOUR)
        assert len(list(tmp_path.glob("*.tape"))) == 1
        await venue.advance(24 * HOUR)

        assert list(tmp_path.glob("*.tape")) == []
        assert (await refusal(request(venue, 1)))[0] == 404


async def test_an_automatic_ruling_outlasts_a_restart_and_a_roll(tmp_path):
    toml = "venue = {automatic_ruling_seconds = 72000}\n" + VENUE
    async with running(toml, tmp_path) as venue:
        await request(venue, await trade(venue, "11.00"))
        await request(venue, await trade(venue, "10.99"))
        await venue.advance(71_999)
    async with running(toml, tmp_path) as venue:
        assert len((await venue.get("/v1/reviews", status="open"))["reviews"]) == 2
        await venue.advance(1)
        first = await venue.get("/v1/reviews", limit=1)
        rest = await venue.get("/v1/reviews", after=first["next_after"])

    assert [each["decision"] for each in first["reviews"] + rest["reviews"]] == ["break", "stand"]


@pytest.mark.parametrize("seconds", [0, 0.05])
async def test_an_automatic_ruling_comes_by_the_real_clock(seconds):
    toml = f"venue = {{automatic_ruling_seconds = {seconds}}}\n" + ZVZZT + port("BUYER", "ALFA")
    async with running(toml) as venue, venue.ouch("BUYER") as buyer:
        await venue.feed("trade", price="10.00")
        await venue.post(
            "/v1/orders", {"symbol": "ZVZZT", "side": "sell", "shares": 100, "price": 11}
        )
        buyer.enter("A", "B", 100, "ZVZZT", "11.00")
        await venue.drain(buyer, "BUYER", 1)
        await request(venue, 1)

        assert (await buyer.receive()).type == "B"


@pytest.mark.parametrize("keep_sessions", [False, True])
async def test_a_reset_forgets_reviews_and_their_timers(keep_sessions):
    async with running("venue = {automatic_ruling_seconds = 60}\n" + VENUE) as venue:
        await request(venue, await trade(venue, "11.00"))
        await venue.post("/v1/reset", {"keep_sessions": keep_sessions})
        await venue.advance(60)

        assert (await venue.get("/v1/reviews"))["reviews"] == []
        assert (await refusal(request(venue, 1)))[0] == 404
        assert (await request(venue, await trade(venue, "11.00")))["id"] == 2


async def test_a_trade_from_before_its_symbols_reset_changes_no_figure():
    async with running(VENUE) as venue:
        await trade(venue, "11.00")
        await trade(venue, "12.00")
        await venue.post("/v1/reset", {"keep_sessions": True, "symbol": "ZVZZT"})
        await venue.post("/v1/trades/2/break")
        market = await venue.get("/v1/market/ZVZZT")

    assert (market["last_sale"], market["volume"]) == (None, 0)


async def test_a_mistake_is_named_and_changes_nothing():
    at = {"symbol": "ZVZZT", "shares": 100, "price": "11.00"}
    async with running(VENUE) as venue:
        await request(venue, await trade(venue, "11.00"), await trade(venue, "11.00"))
        for call, status, cause in [
            (request(venue), 400, "give matches"),
            (request(venue, 1, side=None), 400, "side"),
            (request(venue, 1, basis="x" * 4001), 400, "basis"),
            (request(venue, 9), 404, "match 9"),
            (request(venue, trades=[at | {"time": "9999-01-01T00:00:00"}]), 400, "years"),
            (request(venue, trades=[at | {"time": "2016-12-12T10:00:01"}]), 404, "trades[0]"),
            (request(venue, trades=[at | {"time": "2016-12-12T15:00:00Z"}]), 409, "2 trades fit"),
            (step(venue, "ruling", 7, decision="break"), 404, "id 7"),
            (step(venue, "ruling", decision="break", matches=[9]), 409, "not in review 1"),
            (step(venue, "reference-price", price=0, reason="r"), 400, "above 0"),
            (step(venue, "reference-price", price=1, reason="r", symbol="Z"), 400, "Z is not in"),
            (step(venue, "disclosure", side="buy"), 409, "seller has given no"),
            (step(venue, "appeal-ruling", decision="uphold"), 409, "no appeal"),
        ]:
            found = await refusal(call)
            assert (found[0], cause in found[1]) == (status, True), found

        assert len((await venue.get("/v1/reviews"))["reviews"]) == 1
        assert await broken(venue) == []


async def test_the_command_line_reviews_and_breaks():
    async with running(VENUE) as venue:
        await trade(venue, "10.50")
        await trade(venue, "10.50")
        results = [
            await psxsim(*command.split(), "--url", venue.url)
            for command in (
                "review request 1 --side buy --basis typo",
                "review reference 1 9.00 --reason news",
                "review rule 1 break",
                "review list",
                "break 2 --reason consent",
                "break 2",
            )
        ]
        assert await broken(venue) == [1, 2]

    assert [result.status for result in results] == [0, 0, 0, 0, 0, 1]
    assert "Ruled: match 1 null and void. Rule 3312(a)(2)(C)(i)." in results[2].out
    assert results[5].err == "psxsim: match 2 is broken already\n"


async def test_filing_again_does_not_undo_a_ruling():
    async with running(VENUE) as venue:
        match = await trade(venue, "12.00")
        await request(venue, match)
        await step(venue, "ruling", decision="stand")
        ruled_on = (409, "match 1 has been ruled on in review 1")
        assert await refusal(request(venue, match)) == ruled_on

        await step(venue, "appeal", side="buy", basis="still wrong")
        await step(venue, "appeal-ruling", decision="uphold")

        assert await refusal(request(venue, match, own_motion=True)) == ruled_on
        assert await broken(venue) == []


async def test_a_fix_bust_on_the_next_day_repeats_the_firm_and_the_terms():
    async with running(VENUE) as venue:
        await venue.post(
            "/v1/orders", {"symbol": "ZVZZT", "side": "sell", "shares": 9, "price": 12}
        )
        async with venue.fix("FIRM", version="FIX.4.4") as fix:
            fix.enter("A", "1", 9, "ZVZZT", "12.05", fields={59: "3"})
            await fix.sync()
        await venue.advance(22 * HOUR)

        async with venue.fix("FIRM", version="FIX.4.4") as fix:
            await venue.post("/v1/trades/1/break", {})
            (bust,) = await fix.sync()

    assert [bust[tag] for tag in (150, 448, 40, 44, 59)] == ["H", "BRVO", "2", "12.05", "3"]
