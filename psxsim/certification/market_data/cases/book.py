"""What each message does to the book, the trading state and the tape.

Every action is taken on both sides of two symbols. Few of these cases name a cause of their own,
since `mistakes` finds it from the answers.
"""

from collections.abc import Iterator

from exchange.messages.commands import SetOperationalHalt, SetShortSaleTest, SetStatus, Status
from exchange.securities.listing import Algorithm
from exchange.securities.prices import DOLLAR
from psxsim.certification.market_data.cases.feed_case import PLAIN, Group, trade, trade_twice
from psxsim.certification.market_data.day_setup import FIRST, SECOND, USUAL_SYMBOLS, Setup, Symbol
from psxsim.certification.market_data.market import Market
from psxsim.certification.market_data.sitting import Sitting

BOOK = Group("book", "TotalView-ITCH 5.0, orders and trades: docs/reference/protocols/itch.md.")
STATES = Group("states", "TotalView-ITCH 5.0, halts: docs/reference/protocols/itch.md.")
FORMATS = Group("formats", "TotalView-ITCH 5.0, layouts: docs/reference/protocols/layouts.md.")

_PRO_RATA = tuple(each._replace(algorithm=Algorithm.PRO_RATA) for each in USUAL_SYMBOLS)


def _each_side(market: Market) -> Iterator[str]:
    for is_buy, name in ((True, "bids"), (False, "offers")):
        with market.only([place for place in market.places if place.is_buy == is_buy]):
            yield name


@BOOK.case("Orders are added at several prices, with and without an MPID")
async def adds(sitting: Sitting) -> None:
    market = sitting.market
    await sitting.check("the day opens with an empty book")
    market.add("A", 300, level=2)
    market.add("B", 37, level=2)
    market.add("C", 500, level=5)
    market.add("D", 100, level=1)
    await sitting.check("orders are added, and not in order of price")
    market.add("E", 200, level=2, mpid="ALFA")
    market.add("F", 400, level=3, mpid="BETA")
    await sitting.check("attributed orders are added")


@BOOK.case(
    "Each side has twenty prices, and the best of them leave",
    cause="it keeps only the best few prices of a side.",
    remedy="Keep every order, since a deep price becomes the best when the others leave.",
    controls=(PLAIN, "adds", "deletes"),
)
async def deep_book(sitting: Sitting) -> None:
    for level in range(1, 21):
        sitting.market.add(str(level), 100 + level, level)
    await sitting.check("orders rest at twenty prices")
    for level in range(1, 16):
        sitting.market.cancel(str(level))
    await sitting.check("the best fifteen are deleted")


@BOOK.case("Part of an order is cancelled, and it keeps its place")
async def partial_cancels(sitting: Sitting) -> None:
    market = sitting.market
    market.add("A", 900, level=1)
    market.add("B", 500, level=1, mpid="ALFA")
    await sitting.check("two orders rest at one price")
    market.reduce("A", 200)
    await sitting.check("the first is reduced")
    market.reduce("A", 650)
    market.reduce("B", 1)
    await sitting.check("both are reduced")


@BOOK.case("Orders are deleted, until a price and then the book is empty")
async def deletes(sitting: Sitting) -> None:
    market = sitting.market
    for label, shares, level in (("A", 100, 1), ("B", 200, 2), ("C", 300, 2), ("D", 400, 2)):
        market.add(label, shares, level)
    await sitting.check("four orders rest")
    market.cancel("C")
    market.cancel("A")
    await sitting.check("one in the middle of a queue is deleted, and the only one at the best")
    market.reduce("B", 50)
    market.cancel("B")
    market.cancel("D")
    await sitting.check("the rest are deleted, one of them after a partial cancel")


@BOOK.case("A replaced order has a new reference, and goes to the back of the queue")
async def replaces(sitting: Sitting) -> None:
    market = sitting.market
    market.add("A", 300, level=2, mpid="ALFA")
    market.add("B", 200, level=2)
    await sitting.check("two orders rest at one price")
    market.replace("A", 500, level=2)
    await sitting.check("the first is replaced at the same price")
    market.replace("A", 400, level=1)
    market.replace("B", 100, level=3)
    await sitting.check("both are replaced at other prices")
    market.take(100, level=1)
    market.replace("A", 700, level=3)
    market.cancel("B")
    await sitting.check("the new references are executed, replaced and deleted")


