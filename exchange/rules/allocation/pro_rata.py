"""Rule 3307(b)(2) and (4): sharing an incoming order among equally priced round lots."""


def entries_reached(shares: int, round_lot: int) -> int:
    """How many of the largest entries are enough to allocate `shares`.

    No entry is given odd shares until all larger ones have a round lot, so the rest of the
    tier gets nothing, and a taker's cost does not grow with the tier.
    """
    return shares // round_lot + 1


def allocate(sizes: list[int], tier_shares: int, shares: int, round_lot: int) -> list[int]:
    """Split `shares` among a tier that holds `tier_shares` (readings R1 to R5).

    `sizes` are the tier's first `entries_reached`, largest first and then by time.
    """
    # Multiply first: a ratio in floating point can lose a whole lot.
    pro_rata_shares = min(shares, tier_shares)
    fills = [size * pro_rata_shares // tier_shares // round_lot * round_lot for size in sizes]
    rest = pro_rata_shares - sum(fills)

    # "One round lot at a time", going round again while anyone has room for one.
    room = True
    while room:
        room = False
        for i, size in enumerate(sizes):
            if rest >= round_lot and size - fills[i] >= round_lot:
                fills[i] += round_lot
                rest -= round_lot
                room = True

    for i, size in enumerate(sizes):
        extra = min(rest, size - fills[i])
        fills[i] += extra
        rest -= extra

    assert not rest, "the entries reached hold at least the shares to allocate"
    return fills


def guaranteed_shares(shares: int, setter_size: int, pro_rata_fill: int) -> int | None:
    """The Price-Setting Order's 40%, or None where plain pro rata gives it more.

    Rule 3307(b)(2)(B). It counts whole shares, not lots, and a pro rata share of exactly 40% is
    taken to be the guarantee (readings R8 and R10).
    """
    guarantee = min(2 * shares // 5, setter_size)
    return None if pro_rata_fill > guarantee else guarantee
