"""`psxsim book` and `psxsim explain`: one symbol's orders, and one order's life."""

from typing import Annotated, Any

import typer

from psxsim.api import DEFAULT_URL, Api
from psxsim.cli.common import Symbol, Url, venue_at
from psxsim.cli.output import TIME_OF_DAY, AsJson, note, print_hanging, print_json, print_table
from psxsim.cli.trading import finding
from psxsim.text import printable


def book(symbol: Symbol, as_json: AsJson = False, url: Url = DEFAULT_URL) -> None:
    """Show a symbol's book, with the market around it.

    Hidden orders are there too. "ranked" is the price at which an order trades, and "shown" is
    the price that market data displays for it.

    Examples:
        psxsim book ZVZZT
    """
    with venue_at(url) as api:
        market, orders = api.get(f"/v1/market/{symbol}"), api.get(f"/v1/books/{symbol}")
    if as_json:
        print_json({"market": market, "book": orders})
    else:
        print_book(market, orders)


def describe_market(market: dict[str, Any]) -> str:
    last_sale = market["last_sale"] or "none"
    return f"{market['symbol']} is {market['status']}. {_around(market)}. Last sale {last_sale}."


def print_book(market: dict[str, Any], orders: dict[str, Any]) -> None:
    print(describe_market(market))
    sides = [("sell", orders["asks"][::-1]), ("buy", orders["bids"]), ("parked", orders["parked"])]
    keys = ("shares", "price", "displayed_price", "order", "port", "client_id")
    rows = [[side, *(order[key] or "-" for key in keys)] for side, some in sides for order in some]
    if rows:
        print_table(["side", "shares", "ranked", "shown", "order", "port", "client id"], rows)
    else:
        print("The book is empty.")


def explain(
    order: Annotated[str, typer.Argument(help="An order's number, its token or its ClOrdID.")],
    port: Annotated[str | None, typer.Option(help="The port that the order came by.")] = None,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Tell why an order was filled, repriced, cancelled or rejected.

    It gives each event in the order's life, the rule that caused it, and the market at the time.
    A token or ClOrdID needs --port only if several ports have used it. Digits are tried first as
    an order's number, or with --port, first as that port's id. The manual's page of rules,
    docs/reference/rules.md, has a row for each paragraph that is cited.

    Examples:
        psxsim explain 7
        psxsim explain MYTOKEN1
        psxsim explain 1 --port OUCH50
    """
    with venue_at(url) as api:
        life = api.get(f"/v1/orders/{_find(api, order, port)['order']}")
    if as_json:
        print_json(life)
        return
    whose = f"{life['client_id']} on port {life['port']}"
    print(printable(f"Order {life['order']}, {whose}, under the rules of {life['rules']}"))
    for event in life["events"]:
        print_hanging(f"{event['time'][TIME_OF_DAY]}  ", event["why"])
        if event["type"] != "ignored":
            print_hanging(" " * 17, f"{_around(event)}; {event['open_shares']:,} shares open.")


def _find(api: Api, written: str, port: str | None) -> finding.Found:
    numbered, named = finding.by_number(api, written), finding.by_client_id(api, written, port)
    if numbered is None or (port is not None and (named or numbered["port"] != port)):
        return finding.only_one(named, written, port)
    for other in named:
        if other["order"] != numbered["order"]:
            also = f"{written} is also the id of order {other['order']}"
            note(f"{also}: for that one, add --port {other['port']}")
    return numbered


def _around(state: dict[str, Any]) -> str:
    nbbo, bands = state["nbbo"], state["bands"] or {}
    limits = f"bands {bands['lower']}-{bands['upper']}" if bands.get("upper") else "no bands"
    return f"NBBO {nbbo['bid'] or 'none'} x {nbbo['ask'] or 'none'}, {limits}"
