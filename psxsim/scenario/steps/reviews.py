"""The steps of Rule 3312. All but `review` and `break` are about the latest review."""

from typing import Any

from exchange.orders.terms import Side
from exchange.securities.prices import format_price, parse_price
from gateways.day.symbol_spec import SymbolSpec
from gateways.parsing.user_input import InputError
from psxsim.scenario.language.script import Action, Script, Steps, unless_refused
from psxsim.scenario.language.words import Words
from psxsim.scenario.playing.outcomes import Kind, Mismatch, Outcome
from psxsim.scenario.playing.player import ScriptPlayer

MAX_OTHERS = 50
_BASIS = "A scenario's step."


def _review(words: Words, script: Script) -> Action:
    label, others = script.label(words), 0
    body: dict[str, object] = {"side": _side(label, script), "basis": _BASIS}
    while words:
        word = words.keyword(
            "a kind of review", ("routed", "own-motion", "erroneous-reference", "with")
        )
        if word == "with":
            others = words.whole("a number of other symbols")
            words.expect("others")
        else:
            body[word.replace("-", "_")] = True
    if others > MAX_OTHERS:
        raise InputError(f"a review has at most {MAX_OTHERS} other symbols")
    script.one_sided = "a review, which measures by percentage"

    async def call(player: ScriptPlayer) -> list[Outcome]:
        matches = await _matches_of(player, label)
        matches += [await _trade_in_new_symbol(player) for _ in range(others)]
        review = await player.control.post("/v1/reviews", body | {"matches": matches})
        player.review, player.reviewed = review["id"], label
        return _findings(player, review) + await player.collect()

    return unless_refused(call)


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

    async def call(player: ScriptPlayer) -> list[Outcome]:
        match = (await _matches_of(player, label))[-1]
        return await player.break_trade(match, body)

    return unless_refused(call)


def _follow_up(path: str, body: object, measures: bool = False) -> Action:
    async def call(player: ScriptPlayer) -> list[Outcome]:
        if not player.review:
            raise Mismatch("no review has been opened")
        review = await player.control.post(f"/v1/reviews/{player.review}/{path}", body)
        return (_findings(player, review) if measures else []) + await player.collect()

    return unless_refused(call)


def _side(label: str, script: Script) -> str:
    return "buy" if script.orders[label].side is Side.BUY else "sell"


async def _matches_of(player: ScriptPlayer, label: str) -> list[int]:
    trades = (await player.control.get("/v1/trades", symbol=player.symbol))["trades"]
    number = player.orders[label].number
    matches = [
        each["match"] for each in trades if number in (each["buy_order"], each["sell_order"])
    ]
    if not matches:
        raise Mismatch(f"{label} has not traded on our book")
    return matches


async def _trade_in_new_symbol(player: ScriptPlayer) -> int:
    """The match of a trade in a new symbol, between two house orders."""
    symbol = await player.venue.list_symbol(SymbolSpec("Z"))
    order = {"symbol": symbol, "shares": 100, "price": "10"}
    await player.control.post("/v1/orders", order | {"side": "sell"})
    life = await player.control.post("/v1/orders", order | {"side": "buy"})
    return int(life["events"][-1]["match"])


def _findings(player: ScriptPlayer, review: dict[str, Any]) -> list[Outcome]:
    findings = []
    for trade in review["trades"]:
        if trade["symbol"] == player.symbol:
            kind = Kind.QUALIFIES if trade["qualifies"] else Kind.UNQUALIFIED
            kind, price = kind if trade["timely"] else Kind.LATE, parse_price(trade["price"])
            reference, percent = trade["reference_price"], trade["guideline_percent"]
            why = f"The guideline is {percent}% from {reference}." if reference else ""
            findings.append(Outcome(player.reviewed, kind, trade["shares"], price, why=why))
    return findings


STEPS: Steps = {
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
