"""The steps of a case: those of a scenario that make sense here, and those about the client."""

from collections.abc import Awaitable, Callable
from decimal import Decimal
from typing import Any, cast

import msgspec

from gateways.faults import specs
from gateways.parsing.user_input import InputError, read
from gateways.protocols import ProtocolName
from psxsim.certification.cases.profile import FEATURES
from psxsim.certification.playing import (
    bursts,
    in_flight,
    logins,
    questions,
    resends,
    session_steps,
)
from psxsim.certification.playing import production_steps as production
from psxsim.certification.playing import staged_answers as staged
from psxsim.certification.playing.case_player import HOUSE, CasePlayer
from psxsim.certification.scripts.case_script import CaseScript
from psxsim.certification.venue.plan import DEMO_LONG_SYMBOL
from psxsim.dialects.common.orders import Order, Request
from psxsim.scenario.language import setting_lines
from psxsim.scenario.language.orders import read_order
from psxsim.scenario.language.script import Action, Script, Steps
from psxsim.scenario.language.words import Words
from psxsim.scenario.playing.outcomes import Outcome
from psxsim.scenario.playing.player import ScriptPlayer
from psxsim.scenario.steps import table

# What a script may need, besides the features of a profile.
FIX_SESSION = "a FIX session"
SOUP_SESSION = "a SoupBinTCP session"
POSITION = "a position"

_MAX_BURST = 2_000
_MAX_LINGER_SECONDS = 10  # The venue drops a SoupBinTCP client that it has not heard for 15.
_SHARED = """
    cancel reduce replace modify quote bands trade pause halt resume short-sale-test breaker wait
    break bids offers asks parked nbbo status last-sale volume
""".split()  # noqa: SIM905

_SYMBOLS = {"first-symbol": False, "second-symbol": True}
_REJECTS = {"session-reject": staged.session_reject, "business-reject": staged.business_reject}

_CaseAction = Callable[[CasePlayer], Awaitable[list[Outcome] | None]]


def _action(action: _CaseAction) -> Action:
    async def act(player: ScriptPlayer) -> list[Outcome]:
        assert isinstance(player, CasePlayer)
        outcomes = await action(player)
        return await player.collect() if outcomes is None else outcomes

    return act


def _plain(action: _CaseAction, need: str = "") -> Callable[[Words, Script], Action]:
    """A step that is only its keyword."""

    def read_step(words: Words, script: Script) -> Action:
        script.needs |= {need} - {""}
        return _action(action)

    return read_step


def _of_case(script: Script) -> CaseScript:
    assert isinstance(script, CaseScript)
    return script


def _clients_label(words: Words, script: Script) -> str:
    label = script.label(words)
    if script.port_of[label] == HOUSE:
        raise InputError(f"{label} is the house's order, so the client knows nothing of it")
    return label


def _expect_heartbeat(words: Words, script: Script) -> Action:
    if not words.skip("while"):
        return _action(session_steps.expect_heartbeat)
    label = _clients_label(words, script)
    words.expect("fills")
    expect = session_steps.expect_heartbeat_while_busy
    return _action(lambda player: expect(player, player.client_order(label)))


_EXPECTED: Steps = {
    "heartbeat": _expect_heartbeat,
    "test-request": _plain(session_steps.expect_test_request, FIX_SESSION),
    "resend-request": _plain(session_steps.expect_resend_request, FIX_SESSION),
    "disconnect": _plain(logins.expect_disconnect),
    "timeout": _plain(session_steps.expect_timeout),
    "reconnect": _plain(production.expect_reconnect, "auto-reconnect"),
    "no-orders": _plain(production.expect_no_orders, "cancel-all"),
}


def _expect(words: Words, script: Script) -> Action:
    _of_case(script).is_about_a_timer |= words.peek() in ("heartbeat", "test-request", "timeout")
    return words.choose("something to expect", _EXPECTED)(words, script)


def _outlast(words: Words, script: Script) -> Action:
    words.expect("test-request")
    words.expect("while")
    label = _clients_label(words, script)
    words.expect("fills")
    script.needs.add(FIX_SESSION)
    outlast = session_steps.outlast_test_request
    return _action(lambda player: outlast(player, player.client_order(label)))


