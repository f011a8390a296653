"""What the commands share: reaching a venue, failing plainly, and printing users' text safely."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, NoReturn

import typer

from psxsim.api import Api, ApiError
from psxsim.text import printable as printable

Url = Annotated[
    str, typer.Option(envvar="PSXSIM_URL", help="The venue's control API. PSXSIM_TOKEN is sent.")
]


def fail(cause: str, status: int = 1) -> NoReturn:
    print(f"psxsim: {printable(cause)}", file=sys.stderr)
    raise typer.Exit(status)


@contextmanager
def venue_at(url: str) -> Iterator[Api]:
    try:
        yield Api(url)
    except ApiError as error:
        fail(str(error))


def print_table(columns: list[str], rows: Iterable[Iterable[object]]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(*columns, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)
