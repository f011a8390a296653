"""Commands that give a running venue one piece of news: a quote, bands, a halt, or the time."""

from typing import Annotated

import typer

from psxsim.api import DEFAULT_URL, Api
from psxsim.cli.common import Symbol, Url, post, venue_at
from psxsim.cli.output import AsJson, report
from psxsim.cli.trading.inspection import describe_market


def quote(
    symbol: Symbol,
    bid: Annotated[str, typer.Argument(help="The bid in dollars, or 0 for none.")],
    ask: Annotated[str, typer.Argument(help="The offer in dollars, or 0 for none.")],
    venue: Annotated[str, typer.Option(help="The name of the away venue.")] = "Q",
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Set another venue's quote.

    The quote is for 100 shares on each side. It replaces that venue's last one.

    Examples:
        psxsim quote ZVZZT 9.98 10.02
    """
    with venue_at(url) as api:
        body = {"type": "quote", "symbol": symbol, "venue": venue, "bid": bid, "ask": ask}
        api.post("/v1/feed", body)
        _show_market(api, symbol, as_json)


def bands(
    symbol: Symbol,
    lower: Annotated[str, typer.Argument(help="The lower band, in dollars.")],
    upper: Annotated[str, typer.Argument(help="The upper band, in dollars.")],
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Set a symbol's Limit Up-Limit Down price bands.

    Give 0 for both to remove the bands.

    Examples:
        psxsim bands ZVZZT 9.50 10.50
    """
    with venue_at(url) as api:
        api.post("/v1/feed", {"type": "bands", "symbol": symbol, "lower": lower, "upper": upper})
        _show_market(api, symbol, as_json)


def halt(
    symbol: Symbol,
    reason: Annotated[
        str, typer.Option(metavar="CODE", help="The reason code that ITCH gives, such as T1.")
    ] = "",
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Halt trading in a symbol.

    Examples:
        psxsim halt ZVZZT --reason T1
    """
    with venue_at(url) as api:
        api.post("/v1/halts", {"symbol": symbol, "reason": reason})
        _show_market(api, symbol, as_json)


def resume(symbol: Symbol, as_json: AsJson = False, url: Url = DEFAULT_URL) -> None:
    """End a halt, or a pause that has lasted ten minutes.

    Examples:
        psxsim resume ZVZZT
    """
    with venue_at(url) as api:
        api.post("/v1/resumptions", {"symbol": symbol})
        _show_market(api, symbol, as_json)


def advance(
    seconds: Annotated[str, typer.Argument(help="How far to move it, such as 90 or 0.5.")],
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Move the manual clock forward.

    Everything that is due on the way happens at its own time. The venue must run with
    mode = "manual" under [clock].

    Examples:
        psxsim advance 60
    """
    clock = post(url, "/v1/clock", advance_seconds=seconds)
    report(as_json, clock, f"It is {clock['time']}.")


def _show_market(api: Api, symbol: str, as_json: bool) -> None:
    market = api.get(f"/v1/market/{symbol.strip()}")
    report(as_json, market, describe_market(market))
