"""Plays a script from a clean book to its last step, and says at which step it failed."""

import asyncio
from collections.abc import Iterable
from decimal import Decimal

from exchange.orders.causes import Cause
from exchange.orders.terms import Side, TimeInForce
from exchange.securities.prices import format_price
from gateways.ports.specs import PortSpec
from psxsim.api import ApiError
from psxsim.certification.endings import Failed
from psxsim.certification.playing import logins, questions
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.reports.model import Source
from psxsim.certification.venue.plan import CASES_PRICE
from psxsim.dialects.common.orders import Order, Request
from psxsim.scenario.language.script import Step
from psxsim.scenario.playing.outcomes import Kind, Mismatch, Outcome, differences

_CENT = Decimal("0.01")
# The client's other orders: a label, a side, shares, and cents from the second symbol's price.
_BYSTANDERS = (("OTHER1", Side.BUY, 300, -5), ("OTHER2", Side.SELL, 500, 5))


class Round:
    """Use it in `async with`, which gives a failure its step. `place` is the step in play."""

    def __init__(self, player: CasePlayer, is_strict: bool, takes_any_outcome: bool) -> None:
        """`is_strict` also checks what the script leaves unasked."""
        self.player, self.place, self.is_in_script = player, "logging in", False
        self._asks_position = False
        self.keywords: set[str] = set()  # Of the steps that have been begun.
        self._is_strict, self._takes_any_outcome = is_strict, takes_any_outcome
        player.passes_over_late_changes = takes_any_outcome
        player.before_change = questions.await_agreement if is_strict else None

    async def __aenter__(self) -> "Round":
        return self

    async def __aexit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, Mismatch | ApiError):
            failed = _unforeseen([" ".join(line.split()) for line in error.args])
            failed.failure.step = self.place
            raise failed from None
        if isinstance(error, Failed):
            error.failure.step = self.place

    async def begin(self, port: PortSpec, asks_position: bool) -> None:
        player, plan = self.player, self.player.session.plan
        player.tap.note(Source.NOTE, "Clean book", "Any earlier order is cancelled.")
        await player.session.clear(port)
        await logins.log_in(player)
        self._asks_position = self._is_strict or asks_position
        await self._note_position()
        if plan.second_symbol and (
            player.is_second_round or (self._is_strict and self._takes_any_outcome)
        ):
            await questions.note_opening_position(player, plan.second_symbol)

    async def enter_bystanders(self) -> None:
        player, plan = self.player, self.player.session.plan
        self._note("other orders are entered, in a second symbol")
        player.symbol = plan.second_symbol
        middle = Decimal(format_price(CASES_PRICE + plan.second_shift))
        for label, side, shares, cents in _BYSTANDERS:
            terms = Order(side=side, shares=shares, price=middle + cents * _CENT)
            await player.enter(label, terms, "", is_bystander=True)
        # Or a fault that the script sets could strike at their acknowledgements.
        await questions.await_agreement(player, player.client_orders[-1])
        player.symbol = plan.symbol

    async def play(self, steps: Iterable[Step]) -> None:
        self.is_in_script = True
        for step in steps:
            self._note(step.text, "".join(f"-> {outcome} " for outcome in step.expected))
            await self._note_position()
            self.keywords.add(step.text.split()[0].lower())
            seen = await step.act(self.player)
            if self._takes_any_outcome:
                seen = [each for each in seen if self._is_rejected_by_rule(each)]
            if difference := differences(step.expected, seen):
                raise Mismatch(*difference)
            if self.player.is_second_round:
                await questions.check_news(self.player)
        self.is_in_script = False

    async def finish(self) -> None:
        player = self.player
        bystanders = [
            each for each in player.client_orders if each.is_bystander and each.shares_open
        ]
        if len(bystanders) == len(_BYSTANDERS):
            self._note("one of the other orders is filled in part, and one is cancelled")
            bid, offer = bystanders
            contra = Order(
                symbol=bid.terms.symbol,
                side=Side.SELL,
                shares=100,
                price=bid.price,
                time_in_force=TimeInForce.IOC,
            )
            await player.enter_for_house(contra)
            await player.request(Request.CANCEL, offer.label, offer.terms)
        if self._is_strict:
            self._note("believes all")
            await questions.check_everything(player)
        await asyncio.sleep(0)
        player.monitor.check_idle()

    async def _note_position(self) -> None:
        """Before the first step in each symbol and on each day."""
        player = self.player
        is_new = player.symbol not in player.opening_positions
        if self._asks_position and is_new and not player.monitor.may_leave:
            await questions.note_opening_position(player, player.symbol)

    def _note(self, step: str, outcomes: str = "") -> None:
        self.place = step
        self.player.tap.note(Source.STEP, step, outcomes)

    def _is_rejected_by_rule(self, outcome: Outcome) -> bool:
        """Even a case that takes any outcome sends only valid orders."""
        if outcome.kind is not Kind.REJECTED:
            return False
        return bool(
            self.player.client_order(outcome.order).life[-1]["cause"] != Cause.FORCED_REJECT
        )


def _unforeseen(difference: list[str]) -> Failed:
    expected = [
        line.removeprefix("expected ") for line in difference if line.startswith("expected ")
    ]
    rest = [line.removeprefix("got ") for line in difference if not line.startswith("expected ")]
    message = "The venue did not do what the case says."
    remedy = "Look for a field of the order that changes its handling, or correct the case."
    if reasons := [line for line in rest if line.startswith("Rejected: ")]:
        message = f"The venue rejected the client's order: {reasons[0].removeprefix('Rejected: ')}"
        remedy = "Correct the field of the order that this reason is about."
    return Failed(message, "; ".join(expected), "; ".join(rest), remedy)
