"""Rule 3315: which away quote a routable order goes to (reading F13).

Rule 3100(a)(5)(E)(4) needs no test here: the aim is within the band, and so is the quote.
"""

from exchange.market.away_quotes import AwayQuote
from exchange.market.side_view import SideView
from exchange.orders.terms import Route
from exchange.securities.prices import UNLIMITED


def next_quote(route: Route, aim: int, view: SideView) -> AwayQuote | None:
    """The best offer that the strategy visits, if it is at or below the signed price `aim`."""
    protected_only = route is Route.PSKP or route is Route.PSKN
    offer = view.routable_protected_far if protected_only else view.routable_far
    if offer >= UNLIMITED or offer > aim:
        return None
    return (view.away_contra.protected if protected_only else view.away_contra.quotes)[0]


def routes_again(route: Route | None) -> bool:
    return route is Route.PSTG or route is Route.PSKN


def is_due_again(route: Route | None, aim: int, view: SideView) -> bool:
    """Whether a resting order must now go back to an away quote."""
    return route is not None and routes_again(route) and next_quote(route, aim, view) is not None
