"""What a network can do to a run of datagrams. Each of these is a `mold.Network`."""

from itertools import pairwise


def lose_one(datagrams: list[range]) -> list[range]:
    return datagrams[:1] + datagrams[2:]


def lose_every_other(datagrams: list[range]) -> list[range]:
    return datagrams[1::2]


def lose_all(datagrams: list[range]) -> list[range]:
    return []


def duplicate(datagrams: list[range]) -> list[range]:
    """Each comes twice running, and then all come once more."""
    return [each for each in datagrams for _ in range(2)] + datagrams


def overlap(datagrams: list[range]) -> list[range]:
    """Each begins with the last message of the one before."""
    return datagrams[:1] + [range(a.stop - 1, b.stop) for a, b in pairwise(datagrams)]


def reverse(datagrams: list[range]) -> list[range]:
    return datagrams[::-1]
