"""The model's front door: commands in, outcomes out.

A command is a dict whose "do" is one of these, with the other keys beside it:

    enter            id, port (a Port), side, shares, price, tif, type, min_qty, max_floor, and
                     optionally attributable, peg, peg_offset, discretion, sweep, route, seconds,
                     reserve_range, discretion_limit, discretion_peg, discretion_offset, trade_now,
                     self_match, self_match_level, self_match_group
    cancel           id, size (what the chain may execute in all; 0 cancels everything)
    replace          id, shares (the chain's total), price, and optionally sweep
    modify           id, side, shares (the chain's total)
    trade_now        id
    destination      venue, state ("up", "down" or "refusing")
    bands            lower, upper (both None for no bands)
    quote            venue, bid, bid_size, ask, ask_size (None for an absent side)
    trade            price
    status           status ("trading", "paused" or "halted")
    short_sale_test  active
    advance          seconds

An outcome is one of these tuples:

    ("trade", maker_id, taker_id, shares, price)
    ("route", id, venue, shares, price)
    ("cancel", id, shares, reason)
    ("reject", id)
    ("reprice", id, new_ranked_price)
    ("park", id)
    ("send", id, venue, shares, price)
    ("return", id, venue, shares)
    ("wait", id)

A reason is "user", "ioc", "self-match", "band", "expired", or names the reading that cancels.
"""

from dataclasses import replace

from tests.reference import schedule
from tests.reference.book import Book
from tests.reference.market import Market
from tests.reference.orders import Port, aggression
from tests.reference.rules import AS_RELEASED
from tests.reference.validation import (
    SIDE_OF_MARKING,
    can_be_priced,
    order_from,
    passes_limit_protection,
    valid_entry,
    valid_replacement,
    valid_shares,
)
from tests.reference.venue import Venue

__all__ = ["DEFAULT_START_SECONDS", "Model", "Port"]

DEFAULT_START_SECONDS = schedule.at(10, 0)


