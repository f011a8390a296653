"""An OUCH 5.0 port, over a bare socket."""

import contextlib
import random

import pytest

from tests.support.sockets.ouch50_and_rash import (
    asking,
    enter50,
    enter_rash,
    ouch50,
    parse50,
    price8,
    replace50,
    u4,
)
from tests.support.sockets.wire import (
    MANUAL,
    TEN_O_CLOCK,
    ZVZZT,
    edition,
    enter,
    pick,
    port,
    units,
    wired,
)

MARKET = "214748.3647"


@contextlib.asynccontextmanager
async def trading(*settings, data=None):
    symbols = ZVZZT + '[[symbol]]\nname = "ZWZZT"\n'
    ports = port("A", "ALFA", *settings, protocol="ouch50") + port("B", "ALFA")
    async with wired(MANUAL + symbols + ports, data) as wires:
        yield wires, asking(await wires.log_in("A"), parse50)


async def test_an_order_is_accepted_filled_replaced_modified_and_cancelled():
    async with trading() as (_, ask):
        [accepted] = await ask(enter50(5, "S", 500, capacity="?", tags={24: b"\0\7", 14: b"INET"}))
        fills = await ask(enter50(6, "B", 100, "10.05", tif="3"))
        [replaced] = await ask(replace50(5, 9, 500, "10.01"))
        rest = await ask(
            ouch50("M", user_ref=9, side="T", shares=400),
            ouch50("X", user_ref=9, shares=300),
            ouch50("X", user_ref=9, shares=0),
        )

    terms = {"time": TEN_O_CLOCK, "side": "S", "stock": "ZVZZT", "tif": "5", "display": "Y"}
    terms |= {"capacity": "O", "iso": "N", "cross": "N", "state": "L"}
    assert accepted == terms | {
        "type": "A",
        "user_ref": 5,
        "shares": 500,
        "price": 100_000,
        "ref": 1,
        "cl_ord_id": "ID5",
        "app_len": 19,
        "tags": {24: b"\0\7", 14: b"INET", 2: b"ALFA", 18: b"N"},
    }
    assert sorted(pick(fills[1:], "user_ref shares price liquidity match tags")) == [
        ("E", 5, 100, 100_000, "A", 1, {}),
        ("E", 6, 100, 100_000, "R", 1, {}),
    ]
    assert replaced == terms | {
        "type": "U",
        "existing": 5,
        "user_ref": 9,
        "shares": 400,
        "price": 100_100,
        "ref": 3,
        "cl_ord_id": "ID9",
        "app_len": 9,
        "tags": {2: b"ALFA", 18: b"N"},
    }
    assert pick(rest, "user_ref side shares reason tags") == [
        ("M", 9, "T", 300),
        ("C", 9, 100, "U"),
        ("C", 9, 200, "U"),
    ]


async def test_user_refs_must_rise_and_a_query_gives_the_next_even_after_a_restart(tmp_path):
    query = ouch50("Q")
    async with trading(data=tmp_path) as (wires, ask):
        answers = await ask(
            *(query, enter50(7), enter50(7), enter50(3), replace50(7, 6), query),
            *(enter50(8, shares=0), replace50(99, 20), replace50(7, 30, shares=10**6), query),
        )
        assert len([cause for cause in wires.warnings() if "retransmission" in cause]) == 3
    async with trading(data=tmp_path) as (_, ask):
        answers += await ask(query)

    assert pick(answers, "user_ref next") == [
        *[("Q", 1), ("A", 7), ("Q", 8)],
        *[("J", 8), ("C", 7), ("Q", 9), ("Q", 9)],
    ]


async def test_each_channel_has_its_own_user_refs_and_is_named_in_its_answers():
    channel = {28: b"\3"}
    async with trading() as (wires, ask):
        await ask(enter50(9), enter50(1, tags=channel))
        found = await wires.venue.get("/v1/orders", port="A", client_id="1/3")
        answers = await ask(
            ouch50("X", user_ref=1, shares=0),
            ouch50("X", channel, user_ref=1, shares=0),
            ouch50("Q", channel),
        )

    assert [order["order"] for order in found["orders"]] == [2]
    assert pick(answers, "user_ref next tags") == [("C", 1, channel), ("Q", 2)]


async def test_a_reset_that_keeps_sessions_frees_the_user_refs():
    async with trading() as (wires, ask):
        await ask(enter50(7))
        await wires.venue.post("/v1/reset", {"keep_sessions": True})
        answers = await ask(ouch50("Q"), enter50(7))

    assert pick(answers, "user_ref next") == [("C", 7), ("Q", 1), ("A", 7)]


