"""Names the cause of a wrong answer, by finding the one mistake that would give every answer.

A model of a handler reads the day's messages once for each known mistake. A mistake is named only
if the model then says all that the real handler said, right and wrong, and no other does.
"""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from gateways.parsing.layout import Message
from psxsim.certification.endings import Diagnosis
from psxsim.certification.market_data.questions import (
    Facts,
    Question,
    ShownOrder,
    Tape,
    order_facts,
    symbol_facts,
)
from psxsim.certification.market_data.wires.feed import decode_if_known

_SUBTRACT = "Take the message's shares off the order that it names, and remove it at zero."
_REPLACE = "Remove the old reference, and add the new one last, with the old side and MPID."
_STATE = "Keep the letter of each symbol's last Trading Action. Only T is trading."
_OPERATIONAL = "Keep market X's last Operational Halt apart from the trading state."
_PRICED = "Reduce the order where it rests, and print at the message's price if printable is Y."
_BROKEN = "Keep each trade under its match number, and take a broken one out of both figures."


class Mistake(Enum):
    """Each has its cause and its remedy."""

    SKIPS_F = ("it ignores Add Order Attributed (F).", "Treat F as A, with an MPID.")
    SKIPS_X = ("it ignores Order Cancel (X).", _SUBTRACT)
    SKIPS_D = ("it ignores Order Delete (D).", "Remove the order that D names.")
    SKIPS_U = ("it ignores Order Replace (U).", _REPLACE)
    SKIPS_E = ("it ignores Order Executed (E).", _SUBTRACT)
    SKIPS_C = ("it ignores Order Executed With Price (C).", _PRICED)
    SKIPS_P = ("it leaves hidden trades (P) out of its volume.", "Count P as any other trade.")
    SKIPS_B = ("it ignores Broken Trade (B).", _BROKEN)
    SKIPS_H = ("it ignores Trading Action (H).", _STATE)
    SKIPS_h = ("it ignores Operational Halt (h).", _OPERATIONAL)
    CANCEL_IS_WHAT_REMAINS = ("it reads Order Cancel's shares as those that remain.", _SUBTRACT)
    CANCEL_DELETES = ("it deletes the whole order on a partial cancel.", _SUBTRACT)
    EXECUTION_DELETES = ("it deletes the whole order on a partial execution.", _SUBTRACT)
    EXECUTES_THE_OLDEST = ("it executes the oldest order at the price, not the named.", _SUBTRACT)
    KEEPS_EMPTY_ORDERS = ("it keeps an order that has no shares left.", _SUBTRACT)
    REPLACE_KEEPS_BOTH = ("it keeps the old order beside its replacement.", _REPLACE)
    REPLACE_KEEPS_REFERENCE = ("it keeps a replaced order under its old reference.", _REPLACE)
    REPLACE_KEEPS_PLACE = ("it lets a replaced order keep its place in the queue.", _REPLACE)
    REPLACE_LOSES_MPID = ("it loses the MPID of a replaced order.", _REPLACE)
    REPLACE_IS_A_BUY = ("it takes every replaced order for a buy.", _REPLACE)
    PRINTS_AT_ORDER_PRICE = ("it prints an execution with a price at the order's price.", _PRICED)
    EXECUTION_MOVES_ORDER = ("it moves an order to the price of its execution.", _PRICED)
    COUNTS_UNPRINTABLE = ("it counts an execution that is not printable.", _PRICED)
    SKIPS_UNPRINTABLE = ("it leaves an execution that is not printable off the book.", _PRICED)
    HIDDEN_TRADE_ADDS = (
        "it adds a hidden trade (P) to the book as if it were an order.",
        "P changes only the last sale and the volume.",
    )
    BREAK_KEEPS_LAST_SALE = ("it keeps a broken trade as the last sale.", _BROKEN)
    QUOTATION_IS_TRADING = ("it takes the quotation-only state for trading.", _STATE)
    PAUSE_IS_TRADING = ("it takes a pause for trading.", _STATE)
    TRADES_BY_DEFAULT = (
        "it takes a symbol with no Trading Action to be trading.",
        "Begin each symbol as halted.",
    )
    ANY_MARKET_HALTS = ("it takes another market's operational halt for PSX's.", _OPERATIONAL)
    OPERATIONAL_IS_STATE = ("it lets an operational halt change the trading state.", _OPERATIONAL)


class Statement(NamedTuple):
    """What the handler said, once it had been sent this many messages."""

    messages: int
    question: Question
    facts: Facts


def diagnose(messages: Sequence[bytes], statements: Sequence[Statement]) -> Diagnosis | None:
    decoded = [decode_if_known(message) for message in messages]
    fitting = [mistake for mistake in Mistake if _fits(_Model(mistake), decoded, statements)]
    return Diagnosis(*fitting[0].value) if len(fitting) == 1 else None


def _fits(model: "_Model", day: list[Message | None], statements: Sequence[Statement]) -> bool:
    applied = 0
    for statement in statements:
        for message in filter(None, day[applied : statement.messages]):
            model.apply(message)
        applied = statement.messages
        if not statement.facts.items() <= model.answer(statement.question).items():
            return False
    return True


