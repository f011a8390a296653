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
    if rest >= round_lot:
        with_room = [i for i in range(len(sizes)) if sizes[i] - fills[i] >= round_lot]
        while with_room and rest >= round_lot:
            del with_room[rest // round_lot :]
            for i in with_room:
                fills[i] += round_lot
            rest -= len(with_room) * round_lot
            with_room = [i for i in with_room if sizes[i] - fills[i] >= round_lot]

    for i, size in enumerate(sizes):
        extra = min(rest, size - fills[i])
        fills[i] += extra
        rest -= extra

    assert not rest, "the entries reached hold at least the shares to allocate"
    return fills


class Run:
    """Neighbours in a tier that have the same size, and are each given the same fill."""

    __slots__ = ("count", "fill", "size")

    def __init__(self, size: int, count: int, fill: int) -> None:
        self.size = size
        self.count = count
        self.fill = fill


def allocate_runs(runs: list[Run], tier_shares: int, shares: int, round_lot: int) -> list[Run]:
    """As `allocate`, at a cost that depends on how many sizes there are, not how many entries."""
    rest = pro_rata_shares = min(shares, tier_shares)
    for run in runs:
        run.fill = run.size * pro_rata_shares // tier_shares // round_lot * round_lot
        rest -= run.fill * run.count

    while rest >= round_lot:
        before = rest
        for i in range(len(runs)):
            if rest >= round_lot and runs[i].size - runs[i].fill >= round_lot:
                rest -= _give(runs, i, rest // round_lot, round_lot)
        if rest == before:
            break

    i = 0
    while rest:
        if extra := min(rest, runs[i].size - runs[i].fill):
            rest -= _give(runs, i, rest // extra, extra)
        i += 1
    return runs


def _give(runs: list[Run], i: int, most_entries: int, shares_each: int) -> int:
    """To the first entries of a run, which is split if they are not all of it."""
    run = runs[i]
    if most_entries < run.count:
        runs.insert(i + 1, Run(run.size, run.count - most_entries, run.fill))
        run.count = most_entries
    run.fill += shares_each
    return run.count * shares_each


def fill_at(runs: list[Run], place: int) -> int:
    """What the entry at this place in the tier gets."""
    for run in runs:
        if place < run.count:
            return run.fill
        place -= run.count
    return 0


def guaranteed_shares(shares: int, setter_size: int, pro_rata_fill: int) -> int | None:
    """The Price-Setting Order's 40%, or None where plain pro rata gives it more.

    Rule 3307(b)(2)(B). It counts whole shares, not lots, and a pro rata share of exactly 40% is
    taken to be the guarantee (readings R8 and R10).
    """
    guarantee = min(2 * shares // 5, setter_size)
    return None if pro_rata_fill > guarantee else guarantee
