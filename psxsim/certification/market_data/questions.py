"""What a handler is asked, and how its answers are read: docs/reference/feed-certification.md."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from exchange.securities.prices import DOLLAR, format_price
from psxsim.certification.endings import Unresponsive
from psxsim.certification.operators.numbers import to_decimal
from psxsim.certification.operators.operator import Answer, Instruction

# An answer in the words of a report. Two that mean the same are equal.
Facts = dict[str, str]

CLAUSE = "The driver protocol of a feed handler: docs/reference/feed-certification.md."
_FEATURE_OF_KEY = {
    "last_sale": "last-sale",
    "volume": "last-sale",
    "mpid": "attribution",
    "ahead": "queue-position",
}
_NONE = "none"


class MalformedAnswer(Unresponsive):
    """A key is missing, or has the wrong form. That is all there is to say of the cause."""


class Question(NamedTuple):
    """About one order, or with no `reference`, about the symbol as a whole."""

    symbol: str
    reference: int = 0

    def instruction(self) -> Instruction:
        if not self.reference:
            return {"type": "symbol", "symbol": self.symbol}
        # As text, since many JSON readers hold a number in a double.
        return {"type": "order", "symbol": self.symbol, "reference": str(self.reference)}

    def __str__(self) -> str:
        return f"order {self.reference} in {self.symbol}" if self.reference else self.symbol


class ShownOrder(NamedTuple):
    """Displayed shares under one reference."""

    symbol: str
    side: str
    shares: int
    price: int
    mpid: str


class Tape(NamedTuple):
    """A symbol's printed trades that still stand."""

    last_sale: int
    volume: int


def order_facts(order: ShownOrder | None, shares_ahead: int | None = None) -> Facts:
    if order is None:
        return {"shares": "0"}
    facts = {"shares": str(order.shares), "side": order.side, "price": format_price(order.price)}
    facts["mpid"] = order.mpid or _NONE
    return facts if shares_ahead is None else facts | {"ahead": str(shares_ahead)}


def symbol_facts(orders: list[ShownOrder], state: str, is_halted_here: bool, tape: Tape) -> Facts:
    depth: dict[str, dict[int, int]] = {"B": {}, "S": {}}
    for order in orders:
        depth[order.side][order.price] = depth[order.side].get(order.price, 0) + order.shares
    return {
        "bids": _levels_in_words(sorted(depth["B"].items(), reverse=True)),
        "asks": _levels_in_words(sorted(depth["S"].items())),
        "orders": str(len(orders)),
        "state": state,
        "operational_halt": _flag(is_halted_here),
        "last_sale": format_price(tape.last_sale) if tape.last_sale else _NONE,
        "volume": str(tape.volume),
    }


def supported(facts: Facts, features: Iterable[str]) -> Facts:
    askable = {None, *features}
    return {key: fact for key, fact in facts.items() if _FEATURE_OF_KEY.get(key) in askable}


def read(answer: Answer, question: Question, keys: Iterable[str]) -> Facts:
    """Raises MalformedAnswer."""
    facts: Facts = {}
    for key in keys:
        reader, form = _READERS[key]
        try:
            facts[key] = reader(answer[key])
        except (KeyError, TypeError, ValueError):
            raise MalformedAnswer(
                f"The adapter's answer about {question} has no proper {key!r}.",
                f'"{key}": {form}',
                repr(answer[key])[:200] if key in answer else "no such key",
                "Give the key, or leave its feature out of the profile."
                if key in _FEATURE_OF_KEY
                else "Give the key in that form.",
                CLAUSE,
            ) from None
        if (key, facts[key]) == ("shares", "0"):  # There is no more to say of such an order.
            break
    return facts


def in_words(facts: Mapping[str, str]) -> str:
    return "; ".join(f"{key} {fact}" for key, fact in facts.items())


def _number(value: object) -> Decimal:
    if (number := to_decimal(value)) is None:
        raise ValueError(value)
    return number


def _whole(value: object) -> int:
    if (number := _number(value)) != int(number):
        raise ValueError(value)
    return int(number)


def _units(dollars: object) -> int:
    """Rounded, since an adapter may have passed the price through a double."""
    return round(_number(dollars) * DOLLAR)


def _price(value: object) -> str:
    return format_price(units) if value is not None and (units := _units(value)) else _NONE


def _text(value: object) -> str:
    if not isinstance(value, str | None):
        raise TypeError(value)
    return (value or "").strip()[:20] or _NONE


def _flag(value: object) -> str:
    if not isinstance(value, bool):
        raise TypeError(value)
    return str(value).lower()


def _levels(value: object) -> str:
    if not isinstance(value, list) or not all(isinstance(level, list) for level in value):
        raise TypeError(value)
    return _levels_in_words([(_units(price), _whole(shares)) for price, shares in value])


def _levels_in_words(levels: list[tuple[int, int]]) -> str:
    return ", ".join(f"{shares} at {format_price(price)}" for price, shares in levels) or _NONE


_READERS: dict[str, tuple[Callable[[object], str], str]] = {
    **dict.fromkeys(("bids", "asks"), (_levels, "a list of [price, shares]")),
    **dict.fromkeys(
        ("orders", "volume", "shares", "ahead"), (lambda n: str(_whole(n)), "a whole number")
    ),
    **dict.fromkeys(("last_sale", "price"), (_price, "dollars")),
    **dict.fromkeys(("state", "side", "mpid"), (_text, "a string")),
    "operational_halt": (_flag, "true or false"),
}
