"""`psxsim explain` and `psxsim cancel` find an order by its number, its token or its ClOrdID."""

import pytest

from tests.support.commands import refused
from tests.support.sockets.wire import MANUAL, ZVZZT, enter, port

VENUE = (
    MANUAL
    + ZVZZT
    + port("US", "ALFA")
    + port("THEM", "BRVO")
    + port("FIX", "CHRL", protocol="fix42")
)


@pytest.fixture(autouse=True)
async def orders(wires, venue):
    """Orders 1 to 5. The last has a token that is also the first one's number."""
    us, them = await wires.log_in("US"), await wires.log_in("THEM")
    await us.ask(enter("OURS"), enter("BOTH"))
    async with venue.fix("FIX") as fix:
        fix.enter("clord-1", "1", 100, "ZVZZT", "10.00")
        await fix.sync()
    await them.ask(enter("BOTH"), enter("1"))


async def live(venue):
    return [order["order"] for order in (await venue.get("/v1/orders"))["orders"]]


FOUND = {"2": 2, "OURS": 1, "clord-1": 3, "BOTH --port US": 2, "BOTH --port THEM": 4}


@pytest.mark.parametrize("written", FOUND)
async def test_both_commands_find_the_one_order_that_is_meant(shell, venue, written):
    number = FOUND[written]

    explained = await shell(f"explain {written} --json")
    assert explained.json == await venue.get(f"/v1/orders/{number}")
    assert await shell(f"cancel {written}") == (0, "Orders cancelled: 1.\n", "")
    assert await live(venue) == [each for each in range(1, 6) if each != number]


NOT_FOUND = {
    "BOTH": (2, "several ports have an order 'BOTH', so add --port: US (order 2), THEM (order 4)"),
    "NOBODYS": (1, "no order has had the token or ClOrdID 'NOBODYS' today"),
    "99": (1, "no order has had the number 99 today"),
    "OURS --port THEM": (1, "port THEM has had no order 'OURS' today"),
    "OURS --port THEN": (1, "no port is named 'THEN': did you mean 'THEM'?"),
}


async def test_neither_command_guesses(shell, venue):
    for written, refusal in NOT_FOUND.items():
        assert await shell(f"explain {written}") == refused(*refusal)
        assert await shell(f"cancel {written}") == refused(*refusal)
    assert await live(venue) == [1, 2, 3, 4, 5]


async def test_explain_takes_digits_as_a_number_unless_a_port_is_named(shell):
    by_number, by_token = await shell("explain 1"), await shell("explain 1 --port THEM")

    assert by_number.lines[0] == "Order 1, OURS on port US, under the rules of 2016"
    assert by_number.err == "psxsim: 1 is also the id of order 5: for that one, add --port THEM\n"
    assert (by_token.lines[0], by_token.err) == (
        "Order 5, 1 on port THEM, under the rules of 2016",
        "",
    )


async def test_cancel_takes_digits_as_a_number_and_says_how_to_give_a_token(shell, venue):
    missed = await shell("cancel 1 --port THEM")
    assert missed.out == "Orders cancelled: 0.\n"
    assert missed.err.endswith("give --client-id 1 --port THEM\n")

    assert (await shell("cancel --client-id 1 --port THEM --json")).json == {"canceled": 1}
    assert await live(venue) == [1, 2, 3, 4]


async def test_a_finished_order_can_be_explained_but_not_cancelled_again(shell):
    await shell("cancel OURS")

    assert (await shell("explain OURS --json")).json["events"][-1]["type"] == "canceled"
    assert await shell("cancel OURS") == (0, "Orders cancelled: 0.\n", "")


async def test_cancel_without_an_order_takes_all_that_fit(shell, venue):
    assert (await shell("cancel --mpid BRVO --symbol ZVZZT")).out == "Orders cancelled: 2.\n"
    assert await live(venue) == [1, 2, 3]
