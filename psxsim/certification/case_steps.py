"""The steps of a case: those of a scenario that make sense here, and those about the client."""

from collections.abc import Awaitable, Callable
from decimal import Decimal
from functools import partial
from typing import Any, cast

import msgspec

from exchange.securities.prices import format_price
from gateways.faults import specs
from gateways.parsing.user_input import InputError, read
from gateways.protocols import ProtocolName
from psxsim.certification import session_steps
from psxsim.certification.exam import HOUSE, Exam
from psxsim.scenario import setting_lines, steps
from psxsim.scenario.outcomes import Outcome
from psxsim.scenario.play import Play
from psxsim.scenario.script import Action, Script
from psxsim.scenario.words import Words

FIX_SESSION = "a FIX session"
POSITION = "a position"
_SHARED = """
    cancel reduce replace modify quote bands trade pause halt resume short-sale-test breaker wait
    break bids offers asks parked nbbo status last-sale volume
""".split()  # noqa: SIM905
_EXPECTED = {
    "heartbeat": (session_steps.expect_heartbeat, False),
    "test-request": (session_steps.expect_test_request, True),
    "resend-request": (session_steps.expect_resend_request, True),
    "disconnect": (session_steps.expect_disconnect, False),
}

_Move = Callable[[Exam], Awaitable[None]]


def _action(move: _Move) -> Action:
    async def act(play: Play) -> list[Outcome]:
        assert isinstance(play, Exam)
        await move(play)
        return await play.collect()

    return act


def _session(move: _Move, is_fix: bool, words: Words, script: Script) -> Action:
    if is_fix:
        script.needs.add(FIX_SESSION)
    return _action(move)


def _expect(words: Words, script: Script) -> Action:
    return _session(*words.choose("something to expect", _EXPECTED), words, script)


def _believes(words: Words, script: Script) -> Action:
    label = script.label(words)
    if script.tickets[label].port == HOUSE:
        raise InputError(f"{label} is the house's order, so the client knows nothing of it")
    expected: dict[str, Decimal] = {}
    while words or not expected:
        what = words.keyword("a belief", ("open", "filled", "average", "price"))
        is_shares = what in ("open", "filled")
        value = Decimal(words.shares() if is_shares else format_price(words.price()))
        expected["average_price" if what == "average" else what] = value
    return _action(lambda exam: exam.question(label, expected))


def _position(words: Words, script: Script) -> Action:
    sign = words.choose("a position", {"long": 1, "short": -1, "flat": 0})
    shares = sign and sign * words.shares()
    script.needs.add(POSITION)
    return _action(lambda exam: exam.question_position(shares))


def _fault(words: Words, script: Script) -> Action:
    kinds = [kind.replace("_", "-") for kind in specs.TYPES if "datagrams" not in kind]
    kind = words.keyword("a fault", [*kinds, "clear"]).replace("-", "_")
    if kind == "clear":
        return _action(lambda exam: exam.control.post("/v1/faults/clear", {}))
    body = setting_lines.read_settings(words) | {"type": kind}
    if not read(body | {"port": "P"}, cast(Any, specs.AnySpec)).suits(ProtocolName.OUCH42):
        script.needs.add(FIX_SESSION)
    return _action(lambda exam: exam.control.post("/v1/faults", body | {"port": exam.seat.name}))


def _venue_cancels(words: Words, script: Script) -> Action:
    label = script.label(words)
    return lambda play: play.post("/v1/cancellations", {"order": play.orders[label].number})


def _port(words: Words, script: Script) -> None:
    if words.peek(1) != "=":
        raise InputError("a case has only the client's port: the other side is 'via house'")
    setting_lines.SETTING_LINES["port"](words, script)
    if script.ports[""].self_match != "off":
        script.needs.add("self-match")


def _cancel_on_disconnect(words: Words, script: Script) -> None:
    script.ports[""] = msgspec.structs.replace(script.ports[""], cancel_on_disconnect=True)
    script.needs.add("cancel-on-disconnect")


SETTINGS = {"port": _port, "cancel-on-disconnect": _cancel_on_disconnect}
STEPS: dict[str, Callable[[Words, Script], Action]] = {
    **{name: steps.STEPS[name] for name in _SHARED},
    "believes": _believes,
    "position": _position,
    "fault": _fault,
    "venue-cancels": _venue_cancels,
    "expect": _expect,
    "drop": partial(_session, session_steps.drop, False),
    "logout": partial(_session, session_steps.log_out, False),
    "reconnect": partial(_session, session_steps.reconnect, False),
    "end-of-day": partial(_session, session_steps.end_day, False),
    "venue-logout": partial(_session, session_steps.venue_logs_out, True),
    "test-request": partial(_session, session_steps.test_request, True),
    "resend-request": partial(_session, session_steps.resend_request, True),
    "sequence-jump": partial(_session, session_steps.sequence_jump, True),
    "sequence-reset": partial(_session, session_steps.sequence_reset, True),
}
