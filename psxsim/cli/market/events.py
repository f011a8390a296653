"""`psxsim event`: list the named market events, or fire one at a running venue."""

from typing import Annotated

import typer

from psxsim.api import DEFAULT_URL
from psxsim.cli.common import BAD_INPUT, Url, fail, venue_at
from psxsim.cli.output import AsJson, print_json, print_table
from psxsim.text import printable


def event(
    name: Annotated[str | None, typer.Argument(help="An event, such as flash-crash.")] = None,
    symbol: Annotated[str | None, typer.Argument(help="The symbol to fire it in.")] = None,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Fire a market event, such as a flash crash.

    With no arguments, it lists the events and says which are running.

    Examples:
        psxsim event flash-crash ZWZZT
        psxsim event
    """
    if name is not None and symbol is None:
        fail(f"name a symbol too, as in: psxsim event {name} ZWZZT", BAD_INPUT)
    with venue_at(url) as api:
        fired = name and api.post("/v1/events", {"name": name, "symbol": symbol})
        listed = api.get("/v1/events")
    if as_json:
        print_json(fired or listed)
        return
    descriptions = {row["name"]: row["description"] for row in listed["events"]}
    if fired:
        print(printable(f"{fired['name']} in {fired['symbol']}: {descriptions[fired['name']]}"))
        return
    print_table(["event", "what happens"], descriptions.items())
    for row in listed["running"]:
        print(printable(f"{row['name']} is running in {row['symbol']}."))
