"""The prices in a market that resting orders react to, by number, so that each can be watched."""

from typing import Final

from exchange.market.national_market import SideView
from exchange.orders.terms import Peg
from exchange.rules.pricing import pegging

BAND: Final = 1
PASSIVE_BAND: Final = 2
AWAY_FAR: Final = 3
NEAR: Final = 4
FAR: Final = 5
MIDPOINT: Final = 6
CONTRA: Final = 7
ROUTABLE: Final = 8
_FIRST_PEG: Final = 9
_PEGS: Final = list(Peg)


def of_peg(peg: Peg, is_displayed: bool) -> int:
    return _FIRST_PEG + 2 * _PEGS.index(peg) + int(is_displayed)


def read(signal: int, view: SideView) -> int:
    """A negative number reads its signal negated, so that a fall can be watched as a rise."""
    if signal < 0:
        return -read(-signal, view)
    if signal == BAND:
        return view.band
    if signal == PASSIVE_BAND:
        return view.passive_band
    if signal == AWAY_FAR:
        return view.away_far
    if signal == NEAR:
        return view.near
    if signal == FAR:
        return view.far
    if signal == MIDPOINT:
        return view.midpoint
    if signal == CONTRA:
        return view.contra_ranked()
    if signal == ROUTABLE:
        return -view.away_contra.best
    index = signal - _FIRST_PEG
    return pegging.reference(_PEGS[index // 2], index % 2 == 1, view)
