"""The control API: ports."""

import asyncio
import contextlib
from typing import Annotated

import msgspec
from litestar import get, post
from litestar.params import FromPath, QueryParameter
from msgspec import Struct

from gateways.account import Account
from gateways.control import calls
from gateways.control.calls import Call
from gateways.directory import MAX_PORTS
from gateways.fix.account import FixAccount
from gateways.specs import Origin, PortSpec

_WAIT_SECONDS = 10


class PortState(Struct):
    name: str
    settings: PortSpec
    has_password: bool
    connections: int
    received: int
    next_outbound: int
    next_inbound: int | None


class Ports(Struct):
    ports: list[PortState]


@get("/v1/ports")
async def list_ports(request: Call) -> Ports:
    """Every port, with its settings and sequence numbers."""
    accounts = calls.today(request).directory.accounts.values()
    return Ports([_state(account) for account in accounts if not account.fact.retired])


@get("/v1/ports/{name:str}")
async def get_port(
    request: Call,
    name: FromPath[str],
    received: Annotated[
        int, QueryParameter(ge=0, description="Wait up to 10 s until it has acted on this many.")
    ] = 0,
) -> PortState:
    """One port. `received` counts today's order messages, even those that got no answer."""
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_WAIT_SECONDS):
            while calls.account_of(calls.today(request), name).received < received:
                await calls.operator(request).turns.next_turn()
    return _state(calls.account_of(calls.today(request), name))


@post("/v1/ports", status_code=200, body=PortSpec)
async def define_port(request: Call) -> PortState:
    """Add a port, described as in a venue file, or change the one with that name and protocol."""
    spec = await calls.body(request, PortSpec)
    directory, turns = calls.today(request).directory, calls.operator(request).turns
    if directory.find(spec.protocol, spec.name) is None and len(directory.accounts) >= MAX_PORTS:
        raise calls.conflict(f"a venue has at most {MAX_PORTS} ports")
    with turns.turn_in_this_day():
        account = turns.hub.define_port(spec, Origin.API)
    return _state(account)


def _state(account: Account) -> PortState:
    spec = account.fact.spec
    return PortState(
        account.name,
        msgspec.structs.replace(spec, password=None),
        spec.password is not None,
        len(account.conversations),
        account.received,
        account.stream.next_number,
        account.store.next_inbound if isinstance(account, FixAccount) else None,
    )


ROUTES = [list_ports, get_port, define_port]
