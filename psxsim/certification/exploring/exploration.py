"""The case `explore`: a seeded conversation, in which the client must agree with the venue."""

import re
from collections.abc import Awaitable, Callable, Iterator, Sequence
from decimal import Decimal

import msgspec

from exchange.orders.terms import Side
from gateways.parsing.user_input import InputError
from psxsim.certification.cases.case import Case
from psxsim.certification.cases.profile import checksum
from psxsim.certification.endings import Failed, Unresponsive
from psxsim.certification.examiner import Choices
from psxsim.certification.exploring.moves import Move, MoveMaker
from psxsim.certification.exploring.shrinking import shrink
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.playing.rounds import Round
from psxsim.certification.reports.model import Attempt, Verdict
from psxsim.certification.scripts import case_files
from psxsim.dialects.common.dialect import Dialect
from psxsim.dialects.common.orders import Order, Request
from psxsim.scenario import files
from psxsim.scenario.language.words import PriceMapping

NAME = "explore"
_STEPS_BETWEEN_FULL_CHECKS = 100
_MESSAGES_A_STEP = 5
_SHRINKING_SECONDS = 45
_HASTY_CATCH_UP_SECONDS = 0.7


def case(choices: Choices) -> Case:
    return Case(
        name=NAME,
        title=f"A random conversation of {choices.explore_steps:,} steps, with seed {choices.seed}",
        group=NAME,
        checksum=checksum(f"{choices.seed} {choices.explore_steps}"),
        clause="At every step, the client's beliefs agree with the venue's record.",
    )


async def play(
    choices: Choices,
    new_player: Callable[[Attempt], CasePlayer],
    start_afresh: Callable[[], Awaitable[None]],
    attempt: Attempt,
) -> None:
    """Raises Failed, with a short case that reproduces the failure if one does."""
    path = choices.folder and choices.folder / f"{NAME}-{choices.seed}.case"
    player, played = new_player(attempt), list[Move]()
    player.tap.messages_left += _MESSAGES_A_STEP * choices.explore_steps
    try:
        await _converse(player, _made_up(player, choices), played)
        return
    except Failed as error:
        failed = error
    await start_afresh()

    async def replay(moves: list[Move], is_hasty: bool = True) -> list[Move] | None:
        player, again = new_player(Attempt(Verdict.NOT_RUN)), list[Move]()
        player.catch_up_seconds = _HASTY_CATCH_UP_SECONDS if is_hasty else player.catch_up_seconds
        try:
            await _converse(player, iter(moves), again)
        except Failed as other:
            return again if _symptom(other) == _symptom(failed) else None
        finally:
            await start_afresh()
        return None

    if played and not isinstance(failed, Unresponsive):
        shortest = await shrink(played, failed.failure.message, replay, _SHRINKING_SECONDS)
        moves = await replay(shortest, is_hasty=False) or played
        failed.failure.reproduction = _as_case(moves, choices.seed)
        if path is not None:
            path.write_text(failed.failure.reproduction)
    raise failed


def _made_up(player: CasePlayer, choices: Choices) -> Iterator[Move]:
    features = set(choices.profile.supports) - _lacking(player.session.dialect)
    maker, steps, checked = MoveMaker(choices.seed, player, features), 0, 0
    while steps < choices.explore_steps:
        move = maker.next_move()
        steps += sum(not line.startswith("in ") for line in move)
        if steps - checked >= _STEPS_BETWEEN_FULL_CHECKS:
            move, checked = [*move, "believes all"], steps
        yield move


def _lacking(dialect: Dialect) -> set[str]:
    plain = Order(side=Side.BUY, shares=200, price=Decimal(10))
    asked = {
        "replace": (Request.REPLACE, plain),
        "reduce": (Request.REDUCE, plain),
        "reserve": (Request.ENTER, msgspec.structs.replace(plain, showing=100)),
    }
    return {feature for feature, request in asked.items() if dialect.lacks(*request)}


async def _converse(player: CasePlayer, moves: Iterator[Move], played: list[Move]) -> None:
    """Each move is added to `played` as it begins. One that names no known order is passed over."""
    plan = player.session.plan
    grammar, mapping = case_files.grammar(plan), PriceMapping(shift=plan.shift)
    script = grammar.new_script()
    async with Round(player, is_strict=True, takes_any_outcome=True) as round:
        await round.begin(script.ports[""], asks_position=True)
        for move in moves:
            script.steps.clear()
            try:
                for line in move:
                    files.read_step(line, mapping, script, grammar)
            except InputError:
                continue
            played.append(move)
            await round.play(script.steps)
        await round.finish()


def _symptom(failed: Failed) -> str:
    """Its cause, or else the start of its message, without the figures that shrinking changes."""
    seen, _, cause = failed.failure.message.partition("Likely cause:")
    return re.sub(r"[0-9]", "", cause or " ".join(seen.split()[:4]))


def _as_case(moves: Sequence[Move], seed: int) -> str:
    lines, symbol = [], "in first-symbol"
    for line in (line for move in moves for line in move):
        if line != symbol:
            lines.append(line)
        symbol = line if line.startswith("in ") else symbol
    name = f"{NAME}-{seed}"
    heading = [
        f"# To play it, add: --case-file {name}.case --subset {name}",
        f"scenario {name}: A part of the random conversation with seed {seed}",
        "any-outcomes",
    ]
    return "\n".join([*heading, *lines, ""])
