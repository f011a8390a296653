"""One day's trades with their parties: today's from memory, an earlier day's from its files.

At a roll, the tape and the index of order histories are left in a file beside the journal. So a
busy day costs the next one neither memory nor journal until one of its trades is asked for.
"""

from array import array
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Final

import msgspec

from exchange.day.calendar import NEVER_NS
from exchange.day.tape import Tape, Trade
from exchange.history.explain import details_of
from exchange.history.order_history import OrderHistory
from exchange.journal.batch import Record
from exchange.journal.file import Journal, JournalError
from exchange.messages.commands import Clock
from exchange.orders.terms import Side, TimeInForce
from exchange.securities.listing import is_symbol
from exchange.securities.prices import UNLIMITED
from exchange.sequencer import Sequencer
from exchange.trade_reviews.state import (
    BandsAtTrade,
    DayFacts,
    EarlierDay,
    Execution,
    Party,
    Period,
)
from exchange.view import VenueView

SUFFIX: Final = ".tape"
_MAX_LEVERAGE: Final = 10


class DayTrades:
    """Looks up one day's trades. Keep it for one question only: it caches what it reads.

    `path` is an earlier day's tape. To check all of it at once would hold up the venue, so each
    trade is checked as it is read, and one that makes no sense raises JournalError.
    """

    def __init__(
        self,
        facts: DayFacts,
        tape: Tape,
        history: OrderHistory,
        next_open_ns: int,
        path: Path | None = None,
    ) -> None:
        self._path = path
        self.facts = facts
        self.tape = tape
        self.matches = tape.matches()  # Today's tape grows, but `facts` fits only these.
        self._history = history
        self._next_open_ns = next_open_ns
        self._parties: dict[int, dict[int, Party]] = {}  # By order, then by match.
        self._terms: dict[int, tuple[int, int]] = {}  # By match: the journal's shares and price.
        self._bands: dict[int, tuple[int, ...]] = {}  # By match: the lower, and the upper.

    def locates(self, symbols: set[str]) -> dict[int, str]:
        listed = enumerate(self.facts.symbols, 1)
        return {locate: listing[0] for locate, listing in listed if listing[0] in symbols}

    def between(self, period: Period) -> range:
        matches = self.tape.between(period.start_ns, period.end_ns)
        return range(matches.start, min(matches.stop, self.matches.stop))

    def trade(self, match: int) -> Trade:
        trade = self.tape.get(match)
        if self._path is not None and not (trade.match == match and self._is_possible(trade)):
            raise self._unusable(f"match {match} has impossible terms")
        return trade

    def last_sales(self, locates: set[int], at_ns: int) -> dict[int, int]:
        try:
            prices = self.tape.last_sales(locates, at_ns)
        except TypeError:
            raise self._unusable("the match numbers are not consecutive") from None
        if self._path is not None and not all(0 <= each < UNLIMITED for each in prices.values()):
            raise self._unusable("a last sale has an impossible price")
        return prices

    def read_parties(self, match: int) -> Iterator[None]:
        """The slow part of `execution`, a step at a time."""
        trade = self.trade(match)
        for order in (trade.buy_order, trade.sell_order):
            if order not in self._parties:
                steps = self._read_order(order)
                while self._take_step(steps, order):
                    yield None
            if match not in self._parties[order]:
                raise self._unusable(f"the journal gives order {order} no part in match {match}")
        if self._path is not None and self._terms[match] != (trade.shares, trade.price):
            raise self._unusable(f"the journal gives match {match} other shares or another price")

    def execution(self, match: int) -> Execution:
        for _ in self.read_parties(match):
            pass
        trade, hours = self.tape.get(match), self.facts.regular_hours
        symbol, leverage = self.facts.symbols[trade.locate - 1]
        return Execution(
            match,
            trade.time_ns,
            symbol,
            trade.shares,
            trade.price,
            trade.reference_price,
            hours.start_ns <= trade.time_ns < hours.end_ns,
            leverage,
            self._parties[trade.buy_order][match],
            self._parties[trade.sell_order][match],
            match in self.tape.broken,
            self._next_open_ns,
            self._bands_at(trade),
        )

    def store(self, journal: Path) -> None:
        """In the journal's own container, which is versioned and checksummed."""
        path = journal.with_suffix(SUFFIX)
        path.unlink(missing_ok=True)  # A crash may have cut the last roll short.
        file = Journal(path)
        try:
            file.append(msgspec.msgpack.encode(self.facts))
            file.append(self.tape.save())
            file.append(self._history.index.tobytes())
        finally:
            file.close()

    def _bands_at(self, trade: Trade) -> BandsAtTrade | None:
        """A tape of format 1 gives no tier or prior close, so those are the usual ones."""
        if not any(self._bands[trade.match]):
            return None
        lower, upper = self._bands[trade.match]
        facts = self.facts.luld_facts
        tier, close = facts[trade.locate - 1] if trade.locate <= len(facts) else (2, 0)
        return BandsAtTrade(lower, upper, tier, close)

    def _is_possible(self, trade: Trade) -> bool:
        return (
            0 <= trade.time_ns < NEVER_NS
            and 1 <= trade.locate <= len(self.facts.symbols)
            and is_symbol(self.facts.symbols[trade.locate - 1][0])
            and _is_leverage(Decimal(self.facts.symbols[trade.locate - 1][1]))
            and 0 < trade.shares < 2**32
            and 0 < trade.price < 2**32
            and 0 <= trade.reference_price < UNLIMITED
        )

    def _take_step(self, steps: Iterator[None], order: int) -> bool:
        """False at their end. No replay has checked an earlier day's journal."""
        try:
            for _ in steps:
                return True
        except JournalError:
            raise
        except Exception as error:
            if self._path is None:
                raise
            cause = f"order {order} cannot be read from the journal ({type(error).__name__})"
            raise self._unusable(cause) from error
        return False

    def _unusable(self, cause: str) -> JournalError:
        return JournalError(f"{self._path or 'the tape'}: {cause}")

    def _read_order(self, order: int) -> Iterator[None]:
        life: list[Record] = []
        for record in self._history.newest_first(order):
            life.append(record)
            yield None
        terms = details_of(life[-1])
        parties: dict[int, Party] = {}
        shares = notional = 0
        while life:
            yield None
            record = life.pop()
            details = details_of(record)
            if "order_type" in details:
                terms = details
            elif record.type in ("executed", "routed", "broken"):
                change = -record.shares if record.type == "broken" else record.shares
                shares += change
                notional += change * record.price
            if record.type == "executed":
                names = (terms["port"], terms["firm"], terms["client_id"])
                party = parties[details["match"]] = Party(
                    order, *names, Side(terms["side"]), 0, 0, 0
                )
                party.fee = record.fee
                self._terms[details["match"]] = (record.shares, record.price)
                self._bands[details["match"]] = (record.market[0], record.market[1])
        for match, party in parties.items():
            party.order_shares = terms["shares"]
            party.limit = terms["limit"] or 0
            party.time_in_force = TimeInForce(terms["time_in_force"])
            party.executed_shares, party.notional = shares, notional
            if self._path is not None:
                parties[match] = _checked(party)
        self._parties[order] = parties


