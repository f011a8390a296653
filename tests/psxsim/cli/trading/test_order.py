"""`psxsim order`: what it sends, and what it tells a person or a script."""

import pytest

from tests.support.commands import refused
from tests.support.sockets.wire import MANUAL, ZVZZT, port

VENUE = MANUAL + ZVZZT + port("LOCKED", "ALFA", 'password = "secret"')


@pytest.fixture(autouse=True)
async def market(venue):
    await venue.feed("quote", venue="Q", bid="9.90", ask="10.10")


def unwrapped(result):
    """The summary, and the reasons below it as one line."""
    return result.lines[0], " ".join(line.strip() for line in result.lines[1:])


async def test_a_person_is_told_what_happened_and_nothing_else(shell):
    sell = await shell.on_terminal("order sell 100 ZVZZT 10.00")
    buy = await shell.on_terminal("order buy 150 ZVZZT 10.05")

    assert sell == (0, "Order 1 was accepted; 100 ZVZZT rest at 10.00\n", "")
    assert buy == (0, "Order 2 filled 100 ZVZZT at 10.00; 50 rest at 10.05\n", "")


async def test_a_pipe_has_the_raw_answers_first_and_the_events_last(shell):
    await shell("order sell 100 ZVZZT 10.00 --protocol rash")  # By another port.

    accepted, executed, summary, *events = (await shell("order buy 150 ZVZZT 10.05")).lines

    assert accepted.startswith("Accepted(timestamp=36000000000000, token='C")
    assert "side='B', shares=150, stock='ZVZZT', price=100500, tif=99999" in accepted
    assert executed.startswith("Executed(")
    assert "shares=100, price=100000" in executed
    assert summary == "Order 2 filled 100 ZVZZT at 10.00; 50 rest at 10.05"
    assert [event.split(":")[0] for event in events] == ["Order 2. Accepted", "Order 2. Executed"]


async def test_a_pipe_has_fix_answers_without_their_session_fields(shell):
    answer = (await shell("order buy 100 ZVZZT 10.00 --protocol fix")).lines[0]

    fields = dict(field.split("=") for field in answer.split("|"))
    assert [fields[tag] for tag in ("35", "150", "38", "44")] == ["8", "0", "100", "10.00"]
    assert not fields.keys() & {"8", "9", "10", "34", "49", "52", "56"}


async def test_a_reprice_comes_with_its_reason_and_rule(shell):
    result = await shell.on_terminal("order buy 100 ZVZZT 10.20")

    assert result.status == 0
    assert unwrapped(result) == (
        "Order 1 was accepted; 100 ZVZZT rest at 10.10, shown at 10.09",
        "Repriced: ranked at 10.10 and shown at 10.09, since it would lock or cross the away "
        "offer, 10.10. Rule 3301A(b)(1).",
    )


async def test_a_reject_comes_with_its_reason_and_rule(shell):
    result = await shell.on_terminal("order buy 100 ZVZZT 10.001")

    assert result.status == 1
    assert unwrapped(result) == (
        "Order 1 was rejected",
        "Rejected: the price must be in whole ticks: $0.01, or $0.0001 below $1.00. "
        "Regulation NMS 612.",
    )


@pytest.mark.parametrize(
    ("levels", "fills"),
    [
        (2, "100 ZVZZT at 10.01, 100 at 10.02; 800 cancelled"),
        (5, "500 ZVZZT at prices from 10.01 to 10.05; 500 cancelled"),
    ],
)
async def test_fills_at_a_few_prices_are_listed_and_at_many_summed(shell, venue, levels, fills):
    for cents in range(1, levels + 1):
        order = {"symbol": "ZVZZT", "side": "sell", "shares": 100, "price": f"10.0{cents}"}
        await venue.post("/v1/orders", order)

    result = await shell.on_terminal("order buy 1000 ZVZZT 10.05 --ioc")

    assert result.lines[0] == f"Order {levels + 1} filled {fills}"


