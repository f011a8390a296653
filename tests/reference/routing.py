"""Which away quote a routable order goes to next: A9, F13."""

from tests.reference.orders import aggression, reaches

ROUTES_AGAIN = ("PSTG", "PSKN")
VISITS_ONLY_PROTECTED = ("PSKP", "PSKN")


def next_quote(order, aim, market):
    """The best price within the aim, then the first venue by name. None if there is none."""
    visited = market.protected_quotes() if order.route in VISITS_ONLY_PROTECTED else market.quotes()
    offers = [q for q in visited if q.side != order.side and reaches(order.side, aim, q.price)]
    return min(offers, key=lambda q: (aggression(order.side, q.price), q.venue), default=None)
