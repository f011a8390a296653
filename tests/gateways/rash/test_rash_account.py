"""A RASH port, over a bare socket."""

import contextlib

import pytest

from tests.support.sockets.ouch50_and_rash import asking, cancel_rash, enter_rash, parse_rash
from tests.support.sockets.wire import MANUAL, ZVZZT, pick, port, units, wired


@contextlib.asynccontextmanager
async def trading(*settings):
    async with wired(MANUAL + ZVZZT + port("R", "ALFA", *settings, protocol="rash")) as wires:
        ask = asking(await wires.log_in("R", sequence="1"), parse_rash)
        assert await ask() == [{"type": "S", "time": 36_000_000, "event": "S"}]
        yield wires, ask


async def test_an_order_is_accepted_filled_and_cancelled():
    order = enter_rash("A", "S", 900, max_floor=200, disc_price=99_900, sub_id="DESK 7", tif=60)
    async with trading() as (_, ask):
        [accepted] = await ask(order, order)
        answers = await ask(
            enter_rash("B", "B", 300, "10.05", type="Q", iso="Y", tif=0),
            *(cancel_rash("A", 500), cancel_rash("A"), cancel_rash("A"), cancel_rash("NONE")),
        )

    assert accepted == {
        "type": "A",
        "time": 36_000_000,
        "token": "A",
        "side": "S",
        "shares": 900,
        "stock": "ZVZZT",
        "price": 100_000,
        "tif": 60,
        "firm": "ALFA",
        "display": "Y",
        "ref": 1,
        "min_qty": 0,
        "max_floor": 200,
        "peg": "N",
        "peg_sign": "+",
        "peg_diff": 0,
        "disc_price": 99_900,
        "disc_peg": "N",
        "disc_sign": "+",
        "disc_diff": 0,
        "capacity": "A",
        "random": 0,
        "route": "INET",
        "sub_id": "DESK 7",
    }
    assert pick(answers[:1], "token tif iso cross") == [("R", "B", 0, "Y", "N")]
    assert pick(
        [m for m in answers if m["token"] == "A"], "shares price liquidity match reason"
    ) == [
        *[("E", 200, 100_000, "A", 1), ("E", 100, 100_000, "u", 2)],
        *[("C", 400, "U"), ("C", 200, "U")],
    ]


async def test_the_last_two_fields_are_optional_and_numbers_may_have_spaces():
    async with trading() as (_, ask):
        answers = await ask(
            *(enter_rash("1")[:-1], enter_rash("2")[:-2], enter_rash("3", type="Q")[:-2]),
            enter_rash("4", shares="   100"),
        )

    assert pick(answers, "shares") == [("A", 100), ("A", 100), ("R", 100), ("A", 100)]


async def test_an_order_follows_the_band_unannounced():
    async with trading() as (wires, ask):
        await wires.venue.feed("bands", lower="9.50", upper="10.50")
        answers = await ask(enter_rash("A", price="11.00"))
        await wires.venue.feed("bands", lower="9.30", upper="10.30")
        answers += await ask()
        book = await wires.venue.get("/v1/books/ZVZZT")

    assert pick(answers, "price") == [("A", 105_000)]
    assert [bid["price"] for bid in book["bids"]] == ["10.30"]


async def test_pegs_minimums_and_routes():
    async with trading() as (wires, ask):
        await wires.venue.feed("quote", bid="11.00", ask="11.06")
        answers = await ask(
            enter_rash("PEG", price="0", peg="R", peg_sign="-", peg_diff=500),
            enter_rash("MIN", shares=300, min_qty=250),
            enter_rash("OUT", price="11.06", route="PSCN"),
        )

    assert pick(answers, "price display tif min_qty liquidity match reason") == [
        ("A", units("10.95"), "N", 99_999, 0),
        *[("A", 100_000, "Y", 0, 200), ("C", "I")],
        *[("A", 110_600, "Y", 99_999, 0), ("E", 110_600, "Q", 0)],
    ]


# case: (the order's fields, the port's setting, the reject letter)
REJECTS = {
    "Trade Now": ({"trade_now": "B"}, "", "A"),
    "a random range with no floor": ({"random": 100}, "", "Q"),
    "an unknown peg for discretion": ({"disc_peg": "?"}, "", "A"),
    "a route of 2026": ({"route": "PTFY"}, "", "W"),
    "special time in force": ({"tif": 99_960}, "", "A"),
    "no quote": ({"peg": "P"}, "", "B"),
    "display": ({"display": "?"}, "", "D"),
    "peg": ({"peg": "?"}, "", "E"),
    "two pegs": ({"peg": "R", "display": "M"}, "", "E"),
    "cross": ({"type": "Q", "cross": "O"}, "", "F"),
    "side": ({"side": "?"}, "", "I"),
    "minimum": ({"min_qty": 50}, "", "K"),
    "firm": ({"firm": "ZULU"}, "", "L"),
    "routed sweep": ({"type": "Q", "iso": "Y", "route": "PSCN"}, "", "N"),
    "no shares": ({"shares": 0}, "", "Q"),
    "shares justified left": ({"shares": "100"}, "", "Q"),
    "symbol": ({"stock": "NONE"}, "", "S"),
    "destination": ({"route": "MOON"}, "", "W"),
    "no price": ({"price": "0"}, "", "X"),
    "largest price": ({"price": "999999.9999"}, "", "X"),
    "restricted": ({}, 'restricted_symbols = ["ZVZZT"]', "a"),
    "notional limit": ({}, "max_notional = 999", "n"),
    "share limit": ({}, "max_shares = 99", "p"),
}


@pytest.mark.parametrize("case", REJECTS)
async def test_reject_letters(case):
    fields, setting, letter = REJECTS[case]
    async with trading(setting) as (_, ask):
        answers = await ask(enter_rash("T", **fields), enter_rash("T"))

    assert pick(answers, "token reason") == [("J", "T", letter)]


async def test_a_cancel_whose_size_is_no_number_cancels_nothing():
    async with trading() as (wires, ask):
        answers = await ask(enter_rash("T"), cancel_rash("T", ""))

        assert pick(answers, "token") == [("A", "T")]
        assert wires.warnings() == ["Ignored a Cancel of 'T': its size is no number."]


async def test_both_sides_hear_of_a_broken_trade():
    async with trading() as (wires, ask):
        await ask(enter_rash("A", "S"), enter_rash("B"))
        await wires.venue.post("/v1/trades/1/break", {})

        assert sorted(pick(await ask(), "token match reason")) == [
            ("B", "A", 1, "S"),
            ("B", "B", 1, "S"),
        ]