# Each is a buy of 500, against an away market of 9.90 x 10.10 and 100 offered here at 10.06.
OUTCOMES = {
    "10.00 --hidden": "was accepted; 500 ZVZZT rest at 10.00, not displayed",
    "10.00 --type non-displayed": "was accepted; 500 ZVZZT rest at 10.00, not displayed",
    "10.06 --post-only": "was accepted; 500 ZVZZT rest at 10.05",
    "10.20 --type price-to-display": "filled 100 ZVZZT at 10.06; 400 rest at 10.09",
    "10.06 --ioc": "filled 100 ZVZZT at 10.06; 400 cancelled",
    "10.06 --tif fok --protocol fix": "was accepted; 500 ZVZZT cancelled",
    "10.06 --ioc --minimum 200": "was accepted; 500 ZVZZT cancelled",
    "10.05 --peg midpoint": "was accepted; 500 ZVZZT rest at 9.98, not displayed",
    "10.05 --peg midpoint-post-only": "was accepted; 500 ZVZZT rest at 9.98, not displayed",
    "--peg primary --protocol rash": "was accepted; 500 ZVZZT rest at 9.90",
    "--peg primary --offset -0.02 --hidden --protocol ouch50": (
        "was accepted; 500 ZVZZT rest at 9.88, not displayed"
    ),
    "--peg market --offset -0.10 --hidden --protocol fix": (
        "was accepted; 500 ZVZZT rest at 9.96, not displayed"
    ),
    "10.00 --discretion 10.06 --protocol rash": "filled 100 ZVZZT at 10.06; 400 rest at 10.00",
    "10.20 --sweep iso": "filled 100 ZVZZT at 10.06; 400 rest at 10.20",
    "10.10 --route pscn --protocol fix": (
        "filled 100 ZVZZT at 10.06, 100 at 10.10 on venue Q; 300 rest at 10.10"
    ),
    "--protocol fix": "filled 100 ZVZZT at 10.06; 400 cancelled",
}


@pytest.mark.parametrize("terms", OUTCOMES)
async def test_each_type_and_attribute_has_its_effect(shell, venue, terms):
    offer = {"symbol": "ZVZZT", "side": "sell", "shares": 100, "price": "10.06"}
    await venue.post("/v1/orders", offer)

    result = await shell.on_terminal(f"order buy 500 ZVZZT {terms}")

    assert (result.status, result.lines[0]) == (0, f"Order 2 {OUTCOMES[terms]}")


async def test_a_market_maker_peg_needs_no_port_of_ones_own(shell):
    result = await shell("order buy 100 ZVZZT 10.00 --peg market-maker --protocol fix --json")

    assert (result.status, result.json["open_shares"]) == (0, 100)
    assert float(result.json["events"][-1]["price"]) < 9.90  # A percentage below the bid.


async def test_showing_keeps_the_rest_in_reserve(shell, venue):
    await shell("order buy 500 ZVZZT 10.00 --showing 100 --protocol fix")

    bids = (await venue.get("/v1/books/ZVZZT"))["bids"]
    assert sum(bid["shares"] for bid in bids) == 500
    assert sum(bid["displayed_shares"] for bid in bids) == 100


@pytest.mark.parametrize("protocol", ["ouch42", "ouch50", "rash", "fix42"])
async def test_a_timed_order_lives_for_its_seconds(shell, venue, protocol):
    await shell(f"order buy 100 ZVZZT 10.00 --seconds 30 --protocol {protocol}")

    await venue.advance(29)
    assert (await venue.get("/v1/orders/1"))["open_shares"] == 100
    await venue.advance(1)
    assert (await venue.get("/v1/orders/1"))["open_shares"] == 0


# OUCH 4.2's own codes.
ON_THE_WIRE = {
    "short 100 ZVZZT 10.00": ("side", "T"),
    "short-exempt 100 ZVZZT 10.00": ("side", "E"),
    "buy 100 ZVZZT $10.00": ("price", "10.00"),
    "buy 100 ZVZZT 10.00 --tif market-close": ("tif", 99_998),
    "buy 100 ZVZZT 10.00 --tif timed --seconds 30": ("tif", 30),
    "buy 100 ZVZZT 10.00 --sweep trade-at": ("iso", "y"),
    "buy 100 ZVZZT 10.00 --client-id MINE": ("token", "MINE"),
}


