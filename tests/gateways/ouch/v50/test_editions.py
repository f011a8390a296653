"""What an OUCH 5.0 port does in each edition, and the order attributes that came with 2026."""

import contextlib

import pytest

from tests.support.sockets.ouch50_and_rash import (
    asking,
    enter50,
    ouch50,
    parse50,
    price8,
    replace50,
    u4,
)
from tests.support.sockets.restarts import either_way, leave_only
from tests.support.sockets.wire import ZVZZT, edition, enter, pick, port, units, wired

MARKET = "214748.3647"
GROUP_7, GROUP_8 = {24: b"\0\7"}, {24: b"\0\10"}
in_both = pytest.mark.parametrize("year", [2016, 2026])


@contextlib.asynccontextmanager
async def trading(year, *settings, data=None):
    """Ports A and C speak OUCH 5.0, for two firms. B is another port of A's firm, on OUCH 4.2."""
    ports = port("A", "ALFA", *settings, protocol="ouch50") + port("B", "ALFA")
    ports += port("C", "CHRL", *settings, protocol="ouch50")
    async with wired(edition(year) + ZVZZT + ports, data) as wires:
        yield wires, asking(await wires.log_in("A"), parse50)


def modify(user_ref, side, shares):
    return ouch50("M", user_ref=user_ref, side=side, shares=shares)


def mass_cancel(user_ref, tags):
    return ouch50("C", tags, user_ref=user_ref, firm="ALFA", stock="")


async def book(wires, side):
    rows = (await wires.venue.get("/v1/books/ZVZZT"))[side]
    return [(row["client_id"], row["shares"]) for row in rows]


@in_both
async def test_a_modify_to_no_shares_cancels_all_that_is_open(year):
    async with trading(year) as (wires, ask):
        await ask(enter50(1, "S", 500), enter50(2))

        assert pick(await ask(modify(1, "S", 0)), "user_ref shares reason") == [("C", 1, 400, "U")]
        assert await book(wires, "asks") == []


async def test_in_2016_a_modify_may_enlarge_an_order_at_the_cost_of_its_priority():
    async with trading(2016) as (wires, ask):
        await ask(enter50(1, "S"), enter50(2, "S"))

        assert pick(await ask(modify(1, "T", 300)), "side shares") == [("M", "T", 300), ("T",)]
        assert await book(wires, "asks") == [("2", 100), ("1", 300)]


async def test_in_2026_a_modify_that_would_enlarge_an_order_is_ignored_with_its_side():
    async with trading(2026) as (wires, ask):
        await ask(enter50(1, "S", 200))

        assert await ask(modify(1, "T", 300)) == []
        assert await book(wires, "asks") == [("1", 200)]
        assert wires.warnings() == ["Ignored a Modify of '1': modify-enlarges."]
        assert pick(await ask(mass_cancel(2, {27: b"T"})), "") == [("X",)]
        assert pick(await ask(modify(1, "E", 100)), "side shares") == [("M", "E", 100)]


@in_both
async def test_a_replace_keeps_the_group_unless_it_gives_another(year):
    async with trading(year) as (wires, ask):
        await ask(enter50(1, tags=GROUP_7), enter50(2, tags=GROUP_7))
        await ask(replace50(1, 3), replace50(3, 4), replace50(2, 5, tags=GROUP_8))

        assert pick(await ask(mass_cancel(6, GROUP_7)), "user_ref") == [("X", 6), ("C", 4)]
        assert await book(wires, "bids") == [("5", 100)]


REPLACES_WITH_A_SIDE = {
    # case: (year, the order's side, tag 27, the answer)
    "long to short": (2026, "S", b"T", ("U", 2, "T")),
    "short to exempt": (2026, "T", b"E", ("U", 2, "E")),
    "a buy stays one": (2026, "B", b"B", ("U", 2, "B")),
    "a sale cannot become a buy": (2026, "S", b"B", ("C", 1, "U")),
    "a buy cannot become a sale": (2026, "B", b"S", ("C", 1, "U")),
    "no such side": (2026, "S", b"?", ("C", 1, "U")),
    "2016 has no such option": (2016, "S", b"T", ("C", 1, "U")),
}


