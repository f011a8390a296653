"""A running venue: its days, its listeners and its timers, on one event loop."""

import asyncio
import contextlib
import os
import secrets
import socket
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from exchange.calendar import SECOND_NS
from gateways.control.guard import is_loopback
from gateways.control.server import ControlServer
from gateways.conversation import Conversation
from gateways.decoding import InputError
from gateways.feed.conversation import FeedConversation
from gateways.fix.conversation import FixConversation
from gateways.glimpse.conversation import GlimpseConversation
from gateways.link import MAX_CONNECTIONS, Link
from gateways.mold.link import MoldLink, open_sender
from gateways.soup.conversation import SoupConversation
from gateways.specs import Protocol
from gateways.turns import Stopped
from psxsim import fix_files, installation
from psxsim.data_folder import DataFolder
from psxsim.days import Days
from psxsim.settings import Settings

_TICK_SECONDS = 0.1
_FAREWELL_SECONDS = 2.5  # A FIX client has 2 s to answer our Logout.


class Service:
    """Serves inside `async with`. Entering raises InputError or JournalError if it cannot.

    With no `data`, the journals go in a temporary folder that ends with the service.
    """

    def __init__(
        self,
        settings: Settings,
        data: Path | None = None,
        *,
        new_day: bool = False,
        real_ns: Callable[[], int] = time.time_ns,
    ) -> None:
        self.settings = settings
        self.ports: dict[str, int] = {}  # As really bound.
        self.failure: BaseException | None = None
        self.stopping = asyncio.Event()
        self.token: str | None = None
        if not is_loopback(settings.listen.host):
            self.token = os.environ.get("PSXSIM_TOKEN") or secrets.token_urlsafe(24)
        self._data = data
        self._new_day = new_day
        self._real_ns = real_ns
        self._exits = contextlib.AsyncExitStack()

    async def __aenter__(self) -> Self:
        try:
            await self._start()
        except BaseException as error:
            await self._exits.aclose()
            if isinstance(error, Stopped) and self.failure is not None:
                raise self.failure from None
            raise
        return self

    async def __aexit__(self, *error: object) -> None:
        await self._exits.aclose()

    async def _start(self) -> None:
        exits, settings = self._exits, self.settings
        dictionaries, tls = fix_files.dictionaries(settings), fix_files.tls_context(settings)
        # Before the data is touched, so that a port in use changes nothing.
        sockets = {
            name: exits.enter_context(_bind(settings.listen.host, port, name))
            for name, port in settings.listeners().items()
        }
        self.ports = {name: bound.getsockname()[1] for name, bound in sockets.items()}
        if (mold := settings.mold) is not None:
            sender = exits.enter_context(open_sender(mold))
            requests = exits.enter_context(_bind(settings.listen.host, mold.request_port, "mold"))
            self.ports["mold"] = requests.getsockname()[1]
        data = self._data or Path(exits.enter_context(TemporaryDirectory(prefix="psxsim-")))
        self.folder = exits.enter_context(contextlib.closing(DataFolder(data)))
        self.days = Days(settings, self.folder, self._fail, self._real_ns)
        exits.callback(self.days.close)
        hub = self.days.hub
        hub.token = self.token
        hub.dictionaries = dictionaries
        hub.idle_timeout_ns = int(settings.venue.idle_timeout_seconds * SECOND_NS)
        stored = hub.today.itch.stream
        first_unsent = stored.next_number
        self.days.begin(self._new_day)
        if mold is not None:
            first = first_unsent if hub.today.itch.stream is stored else 1
            exits.callback(MoldLink(self.days.turns, mold, sender, requests, first).close)

        exits.callback(asyncio.create_task(self._tick()).cancel)
        exits.push_async_callback(self._say_farewell)
        starters: dict[str, Callable[[int], Conversation]] = {
            "ouch": partial(SoupConversation, hub, Protocol.OUCH42),
            "itch": partial(SoupConversation, hub, Protocol.ITCH),
            "fix": lambda now_ns: FixConversation(hub),
            "feed": partial(FeedConversation, hub),
            "glimpse": partial(GlimpseConversation, hub, set()),
        }
        for name in sockets.keys() - {"http"}:
            server = await asyncio.get_running_loop().create_server(
                partial(Link, self.days.turns, name, starters[name.partition(":")[0]]),
                sock=sockets[name],
                backlog=MAX_CONNECTIONS,
                ssl=tls if name.partition(":")[0] == "fix" else None,
            )
            exits.callback(server.close)
        control = ControlServer(self.days, installation.version(), self.ports)
        await control.start(sockets["http"])
        exits.push_async_callback(control.stop)

    async def _tick(self) -> None:
        with contextlib.suppress(Stopped):
            while True:
                await asyncio.sleep(_TICK_SECONDS)
                self.days.turns.tick()
                self.days.close_unread_journals()

    async def _say_farewell(self) -> None:
        turns = self.days.turns
        with contextlib.suppress(Stopped, TimeoutError):
            with turns.turn():
                for party in turns.parties:
                    party.conversation.hang_up("the venue is stopping")
                    turns.note_output(party)
            async with asyncio.timeout(_FAREWELL_SECONDS):
                while not all(party.conversation.is_closed() for party in turns.parties):
                    await turns.next_turn()
        turns.close()

    def _fail(self, error: BaseException) -> None:
        self.failure = error
        self.stopping.set()


def _bind(host: str, port: int, name: str) -> socket.socket:
    """Bound but not yet listening: nobody gets in while the journal is being replayed."""
    is_udp = name == "mold"
    try:
        kind = socket.SOCK_DGRAM if is_udp else socket.SOCK_STREAM
        addresses = socket.getaddrinfo(host, port, type=kind)
    except (OSError, UnicodeError):
        raise InputError(f"listen.host: {host!r} is not an address of this machine") from None
    family, kind, protocol, _, address = min(addresses)  # IPv4, if the name has both.
    bound = socket.socket(family, kind, protocol)
    try:
        bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, not is_udp)  # UDP would share.
        bound.bind(address)
    except OSError as error:
        bound.close()
        place = f"the tcp_port of {name.partition(':')[2]}" if ":" in name else f"listen.{name}"
        place = "mold.request_port" if is_udp else place
        raise InputError(
            f"{place}: cannot listen on {host}:{port}: {error.strerror}. "
            "Choose another in the venue file; 0 picks a free port"
        ) from None
    return bound
