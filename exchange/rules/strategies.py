"""Rule 3315: the routing strategies, and the venues that each visits (rule C21)."""

from typing import Final, NamedTuple

from exchange.orders.terms import Route
from exchange.rules.rulebook import Rulebook

# In a table, besides the venues' own names:
OUR_BOOK: Final = "PSX"
OTHERS: Final = "*"  # Every quoting venue that the table does not name, in order of name.
DARK: Final = "DARK"  # Every dark venue, likewise.


class Strategy(NamedTuple):
    """`table` gives the order of the visits at one price."""

    table: tuple[str, ...]
    protected_only: bool = False
    in_turn: bool = False  # One child order is answered before the next is sent.
    shown_only: bool = False  # It takes only as many shares as our own book shows.


_EVERYWHERE: Final = (OUR_BOOK, "Q", "B", "N", OTHERS)
_CHEAPEST_FIRST: Final = ("J", "Y", "B", "Q", "N")

STRATEGIES: Final = {
    Route.PSCN: Strategy(_EVERYWHERE),
    Route.PSTG: Strategy(_EVERYWHERE),
    Route.PSKP: Strategy(_EVERYWHERE, protected_only=True),
    Route.PSKN: Strategy(_EVERYWHERE, protected_only=True),
    Route.PTFY: Strategy((*_CHEAPEST_FIRST, OUR_BOOK), in_turn=True),
    Route.TFYX: Strategy((OUR_BOOK, *_CHEAPEST_FIRST), in_turn=True),
    Route.PMOP: Strategy(_EVERYWHERE, protected_only=True, shown_only=True),
    Route.PCRT: Strategy(("B", OUR_BOOK, "Q"), in_turn=True),
    Route.XDRK: Strategy((OUR_BOOK, DARK)),
    Route.XCST: Strategy((OUR_BOOK, "B", "J", "Y", DARK)),
    Route.SCAR: Strategy((OUR_BOOK, "Q", "B")),
}
# The letter of the one venue that each of these goes to.
DIRECTED: Final = {
    Route.ISAM: "A",
    Route.ISPA: "P",
    Route.ISBX: "B",
    Route.ISCB: "W",
    Route.ISCX: "M",
    Route.ISCN: "C",
    Route.ISNY: "N",
    Route.ISBZ: "Z",
    Route.ISBY: "Y",
    Route.ISNA: "J",
    Route.ISNX: "K",
    Route.ISNQ: "Q",
    Route.ISIX: "V",
    Route.ISLT: "L",
    Route.ISMX: "U",
    Route.ISMI: "H",
    Route.IS24: "G",
}
_IN_EVERY_EDITION: Final = (Route.PSCN, Route.PSTG, Route.PSKP, Route.PSKN)


def is_offered(route: Route, rulebook: Rulebook) -> bool:
    return rulebook.routes_by_table or route in _IN_EVERY_EDITION


def needs_limit(route: Route) -> bool:
    return route is Route.PTFY or route in DIRECTED


def routes_again(route: Route | None) -> bool:
    """Whether a resting order goes back to an away quote that locks or crosses it."""
    return route is Route.PSTG or route is Route.PSKN
