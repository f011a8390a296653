"""Finding the trades that a review is about, among today's and those of earlier days."""

from collections.abc import Generator
from typing import Final

from exchange.journal.file import Journal
from exchange.rules import clearly_erroneous as rule
from exchange.sequencer import Sequencer
from exchange.trade_reviews import day_trades
from exchange.trade_reviews.day_trades import DayTrades
from exchange.trade_reviews.state import Disputed, EarlierDay, Execution, Period

MAX_TRADES: Final = 10_000  # In one review. Each costs two orders' histories to read.


class Search:
    """Changes nothing. `close` it after use. Any method may raise OSError or JournalError.

    It knows the trades made before it was. Its generators yield after each small step, and turns
    may come between steps, as long as the day's tape is not cleared.
    """

    def __init__(self, sequencer: Sequencer, earlier_days: list[EarlierDay]) -> None:
        self._today = day_trades.of_today(sequencer)
        self._folder = sequencer.journal.path.parent
        self._earlier_days = earlier_days
        self._loaded: dict[str, DayTrades] = {}
        self._journals: list[Journal] = []
        # The matches of each period that has been searched by terms, by symbol, shares and price.
        self._by_terms: dict[tuple[int, int], dict[tuple[str, int, int], list[int]]] = {}

    def close(self) -> None:
        for journal in self._journals:
            journal.close()

    def by_match(self, match: int) -> Execution | None:
        day = self._day_of(match)
        return None if day is None else day.execution(match)

    def prepare(self, match: int) -> Generator[None, None, None]:
        """After this, `by_match` is quick."""
        day = self._day_of(match)
        if day is not None:
            yield from day.read_parties(match)
        yield None

    def by_terms(
        self, period: Period, symbol: str, shares: int, price: int
    ) -> Generator[None, None, list[int]]:
        key = (period.start_ns, period.end_ns)
        if key not in self._by_terms:
            matches: dict[tuple[str, int, int], list[int]] = {}
            for day in self._days(period):
                for match in day.between(period):
                    trade = day.trade(match)
                    name = day.facts.symbols[trade.locate - 1][0]
                    matches.setdefault((name, trade.shares, trade.price), []).append(match)
                    yield None
            self._by_terms[key] = matches
        return self._by_terms[key].get((symbol, shares, price), [])

    def in_period(
        self, filed: list[Execution], period: Period, points_ns: list[int], prices: dict[str, int]
    ) -> Generator[None, None, list[Disputed]]:
        """(a)(2)(C)(ii): the filed trades, and all others in their securities that are 30% away.

        A trade's Reference Price is its symbol's in `prices`, or else the last sale at the latest
        of `points_ns` before the trade, or else its own. It stops once past `MAX_TRADES`.
        """
        symbols, named = {each.symbol for each in filed}, {each.match for each in filed}
        found: list[Disputed] = []
        for day in self._days(period):
            locates = day.locates(symbols)
            while day.tape.index_some():
                yield None
            sales: list[tuple[int, dict[int, int]]] = []
            for at_ns in sorted(points_ns):
                sales.append((at_ns, day.last_sales(set(locates), at_ns)))
                yield None
            for match in day.between(period):
                if len(found) > MAX_TRADES:
                    break
                yield None
                trade = day.trade(match)
                if trade.locate not in locates:
                    continue
                reference = trade.reference_price
                for at_ns, by_locate in sales:
                    if at_ns < trade.time_ns:
                        reference = by_locate.get(trade.locate, 0) or reference
                reference = prices.get(locates[trade.locate], reference)
                away = rule.harm(trade.price, reference, None)
                if match in named or rule.meets(away, reference, rule.LARGE_EVENT_PERCENT):
                    yield from day.read_parties(match)
                    found.append(Disputed(day.execution(match), reference, match in named))
        return found

    def _day_of(self, match: int) -> DayTrades | None:
        if match in self._today.matches:
            return self._today
        for day in self._earlier_days:
            if day.first_match <= match <= day.last_match:
                return self._load(day)
        return None

    def _days(self, period: Period) -> list[DayTrades]:
        earlier = [day for day in self._earlier_days if period.start_ns < day.next_open_ns]
        return [*[self._load(day) for day in earlier], self._today]

    def _load(self, day: EarlierDay) -> DayTrades:
        if day.journal not in self._loaded:
            self._journals.append(Journal(self._folder / day.journal, writable=False))
            self._loaded[day.journal] = day_trades.of_earlier_day(day, self._journals[-1])
        return self._loaded[day.journal]
