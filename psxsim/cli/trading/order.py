"""`psxsim order`: send one order over a real wire, and print the answers."""

import asyncio
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from psxsim.api import DEFAULT_URL, Api
from psxsim.cli.common import PROTOCOL_NAMES, Url, fail, printable, venue_at

if TYPE_CHECKING:
    from psxsim.dialects.common.orders import Order

_SHORT_NAMES = {"ouch": "ouch42", "fix": "fix42"}


class Side(StrEnum):
    """The sides that the command offers."""

    BUY = "buy"
    SELL = "sell"
    SHORT = "short"


def _protocol(written: str) -> str:
    from psxsim.dialects.common.registry import DIALECTS

    name = _SHORT_NAMES.get(written.lower(), written.lower())
    if name not in DIALECTS:
        choices = ", ".join(map(repr, [*_SHORT_NAMES, *DIALECTS]))
        raise typer.BadParameter(f"{written!r} is not one of {choices}.")
    return name


def order(
    side: Annotated[Side, typer.Argument(case_sensitive=False)],
    shares: int,
    symbol: str,
    price: Annotated[str | None, typer.Argument(help="None: a market order, on FIX.")] = None,
    protocol: Annotated[
        str,
        typer.Option(
            callback=_protocol, help=f"One of {PROTOCOL_NAMES}; ouch is ouch42, fix is fix42."
        ),
    ] = "ouch",
    login: Annotated[
        str | None, typer.Option(help="A port that is not in use. Default: one of its own.")
    ] = None,
    password: Annotated[str, typer.Option(envvar="PSXSIM_PASSWORD")] = "",
    ioc: Annotated[bool, typer.Option("--ioc", help="Immediate or cancel.")] = False,
    hidden: Annotated[bool, typer.Option("--hidden", help="Non-displayed.")] = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Send one order, and print the answers. Exits 1 if it is rejected."""
    from msgspec.structs import replace

    from exchange.orders import terms
    from psxsim.client._common import _dollars
    from psxsim.dialects.common.orders import Order, Request
    from psxsim.dialects.common.registry import DIALECTS

    dialect = DIALECTS[protocol]
    wanted = Order(
        symbol=symbol.upper(),
        side=terms.Side(side),
        shares=shares,
        price=None,
        type=terms.OrderType.NON_DISPLAYED if hidden else terms.OrderType.PRICE_TO_COMPLY,
        time_in_force=terms.TimeInForce.IOC if ioc else terms.TimeInForce.SYSTEM_DAY,
    )
    if price is None and dialect.lacks(Request.ENTER, wanted):
        name = dialect.specification.split()[0]
        fail(f"{name} has no market orders: give a price, or add --protocol fix", 2)
    with venue_at(url) as api:
        name = login or dialect.command_login or f"CLI{protocol[:3].upper()}"
        if login is None and not _port(api, name, protocol):
            api.post("/v1/ports", {"name": name, "protocol": protocol, "mpid": "CLIX"})
        try:
            wanted = replace(wanted, price=None if price is None else _dollars(price))
            client_id, answers = asyncio.run(_send(api, protocol, name, password, wanted))
        except ValueError as error:
            fail(str(error), 2)
        except OSError as error:
            fail(f"{name}: {error}")
        port = _port(api, name, protocol).get("name", "")
        found = api.get("/v1/orders", port=port, client_id=client_id)["orders"]
        events = api.get(f"/v1/orders/{found[0]['order']}")["events"] if found else []

    for answer in answers:
        print(printable(dialect.describe(answer)))
    for event in events:
        print(printable(f"Order {found[0]['order']}. {event['why']}"))
    if not events or events[0]["type"] == "rejected":
        raise typer.Exit(1)


def _port(api: Api, login: str, protocol: str) -> dict[str, Any]:
    """What the API says of the login's port; empty if there is none yet."""
    for port in api.get("/v1/ports")["ports"]:
        settings = port["settings"]
        if (settings["name"].upper(), settings["protocol"]) == (login.upper(), protocol):
            return dict(api.get(f"/v1/ports/{port['name']}"))
    return {}


async def _send(
    api: Api, protocol: str, login: str, password: str, order: "Order"
) -> tuple[str, list[bytes]]:
    """Returns the order's id and the venue's answers."""
    from psxsim.dialects.common.orders import Request
    from psxsim.dialects.common.registry import DIALECTS
    from psxsim.dialects.common.sessions import Login

    async def next_outbound() -> int:
        return int(_port(api, login, protocol)["next_outbound"])

    dialect = DIALECTS[protocol]
    comp_id = _port(api, login, protocol).get("settings", {}).get("comp_id", "NQPX")
    address = (api.host, api.listeners()[dialect.listener])
    session = await dialect.connect(Login(*address, login, password, comp_id))
    try:
        client_id = await dialect.unused_id(session)
        session.send(dialect.encode(Request.ENTER, order, "", client_id))
        return client_id, await session.drain(next_outbound, is_answer_due=True)
    finally:
        await session.close()
