"""The steps that enter an order or change one."""

from typing import Any

from msgspec.structs import replace

from exchange.orders.terms import Peg
from gateways.parsing.user_input import InputError, quote, suggest
from psxsim.dialects.common.orders import Order, Request
from psxsim.scenario.language.orders import read_attributes, read_order, read_side
from psxsim.scenario.language.script import Action, Script, Steps
from psxsim.scenario.language.words import Words

_REPLACEABLE = {"type", "time_in_force", "seconds", "minimum", "sweep"}


def enter(label: str, words: Words, script: Script) -> Action:
    if label in script.orders:
        raise InputError(f"there is an order named {label} already")
    order, port = script.orders[label], script.port_of[label] = read_order(words)
    if port not in script.ports:
        hint = suggest(port, list(script.ports)[1:]) if script.ports.keys() - {""} else ""
        raise InputError(f"no port is named {quote(port)}: {hint or 'add a port line'}")
    _note(Request.ENTER, label, order, script)
    return lambda player: player.enter(label, order, port)


def _note(request: Request, label: str, order: Order, script: Script) -> None:
    script.requests.append((script.port_of[label], request, order))
    if order.is_short:
        script.one_sided = "a short sale"
    if order.peg is Peg.MARKET_MAKER:
        script.one_sided = "a Market Maker Peg, which is priced by percentage"


def _change(request: Request, label: str, script: Script, **changes: Any) -> Action:
    # An order stays a sweep only if its replace says so again (reading F7).
    changes = {"sweep": None} | changes
    _note(request, label, replace(script.orders[label], **changes), script)
    return lambda player: player.request(
        request, label, replace(player.orders[label].terms, **changes)
    )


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
    changes |= {"price": words.dollars()} if words.skip("at") else {}
    attributes = read_attributes(words)
    if not attributes.keys() <= _REPLACEABLE:
        raise InputError("a replace can give a type, a time in force, a minimum and a sweep")
    changes |= {"seconds": 0} if "time_in_force" in attributes else {}
    return _change(Request.REPLACE, label, script, **changes | attributes)


def _modify(words: Words, script: Script) -> Action:
    label = script.label(words)
    words.skip("to")
    return _change(Request.MODIFY, label, script, side=read_side(words), shares=words.shares())


def _trade_now(words: Words, script: Script) -> Action:
    return _change(Request.TRADE_NOW, script.label(words), script)


STEPS: Steps = {
    "cancel": _cancel,
    "reduce": _reduce,
    "replace": _replace,
    "modify": _modify,
    "trade-now": _trade_now,
}
