"""Rule C11: in market hours, the bands take the place of review."""

from decimal import Decimal

import pytest

from exchange.rules import clearly_erroneous as rule
from exchange.rules.rulebook import EDITIONS
from exchange.securities.prices import parse_price
from exchange.trade_reviews.findings import findings
from exchange.trade_reviews.state import BandsAtTrade, Disputed, Execution, Filing, Review, Role

REFERENCE = parse_price("20.00")
BANDS = BandsAtTrade(parse_price("18.00"), parse_price("22.00"), 2, REFERENCE)
REVIEWS = {
    # case: (edition, the bands, the price, whether their reference was wrong, whether it qualifies)
    "at the upper band": ("2026", BANDS, "22.00", False, False),
    "at the lower band": ("2026", BANDS, "18.00", False, False),
    "above the upper band": ("2026", BANDS, "22.01", False, True),
    "below the lower band": ("2026", BANDS, "17.99", False, True),
    "at a band in 2016": ("2016", BANDS, "22.00", False, True),
    "a wrong reference, and the band's percentage away": ("2026", BANDS, "22.00", True, True),
    "a wrong reference, and a cent less": ("2026", BANDS, "21.99", True, False),
    "no bands": ("2026", None, "22.00", False, True),
}


def finding(edition, bands, price, filing, minutes_later=0, in_event=0):
    trade = Execution(1, 0, "ZVZZT", 100, parse_price(price), REFERENCE, True, 1, None, None)
    trade.bands = bands
    filed_ns = minutes_later * rule.MINUTE_NS
    review = Review(1, filing, filed_ns, [Disputed(trade, REFERENCE)], in_event, None)
    return findings(review, EDITIONS[edition])[0]


@pytest.mark.parametrize("case", REVIEWS)
def test_which_trades_qualify(case):
    edition, bands, price, is_wrong, qualifies = REVIEWS[case]
    filing = Filing(None, "price", erroneous_reference=is_wrong)

    assert finding(edition, bands, price, filing).qualifies() == qualifies


@pytest.mark.parametrize(("bands", "is_timely"), [(BANDS, False), (None, True)])
def test_an_outlier_gets_an_hour_only_outside_the_plan(bands, is_timely):
    filing = Filing(Role.BUYER, "price", erroneous_reference=True)

    assert finding("2026", bands, "30.00", filing, minutes_later=60).timely == is_timely


@pytest.mark.parametrize(("bands", "percent"), [(BANDS, 10), (None, 30)])
def test_the_rows_for_multi_stock_events_apply_only_outside_the_plan(bands, percent):
    filing = Filing(Role.BUYER, "price", erroneous_reference=True)

    assert finding("2026", bands, "30.00", filing, in_event=20).percent == percent


@pytest.mark.parametrize(
    ("edition", "regular_hours", "leverage", "percent"),
    [
        ("2026", True, 3, 10),
        ("2026", False, 3, 30),
        ("2016", True, 3, 30),
        ("2026", False, Decimal("-1.5"), 15),
        ("2026", False, Decimal("0.5"), 20),
    ],
)
def test_the_row_for_leverage_is_gone_from_market_hours(edition, regular_hours, leverage, percent):
    rulebook = EDITIONS[edition]

    assert rule.guideline_percent(REFERENCE, regular_hours, leverage, 0, rulebook) == percent


@pytest.mark.parametrize(
    ("reference", "prior_close", "tier", "leverage", "percent"),
    [
        ("3.00", "3.01", 1, 1, 5),
        ("3.00", "3.01", 2, 1, 10),
        ("3.01", "3.00", 1, 1, 20),
        ("3.01", "0", 2, 1, 10),  # With no prior close, the reference selects the row.
        ("0.50", "0.75", 2, 1, 20),
        ("0.50", "0.7499", 2, 1, 30),  # $0.15
        ("0.10", "0.10", 2, 1, 75),
        ("20.00", "20.00", 2, -3, 30),
        ("20.00", "20.00", 1, 3, 5),
    ],
)
def test_the_plans_percentage(reference, prior_close, tier, leverage, percent):
    prices = parse_price(reference), parse_price(prior_close)

    assert rule.band_percent(*prices, tier, leverage) == percent
