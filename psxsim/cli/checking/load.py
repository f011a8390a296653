"""`psxsim load`: offer a venue a fixed rate of orders, and report the latencies."""

import contextlib
from typing import TYPE_CHECKING, Annotated, Any

import typer

from psxsim.api import DEFAULT_URL, Api
from psxsim.cli.common import PROTOCOL_NAMES, Url, check_protocol, fail, venue_at
from psxsim.cli.output import AsJson, print_json

if TYPE_CHECKING:
    from psxsim.load.generator import Result

_MPID = "LOAD"
_PERCENTILES = (50, 90, 99, 99.9)
_BAR = 50


def load(
    protocol: Annotated[str, typer.Option(help=f"One of {PROTOCOL_NAMES}.")] = "ouch42",
    rate: Annotated[int, typer.Option(min=1, max=10**7, help="Messages a second, in all.")] = 1_000,
    seconds: Annotated[float, typer.Option(min=0.01, max=86_400, help="How long to send.")] = 10,
    connections: Annotated[
        int, typer.Option(min=1, max=1_000, help="How many clients share the rate.")
    ] = 1,
    symbols: Annotated[
        int, typer.Option(min=1, max=1_000, help="How many symbols. Each client trades in one.")
    ] = 1,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Send orders at a fixed rate, and report the latency.

    It sends orders and cancels, on ports and symbols of its own. The exit status is 1 if any is
    refused or goes unanswered.

    Examples:
        psxsim load --rate 5000 --seconds 10
    """
    from psxsim.dialects.common.registry import DIALECTS
    from psxsim.load.fast_dialects import wire_for
    from psxsim.load.generator import Connection, offer

    protocol = protocol.lower()
    check_protocol(protocol)
    with venue_at(url) as api, contextlib.ExitStack() as exits:
        listen, names = api.listeners(), _list_symbols(api, symbols)
        exits.callback(api.post, "/v1/cancellations", {"mpid": _MPID})
        opened = []
        try:
            for i in range(connections):
                name = f"LD{list(DIALECTS).index(protocol)}{i:03d}"
                port = api.post("/v1/ports", {"name": name, "protocol": protocol, "mpid": _MPID})
                wire = wire_for(port)
                address = (api.host, listen[DIALECTS[protocol].listener])
                # An earlier run today has used no more numbers than it sent messages.
                opened.append(Connection(address, wire, names[i % symbols], port["received"]))
                exits.callback(opened[-1].close)
            result = offer(opened, rate, seconds)
        except OSError as error:
            fail(str(error))

    summary = _summarise(result, rate)
    if as_json:
        print_json(summary)
    else:
        print(_describe(summary))
    raise typer.Exit(int(bool(summary["refused"] or summary["unanswered"])))


def _list_symbols(api: Api, count: int) -> list[str]:
    listed = {symbol["name"]: symbol for symbol in api.rows("/v1/symbols", "symbols")}
    names = [f"LOAD{i}" for i in range(count)]
    for name in names:
        # A synthetic market would take our orders.
        if name not in listed:
            api.post("/v1/symbols", {"name": name, "prior_close": "10.00", "market": False})
        elif listed[name].get("market") is None:
            api.patch(f"/v1/symbols/{name}", {"market": False})
    return names


def _summarise(result: "Result", rate: int) -> dict[str, Any]:
    latencies = result.latencies
    percentiles = {f"p{p}": latencies.percentile_ns(p) for p in _PERCENTILES}
    return {
        "offered_per_second": rate,
        "answered_per_second": round(latencies.count / result.seconds),
        "sent": result.sent,
        "refused": result.refused,
        "unanswered": result.sent - latencies.count,
        "microseconds": {
            name: round(ns / 1000)
            for name, ns in (percentiles | {"max": latencies.worst_ns}).items()
        },
        "histogram": [{"microseconds": up_to, "count": n} for up_to, n in latencies.doublings()],
    }


def _describe(summary: dict[str, Any]) -> str:
    lines = [
        "Offered {offered_per_second:,} messages/s, and {answered_per_second:,}/s were answered. "
        "Of {sent:,}, {refused:,} were refused and {unanswered:,} had no answer.".format(**summary),
        "Latency in microseconds: "
        + ", ".join(f"{name} {value:,}" for name, value in summary["microseconds"].items()),
    ]
    most = max((row["count"] for row in summary["histogram"]), default=1)
    for row in summary["histogram"]:
        bar = "#" * -(-row["count"] * _BAR // most)
        lines.append(f"  up to {row['microseconds']:>10,}  {row['count']:>10,}  {bar}".rstrip())
    return "\n".join(lines)
