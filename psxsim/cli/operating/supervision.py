"""The operator's calls on firms and on the day."""

from typing import Annotated

import typer

from psxsim.api import DEFAULT_URL
from psxsim.cli.common import Url, post
from psxsim.cli.output import AsJson, cancelled, report


def kill(
    port: Annotated[str | None, typer.Option(help="The port to stop.")] = None,
    mpid: Annotated[str | None, typer.Option(help="The firm to stop, on all its ports.")] = None,
    off: Annotated[bool, typer.Option("--off", help="Let it trade again.")] = False,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Stop a port or a firm from trading, with the kill switch.

    Its live orders are cancelled, and new ones are rejected until the switch is turned off.

    Examples:
        psxsim kill --mpid ALFA
        psxsim kill --mpid ALFA --off
    """
    answer = post(url, "/v1/kill-switches", port=port, mpid=mpid, on=not off)
    done = "The kill switch is off." if off else cancelled(answer)
    report(as_json, answer, done)


def disconnect(
    port: Annotated[str, typer.Argument(help="The port's name.")],
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Close a port's connection.

    Its client may log in again.

    Examples:
        psxsim disconnect OUCH01
    """
    answer = post(url, f"/v1/ports/{port}/disconnect")
    report(as_json, answer, f"Port {answer['name']} is disconnected.")


def end_day(as_json: AsJson = False, url: Url = DEFAULT_URL) -> None:
    """End the trading day, and begin the next.

    Orders expire, clients are disconnected, and sequence numbers start again at 1.

    Examples:
        psxsim end-day
    """
    clock = post(url, "/v1/end-of-day")
    report(as_json, clock, f"Session {clock['session']} has begun.")


def reset(
    keep_sessions: Annotated[
        bool,
        typer.Option("--keep-sessions", help="Leave clients connected, with their numbers."),
    ] = False,
    symbol: Annotated[str | None, typer.Option(help="Reset only this symbol.")] = None,
    mpid: Annotated[str | None, typer.Option(help="Reset only this firm.")] = None,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Start again from the venue file's market.

    Orders and trades are gone, and tokens and ClOrdIDs are free again. A new day begins, unless
    an option is given: with any of the three, clients stay connected.

    Examples:
        psxsim reset
        psxsim reset --symbol ZVZZT
    """
    keep_sessions = keep_sessions or symbol is not None or mpid is not None
    clock = post(url, "/v1/reset", keep_sessions=keep_sessions, symbol=symbol, mpid=mpid)
    what = (symbol or mpid or "").upper() or "The market"
    begun = "" if keep_sessions else f" Session {clock['session']} has begun."
    report(as_json, clock, f"{what} is reset.{begun}")
