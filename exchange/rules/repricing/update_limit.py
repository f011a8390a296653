"""Rule 3301B: how often the system may update one order in its life (rule C24)."""

from exchange.orders.order import Order
from exchange.orders.terms import Peg
from exchange.rules.rulebook import Rulebook


def is_reached(order: Order, rulebook: Rulebook) -> bool:
    """Whether the next update must cancel the order instead."""
    peg = order.terms.peg
    has_lower_limit = peg is Peg.PRIMARY or peg is Peg.MARKET_MAKER
    limit = rulebook.max_peg_updates if has_lower_limit else rulebook.max_updates
    return 0 < limit <= order.updates
