"""The attributes and the routing of 2026 on a RASH port. The numbers are the rules' examples."""

import contextlib

import pytest

from tests.support.sockets.ouch50_and_rash import asking, cancel_rash, enter_rash, parse_rash
from tests.support.sockets.restarts import either_way, leave_only
from tests.support.sockets.wire import ZVZZT, edition, pick, port, wired

SLOW_ROUTES = "[routing]\ndelay_ms = 100\n"
in_both = pytest.mark.parametrize("year", [2016, 2026])


@contextlib.asynccontextmanager
async def trading(*settings, year=2026, more="", data=None):
    ports = port("R", "ALFA", *settings, protocol="rash") + port("DATA", "", protocol="itch")
    async with wired(edition(year) + more + ZVZZT + ports, data) as wires:
        yield wires, asking(await wires.log_in("R"), parse_rash)


async def offer(wires, venue, shares, price="20.05"):
    await wires.venue.feed("quote", venue=venue, ask=price, ask_size=shares)


def of(token, answers, names):
    return pick([answer for answer in answers if answer["token"] == token], names)


@pytest.mark.parametrize(
    ("default", "flag", "trades"),
    [("false", "B", True), ("false", " ", False), ("true", " ", True), ("true", "N", False)],
)
async def test_trade_now_takes_a_post_only_order_that_locks_it(default, flag, trades):
    async with trading(f"trade_now = {default}") as (_, ask):
        await ask(enter_rash("SELL", "S", 100, "20.05", display="N", trade_now=flag))
        answers = await ask(enter_rash("BUY", "B", 300, "20.05", display="P"))

    assert of("SELL", answers, "shares liquidity") == ([("E", 100, "R")] if trades else [])


@in_both
async def test_each_slice_of_a_random_reserve_is_drawn_anew(year):
    async with trading(year=year) as (wires, ask):
        itch = await wires.log_in("DATA", "itch")
        [accepted] = await ask(enter_rash("A", shares=90_000, max_floor=500, random=100))
        await ask(*(enter_rash(f"T{n}", "S", 600, tif=0) for n in range(40)))
        slices = [message["shares"] for message in await itch.ask() if message["type"] == "A"]

    assert (accepted["max_floor"], accepted["random"]) == (500, 100)
    assert (len(slices), set(slices)) == (41, {400, 500, 600})


@in_both
async def test_a_pegged_range_follows_the_offer_up_to_its_limit(year):
    far_end = {"disc_price": 200_600, "disc_peg": "P", "disc_sign": "-", "disc_diff": 600}
    async with trading(year=year) as (wires, ask):
        await wires.venue.feed("quote", bid="20.00", ask="20.10")
        [accepted] = await ask(enter_rash("BUY", "B", 300, "20.00", **far_end))
        sells = [enter_rash(each, "S", 100, each, display="N") for each in ("20.05", "20.07")]
        assert pick(await ask(*sells), "") == [("A",), ("A",)]

        await wires.venue.feed("quote", bid="20.00", ask="20.20")
        answers = await ask()

    assert far_end.items() <= accepted.items()
    assert of("BUY", answers, "shares price liquidity") == [("E", 100, 200_500, "R")]


async def test_a_peg_is_acknowledged_at_its_limit_and_waits_a_second_for_a_price():
    async with trading() as (wires, ask):
        answers = await ask(
            enter_rash("BUY", price="20.50", peg="R"), enter_rash("SELL", "S", price="0", peg="R")
        )
        await wires.venue.feed("quote", bid="20.10")
        await wires.venue.advance(1)
        answers += await ask()

    assert pick(answers, "token price reason") == [
        *[("A", "BUY", 205_000), ("A", "SELL", 0)],
        ("C", "SELL", "Z"),
    ]


async def test_the_new_cancel_reasons():
    settings = (f'when_post_only_meets_{which} = "cancel"' for which in ("away", "book"))
    async with trading(*settings) as (wires, ask):
        await wires.venue.feed("quote", bid="20.00", ask="20.10")
        answers = await ask(
            enter_rash("AWAY", price="20.10", display="P"),
            enter_rash("SELL", "S", price="20.08"),
            enter_rash("BOOK", price="20.08", display="P"),
            enter_rash("MID", price="20.10", peg="M"),
        )
        await wires.venue.feed("status", status="halted")
        answers += await ask()

    cancels = [answer for answer in answers if answer["type"] == "C"]
    assert pick(cancels, "token reason") == [
        ("C", "AWAY", "F"),
        ("C", "BOOK", "G"),
        ("C", "MID", "Z"),
    ]


OURS, NASDAQ, BX, NYSE = (
    (100, 200_500, "R"),
    (200, 200_500, "Q"),
    (100, 200_500, "B"),
    (300, 200_600, "D"),
)
ROUTES = {
    # We, Nasdaq and BX offer at 20.05, and NYSE at 20.06. The order buys 800 at 20.06 (rule C21).
    # route: its fills, as (shares, price, flag)
    **dict.fromkeys(["PSCN", "PSTG", "PSKP", "PSKN", "PMOP"], (OURS, NASDAQ, BX, NYSE)),
    "PTFY": (BX, NASDAQ, OURS, NYSE),
    "TFYX": (OURS, BX, NASDAQ, NYSE),
    "PCRT": (BX, OURS, NASDAQ),
    "SCAR": (OURS, NASDAQ, BX),
    "XCST": (OURS, BX),
    "XDRK": (OURS,),
    "ISNQ": (NASDAQ,),
    "ISBX": (BX,),
}


