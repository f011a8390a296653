"""Self-matches in a deep Pro Rata tier. The reference model checks what they come to."""

import random

import pytest

from exchange.messages.commands import ListSymbol
from exchange.orders.ports import REPRICED_ONCE, Port, SelfMatch
from exchange.orders.terms import Side
from exchange.rules.allocation import pro_rata
from exchange.securities.listing import Algorithm
from tests.exchange.core.driver import Driver, order
from tests.support.counting import counted_calls

TIERS = {
    # case: (the sizes that repeat through the tier, the taker's shares for each resting order)
    "a small taker": ([100], 1),
    "a taker that reaches every order": ([100], 100),
    "mixed sizes, and odd shares": ([100, 300, 250, 700], 151),
    "odd lots": ([50, 30], 35),
}


def calls_to_match(option, case, count):
    sizes, shares_each = TIERS[case]
    driver, port = Driver(), Port("SELF", "SELF", REPRICED_ONCE)
    port.self_match = option
    driver.apply(ListSymbol("RATA", algorithm=Algorithm.PRO_RATA_PRICE_SETTER))
    driver.enter(order(Side.SELL, symbol="RATA"))  # Another firm's order sets the price.
    for i in range(count):
        driver.enter(order(Side.SELL, sizes[i % len(sizes)], port=port, symbol="RATA"))
    with counted_calls() as calls:
        driver.enter(order(Side.BUY, 100 + shares_each * count, port=port, symbol="RATA"))
    return calls.count


@pytest.mark.parametrize("case", TIERS)
@pytest.mark.parametrize("option", [SelfMatch.CANCEL_OLDEST, SelfMatch.DECREMENT])
def test_four_times_the_self_matches_take_about_four_times_the_work(option, case):
    assert calls_to_match(option, case, 800) < 5 * calls_to_match(option, case, 200)


def test_allocating_by_size_gives_what_allocating_by_entry_gives():
    chance = random.Random(1)
    for _ in range(2_000):
        choices = chance.choice([[100], [100, 200, 300], [150, 199, 5_000], range(100, 900)])
        sizes = sorted(chance.choices(choices, k=chance.randint(1, 30)), reverse=True)
        shares = chance.randint(1, sum(sizes) + 100)
        runs = [pro_rata.Run(size, sizes.count(size), 0) for size in dict.fromkeys(sizes)]

        runs = pro_rata.allocate_runs(runs, sum(sizes), shares, 100)

        fills = [pro_rata.fill_at(runs, place) for place in range(len(sizes))]
        assert fills == pro_rata.allocate(sizes, sum(sizes), shares, 100), (sizes, shares)
