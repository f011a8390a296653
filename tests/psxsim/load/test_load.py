import json

import pytest

from psxsim.load.histogram import Histogram
from tests.support.venue import psxsim, running

PROTOCOLS = ["ouch42", "ouch50", "rash", "flite", "fix42", "fix44"]
BRIEF = ("--rate", 5_000, "--seconds", 0.2, "--connections", 2)


@pytest.mark.parametrize("protocol", PROTOCOLS)
async def test_every_message_of_the_usual_load_is_answered(protocol):
    async with running("venue = {accept_any = true}\nmarket = {on_first_use = true}") as venue:
        result = await psxsim("load", "--protocol", protocol, *BRIEF, "--json", "--url", venue.url)
        trades = (await venue.get("/v1/trades"))["trades"]
        assert (await venue.get("/v1/orders"))["orders"] == []

    summary = json.loads(result.out)
    assert (result.status, summary["sent"], summary["refused"]) == (0, 1_000, 0)
    assert sum(row["count"] for row in summary["histogram"]) == 1_000
    # Of each connection's 500: 25 rounds of six before it cancels, then 35 of ten.
    assert len(trades) == 2 * (25 + 35)


async def test_a_second_run_reuses_no_token_and_refusals_fail_it():
    async with running("") as venue:
        await psxsim("load", *BRIEF, "--url", venue.url)
        assert (await psxsim("load", *BRIEF, "--url", venue.url)).status == 0
        await venue.post("/v1/halts", {"symbol": "LOAD0"})
        halted = await psxsim("load", "--seconds", 0.1, "--url", venue.url)

    assert halted.status == 1
    assert "Of 100, 100 were refused" in halted.out


@pytest.mark.parametrize("protocol", ["fix42", "flite"])
async def test_fix_runs_twice_under_the_rules_of_2026(protocol):
    async with running('venue = {rules = "2026"}\nclock = {mode = "manual"}') as venue:
        for _ in range(2):
            result = await psxsim("load", "--protocol", protocol, *BRIEF, "--url", venue.url)
            assert result.status == 0, result.out + result.err


def test_a_percentile_is_never_too_low_nor_more_than_one_percent_too_high():
    histogram = Histogram()
    for microseconds in range(1, 1001):
        histogram.add(microseconds * 1000)

    for percent in (50, 90, 99, 100):
        assert percent * 10_000 <= histogram.percentile_ns(percent) <= percent * 10_100
