"""What the commands share: reaching a venue, failing plainly, and printing users' text safely."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pkgutil import iter_modules
from typing import Annotated, Any, NoReturn

import typer

from psxsim import dialects
from psxsim.api import Api, ApiError
from psxsim.text import printable as printable

Url = Annotated[
    str, typer.Option(envvar="PSXSIM_URL", help="The venue's control API. PSXSIM_TOKEN is sent.")
]

# For help texts. Importing the dialects would slow the start of every command.
PROTOCOL_NAMES = ", ".join(each.name for each in iter_modules(dialects.__path__) if not each.ispkg)
BAD_INPUT = 2  # The exit status for a bad option or file.


def fail(cause: str, status: int = 1) -> NoReturn:
    print(f"psxsim: {printable(cause)}", file=sys.stderr)
    raise typer.Exit(status)


@contextmanager
def venue_at(url: str) -> Iterator[Api]:
    try:
        yield Api(url)
    except ApiError as error:
        fail(str(error))


def post(url: str, path: str, **body: object) -> Any:
    with venue_at(url) as api:
        return api.post(path, body)


def check_protocol(name: str) -> None:
    from gateways.parsing.user_input import quote, suggest
    from psxsim.dialects.common.registry import DIALECTS

    if name not in DIALECTS:
        fail(f"--protocol {quote(name)}: {suggest(name, list(DIALECTS))}", BAD_INPUT)


def print_rows(rows: list[dict[str, Any]], what: str) -> None:
    if rows:
        print_table(list(rows[0]), (row.values() for row in rows))
    else:
        print(f"There are no {what}.")


def print_table(columns: list[str], rows: Iterable[Iterable[object]]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(*columns, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)
