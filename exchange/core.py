"""The matching core of one symbol: commands in, events out, on one thread, with no clock."""

from exchange import entry, repricing
from exchange.causes import Cause
from exchange.commands import SetBands, SymbolCommand
from exchange.events import Accepted, Event, Modified, Rejected, Replaced, ReplaceRefused
from exchange.listing import Listing
from exchange.numbers import Numbers
from exchange.order import Order
from exchange.order_commands import Cancel, Enter, Modify, OrderCommand, Refuse, Replace
from exchange.rules import validation
from exchange.terms import Side, Terms
from exchange.trading import Floor


class Core:
    """Appends the events of each command to the list that it was given."""

    def __init__(self, listing: Listing, numbers: Numbers, events: list[Event]) -> None:
        self.listing = listing
        self.floor = Floor(listing, numbers, events)
        self._numbers = numbers
        self._events = events

    def apply_order(self, command: OrderCommand) -> None:
        order = command.order
        if isinstance(command, Enter):
            self._enter(order)
        elif isinstance(command, Refuse):
            self._reject(order, command.cause)
        elif not order.open_shares:
            return
        elif isinstance(command, Cancel):
            self._cancel(order, command.size)
        elif isinstance(command, Replace):
            self._replace(order, command.terms, command.refusal)
        elif isinstance(command, Modify):
            self._modify(order, command.side, command.shares)

    def apply_market(self, command: SymbolCommand) -> None:
        if isinstance(command, SetBands):
            self.floor.market.set_bands(command.lower, command.upper)
        repricing.settle(self.floor)

    def _enter(self, order: Order) -> None:
        cause = validation.check(order.terms, order.port.policy, self.listing)
        if cause is not None:
            self._reject(order, cause)
            return
        order.open_shares = order.terms.shares
        accepted = Accepted(order, Cause.ENTERED, self.floor.market.state(), "")
        self._events.append(accepted)
        entry.enter(self.floor, order, accepted)

    def _reject(self, order: Order, cause: Cause) -> None:
        self._events.append(Rejected(order, cause, 0, self.floor.market.state()))

    def _cancel(self, order: Order, size: int) -> None:
        shares = order.open_shares - max(0, size - order.executed_shares)
        if shares > 0:
            self.floor.cancel(order, shares, Cause.USER)

    def _replace(self, order: Order, terms: Terms, refusal: Cause | None) -> None:
        """Rule 3306: only a reduction keeps priority; any other change is a new order (A4)."""
        policy = order.port.policy
        if refusal is None and policy.replace_is_new_order:
            refusal = validation.check(terms, policy, self.listing)
        elif refusal is None:
            refusal = validation.check_size_and_price(terms, self.listing)
        if refusal is not None:
            self._refuse_change(order, refusal)
            if policy.replace_is_new_order:
                self.floor.cancel(order, order.open_shares, Cause.INVALID_REPLACE)
            return

        shares = _open_shares_under(order, terms.shares)
        previous = order.terms
        reduction = shares <= order.open_shares and terms.price == previous.price
        in_place = reduction and not policy.replace_is_new_order
        order.terms = terms
        if shares and not in_place:
            self._renew(order, shares)
        elif shares < order.open_shares:
            self.floor.reduce(order, order.open_shares - shares)

        cause = Cause.REPLACED_IN_PLACE if in_place else Cause.REPLACED
        replaced = Replaced(order, cause, self.floor.market.state(), previous.client_id)
        self._events.append(replaced)
        if shares and not in_place:
            entry.enter(self.floor, order, replaced)

    def _modify(self, order: Order, side: Side, total_shares: int) -> None:
        refusal = validation.check_shares(total_shares)
        if (side is Side.BUY) != order.is_buy:
            refusal = Cause.BAD_SIDE
        if refusal is not None:
            self._refuse_change(order, refusal)
            return

        shares = _open_shares_under(order, total_shares)
        enlarged = shares > order.open_shares
        terms = order.terms
        order.terms = terms.amended(terms.client_id, side, total_shares, terms.price)
        if enlarged:
            self._renew(order, shares)
        elif shares < order.open_shares:
            self.floor.reduce(order, order.open_shares - shares)
        self._events.append(Modified(order, Cause.MODIFIED, shares, self.floor.market.state()))
        if enlarged:
            entry.enter(self.floor, order, None)

    def _renew(self, order: Order, shares: int) -> None:
        self.floor.lift(order)
        order.open_shares = shares
        order.reference = self._numbers.reference()

    def _refuse_change(self, order: Order, cause: Cause) -> None:
        self._events.append(ReplaceRefused(order, cause, 0, self.floor.market.state()))


def _open_shares_under(order: Order, total_shares: int) -> int:
    """What a new total for the chain leaves open."""
    done = order.executed_shares
    if order.port.policy.replace_is_new_order:
        done += order.prevented_shares
    return max(0, total_shares - done)