class Model:
    def __init__(
        self,
        algorithm,
        round_lot=100,
        pilot_group=0,
        luld_tier=2,
        prior_close=None,
        start_seconds=DEFAULT_START_SECONDS,
        rules=AS_RELEASED,
        draw_slice=None,
    ):
        """`draw_slice(id, draw)` gives the random slices of C16. Without it, each is the floor."""
        self._book = Book(algorithm, round_lot, draw_slice)
        self._market = Market(round_lot, pilot_group, luld_tier, prior_close, start_seconds, rules)
        self._venue = Venue(self._book, self._market)
        for step in schedule.STEPS:
            if step > start_seconds:
                self._venue.timers.add(step, "step")
        self.paths = self._venue.paths  # For the test that the streams reach the hard paths.

    def apply(self, command):
        """Carry out one command and return its outcomes in the order in which they happen."""
        self._venue.outcomes, self._venue.notes = [], []
        self._dispatch(command)
        self._venue.review()

        on_book = {}
        for entry in self._book.entries:
            on_book[entry.order] = on_book.get(entry.order, 0) + entry.shares
        assert on_book == {order: order.open for order in self._venue.orders() if not order.waiting}
        return self._venue.outcomes

    def notes(self):
        """The last command's ("fee", id, amount) and ("details", id, whether told), in order."""
        has_fees = not self._market.rules.as_released
        return [note for note in self._venue.notes if has_fees or note[0] != "fee"]

    def book(self, side):
        """(id, shares, ranked price, shown price or None) per entry: by price, display, time."""
        entries = sorted(
            self._book.side(side),
            key=lambda entry: (-aggression(side, entry.order.rank), not entry.shown, entry.stamp),
        )
        return [(e.order.id, e.shares, e.order.rank, e.shown_price) for e in entries]

    def price_setters(self):
        return {entry.order.id for entry in self._book.entries if entry.price_setter}

    def nbbo(self):
        best = self._venue.now().best
        return best["buy"], best["sell"]

    def off_book(self):
        """{id: open shares} of the orders that are parked, held or being routed."""
        return {order.id: order.open for order in self._venue.orders() if order.waiting}

    def _dispatch(self, command):
        market = self._market
        match command["do"]:
            case "enter":
                self._enter(command)
            case "cancel" | "replace" | "modify" | "trade_now":
                for order in self._venue.orders():
                    if order.id == command["id"]:
                        self._request(order, command)
            case "destination":
                market.destinations[command["venue"]] = command["state"]
            case "bands":
                market.set_bands(command["lower"], command["upper"])
            case "quote":
                keys = "venue", "bid", "bid_size", "ask", "ask_size"
                market.set_quote(*(command[key] for key in keys))
            case "trade":
                market.last_sale = command["price"]
            case "status":
                self._set_status(command["status"])
            case "short_sale_test":
                market.short_sale_test = command["active"]
            case "advance":
                self._advance_to(market.seconds + command["seconds"])
            case kind:
                raise ValueError(f"unknown command {kind!r}")

    @property
    def _halted(self):
        return self._market.status != "trading"

    def _reject(self, order):
        self._venue.outcomes.append(("reject", order.id))

    def _set_status(self, status):
        was_trading = not self._halted
        self._market.set_status(status)
        self.paths["F26 waits for bands"] += self._market.waiting_for_bands
        if was_trading and self._halted and self._market.rules.is_2026:
            for order in self._venue.orders():
                if order.peg == "midpoint":
                    self._venue.cancel(order, "C13 midpoint")

    def _request(self, order, command):
        if command["do"] == "trade_now":
            if order.may_trade_now and not self._halted:
                self.paths["C3 by message"] += self._venue.trade_now(order)
        elif order.shares_away and command["do"] != "modify":  # Modify is not for FIX.
            self.paths[f"C21 {command['do']} waits"] += 1
            self._venue.outcomes.append(("wait", order.id))
            self._venue.timers.add(order.routing.due, "request", order, command)
        else:
            changes = {"cancel": self._cancel, "replace": self._replace, "modify": self._modify}
            changes[command["do"]](order, command)

    def _enter(self, command):
        order, now = order_from(command, self._market), self._venue.now()
        self.paths["C1 entry"] += passes_limit_protection(order, command.get("sweep"), now)
        if self._halted or not valid_entry(command, order, now):
            self._reject(order)
        else:
            self._venue.accept(order, command.get("sweep"))

    def _cancel(self, order, command):
        self._venue.cancel(order, "user", leaving=max(0, command["size"] - order.executed))

    def _replace(self, order, command):
        """Rule 3306: a reduction on FIX keeps its place; any other change is a new entry."""
        on_ouch = order.port.protocol == "ouch"
        if not valid_replacement(order, command, self._venue.now()):
            self._refuse_replacement(order)
            return

        open_shares = _open_after_change(order, command["shares"])
        replacement, now = replace(order, limit=command["price"]), self._venue.now()
        only_reduces = command["price"] == order.limit and open_shares <= order.open
        if open_shares == 0 or (only_reduces and not on_ouch):
            self._book.reduce_to(order, open_shares)
        elif self._halted:
            self.paths["F25 replace refused"] += 1
            self._reject(order)
        elif passes_limit_protection(replacement, command.get("sweep"), now):
            if not on_ouch:
                self._reject(order)
            self._venue.cancel(order, "C1 replace")
        elif not can_be_priced(replacement, now):
            self._refuse_replacement(order)
        else:
            self.paths["F29"] += order.minimum < order.entered_minimum <= open_shares
            order.limit, order.open, order.updates = command["price"], open_shares, 0
            self._venue.enter(order, command.get("sweep"))

    def _refuse_replacement(self, order):
        if order.port.protocol == "ouch":
            self._venue.cancel(order, "user")
        else:
            self._reject(order)

    def _modify(self, order, command):
        if (
            order.port.protocol != "ouch"
            or SIDE_OF_MARKING[command["side"]] != order.side
            or not valid_shares(command["shares"])
        ):
            return

        open_shares = _open_after_change(order, command["shares"])
        was_short, order.short = order.short, command["side"] == "short"
        newly_restricted = not was_short and self._venue.now().restricts(order, order.rank)
        if open_shares == 0 or (open_shares <= order.open and not newly_restricted):
            self._book.reduce_to(order, open_shares)
        elif self._halted:
            self.paths["F25 modify ignored"] += 1
            order.short = was_short
        else:
            self.paths["F23"] += newly_restricted
            order.open, order.updates = open_shares, 0
            self._venue.enter(order)

    def _advance_to(self, end):
        market, venue = self._market, self._venue
        assert market.seconds <= end <= schedule.MIDNIGHT
        while timer := venue.timers.take_next(end):
            market.seconds = timer.due
            if timer.kind == "step":
                self._take_step(timer.due)
            elif timer.order.open:
                self._fire(*timer)
            else:
                continue
            venue.review()
        market.seconds = end

    def _fire(self, due, kind, order, detail):
        if kind == "expiry":
            self._expire(order)
        elif kind == "peg wait ends" and order.waits_until == due:
            self._venue.cancel(order, "C6 waited")
        elif kind == "children return":
            self._venue.router.answer(order)
            if self._halted and order.is_immediate:
                self._venue.cancel(order, "C21 IOC in a halt")
            self._venue.timers.add(due, "routing resumes", order, detail)
        elif kind == "request":
            self._request(order, detail)
        elif kind == "routing resumes":
            detail.may_go_on = True  # If a replace has ended that pass, nothing reads this.

    def _expire(self, order):
        if order.shares_away:
            self.paths["C21 expiry waits"] += 1
            if not order.routing.ending:
                order.routing.ending = "expired"
                self._venue.outcomes.append(("wait", order.id))
        else:
            self._venue.cancel(order, "expired")

    def _take_step(self, step):
        self._market.take_step(step)
        for order in sorted(self._venue.orders(), key=lambda order: order.id):
            if step == schedule.SYSTEM_CLOSE:
                self._venue.cancel(order, "expired")
            elif step == schedule.MARKET_CLOSE and order.ends_with_market_hours:  # F17, F27
                self.paths["F17 expired"] += order.peg is not None
                self._expire(order)


def _open_after_change(order, total):
    """What is open once the chain's total is `total`. OUCH counts self-matched shares as gone."""
    gone = order.executed + (order.self_matched if order.port.protocol == "ouch" else 0)
    return max(0, total - gone)
