"""Asks what the client believes of its orders and its positions, and checks the answers."""

import asyncio
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from psxsim.certification.endings import Failed, Unexplained
from psxsim.certification.operators.operator import Instruction
from psxsim.certification.playing import diagnosis
from psxsim.certification.playing.case_order import CaseOrder, Figures
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.reports.model import Basis, Check, Source
from psxsim.scenario.playing.outcomes import Mismatch

_SECOND_LOOK_SECONDS = 0.01
_LONGEST_PAUSE_SECONDS = 0.1
_QUIET_SECONDS = 0.1
_BELIEFS = {
    "open": "open shares",
    "filled": "filled shares",
    "average_price": "average price",
    "price": "working price",
    "position": "position",
    "drop_position": "a position by its drop copy of",
    "unmatched": "unmatched shares",
}


class Question(NamedTuple):
    """What to ask, what it is about, and the right answer as things now stand."""

    instruction: Instruction
    subject: str
    expected: Callable[[], Figures]
    order: CaseOrder | None = None


def about_order(player: CasePlayer, order: CaseOrder, given: Figures | None = None) -> Question:
    """Without `given` figures, the client must agree with the venue's record."""
    instruction: Instruction = {"type": "state", "order": player.name_of(order.label)}
    return Question(
        instruction, f"order {order.label}", lambda: given or player.truth(order), order
    )


def about_position(player: CasePlayer, symbol: str, change: int | None = None) -> Question:
    if symbol not in player.opening_positions:
        raise Mismatch("the client must be logged in for a step in the symbol before 'position'")

    def expected() -> Figures:
        ours = [order for order in player.client_orders if order.terms.symbol == symbol]
        moved = diagnosis.position_of(ours) if change is None else change
        return {"position": player.opening_positions[symbol] + moved}

    return Question({"type": "position", "symbol": symbol}, symbol, expected)


async def note_opening_position(player: CasePlayer, symbol: str) -> None:
    answer = await player.operator.ask({"type": "position", "symbol": symbol}, symbol, ["position"])
    player.opening_positions[symbol] = answer["position"]
    player.tap.note(Source.NOTE, "Stated", f"{symbol} opens at {answer['position']:f} shares.")


async def await_agreement(player: CasePlayer, order: CaseOrder) -> None:
    """Before a change, since a client that had not caught up would name an id that is stale."""
    await check(player, about_order(player, order), twice=False)


async def check_news(player: CasePlayer) -> None:
    """Asks about each order that has had a report, before a later one can mend a wrong belief.

    What a break leaves open is not verified, so an order that has had one is passed over.
    """
    if player.has_had_faults or player.monitor.may_leave or not player.connection.is_open:
        return
    for order in player.client_orders:
        if len(order.life) > order.events_known and not order.breaks():
            order.events_known = len(order.life)
            await await_agreement(player, order)


async def check_everything(player: CasePlayer) -> None:
    orders = [about_order(player, order) for order in player.client_orders]
    positions = [about_position(player, symbol) for symbol in player.opening_positions]
    await check(player, *orders, *positions)


async def check(player: CasePlayer, *questions: Question, twice: bool = True) -> None:
    """We cannot see when a client has read its reports. So an adapter is asked until it is
    right, `twice` running, and a person once the wire is quiet."""
    await player.monitor.until(lambda: _is_delivered(player), player.catch_up_seconds)
    if player.operator.is_person:
        await _await_quiet(player)
    answers = await _ask(player, questions)
    # Only our own pauses count, so that a stall of this machine is not held against the client.
    waited, pause, was_right = 0.0, _SECOND_LOOK_SECONDS / 4, not twice
    while not player.operator.is_person:
        is_right = not any(map(_wrong_keys, questions, answers))
        if was_right if is_right else waited > player.catch_up_seconds:
            break
        player.monitor.check_idle()
        pause = _SECOND_LOOK_SECONDS if is_right else min(2 * pause, _LONGEST_PAUSE_SECONDS)
        await asyncio.sleep(pause)
        waited, was_right = waited + pause, is_right or not twice
        if not is_right:
            await player.follow_lost_requests()
        answers = await _ask(player, questions)
    for question, answer in zip(questions, answers, strict=True):
        _record(player, question, answer)
        if _wrong_keys(question, answer):
            raise await _wrong_belief(player, question, answer)
        if (order := question.order) is not None:
            order.shares_known = max(order.shares_known, int(answer.get("filled", 0)))


async def _ask(player: CasePlayer, questions: tuple[Question, ...]) -> list[Figures]:
    return [
        await player.operator.ask(each.instruction, each.subject, list(each.expected()))
        for each in questions
    ]


async def _await_quiet(player: CasePlayer) -> None:
    for _ in range(round(player.catch_up_seconds / _QUIET_SECONDS)):
        count = len(player.tap.messages)
        await asyncio.sleep(_QUIET_SECONDS)
        if count == len(player.tap.messages):
            return


def _wrong_keys(question: Question, answer: Figures) -> list[str]:
    expected = question.expected()
    return [key for key in answer if not diagnosis.agrees(key, expected[key], answer[key])]


def _record(player: CasePlayer, question: Question, answer: Figures) -> None:
    wrong, subject = _wrong_keys(question, answer), question.subject
    for key, expected in question.expected().items():
        what = f"{subject.removeprefix('order ')}: {_BELIEFS[key]}"
        wanted, got = _number(key, expected), _number(key, answer[key])
        player.checks.append(Check(what, wanted, got, Basis.STATED, key not in wrong))
    player.tap.note(Source.NOTE, "Stated", f"{subject}: {_beliefs(list(answer), answer)}")


async def _wrong_belief(player: CasePlayer, question: Question, answer: Figures) -> Failed:
    wrong, order = _wrong_keys(question, answer), question.order
    wanted, got = _beliefs(wrong, question.expected()), _beliefs(wrong, answer)
    message, found = f"The client believes that {question.subject} has {got}.", None
    if order is not None:
        truth = player.truth(order) | question.expected()
        if not player.operator.is_person:  # The more that a cause must explain, the surer it is.
            answer = await player.operator.ask(question.instruction, question.subject, list(truth))
        if not (found := diagnosis.of_order(order, truth, answer)) and wrong != ["price"]:
            message = f"{message} {diagnosis.miscounted_report(order, truth, answer)}".strip()
    elif "position" in wrong:
        change = answer["position"] - player.opening_positions[question.subject]
        found = diagnosis.of_position(player.client_orders, question.subject, change)
    return (
        Failed(message, wanted, got).explain(found) if found else Unexplained(message, wanted, got)
    )


def _is_delivered(player: CasePlayer) -> bool:
    """No fault is holding a report back."""
    connection, end = player.tap.current, player.session.next_outbound
    return connection is None or not connection.is_open or connection.next_number >= end


def _number(key: str, value: Decimal) -> str:
    whole, _, fraction = f"{value:,f}".partition(".")
    return f"{whole}.{fraction.rstrip('0').ljust(2 if 'price' in key else 0, '0')}".rstrip(".")


def _beliefs(keys: list[str], values: Figures) -> str:
    return ", ".join(f"{_BELIEFS[key]} {_number(key, values[key])}" for key in keys)
