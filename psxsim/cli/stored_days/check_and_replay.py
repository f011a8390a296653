"""Commands that work on a venue's files without serving. They change nothing."""

import contextlib
from datetime import datetime, time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from psxsim.cli.common import fail, printable
from psxsim.cli.trading.inspection import print_book

if TYPE_CHECKING:
    from gateways.day.trading_day import TradingDay


def check(
    config: Annotated[Path | None, typer.Option(help="A venue file. Default: the demo.")] = None,
    data: Annotated[Path | None, typer.Option(help="A data folder to be served with it.")] = None,
) -> None:
    """Validate a venue file and a data folder. Exits 2 if `psxsim serve` would refuse them."""
    from exchange.journal.file import JournalError
    from gateways.parsing.user_input import InputError
    from psxsim.serving.check import examine

    try:
        for line in examine(config, data):
            print(printable(line))
    except (InputError, JournalError) as error:
        fail(str(error), 2)
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}", 2)


def replay(
    path: Annotated[Path, typer.Argument(help="A journal, or a data folder for its last day.")],
    until: Annotated[
        str | None, typer.Option(help="Stop at this market time in New York, such as 10:15:00.5.")
    ] = None,
    inputs: Annotated[int | None, typer.Option(min=1, help="Stop after this many inputs.")] = None,
    book: Annotated[
        list[str] | None, typer.Option(help="Show only this symbol's book; may be repeated.")
    ] = None,
) -> None:
    """Run a journal again from its start, verify it, and show the books. Exits 1 if it differs."""
    from exchange.day import calendar
    from exchange.day.calendar import NEVER_NS
    from exchange.journal.divergence import Divergence
    from exchange.journal.file import Journal, JournalError
    from gateways.day.trading_day import TradingDay
    from psxsim.storage import recovery
    from psxsim.storage.data_folder import journals_in

    found = journals_in(path) if path.is_dir() else [path]
    if not found:
        fail(f"{path} holds no journal", 2)
    try:
        with contextlib.closing(Journal(found[-1], writable=False)) as journal:
            today = TradingDay(journal)
            stop_ns = NEVER_NS if until is None else _market_time(found[-1], until)
            is_whole = today.sequencer.replay(stop_ns, inputs or NEVER_NS)
    except Divergence as error:
        fail(recovery.describe(error))
    except JournalError as error:
        fail(str(error), 2)
    except OSError as error:
        fail(f"{path}: {error.strerror}", 2)

    count, now = today.sequencer.replayed_inputs, calendar.in_new_york(today.venue.now_ns)
    outcome = "the whole journal gives the bytes that were sent" if is_whole else "stopped there"
    print(f"Replayed {count:,} inputs, to {now:%Y-%m-%d %H:%M:%S.%f}: {outcome}.")
    for symbol, failure in today.sequencer.take_failures():
        print(printable(f"The core of {symbol} failed: {failure!r}"))
    _print_books(today, [symbol.upper() for symbol in book or ()])


def _market_time(path: Path, written: str) -> int:
    """A time of day is taken on the journal's trading date."""
    from exchange.day import calendar
    from exchange.journal.file import Journal
    from gateways.day.trading_day import TradingDay

    try:
        if "-" in written:
            return calendar.to_ns(datetime.fromisoformat(written))
        time_of_day = time.fromisoformat(written if written[1:2] != ":" else f"0{written}")
    except ValueError:
        fail(f"--until: {written!r} is not a time like 10:15:00 or 2016-12-12T10:15:00", 2)
    with contextlib.closing(Journal(path, writable=False)) as journal:
        first = TradingDay(journal)
        first.sequencer.replay(stop_after_inputs=1)
    return calendar.at(calendar.trading_date(first.venue.end_ns), time_of_day)


def _print_books(today: "TradingDay", symbols: list[str]) -> None:
    import msgspec

    from gateways.control.routes.market import book_of, market_of
    from gateways.feed.objects import unknown_symbol

    live = [
        each.name for each in today.venue.symbols() if each.resting_orders() or each.parked_orders()
    ]
    for symbol in symbols or live:
        if (view := today.venue.find_symbol(symbol)) is None:
            fail(unknown_symbol(symbol, today.venue), 2)
        print()
        print_book(*msgspec.to_builtins((market_of(view), book_of(view))))