# case: (the order's fields, the port's setting, the reject code)
REJECTS = {
    "no quote": ({"tags": {6: b"R"}}, "", 1),
    "display": ({"display": "P"}, "", 3),
    "hidden post-only": ({"display": "N", "tags": {12: b"P"}}, "", 3),
    "max floor": ({"tags": {5: u4(50)}}, "", 4),
    "peg type": ({"tags": {6: b"?"}}, "", 5),
    "offset without a peg": ({"tags": {7: u4(-100)}}, "", 5),
    "side": ({"side": "X"}, "", 9),
    "firm": ({"tags": {2: b"ZULU"}}, "", 12),
    "minimum": ({"tags": {3: u4(100)}}, "", 13),
    "Trade Now": ({"tags": {16: b"Y"}}, "", 15),
    "a random range as large as the floor": ({"tags": {5: u4(100), 13: u4(100)}}, "", 4),
    "a self-match strategy": ({"tags": {29: b"D"}}, "", 15),
    "a self-match group": ({"tags": {30: b"G1"}}, "", 15),
    "a route of 2026": ({"tags": {14: b"PTFY"}}, "", 28),
    "unknown tag": ({"tags": {99: b"?"}}, "", 15),
    "no expire time": ({"tif": "6"}, "", 15),
    "discretion behind the price": ({"tags": {9: price8("9.99")}}, "", 15),
    "quantity": ({"shares": 2**32 - 1}, "", 19),
    "cross": ({"cross": "O"}, "", 20),
    "routed sweep": ({"iso": "Y", "tags": {14: b"PSCN"}}, "", 22),
    "symbol": ({"stock": "NONE"}, "", 23),
    "destination": ({"tags": {14: b"MOON"}}, "", 28),
    "market order": ({"price": MARKET}, "", 29),
    "largest price": ({"price": "1844674407370955.1615"}, "", 29),
    "share limit": ({}, "max_shares = 99", 30),
    "notional limit": ({}, "max_notional = 999", 31),
    "restricted": ({}, 'restricted_symbols = ["ZVZZT"]', 34),
}


@pytest.mark.parametrize("case", REJECTS)
async def test_reject_codes(case):
    fields, setting, code = REJECTS[case]
    async with trading(setting) as (_, ask):
        answers = await ask(enter50(1, **fields), enter50(1))

    assert pick(answers, "user_ref reason cl_ord_id") == [("J", 1, code, "ID1")]


async def test_a_replace_in_a_halt_is_rejected_under_its_new_names():
    async with trading() as (wires, ask):
        await ask(enter50(1))
        await wires.venue.feed("status", status="halted")
        answers = await ask(replace50(1, 2, price="10.01"), ouch50("Q"))

    assert pick(answers, "user_ref reason cl_ord_id next") == [("J", 2, 7, "ID2"), ("Q", 3)]


async def test_mass_cancel_takes_only_what_fits_and_only_from_this_port():
    def mass_cancel(user_ref, firm="ALFA", stock="", tags=None):
        return ouch50("C", tags, user_ref=user_ref, firm=firm, stock=stock)

    async with trading('firms = ["BRVO"]') as (wires, ask):
        await (await wires.log_in("B")).ask(enter("OTHER"))
        await ask(
            *(
                enter50(1, stock="ZWZZT"),
                enter50(2, "S", price="11"),
                enter50(3, tags={24: b"\0\7"}),
            ),
            *(enter50(4), enter50(5, tags={2: b"BRVO"})),
        )
        answers = await ask(
            *(mass_cancel(6, stock="ZWZZT"), mass_cancel(7, tags={27: b"S"})),
            *(mass_cancel(8, tags={24: b"\0\7"}), mass_cancel(9, "ZULU"), mass_cancel(10)),
            mass_cancel(10, "BRVO"),
        )
        book = await wires.venue.get("/v1/books/ZVZZT")

    assert pick(answers, "user_ref firm stock reason tags") == [
        *[("X", 6, "ALFA", "ZWZZT", {}), ("C", 1, "U")],
        *[("X", 7, "ALFA", "", {27: b"S"}), ("C", 2, "U")],
        *[("X", 8, "ALFA", "", {24: b"\0\7"}), ("C", 3, "U")],
        *[("J", 9, 12), ("X", 10, "ALFA", "", {}), ("C", 4, "U")],
    ]
    assert [bid["client_id"] for bid in book["bids"]] == ["OTHER", "5"]


async def test_disabling_stops_new_orders_but_not_cancels():
    async with trading() as (_, ask):
        answers = await ask(
            *(enter50(1), ouch50("D", user_ref=2, firm="ALFA"), enter50(3)),
            ouch50("X", user_ref=1, shares=0),
            *(ouch50("D", user_ref=4, firm="ZULU"), ouch50("E", user_ref=5, firm=""), enter50(6)),
        )

    assert pick(answers, "user_ref firm reason") == [
        *[("A", 1), ("G", 2, "ALFA"), ("J", 3, 12), ("C", 1, "U")],
        *[("J", 4, 12), ("K", 5, "ALFA"), ("A", 6)],
    ]