@BOOK.case("Orders are executed in part and in full, with no delete to follow")
async def executions(sitting: Sitting) -> None:
    market = sitting.market
    for label, shares, level in (("A", 500, 1), ("B", 200, 1), ("C", 300, 2)):
        market.add(label, shares, level)
    await sitting.check("three orders rest")
    market.take(100, level=1)
    await sitting.check("the first is executed in part")
    market.take(400, level=1)
    await sitting.check("the rest of it is executed")
    market.take(237, level=2)
    await sitting.check("one order takes from two prices")


@BOOK.case("Pro Rata executes orders out of their order of arrival", Setup(_PRO_RATA))
async def pro_rata(sitting: Sitting) -> None:
    market = sitting.market
    for label, shares in (("A", 200), ("B", 1_500), ("C", 700)):
        market.add(label, shares, level=1)
    await sitting.check("a small order rests ahead of two larger ones")
    market.take(100, level=1)
    await sitting.check("only the largest is executed")
    market.take(1_200, level=1)
    await sitting.check("they share an execution")


@BOOK.case("An order is executed at a better price than it displays")
async def executions_with_price(sitting: Sitting) -> None:
    await _execute_with_price(sitting)


@BOOK.case("An execution that is not printable reduces the order, but is no sale")
async def unprintable_executions(sitting: Sitting) -> None:
    sitting.market.add("Z", 100, level=3)
    sitting.market.take(100, level=3)
    await sitting.check("there is a last sale")
    sitting.feed.prints_priced_executions = False
    await _execute_with_price(sitting)


async def _execute_with_price(sitting: Sitting) -> None:
    market = sitting.market
    for side in _each_side(market):
        market.lock(level=1)
        market.add("A", 500, level=1)
        market.take(200, level=1)
        await sitting.check(f"{side} are executed in part, at a price that they do not display")
        market.take(300, level=1)
        market.unlock()
        await sitting.check(f"the rest of those {side} is executed")


@BOOK.case("Hidden shares trade, and the displayed book does not change")
async def hidden_trades(sitting: Sitting) -> None:
    market = sitting.market
    market.add("H", 300, level=1, is_hidden=True)
    market.add("A", 500, level=2)
    market.take(100, level=1)
    await sitting.check("hidden orders trade inside the displayed prices")
    market.cancel("H")
    market.add("H", 300, level=2, is_hidden=True)
    market.take(600, level=2)
    market.add("B", 400, level=2)
    await sitting.check("hidden orders trade behind displayed ones")
    market.cancel("B")
    market.cancel("H")
    for side in _each_side(market):
        market.add("H", 200, level=2, is_hidden=True)
        market.lock(level=1)
        market.add("C", 400, level=1)
        market.add("R", 900, level=3, showing=200)
        market.take(800, level=3)
        market.unlock()
        await sitting.check(f"one order sweeps displayed, hidden and reserve {side}")


@BOOK.case(
    "A broken trade leaves the volume and the last sale, but not the book", needs="last-sale"
)
async def broken_trades(sitting: Sitting) -> None:
    market = sitting.market
    market.add("A", 100, level=1)
    market.add("H", 200, level=2, is_hidden=True)
    market.add("B", 700, level=3)
    market.take(600, level=3)
    await sitting.check("displayed and hidden orders trade at three prices")
    matches = market.standing_matches()
    for step, broken in (
        ("the first trade of each side is broken", matches[0::3]),
        ("the last sales are broken", matches[2::3]),
        ("the hidden trades are broken, and none is left", matches[1::3]),
    ):
        for match in broken:
            await market.break_trade(match)
        await sitting.check(step)


@BOOK.case("Orders are added, replaced, cancelled and executed, with nothing unusual")
async def plain_trading(sitting: Sitting) -> None:
    await trade_twice(sitting)


@STATES.case("A symbol is halted, quotes only, and trades again, while the other goes on")
async def halts(sitting: Sitting) -> None:
    await _stop_and_reopen(sitting, Status.HALTED, "T1")


@STATES.case("A symbol is paused, quotes only, and trades again, while the other goes on")
async def pauses(sitting: Sitting) -> None:
    await _stop_and_reopen(sitting, Status.PAUSED, "LUDP")


