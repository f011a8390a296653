"""The words of one clause, read from left to right, as written or in a mirror."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, time
from decimal import Decimal
from typing import TypeVar

from exchange.securities.prices import format_price, parse_price
from gateways.parsing.user_input import InputError, quote, suggest

_T = TypeVar("_T")

MAX_NUMBER = 4_294_967_295  # What four bytes on the wire hold.
_MAX_SECONDS = 24 * 3600
_SEPARATOR = re.compile(r"(?<![0-9]),|,(?![0-9])|[\s\"'$]+")
_TIMES_SIGN = re.compile(r"(?<=[0-9])[xX](?=[0-9$])|\u00d7")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_WHOLE = re.compile(r"([0-9]{1,10})(\.0{1,2})?")
_FEE = re.compile(r"[+-]?[0-9]{1,12}(\.[0-9]{1,8})?")
_TIME = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")
_UNITS = {"seconds": 1, "second": 1, "minutes": 60, "minute": 60, "hours": 3600, "hour": 3600}
_OPPOSITES = {"buy": "sell", "sell": "buy", "bids": "offers", "offers": "bids", "asks": "bids"}


class PriceMapping:
    """Turns each written price into the one that is played, and notes the written ones.

    With an `axis`, which makes a mirror, that is `axis - price`. Otherwise it is `price + shift`.
    """

    def __init__(self, axis: int = 0, shift: int = 0) -> None:
        self.axis = axis
        self.shift = shift
        self.prices: list[int] = []


class Words:
    """Reads one clause. In a mirror it rewrites what it reads, so `text` is what was played."""

    def __init__(self, clause: str, mapping: PriceMapping) -> None:
        spaced = _TIMES_SIGN.sub(" x ", clause).replace("@", " at ").replace("=", " = ")
        self._words = [word for word in _SEPARATOR.split(spaced) if word]
        self._mapping = mapping
        self.position = 0

    def __bool__(self) -> bool:
        return self.position < len(self._words)

    @property
    def text(self) -> str:
        return " ".join(self._words)

    @property
    def is_mirrored(self) -> bool:
        return bool(self._mapping.axis)

    def peek(self, ahead: int = 0) -> str:
        index = self.position + ahead
        return "".join(self._words[index : index + 1]).lower().replace("_", "-")

    def take(self, what: str) -> str:
        if not self:
            raise InputError(f"{what} is missing at the end")
        self.position += 1
        return self._words[self.position - 1]

    def skip(self, *keywords: str) -> bool:
        found = self.peek() in keywords
        self.position += found
        return found

    def keyword(self, what: str, choices: Iterable[str]) -> str:
        word, known = self.peek(), list(choices)
        written = self.take(f"{what} ({', '.join(known)})")
        if word not in known:
            raise InputError(f"{quote(written)} is not {what}: {suggest(word, known)}")
        if self.is_mirrored and word in _OPPOSITES:
            word = self._words[self.position - 1] = _OPPOSITES[word]
        return word

    def choose(self, what: str, table: Mapping[str, _T]) -> _T:
        return table[self.keyword(what, table)]

    def expect(self, keyword: str) -> None:
        written = self.take(repr(keyword))
        if written.lower() != keyword:
            raise InputError(f"expected {keyword!r}, not {quote(written)}")

    def end(self) -> None:
        if self:
            raise InputError(f"unexpected {quote(self._words[self.position])}")

    def rest(self) -> str:
        start, self.position = self.position, len(self._words)
        return " ".join(self._words[start:])

    def at_number(self) -> bool:
        return self.peek()[:1].isdigit() or self.peek()[:1] == "."

    def whole(self, what: str) -> int:
        written = self.take(what)
        found = _WHOLE.fullmatch(_ungrouped(written))
        if found is None or int(found[1]) > MAX_NUMBER:
            raise InputError(f"{quote(written)} is not {what}: write a whole number, such as 1,200")
        return int(found[1])

    def shares(self) -> int:
        shares = self.whole("a number of shares")
        self.skip("shares", "share")
        return shares

    def price(self) -> int:
        price = self._signed_price()
        if price < 0:
            raise InputError("a price cannot be negative")
        self._mapping.prices.append(price)
        if self.is_mirrored:
            return self._rewrite(self._mapping.axis - price)
        return self._rewrite(max(price + self._mapping.shift, 0)) if self._mapping.shift else price

    def dollars(self) -> Decimal:
        return Decimal(format_price(self.price()))

    def offset(self) -> Decimal:
        offset = self._signed_price()
        return Decimal(format_price(self._rewrite(-offset) if self.is_mirrored else offset))

    def seconds(self) -> int:
        seconds = self.whole("a length of time") * self.choose("a unit of time", _UNITS)
        if seconds > _MAX_SECONDS:
            raise InputError("a length of time is at most 24 hours")
        return seconds

    def milliseconds(self) -> int:
        if self.peek(1) not in ("milliseconds", "millisecond"):
            return 1_000 * self.seconds()
        milliseconds = self.whole("a length of time")
        self.take("a unit of time")
        return milliseconds

    def fee(self) -> Decimal:
        written = self.take("an amount")
        if not _FEE.fullmatch(_ungrouped(written)):
            raise InputError(f"{quote(written)} is not an amount of dollars, such as 0.90 or -0.6")
        return Decimal(_ungrouped(written))

    def day(self) -> date:
        written = self.take("a date")
        try:
            day = date.fromisoformat(written)
        except ValueError:
            raise InputError(f"{quote(written)} is not a date, such as 2026-11-27") from None
        if not 1980 <= day.year < 2100:
            raise InputError("a date must be in the years 1980 to 2099")
        return day

    def time_of_day(self) -> time:
        written = self.take("a time")
        found = _TIME.fullmatch(written)
        if found is None:
            raise InputError(f"{quote(written)} is not a time of day, such as 9:30 or 15:59:30")
        return time(int(found[1]), int(found[2]), int(found[3] or 0))

    def reword(self, word: str) -> None:
        """Put this in place of the word that was last read."""
        self._words[self.position - 1] = word

    def move_prices(self, distance: int) -> None:
        """Those of this clause from here on, and of all later ones."""
        if self.is_mirrored:
            self._mapping.axis += distance
        else:
            self._mapping.shift += distance

    def swap(self, start: int, middle: int) -> None:
        """Exchange what was read since `start` about the word at `middle`."""
        words, end = self._words, self.position
        words[start:end] = [*words[middle + 1 : end], words[middle], *words[start:middle]]

    def _signed_price(self) -> int:
        written = self.take("a price")
        try:
            price = parse_price(_ungrouped(written))
        except ValueError as error:
            raise InputError(str(error)) from None
        if abs(price) > MAX_NUMBER:
            raise InputError(f"a price is at most {format_price(MAX_NUMBER)}")
        return price

    def _rewrite(self, price: int) -> int:
        self._words[self.position - 1] = format_price(price)
        return price


def _ungrouped(number: str) -> str:
    return number.replace(",", "") if _GROUPED.fullmatch(number) else number
