"""Reviews under Rule 3312, and breaks, on a running venue."""

from typing import Annotated, Any

import typer

from psxsim.api import DEFAULT_URL
from psxsim.cli.common import Url, post, print_rows, print_table, printable, venue_at

app = typer.Typer(help="Review clearly erroneous trades under Rule 3312.", no_args_is_help=True)

_Basis = Annotated[str, typer.Option(help="Why, in the party's or the official's words.")]
_Id = Annotated[int, typer.Argument(help="The review's id.")]
_TRADE_COLUMNS = [
    *("match", "symbol", "shares", "price", "reference_price", "guideline_percent"),
    *("timely", "qualifies", "broken"),
]


@app.command("request")
def request_review(
    matches: Annotated[list[int], typer.Argument(help="The trades' match numbers.")],
    basis: _Basis,
    side: Annotated[str | None, typer.Option(help="Who complains: buy or sell.")] = None,
    routed: Annotated[bool, typer.Option("--routed", help="Another market routed it.")] = False,
    own_motion: Annotated[
        bool, typer.Option("--own-motion", help="A Senior Official acts unasked.")
    ] = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Open a review, and show which trades qualify."""
    _post(url, "", matches=matches, side=side, basis=basis, routed=routed, own_motion=own_motion)


@app.command("list")
def list_reviews(url: Url = DEFAULT_URL) -> None:
    """List the reviews."""
    with venue_at(url) as api:
        print_rows(list(api.rows("/v1/reviews", "reviews")), "reviews")


@app.command()
def show(review: _Id, url: Url = DEFAULT_URL) -> None:
    """Show a review's trades and its record."""
    with venue_at(url) as api:
        _print(api.get(f"/v1/reviews/{review}"))


@app.command()
def reference(
    review: _Id,
    price: str,
    reason: _Basis,
    symbol: Annotated[str | None, typer.Option(help="Needed if it has several.")] = None,
    url: Url = DEFAULT_URL,
) -> None:
    """Set another Reference Price."""
    _post(url, f"/{review}/reference-price", price=price, reason=reason, symbol=symbol)


@app.command()
def rule(
    review: _Id,
    decision: Annotated[str, typer.Argument(help="break or stand.")],
    url: Url = DEFAULT_URL,
) -> None:
    """Break the trades that qualify, or let them stand."""
    _post(url, f"/{review}/ruling", decision=decision)


def break_trade(
    match: Annotated[int, typer.Argument(help="The trade's match number.")],
    reason: Annotated[
        str, typer.Option(help="supervisor, consent or outside-party.")
    ] = "supervisor",
    url: Url = DEFAULT_URL,
) -> None:
    """Break a trade at once, with no review."""
    trade = post(url, f"/v1/trades/{match}/break", reason=reason)
    print(f"Broke match {match}: {trade['shares']:,} {trade['symbol']} at {trade['price']}.")


def _post(url: str, path: str, **body: object) -> None:
    _print(post(url, f"/v1/reviews{path}", **body))


def _print(review: dict[str, Any]) -> None:
    print(f"Review {review['id']} is {review['status']}.")
    print_table(
        _TRADE_COLUMNS, ([row[name] for name in _TRADE_COLUMNS] for row in review["trades"])
    )
    for step in review["steps"]:
        words = f' "{printable(step["text"])}"' if step["text"] else ""
        print(f"{step['time'][11:19]}  {printable(step['why'])}{words} Rule {step['rule']}.")
