"""The steps of a case: those of a scenario that make sense here, and those about the client."""

from collections.abc import Awaitable, Callable
from decimal import Decimal
from functools import partial
from typing import Any, cast

import msgspec

from gateways.faults import specs
from gateways.parsing.user_input import InputError, read
from gateways.protocols import ProtocolName
from psxsim.certification.playing import questions, session_steps
from psxsim.certification.playing.case_player import HOUSE, CasePlayer
from psxsim.scenario.language import setting_lines
from psxsim.scenario.language.script import Action, Script, Steps
from psxsim.scenario.language.words import Words
from psxsim.scenario.playing.outcomes import Outcome
from psxsim.scenario.playing.player import ScriptPlayer
from psxsim.scenario.steps import table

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

_CaseAction = Callable[[CasePlayer], Awaitable[None]]


def _action(action: _CaseAction) -> Action:
    async def act(player: ScriptPlayer) -> list[Outcome]:
        assert isinstance(player, CasePlayer)
        await action(player)
        return await player.collect()

    return act


def _session(action: _CaseAction, is_fix: bool, words: Words, script: Script) -> Action:
    if is_fix:
        script.needs.add(FIX_SESSION)
    return _action(action)


def _expect(words: Words, script: Script) -> Action:
    return _session(*words.choose("something to expect", _EXPECTED), words, script)


def _believes(words: Words, script: Script) -> Action:
    label = script.label(words)
    if script.port_of[label] == HOUSE:
        raise InputError(f"{label} is the house's order, so the client knows nothing of it")
    expected: dict[str, Decimal] = {}
    while words or not expected:
        what = words.keyword("a belief", ("open", "filled", "average", "price"))
        is_shares = what in ("open", "filled")
        value = Decimal(words.shares()) if is_shares else words.dollars()
        expected["average_price" if what == "average" else what] = value
    return _action(lambda player: questions.check_order(player, label, expected))


def _position(words: Words, script: Script) -> Action:
    sign = words.choose("a position", {"long": 1, "short": -1, "flat": 0})
    shares = sign and sign * words.shares()
    script.needs.add(POSITION)
    return _action(lambda player: questions.check_position(player, shares))


def _fault(words: Words, script: Script) -> Action:
    kinds = [kind.replace("_", "-") for kind in specs.TYPES if "datagrams" not in kind]
    kind = words.keyword("a fault", [*kinds, "clear"]).replace("-", "_")
    if kind == "clear":
        return _action(lambda player: player.control.post("/v1/faults/clear", {}))
    body = setting_lines.read_settings(words) | {"type": kind}
    if not read(body | {"port": "P"}, cast(Any, specs.AnySpec)).suits(ProtocolName.OUCH42):
        script.needs.add(FIX_SESSION)
    return _action(
        lambda player: player.control.post("/v1/faults", body | {"port": player.session.name})
    )


def _venue_cancels(words: Words, script: Script) -> Action:
    label = script.label(words)
    return lambda player: player.post("/v1/cancellations", {"order": player.orders[label].number})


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
STEPS: Steps = {
    **{name: table.STEPS[name] for name in _SHARED},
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
