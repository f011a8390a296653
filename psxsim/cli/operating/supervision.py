"""The operator's everyday calls on a running venue."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from psxsim.api import DEFAULT_URL
from psxsim.cli.common import Url, post, print_rows, venue_at

_Port = Annotated[str | None, typer.Option(help="A port's name.")]
_Mpid = Annotated[str | None, typer.Option(help="A firm's MPID.")]
_Symbol = Annotated[str | None, typer.Option()]


class Kind(StrEnum):
    """What `list` can list."""

    PORTS = "ports"
    CONNECTIONS = "connections"
    SYMBOLS = "symbols"
    ORDERS = "orders"
    TRADES = "trades"
    KILL_SWITCHES = "kill-switches"


def list_all(kind: Kind, url: Url = DEFAULT_URL) -> None:
    """List ports, connections, symbols, live orders, trades or kill switches."""
    with venue_at(url) as api:
        rows = api.rows(f"/v1/{kind}", kind.replace("-", "_"))
        print_rows([_flatten(row) for row in rows], kind)


def quote(symbol: str, bid: str, ask: str, venue: str = "Q", url: Url = DEFAULT_URL) -> None:
    """Set an away venue's quote, for 100 shares a side. 0 is no price."""
    post(url, "/v1/feed", type="quote", symbol=symbol, venue=venue, bid=bid, ask=ask)


def bands(symbol: str, lower: str, upper: str, url: Url = DEFAULT_URL) -> None:
    """Set a symbol's price bands. 0 0 removes them."""
    post(url, "/v1/feed", type="bands", symbol=symbol, lower=lower, upper=upper)


def halt(
    symbol: str,
    reason: Annotated[str, typer.Option(help="An ITCH code, such as T1.")] = "",
    url: Url = DEFAULT_URL,
) -> None:
    """Halt a symbol."""
    post(url, "/v1/halts", symbol=symbol, reason=reason)


def resume(symbol: str, url: Url = DEFAULT_URL) -> None:
    """End a halt, or a pause that has lasted ten minutes."""
    post(url, "/v1/resumptions", symbol=symbol)


def cancel(
    order: Annotated[int | None, typer.Argument(help="An order number.")] = None,
    port: _Port = None,
    mpid: _Mpid = None,
    symbol: _Symbol = None,
    url: Url = DEFAULT_URL,
) -> None:
    """Cancel the live orders that fit all that is given."""
    answer = post(url, "/v1/cancellations", order=order, port=port, mpid=mpid, symbol=symbol)
    print(f"Orders cancelled: {answer['canceled']}.")


def kill(
    port: _Port = None,
    mpid: _Mpid = None,
    off: Annotated[bool, typer.Option("--off", help="Let it trade again.")] = False,
    url: Url = DEFAULT_URL,
) -> None:
    """The kill switch: cancel a port's or an MPID's orders, and reject new ones."""
    answer = post(url, "/v1/kill-switches", port=port, mpid=mpid, on=not off)
    print("The kill switch is off." if off else f"Orders cancelled: {answer['canceled']}.")


def disconnect(port: str, url: Url = DEFAULT_URL) -> None:
    """Close a port's connection. Its client may log in again."""
    post(url, f"/v1/ports/{port}/disconnect")


def advance(seconds: str, url: Url = DEFAULT_URL) -> None:
    """Move the manual clock forward."""
    print(f"It is {post(url, '/v1/clock', advance_seconds=seconds)['time']}.")


def end_day(url: Url = DEFAULT_URL) -> None:
    """End the day, and begin the next."""
    print(f"Session {post(url, '/v1/end-of-day')['session']} has begun.")


def reset(
    keep_sessions: Annotated[
        bool, typer.Option("--keep-sessions", help="Leave clients connected.")
    ] = False,
    symbol: _Symbol = None,
    mpid: _Mpid = None,
    url: Url = DEFAULT_URL,
) -> None:
    """Restore the venue file's market. Naming a symbol or an MPID keeps sessions."""
    keep_sessions = keep_sessions or symbol is not None or mpid is not None
    post(url, "/v1/reset", keep_sessions=keep_sessions, symbol=symbol, mpid=mpid)


def _flatten(row: dict[str, Any]) -> dict[str, object]:
    """Of a port's settings, the two that every port has."""
    settings = row.pop("settings", None)
    return row | {key: settings.get(key) for key in ("protocol", "mpid")} if settings else row


COMMANDS = (quote, bands, halt, resume, cancel, kill, disconnect, advance, end_day, reset)
