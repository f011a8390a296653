"""A case's steps for what a firm needs before production. Each needs a feature of the profile."""

import contextlib
import secrets
from decimal import Decimal

from msgspec.structs import replace

from exchange.orders.terms import Side
from psxsim.certification.endings import LoginFailed, Unmet
from psxsim.certification.operators.operator import Instruction
from psxsim.certification.playing import diagnosis, logins, questions
from psxsim.certification.playing.case_order import Figures
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.playing.sentences import describe
from psxsim.dialects.common.orders import Order, Request

_OUTAGE_SECONDS = 2
_MOST_TRIES_IN_AN_OUTAGE = 50
_MOST_TRIES_WHEN_REFUSED = 3
_QUIET_SECONDS = 0.3
_RECONCILED = ["drop_position", "unmatched"]


async def crash(player: CasePlayer) -> None:
    player.monitor.may_leave = player.tap.is_barred = True
    await player.operator.kill()
    await logins.leave(player)


async def expect_reconnect(player: CasePlayer) -> None:
    """The venue stays away for a while, and the client must keep trying, but not hammer it."""
    tries = await _tries_meanwhile(player, player.tap.connections_tried)
    if tries > _MOST_TRIES_IN_AN_OUTAGE:
        message = f"The client tried to connect {tries:,} times in {_OUTAGE_SECONDS} s."
        raise Unmet(message, f"at most {_MOST_TRIES_IN_AN_OUTAGE} tries", f"{tries:,}")
    await logins.reconnect(player, is_told=False)


async def fail_primary(player: CasePlayer) -> None:
    """For the rest of the case, a connection to the usual address is closed at once."""
    player.tap.barred_tcp_port = player.session.tcp_port
    await logins.drop(player)


async def refuse_login(player: CasePlayer) -> None:
    session, tap = player.session, player.tap
    await session.change_port(password=secrets.token_hex(5))
    tap.is_barred, tried, is_believed = False, tap.connections_tried, False
    with contextlib.suppress(LoginFailed):
        await player.tell(logins.connect_instruction(player), "Log in again. It will be refused.")
        is_believed = not player.operator.is_person
    await player.monitor.until(
        lambda: tap.connections_tried > tried, player.operator.patience_seconds
    )
    tries = await _tries_meanwhile(player, tried)
    tap.is_barred, tap.warning = True, None
    await session.change_port(password=session.port.password)
    if is_believed:
        message = "The adapter says that the client is logged in, though the login was refused."
        raise Unmet(message, "an error", "no error")
    if not 1 <= tries <= _MOST_TRIES_WHEN_REFUSED:
        message = f"The client tried a login that is refused {tries:,} times."
        raise Unmet(message, f"1 to {_MOST_TRIES_WHEN_REFUSED} tries", f"{tries:,}")
    player.observed("A refused login", "the client stops trying", f"tries: {tries}")


async def _tries_meanwhile(player: CasePlayer, tried: int) -> int:
    await player.monitor.until(lambda: False, _OUTAGE_SECONDS)
    return player.tap.connections_tried - tried


async def cancel_all(player: CasePlayer) -> None:
    """An order that is on its way may be cancelled now, or once it has been acknowledged."""
    for order in player.client_orders:
        if order.shares_open:
            await questions.await_agreement(player, order)
    player.monitor.may_cancel = True
    await player.tell({"type": "cancel-all"}, "Cancel all orders, with the kill switch.")


async def expect_no_orders(player: CasePlayer) -> None:
    account = player.session.account
    is_done = await player.monitor.until(
        lambda: not account.open_orders, player.operator.patience_seconds
    )
    await player.collect()
    if not is_done:
        live = ", ".join(order.label for order in player.client_orders if order.shares_open)
        raise Unmet(f"The client has left orders live: {live}.", "no live order", live)
    await questions.check_everything(player)
    player.monitor.may_cancel = False
    player.observed("Cancel all", "no live order", "no live order")


async def set_limits(player: CasePlayer, shares: int, value: Decimal, rate: int) -> None:
    """0 is no limit."""
    player.orders_per_second = rate
    limits = {"max_shares": shares, "max_value": value and str(value), "orders_per_second": rate}
    instruction: Instruction = {key: limit or None for key, limit in limits.items()}
    words = ", ".join(f"{key} {limit}" for key, limit in limits.items() if limit) or "none"
    await player.tell({"type": "limits", **instruction}, f"Set the client's limits: {words}.")


async def expect_blocked(player: CasePlayer, request: Request, label: str, terms: Order) -> None:
    terms = replace(terms, symbol=terms.symbol or player.symbol)
    sentence = describe(request, label, terms)
    answer = await player.instruct(request, label, terms, sentence)
    is_blocked = answer.get("blocked") is True
    seconds = _QUIET_SECONDS if is_blocked else player.catch_up_seconds
    if await player.monitor.until(lambda: player.monitor.requests, seconds):
        raise Unmet(
            f"The client sent a request that is past its limits: {sentence}", "nothing", "it"
        )
    if not is_blocked:
        message = "The adapter does not say that the request was blocked."
        raise Unmet(message, '"blocked": true', "no such key")
    player.observed("A request past the limits", "it is blocked", "nothing was sent")


async def trade_elsewhere(player: CasePlayer, terms: Order) -> None:
    """The client's firm trades by another port, which only the drop copy tells it of."""
    is_buy = terms.side is Side.BUY
    await player.enter_for_house(replace(terms, side=Side.SELL if is_buy else Side.BUY))
    await player.enter_for_house(terms, player.session.port.mpid)
    player.shares_elsewhere.append(terms.shares if is_buy else -terms.shares)


async def reconcile(player: CasePlayer) -> None:
    """The first time in a case, it only notes the figures that the client starts from."""
    question: Instruction = {"type": "reconcile", "symbol": player.symbol}
    if not player.opening_copies:
        player.opening_copies = await _settled_copies(player, question)
        return

    def expected() -> Figures:
        ours = [order for order in player.client_orders if order.terms.symbol == player.symbol]
        elsewhere = player.shares_elsewhere
        changes = (diagnosis.position_of(ours) + sum(elsewhere), sum(map(abs, elsewhere)))
        return {
            key: player.opening_copies[key] + n for key, n in zip(_RECONCILED, changes, strict=True)
        }

    await questions.check(player, questions.Question(question, player.symbol, expected))


async def _settled_copies(player: CasePlayer, question: Instruction) -> Figures:
    """No earlier case has waited for the client to read its drop copy."""
    figures: Figures = {}
    for _ in range(round(player.monitor.timeout_seconds)):
        before, figures = figures, await player.operator.ask(question, player.symbol, _RECONCILED)
        if figures == before:
            break
        await player.monitor.until(lambda: False, 1)
    return figures
