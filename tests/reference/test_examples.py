"""The model gives the worked numbers of the rules and of our readings."""

from collections import Counter

import pytest

from tests.reference.edition_examples import EDITION_EXAMPLES, FEES
from tests.reference.examples import EXAMPLES, OUCH, buy
from tests.reference.model import Model
from tests.reference.national_examples import MAKER, NATIONAL_EXAMPLES, away


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_model_gives_the_worked_numbers(name):
    example = EXAMPLES[name]
    model = Model(example.algorithm, example.round_lot)

    assert [(command, model.apply(command)) for command, _ in example.steps] == example.steps
    assert {side: model.book(side) for side in example.books} == example.books


@pytest.mark.parametrize("name", NATIONAL_EXAMPLES | EDITION_EXAMPLES)
def test_the_model_gives_the_worked_numbers_of_the_national_market(name):
    example = (NATIONAL_EXAMPLES | EDITION_EXAMPLES)[name]
    model = Model(example.algorithm, example.round_lot, *example[4:])

    for command, expected in example.steps:
        outcomes = [(*o[:3], None) if o[0] == "cancel" else o for o in model.apply(command)]
        assert outcomes == expected, command
    assert {side: model.book(side) for side in example.books} == example.books


@pytest.mark.parametrize("name", FEES)
def test_the_model_charges_the_worked_fees(name):
    example, dollars = FEES[name]
    model = Model(example.algorithm, example.round_lot, *example[4:])
    for command, _ in example.steps:
        model.apply(command)

    paid = Counter()
    for _, id, fee in model.notes():
        paid[id] += fee
    assert dict(paid) == {id: round(amount * 10**8) for id, amount in dollars.items()}


def test_a_parked_peg_is_off_the_book_and_our_bid_is_in_the_nbbo():
    model = Model("price-time")
    for command in away(9.90, 10.10), buy(1, 300, peg="midpoint"), buy(2, 100), away(9.90, None):
        model.apply(command)

    assert model.off_book() == {1: 300}
    assert model.nbbo() == (100_000, None)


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
    "F11 a limit of a dollar": (buy(1, 100, 1.00, type="midpoint-post-only"), False),
    "F12 discretion with a peg": (buy(1, 100, peg="primary", discretion=100), False),
    "F12 discretion with a reserve": (buy(1, 200, max_floor=100, discretion=100), True),
    "F13 a routable sweep": (buy(1, 100, route="PSCN", sweep="iso"), False),
    "F14 a pegged Post-Only": (buy(1, 100, type="post-only", peg="primary"), False),
    "F14 a midpoint with an offset": (buy(1, 100, peg="midpoint", peg_offset=100), False),
    "F18 a market maker's peg": (buy(1, 100, port=MAKER, type="market-maker-peg"), True),
    "F18 anyone else's": (buy(1, 100, type="market-maker-peg"), False),
    "F18 one without a limit": (buy(1, 100, None, MAKER, type="market-maker-peg"), False),
    "F28 a reserve hidden by its offset": (
        buy(1, 200, peg="primary", peg_offset=-100, max_floor=100),
        False,
    ),
}


@pytest.mark.parametrize("case", VALIDATION)
def test_only_invalid_orders_are_rejected(case):
    order, accepted = VALIDATION[case]
    model = Model("price-time")
    model.apply(away(9.90, 10.10))

    assert (("reject", 1) not in model.apply(order)) == accepted
