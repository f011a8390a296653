"""An order in an unknown symbol lists it only if the order is accepted."""

import pytest

from tests.support.fix.order_entry import pick, replayed, venue_file

REJECTED = {
    # case: (shares, price, more fields, the reject letter)
    "off the tick": (100, "10.001", {}, "X"),
    "no shares": (0, "10.00", {}, "Q"),
    "refused by the gateway": (100, "10.00", {76: "NOWHERE"}, "W"),
    "nothing to peg to": (100, None, {40: "P", 18: "R"}, "B"),
    "over the port's limit": (5_000, "10.00", {}, "p"),
}


def toml(port):
    return venue_file("FIX.4.2", port, "accept_any = true")


async def names(venue):
    return [each["name"] for each in (await venue.get("/v1/symbols"))["symbols"]]


@pytest.mark.parametrize("case", REJECTED)
async def test_a_rejected_order_lists_nothing(case, tmp_path):
    shares, price, fields, letter = REJECTED[case]
    async with replayed(toml("max_shares = 1000"), tmp_path) as venue, venue.fix("FIRM") as firm:
        firm.enter("A", "1", shares, "NEW", price, fields=fields)

        assert pick(await firm.sync(), 39, 58) == [("8", letter)]
        assert await names(venue) == ["ZVZZT"]
        assert (await venue.get("/v1/orders/1"))["symbol"] == "NEW"


async def test_a_rejected_order_does_not_bring_back_a_removed_symbol(tmp_path):
    async with replayed(toml(""), tmp_path) as venue, venue.fix("FIRM") as firm:
        await venue.delete("/v1/symbols/ZVZZT")
        firm.enter("A", "1", 100, "ZVZZT", "10.001")
        await firm.sync()

        assert await names(venue) == []


async def test_a_circuit_breaker_lets_nothing_be_listed_by_an_order_or_an_event(tmp_path):
    async with replayed(toml(""), tmp_path) as venue, venue.fix("FIRM") as firm:
        await venue.post("/v1/feed", {"type": "circuit_breaker", "level": 1})
        firm.enter("A", "1", 100, "NEW", "10.00")
        status, _ = await venue.refusal("POST", "/v1/events", {"name": "gap-up", "symbol": "NEW"})

        assert (pick(await firm.sync(), 58), status) == ([("H",)], 409)
        assert await names(venue) == ["ZVZZT"]


async def test_an_order_that_lists_its_symbol_counts_once_toward_the_rate_limit(tmp_path):
    limit = toml("max_orders_per_second = 1")
    async with replayed(limit, tmp_path) as venue, venue.fix("FIRM") as firm:
        firm.enter("A", "1", 100, "NEW", "10.00")

        assert pick(await firm.sync(), 39) == [("0",)]
        assert await names(venue) == ["ZVZZT", "NEW"]