async def test_an_option_reaches_its_field(shell):
    for terms, (field, value) in ON_THE_WIRE.items():
        sent = (await shell(f"order {terms} --wire --json")).json["wire"][0]

        assert (sent["direction"], sent["name"]) == ("sent", "Enter Order")
        assert sent["fields"][field] == value, terms


async def test_wire_shows_both_directions_decoded_with_prices_in_dollars(shell):
    sent, received, summary = (await shell("order buy 100 ZVZZT 9.95 --wire --client-id A")).lines

    terms = "token=A side=B shares=100 stock=ZVZZT price=9.95"
    assert sent.startswith(f"sent     Enter Order  {terms}")
    assert received.startswith(f"received Accepted  timestamp=10:00:00.000000000 {terms}")
    assert summary == "Order 1 was accepted; 100 ZVZZT rest at 9.95"


@pytest.mark.parametrize(("price", "status"), [("10.00", 0), ("10.001", 1)])
async def test_json_is_the_orders_life_as_the_api_gives_it(shell, venue, price, status):
    result = await shell(f"order buy 100 ZVZZT {price} --json")

    assert (result.status, result.json) == (status, await venue.get("/v1/orders/1"))


async def test_an_order_that_the_venue_ignores_still_gives_json_and_exits_1(shell):
    order = "order buy 100 ZVZZT 10.00 --protocol ouch50 --json --client-id"
    await shell(f"{order} 5")

    result = await shell(f"{order} 3")  # OUCH 5.0 ignores a number that does not rise.

    assert (result.status, result.json) == (1, {"order": None})
    assert result.err == "psxsim: the venue did not take the order: its log says why\n"


async def test_an_id_that_was_used_is_refused_before_it_is_sent(shell):
    await shell("order buy 100 ZVZZT 10.00 --client-id MINE")

    assert await shell("order buy 100 ZVZZT 10.00 --client-id MINE") == refused(
        2, "--client-id 'MINE': port CLI has used it today, for order 1"
    )


async def test_login_sends_the_order_by_that_port(shell):
    order = "order buy 100 ZVZZT 10.00 --json --login LOCKED --password"

    assert await shell(f"{order} wrong") == refused(
        1, "LOCKED: login rejected with code 'A': the username or password is wrong"
    )
    assert (await shell(f"{order} secret")).json["mpid"] == "ALFA"


CANNOT_BE_SENT = {
    "": "OUCH has no market orders: give a price, or add --protocol fix",
    "--protocol rash": "RASH has no market orders: give a price, or add --protocol fix",
    "ten": "PRICE must be in dollars, such as 10.05, not 'ten'",
    "1e9999999 --protocol rash": "PRICE must be in dollars, such as 10.05, not '1e9999999'",
    "10 --discretion nan": "--discretion must be in dollars, such as 10.05, not 'nan'",
    "10 --showing 10": "ouch42 has no reserve: use --protocol ouch50, rash, fix42 or fix44",
    "10 --hidden --post-only": "--hidden and --post-only contradict each other: give only one",
    "10 --ioc --seconds 5": "--ioc and --seconds contradict each other: give only one",
    "10 --tif timed": "--tif timed needs --seconds, as in --seconds 30",
    "10 --offset 0.01": "--offset needs --peg, as in --peg primary",
    "10 --protocol ouch5": "--protocol 'ouch5': did you mean 'ouch50'?",
    "10 --protocol ouch50 --client-id A": "--client-id must be a number on ouch50, not 'A'",
}


async def test_an_order_that_cannot_be_sent_says_what_would_do(shell):
    results = {terms: await shell(f"order buy 100 ZVZZT {terms}") for terms in CANNOT_BE_SENT}

    assert results == {terms: refused(2, cause) for terms, cause in CANNOT_BE_SENT.items()}
