"""`psxsim order` on the FIX ports of a venue under the rules of 2026."""

import pytest

from tests.support.sockets.wire import ZVZZT

VENUE = f'[venue]\nrules = "2026"\naccept_any = true\n[clock]\nmode = "manual"\n{ZVZZT}'


@pytest.fixture(autouse=True)
async def market(venue):
    await venue.feed("quote", venue="Q", bid="9.90", ask="10.10")


def answers(result):
    lines = [line for line in result.lines if line.startswith("35=8")]
    return [dict(field.split("=") for field in line.split("|")) for line in lines]


@pytest.mark.parametrize("protocol", ["fix42", "fix44", "flite"])
async def test_a_second_command_meets_the_session_of_the_first(shell, venue, protocol):
    await shell(f"order sell 100 ZVZZT 10.00 --protocol {protocol}")
    await shell("order buy 100 ZVZZT 10.00")  # The first port misses this fill.
    result = await shell(f"order buy 100 ZVZZT 10.01 --protocol {protocol}")

    assert (result.status, [answer["150"] for answer in answers(result)]) == (0, ["0"])
    assert (await venue.get("/v1/notices"))["notices"] == []


@pytest.mark.parametrize("login", ["", "--login NEWBOT"])
async def test_discretion_goes_as_a_display_price(shell, login):
    await shell("order sell 100 ZVZZT 10.04 --hidden")
    result = await shell(f"order buy 100 ZVZZT 10.02 --discretion 10.05 --protocol fix {login}")

    accepted, filled = answers(result)
    assert (accepted["44"], accepted["9392"], filled["31"]) == ("10.05", "10.02", "10.04")


async def test_a_route_of_2026(shell):
    _, filled = answers(await shell("order buy 100 ZVZZT 10.10 --route SCAR --protocol fix"))

    assert (filled["375"], filled["9882"]) == ("XNAS", "Q")


async def test_what_psx_lacks_is_refused_with_the_way_round_it(shell):
    result = await shell("order buy 100 ZVZZT 10.00 --peg market-maker --protocol fix")

    assert result.status == 2
    assert "has no Market Maker Peg" in result.err
    assert "psxsim port change CLI42 dialect=stock" in result.err