@pytest.mark.parametrize("case", REPLACES_WITH_A_SIDE)
async def test_a_replace_with_a_side(case):
    year, side, tag, answer = REPLACES_WITH_A_SIDE[case]
    async with trading(year) as (_, ask):
        answers = await ask(enter50(1, side), replace50(1, 2, tags={27: tag}))

    assert pick(answers[1:], "user_ref side reason") == [answer]


@pytest.mark.parametrize(("year", "cancelled"), [(2016, [1, 2, 3, 1]), (2026, [2, 1])])
async def test_a_mass_cancel_by_side_is_exact_in_2026_and_reaches_every_series(year, cancelled):
    async with trading(year) as (_, ask):
        await ask(enter50(1, "S"), enter50(2, "T"), enter50(3, "E"), enter50(4, price="9"))
        await ask(enter50(1, "T", tags={28: b"\1"}))
        answers = await ask(mass_cancel(5, {27: b"T"}))

    assert [answer["user_ref"] for answer in answers[1:]] == cancelled


@pytest.mark.parametrize(("year", "other_port"), [(2016, "J"), (2026, "A")])
async def test_disable_covers_the_firm_on_every_port_in_2016_and_on_this_one_in_2026(
    year, other_port
):
    async with trading(year, 'firms = ["BRVO"]') as (wires, ask):
        await ask(ouch50("D", user_ref=1, firm="ALFA"))
        here = await ask(enter50(2), enter50(3, tags={2: b"BRVO"}))
        there = await (await wires.log_in("B")).ask(enter("OTHER"))
        here += await ask(ouch50("E", user_ref=4, firm="ALFA"), enter50(5))

    assert pick(here, "reason") == [("J", 12), ("A",), ("K",), ("A",)]
    assert pick(there, "") == [(other_port,)]


REJECTS = {
    # case: (the order's fields, the code in 2016, the code in 2026), where None is accepted
    "a minimum of a mixed lot": ({"shares": 300, "tif": "3", "tags": {3: u4(150)}}, None, 13),
    "a minimum of whole lots": ({"shares": 300, "tif": "3", "tags": {3: u4(200)}}, None, None),
    "a route": ({"tags": {14: b"PSCN"}}, None, 15),
    "a route to this book": ({"tags": {14: b"INET"}}, None, 15),
    "10% through the offer": ({"price": "44.00"}, None, None),
    "more than 10% through the offer": ({"price": "44.01"}, None, 6),
    "Trade Now": ({"display": "N", "tags": {16: b"Y"}}, 15, None),
    "no such Trade Now": ({"tags": {16: b"?"}}, 15, 15),
    "self-match choices": ({"tags": {29: b"w", 30: b"G1"}}, 15, None),
    "the port's self-match choices": ({"tags": {29: b"*", 30: b"  "}}, None, None),
    "no such self-match strategy": ({"tags": {29: b"3"}}, 15, 15),
    "a random range of a mixed lot": ({"shares": 900, "tags": {5: u4(300), 13: u4(50)}}, 4, 4),
    "no such peg for discretion": ({"tags": {10: b"?"}}, 15, 15),
}


@in_both
async def test_what_each_edition_rejects(year):
    answers = {}
    async with trading(year) as (wires, ask):
        await wires.venue.feed("quote", bid="9.00", ask="40.00")
        for user_ref, (case, (fields, *_)) in enumerate(REJECTS.items(), 1):
            answers[case] = (await ask(enter50(user_ref, **fields)))[0].get("reason")

    assert answers == {case: row[1 if year == 2016 else 2] for case, row in REJECTS.items()}


async def test_a_replace_past_limit_order_protection_cancels_the_order():
    async with trading(2026) as (wires, ask):
        await wires.venue.feed("quote", bid="2.90", ask="3.00")
        answers = await ask(enter50(1, price="2.95"), replace50(1, 2, price="3.51"))

    assert pick(answers[1:], "user_ref reason") == [("C", 1, "U")]


