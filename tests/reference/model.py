"""The model's front door: commands in, outcomes out.

A command is a dict whose "do" is one of these, with the other keys beside it:

    enter    id, port (a Port), side, shares, price, tif, type, min_qty, max_floor
    cancel   id, size (what the chain may execute in all; 0 cancels everything)
    replace  id, shares (the chain's total), price
    modify   id, side, shares (the chain's total)
    bands    lower, upper (both None for no bands)

An outcome is one of these tuples:

    ("trade", maker_id, taker_id, shares, price)
    ("cancel", id, shares, "user" | "ioc" | "self-match" | "band")
    ("reject", id)
    ("reprice", id, new_ranked_price)
"""

from tests.reference.book import Book
from tests.reference.matching import match
from tests.reference.orders import Order, Port, aggression
from tests.reference.pricing import Bands, must_cancel, must_move, price_order
from tests.reference.validation import minimum_of, valid_entry, valid_replacement, valid_shares

__all__ = ["Model", "Port"]

SIDE_OF_MARKING = {"buy": "buy", "sell": "sell", "short": "sell", "exempt": "sell"}


class Model:
    def __init__(self, algorithm, round_lot=100):
        self._book = Book(algorithm, round_lot)
        self._round_lot = round_lot
        self._bands = None

    def apply(self, command):
        """Carry out one command and return its outcomes in the order in which they happen."""
        outcomes = self._dispatch(command)
        for order in self._book.orders():
            assert order.open == sum(entry.shares for entry in self._book.entries_of(order))
        return outcomes

    def book(self, side):
        """(id, shares, ranked price, shown price or None) per entry: by price, display, time."""
        entries = sorted(
            self._book.side(side),
            key=lambda entry: (-aggression(side, entry.order.rank), not entry.shown, entry.stamp),
        )
        return [(e.order.id, e.shares, e.order.rank, e.shown_price) for e in entries]

    def price_setters(self):
        return {entry.order.id for entry in self._book.entries if entry.price_setter}

    def _dispatch(self, command):
        if command["do"] == "enter":
            return self._enter(command)
        if command["do"] == "bands":
            return self._set_bands(command["lower"], command["upper"])
        changes = {"cancel": self._cancel, "replace": self._replace, "modify": self._modify}
        change = changes[command["do"]]
        for order in self._book.orders():
            if order.id == command["id"]:
                return change(order, command)
        return []

    def _enter(self, command):
        if not valid_entry(command, self._round_lot):
            return [("reject", command["id"])]
        order = Order(
            id=command["id"],
            port=command["port"],
            side=SIDE_OF_MARKING[command["side"]],
            limit=command["price"],
            tif=command["tif"],
            type=command["type"],
            minimum=minimum_of(command, self._round_lot),
            max_floor=command["max_floor"],
            open=command["shares"],
        )
        if order.minimum and order.type != "hidden" and order.tif == "day":
            order.tif = "ioc"  # Rule 3301B: a minimum quantity is never displayed.
        return self._arrive(order)

    def _cancel(self, order, command):
        open_shares = min(order.open, max(0, command["size"] - order.executed))
        return self._cancel_down_to(order, open_shares, "user")

    def _replace(self, order, command):
        on_ouch = order.port.protocol == "ouch"
        if not valid_replacement(order, command["shares"], command["price"]):
            return self._cancel_down_to(order, 0, "user") if on_ouch else [("reject", order.id)]
        keeps_place = not on_ouch and command["price"] == order.limit
        order.limit = command["price"]
        return self._set_total(order, command["shares"], keeps_place)

    def _modify(self, order, command):
        if (
            order.port.protocol != "ouch"
            or SIDE_OF_MARKING[command["side"]] != order.side
            or not valid_shares(command["shares"])
        ):
            return []
        return self._set_total(order, command["shares"], keeps_place=True)

    def _set_total(self, order, total, keeps_place):
        """Rule 3306: a reduction may keep its place; any other change is a new entry."""
        open_shares = total - order.executed
        if order.port.protocol == "ouch":
            open_shares -= order.self_matched
        if open_shares <= 0 or (keeps_place and open_shares <= order.open):
            self._book.reduce_to(order, max(0, open_shares))
            return []
        self._book.lift(order)
        order.resize(open_shares, self._round_lot)
        return self._arrive(order)

    def _set_bands(self, lower, upper):
        self._bands = None if lower is None else Bands(lower, upper)
        return self._settle()

    def _settle(self):
        """R23: cancel, lift all that must move, re-enter those oldest first, until none moves."""
        outcomes = []
        while True:
            for order in self._book.orders():
                if must_cancel(order, self._bands):
                    outcomes += self._cancel_down_to(order, 0, "band")
            movers = [order for order in self._book.orders() if must_move(order, self._bands)]
            if not movers:
                return outcomes
            for order in movers:
                self._book.lift(order)
            for order in movers:
                outcomes.append(("reprice", order.id, price_order(order, self._bands)))
                outcomes += self._arrive(order)  # R24

    def _arrive(self, order):
        """Price an order that is off the book, trade it, then post or cancel what is left."""
        order.rank = price_order(order, self._bands)
        order.slid = order.rank != order.limit
        outcomes, touched = match(self._book, order, self._bands)

        # 3100(a)(5)(E)(3), and R28 for a market order with no band to rest at.
        may_rest = order.tif == "day" and order.rank is not None
        if order.open and may_rest:
            self._book.post(order)
        elif order.open:
            outcomes.append(("cancel", order.id, order.open, "ioc"))

        for maker in touched:  # R6: only now that the taker is done.
            self._book.replenish(maker)
        return outcomes

    def _cancel_down_to(self, order, open_shares, reason):
        cancelled = order.open - open_shares
        self._book.reduce_to(order, open_shares)
        return [("cancel", order.id, cancelled, reason)] if cancelled else []
