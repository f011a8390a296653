"""The steps that only look: at the book, the NBBO, the trading status and the day's figures."""

from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple, Self

from exchange.messages.commands import Status
from exchange.securities.prices import format_price, parse_price
from gateways.parsing.user_input import InputError
from psxsim.scenario.language.expectations import read_shown
from psxsim.scenario.language.script import Action, Script, Steps
from psxsim.scenario.language.sides import QuotedSide, read_sides
from psxsim.scenario.language.words import Words
from psxsim.scenario.playing.outcomes import Mismatch, Outcome, describe_shown
from psxsim.scenario.playing.player import ScriptPlayer


class _BookRow(NamedTuple):
    """One order on the book. In an expectation, None means any."""

    label: str
    shares: int | None
    price: int | None
    shown: int | None
    showing: int | range | None

    @classmethod
    def read(cls, words: Words, script: Script) -> Self:
        label = script.label(words)
        shares = words.shares() if words.at_number() else None
        price = words.price() if words.skip("at") else None
        shown = read_shown(words)
        showing = words.shares() if words.skip("showing") else None
        if showing is not None and words.peek() == "to" and words.peek(1)[:1].isdigit():
            words.take("to")
            return cls(label, shares, price, shown, range(showing, words.shares() + 1))
        return cls(label, shares, price, shown, showing)

    @classmethod
    def of(cls, row: dict[str, Any]) -> Self:
        prices = (parse_price(row["price"] or "0"), parse_price(row["displayed_price"] or "0"))
        return cls(row["label"], row["shares"], *prices, row["displayed_shares"])

    def __str__(self) -> str:
        words = [self.label]
        words += [f"{self.shares:,}"] if self.shares is not None else []
        words += [f"at {format_price(self.price)}"] if self.price else []
        words += [describe_shown(self.shown)] if self.shown is not None else []
        if isinstance(self.showing, range):
            words.append(f"showing {self.showing.start:,} to {self.showing.stop - 1:,}")
        elif self.showing not in (None, self.shares):
            words.append(f"showing {self.showing:,}")
        return " ".join(words)


def _book(side: str, words: Words, script: Script) -> Action:
    expected = []
    if not words:
        raise InputError("list the orders, best first, or write 'none'")
    if not words.skip("none"):
        while words:
            expected.append(_BookRow.read(words, script))

    async def act(player: ScriptPlayer) -> list[Outcome]:
        rows = [_BookRow.of(row) for row in (await player.book())[side]]
        if len(rows) != len(expected) or not all(map(_fits, expected, rows)):
            raise _mismatch(*(", ".join(map(str, each)) or "none" for each in (expected, rows)))
        return []

    return act


def _nbbo(words: Words, script: Script) -> Action:
    expected = read_sides(words, "x")

    async def act(player: ScriptPlayer) -> list[Outcome]:
        best = (await player.control.get(f"/v1/market/{player.symbol}"))["nbbo"]
        sides = [
            QuotedSide(parse_price(best[side] or "0"), best[f"{side}_size"])
            for side in ("bid", "ask")
        ]
        if not all(map(_fits, expected, sides)):
            raise _mismatch(*(" x ".join(map(_describe, each)) for each in (expected, sides)))
        return []

    return act


def _bands_are(words: Words, script: Script) -> Action:
    expected = " to ".join(format_price(band.price) for band in read_sides(words, "to"))

    async def act(player: ScriptPlayer) -> list[Outcome]:
        bands = (await player.control.get(f"/v1/market/{player.symbol}"))["bands"]
        found = f"{bands['lower']} to {bands['upper']}" if bands and bands["upper"] else "none"
        if found != expected:
            raise _mismatch(expected, found)
        return []

    return act


def _fees(words: Words, script: Script) -> Action:
    label, expected = script.label(words), words.fee()

    async def act(player: ScriptPlayer) -> list[Outcome]:
        found = (await player.control.get(f"/v1/orders/{player.orders[label].number}"))["fees"]
        if Decimal(found) != expected:
            raise _mismatch(f"{expected:f}", found)
        return []

    return act


def _added(words: Words, script: Script) -> Action:
    """The size with which ITCH first showed the order."""
    label, expected = script.label(words), words.shares()

    async def act(player: ScriptPlayer) -> list[Outcome]:
        found = await player.first_shown_shares(label)
        if found != expected:
            raise _mismatch(f"{expected:,}", f"{found:,}")
        return []

    return act


def _status(words: Words, script: Script) -> Action:
    expected = words.keyword("a status", [status.value for status in Status])
    return _market("status", expected)


def _last_sale(words: Words, script: Script) -> Action:
    return _market("last_sale", "none" if words.skip("none") else format_price(words.price()))


def _volume(words: Words, script: Script) -> Action:
    return _market("volume", str(words.shares()))


def _market(key: str, expected: str) -> Action:
    async def act(player: ScriptPlayer) -> list[Outcome]:
        value = (await player.control.get(f"/v1/market/{player.symbol}"))[key]
        found = "none" if value is None else str(value)
        if found != expected:
            raise _mismatch(expected, found)
        return []

    return act


def _fits(expected: tuple[object, ...], found: tuple[object, ...]) -> bool:
    return all(
        got in wanted if isinstance(wanted, range) else wanted in (None, got)
        for wanted, got in zip(expected, found, strict=True)
    )


def _describe(side: QuotedSide) -> str:
    size = f"{side.shares:,} at " if side.shares else ""
    return size + format_price(side.price) if side.price else "none"


def _mismatch(expected: str, found: str) -> Mismatch:
    return Mismatch(f"expected  {expected}", f"     got  {found}")


STEPS: Steps = {
    "bids": partial(_book, "bids"),
    "offers": partial(_book, "asks"),
    "asks": partial(_book, "asks"),
    "parked": partial(_book, "parked"),
    "nbbo": _nbbo,
    "bands-are": _bands_are,
    "fees": _fees,
    "added": _added,
    "status": _status,
    "last-sale": _last_sale,
    "volume": _volume,
}
