"""Rule 3312's numbers, each at its boundary."""

import pytest

from exchange.rules import clearly_erroneous as rule
from exchange.rules.rulebook import DEFAULT_RULEBOOK
from exchange.securities.prices import parse_price

FIVE_MINUTES_NS = 300 * 10**9


@pytest.mark.parametrize(
    ("reference", "regular_hours", "leverage", "in_event", "percent"),
    [
        ("25.00", True, 1, 0, 10),
        ("25.01", True, 1, 0, 5),
        ("50.00", True, 1, 0, 5),
        ("50.01", True, 1, 0, 3),
        ("25.00", False, 1, 0, 20),
        ("50.01", False, -1, 0, 6),
        ("50.01", False, -3, 0, 9),
        ("50.01", True, 1, 19, 10),
        ("50.01", False, 1, 20, 30),
    ],
)
def test_the_numerical_guidelines(reference, regular_hours, leverage, in_event, percent):
    price = parse_price(reference)
    assert (
        rule.guideline_percent(price, regular_hours, leverage, in_event, DEFAULT_RULEBOOK)
        == percent
    )


@pytest.mark.parametrize(
    ("symbols", "span_ns", "counted"),
    [("ABCDE", FIVE_MINUTES_NS, 5), ("ABCDE", FIVE_MINUTES_NS + 1, 0), ("ABCDD", 0, 0)],
)
def test_a_multi_stock_event_is_five_securities_within_five_minutes(symbols, span_ns, counted):
    assert rule.event_symbols(list(symbols), [0, 0, 0, 0, span_ns]) == counted


def test_harm_is_measured_for_the_one_who_complains():
    assert [rule.harm(90, 100, to_buyer) for to_buyer in (True, False, None)] == [-10, 10, 10]


def test_a_guideline_is_met_at_its_percentage_and_an_outlier_is_beyond_three_times_it():
    reference = parse_price("20.00")
    away = [parse_price(amount) for amount in ("1.99", "2.00", "6.00", "6.01")]

    assert [rule.meets(each, reference, 10) for each in away] == [False, True, True, True]
    assert [rule.is_outlier(each, reference, 10) for each in away] == [False, False, False, True]
    assert not rule.meets(away[-1], 0, 10)
    assert not rule.is_outlier(away[-1], 0, 10)
