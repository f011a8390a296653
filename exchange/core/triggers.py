"""When a resting order must next be reviewed, given that a review has just left it alone.

A trigger may fire for nothing, at the cost of a review, but one must fire whenever a review
would act. Two things need none. Orders that a band has crossed are at the top of the book, and
the rare changes (hours, the short-sale test, a resumption) review every order.

Prices are signed; comments speak for a buy.
"""

from exchange.market import signals
from exchange.market.national_market import SideView
from exchange.market.signals import (
    AWAY_FAR,
    BAND,
    CONTRA,
    FAR,
    MIDPOINT,
    NEAR,
    PASSIVE_BAND,
    ROUTABLE,
)
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement
from exchange.orders.terms import OrderType, Peg
from exchange.rules.execution import routing
from exchange.rules.pricing import market_maker_peg, pipeline, price_bands, short_sales, tick_pilot
from exchange.rules.repricing import repriced_once, repriced_repeatedly
from exchange.securities.prices import DOLLAR, MAX_PRICE, NO_PRICE, UNLIMITED


def is_inert(order: Order, placement: Placement) -> bool:
    """Whether nothing but a band can ever concern it. Most orders simply show their limit."""
    terms = order.terms
    if placement.cause is not None or placement.displayed == NO_PRICE:
        return False
    if terms.peg is not None or terms.discretion or routing.routes_again(terms.route):
        return False
    return not (terms.type is OrderType.POST_ONLY and order.port.policy.reprices_repeatedly)


def of(order: Order, view: SideView) -> dict[int, int]:
    """By signal, the threshold that it must rise above."""
    triggers = _Triggers(order, view)
    placement = order.placement
    if placement is not None:
        if repriced_repeatedly.applies(order):
            triggers.follow()
        else:
            triggers.repriced_once(placement)
    return triggers.thresholds


