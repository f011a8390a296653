"""Rule 611 and the trade-at prohibition: what a taker may reach on our book.

Readings F4 and F6 give the details. Prices are signed as the taker's; comments speak for a buy.
"""

from exchange.market.national_market import NationalMarket
from exchange.market.side_view import SideView
from exchange.orders.order import Order
from exchange.orders.terms import Sweep
from exchange.rules.execution import minimum_for_each
from exchange.rules.execution.matching import Match
from exchange.rules.pricing import tick_pilot


def is_in_reach(price: int, view: SideView) -> bool:
    """Whether any sell of ours is ranked at or below `price`."""
    if view.contra_ranked > price:
        return False
    view.contra_ranked.fire_always()  # Whether it can be taken depends on the whole book.
    return True


def match(
    taker: Order,
    price: int,
    aim: int,
    market: NationalMarket,
    sweep: Sweep | None,
    on_entry: bool,
    shares: int,
) -> Match | None:
    """What `shares` of the taker would do with `price` as a limit; None if nothing is in reach."""
    view = market.view(taker.is_buy)
    if not is_in_reach(price, view):
        return None

    cap = -view.own.shown.best  # Nothing trades through the bid that we show (reading R17).
    protected = not view.is_crossed()  # In a crossed market no quote is protected (reading R20).
    if protected and sweep is None:
        price = min(price, view.away_far.read())
        away_bid = market.view(not taker.is_buy).away_far.read()
        if view.contra.best_ranked() > away_bid:
            cap = min(cap, view.listing.on_tick(away_bid))

    trade_at_prices: set[int] | None = None
    if protected and sweep is not Sweep.TRADE_AT and tick_pilot.has_trade_at(view.listing):
        trade_at_prices = market.protected_prices()
    if trade_at_prices and on_entry and tick_pilot.is_block(taker.open_shares, view):
        block = _walk_book(taker, shares, price, aim, cap, market, None)
        if tick_pilot.is_block(block.filled_shares, view):
            return block
    return _walk_book(taker, shares, price, aim, cap, market, trade_at_prices)


def _walk_book(
    taker: Order,
    shares: int,
    price: int,
    aim: int,
    cap: int,
    market: NationalMarket,
    trade_at_prices: set[int] | None,
) -> Match:
    view = market.view(taker.is_buy)
    listing, rulebook = view.listing, view.rulebook
    match: Match
    if minimum_for_each.applies(taker, listing.round_lot, rulebook):
        match = minimum_for_each.MinimumForEachMatch(taker, shares, listing, rulebook)
    else:
        match = Match(taker, shares, listing, rulebook)
    match.trade_at_prices = trade_at_prices
    if view.own.has_level(aim):  # What rests at the taker's aim is locked already (reading F11).
        match.locked_price = -aim
    match.take_levels(view.contra, -price, cap, -view.passive_band.read())
    return match
