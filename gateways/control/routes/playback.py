"""The control API: a recorded market, in batches."""

from collections import Counter
from itertools import groupby
from typing import Any, cast

import msgspec
from litestar import post
from msgspec import Struct

from exchange.day.calendar import SECOND_NS
from exchange.history.paragraphs import PARAGRAPHS
from exchange.messages.commands import Clock
from gateways.control import calls
from gateways.control.calls import Call
from gateways.control.routes.venue import MAX_ADVANCE_SECONDS
from gateways.day.trading_day import TradingDay
from gateways.feed import objects
from gateways.house.playback_steps import MAX_STEPS, OrderStep, Step, Wait
from gateways.parsing.user_input import InputError, load_json, read

_steps = msgspec.json.Decoder(list[Step])


class Played(Struct):
    """`rejected` counts the orders that the rules refused, by the reason."""

    applied: int
    rejected: dict[str, int]


@post("/v1/playback", status_code=200, body=list[Step])
async def play(request: Call) -> Played:
    """Plays a batch of a recorded market: feed objects, orders, and moves of the manual clock.

    The steps are applied in order. If any is malformed, none is applied. `rejected` counts the
    orders that the rules refused, by reason.
    """
    steps = _read(await request.body())
    _check(steps, calls.today(request))
    operator, rejected = calls.operator(request), Counter[str]()
    for are_waits, run in groupby(steps, lambda step: isinstance(step, Wait)):
        group = list(run)
        if are_waits:
            operator.advance(sum(cast(Wait, step).nanoseconds for step in group))
        with operator.turns.turn():
            today = operator.today
            for step in group:
                if isinstance(step, OrderStep):
                    today.playback.play(step)
                elif not isinstance(step, Wait):
                    today.sequencer.submit(step.command())
            today.playback.release_waiting()
        rejected.update(PARAGRAPHS[cause][1] for cause in today.playback.take_rejections())
    return Played(len(steps), dict(rejected))


def _read(data: bytes) -> list[Step]:
    try:
        steps = _steps.decode(data)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        steps = read(load_json(data), cast(Any, list[Step]))  # Slower, but it explains.
    if len(steps) > MAX_STEPS:
        raise InputError(f"a request has at most {MAX_STEPS} steps")
    return steps


def _check(steps: list[Step], today: TradingDay) -> None:
    """Raises InputError, beginning with the step's index, unless the venue can apply them all."""
    waits = [step.nanoseconds for step in steps if isinstance(step, Wait)]
    if waits and today.venue.clock is not Clock.MANUAL:
        raise calls.conflict('the clock follows real time: set mode = "manual" under [clock]')
    if sum(waits) > MAX_ADVANCE_SECONDS * SECOND_NS:
        raise InputError("a request moves the clock by at most 31 days")
    # Stand-ins that ask only for what the step needs keep each object at its own index.
    nothing = objects.CircuitBreaker(0)
    feed: list[objects.MarketObject] = []
    for step in steps:
        if isinstance(step, OrderStep) and step.symbol not in today.venue.listed():
            feed.append(objects.ShortSaleTest(step.symbol, False))
        else:
            feed.append(nothing if isinstance(step, OrderStep | Wait) else step)
    objects.commands_for([*feed, nothing], today.venue)


ROUTES = [play]
