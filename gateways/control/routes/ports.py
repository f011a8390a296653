"""The control API: ports."""

import asyncio
import contextlib
from typing import Annotated
from urllib.parse import quote, unquote

import msgspec
from litestar import delete, get, patch, post
from litestar.params import FromPath, QueryParameter
from msgspec import Struct

from gateways.control import calls, pacing
from gateways.control.calls import PAGE_SIZE, After, Call, Limit
from gateways.fix.session_account import SessionAccount
from gateways.parsing.user_input import gives, load_json, read, read_changes
from gateways.ports.account import Account
from gateways.ports.conversation import Conversation
from gateways.ports.directory import MAX_PORTS
from gateways.ports.specs import DialectName, Origin, PortSpec

_WAIT_SECONDS = 10
_PORTS, _ACTIONS = "/v1/ports/", ("/disconnect", "/sequence")


class PortState(Struct):
    """A port's settings and sequence numbers."""

    name: str
    settings: PortSpec
    has_password: bool
    connections: int
    received: int
    next_outbound: int
    next_inbound: int | None
    dialect: DialectName | None
    """The dialect in force today, on a port that has a FIX session."""


class Ports(Struct):
    """A page of ports."""

    ports: list[PortState]
    next_after: int | None


class Connection(Struct):
    """An open connection."""

    listener: str
    peer: str
    port: str | None


class Connections(Struct):
    """A page of connections."""

    connections: list[Connection]
    next_after: int | None


class SequenceNumbers(Struct, forbid_unknown_fields=True):
    """The numbers to give a FIX port."""

    next_inbound: calls.Number | None = None
    """The MsgSeqNum that the venue expects next from the client. Without it, that stays as it is.
    """

    next_outbound: calls.Number | None = None
    """The MsgSeqNum of the venue's next message. Without it, that stays as it is."""


def with_name_escaped(path: str) -> str:
    """A FIX port's name may hold a slash, which the router would take for the end of the name."""
    if not path.startswith(_PORTS):
        return path
    rest = path.removeprefix(_PORTS).rstrip("/")
    action = next((each for each in _ACTIONS if rest.endswith(each)), "")
    return _PORTS + quote(rest.removesuffix(action), safe="") + action


@get("/v1/ports")
async def list_ports(request: Call, after: After = 0, limit: Limit = PAGE_SIZE) -> Ports:
    """Lists the ports, with their settings and sequence numbers."""
    accounts = calls.today(request).directory.accounts.values()
    page, next_after = calls.page([a for a in accounts if not a.fact.retired], after, limit)
    return Ports(await pacing.finish(pacing.each(_state, page)), next_after)


@get("/v1/connections")
async def list_connections(
    request: Call, after: After = 0, limit: Limit = PAGE_SIZE
) -> Connections:
    """Lists the open connections, other than those to this API.

    A connection's `port` is null until its client has logged in.
    """
    connections = [
        Connection(endpoint.listener, endpoint.peer, endpoint.conversation.port_name or None)
        for endpoint in calls.operator(request).turns.endpoints
        if not endpoint.conversation.is_closed()
    ]
    return Connections(*calls.page(connections, after, limit))


@get("/v1/ports/{name:str}")
async def get_port(
    request: Call,
    name: FromPath[str],
    received: Annotated[
        int, QueryParameter(ge=0, description="Wait up to 10 s until it has acted on this many.")
    ] = 0,
) -> PortState:
    """Gives one port's settings and sequence numbers.

    `received` counts the order messages that the port has acted on today. With `?received=N`, the
    call first waits up to 10 seconds for the count to reach N. That tells you when a message that
    gets no answer has arrived.
    """
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_WAIT_SECONDS):
            while calls.account_of(calls.today(request), unquote(name)).received < received:
                await calls.operator(request).turns.next_turn()
    return _state(calls.present_account_of(calls.today(request), unquote(name)))


@post("/v1/ports", status_code=200, body=PortSpec)
async def define_port(request: Call) -> PortState:
    """Adds a port, or replaces the one that has the same name and protocol.

    A key that is left out goes back to its default, except for the password, which stays unless one
    is given. `"password": null` clears it.
    """
    given = load_json(await request.body() or b"{}")
    spec = read(given, PortSpec)
    return _define(request, spec, Origin.API, keeps_password=not gives(given, "password"))