async def test_a_new_slice_of_a_reserve_is_restated_with_its_reference():
    async with trading() as (wires, ask):
        await ask(enter50(1, shares=1000, tags={5: u4(200)}))
        await (await wires.log_in("B")).ask(enter("TAKER", "S", 300))
        answers = await ask()

    assert pick(answers, "shares liquidity reason tags") == [
        ("E", 200, "A", {}),
        ("E", 100, "u", {}),
        ("R", "R", {1: (3).to_bytes(8), 22: u4(200), 23: price8("10.00")}),
    ]


async def test_a_primary_peg_follows_the_quote_and_parks_but_a_midpoint_order_does_not():
    async with trading() as (wires, ask):
        await wires.venue.feed("quote", bid="11.00", ask="11.06")
        answers = await ask(
            enter50(1, price=MARKET, tags={6: b"R", 7: u4(-500)}),
            enter50(2, price="200000", tags={6: b"M"}),
        )
        await wires.venue.feed("quote", bid="10.90", ask="11.06")
        await wires.venue.feed("quote", ask="11.06")
        await wires.venue.feed("quote", bid="11.02", ask="11.06")
        answers += await ask()

    assert pick(answers, "user_ref price display") == [
        *[("A", 1, units("10.95"), "N"), ("A", 2, units("11.03"), "N")],
        *[("C", 2), ("T", 1, units("10.85"), "N"), ("T", 1, units("10.97"), "N")],
    ]


async def test_a_shown_price_that_is_not_the_rank_is_restated():
    async with trading() as (wires, ask):
        await wires.venue.feed("quote", bid="10.95", ask="11.00")
        answers = await ask(enter50(1, price="11.02", tags={6: b"P"}))
        await wires.venue.feed("quote", bid="10.95", ask="11.01")
        answers += await ask()

    assert pick(answers[:2], "price display") == [("A", 110_000, "Z"), ("T", 110_100, "Y")]
    assert pick(answers[2:], "reason tags") == [
        ("R", "P", {1: answers[1]["ref"].to_bytes(8), 22: u4(100), 23: price8("11.00")})
    ]


async def test_discretion_takes_a_sell_that_comes_to_rest_in_its_range():
    async with trading() as (wires, ask):
        await ask(enter50(1, price="11.00", tags={9: price8("11.03")}))
        await (await wires.log_in("B")).ask(enter("SELL", "S", price="11.02"))

        assert pick(await ask(), "shares price") == [("E", 100, 110_200)]


@pytest.mark.parametrize(("is_market_maker", "display"), [("true", "A"), ("false", "Z")])
async def test_only_a_market_makers_post_only_is_attributed(is_market_maker, display):
    async with trading(f"market_maker = {is_market_maker}") as (wires, ask):
        await wires.venue.feed("quote", bid="10.95", ask="11.00")
        answers = await ask(enter50(1, price="11.02", display="A", tags={12: b"P"}))

    assert pick(answers, "price display") == [
        ("A", 109_900 if display == "A" else 110_000, display)
    ]


async def test_self_match_names_its_strategy_and_a_timed_order_expires():
    async with trading('self_match = "cancel-oldest"') as (wires, ask):
        await ask(enter50(1, "S", 300))
        answers = await ask(enter50(2, tif="6", tags={15: u4(60)}))
        await wires.venue.advance(59)
        assert await ask() == []
        await wires.venue.advance(1)
        answers += await ask()

    assert answers[0]["tags"][15] == u4(60)
    assert pick(answers[1:], "user_ref shares reason prevented price strategy") == [
        ("D", 1, 300, "Q", 100, 100_000, "O"),
        ("C", 2, 100, "T"),
    ]


MALFORMED = {
    "unknown type": (b"N" + u4(1), "unknown type 'N'"),
    "no appendage length": (enter50(1)[:45], "is 47 bytes, not 45"),
    "appendage cut short": (enter50(1, tags={2: b"ALFA"})[:-1], "appendage of 5 bytes, not 6"),
    "length without the tag": (enter50(1)[:45] + b"\0\6\4\2ALFA", "option 2 holds 4 bytes, not 3"),
    "zero length": (enter50(1)[:45] + b"\0\1\0", "impossible length at byte 47"),
    "repeated": (enter50(1)[:45] + b"\0\6\2\4N\2\4N", "option 4 twice"),
}


