"""The market as an order on one side sees it, which is all that the pricing rules are given."""

from exchange.book.side import BookSide
from exchange.market.away_quotes import AwaySide
from exchange.market.signals import ComputedSignal, Signal, SignalSet
from exchange.rules.rulebook import Rulebook
from exchange.securities.prices import UNLIMITED


class SideView:
    """Prices are signed for this side, and the comments speak for a buy.

    A missing price imposes no limit: a bid is -UNLIMITED, and an offer UNLIMITED (reading R20).
    """

    def __init__(
        self,
        sign: int,
        own: BookSide,
        contra: BookSide,
        away_own: AwaySide,
        away_contra: AwaySide,
        rulebook: Rulebook,
    ) -> None:
        self.sign = sign
        self.listing = own.listing
        self.rulebook = rulebook
        self.own = own
        self.contra = contra
        self.away_own = away_own
        self.away_contra = away_contra
        self.last_sale = 0  # An ordinary price.
        # These two seldom change, and every order is reviewed when one does.
        self.short_sale_test = False
        self.near_open_or_close = False

        signals = self.signals = SignalSet()
        self.band = Signal(signals)  # The upper band.
        self.band_on_tick = Signal(signals)  # The same, rounded inward (reading R22).
        self.passive_band = Signal(signals)  # The lower band.
        self.away_far = Signal(signals)  # The protected away offer, in market hours (reading F2).
        self.near = Signal(signals)  # The NBB.
        self.far = Signal(signals)  # The NBO.
        self.midpoint = Signal(signals)
        self.contra_ranked = _BestContra(signals, contra)  # Our best sell, hidden or not.
        self.contra_shown = ComputedSignal(signals, lambda: -contra.shown.best)
        # A displayed peg must not follow itself, so its NBBO leaves our pegs out (reading R18).
        self.unpegged_near = _BestUnpegged(signals, 1, away_own, own)
        self.unpegged_far = _BestUnpegged(signals, -1, away_contra, contra)
        # The first of these, or else the last sale, or else the prior close.
        self.near_or_last_sale = ComputedSignal(signals, self._near_or_last_sale)
        # The away offers that an order can be routed to, at any hour.
        self.routable_far = ComputedSignal(signals, lambda: -away_contra.best)
        self.routable_protected_far = ComputedSignal(signals, lambda: -away_contra.best_protected)
        self._spread = ComputedSignal(signals, lambda: self.far.value - self.near.value)

    def has_bands(self) -> bool:
        return self.band < UNLIMITED

    def is_crossed(self) -> bool:
        return self._spread < 0

    def near_shares(self) -> int:
        near, shown = self.near.value, self.own.shown
        ours = shown.quoted_shares() if shown.best_lot == near else 0
        return ours + self.away_own.protected_shares_at(near)

    def set_bands(self, band: int, passive_band: int) -> None:
        self.band.value = band or UNLIMITED
        self.band_on_tick.value = self.listing.on_tick(band) if band else UNLIMITED
        self.passive_band.value = passive_band or -UNLIMITED

    def set_nbbo(self, near: int, far: int) -> None:
        self.near.value = near
        self.far.value = far
        self.midpoint.value = midpoint(near, far)

    def _near_or_last_sale(self) -> int:
        near = self.unpegged_near.peek()
        if near != -UNLIMITED:
            return near
        return self.sign * (self.last_sale or self.listing.prior_close) or -UNLIMITED


class _BestContra(Signal):
    """Every new order reads this one, so it is spared a `ComputedSignal`'s indirect call."""

    __slots__ = ("_contra",)

    def __init__(self, signals: SignalSet, contra: BookSide) -> None:
        super().__init__(signals)
        self._contra = contra

    def peek(self) -> int:
        levels = self._contra.levels
        return -levels[-1].price if levels else UNLIMITED


class _BestUnpegged(Signal):
    """One side of the NBBO without our pegs. A peg reads it at every move, so it too is direct."""

    __slots__ = ("_away", "_ours", "_sign")

    def __init__(self, signals: SignalSet, sign: int, away: AwaySide, ours: BookSide) -> None:
        super().__init__(signals)
        self._sign = sign
        self._away = away
        self._ours = ours

    def peek(self) -> int:
        return self._sign * max(self._away.best_protected, self._ours.shown.best_unpegged_lot())


def midpoint(near: int, far: int) -> int:
    """Rounded down for a buy and up for a sell; -UNLIMITED if there is none (readings R18, R20)."""
    if near == -UNLIMITED or far == UNLIMITED or near > far:
        return -UNLIMITED
    return (near + far) // 2
