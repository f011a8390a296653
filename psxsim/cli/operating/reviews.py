"""Reviews under Rule 3312, and breaks, on a running venue."""

from typing import Annotated, Any

import typer

from psxsim.api import DEFAULT_URL
from psxsim.cli.common import Url, post, venue_at
from psxsim.cli.help import group
from psxsim.cli.output import AsJson, print_json, print_rows, print_table, report
from psxsim.text import printable

_Why = Annotated[
    str, typer.Option(metavar="TEXT", help="Why, in the party's or the official's own words.")
]
_Id = Annotated[int, typer.Argument(help="The review's number.")]
_TRADE_COLUMNS = [
    *("match", "symbol", "shares", "price", "reference_price", "guideline_percent"),
    *("timely", "qualifies", "broken"),
]


def request_review(
    matches: Annotated[list[int], typer.Argument(help="The trades' match numbers.")],
    basis: _Why,
    side: Annotated[str | None, typer.Option(help="The party that complains: buy or sell.")] = None,
    routed: Annotated[
        bool, typer.Option("--routed", help="Another market routed the order here.")
    ] = False,
    own_motion: Annotated[
        bool, typer.Option("--own-motion", help="A Senior Official acts without a complaint.")
    ] = False,
    erroneous_reference: Annotated[
        bool, typer.Option("--erroneous-reference", help="The price bands had a wrong reference.")
    ] = False,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Open a review, and show which trades qualify.

    Examples:
        psxsim review request 12 --side buy --basis "Wrong price"
    """
    body = {"side": side, "basis": basis, "routed": routed, "own_motion": own_motion}
    body |= {"erroneous_reference": True} if erroneous_reference else {}
    _print(post(url, "/v1/reviews", matches=matches, **body), as_json)


def list_reviews(as_json: AsJson = False, url: Url = DEFAULT_URL) -> None:
    """List the reviews.

    Examples:
        psxsim review list
    """
    with venue_at(url) as api:
        reviews = list(api.rows("/v1/reviews", "reviews"))
    if as_json:
        print_json({"reviews": reviews})
    else:
        print_rows(reviews, "reviews")


def show(review: _Id, as_json: AsJson = False, url: Url = DEFAULT_URL) -> None:
    """Show a review's trades and its record.

    Examples:
        psxsim review show 1
    """
    with venue_at(url) as api:
        _print(api.get(f"/v1/reviews/{review}"), as_json)


def reference(
    review: _Id,
    price: Annotated[str, typer.Argument(help="The new Reference Price, in dollars.")],
    reason: _Why,
    symbol: Annotated[
        str | None, typer.Option(help="Which symbol, if the review has several.")
    ] = None,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Judge a review's trades against another Reference Price.

    Examples:
        psxsim review reference 1 10.40 --reason "News at 10:02"
    """
    path = f"/v1/reviews/{review}/reference-price"
    _print(post(url, path, price=price, reason=reason, symbol=symbol), as_json)


def rule(
    review: _Id,
    decision: Annotated[str, typer.Argument(help="The ruling: break or stand.")],
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Break the trades that qualify, or let them stand.

    Examples:
        psxsim review rule 1 break
    """
    _print(post(url, f"/v1/reviews/{review}/ruling", decision=decision), as_json)


def break_trade(
    match: Annotated[int, typer.Argument(help="The trade's match number.")],
    reason: Annotated[
        str, typer.Option(help="What both parties are told: supervisor, consent or outside-party.")
    ] = "supervisor",
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Break a trade at once, with no review.

    `psxsim list trades` gives the match numbers.

    Examples:
        psxsim break 12
    """
    trade = post(url, f"/v1/trades/{match}/break", reason=reason)
    terms = f"{trade['shares']:,} {trade['symbol']} at {trade['price']}"
    report(as_json, trade, f"Broke match {match}: {terms}.")


def _print(review: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(review)
        return
    print(f"Review {review['id']} is {review['status']}.")
    print(f"Rules: {review['rules']}")
    print_table(
        _TRADE_COLUMNS, ([row[name] for name in _TRADE_COLUMNS] for row in review["trades"])
    )
    for step in review["steps"]:
        words = f' "{printable(step["text"])}"' if step["text"] else ""
        print(f"{step['time'][11:19]}  {printable(step['why'])}{words} Rule {step['rule']}.")


app = group(
    """Review clearly erroneous trades, under Rule 3312.

    Examples:
        psxsim review request 12 --side buy --basis "Wrong price"
        psxsim review rule 1 break
    """,
    {
        "request": request_review,
        "list": list_reviews,
        "show": show,
        "reference": reference,
        "rule": rule,
    },
)