def _checked(party: Party) -> Party:
    """The next day's journal will hold it, and a report of a break will put it on the wire."""
    party = msgspec.msgpack.decode(msgspec.msgpack.encode(party), type=Party)
    numbers = (party.order_shares, party.executed_shares, party.notional, party.limit)
    if min(numbers) < 0 or "\x01" in party.mpid + party.client_id:
        raise ValueError("no order has such terms")
    return party


def _is_leverage(value: Decimal) -> bool:
    return value.is_finite() and 0 < value.copy_abs() <= _MAX_LEVERAGE


def regular_hours(venue: VenueView) -> Period:
    if venue.clock is Clock.OPEN:
        return Period(0, NEVER_NS)
    rules = venue.rulebook
    return Period(venue.time_of(rules.market_open), venue.time_of(rules.market_close))


def of_today(sequencer: Sequencer, next_open_ns: int = 0) -> DayTrades:
    venue, history = sequencer.venue, sequencer.history
    symbols = [(listing.symbol, listing.leverage) for listing in venue.listings()]
    luld_facts = [(listing.luld_tier, listing.prior_close) for listing in venue.listings()]
    facts = DayFacts(symbols, regular_hours(venue), history.first_reference, luld_facts)
    return DayTrades(facts, venue.tape, history, next_open_ns)


def of_earlier_day(day: EarlierDay, journal: Journal) -> DayTrades:
    """Raises OSError or JournalError if its file is gone or damaged."""
    file = Journal(journal.path.with_suffix(SUFFIX), writable=False)
    try:
        parts = list(file.records())
    finally:
        file.close()
    if len(parts) < 3:
        raise JournalError(f"{file.path}: the file is cut short")
    tape, history = Tape(), OrderHistory(journal)
    try:
        facts = msgspec.msgpack.decode(parts[0], type=DayFacts)
        tape.load(parts[1])
        history.first_reference, history.index = facts.first_reference, array("q", parts[2])
    except (ValueError, RecursionError, msgspec.DecodeError) as error:
        raise JournalError(f"{file.path}: it is not a tape: {str(error)[:200]}") from None
    if tape.matches() != range(day.first_match, day.last_match + 1):
        matches = f"{day.first_match} to {day.last_match}"
        raise JournalError(f"{file.path}: it does not hold that day's matches, {matches}")
    journal.end = journal.path.stat().st_size  # No offset is that of a turn still being written.
    return DayTrades(facts, tape, history, day.next_open_ns, file.path)
