"""`psxsim cancel`: cancel orders as the venue's supervisor."""

from typing import Annotated

import typer

from psxsim.api import DEFAULT_URL, Api
from psxsim.cli.common import BAD_INPUT, Url, fail, venue_at
from psxsim.cli.output import AsJson, cancelled, note, report
from psxsim.cli.trading import finding


def cancel(
    order: Annotated[
        str | None, typer.Argument(help="An order's number, its token or its ClOrdID.")
    ] = None,
    port: Annotated[str | None, typer.Option(help="Only the orders of this port.")] = None,
    mpid: Annotated[str | None, typer.Option(help="Only the orders of this firm.")] = None,
    symbol: Annotated[str | None, typer.Option(help="Only the orders in this symbol.")] = None,
    client_id: Annotated[
        str | None,
        typer.Option(metavar="ID", help="In place of ORDER, for an id that looks like a number."),
    ] = None,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Cancel one order, or all those of a port, a firm or a symbol.

    It cancels the live orders that fit all that is given. The cancel is the supervisor's, so it
    works on any port, and the order's owner is told. Digits are taken as an order's number if an
    order has that number. A token or ClOrdID needs --port only if several ports have used it.

    Examples:
        psxsim cancel 7
        psxsim cancel MYTOKEN1
        psxsim cancel --port OUCH01 --symbol ZVZZT
    """
    if order is not None and client_id is not None:
        fail("give ORDER or --client-id, not both", BAD_INPUT)
    with venue_at(url) as api:
        number = _number(api, order, client_id, port)
        body = {"order": number, "port": port, "mpid": mpid, "symbol": symbol}
        answer = api.post("/v1/cancellations", body)
        report(as_json, answer, cancelled(answer))
        if order is not None and not any(answer.values()):
            for other in finding.by_client_id(api, order, port):
                if other["order"] != number and other["open_shares"]:
                    remedy = f"give --client-id {order} --port {other['port']}"
                    note(f"{order} was taken as an order's number: to cancel by that id, {remedy}")


def _number(api: Api, order: str | None, client_id: str | None, port: str | None) -> int | None:
    written = client_id if order is None else order
    if written is None:
        return None
    found = finding.by_number(api, written) if client_id is None else None
    found = found or finding.only_one(finding.by_client_id(api, written, port), written, port)
    return int(found["order"])
