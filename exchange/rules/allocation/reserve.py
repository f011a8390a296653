"""Rule 3301B: how many shares a reserve order shows at a time."""

from hashlib import blake2b

from exchange.orders.terms import Terms


def random_slice(terms: Terms, order_id: int, draw: int, round_lot: int) -> int:
    """Whole lots, drawn evenly from the range around the floor, its ends included (rule C16).

    A hash stands in for chance, so that a replay gives the order's `draw`th slice the same size.
    """
    choices = 2 * terms.reserve_range // round_lot + 1
    chance = int.from_bytes(blake2b(b"%d/%d" % (order_id, draw), digest_size=7).digest(), "big")
    return terms.max_floor - terms.reserve_range + chance % choices * round_lot
