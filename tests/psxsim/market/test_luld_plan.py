"""The numbers of the LULD Plan and Regulation SHO, worked from their text."""

import pytest

from exchange.day.calendar import SECOND_NS
from exchange.securities.prices import parse_price
from psxsim.market import luld_plan

BANDS = {
    # case: (reference, prior close, tier, leverage, doubled, lower, upper)
    "the nearest cent": ("10.03", "10", 1, 1, False, "9.53", "10.53"),
    "Tier 2": ("10", "10", 2, 1, False, "9", "11"),
    "just above $3": ("3", "3.01", 1, 1, False, "2.85", "3.15"),
    "$3 itself": ("3", "3", 1, 1, False, "2.40", "3.60"),
    "$0.75 itself": ("0.75", "0.75", 2, 1, False, "0.60", "0.90"),
    "$0.15 is the lesser": ("0.50", "0.74", 1, 1, False, "0.35", "0.65"),
    "75% is the lesser": ("0.12", "0.12", 2, 1, False, "0.03", "0.21"),
    "the close picks the row": ("2", "4", 2, 1, False, "1.80", "2.20"),
    "doubled": ("10", "10", 1, 1, True, "9", "11"),
    "doubled past zero": ("0.10", "0.10", 2, 1, True, "0.0001", "0.25"),
    "an inverse leveraged product": ("10", "10", 2, -3, False, "7", "13"),
    "leverage is for Tier 2": ("10", "10", 1, 3, False, "9.50", "10.50"),
    "too low for whole cents": ("0.002", "0.002", 2, 1, False, "0.0005", "0.0035"),
}
STATES = {
    # with bands of 9.50 and 10.50: (NBB, NBO, state)
    "inside": ("9.50", "9.51", "normal"),
    "offered at the lower band": ("9.40", "9.50", "limit"),
    "with no bid": ("0", "9.50", "limit"),
    "bid at the upper band": ("10.50", "0", "limit"),
    "locked there": ("9.50", "9.50", "limit"),
    "crossed": ("9.51", "9.50", "normal"),
    "bid below the lower band": ("9.40", "9.60", "straddle"),
    "offered above the upper band": ("10.40", "10.60", "straddle"),
    "no quotes": ("0", "0", "normal"),
}


@pytest.mark.parametrize("case", BANDS)
def test_bands(case):
    reference, close, tier, leverage, doubled, *expected = BANDS[case]

    bands = luld_plan.bands(parse_price(reference), parse_price(close), tier, leverage, doubled)

    assert bands == tuple(map(parse_price, expected))


@pytest.mark.parametrize("case", STATES)
def test_states(case):
    *nbbo, state = STATES[case]

    assert luld_plan.state(*map(parse_price, nbbo), 9_5000, 10_5000) == state


def test_a_reference_price_needs_one_percent_and_thirty_seconds():
    assert luld_plan.replaces_reference(9_9000, 10_0000, 30 * SECOND_NS)
    assert not luld_plan.replaces_reference(10_0999, 10_0000, 30 * SECOND_NS)
    assert not luld_plan.replaces_reference(11_0000, 10_0000, 30 * SECOND_NS - 1)


def test_the_short_sale_test_begins_ten_percent_below_the_close():
    assert luld_plan.triggers_short_sale_test(18_0000, 20_0000)
    assert not luld_plan.triggers_short_sale_test(18_0001, 20_0000)
    assert not luld_plan.triggers_short_sale_test(1, 0)
