"""`psxsim event`: list the named market events, or fire one at a running venue."""

from typing import Annotated

import typer

from psxsim.api import DEFAULT_URL
from psxsim.cli.common import Url, fail, print_table, printable, venue_at


def event(
    name: Annotated[str | None, typer.Argument(help="Such as flash-crash.")] = None,
    symbol: Annotated[str | None, typer.Argument()] = None,
    url: Url = DEFAULT_URL,
) -> None:
    """Fire a market event at a symbol. With no name, list the events."""
    if name is not None and symbol is None:
        fail(f"name a symbol too, as in: psxsim event {name} ZWZZT", 2)
    with venue_at(url) as api:
        fired = name and api.post("/v1/events", {"name": name, "symbol": symbol})
        listed = api.get("/v1/events")
    descriptions = {row["name"]: row["description"] for row in listed["events"]}
    if fired:
        print(printable(f"{fired['name']} in {fired['symbol']}: {descriptions[fired['name']]}"))
        return
    print_table(["event", "what happens"], descriptions.items())
    for row in listed["running"]:
        print(printable(f"{row['name']} is running in {row['symbol']}."))
