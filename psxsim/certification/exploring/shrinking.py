"""Takes moves out of a conversation for as long as it still fails in the same way."""

import re
import time
from collections.abc import Awaitable, Callable

from psxsim.certification.exploring.moves import Move

_CLIENTS_LABEL = re.compile(r"\bA[0-9]+\b")

# Plays the moves. If they fail in the same way, it gives those that were played until then.
Replay = Callable[[list[Move]], Awaitable[list[Move] | None]]


async def shrink(moves: list[Move], subject: str, replay: Replay, seconds: float) -> list[Move]:
    """`subject` is the failure's message, which may name the order that it is about."""
    deadline = time.monotonic() + seconds
    labels = set(_CLIENTS_LABEL.findall(subject)) or _labels(moves[-1])
    about_it = [move for move in moves if _labels(move) & labels]
    if about_it and len(about_it) < len(moves):
        moves = await replay(about_it) or moves
    size = max(len(moves) // 2, 1)
    while size:
        start = 0
        while start < len(moves) and time.monotonic() < deadline:
            rest = moves[:start] + moves[start + size :]
            if rest and (shorter := await replay(rest)):
                moves = shorter
            else:
                start += size
        size //= 2
    return moves


def _labels(move: Move) -> set[str]:
    return set(_CLIENTS_LABEL.findall(" ".join(move)))
