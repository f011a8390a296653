"""The operator's everyday calls on a running venue."""

from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any

import typer

from psxsim.api import DEFAULT_URL
from psxsim.cli.common import Url, print_table, venue_at

_Port = Annotated[str | None, typer.Option(help="A port's name.")]
_Mpid = Annotated[str | None, typer.Option(help="A firm's MPID.")]
_Symbol = Annotated[str | None, typer.Option()]


class Kind(StrEnum):
    PORTS = "ports"
    CONNECTIONS = "connections"
    SYMBOLS = "symbols"
    ORDERS = "orders"
    TRADES = "trades"
    KILL_SWITCHES = "kill-switches"


def list_all(kind: Kind, url: Url = DEFAULT_URL) -> None:
    """List ports, connections, symbols, live orders, trades or kill switches."""
    with venue_at(url) as api:
        rows = [_flatten(row) for row in api.rows(f"/v1/{kind}", kind.replace("-", "_"))]
    if rows:
        print_table(list(rows[0]), (row.values() for row in rows))
    else:
        print(f"There are no {kind}.")


def quote(symbol: str, bid: str, ask: str, venue: str = "Q", url: Url = DEFAULT_URL) -> None:
    """Set an away venue's quote, for 100 shares a side. 0 is no price."""
    _post(url, "/v1/feed", type="quote", symbol=symbol, venue=venue, bid=bid, ask=ask)


def bands(symbol: str, lower: str, upper: str, url: Url = DEFAULT_URL) -> None:
    """Set a symbol's price bands. 0 0 removes them."""
    _post(url, "/v1/feed", type="bands", symbol=symbol, lower=lower, upper=upper)


def halt(
    symbol: str,
    reason: Annotated[str, typer.Option(help="An ITCH code, such as T1.")] = "",
    url: Url = DEFAULT_URL,
) -> None:
    """Halt a symbol."""
    _post(url, "/v1/halts", symbol=symbol, reason=reason)


def resume(symbol: str, url: Url = DEFAULT_URL) -> None:
    """End a halt, or a pause that has lasted ten minutes."""
    _post(url, "/v1/resumptions", symbol=symbol)


def cancel(
    order: Annotated[int | None, typer.Argument(help="An order number.")] = None,
    port: _Port = None,
    mpid: _Mpid = None,
    symbol: _Symbol = None,
    url: Url = DEFAULT_URL,
) -> None:
    """Cancel the live orders that fit all that is given."""
    answer = _post(url, "/v1/cancellations", order=order, port=port, mpid=mpid, symbol=symbol)
    print(f"Orders cancelled: {answer['canceled']}.")


def kill(
    port: _Port = None,
    mpid: _Mpid = None,
    off: Annotated[bool, typer.Option("--off", help="Let it trade again.")] = False,
    url: Url = DEFAULT_URL,
) -> None:
    """The kill switch: cancel a port's or an MPID's orders, and reject new ones."""
    answer = _post(url, "/v1/kill-switches", port=port, mpid=mpid, on=not off)
    print("The kill switch is off." if off else f"Orders cancelled: {answer['canceled']}.")


def disconnect(port: str, url: Url = DEFAULT_URL) -> None:
    """Close a port's connection. Its client may log in again."""
    _post(url, f"/v1/ports/{port}/disconnect")


def advance(seconds: str, url: Url = DEFAULT_URL) -> None:
    """Move the manual clock forward."""
    print(f"It is {_post(url, '/v1/clock', advance_seconds=seconds)['time']}.")


def end_day(url: Url = DEFAULT_URL) -> None:
    """End the day, and begin the next."""
    print(f"Session {_post(url, '/v1/end-of-day')['session']} has begun.")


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
    _post(url, "/v1/reset", keep_sessions=keep_sessions, symbol=symbol, mpid=mpid)


def _post(url: str, path: str, **body: object) -> Any:
    with venue_at(url) as api:
        return api.post(path, body)


def _flatten(row: dict[str, Any]) -> dict[str, object]:
    """Of a port's settings, the two that every port has."""
    settings = row.pop("settings", None)
    return row | {key: settings.get(key) for key in ("protocol", "mpid")} if settings else row


COMMANDS: list[Callable[..., None]] = [
    quote,
    bands,
    halt,
    resume,
    cancel,
    kill,
    disconnect,
    advance,
    end_day,
    reset,
]
