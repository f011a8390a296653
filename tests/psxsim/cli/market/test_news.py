"""The commands that move the market."""

import pytest

from tests.support.commands import refused
from tests.support.sockets.wire import MANUAL, ZVZZT

VENUE = MANUAL + ZVZZT


async def test_each_command_says_how_it_left_the_market(shell):
    lines = ["quote ZVZZT 9.98 10.02", "bands ZVZZT 9.50 10.50", "halt ZVZZT", "resume ZVZZT"]

    assert [(await shell.on_terminal(line)).out for line in lines] == [
        "ZVZZT is trading. NBBO 9.98 x 10.02, no bands. Last sale none.\n",
        "ZVZZT is trading. NBBO 9.98 x 10.02, bands 9.50-10.50. Last sale none.\n",
        "ZVZZT is halted. NBBO 9.98 x 10.02, bands 9.50-10.50. Last sale none.\n",
        "ZVZZT is trading. NBBO 9.98 x 10.02, bands 9.50-10.50. Last sale none.\n",
    ]


@pytest.mark.parametrize("line", ["quote ZVZZT 9.98 10.02", "bands ZVZZT 9 11", "halt ZVZZT"])
async def test_json_is_the_market_as_the_api_gives_it(shell, venue, line):
    assert (await shell(f"{line} --json")).json == await venue.get("/v1/market/ZVZZT")


async def test_advance_gives_the_new_time(shell):
    assert (await shell("advance 60")).out == "It is 2016-12-12T10:01:00.000000-05:00.\n"
    assert (await shell("advance 1.5 --json")).json["time"] == "2016-12-12T10:01:01.500000-05:00"


async def test_a_price_that_is_no_number_is_told_in_plain_words(shell):
    assert await shell("quote ZVZZT low 10.02") == refused(
        1, "bid: must be a decimal number, such as 10.05, not 'low'"
    )
