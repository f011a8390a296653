"""How one tier at one price shares a taker, on paper.

Every function takes entries oldest first and changes nothing. It returns {entry: shares} in the
order in which the fills are reported; an entry may be there with 0.
"""


def allocate_tier(tier, entries, shares, round_lot):
    if tier in (1, 3):  # 3307(b)(2), (4). Only tier 1 can hold a price setter.
        return pro_rata_with_price_setter(entries, shares, round_lot)
    if tier == 4:  # 3307(b)(5)
        return in_turn(sorted(entries, key=lambda e: (e.order.minimum, e.stamp)), shares)
    return in_turn(largest_first(entries), shares)  # 3307(b)(3), (6)


def largest_first(entries):
    return sorted(entries, key=lambda entry: (-entry.shares, entry.stamp))


def in_turn(entries, shares):
    """Fill each in the order given. R16: skip one whose minimum is more than what is left."""
    fills = {}
    for entry in entries:
        if shares >= entry.order.minimum:
            fills[entry] = min(entry.shares, shares)
            shares -= fills[entry]
    return fills


def pro_rata(entries, shares, round_lot):
    """Rule 3307(b)(2)(A), in the three steps of R1."""
    total = sum(entry.shares for entry in entries)
    if shares >= total:
        return {entry: entry.shares for entry in entries}  # R4

    fills = {entry: entry.shares * shares // total // round_lot * round_lot for entry in entries}

    def left():
        return shares - sum(fills.values())

    def room(entry):
        return entry.shares - fills[entry]

    while left() >= round_lot and any(room(entry) >= round_lot for entry in entries):  # R5
        for entry in largest_first(entries):
            if left() >= round_lot and room(entry) >= round_lot:
                fills[entry] += round_lot

    for entry in largest_first(entries):  # R2
        fills[entry] += min(left(), room(entry))

    assert left() == 0
    return fills


def pro_rata_with_price_setter(entries, shares, round_lot):
    """Rule 3307(b)(2)(B), R8: a price setter gets 40% unless plain pro rata gives it more."""
    plain = pro_rata(entries, shares, round_lot)
    setters = [entry for entry in entries if entry.price_setter]
    if not setters or shares >= sum(entry.shares for entry in entries):  # R4
        return plain

    [setter] = setters
    guarantee = min(2 * shares // 5, setter.shares)
    if plain[setter] > guarantee:  # R10: equal is not enough.
        return plain

    others = [entry for entry in entries if entry is not setter]
    fills = pro_rata(others, shares - guarantee, round_lot) | {setter: guarantee}
    assert sum(fills.values()) == shares, "R9: the others have room for the rest"
    return {entry: fills[entry] for entry in entries}
