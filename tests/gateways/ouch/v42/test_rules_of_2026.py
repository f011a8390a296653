"""How the rules of 2026 show on an OUCH 4.2 port. The numbers are those of the rules' examples."""

import contextlib

import pytest

from tests.support.sockets.restarts import either_way, leave_only
from tests.support.sockets.wire import ZVZZT, build, edition, enter, modify, pick, port, wired

LOCKING_BUY = enter("BUY", "B", 300, "20.05", display="P")
FILLS = [("E", "BUY", 100, 200_500, "A"), ("E", "SELL", 100, 200_500, "R")]


@contextlib.asynccontextmanager
async def trading(*settings, year=2026, data=None):
    async with wired(edition(year) + ZVZZT + port("US", "ALFA", *settings), data) as wires:
        await wires.venue.feed("quote", bid="20.00", ask="20.10")
        yield wires, await wires.log_in("US")


def sell(display):
    return enter("SELL", "S", 100, "20.05", display=display)


def fills(answers):
    return sorted(pick(answers, "token shares price liquidity"))


async def test_display_n_takes_the_order_that_locks_it():
    async with trading() as (_, us):
        accepted = await us.ask(sell("n"))
        answers = await us.ask(LOCKING_BUY)

    assert pick(accepted + answers[:1], "price display") == [
        ("A", 200_500, "n"),
        ("A", 200_500, "P"),
    ]
    assert fills(answers[1:]) == FILLS


async def test_display_m_takes_a_midpoint_post_only_order_that_locks_it():
    async with trading() as (_, us):
        accepted = await us.ask(enter("SELL", "S", 100, "20.00", display="m"))
        answers = await us.ask(enter("BUY", "B", 300, "20.05", display="W"))

    assert pick(accepted, "price display") == [("A", 200_500, "m")]
    assert fills(answers[1:]) == [("E", "BUY", 100, 200_500, "k"), ("E", "SELL", 100, 200_500, "m")]


@either_way
async def test_the_trade_now_message_makes_a_locked_order_take(source, tmp_path):
    now = build("N", token="SELL")
    async with trading(data=tmp_path) as (_, us):
        assert pick(await us.ask(sell("N"), now, LOCKING_BUY), "price") == [("A", 200_500)] * 2
    leave_only(source, tmp_path)
    async with trading(data=tmp_path) as (wires, us):
        assert fills(await us.ask(now)) == FILLS
        assert await us.ask(now, build("N", token="BUY")) == []
        assert wires.warnings() == [
            "Ignored Trade Now for token 'SELL': order 1 has finished, or has a newer token."
        ]


async def test_2016_rejects_the_displays_of_trade_now_and_does_not_know_its_message():
    async with trading(year=2016) as (wires, us):
        answers = await us.ask(enter("M", display="m"), enter("N", display="n"))
        us.send(build("N", token="N"))

        assert pick(answers, "reason") == [("J", "D"), ("J", "D")]
        assert await us.until_closed() == []
        assert wires.warnings() == ["The client sent an OUCH message of type 'N' and 15 bytes."]


POST_ONLY = {
    # case: (the port's setting, the buy's limit, what follows its Accepted)
    "the away offer": ("when_post_only_meets_away", "20.10", [("C", 300, "F")]),
    "our own offer": ("when_post_only_meets_book", "20.05", [("C", 300, "G")]),
    "the other setting": ("when_post_only_meets_away", "20.05", []),
}


@pytest.mark.parametrize("case", POST_ONLY)
async def test_a_post_only_order_that_would_slide_may_be_cancelled_instead(case):
    setting, limit, expected = POST_ONLY[case]
    async with trading(f'{setting} = "cancel"') as (_, us):
        await us.ask(enter("SELL", "S", 100, limit))
        accepted, *rest = await us.ask(enter("BUY", "B", 300, limit, display="P"))

    assert (accepted["state"], pick(rest, "shares reason")) == ("L", expected)


async def test_a_limit_more_than_ten_percent_through_the_offer_is_a_bad_price():
    async with trading() as (_, us):
        answers = await us.ask(enter("A", price="22.11"), enter("B", price="22.12"))

    assert pick(answers, "token reason") == [("A", "A"), ("J", "B", "X")]


async def test_a_halt_cancels_a_midpoint_order():
    async with trading() as (wires, us):
        await us.ask(enter("MID", price="20.10", display="M"), enter("PLAIN", price="20.00"))
        await wires.venue.feed("status", status="halted")

        assert pick(await us.ask(), "token reason") == [("C", "MID", "H")]


async def test_a_sell_that_is_smaller_than_the_minimum_cancels_the_rest():
    settings = (
        ZVZZT + 'algorithm = "price-time"\n' + port("US", "ALFA", 'minimum_applies_to = "each"')
    )
    async with wired(edition(2026) + settings) as wires:
        us = await wires.log_in("US")
        await us.ask(*(enter(f"S{n}", "S", size) for n, size in enumerate([600, 300, 600])))
        answers = await us.ask(enter("BUY", "B", 1500, tif=0, min_qty=500))

    ours = [answer for answer in answers if answer["token"] == "BUY"]
    assert pick(ours, "shares reason") == [("A", 1500), ("E", 600), ("C", 900, "I")]


async def test_self_match_without_details_is_a_plain_cancel():
    async with trading('self_match = "decrement-no-details"') as (_, us):
        answers = await us.ask(sell("Y"), enter("BUY", price="20.05"))

    assert pick(answers[2:], "shares reason") == [("C", 100, "Q"), ("C", 100, "Q")]


async def test_what_changed_in_ouch_50_is_as_before():
    async with trading() as (_, us):
        await us.ask(sell("Y"))
        answers = await us.ask(
            modify("SELL", "S", 300), enter("MIN", shares=300, tif=0, min_qty=150)
        )

    assert pick(answers, "shares") == [("M", 300), ("T",), ("A", 300)]