@pytest.mark.parametrize("case", MALFORMED)
async def test_a_malformed_message_closes_the_connection_and_the_log_says_why(case):
    message, cause = MALFORMED[case]
    async with wired(MANUAL + ZVZZT + port("A", "ALFA", protocol="ouch50")) as wires:
        client = await wires.log_in("A")
        client.send(message)

        assert await client.until_closed() == []
        assert cause in wires.warnings()[0]


@pytest.mark.parametrize(
    ("protocol", "message"), [("ouch50", enter50(1)), ("rash", enter_rash("T"))]
)
async def test_a_new_login_that_speaks_another_protocol_is_told_what_to_do(protocol, message):
    async with wired("[venue]\naccept_any = true\n" + MANUAL) as wires:
        client = await wires.log_in("BOT")
        client.send(message)
        await client.until_closed()
        [remedy] = [line["remedy"] for line in wires.log if line["log_level"] == "warning"]

        spec = {"name": "BOT", "protocol": protocol, "mpid": "BOTX"}
        name = (await wires.venue.post("/v1/ports", spec))["name"]
        async with wires.venue.ouch("BOT") as again:
            again.send(message)
            state = await wires.venue.get(f"/v1/ports/{name}", received=1)

    assert f"[[port]] named 'BOT' with protocol = \"{protocol}\"" in remedy
    assert state["received"] == 1


async def test_a_broken_trade_has_the_names_that_the_order_had_at_the_fill():
    async with trading() as (wires, ask):
        await ask(enter50(1, "S", 300), enter50(2), replace50(1, 3, 300))
        await ask(enter50(4), ouch50("X", user_ref=3, shares=0))
        for match in (1, 2):
            await wires.venue.post(f"/v1/trades/{match}/break", {"reason": "consent"})

        assert sorted(pick(await ask(), "user_ref match reason cl_ord_id")) == [
            *[("B", 1, 1, "C", "ID1"), ("B", 2, 1, "C", "ID2")],
            *[("B", 3, 2, "C", "ID3"), ("B", 4, 2, "C", "ID4")],
        ]


@pytest.mark.parametrize(("year", "group"), [(2016, ""), (2016, "pilot_group = 3\n"), (2026, "")])
async def test_under_random_attributes_and_markets_the_reports_add_up_to_the_book(year, group):
    """The reference model gives these attributes only to FIX orders."""
    chance, told = random.Random(group), {}

    def price():
        return f"{chance.randrange(196, 205) * 5 / 100:.2f}"

    def order(user_ref):
        side, limit = chance.choice("BBST"), price()
        far_end = units(limit) + (1000 if side == "B" else -1000)
        kinds = [{}, {6: b"R"}, {6: b"P"}, {6: b"M"}, {12: b"P"}, {9: far_end.to_bytes(8)}]
        if year == 2016:
            kinds += [{14: route} for route in (b"PSCN", b"PSTG", b"PSKN")]
        else:
            kinds += [{16: b"Y"}, {10: b"M"}, {5: u4(200), 13: u4(100)}, {29: b"Y"}, {29: b"O"}]
        tags = chance.choice(kinds) | chance.choice([{}, {5: u4(100)}])
        terms = {"shares": chance.choice([50, 200, 700]), "price": limit, "tags": tags}
        if told and chance.random() < 0.2:
            return replace50(chance.choice(list(told)), user_ref, **terms)
        return enter50(user_ref, side, display=chance.choice("YYAN"), **terms)

    settings = ("market_maker = true", 'when_post_only_meets_book = "cancel"')
    toml = edition(year) + ZVZZT + group + port("A", "ALFA", *settings, protocol="ouch50")
    async with wired(toml) as wires:
        ask = asking(await wires.log_in("A"), parse50)
        for first in range(1, 500, 5):
            await wires.venue.feed(**chance.choice([
                *[{"type": "quote", "bid": price(), "ask": price()}] * 4,
                {"type": "bands", "lower": chance.choice(["9", "9.9"]), "upper": "10.15"},
                {"type": "short_sale_test", "active": chance.random() < 0.5},
            ]))  # fmt: skip
            for report in await ask(*map(order, range(first, first + 5))):
                told.pop(report.get("existing"), None)
                if report["type"] in "AU" and report["state"] == "L":
                    told[report["user_ref"]] = report["shares"]
                elif report["type"] in "CDE":
                    told[report["user_ref"]] -= report["shares"]
            told = {user_ref: shares for user_ref, shares in told.items() if shares}
            book = await wires.venue.get("/v1/books/ZVZZT")
            rows = book["bids"] + book["asks"] + book["parked"]
            assert told == {int(row["client_id"]): row["shares"] for row in rows}

        assert len((await wires.venue.get("/v1/trades"))["trades"]) > 50
        assert [line for line in wires.log if line["log_level"] == "error"] == []
