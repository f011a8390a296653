"""Fees, from the venue file to an order's history and the exports. The rates are rule C19's."""

import csv
from decimal import Decimal

import pytest

from gateways.parsing.user_input import InputError
from psxsim.settings import environment
from tests.support.venue import psxsim, running

VENUE = 'venue.rules = 2026\nclock.mode = "manual"\nsymbol = [{name = "ZVZZT"}]\n'


async def trade(venue, shares=300, price="20.05"):
    """MAKR sells to TAKR. Gives the two orders' numbers."""
    orders = [
        {"symbol": "ZVZZT", "side": side, "shares": shares, "price": price, "mpid": mpid}
        for side, mpid in (("sell", "MAKR"), ("buy", "TAKR"))
    ]
    return [(await venue.post("/v1/orders", order))["order"] for order in orders]


async def fees(venue, orders):
    return [Decimal((await venue.get(f"/v1/orders/{order}"))["fees"]) for order in orders]


async def export(name, folder, *columns):
    rows = csv.DictReader((await psxsim("export", name, folder)).out.splitlines())
    return [tuple(Decimal(row[column]) for column in columns) for row in rows]


def dollars(*written):
    return tuple(map(Decimal, written))


async def test_the_exports_have_each_fills_fee_and_none_for_a_broken_trade(tmp_path):
    async with running(VENUE, tmp_path) as venue:
        await trade(venue)
        maker, _ = await trade(venue, 100)
        await venue.post("/v1/trades/2/break", {})
        explained = await psxsim("explain", maker, "--url", venue.url)

    assert "The rebate is $0.20." in " ".join(explained.out.split())
    trades = await export("trades", tmp_path, "sell_fee", "buy_fee")
    assert trades == [dollars("-0.60", "0.90"), dollars(0, 0)]
    orders = await export("orders", tmp_path, "fees")
    assert sorted(orders) == [dollars("-0.60"), dollars(0), dollars(0), dollars("0.90")]
    assert await export("positions", tmp_path, "fees") == [dollars("-0.60"), dollars("0.90")]


async def test_a_venue_file_changes_rates_and_nothing_is_rounded():
    changes = "fees = {added = -0.00315, sub_dollar_removed_percent = 0.25}\n"
    async with running(VENUE + changes) as venue:
        assert await fees(venue, await trade(venue, 101)) == [*dollars("-0.31815", "0.303")]
        assert await fees(venue, await trade(venue, 7, "0.1234")) == [*dollars(0, "0.0021595")]


async def test_a_break_reverses_what_was_charged_though_the_rate_has_changed(tmp_path):
    async with running(VENUE, tmp_path) as venue:
        first = await trade(venue)

    async with running(VENUE + "fees.removed = 0.001\n", tmp_path) as venue:
        second = await trade(venue)
        assert await fees(venue, [first[1], second[1]]) == [*dollars("0.90", "0.30")]
        await venue.post("/v1/trades/1/break", {})
        assert await fees(venue, first) == [0, 0]


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("fees.removed = 30", "removed must be from -1 to 1"),
        ("fees.removed = nan", "removed"),
        ("fees.added = 0.000000001", "at most 8 decimals"),
        ("fees.remove = 0.003", "removed"),
        ("fees.routed.PSCM.bx = 0", "is not a strategy"),
        ("routing.delay_ms = -1", "from 0 to 60,000"),
        ('routing.tables.PSCN = ["Q", "XNAS"]', "names a venue twice"),
    ],
)
def test_a_bad_rate_or_table_is_refused(toml, message, tmp_path):
    (tmp_path / "venue.toml").write_text(toml)

    with pytest.raises(InputError, match=message):
        environment.load(tmp_path / "venue.toml")
