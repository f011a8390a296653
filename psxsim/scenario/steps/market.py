"""The steps that move the market or the clock."""

from collections import Counter
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from http import HTTPStatus
from typing import Any, cast

from exchange.messages.commands import Destination
from gateways.feed.objects import MarketObject, dollars
from gateways.parsing.user_input import InputError, read
from psxsim.scenario.language.script import Action, Script, Steps, unless_refused
from psxsim.scenario.language.sides import read_sides
from psxsim.scenario.language.words import Words
from psxsim.scenario.playing.outcomes import Kind, Mismatch, Outcome
from psxsim.scenario.playing.player import ScriptPlayer

MAX_ALTERNATIONS = 20_000


def _feed(type: str, **fields: object) -> Action:
    item = {"type": type, **fields}
    read(item | {"symbol": "Z"}, cast(Any, MarketObject))  # Refused now, with its line.
    return lambda player: player.post("/v1/feed", item | {"symbol": player.symbol})


def _read_quote(words: Words) -> dict[str, object]:
    bid, ask = read_sides(words, "x")
    venue = words.take("a venue") if words.skip("on") else "Q"
    sizes = {"bid_size": bid.shares, "ask_size": ask.shares}
    return {"venue": venue, "bid": dollars(bid.price), "ask": dollars(ask.price), **sizes}


def _quote(words: Words, script: Script) -> Action:
    return _feed("quote", **_read_quote(words))


def _alternate(words: Words, script: Script) -> Action:
    """`alternate COUNT quotes QUOTE and QUOTE`. Reprices are told only by their count."""
    count = words.whole("a number of quotes")
    if count > MAX_ALTERNATIONS:
        raise InputError(f"a step alternates at most {MAX_ALTERNATIONS:,} quotes")
    words.expect("quotes")
    pair = [_read_quote(words)]
    words.expect("and")
    pair.append(_read_quote(words))
    for fields in pair:
        _feed("quote", **fields)

    async def act(player: ScriptPlayer) -> list[Outcome]:
        quotes = [{"type": "quote", "symbol": player.symbol, **pair[i % 2]} for i in range(count)]
        seen = await player.post("/v1/feed", quotes)
        moves = Counter(outcome.order for outcome in seen if outcome.kind is Kind.RANKS)
        others = [outcome for outcome in seen if outcome.kind is not Kind.RANKS]
        return [Outcome(order, Kind.MOVES, times) for order, times in moves.items()] + others

    return act


def _destination(words: Words, script: Script) -> Action:
    venue, state = words.take("a venue"), words.keyword("a state", Destination)
    item = {"type": "destination", "venue": venue, "state": state}
    read(item, cast(Any, MarketObject))
    script.whole_venue = "changes a routing destination"
    return lambda player: player.post("/v1/feed", item)


def _bands(words: Words, script: Script) -> Action:
    if words.skip("none"):
        return _feed("bands", lower=None, upper=None)
    lower, upper = read_sides(words, "to")
    if lower.shares is not None or upper.shares is not None:
        raise InputError("a band has no size")
    return _feed("bands", lower=dollars(lower.price), upper=dollars(upper.price))


def _trade(words: Words, script: Script) -> Action:
    shares = words.shares()
    words.expect("at")
    return _feed("trade", shares=shares, price=dollars(words.price()))


def _status(status: str, words: Words, script: Script) -> Action:
    return _feed("status", status=status)


def _short_sale_test(words: Words, script: Script) -> Action:
    return _feed("short_sale_test", active=words.keyword("a state", ("on", "off")) == "on")


def _breaker(words: Words, script: Script) -> Action:
    words.skip("level")
    item = {"type": "circuit_breaker", "level": int(words.keyword("a level", "0123"))}
    script.whole_venue = "halts the whole market"
    return unless_refused(lambda player: player.post("/v1/feed", item), HTTPStatus.BAD_REQUEST)


def _operator(words: Words, script: Script) -> Action:
    words.expect("resumes")
    return unless_refused(lambda player: player.post("/v1/resumptions", {"symbol": player.symbol}))


def _wait(words: Words, script: Script) -> Action:
    until = words.time_of_day() if words.skip("until") else None
    milliseconds = 0 if until is not None else words.milliseconds()
    script.whole_venue = "moves the manual clock"

    async def act(player: ScriptPlayer) -> list[Outcome]:
        now = await player.control.now()
        then = now + timedelta(milliseconds=milliseconds)
        if until is not None:
            then = datetime.combine(now, until, now.tzinfo)
        if then < now or then.date() != now.date():
            raise Mismatch(f"it is {now:%H:%M:%S}, and the clock goes only forward, within the day")
        seconds = Decimal((then - now) // timedelta(microseconds=1)).scaleb(-6)
        return await player.post("/v1/clock", {"advance_seconds": f"{seconds:f}"})

    return act


STEPS: Steps = {
    "quote": _quote,
    "alternate": _alternate,
    "destination": _destination,
    "bands": _bands,
    "trade": _trade,
    "pause": partial(_status, "paused"),
    "halt": partial(_status, "halted"),
    "resume": partial(_status, "trading"),
    "short-sale-test": _short_sale_test,
    "breaker": _breaker,
    "operator": _operator,
    "wait": _wait,
}
