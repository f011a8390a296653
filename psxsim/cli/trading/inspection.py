"""Commands that look at a running venue."""

from typing import Annotated, Any

import typer

from psxsim.api import DEFAULT_URL
from psxsim.cli.common import Url, fail, print_table, printable, venue_at

_TIME_OF_DAY = slice(11, 26)  # In an ISO 8601 time, to the microsecond.


def book(symbol: str, url: Url = DEFAULT_URL) -> None:
    """Show a symbol's book, hidden orders too, with the market around it."""
    with venue_at(url) as api:
        market, orders = api.get(f"/v1/market/{symbol}"), api.get(f"/v1/books/{symbol}")
    print_book(market, orders)


def print_book(market: dict[str, Any], orders: dict[str, Any]) -> None:
    last_sale = market["last_sale"] or "none"
    print(f"{market['symbol']} is {market['status']}. {_around(market)}. Last sale {last_sale}.")
    sides = [("sell", orders["asks"][::-1]), ("buy", orders["bids"]), ("parked", orders["parked"])]
    keys = ("shares", "price", "displayed_price", "order", "port", "client_id")
    rows = [[side, *(order[key] or "-" for key in keys)] for side, some in sides for order in some]
    if rows:
        print_table(["side", "shares", "ranked", "shown", "order", "port", "client id"], rows)
    else:
        print("The book is empty.")


def explain(
    order: Annotated[
        str, typer.Argument(help="An order number; or with --port, a token or ClOrdID.")
    ],
    port: Annotated[str | None, typer.Option(help="The port that the order came by.")] = None,
    url: Url = DEFAULT_URL,
) -> None:
    """Tell an order's life: each event, the rule that caused it, and the market at the time."""
    with venue_at(url) as api:
        if port is not None:
            found = api.get("/v1/orders", port=port, client_id=order)["orders"] if order else []
            if not found:
                fail(f"port {port} has had no order {order!r} today")
            order = str(found[0]["order"])
        elif not (order.isascii() and order.isdigit()):
            fail(f"{order!r} is not an order number: for a token or ClOrdID, add --port", 2)
        life = api.get(f"/v1/orders/{order}")
    print(printable(f"Order {life['order']}, {life['client_id']} on port {life['port']}"))
    for event in life["events"]:
        print(f"{event['time'][_TIME_OF_DAY]}  {printable(event['why'])}")
        if event["type"] != "ignored":
            print(f"{'':17}{_around(event)}; {event['open_shares']:,} shares open.")


def _around(state: dict[str, Any]) -> str:
    nbbo, bands = state["nbbo"], state["bands"] or {}
    limits = f"bands {bands['lower']}-{bands['upper']}" if bands.get("upper") else "no bands"
    return f"NBBO {nbbo['bid'] or 'none'} x {nbbo['ask'] or 'none'}, {limits}"
