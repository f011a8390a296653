"""`psxsim list`: the control API's lists, as tables."""

import sys
from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any

import typer

from psxsim.api import DEFAULT_URL
from psxsim.cli.common import BAD_INPUT, Url, fail, venue_at
from psxsim.cli.output import TIME_OF_DAY, AsJson, note, print_json, print_rows


class Kind(StrEnum):
    """What `list` can list."""

    ORDERS = "orders"
    TRADES = "trades"
    POSITIONS = "positions"
    PORTS = "ports"
    CONNECTIONS = "connections"
    SYMBOLS = "symbols"
    KILL_SWITCHES = "kill-switches"


_OWNER = ("port", "mpid", "symbol")
_PAGE = ("limit", "after")
_FILTERS = {
    Kind.ORDERS: (*_OWNER, "client_id", *_PAGE),
    Kind.TRADES: (*_OWNER, *_PAGE),
    Kind.POSITIONS: (*_OWNER, *_PAGE),
    Kind.KILL_SWITCHES: (),
}


def list_all(
    kind: Annotated[Kind, typer.Argument(help="What to list.")],
    port: Annotated[str | None, typer.Option(help="Only those of this port.")] = None,
    mpid: Annotated[str | None, typer.Option(help="Only those of this firm.")] = None,
    symbol: Annotated[str | None, typer.Option(help="Only those in this symbol.")] = None,
    client_id: Annotated[
        str | None,
        typer.Option(metavar="ID", help="The order with this token or ClOrdID, live or not."),
    ] = None,
    limit: Annotated[
        int | None, typer.Option(min=1, max=10_000, help="The most rows to show.")
    ] = None,
    after: Annotated[
        int | None, typer.Option(min=0, help="Go on from where a --limit stopped.")
    ] = None,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """List live orders, trades, positions, ports, symbols and more.

    Orders, trades and positions take the filters --port, --mpid and --symbol. Trades and positions
    are today's. In a terminal, orders and trades are shown in short; a pipe or --json gets every
    column.

    Examples:
        psxsim list orders --port OUCH01
        psxsim list trades --symbol ZVZZT
        psxsim list positions --mpid ALFA
    """
    query = {"port": port, "mpid": mpid, "symbol": symbol, "client_id": client_id}
    for name, value in (query | {"limit": limit, "after": after}).items():
        if value is not None and name not in _FILTERS.get(kind, _PAGE):
            fail(f"{kind} cannot be listed with --{name.replace('_', '-')}", BAD_INPUT)

    path, key = f"/v1/{kind}", kind.replace("-", "_")
    with venue_at(url) as api:
        if limit is None:
            page = {key: list(api.rows(path, key, after or 0, **query)), "next_after": None}
        else:
            page = api.get(path, limit=limit, after=after, **query)
    if as_json:
        print_json(page)
        return
    shape = _SHORT_ROWS.get(kind, _flatten) if sys.stdout.isatty() else _flatten
    print_rows([shape(row) for row in page[key] or ()], kind)
    if page["next_after"] is not None:
        note(f"more follow: add --after {page['next_after']}")


def _flatten(row: dict[str, Any]) -> dict[str, object]:
    """Of a port's settings, the two that every port has."""
    settings = row.pop("settings", None)
    return row | {key: settings.get(key) for key in ("protocol", "mpid")} if settings else row


def _short_trade(trade: dict[str, Any]) -> dict[str, object]:
    """Each party is its firm and its order's number."""
    return {
        "match": trade["match"],
        "time": trade["time"][TIME_OF_DAY][:-3],
        **{key: trade[key] for key in ("symbol", "shares", "price")},
        "buyer": f"{trade['buy_mpid']} #{trade['buy_order']}",
        "seller": f"{trade['sell_mpid']} #{trade['sell_order']}",
        "broken": "yes" if trade["broken"] else "",
    }


def _short_order(order: dict[str, Any]) -> dict[str, object]:
    return {
        **{key: order[key] for key in ("order", "port", "mpid")},
        "client id": order["client_id"],
        **{key: order[key] for key in ("symbol", "side", "limit")},
        "open": order["open_shares"],
        "filled": order["executed_shares"],
    }


_SHORT_ROWS: dict[Kind, Callable[[dict[str, Any]], dict[str, object]]] = {
    Kind.ORDERS: _short_order,
    Kind.TRADES: _short_trade,
}