@pytest.mark.parametrize("route", ROUTES)
async def test_each_route_fills_in_its_own_order_with_each_venues_flag(route):
    async with trading() as (wires, ask):
        await offer(wires, "Q", 200)
        await offer(wires, "B", 100)
        await offer(wires, "N", 300, "20.06")
        await ask(enter_rash("SELL", "S", 100, "20.05"))
        answers = await ask(enter_rash("BUY", "B", 800, "20.06", tif=0, route=route))

    left = 800 - sum(shares for shares, _, _ in ROUTES[route])
    assert of("BUY", answers, "shares price liquidity reason")[1:] == [
        *(("E", *fill) for fill in ROUTES[route]),
        ("C", left, "I"),
    ]


@pytest.mark.parametrize(("year", "venue", "flag"), [(2016, "N", "X"), (2026, "P", "X")])
async def test_a_venue_with_no_flag_of_its_own_is_x(year, venue, flag):
    async with trading(year=year) as (wires, ask):
        await offer(wires, venue, 100)
        answers = await ask(enter_rash("BUY", price="20.05", route="PSCN"))

    assert pick(answers[1:], "liquidity") == [("E", flag)]


async def test_the_new_rejects_and_a_refusal_by_the_other_venue():
    directed = {"price": "20.05", "tif": 0}
    async with trading() as (wires, ask):
        await offer(wires, "Q", 100)
        feed = await wires.feed()
        states = {"B": "down", "Q": "refusing"}.items()
        assert (
            await feed.ask(*({"type": "destination", "venue": v, "state": s} for v, s in states))
            == []
        )
        answers = await ask(
            enter_rash("DOT", route="DOTI"),
            enter_rash("RESTS", route="ISNQ"),
            enter_rash("DOWN", route="ISBX", **directed),
            enter_rash("FAR", price="22.06"),
            enter_rash("REFUSED", route="ISNQ", **directed),
        )

    assert pick(answers, "token reason") == [
        *[("J", "DOT", "W"), ("J", "RESTS", "N"), ("J", "DOWN", "G"), ("J", "FAR", "X")],
        *[("A", "REFUSED"), ("C", "REFUSED", "J")],
    ]


WAITING_CANCELS = {
    # The order buys 500, and its child asks Nasdaq for 200.
    # case: (what Nasdaq offers when the child arrives, the sizes of the cancels, the answers)
    "the child fills": (200, [0], [("E", 200), ("C", 300, "U")]),
    "the child comes back": (0, [0], [("C", 500, "U")]),
    "a reduction counts the child's fill": (200, [300], [("E", 200), ("C", 200, "U")]),
    "they apply in order, and once": (0, [400, 400, 0], [("C", 100, "U"), ("C", 400, "U")]),
}


@pytest.mark.parametrize("case", WAITING_CANCELS)
async def test_a_cancel_is_answered_when_the_children_return(case):
    offered, sizes, expected = WAITING_CANCELS[case]
    async with trading(more=SLOW_ROUTES) as (wires, ask):
        await offer(wires, "Q", 200)
        await ask(enter_rash("BUY", "B", 500, "20.05", route="PSCN"))
        assert await ask(*(cancel_rash("BUY", size) for size in sizes)) == []
        await offer(wires, "Q", offered)
        await wires.venue.advance(0.099)
        assert await ask() == []

        await wires.venue.advance(0.001)
        answers = await ask()

    assert pick(answers, "shares reason") == expected
    assert {answer["time"] for answer in answers} == {36_000_100}


async def test_a_waiting_cancel_of_an_order_that_fills_in_full_gets_no_answer():
    async with trading(more=SLOW_ROUTES) as (wires, ask):
        await offer(wires, "Q", 100)
        await ask(enter_rash("BUY", price="20.05", route="PSCN"), cancel_rash("BUY"))
        await wires.venue.advance(1)

        assert pick(await ask(), "shares") == [("E", 100)]


async def test_a_waiting_cancel_spares_a_later_order_that_has_its_token():
    async with trading(more=SLOW_ROUTES) as (wires, ask):
        await offer(wires, "Q", 100)
        await ask(enter_rash("BUY", price="20.05", route="PSCN"), cancel_rash("BUY"))
        await wires.venue.post("/v1/reset", {"keep_sessions": True, "mpid": "ALFA"})
        answers = await ask(enter_rash("BUY", price="20.00"))
        await wires.venue.advance(1)
        answers += await ask()

    assert pick(answers, "reason") == [("C", "S"), ("A",)]


@either_way
async def test_a_child_and_the_cancel_that_waits_for_it_survive_a_restart(source, tmp_path):
    async with trading(more=SLOW_ROUTES, data=tmp_path) as (wires, ask):
        await offer(wires, "Q", 200)
        await ask(enter_rash("BUY", "B", 500, "20.05", route="PSCN"), cancel_rash("BUY"))
    leave_only(source, tmp_path)
    async with trading(more=SLOW_ROUTES, data=tmp_path) as (wires, ask):
        await wires.venue.advance(0.1)

        assert pick(await ask(), "shares liquidity reason") == [("E", 200, "Q"), ("C", 300, "U")]
