"""The right answers, read from the venue's books and tape, and never from its ITCH messages."""

from collections import defaultdict

from exchange.messages.commands import Status
from exchange.orders.order import Entry
from exchange.securities.listing import Algorithm
from exchange.sequencer import Sequencer
from exchange.view import SymbolView
from gateways.itch.settings_source import choices_in_force
from psxsim.certification.market_data.questions import (
    Facts,
    Question,
    ShownOrder,
    Tape,
    order_facts,
    symbol_facts,
)
from psxsim.certification.market_data.wires.feed import Feed

_STATES = {Status.TRADING: "T", Status.HALTED: "H", Status.PAUSED: "P", Status.QUOTATION_ONLY: "Q"}
_PSX = "X"


def right_answers(sequencer: Sequencer, feed: Feed, first_match: int) -> dict[Question, Facts]:
    """For each symbol and each displayed order. Trades before `first_match` are not counted."""
    answers: dict[Question, Facts] = {}
    for symbol in sequencer.venue.symbols():
        orders = []
        for level in _displayed_levels(symbol):
            # Otherwise the venue's priority is not the order of arrival, which is all ITCH shows.
            is_queue = symbol.listing.algorithm is Algorithm.PRICE_TIME and all(
                entry.ranked == entry.displayed for entry in level
            )
            shares_ahead = 0
            for entry in level:
                orders.append(_shown(symbol.name, entry))
                question = Question(symbol.name, feed.on_wire(entry.reference))
                answers[question] = order_facts(orders[-1], shares_ahead if is_queue else None)
                shares_ahead += entry.shares
        answers[Question(symbol.name)] = symbol_facts(
            orders,
            _state(sequencer, feed, symbol),
            symbol.operational_halts().get(_PSX, False),
            _tape(sequencer, feed, symbol, first_match),
        )
    return answers


def _displayed_levels(symbol: SymbolView) -> list[list[Entry]]:
    levels: dict[int, list[Entry]] = defaultdict(list)  # By signed price, so the sides are apart.
    for is_buy in (True, False):
        for queue in symbol.queues(is_buy):
            for entry in queue.entries:
                if entry.displayed:
                    levels[entry.displayed].append(entry)
    return list(levels.values())


def _shown(symbol: str, entry: Entry) -> ShownOrder:
    order = entry.order
    mpid = order.firm if order.terms.attributable else ""
    return ShownOrder(
        symbol, "B" if order.is_buy else "S", entry.shares, abs(entry.displayed), mpid
    )


def _state(sequencer: Sequencer, feed: Feed, symbol: SymbolView) -> str:
    state = _STATES[symbol.status().status]
    is_shown_as_halt = state == "P" and choices_in_force(sequencer).shows_pause_as_halt
    return "H" if is_shown_as_halt or symbol.name not in feed.symbols_with_state else state


def _tape(sequencer: Sequencer, feed: Feed, symbol: SymbolView, first_match: int) -> Tape:
    tape = sequencer.venue.tape
    uncounted = tape.broken | feed.unprinted_matches
    matches = [match for match in tape.matches() if match >= first_match and match not in uncounted]
    trades = [trade for trade in map(tape.get, matches) if trade.locate == symbol.listing.locate]
    return Tape(trades[-1].price if trades else 0, sum(trade.shares for trade in trades))