FILLS = [("E", 200)], [("E", 200)]
SELF_MATCHES = {
    # AAAA offers 300, and BBBB, of the same organization, buys 200 (rule C10).
    # case: (the seller's tags, the buyer's tags, what the seller hears, what the buyer hears)
    "use remover": ({29: b"r"}, {29: b"d"}, [("D", 200, "Q", "d")], [("D", 200, "Q", "d")]),
    "unequal levels": ({29: b"r"}, {29: b"D"}, *FILLS),
    "no details": ({29: b"y"}, {29: b"y"}, [("C", 200, "Q")], [("C", 200, "Q")]),
    "the taker cancels the oldest": ({29: b"w"}, {29: b"o"}, [("D", 300, "Q", "o")], []),
    "the taker cancels itself": ({29: b"o"}, {29: b"w"}, [], [("D", 200, "Q", "w")]),
    "any pairs with a level": ({29: b"1"}, {29: b"o"}, [("D", 300, "Q", "o")], []),
    "a blank affiliate matches nothing": ({29: b"E"}, {29: b"E"}, *FILLS),
    "a taker that uses the remover": ({29: b"d"}, {29: b"r"}, *FILLS),
    "the maker has it off": ({29: b"N"}, {29: b"d"}, *FILLS),
    "other groups": ({29: b"o", 30: b"G1"}, {29: b"o", 30: b"G2"}, *FILLS),
    "one group": ({29: b"o", 30: b"G1"}, {29: b"o", 30: b"G1"}, [("D", 300, "Q", "o")], []),
}


@pytest.mark.parametrize("case", SELF_MATCHES)
async def test_an_order_chooses_its_own_self_match_prevention(case):
    selling, buying, *expected = SELF_MATCHES[case]
    async with trading(2026, 'organization = "BANK"') as (wires, seller):
        buyer = asking(await wires.log_in("C"), parse50)
        [accepted] = await seller(enter50(1, "S", 300, tags=selling))
        bought = (await buyer(enter50(1, "B", 200, tags=buying)))[1:]
        sold = await seller()

    assert selling.items() <= accepted["tags"].items()
    assert [pick(each, "shares reason strategy") for each in (sold, bought)] == expected


@pytest.mark.parametrize(("tags", "outcome"), [({}, "D"), ({29: b"*"}, "D"), ({29: b"N"}, "E")])
async def test_a_replace_has_the_ports_self_match_choice_unless_it_gives_one(tags, outcome):
    async with trading(2026, 'self_match = "decrement"') as (_, ask):
        await ask(enter50(1, "S", tags={29: b"N"}), replace50(1, 2, tags=tags))

        assert pick(await ask(enter50(3)), "") == [("A",), (outcome,), (outcome,)]


@pytest.mark.parametrize(
    ("default", "tags", "trades"),
    [
        ("false", {16: b"Y"}, True),
        ("false", {}, False),
        ("true", {}, True),
        ("true", {16: b"N"}, False),
    ],
)
async def test_trade_now_takes_a_post_only_order_that_locks_it(default, tags, trades):
    async with trading(2026, f"trade_now = {default}") as (wires, ask):
        await wires.venue.feed("quote", bid="20.00", ask="20.10")
        await ask(enter50(1, "S", 100, "20.05", display="N", tags=tags))
        answers = await ask(enter50(2, "B", 300, "20.05", tags={12: b"P"}))

    fills = [("E", 1, 100, 200_500, "R"), ("E", 2, 100, 200_500, "A")] if trades else []
    assert sorted(pick(answers, "user_ref shares price liquidity")) == [
        ("A", 2, 300, 200_500),
        *fills,
    ]


async def test_a_post_only_order_that_is_cancelled_rather_than_slid_is_told_why():
    async with trading(2026, 'when_post_only_meets_away = "cancel"') as (wires, ask):
        await wires.venue.feed("quote", bid="20.00", ask="20.10")
        answers = await ask(
            enter50(1, price="20.10", tags={12: b"P"}),
            enter50(2, price="20.10", tif="3", tags={12: b"P"}),
            enter50(3, price="20.05", tags={12: b"P"}),
            replace50(3, 4, price="20.10", tags={12: b"P"}),
        )

    assert pick(answers, "user_ref state reason") == [
        *[("A", 1, "L"), ("C", 1, "F"), ("A", 2, "D")],
        *[("A", 3, "L"), ("U", 4, "L"), ("C", 4, "F")],
    ]


