"""`psxsim status`: a running venue at a glance."""

from collections.abc import Iterator
from typing import Any

from psxsim.api import DEFAULT_URL
from psxsim.cli.common import Url, venue_at
from psxsim.cli.output import AsJson, counted, print_json
from psxsim.text import abridged, printable


def status(as_json: AsJson = False, url: Url = DEFAULT_URL) -> None:
    """Show whether a venue is running, and what is going on in it.

    It gives the clock, the listeners, who is logged in, and anything that would surprise a client:
    halts, kill switches, faults and market events. The exit status is 1 if no venue answers.

    Examples:
        psxsim status
    """
    with venue_at(url) as api:
        state = api.get("/v1/status")
    if as_json:
        print_json(state)
        return
    print(printable(f"psxsim {state['version']} is running at {api.url}."))
    for title, text in _facts(state):
        print(printable(f"{title + ':':<15}{text}"))


def _facts(state: dict[str, Any]) -> Iterator[tuple[str, str]]:
    clock = state["clock"]
    hours = "outside market hours" if clock["system_hours"] else "closed to orders"
    hours = "in market hours" if clock["market_hours"] else hours
    yield "Time", f"{clock['time'][:19].replace('T', ' ')} in New York, {hours}"
    is_open = clock["mode"] == "open"
    yield "Clock", "open, which keeps market hours at any time of day" if is_open else clock["mode"]
    yield "Rules", state["rules"]
    yield "Session", clock["session"]
    yield "Listening", ", ".join(f"{name} {port}" for name, port in state["listen"].items())
    logged_in = abridged(state["logged_in"]) or "none"
    yield "Ports", f"{state['ports']:,}; logged in: {logged_in}"
    yield "Symbols", f"{state['symbols']:,}"
    yield (
        "Today",
        f"{counted(state['open_orders'], 'live order')}, {counted(state['trades'], 'trade')}",
    )
    if state["breaker_level"]:
        yield "Breaker", f"the whole market is halted, at level {state['breaker_level']}"
    unusual = {
        "Not trading": state["halted"],
        "Kill switches": [each["port"] or each["mpid"] for each in state["kill_switches"]],
        "Faults": [f"{each['type']} on {each['port']}" for each in state["faults"]],
        "Events": [f"{each['name']} in {each['symbol']}" for each in state["events"]],
    }
    yield from ((title, abridged(names)) for title, names in unusual.items() if names)
    yield "Journal", state["journal"]
