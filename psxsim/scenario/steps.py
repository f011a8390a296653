"""The steps that do something. Each reads its words, and gives the action to play.

A new kind of step is a function and a row in `STEPS`.
"""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from typing import Any, cast

from exchange.orders.terms import Peg, Side, Sweep
from gateways.feed.objects import MarketObject, dollars
from gateways.parsing.user_input import InputError, quote, read, suggest
from psxsim.api import ApiError
from psxsim.scenario import checks, fault_steps, review_steps
from psxsim.scenario.drivers.base import Request
from psxsim.scenario.outcomes import Kind, Outcome
from psxsim.scenario.play import Mismatch, Play
from psxsim.scenario.script import Action, Script
from psxsim.scenario.sides import read_sides
from psxsim.scenario.tickets import Ticket, read_side, read_ticket
from psxsim.scenario.words import Words

_CONFLICT = 409
_SWEEPS = {"iso": Sweep.ISO, "trade-at-iso": Sweep.TRADE_AT}


def enter(label: str, words: Words, script: Script) -> Action:
    if label in script.tickets:
        raise InputError(f"there is an order named {label} already")
    ticket = script.tickets[label] = read_ticket(words)
    if ticket.port not in script.ports:
        hint = suggest(ticket.port, list(script.ports)[1:]) if script.ports.keys() - {""} else ""
        raise InputError(f"no port is named {quote(ticket.port)}: {hint or 'add a port line'}")
    _note(Request.ENTER, ticket, script)
    return lambda play: play.enter(label, ticket)


def _note(request: Request, ticket: Ticket, script: Script) -> None:
    script.requests.append((request, ticket))
    if ticket.side in (Side.SHORT, Side.SHORT_EXEMPT):
        script.one_sided = "a short sale"
    if ticket.peg is Peg.MARKET_MAKER:
        script.one_sided = "a Market Maker Peg, which is priced by percentage"


def _change(request: Request, label: str, script: Script, **changes: Any) -> Action:
    changes = {"sweep": None} | changes  # A sweep is one only when it says so (F7).
    _note(request, replace(script.tickets[label], **changes), script)
    return lambda play: play.request(request, label, replace(play.orders[label].ticket, **changes))


def _cancel(words: Words, script: Script) -> Action:
    return _change(Request.CANCEL, script.label(words), script)


def _reduce(words: Words, script: Script) -> Action:
    label = script.label(words)
    words.expect("to")
    return _change(Request.REDUCE, label, script, shares=words.shares())


def _replace(words: Words, script: Script) -> Action:
    label = script.label(words)
    words.skip("with")
    changes: dict[str, Any] = {"shares": words.shares()} if words.at_number() else {}
    changes |= {"price": words.price()} if words.skip("at") else {}
    changes |= {"sweep": words.choose("a sweep", _SWEEPS)} if words else {}
    return _change(Request.REPLACE, label, script, **changes)


def _modify(words: Words, script: Script) -> Action:
    label = script.label(words)
    words.skip("to")
    return _change(Request.MODIFY, label, script, side=read_side(words), shares=words.shares())


def _feed(type: str, **fields: object) -> Action:
    item = {"type": type, **fields}
    read(item | {"symbol": "Z"}, cast(Any, MarketObject))  # Refused now, with its line.
    return lambda play: play.post("/v1/feed", item | {"symbol": play.symbol})


def _quote(words: Words, script: Script) -> Action:
    bid, ask = read_sides(words, "x")
    venue = words.take("a venue") if words.skip("on") else "Q"
    sizes = {"bid_size": bid.shares, "ask_size": ask.shares}
    return _feed("quote", venue=venue, bid=dollars(bid.price), ask=dollars(ask.price), **sizes)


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


def _unless_refused(path: str, body: Callable[[Play], object], status: int) -> Action:
    async def act(play: Play) -> list[Outcome]:
        try:
            return await play.post(path, body(play))
        except ApiError as error:
            if error.status != status:
                raise
            return [Outcome("", Kind.REFUSED, why=str(error))]

    return act


def _breaker(words: Words, script: Script) -> Action:
    words.skip("level")
    item = {"type": "circuit_breaker", "level": int(words.keyword("a level", "0123"))}
    script.whole_venue = "halts the whole market"
    return _unless_refused("/v1/feed", lambda play: item, 400)


def _operator(words: Words, script: Script) -> Action:
    words.expect("resumes")
    return _unless_refused("/v1/resumptions", lambda play: {"symbol": play.symbol}, _CONFLICT)


def _wait(words: Words, script: Script) -> Action:
    until = words.time_of_day() if words.skip("until") else None
    seconds = 0 if until is not None else words.seconds()
    script.whole_venue = "moves the manual clock"

    async def act(play: Play) -> list[Outcome]:
        now = datetime.fromisoformat((await play.control.get("/v1/clock"))["time"])
        then = now + timedelta(seconds=seconds)
        if until is not None:
            then = datetime.combine(now, until, now.tzinfo)
        if then < now or then.date() != now.date():
            raise Mismatch(f"it is {now:%H:%M:%S}, and the clock goes only forward, within the day")
        return await play.post("/v1/clock", {"advance_seconds": (then - now).seconds})

    return act


STEPS: dict[str, Callable[[Words, Script], Action]] = {
    "cancel": _cancel,
    "reduce": _reduce,
    "replace": _replace,
    "modify": _modify,
    "quote": _quote,
    "bands": _bands,
    "trade": _trade,
    "pause": partial(_status, "paused"),
    "halt": partial(_status, "halted"),
    "resume": partial(_status, "trading"),
    "short-sale-test": _short_sale_test,
    "breaker": _breaker,
    "operator": _operator,
    "wait": _wait,
    "fault": fault_steps.fault,
    "bids": partial(checks.book, "bids"),
    "offers": partial(checks.book, "asks"),
    "asks": partial(checks.book, "asks"),
    "parked": partial(checks.book, "parked"),
    "nbbo": checks.nbbo,
    "status": checks.status,
    "last-sale": checks.last_sale,
    "volume": checks.volume,
    **review_steps.STEPS,
}