class _Triggers:
    def __init__(self, order: Order, view: SideView) -> None:
        self.thresholds: dict[int, int] = {}
        self.order = order
        self.view = view

    def above(self, signal: int, price: int) -> None:
        self.thresholds[signal] = min(price, self.thresholds.get(signal, price))

    def below(self, signal: int, price: int) -> None:
        self.above(-signal, -price)

    def rises(self, signal: int) -> None:
        self.above(signal, signals.read(signal, self.view))

    def changes(self, signal: int) -> None:
        self.rises(signal)
        self.rises(-signal)

    def crossed_by_quotes(self, price: int) -> None:
        """A rank that does not show has no standing against the away offer or the NBB."""
        order, view = self.order, self.view
        if order.ranked == order.displayed:
            return
        if short_sales.is_restricted(order, view):
            self.below(FAR, price + 1)
        if not order.terms.is_midpoint():
            may_lock = price == view.away_far or not tick_pilot.has_trade_at(view.listing)
            self.below(AWAY_FAR, price if may_lock else price + 1)

    def repriced_once(self, placement: Placement) -> None:
        order, view = self.order, self.view
        self.crossed_by_quotes(order.ranked)
        self._await_discretion()
        if price_bands.waits_for_bands_to_leave(order):
            self.above(PASSIVE_BAND, order.ranked)
        if order.terms.is_midpoint():
            self.below(MIDPOINT, order.ranked)
        if repriced_once.waits_for_bid_to_fall(order, placement):
            self.above(FAR, max(view.far, placement.aim))
        if not repriced_once.waits_for_lock_to_clear(order, placement):
            return

        locked = placement.locking_price
        if view.away_far <= locked:
            self.above(AWAY_FAR, locked)
        elif order.terms.type is OrderType.POST_ONLY and view.contra_ranked() <= locked:
            self.above(CONTRA, locked)
        else:  # The adjustment waits for the band or the Permitted Price.
            self.rises(BAND)
            self.rises(FAR)
        if placement.by_pilot and order.displayed == NO_PRICE:
            if view.midpoint <= order.ranked:
                self.above(MIDPOINT, order.ranked)
            else:
                for signal in (MIDPOINT, AWAY_FAR, FAR, BAND):
                    self.changes(signal)

    def follow(self) -> None:
        """The order is at the lowest of several bounds. It moves when one of those that bind it
        rises, or when any falls below it.
        """
        order, view, terms = self.order, self.view, self.order.terms
        aimed = pipeline.aim(order, view, True)
        if not aimed.has_price():  # It is parked.
            assert terms.peg is not None
            self.changes(signals.of_peg(terms.peg, terms.is_displayed()))
            return

        fresh = pipeline.rest(order, aimed, view, False)
        price = aimed.aim if terms.is_midpoint() else min(aimed.aim, view.away_far)
        self._follow_book(price)
        if routing.routes_again(terms.route):
            self.below(ROUTABLE, max(aimed.aim, order.ranked) + 1)
        if terms.is_market():
            self.above(BAND, UNLIMITED - 1)
        if repriced_repeatedly.stands(order, fresh, view):
            price = order.displayed
            self.above(AWAY_FAR, max(price, view.away_far))
            if short_sales.is_restricted(order, view):
                self.above(FAR, max(price, view.far))
        else:
            self._follow_quotes(aimed, fresh, price)

        least = price if terms.is_midpoint() else view.listing.tick_from(price)
        if terms.is_midpoint() and aimed.at_permitted_price:
            least = view.far  # Off the tick, there is room between that price and the NBB.
        self.below(BAND, least)
        band = price_bands.limit(order, view)
        if band <= price and band < order.limit:
            self.above(BAND, band if terms.is_midpoint() else view.listing.tick_from(band + 1) - 1)
        if terms.peg is Peg.MARKET_MAKER:
            self._follow_market_maker_peg()
        elif terms.peg is not None:
            self._follow_peg(terms.peg, price, least)

    def _await_discretion(self) -> None:
        order = self.order
        if order.terms.discretion:
            # This fires at every review while a sell that it cannot take is inside its range.
            self.below(CONTRA, order.limit + order.terms.discretion + 1)

    def _follow_book(self, price: int) -> None:
        order, view = self.order, self.view
        self._await_discretion()
        if order.terms.type is not OrderType.POST_ONLY:
            return
        sell = view.contra_ranked()
        if sell < price:  # Likewise, and once more when that sell has gone.
            self.below(CONTRA, price)
            self.rises(CONTRA)
        elif sell == price:
            self.changes(CONTRA)
        else:
            self.below(CONTRA, price + 1)

    def _follow_quotes(self, aimed: Placement, fresh: Placement, price: int) -> None:
        order, view = self.order, self.view
        self.crossed_by_quotes(price)
        if aimed.at_permitted_price:
            self.rises(FAR)
        if fresh is aimed:
            return
        if aimed.aim >= view.away_far:
            self.rises(AWAY_FAR)
        if not tick_pilot.has_trade_at(view.listing):
            return
        if fresh.cause is Cause.POST_ONLY_BEHIND:  # Slid to a midpoint, it may clear that sell.
            self.below(AWAY_FAR, min(aimed.aim + 1, view.away_far))
        if aimed.aim < view.away_far:
            return
        self.changes(FAR)
        if order.displayed != NO_PRICE:
            self.above(NEAR, max(view.near, order.displayed))
            if view.near > order.displayed:
                self.below(NEAR, view.near)
        elif view.far == view.away_far and view.midpoint < order.ranked:
            self.above(MIDPOINT, order.ranked)
        else:
            self.changes(MIDPOINT)

    def _follow_peg(self, peg: Peg, price: int, least: int) -> None:
        order, view, terms = self.order, self.view, self.order.terms
        signal = signals.of_peg(peg, terms.is_displayed())
        offset = order.signed(terms.peg_offset)
        pegged = signals.read(signal, view) + offset
        self.below(signal, least - offset)
        if not terms.is_midpoint():
            pegged = view.listing.on_tick(pegged)
        if pegged <= price and pegged < order.limit:
            self.rises(signal)
        else:  # Beyond this it would have no price.
            self.above(signal, view.listing.on_tick(MAX_PRICE if order.is_buy else -1) - offset)

    def _follow_market_maker_peg(self) -> None:
        view = self.view
        signal = signals.of_peg(Peg.MARKET_MAKER, True)
        reference = signals.read(signal, view)
        limit = market_maker_peg.designated_percentage(reference, view)
        limit += market_maker_peg.DEFINED_LIMIT_MARGIN
        whole, scaled = market_maker_peg.WHOLE, self.order.peg_price * market_maker_peg.WHOLE
        lowest = scaled // (whole - view.sign * market_maker_peg.NEAREST) + 1
        highest = scaled // (whole - view.sign * limit)
        self.below(signal, min(lowest, reference))
        self.above(signal, max(highest, reference) if lowest <= reference else reference)
        # The percentages differ below $1.00.
        if abs(reference) >= DOLLAR:
            self.below(view.sign * signal, DOLLAR)
        else:
            self.above(view.sign * signal, DOLLAR - 1)
