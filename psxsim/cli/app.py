"""The commands, and those among them that need no running venue."""

from pathlib import Path
from typing import Annotated

import typer

from psxsim import installation
from psxsim.cli.checking import certify, load, observe, scenario
from psxsim.cli.common import fail
from psxsim.cli.operating import events, faults, play, reviews, supervision
from psxsim.cli.stored_days import check_and_replay, records
from psxsim.cli.trading import inspection, order

app = typer.Typer(
    help="A simulator of the Nasdaq PSX stock exchange.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"psxsim {installation.version()} ({installation.form()})")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version, and whether the core is compiled.",
        ),
    ] = False,
) -> None:
    pass


@app.command()
def serve(
    config: Annotated[Path | None, typer.Option(help="A venue file. Default: the demo.")] = None,
    data: Annotated[
        Path | None, typer.Option(help="Keep the journals here, and resume what is here.")
    ] = None,
    ready_file: Annotated[
        Path | None, typer.Option(help="Write the bound ports here once all accept.")
    ] = None,
    host: Annotated[
        str | None,
        typer.Option(envvar="PSXSIM_HOST", help="Listen here, whatever the venue file says."),
    ] = None,
    new_day: Annotated[
        bool, typer.Option("--new-day", help="End the day that --data holds, and begin the next.")
    ] = False,
    symbol: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=PRICE", help="Give a ticker a synthetic market. Repeatable."),
    ] = None,
) -> None:
    """Run a venue until SIGINT or SIGTERM."""
    from psxsim.serving.serve import serve

    raise typer.Exit(serve(config, data, ready_file, host, new_day, symbols=symbol or []))


@app.command()
def init(path: Annotated[Path, typer.Argument()] = Path("venue.toml")) -> None:
    """Write a commented venue file to start from."""
    try:
        with path.open("x") as file:
            file.write(installation.demo_venue().read_text())
    except FileExistsError:
        fail(f"{path} exists already: name another file, or remove that one")
    except OSError as error:
        fail(f"{path}: {error.strerror}")
    print(f"Wrote {path}. Edit it, then run: psxsim serve --config {path}")


app.command()(certify.certify)
app.command()(order.order)
app.command()(inspection.book)
app.command()(inspection.explain)
app.command()(load.load)
app.command()(check_and_replay.check)
app.command()(check_and_replay.replay)
app.command()(play.play)
app.command("list")(supervision.list_all)
for _command in supervision.COMMANDS:
    app.command()(_command)
app.command()(events.event)
app.command()(faults.fault)
app.command()(observe.observe)
app.command()(records.journal)
app.add_typer(records.export, name="export")
app.add_typer(reviews.app, name="review")
app.command("break")(reviews.break_trade)
app.add_typer(scenario.app, name="scenario")