class _Model:
    """A feed handler that is right but for one mistake."""

    def __init__(self, mistake: Mistake) -> None:
        self._mistake = mistake
        self._orders: dict[int, ShownOrder] = {}  # In order of arrival.
        self._trades: dict[int, tuple[str, int, int]] = {}  # By match: symbol, shares and price.
        self._states: dict[str, str] = {}
        self._halted_here: dict[str, bool] = {}

    def answer(self, question: Question) -> Facts:
        name = question.symbol
        if question.reference:
            order = self._orders.get(question.reference)
            if order is None:
                return order_facts(None)
            queue = self._queue(order)
            ahead = queue[: queue.index(question.reference)]
            return order_facts(order, sum(self._orders[each].shares for each in ahead))
        trades = [(shares, price) for at, shares, price in self._trades.values() if at == name]
        return symbol_facts(
            [order for order in self._orders.values() if order.symbol == name],
            self._states.get(name, "T" if self._mistake is Mistake.TRADES_BY_DEFAULT else "H"),
            self._halted_here.get(name, False),
            Tape(trades[-1][1] if trades else 0, sum(shares for shares, _ in trades)),
        )

    def apply(self, message: Message) -> None:
        if self._mistake.name == f"SKIPS_{message.type}":
            return
        match message.type:
            case "A" | "F":
                terms = (message.stock, message.side, message.shares, message.price)
                self._orders[message.order_ref] = ShownOrder(*terms, message.fields.get("mpid", ""))
            case "X" if message.order_ref in self._orders:
                self._cancel(message.order_ref, message.canceled_shares)
            case "D":
                self._orders.pop(message.order_ref, None)
            case "U" if message.old_ref in self._orders:
                self._replace(message)
            case "E" | "C" if message.order_ref in self._orders:
                self._execute(message)
            case "P":
                self._trade_hidden(message)
            case "B" if message.match in self._trades:
                self._break(message.match)
            case "H":
                trading = {Mistake.QUOTATION_IS_TRADING: "Q", Mistake.PAUSE_IS_TRADING: "P"}
                is_misread = trading.get(self._mistake) == message.state
                self._states[message.stock] = "T" if is_misread else message.state
            case "h" if message.market == "X" or self._mistake is Mistake.ANY_MARKET_HALTS:
                self._halted_here[message.stock] = message.action == "H"
                if self._mistake is Mistake.OPERATIONAL_IS_STATE:
                    self._states[message.stock] = message.action

    def _cancel(self, reference: int, shares: int) -> None:
        shown = self._orders[reference].shares
        misread = {Mistake.CANCEL_IS_WHAT_REMAINS: shown - shares, Mistake.CANCEL_DELETES: shown}
        self._reduce(reference, misread.get(self._mistake, shares))

    def _replace(self, message: Message) -> None:
        mistake, old_ref, new_ref = self._mistake, message.old_ref, message.new_ref
        old = self._orders[old_ref]
        side = "B" if mistake is Mistake.REPLACE_IS_A_BUY else old.side
        mpid = "" if mistake is Mistake.REPLACE_LOSES_MPID else old.mpid
        if mistake is Mistake.REPLACE_KEEPS_PLACE:
            orders = self._orders.items()
            self._orders = {new_ref if ref == old_ref else ref: order for ref, order in orders}
        elif mistake is not Mistake.REPLACE_KEEPS_BOTH:
            del self._orders[old_ref]
        reference = old_ref if mistake is Mistake.REPLACE_KEEPS_REFERENCE else new_ref
        self._orders[reference] = ShownOrder(old.symbol, side, message.shares, message.price, mpid)

    def _execute(self, message: Message) -> None:
        mistake, reference = self._mistake, message.order_ref
        order = self._orders[reference]
        price = message.fields.get("price", order.price)
        if message.fields.get("printable") != "N" or mistake is Mistake.COUNTS_UNPRINTABLE:
            printed = order.price if mistake is Mistake.PRINTS_AT_ORDER_PRICE else price
            self._trades[message.match] = (order.symbol, message.shares, printed)
        elif mistake is Mistake.SKIPS_UNPRINTABLE:
            return
        if mistake is Mistake.EXECUTION_MOVES_ORDER:
            self._orders[reference] = order._replace(price=price)
        if mistake is Mistake.EXECUTES_THE_OLDEST:
            reference = self._queue(order)[0]
        is_whole = mistake is Mistake.EXECUTION_DELETES
        self._reduce(reference, order.shares if is_whole else message.shares)

    def _trade_hidden(self, message: Message) -> None:
        self._trades[message.match] = (message.stock, message.shares, message.price)
        if self._mistake is Mistake.HIDDEN_TRADE_ADDS:
            terms = (message.stock, message.side, message.shares, message.price)
            self._orders[message.order_ref] = ShownOrder(*terms, "")

    def _break(self, match: int) -> None:
        if self._mistake is Mistake.BREAK_KEEPS_LAST_SALE:
            symbol, _, price = self._trades[match]
            self._trades[match] = (symbol, 0, price)
        else:
            del self._trades[match]

    def _reduce(self, reference: int, shares: int) -> None:
        order = self._orders[reference]
        self._orders[reference] = order._replace(shares=order.shares - shares)
        if shares >= order.shares and self._mistake is not Mistake.KEEPS_EMPTY_ORDERS:
            del self._orders[reference]

    def _queue(self, like: ShownOrder) -> list[int]:
        return [
            reference
            for reference, order in self._orders.items()
            if (order.symbol, order.side, order.price) == (like.symbol, like.side, like.price)
        ]
