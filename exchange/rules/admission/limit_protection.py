"""Limit Order Protection: a limit far through the market is taken for a mistake (rule C1).

Prices are signed; comments speak for a buy.
"""

from exchange.market.side_view import SideView
from exchange.orders.terms import Terms
from exchange.securities.prices import UNLIMITED


def rejects(terms: Terms, view: SideView) -> bool:
    rules = view.rulebook
    if not rules.limit_protection_percent or not view.listing.limit_protection:
        return False
    is_exempt = terms.sweep is not None or (terms.peg is not None and not terms.is_midpoint())
    offer = view.far.read()
    if is_exempt or terms.price is None or offer == UNLIMITED:
        return False
    through = view.sign * terms.price - offer
    return (
        through > rules.limit_protection_amount
        and through * 100 > abs(offer) * rules.limit_protection_percent
    )
