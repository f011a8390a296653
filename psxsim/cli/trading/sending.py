"""Logs in on a real wire, sends one order, and collects all that the venue says of it."""

import asyncio
from datetime import datetime
from typing import Any, NamedTuple

from msgspec.structs import replace

from exchange.day import calendar
from exchange.orders.terms import OrderType, Peg, TimeInForce
from gateways.fix.codec.timestamps import format_timestamp
from gateways.parsing.decoded import Decoded
from gateways.parsing.expectations import either
from gateways.ports.specs import DEFAULT_COMP_ID, USUAL_DIALECTS
from gateways.protocols import ProtocolName
from psxsim.api import Api
from psxsim.cli.common import find_port
from psxsim.cli.trading import finding
from psxsim.dialects.common.dialect import Dialect
from psxsim.dialects.common.fix import FixDialect
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.registry import DIALECTS, dialect_of
from psxsim.dialects.common.sessions import Login, Position

_OWN_MPID = "CLIX"


class Sent(NamedTuple):
    """An order's message, the venue's answers, and its life; None if it never became an order."""

    protocol: str
    message: bytes
    answers: list[bytes]
    life: dict[str, Any] | None

    def decoded(self) -> list[tuple[str, Decoded]]:
        protocol = ProtocolName(self.protocol).declared
        answers = [("received", protocol.describe(each, is_inbound=False)) for each in self.answers]
        return [("sent", protocol.describe(self.message, is_inbound=True)), *answers]


def check_expressible(protocol: str, order: Order) -> None:
    """Raises ValueError, naming the protocols that have what this one lacks."""
    lacking = DIALECTS[protocol].lacks(Request.ENTER, order)
    if not lacking:
        return
    if order.is_market:
        name = DIALECTS[protocol].specification.split()[0]
        raise ValueError(f"{name} has no market orders: give a price, or add --protocol fix")
    able = [name for name, each in DIALECTS.items() if not each.lacks(Request.ENTER, order)]
    remedy = f"use --protocol {either(able)}" if able else "no protocol can send this order"
    raise ValueError(f"{protocol} has no {lacking}: {remedy}")


def own_login(api: Api, protocol: str, order: Order) -> str:
    """The command's own port, which is added if it is not there."""
    login = DIALECTS[protocol].command_login or f"CLI{protocol[:3].upper()}"
    port = find_port(api, login, protocol) or api.post(
        "/v1/ports", {"name": login, "protocol": protocol, "mpid": _OWN_MPID}
    )
    if order.type is OrderType.PRICE_TO_DISPLAY or order.peg is Peg.MARKET_MAKER:
        api.patch(f"/v1/ports/{port['name']}", {"market_maker": True})
    return login


def send(
    api: Api, protocol: str, login: str, password: str, order: Order, client_id: str | None
) -> Sent:
    """Raises ValueError if the wire cannot carry the order, and OSError if the login fails."""
    if order.time_in_force is TimeInForce.TIMED:
        now_ns = calendar.to_ns(datetime.fromisoformat(api.get("/v1/clock")["time"]))
        end = format_timestamp(now_ns + order.seconds * calendar.SECOND_NS)
        order = replace(order, expire_time=end.decode())
    _check_dialect(api, protocol, login, order)
    if client_id is not None:
        _check_id(api, protocol, login, client_id)
    return asyncio.run(_converse(api, protocol, login, password, order, client_id))


def _dialect(api: Api, protocol: str, port: dict[str, Any]) -> Dialect:
    """A login that `accept_any` has yet to give a port will have its edition's usual dialect."""
    name = port["dialect"] if port else USUAL_DIALECTS[api.get("/v1/venue")["rules"]]
    return dialect_of(protocol, name)


def _check_dialect(api: Api, protocol: str, login: str, order: Order) -> None:
    """For an order that the protocol itself can express."""
    port = find_port(api, login, protocol)
    if lacking := _dialect(api, protocol, port).lacks(Request.ENTER, order):
        change = f"psxsim port change {port.get('name', login)} dialect=stock"
        remedy = f"use --protocol fix44, or `{change}`"
        raise ValueError(f"the psx dialect of {protocol} has no {lacking}: {remedy}")


def _check_id(api: Api, protocol: str, login: str, client_id: str) -> None:
    """The venue would ignore an order whose id was used, and an answer would be the old one's."""
    if DIALECTS[protocol].ids_must_rise and not (client_id.isascii() and client_id.isdigit()):
        raise ValueError(f"--client-id must be a number on {protocol}, not {client_id!a}")
    if port := find_port(api, login, protocol):
        for used in finding.by_client_id(api, client_id, port["name"]):
            cause = f"port {port['name']} has used it today, for order {used['order']}"
            raise ValueError(f"--client-id {client_id!a}: {cause}")


def _position(dialect: Dialect, port: dict[str, Any]) -> Position:
    """A FIX port that ignores a reset is met at its own numbers."""
    resets = not isinstance(dialect, FixDialect) or dialect.can_reset_numbers
    if resets or not port or port["settings"].get("reset_on_logon"):
        return None
    return port["next_inbound"], port["next_outbound"]


async def _converse(
    api: Api, protocol: str, login: str, password: str, order: Order, client_id: str | None
) -> Sent:
    port = find_port(api, login, protocol)
    dialect = _dialect(api, protocol, port)
    comp_id = port.get("settings", {}).get("comp_id", DEFAULT_COMP_ID)
    address = (api.host, api.listeners()[dialect.listener])
    session = await dialect.connect(
        Login(*address, login, password, comp_id), _position(dialect, port)
    )
    try:
        new_id = client_id or await dialect.unused_id(session)
        port = find_port(api, login, protocol)
        session.send(dialect.encode(Request.ENTER, order, "", new_id))
        message = session.last_sent

        async def next_outbound() -> int:
            state = api.get(f"/v1/ports/{port['name']}", received=port["received"] + 1)
            return int(state["next_outbound"])

        # An id of the user's own may be one that the venue ignores without a word.
        answers = await session.drain(next_outbound, is_answer_due=client_id is None)
    finally:
        await session.close()
    found = finding.by_client_id(api, new_id, port["name"])
    life = api.get(f"/v1/orders/{found[0]['order']}") if found else None
    return Sent(protocol, message, answers, life)