@patch("/v1/ports/{name:str}", status_code=200, changes=PortSpec)
async def change_port(request: Call, name: FromPath[str]) -> PortState:
    """Changes only the keys that are given. A null puts a key back to its default.

    The client stays connected. Orders that are already live keep the choices that they were entered
    with. A port's name and protocol cannot change.
    """
    given = load_json(await request.body() or b"{}")
    before = calls.present_account_of(calls.today(request), unquote(name)).fact
    spec = read_changes(given, before.spec, fixed=("name", "protocol"))
    # A port of the venue file stays one, so that taking it out of the file still removes it.
    origin = Origin.FILE if before.origin is Origin.FILE else Origin.API
    return _define(request, spec, origin, keeps_password=not gives(given, "password"))


@delete("/v1/ports/{name:str}", status_code=200)
async def remove_port(request: Call, name: FromPath[str]) -> PortState:
    """Removes a port, and closes its connections. It is refused while the port has live orders."""
    today = calls.today(request)
    account = calls.present_account_of(today, unquote(name))
    if account.open_orders:
        raise calls.has_live_orders(
            f"port {account.name}", account.open_orders, f"--port {account.name}"
        )
    with calls.operator(request).turns.turn_in_this_day():
        today.directory.retire(account)
        leaving = _hang_up(account, "the operator removed the port")
    await _wait_until_gone(request, account, leaving)
    return _state(account)


@post("/v1/ports/{name:str}/disconnect", status_code=200)
async def disconnect(request: Call, name: FromPath[str]) -> PortState:
    """Closes a port's connections. A FIX client is sent a Logout, and has 2 seconds to answer."""
    account = calls.account_of(calls.today(request), unquote(name))
    with calls.operator(request).turns.turn_in_this_day():
        leaving = _hang_up(account, "the operator closed the connection")
    await _wait_until_gone(request, account, leaving)
    return _state(account)


@post("/v1/ports/{name:str}/sequence", status_code=200, body=SequenceNumbers)
async def set_sequence_numbers(request: Call, name: FromPath[str]) -> PortState:
    """Sets a FIX port's next sequence numbers.

    After a change of `next_outbound`, a request to resend any earlier message gets a gap fill.
    """
    numbers = await calls.body(request, SequenceNumbers)
    account = calls.account_of(calls.today(request), unquote(name))
    if not isinstance(account, SessionAccount):
        raise calls.conflict(
            "a SoupBinTCP client chooses its own place in the stream as it logs in"
        )
    with calls.operator(request).turns.turn_in_this_day():
        if numbers.next_inbound is not None:
            account.store.set_next_inbound(numbers.next_inbound)
            account.store.record_inbound()
        if numbers.next_outbound not in (None, account.store.next_outbound):
            account.session.skip_to(numbers.next_outbound or 1)
    return _state(account)


def _define(request: Call, spec: PortSpec, origin: Origin, keeps_password: bool) -> PortState:
    directory, turns = calls.today(request).directory, calls.operator(request).turns
    known = directory.find(spec.protocol, spec.name)
    if spec.tcp_port not in (None, known and known.fact.spec.tcp_port):
        raise calls.conflict("tcp_port can be set only in the venue file")
    dictionary = request.app.state.dictionaries.get(spec.dictionary or "")
    if spec.dictionary is not None and (
        dictionary is None or dictionary.begin_string != spec.begin_string
    ):
        raise calls.conflict("dictionary must be that of a venue file's port of this FIX version")
    if known is None and len(directory.accounts) >= MAX_PORTS:
        raise calls.conflict(f"a venue has at most {MAX_PORTS} ports")
    with turns.turn_in_this_day():
        account = turns.context.logins.define_port(spec, origin, keeps_password)
    return _state(account)


def _hang_up(account: Account, cause: str) -> list[Conversation]:
    leaving = account.conversations.copy()
    for conversation in leaving:
        conversation.hang_up(cause)
        conversation.wake()
    return leaving


async def _wait_until_gone(request: Call, account: Account, leaving: list[Conversation]) -> None:
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_WAIT_SECONDS):
            while any(conversation in account.conversations for conversation in leaving):
                await calls.operator(request).turns.next_turn()


def _state(account: Account) -> PortState:
    spec = account.fact.spec
    return PortState(
        account.name,
        msgspec.structs.replace(spec, password=None),
        spec.password is not None,
        len(account.conversations),
        account.received,
        account.stream.next_number,
        account.store.next_inbound if isinstance(account, SessionAccount) else None,
        spec.dialect_in(account.venue.rulebook.edition),
    )


ROUTES = [
    list_ports,
    get_port,
    define_port,
    change_port,
    remove_port,
    list_connections,
    disconnect,
    set_sequence_numbers,
]
