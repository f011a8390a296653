"""Where a routable order goes next: F13 in 2016, and C21 in 2026. Nothing here acts."""

from typing import NamedTuple

from tests.reference.orders import aggression, least_aggressive, opposite, reaches
from tests.reference.rules import DARK_VENUES

OURS = "PSX"
NASDAQ, BX, NYSE, EDGA, BYX, ARCA = "QBNJYP"

STRATEGIES_OF_2016 = ("PSCN", "PSTG", "PSKP", "PSKN")
ROUTES_AGAIN = ("PSTG", "PSKN")
VISITS_ONLY_PROTECTED = ("PSKP", "PSKN", "PMOP")
VISITS_IN_TURN = ("PTFY", "TFYX", "PCRT")
TABLES = {
    # The first five go on to every other venue that quotes.
    **dict.fromkeys((*STRATEGIES_OF_2016, "PMOP"), (OURS, NASDAQ, BX, NYSE)),
    "PTFY": (EDGA, BYX, BX, NASDAQ, NYSE, OURS),
    "TFYX": (OURS, EDGA, BYX, BX, NASDAQ, NYSE),
    "PCRT": (BX, OURS, NASDAQ),
    "XDRK": (OURS, *DARK_VENUES),
    "XCST": (OURS, BX, EDGA, BYX, *DARK_VENUES),
    "SCAR": (OURS, NASDAQ, BX),
}
DIRECTED = {"ISNQ": NASDAQ, "ISBX": BX, "ISNY": NYSE, "ISNA": EDGA, "ISBY": BYX, "ISPA": ARCA}


class Offer(NamedTuple):
    venue: str
    price: int
    size: int


def next_quote(order, aim, market):
    """F13: the best price within the aim, then the first venue by name. None if there is none."""
    offers = [q for q in _quotes_for(order, market) if reaches(order.side, aim, q.price)]
    return min(offers, key=lambda q: (aggression(order.side, q.price), q.venue), default=None)


def routes_again(order, aim, now):
    """Whether a resting order must leave the book for another venue."""
    if order.route not in ROUTES_AGAIN:
        return False
    if not now.rules.is_2026:
        return next_quote(order, aim, now.market) is not None
    return any(offer.venue not in DARK_VENUES for offer in offers_for(order, aim, now, visited=()))


def table_of(order, market):
    if table := dict(market.rules.tables).get(order.route):
        return table
    table = TABLES[order.route]
    if order.route in (*STRATEGIES_OF_2016, "PMOP"):
        table += tuple(sorted({quote.venue for quote in market.quotes()} - set(table)))
    return table


def offers_for(order, aim, now, visited):
    """Step 1 of a pass, in the order of the table."""
    side, market = order.side, now.market
    offers = {q.venue: Offer(q.venue, q.price, q.size) for q in _quotes_for(order, market)}
    dark_price = least_aggressive(side, aim, now.best[opposite(side)])
    if dark_price is not None and order.route not in VISITS_ONLY_PROTECTED:
        offers |= {venue: Offer(venue, dark_price, order.open) for venue in DARK_VENUES}
    furthest = least_aggressive(side, aim, now.away[opposite(side)])
    return [
        offers[venue]
        for venue in table_of(order, market)
        if venue in offers
        and market.destinations.get(venue) != "down"
        and reaches(side, furthest, offers[venue].price)
        and (venue, offers[venue].price) not in visited
    ]


def _quotes_for(order, market):
    quotes = market.protected_quotes() if order.route in VISITS_ONLY_PROTECTED else market.quotes()
    return [quote for quote in quotes if quote.side != order.side]
