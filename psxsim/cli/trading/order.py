"""`psxsim order`: send one order over a real wire, and print the answers."""

import asyncio
import secrets
from enum import StrEnum
from typing import Annotated

import typer

from psxsim.api import DEFAULT_URL, Api
from psxsim.cli.common import Url, fail, printable, venue_at


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"
    SHORT = "short"


class Wire(StrEnum):
    OUCH = "ouch"
    OUCH42 = "ouch42"
    OUCH50 = "ouch50"
    RASH = "rash"
    FIX = "fix"
    FIX42 = "fix42"
    FIX44 = "fix44"


_OUCH_SIDES = {Side.BUY: "B", Side.SELL: "S", Side.SHORT: "T"}
_FIX_SIDES = {Side.BUY: "1", Side.SELL: "2", Side.SHORT: "5"}
_SHORT_NAMES = {Wire.OUCH: Wire.OUCH42, Wire.FIX: Wire.FIX42}
_SOUP_LOGINS = {Wire.OUCH42: "CLI", Wire.OUCH50: "CLI50", Wire.RASH: "CLIR"}
_LOGINS = _SOUP_LOGINS | {Wire.FIX42: "CLI42", Wire.FIX44: "CLI44"}
_FIX_NOISE = (8, 9, 10, 34, 49, 52, 56)


def order(
    side: Annotated[Side, typer.Argument(case_sensitive=False)],
    shares: int,
    symbol: str,
    price: Annotated[str | None, typer.Argument(help="None: a market order, on FIX.")] = None,
    protocol: Annotated[Wire, typer.Option(case_sensitive=False)] = Wire.OUCH,
    login: Annotated[
        str | None, typer.Option(help="A port that is not in use. Default: one of its own.")
    ] = None,
    password: Annotated[str, typer.Option(envvar="PSXSIM_PASSWORD")] = "",
    ioc: Annotated[bool, typer.Option("--ioc", help="Immediate or cancel.")] = False,
    hidden: Annotated[bool, typer.Option("--hidden", help="Non-displayed.")] = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Send one order, and print the answers. Exits 1 if it is rejected."""
    protocol = _SHORT_NAMES.get(protocol, protocol)
    if price is None and protocol in _SOUP_LOGINS:
        name = "RASH" if protocol is Wire.RASH else "OUCH"
        fail(f"{name} has no market orders: give a price, or add --protocol fix", 2)
    ticket = _Ticket(side, shares, symbol.upper(), price, ioc, hidden)
    with venue_at(url) as api:
        sender = _Sender(api, protocol, login, password)
        try:
            answers = asyncio.run(sender.send(ticket))
        except ValueError as error:
            fail(str(error), 2)
        except OSError as error:
            fail(f"{sender.login}: {error}")
        found = api.get("/v1/orders", port=sender.port_name(), client_id=ticket.id)["orders"]
        events = api.get(f"/v1/orders/{found[0]['order']}")["events"] if found else []

    for answer in answers:
        print(printable(answer))
    for event in events:
        print(printable(f"Order {found[0]['order']}. {event['why']}"))
    if not events or events[0]["type"] == "rejected":
        raise typer.Exit(1)


class _Ticket:
    def __init__(
        self, side: Side, shares: int, symbol: str, price: str | None, ioc: bool, hidden: bool
    ) -> None:
        self.id = "C" + secrets.token_hex(6).upper()
        self.side, self.shares, self.symbol, self.price = side, shares, symbol, price
        self.ioc, self.hidden = ioc, hidden


class _Sender:
    def __init__(self, api: Api, wire: Wire, login: str | None, password: str) -> None:
        self.login = login or _LOGINS[wire]
        self._api, self._wire, self._password = api, wire, password
        self._listen = api.listeners()
        if login is None and not self.port_name():
            spec = {"name": self.login, "protocol": wire.value, "mpid": "CLIX"}
            api.post("/v1/ports", spec)

    def port_name(self) -> str:
        wanted = (self.login.upper(), self._wire.value)
        for port in self._api.get("/v1/ports")["ports"]:
            if (port["settings"]["name"].upper(), port["settings"]["protocol"]) == wanted:
                return str(port["name"])
        return ""

    async def send(self, ticket: _Ticket) -> list[str]:
        return await (self._by_soup if self._wire in _SOUP_LOGINS else self._by_fix)(ticket)

    async def _by_soup(self, ticket: _Ticket) -> list[str]:
        from psxsim.client.ouch import OuchClient
        from psxsim.client.ouch50 import Ouch50Client
        from psxsim.client.rash import RashClient

        login = (self._api.host, self._listen["ouch"], self.login, self._password)
        terms = (_OUCH_SIDES[ticket.side], ticket.shares, ticket.symbol, ticket.price or "")
        display = "N" if ticket.hidden else "Y"
        client: OuchClient | Ouch50Client | RashClient
        if self._wire is Wire.OUCH50:
            client = await Ouch50Client.connect(*login)
        elif self._wire is Wire.RASH:
            client = await RashClient.connect(*login)
        else:
            client = await OuchClient.connect(*login)
        async with client:
            if isinstance(client, Ouch50Client):
                client.query()
                while (answer := await client.receive()).type != "Q":
                    pass  # News of an earlier order.
                user_ref = answer.next_user_ref
                ticket.id = str(user_ref)
                client.enter(user_ref, *terms, tif="3" if ticket.ioc else "5", display=display)
            else:
                client.enter(ticket.id, *terms, tif=0 if ticket.ioc else 99_999, display=display)
            answers = [await client.receive()]
            # The wire does not say when it has finished answering, but the API does.
            end = self._api.get(f"/v1/ports/{self.port_name()}")["next_outbound"]
            while client.next_sequence < end:
                answers.append(await client.receive())
        return [repr(answer) for answer in answers]

    async def _by_fix(self, ticket: _Ticket) -> list[str]:
        from psxsim.client.fix import FixClient

        name = self.port_name()
        port = self._api.get(f"/v1/ports/{name}") if name else None
        async with FixClient.connect(
            self._api.host,
            self._listen["fix"],
            self.login,
            self._password,
            target_comp_id=port["settings"].get("comp_id", "NQPX") if port else "NQPX",
            version="FIX.4.4" if self._wire is Wire.FIX44 else "FIX.4.2",
        ) as client:
            fields = {59: "3" if ticket.ioc else "5", 9140: "N" if ticket.hidden else None}
            side = _FIX_SIDES[ticket.side]
            client.enter(ticket.id, side, ticket.shares, ticket.symbol, ticket.price, fields=fields)
            answers = await client.sync()
        return [
            "|".join(f"{tag}={value}" for tag, value in answer.fields if tag not in _FIX_NOISE)
            for answer in answers
        ]
