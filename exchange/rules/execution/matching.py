"""Rule 3307: who gets how much of an incoming order.

A match is worked out on paper and changes nothing, so that a minimum quantity can be tested
against the real outcome (reading R15). `SymbolState.execute` carries it out.
"""

from mypy_extensions import mypyc_attr

from exchange.book.side import BookSide, Level
from exchange.orders.causes import Cause
from exchange.orders.order import Entry, Order
from exchange.orders.ports import SelfMatch
from exchange.orders.terms import Peg
from exchange.rules.allocation import anti_internalization, priority, pro_rata
from exchange.rules.allocation.self_matches import SelfMatchSearch
from exchange.rules.rulebook import Rulebook
from exchange.securities.listing import Algorithm, Listing
from exchange.securities.prices import NO_PRICE


@mypyc_attr(acyclic=True, free_list_len=1)
class Allocation:
    """Shares allocated to one entry: a fill, unless `option` says what happens instead."""

    __slots__ = ("cause", "entry", "option", "price", "shares", "taker_shares", "tier_shares")

    def __init__(self, entry: Entry, shares: int, price: int, cause: Cause) -> None:
        self.entry = entry
        self.shares = shares
        self.price = price  # Signed as the resting side's.
        self.cause = cause
        self.option = SelfMatch.OFF
        self.taker_shares = 0
        self.tier_shares = 0

    def out_of(self, taker_shares: int, tier_shares: int) -> "Allocation":
        """Note what a pro rata share was computed from."""
        self.taker_shares = taker_shares
        self.tier_shares = tier_shares
        return self


