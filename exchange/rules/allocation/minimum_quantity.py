"""Rule 3301B: the least that an order will trade at once (readings R15 and R16)."""

from exchange.orders.terms import Terms, TimeInForce


def minimum(terms: Terms, open_shares: int, round_lot: int) -> int:
    """The minimum in force for an order with `open_shares` left; 0 for none."""
    if terms.time_in_force is TimeInForce.FOK:
        return open_shares
    if open_shares < round_lot:
        return 0
    return min(terms.min_qty, open_shares)
