"""How commands print: as text for a person, or with `--json` for a program."""

import contextlib
import json
import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import Annotated, Any

import typer

from psxsim.text import printable

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for a program to read.")]

TIME_OF_DAY = slice(11, 26)  # In an ISO 8601 time, to the microsecond.
_NARROWEST_TEXT = 30


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2 if sys.stdout.isatty() else None))


def report(as_json: bool, answer: object, sentence: str) -> None:
    """The venue's answer to a call, or the sentence that sums it up."""
    if as_json:
        print_json(answer)
    else:
        print(printable(sentence))


def print_hanging(start: str, text: str) -> None:
    """On a terminal, a long text goes on below its own first word. A pipe gets it in one line."""
    lines = [printable(text)]
    if sys.stdout.isatty():
        width = max(shutil.get_terminal_size().columns - len(start), _NARROWEST_TEXT)
        lines = textwrap.wrap(lines[0], width, break_long_words=False, break_on_hyphens=False)
    print(start + f"\n{' ' * len(start)}".join(lines))


def note(text: str) -> None:
    """A remark that is no part of the result, and so stays out of a pipe."""
    print(f"psxsim: {printable(text)}", file=sys.stderr)


def text_to_stderr(as_json: bool) -> contextlib.AbstractContextManager[object]:
    """For a long command, whose progress must not mix with the JSON that it ends with."""
    return contextlib.redirect_stdout(sys.stderr) if as_json else contextlib.nullcontext()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def print_rows(rows: list[dict[str, Any]], what: str) -> None:
    if rows:
        print_table(list(rows[0]), (row.values() for row in rows))
    else:
        print(f"There are no {what}.")


def print_table(columns: list[str], rows: Iterable[Iterable[object]]) -> None:
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    # In a narrow terminal a cell goes on in the next line, since half an id would mislead.
    table = Table(*(Column(name, overflow="fold") for name in columns), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)


def cancelled(answer: dict[str, int]) -> str:
    """The API's answer to a cancellation or a kill switch, in words."""
    done = f"Orders cancelled: {answer['canceled']}."
    if waiting := answer.get("waiting"):
        return f"{done} Waiting for their child orders, which may fill first: {waiting}."
    return done