async def _stop_and_reopen(sitting: Sitting, stop: Status, reason: str) -> None:
    market = sitting.market
    for symbol in (FIRST, SECOND):
        market.add("A", 500, level=1)
        for status, why in ((stop, reason), (Status.QUOTATION_ONLY, "T3"), (Status.TRADING, "")):
            market.announce(SetStatus(symbol, status, why))
            market.reduce("A", 100)
            await sitting.check(f"{symbol} is {status}")


@STATES.case("An operational halt counts only if it is PSX's, and is apart from the state")
async def operational_halts(sitting: Sitting) -> None:
    market = sitting.market
    market.add("A", 500, level=1)
    market.announce(SetOperationalHalt(FIRST, "Q", True))
    market.announce(SetOperationalHalt(SECOND, "X", True))
    await sitting.check("Nasdaq halts one symbol on itself, and PSX the other")
    market.announce(SetOperationalHalt(FIRST, "X", True))
    market.announce(SetOperationalHalt(FIRST, "Q", False))
    market.announce(SetStatus(SECOND, Status.HALTED, "T1"))
    market.announce(SetOperationalHalt(SECOND, "X", False))
    await sitting.check("each is released from one of two halts")
    market.announce(SetStatus(FIRST, Status.HALTED, "T1"))
    market.announce(SetStatus(FIRST, Status.TRADING))
    await sitting.check("a trading halt comes and goes during PSX's own")


@STATES.case("A symbol is halted until its first Trading Action", Setup(opens_without_states=True))
async def no_trading_action(sitting: Sitting) -> None:
    await sitting.check("the day opens with no Trading Action")
    sitting.market.announce(SetStatus(SECOND, Status.HALTED, "T1"))
    sitting.market.announce(SetStatus(SECOND, Status.TRADING))
    await sitting.check("one symbol is released")


@FORMATS.case(
    "Messages that say nothing of the book are passed over, known or not",
    cause="it does not pass over a message of a type that it has no use for.",
    remedy="Skip a message of any other type by the length that its packet gives.",
)
async def unknown_messages(sitting: Sitting) -> None:
    for symbol in (FIRST, SECOND):
        sitting.market.announce(SetShortSaleTest(symbol, True))
        sitting.feed.add_foreign_messages()
        trade(sitting.market)
        await sitting.check("the market trades after messages that PSX does not send")


@FORMATS.case(
    "Every message has more bytes at its end than its layout",
    Setup(has_longer_messages=True),
    cause="it requires a message to have exactly the length of its layout.",
    remedy="Read the fields that you know, and take the length from the packet.",
    unverified="The specification does not say that a message may grow.",
)
async def longer_messages(sitting: Sitting) -> None:
    await trade_twice(sitting)


@FORMATS.case(
    "References and match numbers need all of their eight bytes",
    Setup(has_large_numbers=True),
    cause="it does not keep all 64 bits of a reference or a match number.",
    remedy="Keep them in 64-bit integers, in the adapter too. A double has only 53 bits.",
)
async def large_references(sitting: Sitting) -> None:
    await trade_twice(sitting)


@FORMATS.case(
    "Prices below a dollar have four decimals, and others go up to $199,999",
    Setup((Symbol(FIRST, 1_237, step=1), Symbol(SECOND, 199_999 * DOLLAR))),
    cause="it loses digits of a very low or a very high price.",
    remedy="Keep a price as the integer that ITCH gives, and not in cents or a 32-bit float.",
)
async def extreme_prices(sitting: Sitting) -> None:
    await trade_twice(sitting)


@FORMATS.case(
    "An order, a cancel and an execution each have far more than 65,535 shares",
    cause="it does not keep all 32 bits of a number of shares.",
    remedy="Read shares as four bytes, and add them up in 64 bits.",
)
async def large_sizes(sitting: Sitting) -> None:
    sitting.market.add("A", 999_999, level=1)
    sitting.market.reduce("A", 200_000)
    sitting.market.take(300_000, level=1)
    await sitting.check("large orders are reduced and executed")


@FORMATS.case(
    "On the next day the book is empty, and the symbols have each other's locate codes",
    cause="it carries something over from the day before, such as locate codes or orders.",
    remedy="Begin each session empty, and learn the locate codes from its Stock Directory.",
)
async def next_day(sitting: Sitting) -> None:
    trade(sitting.market)
    await sitting.check("the market trades")
    sitting.soup.end_session()
    await sitting.end_day()
    await sitting.begin_day(Setup(USUAL_SYMBOLS[::-1]))
    await trade_twice(sitting)