def _believes(words: Words, script: Script) -> Action:
    if "ALL" not in script.orders and words.skip("all"):
        script.needs.add(POSITION)
        return _action(questions.check_everything)
    label = _clients_label(words, script)
    expected: dict[str, Decimal] = {}
    while words:
        what = words.keyword("a belief", ("open", "filled", "average", "price"))
        is_shares = what in ("open", "filled")
        value = Decimal(words.shares()) if is_shares else words.dollars()
        expected["average_price" if what == "average" else what] = value
    return _action(
        lambda player: questions.check(
            player, questions.about_order(player, player.client_order(label), expected)
        )
    )


def _position(words: Words, script: Script) -> Action:
    sign = words.choose("a position", {"long": 1, "short": -1, "flat": 0})
    if words.is_mirrored and sign:
        sign = -sign
        words.reword("long" if sign > 0 else "short")
    shares = sign and sign * words.shares()
    script.needs.add(POSITION)
    return _action(
        lambda player: questions.check(
            player, questions.about_position(player, player.symbol, shares)
        )
    )


def _in(words: Words, script: Script) -> Action:
    if words.skip("long-symbol"):
        _of_case(script).has_own_prices = True  # A firm's venue file does not list it.
        return _action(_switch_to_long_symbol)
    case, is_second = _of_case(script), words.choose("a symbol", _SYMBOLS)
    if case.to_second_symbol is None:
        raise InputError("the venue file has no second symbol of $2.00 or more")
    words.move_prices((is_second - case.is_in_second_symbol) * case.to_second_symbol)
    case.is_in_second_symbol = is_second

    async def switch(player: CasePlayer) -> None:
        plan = player.session.plan
        player.symbol = plan.second_symbol if is_second else plan.symbol

    return _action(switch)


async def _switch_to_long_symbol(player: CasePlayer) -> None:
    player.symbol = DEMO_LONG_SYMBOL


def _cancel_unanswered(words: Words, script: Script) -> Action:
    label = _clients_label(words, script)
    _of_case(script).needs_adapter = True
    return _action(lambda player: in_flight.cancel_unanswered(player, player.client_order(label)))


def _refuse(words: Words, script: Script) -> Action:
    script.needs.add(FIX_SESSION)
    answer = words.choose("a kind of reject", _REJECTS) if words else staged.cancel_reject
    return _action(lambda player: staged.refuse(player, answer))


def _test_request(words: Words, script: Script) -> Action:
    script.needs.add(FIX_SESSION)
    suffix = session_steps.AWKWARD_TEXT if words.skip("awkward") else ""
    return _action(lambda player: session_steps.round_trip(player, suffix))


def _deliver(words: Words, script: Script) -> Action:
    holds_on = words.skip("holding")
    return _action(lambda player: in_flight.deliver(player, holds_on))


def _logout(words: Words, script: Script) -> Action:
    if not words.skip("slowly"):
        return _action(logins.log_out)
    script.needs.add(FIX_SESSION)
    _of_case(script).needs_adapter = True
    return _action(logins.log_out_slowly)


def _reconnect(words: Words, script: Script) -> Action:
    return _action(logins.reconnect_holding if words.skip("holding") else logins.reconnect)


def _end_of_day(words: Words, script: Script) -> Action:
    has_new_password = words.skip("new-password")
    _of_case(script).needs_adapter |= has_new_password
    return _action(lambda player: logins.end_day(player, has_new_password))


def _linger(words: Words, script: Script) -> Action:
    seconds = words.milliseconds() / 1_000
    if not 0 < seconds <= _MAX_LINGER_SECONDS:
        raise InputError(f"a case lingers for up to {_MAX_LINGER_SECONDS} seconds")
    return _action(lambda player: in_flight.linger(player, seconds))


def _burst(words: Words, script: Script) -> Action:
    count = words.whole("a number of orders")
    if not 1 <= count <= _MAX_BURST:
        raise InputError(f"a burst has 1 to {_MAX_BURST:,} orders")
    terms, port = read_order(words)
    if port == HOUSE:
        return _action(lambda player: bursts.by_the_house(player, count, terms))
    script.requests.append((port, Request.ENTER, terms))
    _of_case(script).needs_adapter = True
    return _action(lambda player: bursts.by_the_client(player, count, terms))


def _limits(words: Words, script: Script) -> Action:
    shares, value, rate = 0, Decimal(0), 0
    while not words.skip("none") and words:
        match words.keyword("a limit", ("shares", "value", "rate")):
            case "shares":
                shares = words.shares()
            case "value":
                value = Decimal(words.shares())
                words.expect("at")
                value *= words.dollars()
            case _:
                rate = words.whole("a number of orders a second")
    script.needs |= {"throttle"} if rate else {"limits"} if shares or value else set()
    _of_case(script).needs_adapter = True
    return _action(lambda player: production.set_limits(player, shares, value, rate))


