"""`psxsim scenario`: play scenario files, or list them."""

import sys
from collections import Counter
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from psxsim.api import ApiError
from psxsim.cli.common import BAD_INPUT, PROTOCOL_NAMES, check_protocol, check_rules, fail
from psxsim.cli.help import group
from psxsim.cli.output import AsJson, print_json, print_table, text_to_stderr
from psxsim.text import printable

if TYPE_CHECKING:
    from psxsim.scenario.files import Scenario
    from psxsim.scenario.runner import Result, Run

_Paths = Annotated[
    list[Path] | None,
    typer.Argument(help="Scenario files or folders. Without any, the shipped scenarios."),
]
_Names = Annotated[
    list[str] | None,
    typer.Option("--name", metavar="NAME", help="Only scenarios so named. * matches anything."),
]


def list_scenarios(files: _Paths = None, names: _Names = None, as_json: AsJson = False) -> None:
    """Check scenario files, and list what is in them.

    Examples:
        psxsim scenario list --name '3307-*'
    """
    rows = [(each.name, each.title, f"{each.path}:{each.line}") for each in _load(files, names)]
    if as_json:
        keys = ("name", "title", "place")
        print_json({"scenarios": [dict(zip(keys, row, strict=True)) for row in rows]})
    else:
        print_table(["Name", "Title", "Place"], rows)


def run(
    files: _Paths = None,
    protocols: Annotated[
        list[str] | None,
        typer.Option(
            "--protocol", metavar="PROTOCOL", help=f"One of {PROTOCOL_NAMES}. Without it, all."
        ),
    ] = None,
    names: _Names = None,
    rules: Annotated[
        list[str] | None,
        typer.Option(
            metavar="YEAR",
            help="The edition to play in, 2016 or 2026. Without it, that of the venue at --url, or "
            "else 2016 for every scenario that is not only for 2026.",
        ),
    ] = None,
    url: Annotated[
        str | None,
        typer.Option(help="A running venue's control API. Without it, a private venue is started."),
    ] = None,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the results here as JUnit XML.")
    ] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Name every run, not only those that fail.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Play scenarios over TCP, and compare what happens with what they expect.

    The exit status is 1 if one fails or none can be played, and 2 for a bad option or file.

    Examples:
        psxsim scenario run mine.scenario --protocol ouch42
        psxsim scenario run --rules 2016 --rules 2026
        psxsim scenario run -v --name '3307-example-*'
    """
    import asyncio

    from psxsim.cli.checking.junit import to_xml
    from psxsim.scenario.runner import Verdict, runs_of

    editions = [check_rules(year) for each in rules or () for year in each.split(",")]
    choose = partial(runs_of, _load(files, names), _protocols(protocols))
    if junit is not None:
        _write(junit, b"")  # Fail before the work, and leave no earlier report to be believed.
    try:
        with text_to_stderr(as_json):
            results = asyncio.run(_play(choose, list(dict.fromkeys(editions)), url, verbose))
    except ApiError as error:
        fail(str(error), BAD_INPUT)
    if junit is not None:
        _write(junit, to_xml(results))
    counts = Counter(result.verdict for result in results)
    if as_json:
        print_json({"runs": [_facts(result) for result in results]})
    else:
        print(f"Rules: {' and '.join(sorted({result.run.edition for result in results}))}")
        print(", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict]))
    if counts[Verdict.FAILED]:
        raise typer.Exit(1)
    if not counts[Verdict.PASSED]:
        fail(f"nothing could be played: {results[0].place}")


def _load(files: list[Path] | None, names: list[str] | None) -> "list[Scenario]":
    from gateways.parsing.user_input import InputError, quote, suggest
    from psxsim.scenario.files import load, shipped

    try:
        scenarios = load(files or [shipped()])
    except InputError as error:
        fail(str(error), BAD_INPUT)
    patterns = [name.lower() for name in names or ["*"]]
    for pattern in patterns:
        if not any(fnmatchcase(each.name.lower(), pattern) for each in scenarios):
            hint = suggest(pattern, [each.name for each in scenarios])
            fail(f"no scenario is named {quote(pattern)}: {hint}", BAD_INPUT)
    return [each for each in scenarios if any(fnmatchcase(each.name.lower(), p) for p in patterns)]


def _protocols(written: list[str] | None) -> list[str]:
    from psxsim.dialects.common.registry import DIALECTS

    chosen = [name.strip().lower() for each in written or DIALECTS for name in each.split(",")]
    for name in chosen:
        check_protocol(name)
    return list(dict.fromkeys(chosen))


def _write(path: Path, data: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_file() and path.read_bytes()[:1] not in (b"", b"<"):
            fail(f"--junit {path}: the file exists and is not XML; name another", BAD_INPUT)
        path.write_bytes(data)
    except OSError as error:
        fail(f"--junit {path}: {error.strerror}", BAD_INPUT)


def quieten_own_venue() -> None:
    """Its log is noise here, unless it fails."""
    import logging

    import structlog

    structlog.configure(
        wrapper_class=structlog.make_filtering_bound_logger(logging.ERROR),
        logger_factory=structlog.PrintLoggerFactory(sys.stderr),
    )


async def _play(
    choose: "Callable[[list[str]], list[Run]]", editions: list[str], url: str | None, verbose: bool
) -> "list[Result]":
    from rich.console import Console
    from rich.progress import Progress

    from psxsim.scenario import runner
    from psxsim.scenario.playing import venues

    quieten_own_venue()
    results: list[Result] = []
    skipped: set[int] = set()
    bar = Progress(console=Console(soft_wrap=True), transient=True, disable=not sys.stdout.isatty())
    async with venues.opened(url) as venue:
        runs = choose(editions or ([venue.edition] if url else []))
        with bar:
            task = bar.add_task("Playing", total=len(runs))
            for each in runs:
                results.append(result := await runner.play(each, venue))
                if verbose or result.verdict is runner.Verdict.FAILED:
                    _print(result, str(each))
                elif result.verdict is runner.Verdict.SKIPPED and id(each.scenario) not in skipped:
                    skipped.add(id(each.scenario))
                    _print(result, each.scenario.name)
                bar.advance(task)
    return results


def _print(result: "Result", name: str) -> None:
    heading = f"{result.verdict.upper()} {name}"
    lines = [f"{heading}: {result.place}" if result.place else heading]
    if result.difference:
        lines = [heading, f"  {result.place}", *(f"    {line}" for line in result.difference), ""]
    print("\n".join(map(printable, lines)), flush=True)


def _facts(result: "Result") -> dict[str, object]:
    return {
        "name": result.run.scenario.name,
        "protocol": result.run.protocol,
        "mirrored": result.run.mirrored,
        "rules": result.run.edition,
        "verdict": result.verdict,
        "place": result.place,
        "difference": result.difference,
    }


app = group(
    """Play scenarios: scripts of orders and the results to expect.

    Examples:
        psxsim scenario run mine.scenario
    """,
    {"run": run, "list": list_scenarios},
)
