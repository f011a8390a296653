"""How a long call shares the event loop: it works in slices, and the venue trades between them.

Reading is sliced by the time taken. What changes the venue is sliced by `Sequencer.work_in_turn`
instead, so that the same calls give the same turns on every run.
"""

import asyncio
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from typing import Any, TypeVar, cast

import msgspec

from gateways.control import calls
from gateways.control.calls import Call
from gateways.day.trading_day import TradingDay

_T = TypeVar("_T")
_Item = TypeVar("_Item")

# It yields after each small step, and returns its result.
Work = Generator[None, None, _T]

SLICE_SECONDS = 0.005
_ROWS_PER_STEP = 1_000
_PAUSE_SECONDS = 0.001  # Long enough for a request that takes several rounds of the loop.


async def pause() -> None:
    await asyncio.sleep(_PAUSE_SECONDS)


async def finish(work: Work[_T]) -> _T:
    """For work that reads no journal, and so can outlast the day."""
    try:
        while True:
            _do_a_slice(work)
            await pause()
    except StopIteration as end:
        return cast(_T, end.value)


async def read_today(request: Call, begin: Callable[[TradingDay], Work[_T]]) -> _T:
    """The work begins again if the day ends, or the whole market is reset, while it is under way.

    No turn comes between its last step and the return.
    """
    while True:
        day = calls.today(request)
        clearings = day.venue.tape.clearings
        with closing(begin(day)) as work:
            try:
                while (
                    calls.operator(request).today is day and day.venue.tape.clearings == clearings
                ):
                    _do_a_slice(work)
                    await pause()
                    calls.today(request)
            except StopIteration as end:
                return cast(_T, end.value)


def each(make: Callable[[_Item], _T], items: Iterable[_Item]) -> Work[list[_T]]:
    made: list[_T] = []
    for item in items:
        made.append(make(item))
        yield
    return made


def encode_in_place(*lists: list[Any]) -> Work[None]:
    """Turn an answer's rows into the JSON that they will be sent as. Nothing may read them after.

    A list that has no pages would otherwise be encoded, and then freed, all at once.
    """
    for rows in lists:
        pieces = []
        while rows:
            pieces.append(msgspec.Raw(msgspec.json.encode(rows[-_ROWS_PER_STEP:])[1:-1]))
            del rows[-_ROWS_PER_STEP:]
            yield
        rows += reversed(pieces)


def at_once(work: Work[_T]) -> _T:
    """For a caller that has no loop to share, or only little to read."""
    try:
        while True:
            next(work)
    except StopIteration as end:
        return cast(_T, end.value)


def _do_a_slice(work: Work[_T]) -> None:
    """Raises StopIteration, with the result, at the work's end."""
    until = time.perf_counter() + SLICE_SECONDS
    next(work)
    while time.perf_counter() < until:
        next(work)
