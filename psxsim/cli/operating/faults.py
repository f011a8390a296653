"""`psxsim fault`: set, list and clear faults on a running venue."""

from typing import Annotated

import typer

from psxsim.api import DEFAULT_URL
from psxsim.cli.common import Url, fail, print_table, venue_at

_COLUMNS = ["port", "type", "count", "struck"]


def fault(
    port: Annotated[str | None, typer.Argument(help="A port's name, or mold.")] = None,
    type: Annotated[
        str | None,
        typer.Argument(
            help="latency, split, join, disconnect, withhold_heartbeats, gap, duplicate, garble, "
            "reject, fill_before_cancel, lose_datagrams or reorder_datagrams."
        ),
    ] = None,
    keys: Annotated[
        list[str] | None, typer.Argument(help="KEY=VALUE, such as count=2 seed=7 ms=50.")
    ] = None,
    clear: Annotated[
        bool, typer.Option("--clear", help="Clear all faults, or those of the port and type.")
    ] = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Set a fault on a port. With no type, list the faults that are set."""
    if clear and keys:
        fail("--clear takes only a port and a type", 2)
    body: dict[str, object] = {"port": port, "type": type}
    for written in keys or ():
        key, equals, value = written.partition("=")
        if not equals:
            fail(f"{written!r} is not KEY=VALUE, such as count=2", 2)
        body[key] = {"true": True, "false": False}.get(value.lower(), value)
    with venue_at(url) as api:
        if clear or type is not None:
            faults = api.post("/v1/faults/clear" if clear else "/v1/faults", body)["faults"]
        else:
            faults = [row for row in api.get("/v1/faults")["faults"] if port in (None, row["port"])]
    if not faults:
        print("No faults are set.")
        return
    rows = [
        [*(row.pop(name) for name in _COLUMNS), " ".join(f"{k}={v}" for k, v in row.items())]
        for row in faults
    ]
    print_table([*_COLUMNS, "keys"], rows)
