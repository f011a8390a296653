"""Asks what the client believes of its orders and its position, and checks the answers."""

import asyncio
import time
from collections.abc import Mapping
from decimal import Decimal

from psxsim.certification.endings import Failed
from psxsim.certification.operators.operator import Instruction
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.reports.model import Basis, Check, Source

# An average is rounded, and a client may hold any price as a float.
_ROUNDING = {"average_price": Decimal("0.0001"), "price": Decimal("0.00004")}
_CATCH_UP_SECONDS = 3  # For a client to take in its reports before a wrong answer counts.
_SECOND_LOOK_SECONDS = 0.02
_QUIET_SECONDS = 0.1
_BELIEFS = {
    "open": "open shares",
    "filled": "filled shares",
    "average_price": "average price",
    "price": "working price",
    "position": "position",
}


async def note_opening_position(player: CasePlayer) -> None:
    question: Instruction = {"type": "position", "symbol": player.symbol}
    answer = await player.operator.ask(question, player.symbol, ["position"])
    player.opening_position = answer["position"]
    player.tap.note(Source.NOTE, "Stated", f"The opening position is {answer['position']:f}.")


async def check_position(player: CasePlayer, change: int) -> None:
    expected = {"position": player.opening_position + change}
    await _check(player, {"type": "position", "symbol": player.symbol}, player.symbol, expected)


async def check_order(player: CasePlayer, label: str, expected: Mapping[str, Decimal]) -> None:
    question: Instruction = {"type": "state", "order": player.name_of(label)}
    await _check(player, question, f"order {label}", expected)


async def _check(
    player: CasePlayer, question: Instruction, subject: str, expected: Mapping[str, Decimal]
) -> None:
    """We cannot see when a client has read its reports. So an adapter is asked until it is
    right twice running, and a person once the wire is quiet."""
    operator, keys = player.operator, list(expected)
    await player.monitor.until(lambda: _is_delivered(player), _CATCH_UP_SECONDS)
    deadline = time.monotonic() + min(_CATCH_UP_SECONDS, player.monitor.timeout_seconds)
    pause_seconds, was_right = _SECOND_LOOK_SECONDS / 4, False
    count, tap = -1, player.tap
    while operator.is_person and count != len(tap.messages) and time.monotonic() < deadline:
        count = len(tap.messages)
        await asyncio.sleep(_QUIET_SECONDS)
    while True:
        answer = await operator.ask(question, subject, keys)
        wrong = [key for key in keys if not _agrees(key, expected[key], answer[key])]
        if operator.is_person or (time.monotonic() > deadline if wrong else was_right):
            break
        player.monitor.check_idle()
        was_right, pause_seconds = not wrong, 2 * pause_seconds
        await asyncio.sleep(_SECOND_LOOK_SECONDS if was_right else min(pause_seconds, 0.3))
    for key in keys:
        what, values = f"{subject.removeprefix('order ')}: {_BELIEFS[key]}", (expected, answer)
        wanted, got = (_number(key, each[key]) for each in values)
        player.checks.append(Check(what, wanted, got, Basis.STATED, key not in wrong))
    player.tap.note(Source.NOTE, "Stated", f"{subject}: {_beliefs(keys, answer)}")
    if wrong:
        wanted, got = _beliefs(wrong, expected), _beliefs(wrong, answer)
        raise Failed(f"The client believes that {subject} has {got}.", wanted, got)


def _is_delivered(player: CasePlayer) -> bool:
    """No fault is holding a report back."""
    connection, end = player.tap.current, player.session.next_outbound
    return connection is None or not connection.is_open or connection.next_number >= end


def _agrees(key: str, expected: Decimal, stated: Decimal) -> bool:
    return abs(expected - stated) <= _ROUNDING.get(key, 0)


def _number(key: str, value: Decimal) -> str:
    whole, _, fraction = f"{value:,f}".partition(".")
    return f"{whole}.{fraction.rstrip('0').ljust(2 if 'price' in key else 0, '0')}".rstrip(".")


def _beliefs(keys: list[str], values: Mapping[str, Decimal]) -> str:
    return ", ".join(f"{_BELIEFS[key]} {_number(key, values[key])}" for key in keys)
