"""The model gives the worked numbers of the rules and of our readings."""

import pytest

from tests.reference.examples import EXAMPLES, OUCH, buy
from tests.reference.model import Model


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_model_gives_the_worked_numbers(name):
    example = EXAMPLES[name]
    model = Model(example.algorithm, example.round_lot)

    assert [(command, model.apply(command)) for command, _ in example.steps] == example.steps
    assert {side: model.book(side) for side in example.books} == example.books


VALIDATION = {
    # case: (order, whether it is accepted)
    "no shares": (buy(1, 0), False),
    "the most shares": (buy(1, 999_999), True),
    "too many shares": (buy(1, 1_000_000), False),
    "a price of zero": (buy(1, 100, 0), False),
    "the highest price": (buy(1, 100, 199_999.99), True),
    "too high a price": (buy(1, 100, 200_000), False),
    "part of a cent above a dollar": (buy(1, 100, 10.005), False),
    "part of a cent below a dollar": (buy(1, 100, 0.9995), True),
    "a market order on OUCH": (buy(1, 100, None, OUCH), False),
    "a minimum under a lot": (buy(1, 200, min_qty=99), False),
    "FIX rounds a minimum down": (buy(1, 200, min_qty=250), True),
    "OUCH does not": (buy(1, 200, port=OUCH, tif="ioc", min_qty=250), False),
    "a minimum on an OUCH day order": (buy(1, 200, port=OUCH, min_qty=100), False),
    "a reserve on OUCH": (buy(1, 500, port=OUCH, max_floor=100), False),
    "a hidden reserve": (buy(1, 500, type="hidden", max_floor=100), False),
    "a slice of part of a lot": (buy(1, 500, max_floor=150), False),
}


@pytest.mark.parametrize("case", VALIDATION)
def test_only_invalid_orders_are_rejected(case):
    order, accepted = VALIDATION[case]

    assert (("reject", 1) not in Model("price-time").apply(order)) == accepted
