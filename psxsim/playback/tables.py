"""Quotes and trades in CSV, or any table like it."""

import csv
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice

from gateways.feed.objects import Quote, Trade
from gateways.house.playback_steps import Step
from gateways.parsing.user_input import InputError, quote
from psxsim.playback import times
from psxsim.playback.columns import Header, read_header
from psxsim.playback.numbers import NumberReader, round_price
from psxsim.playback.recording import ReadOptions, Recording, Row

_MAX_LINES_ABOVE_HEADER = 50
_EMPTY = frozenset(["", "-", ".", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"])
_QUOTES = ("q", "quote", "quotes", "bbo", "nbbo")
_TRADES = ("t", "trade", "trades")
_BOOK_ACTIONS = ("a", "c", "m", "r", "f", "n")  # Their price is an order's, and no trade's.
_ZONE = re.compile(r"(Z|UTC|GMT|[+-]\d\d:?\d\d)$", re.IGNORECASE)
_TAQ_LOT = 100
_MISPLACED_QUOTE = "a quotation mark is out of place: close each one, and double any inside a cell"
_STANDING = ("", "0", "1")  # TAQ's correction indicator: regular, or with its corrected values.


def read_table(
    recording: Recording, lines: Iterator[tuple[int, str]], options: ReadOptions
) -> Iterator[Row]:
    """Raises InputError if nothing can be made of the file."""
    first, header = _find_header(recording, lines)
    table = _TableReader(recording, header, options, first)
    rows = csv.reader(
        (line for _, line in lines), delimiter=header.separator, skipinitialspace=True, strict=True
    )
    while True:
        number = first + rows.line_num + 1
        try:
            row = table.row(number, [cell.strip() for cell in next(rows)])
        except StopIteration:
            return
        except InputError:
            raise
        except csv.Error:
            row = Row(recording, number, fault=_MISPLACED_QUOTE)
        except ValueError as error:
            row = Row(recording, number, fault=str(error))
        if row is not None:
            yield row


def _find_header(recording: Recording, lines: Iterator[tuple[int, str]]) -> tuple[int, Header]:
    above: list[int] = []
    for number, line in islice(lines, _MAX_LINES_ABOVE_HEADER):
        if header := read_header(line):
            for title in above:
                recording.note(title, "above the header, and not played")
            return number, header
        if line.strip(" ,;|\t\n") and not line.lower().startswith("sep="):
            above.append(number)
    raise InputError(
        f"{recording.place(above[0] if above else 1)}: found no feed object, and no header such as"
        ' "time,symbol,bid,bid_size,ask,ask_size" or "time,symbol,price,size"'
    )


class _TableReader:
    """Turns the cells of each of a table's rows into a quote, a trade or both."""

    def __init__(
        self, recording: Recording, header: Header, options: ReadOptions, number: int
    ) -> None:
        self._recording, self._header, self._options = recording, header, options
        self._numbers = NumberReader(header.separator)
        self._day = times.DayFilter(options.day)
        self._unit = options.quote_unit or (_TAQ_LOT if header.is_taq else 1)
        self._width = max(i for i, title in enumerate(header.titles) if title) + 1
        try:
            header.check()
            if "symbol" not in header.columns and len(options.symbols) != 1:
                raise ValueError('no column is named "symbol": say which it is with one --symbol')
        except ValueError as error:
            raise InputError(f"{recording.place(number)}: {error}") from None
        if header.is_taq and options.quote_unit is None:
            recording.note(number, "TAQ's quote sizes are read as lots of 100: see --quote-unit")
        if unused := header.unused():
            recording.note(number, f"not read: {', '.join(map(quote, unused[:30]))}")

    def row(self, number: int, cells: list[str]) -> Row | None:
        """Raises ValueError."""
        if not any(cells):
            return None
        is_comment = cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))
        if is_comment or (cells[0] == "END" and not any(cells[3:])):  # As Daily TAQ ends.
            self._recording.note(number, "a comment or trailer, and not played")
            return None
        if cells == self._header.titles:  # Files that were joined.
            return None
        if len(cells) < self._width or any(cells[len(self._header.titles) :]):
            raise ValueError(f"the row has {len(cells)} fields, but the header has {self._width}")
        written = {name: cells[index] for name, index in self._header.columns.items()}
        values = {name: text for name, text in written.items() if text.lower() not in _EMPTY}

        symbol = written.get("symbol", min(self._options.symbols, default="")).upper()
        if not symbol:
            raise ValueError("the symbol is missing")
        symbol += f".{values['suffix'].upper()}" if "suffix" in values else ""
        symbol = ".".join(symbol.split())  # TAQ writes BRK B.
        if self._options.symbols and symbol not in self._options.symbols:
            return None
        moment = self._moment(written)
        steps = self._steps(number, symbol, values)
        if moment is not None and not self._day.admits(moment):
            return None
        return Row(self._recording, number, (moment and moment.time_ns) or None, steps)

    def _moment(self, written: dict[str, str]) -> times.Moment | None:
        day = written.get("date", "")
        if "time" in written:
            text = written["time"]
            is_bare = self._header.is_utc and ":" in text and not _ZONE.search(text)
            return times.parse_moment(text + "Z" * is_bare, day)
        if "seconds" in written:
            return times.parse_seconds(written["seconds"], day)
        if "date" not in written:
            return None
        try:
            return times.Moment(times.parse_days(day), 0)
        except ValueError:
            return times.parse_moment(day)  # It may hold the time too.

    def _steps(self, number: int, symbol: str, values: dict[str, str]) -> list[Step]:
        columns, kind = self._header.columns, values.get("type", "").lower()
        has_quote = "bid" in values or "ask" in values
        if kind in _QUOTES or kind in _BOOK_ACTIONS:
            is_quote, is_trade = True, False
        elif kind and kind not in _TRADES:
            raise ValueError(f"type {quote(values['type'])} is neither quote nor trade")
        else:
            is_trade = bool(kind) or "price" in values or "bid" not in columns
            is_quote = has_quote or not is_trade
        if is_quote and "bid" not in columns:
            raise ValueError("a quote needs columns for the bid and the ask")
        steps: list[Step] = self._trade(number, symbol, values) if is_trade else []
        if is_quote:
            prices = [self._price(values, side) for side in ("bid", "ask")]
            sizes = [self._size(values, f"{side}_size") for side in ("bid", "ask")]
            venue = values.get("venue", self._options.venue).upper().replace(" ", "_")
            steps.append(Quote(symbol, venue, prices[0], sizes[0], prices[1], sizes[1]))
        return steps

    def _trade(self, number: int, symbol: str, values: dict[str, str]) -> list[Step]:
        price = self._price(values, "price")
        if price is None or ("shares" in self._header.columns and "shares" not in values):
            raise ValueError(f"the trade's {'price' if price is None else 'size'} is missing")
        shares = self._numbers.shares(values.get("shares", "100"), "size")
        if values.get("correction", "").lstrip("0") not in _STANDING:
            self._recording.note(number, "a cancelled trade or a correction, and not played")
            return []
        if price != round_price(price):
            self._recording.note(number, "a trade's price is rounded to $0.0001")
        return [Trade(symbol, round_price(price), shares)]

    def _price(self, values: dict[str, str], name: str) -> Decimal | None:
        return self._numbers.price(values[name], name) if name in values else None

    def _size(self, values: dict[str, str], name: str) -> int | None:
        if name not in values:
            return None
        shares = self._numbers.shares(values[name], name) * self._unit
        if shares > 1_000_000_000:
            raise ValueError(f"{name}: {shares:,} is more than 1,000,000,000 shares")
        return shares
