"""The steps of Rule 3312. All but `review` and `break` are about the latest review."""

from collections.abc import Awaitable, Callable
from typing import Any

from exchange.orders.terms import Side
from exchange.securities.prices import format_price, parse_price
from gateways.day.symbol_spec import SymbolSpec
from gateways.parsing.user_input import InputError
from psxsim.api import ApiError
from psxsim.scenario.outcomes import Kind, Outcome
from psxsim.scenario.play import Mismatch, Play
from psxsim.scenario.script import Action, Script
from psxsim.scenario.words import Words

MAX_OTHERS = 50
_CONFLICT = 409
_BASIS = "A scenario's step."


def _review(words: Words, script: Script) -> Action:
    label, others = script.label(words), 0
    body: dict[str, object] = {"side": _side(label, script), "basis": _BASIS}
    while words:
        word = words.keyword("a kind of review", ("routed", "own-motion", "with"))
        if word == "with":
            others = words.whole("a number of other symbols")
            words.expect("others")
        else:
            body[word.replace("-", "_")] = True
    if others > MAX_OTHERS:
        raise InputError(f"a review has at most {MAX_OTHERS} other symbols")
    script.one_sided = "a review, which measures by percentage"

    async def call(play: Play) -> list[Outcome]:
        matches = await _matches_of(play, label) + [await _bystander(play) for _ in range(others)]
        review = await play.control.post("/v1/reviews", body | {"matches": matches})
        play.review, play.reviewed = review["id"], label
        return _findings(play, review)

    return _unless_refused(call)


def _reference(words: Words, script: Script) -> Action:
    body = {"price": format_price(words.price()), "reason": _BASIS}
    return _follow_up("reference-price", body, measures=True)


def _factor(words: Words, script: Script) -> Action:
    return _follow_up("factors", {"factor": words.rest() or _BASIS})


def _ask(words: Words, script: Script) -> Action:
    return _follow_up("information-request", {"question": _BASIS})


def _inform(words: Words, script: Script) -> Action:
    return _follow_up("information", {"side": _side(script.label(words), script), "text": _BASIS})


def _ruling(words: Words, script: Script) -> Action:
    return _follow_up("ruling", {"decision": words.keyword("a decision", ("break", "stand"))})


def _appeal(words: Words, script: Script) -> Action:
    return _follow_up("appeal", {"side": _side(script.label(words), script), "basis": _BASIS})


def _committee(words: Words, script: Script) -> Action:
    decision = words.choose("a decision", {"upholds": "uphold", "overturns": "overturn"})
    return _follow_up("appeal-ruling", {"decision": decision})


def _break(words: Words, script: Script) -> Action:
    label = script.label(words)
    reasons = ("supervisor", "consent", "outside-party")
    body = {"reason": words.keyword("a reason", reasons)} if words else {}

    async def call(play: Play) -> list[Outcome]:
        await play.control.post(f"/v1/trades/{(await _matches_of(play, label))[-1]}/break", body)
        return []

    return _unless_refused(call)


def _follow_up(path: str, body: object, measures: bool = False) -> Action:
    async def call(play: Play) -> list[Outcome]:
        if not play.review:
            raise Mismatch("no review has been opened")
        review = await play.control.post(f"/v1/reviews/{play.review}/{path}", body)
        return _findings(play, review) if measures else []

    return _unless_refused(call)


def _unless_refused(call: Callable[[Play], Awaitable[list[Outcome]]]) -> Action:
    async def act(play: Play) -> list[Outcome]:
        try:
            return await call(play) + await play.collect()
        except ApiError as error:
            if error.status != _CONFLICT:
                raise
            return [Outcome("", Kind.REFUSED, why=str(error))]

    return act


def _side(label: str, script: Script) -> str:
    return "buy" if script.tickets[label].side is Side.BUY else "sell"


async def _matches_of(play: Play, label: str) -> list[int]:
    trades = (await play.control.get("/v1/trades", symbol=play.symbol))["trades"]
    number = play.orders[label].number
    matches = [
        each["match"] for each in trades if number in (each["buy_order"], each["sell_order"])
    ]
    if not matches:
        raise Mismatch(f"{label} has not traded on our book")
    return matches


async def _bystander(play: Play) -> int:
    """The match of a trade in a new symbol, between two house orders."""
    order = {"symbol": await play.stage.list_symbol(SymbolSpec("Z")), "shares": 100, "price": "10"}
    await play.control.post("/v1/orders", order | {"side": "sell"})
    life = await play.control.post("/v1/orders", order | {"side": "buy"})
    return int(life["events"][-1]["match"])


def _findings(play: Play, review: dict[str, Any]) -> list[Outcome]:
    findings = []
    for trade in review["trades"]:
        if trade["symbol"] == play.symbol:
            kind = Kind.QUALIFIES if trade["qualifies"] else Kind.UNQUALIFIED
            kind, price = kind if trade["timely"] else Kind.LATE, parse_price(trade["price"])
            reference, percent = trade["reference_price"], trade["guideline_percent"]
            why = f"The guideline is {percent}% from {reference}." if reference else ""
            findings.append(Outcome(play.reviewed, kind, trade["shares"], price, why=why))
    return findings


STEPS: dict[str, Callable[[Words, Script], Action]] = {
    "review": _review,
    "reference": _reference,
    "factor": _factor,
    "ask": _ask,
    "inform": _inform,
    "ruling": _ruling,
    "appeal": _appeal,
    "committee": _committee,
    "break": _break,
}