async def test_a_peg_is_acknowledged_at_its_limit_and_waits_a_second_for_a_price():
    async with trading(2026) as (wires, ask):
        answers = await ask(
            enter50(1, price="20.50", tags={6: b"R"}), enter50(2, "S", price=MARKET, tags={6: b"R"})
        )
        await wires.venue.advance(0.4)
        await wires.venue.feed("quote", bid="20.10")
        await wires.venue.advance(0.6)
        answers += await ask()

    assert pick(answers, "user_ref price display state reason") == [
        ("A", 1, units("20.50"), "Y", "L"),
        ("A", 2, units(MARKET), "Y", "L"),
        ("T", 1, units("20.10"), "Y"),
        ("C", 2, "Z"),
    ]


async def test_a_peg_that_has_a_price_at_once_is_told_it_after_its_acknowledgement():
    async with trading(2026) as (wires, ask):
        await wires.venue.feed("quote", bid="20.10", ask="20.60")
        answers = await ask(enter50(1, price="20.50", tags={6: b"R"}))

    assert pick(answers, "price display") == [("A", 205_000, "Y"), ("T", 201_000, "Y")]


@in_both
async def test_each_slice_of_a_random_reserve_is_drawn_anew_and_restated(year):
    async with trading(year) as (wires, ask):
        other = await wires.log_in("B")
        await ask(enter50(1, shares=90_000, tags={5: u4(500), 13: u4(100)}))
        await other.ask(*(enter(f"T{n}", "S", 600, tif=0) for n in range(40)))
        answers = await ask()

    slices = [int.from_bytes(answer["tags"][22]) for answer in answers if answer["type"] == "R"]
    assert (len(slices), set(slices)) == (40, {400, 500, 600})


@in_both
async def test_a_pegged_range_follows_the_offer_up_to_its_limit(year):
    far_end = {9: price8("20.06"), 10: b"P", 11: u4(-600)}  # The offer less 0.06.
    async with trading(year) as (wires, ask):
        other = await wires.log_in("B")
        await wires.venue.feed("quote", bid="20.00", ask="20.10")
        await ask(enter50(1, shares=300, price="20.00", tags=far_end))
        await other.ask(*(enter(each, "S", 100, each, display="N") for each in ("20.05", "20.07")))
        assert await ask() == []

        await wires.venue.feed("quote", bid="20.00", ask="20.20")
        fills = [answer for answer in await ask() if answer["type"] == "E"]

    assert pick(fills, "shares price liquidity") == [("E", 100, 200_500, "R")]


@either_way
async def test_an_orders_choices_and_a_disable_survive_a_restart(source, tmp_path):
    async with trading(2026, data=tmp_path) as (_, ask):
        await ask(enter50(1, "S", price="11", tags=GROUP_7), replace50(1, 2, price="11"))
        await ask(replace50(2, 3, price="11", tags={27: b"T"}))
        await ask(enter50(4, "S", price="10.05", display="N", tags={16: b"Y"}))
        await ask(enter50(5, price="9", tags={29: b"D", 30: b"G1"}))
        await ask(ouch50("D", user_ref=6, firm="ALFA"))
    leave_only(source, tmp_path)
    async with trading(2026, data=tmp_path) as (wires, ask):
        await (await wires.log_in("B")).ask(enter("LOCK", price="10.05", display="P"))
        answers = await ask(enter50(7), ouch50("E", user_ref=8, firm="ALFA"))
        answers += await ask(modify(3, "T", 200), replace50(3, 9, price="11"))
        answers += await ask(mass_cancel(10, GROUP_7 | {27: b"T"}))
        answers += await ask(enter50(11, "S", price="9", tags={29: b"O", 30: b"G1"}))

    assert pick(answers, "user_ref side reason") == [
        *[("E", 4), ("J", 7, 12), ("K", 8), ("U", 9, "T")],
        *[("X", 10), ("C", 9, "U"), ("A", 11, "S"), ("D", 5, "Q")],
    ]