def _blocked(words: Words, script: Script) -> Action:
    script.needs.add("limits")
    if not words.skip("replace"):
        terms, label = read_order(words)[0], f"BLOCKED{len(script.steps)}"
        return _action(
            lambda player: production.expect_blocked(player, Request.ENTER, label, terms)
        )
    label = _clients_label(words, script)
    words.skip("with")
    shares = words.shares()

    def larger(terms: Order) -> Order:
        return msgspec.structs.replace(terms, shares=shares)

    script.requests.append(("", Request.REPLACE, larger(script.orders[label])))
    return _action(
        lambda player: production.expect_blocked(
            player, Request.REPLACE, label, larger(player.orders[label].terms)
        )
    )


def _elsewhere(words: Words, script: Script) -> Action:
    script.needs.add("drop-copy")
    terms = read_order(words)[0]
    return _action(lambda player: production.trade_elsewhere(player, terms))


def _reconciles(words: Words, script: Script) -> Action:
    script.needs.add("drop-copy")
    _of_case(script).needs_adapter = True
    return _action(production.reconcile)


def _fault(words: Words, script: Script) -> Action:
    kinds = [kind.replace("_", "-") for kind in specs.TYPES if "datagrams" not in kind]
    kind = words.keyword("a fault", [*kinds, "clear"]).replace("-", "_")
    if kind == "clear":
        return lambda player: player.post("/v1/faults/clear", {})
    body = setting_lines.read_settings(words) | {"type": kind}
    if not read(body | {"port": "P"}, cast(Any, specs.AnySpec)).suits(ProtocolName.OUCH42):
        script.needs.add(FIX_SESSION)

    def set_fault(player: CasePlayer) -> Awaitable[list[Outcome]]:
        player.has_had_faults = True
        return player.post("/v1/faults", body | {"port": player.session.name})

    return _action(set_fault)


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


def _any_outcomes(words: Words, script: Script) -> None:
    _of_case(script).takes_any_outcome = True


def _own_prices(words: Words, script: Script) -> None:
    _of_case(script).has_own_prices = True


def _needs(words: Words, script: Script) -> None:
    script.needs.add(words.keyword("a feature", sorted(FEATURES)))


SETTINGS = {
    "port": _port,
    "cancel-on-disconnect": _cancel_on_disconnect,
    "any-outcomes": _any_outcomes,
    "own-prices": _own_prices,
    "needs": _needs,
}
STEPS: Steps = {
    **{name: table.STEPS[name] for name in _SHARED},
    "believes": _believes,
    "position": _position,
    "in": _in,
    "fault": _fault,
    "venue-cancels": _venue_cancels,
    "expect": _expect,
    "outlast": _outlast,
    "burst": _burst,
    "linger": _linger,
    "hold": _plain(in_flight.hold),
    "deliver": _deliver,
    "lose": _plain(in_flight.lose, FIX_SESSION),
    "cancel-unanswered": _cancel_unanswered,
    "pending": _plain(staged.acknowledge_as_pending, FIX_SESSION),
    "refuse": _refuse,
    "drop": _plain(logins.drop),
    "logout": _logout,
    "reconnect": _reconnect,
    "end-of-day": _end_of_day,
    "venue-logout": _plain(logins.venue_logs_out, FIX_SESSION),
    "heartbeat": _plain(session_steps.heartbeat, FIX_SESSION),
    "debug-packet": _plain(session_steps.debug_packet, SOUP_SESSION),
    "test-request": _test_request,
    "resend-request": _plain(resends.resend_request, FIX_SESSION),
    "resend-ranges": _plain(resends.ask_for_ranges, FIX_SESSION),
    "sequence-jump": _plain(session_steps.sequence_jump, FIX_SESSION),
    "sequence-reset": _plain(session_steps.sequence_reset, FIX_SESSION),
    "crash": _plain(production.crash, "restart"),
    "primary-fails": _plain(production.fail_primary, "failover"),
    "refused-login": _plain(production.refuse_login, "refused-login"),
    "cancel-all": _plain(production.cancel_all, "cancel-all"),
    "limits": _limits,
    "blocked": _blocked,
    "elsewhere": _elsewhere,
    "reconciles": _reconciles,
}