@mypyc_attr(acyclic=True, free_list_len=1)
class Match:
    """The steps that one taker would cause, in order. Prices are signed as the resting side's."""

    def __init__(self, taker: Order, shares: int, listing: Listing, rulebook: Rulebook) -> None:
        self.taker_cause = Cause.TOOK
        self.steps: list[Allocation] = []
        self.filled_shares = 0
        self.trade_at_prices: set[int] | None = None  # Unsigned. Only shown shares trade there.
        self.was_stopped_by_trade_at = False
        # A Midpoint Peg Post-Only that locks our book here is passed over (reading F11).
        self.locked_price = NO_PRICE
        self._taker = taker
        self._listing = listing
        self._rulebook = rulebook
        self._rest = shares
        self._canceled: set[int] = set()  # Resting orders that option (B) has removed.
        self._setter_traded = False

    def take_levels(self, side: BookSide, worst: int, cap: int, band: int) -> None:
        """Take from `side` down to the price `worst`, best price first: (a)(1) and (b)(1).

        Whatever is ranked beyond `cap` trades as if it were ranked there (readings R17, F4).
        Nothing trades beyond `band`, where orders rest only until the present review moves them.
        """
        if cap < worst:
            return
        capped = side.best_ranked() > cap
        if capped and cap <= band:
            self._take_level(self._sifted(side.levels_from(cap), cap))
        for level in reversed(side.levels):
            if level.price < worst or not self._rest:
                break
            if level.price > band or (capped and level.price >= cap):
                continue
            if level.price == self.locked_price:
                level = self._sifted([level], level.price)
            self._take_level(level)

    def _sifted(self, levels: list[Level], price: int) -> Level:
        """One level of all the entries in `levels` that may trade at `price`."""
        merged = Level(price, self._listing)
        only_shown = self._is_trade_at_price(price)
        for level in levels:
            if level.price == price:
                merged.setter = level.setter
            for tier in level.tiers:
                for entry in tier.entries:
                    if only_shown and entry.displayed != price:
                        self.was_stopped_by_trade_at = True
                    elif not (
                        entry.ranked == self.locked_price
                        and entry.order.terms.peg is Peg.MIDPOINT_POST_ONLY
                    ):
                        merged.tiers[priority.tier_at(price, entry, self._listing)].add(entry)
        return merged

    def _is_trade_at_price(self, price: int) -> bool:
        return self.trade_at_prices is not None and abs(price) in self.trade_at_prices

    def _take_level(self, level: Level) -> None:
        for index, tier in enumerate(level.tiers):
            if not tier.shares or not self._rest:
                continue
            if self._is_trade_at_price(level.price) and priority.is_hidden(index, self._listing):
                self.was_stopped_by_trade_at = True
            elif self._listing.algorithm is Algorithm.PRICE_TIME:
                self._take_by_time(tier.entries, level.price, priority.PRICE_TIME_CAUSES[index])
            else:
                self._take_tier(level, index)

    def _take_by_time(self, entries: list[Entry], price: int, cause: Cause) -> None:
        for entry in entries:
            if not self._rest:
                break
            # A minimum that the taker cannot meet is skipped, and keeps its place (reading R16).
            if entry.order.minimum > self._rest or entry.order.id in self._canceled:
                continue
            step = Allocation(entry, min(entry.shares, self._rest), price, cause)
            step.option = self._option(entry)
            self._add(step)

    def _take_tier(self, level: Level, index: int) -> None:
        """Allocate on paper, resolve the oldest self-match, and allocate again (reading R14)."""
        tier, price = level.tiers[index], level.price
        setter = level.setter if index == priority.DISPLAYED and not self._setter_traded else None
        resolved: Entry | None = None
        if not self._canceled:
            steps = self._allocate(index, tier.entries, tier.shares, setter, price)
            conflict = self._oldest_conflict(steps)
            if conflict is None:
                self._fill(steps, setter)
                return
            self._add(conflict)
            resolved = conflict.entry
        if not self._rest:
            return

        entries = [
            entry
            for entry in tier.entries
            if entry is not resolved and entry.order.id not in self._canceled
        ]
        left = SelfMatchSearch(
            self._taker, entries, setter, self._listing.round_lot, self._rulebook
        )
        self._resolve_self_matches(left, index, price)
        if self._rest and left.shares:
            steps = self._allocate(index, left.entries(), left.shares, left.setter, price)
            self._fill(steps, left.setter)

    def _resolve_self_matches(self, left: SelfMatchSearch, index: int, price: int) -> None:
        while self._rest and left.shares:
            if priority.shares_pro_rata(index):
                entry, shares = left.oldest_pro_rata(self._rest)
            else:
                entry, shares = left.oldest_in_turn(self._rest)
            if entry is None:
                return
            step = Allocation(entry, shares, price, priority.PRO_RATA_CAUSES[index])
            step.option = self._option(entry)
            self._add(step)
            for gone in entry.order.entries if step.option is SelfMatch.CANCEL_OLDEST else [entry]:
                left.remove(gone)

    def _allocate(
        self, index: int, entries: list[Entry], tier_shares: int, setter: Entry | None, price: int
    ) -> list[Allocation]:
        cause = priority.PRO_RATA_CAUSES[index]
        if priority.shares_pro_rata(index):
            return self._share(entries, tier_shares, setter, price, cause)
        return self._in_turn(entries, price, cause)

    def _fill(self, steps: list[Allocation], setter: Entry | None) -> None:
        for step in steps:
            self._add(step)
            # Setters at worse prices lose their status once one trades (reading R12).
            self._setter_traded |= step.entry is setter

    def _share(
        self, entries: list[Entry], tier_shares: int, setter: Entry | None, price: int, cause: Cause
    ) -> list[Allocation]:
        """(b)(2) and (b)(4). Fills are reported oldest first (reading R1)."""
        shares = self._rest
        steps = self._pro_rata(entries, None, tier_shares, shares, price, cause)
        # A taker that covers the whole tier fills it, with no need of a guarantee (reading R4).
        if setter is not None and shares < tier_shares:
            plain = sum(step.shares for step in steps if step.entry is setter)
            guarantee = pro_rata.guaranteed_shares(shares, setter.shares, plain)
            if guarantee is not None:
                others = tier_shares - setter.shares
                steps = self._pro_rata(entries, setter, others, shares - guarantee, price, cause)
                if guarantee:
                    step = Allocation(setter, guarantee, price, Cause.PRICE_SETTER)
                    steps.append(step.out_of(shares, tier_shares))
        if len(steps) > 1:
            steps.sort(key=_stamp)
        return steps

    def _pro_rata(
        self,
        entries: list[Entry],
        without: Entry | None,
        tier_shares: int,
        shares: int,
        price: int,
        cause: Cause,
    ) -> list[Allocation]:
        round_lot = self._listing.round_lot
        count = pro_rata.entries_reached(shares, round_lot) + 1  # One may be left out.
        reached = [entry for entry in entries[:count] if entry is not without]
        fills = pro_rata.allocate([e.shares for e in reached], tier_shares, shares, round_lot)
        return [
            Allocation(entry, fill, price, cause).out_of(shares, tier_shares)
            for entry, fill in zip(reached, fills, strict=True)
            if fill
        ]

    def _in_turn(self, entries: list[Entry], price: int, cause: Cause) -> list[Allocation]:
        """(b)(3), (5) and (6): each in full, in the tier's own order."""
        steps: list[Allocation] = []
        rest = self._rest
        for entry in entries:
            # Minimums ascend, so when one cannot be met, no later one can.
            if not rest or entry.order.minimum > rest:
                break
            steps.append(Allocation(entry, min(entry.shares, rest), price, cause))
            rest -= steps[-1].shares
        return steps

    def _oldest_conflict(self, steps: list[Allocation]) -> Allocation | None:
        oldest: Allocation | None = None
        for step in steps:
            step.option = self._option(step.entry)
            if step.option is not SelfMatch.OFF and (
                oldest is None or step.entry.stamp < oldest.entry.stamp
            ):
                oldest = step
        return oldest

    def _option(self, entry: Entry) -> SelfMatch:
        return anti_internalization.option(self._taker, entry.order, self._rulebook)

    def _add(self, step: Allocation) -> None:
        if step.option is SelfMatch.OFF:
            self.filled_shares += step.shares
            self._rest -= step.shares
        elif step.option is SelfMatch.DECREMENT:
            step.shares = min(self._rest, step.entry.shares)
            self._rest -= step.shares
        elif step.option is SelfMatch.CANCEL_OLDEST:
            self._canceled.add(step.entry.order.id)
        else:
            self._rest = 0
        self.steps.append(step)


def _stamp(step: Allocation) -> int:
    return step.entry.stamp
