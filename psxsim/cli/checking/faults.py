"""`psxsim fault`: set, list and clear faults on a running venue."""

from typing import Annotated

import typer

from psxsim.api import DEFAULT_URL
from psxsim.cli.common import BAD_INPUT, Url, fail, split_keys, venue_at
from psxsim.cli.output import AsJson, print_json, print_table

_COLUMNS = ["port", "type", "count", "struck"]


def fault(
    port: Annotated[
        str | None, typer.Argument(help="A port's name, or mold for the MoldUDP64 stream.")
    ] = None,
    type: Annotated[
        str | None,
        typer.Argument(
            help="One of latency, split, join, disconnect, withhold_heartbeats, gap, duplicate, "
            "garble, reject, fill_before_cancel, lose_datagrams or reorder_datagrams."
        ),
    ] = None,
    keys: Annotated[
        list[str] | None,
        typer.Argument(metavar="KEY=VALUE", help="The fault's keys, such as count=2 or ms=50."),
    ] = None,
    clear: Annotated[
        bool, typer.Option("--clear", help="Clear all faults, or those of the port and type.")
    ] = False,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Make a port misbehave, to test its client's recovery.

    With no type, it lists the faults that are set.

    Examples:
        psxsim fault OUCH01 latency ms=50
        psxsim fault FIX01 gap count=2
        psxsim fault --clear
    """
    if clear and keys:
        fail("--clear takes only a port and a type", BAD_INPUT)
    body: dict[str, object] = {"port": port, "type": type}
    for key, value in split_keys(keys, "count=2").items():
        body[key] = {"true": True, "false": False}.get(value.lower(), value)
    with venue_at(url) as api:
        if clear or type is not None:
            faults = api.post("/v1/faults/clear" if clear else "/v1/faults", body)["faults"]
        else:
            faults = [row for row in api.get("/v1/faults")["faults"] if port in (None, row["port"])]
    if as_json:
        print_json({"faults": faults})
        return
    if not faults:
        print("No faults are set.")
        return
    rows = [
        [*(row.pop(name) for name in _COLUMNS), " ".join(f"{k}={v}" for k, v in row.items())]
        for row in faults
    ]
    print_table([*_COLUMNS, "keys"], rows)
