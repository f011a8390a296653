"""The tap that gives each order entry connection a watcher, and each login a dossier."""

import time
from collections.abc import Callable, Collection

from gateways.fix.codec import tags
from gateways.protocols import ProtocolName
from gateways.transport.link import Link
from gateways.transport.soup import recognition
from psxsim.observation.dossier import Dossier
from psxsim.observation.fix import FixWatcher
from psxsim.observation.soup import SoupWatcher
from psxsim.observation.watcher import Watcher
from psxsim.records.transcript import Line, Transcriber

MAX_LOGINS = 100
NO_LOGIN = "(no login)"
_FIX_PROTOCOLS = (ProtocolName.FIX42, ProtocolName.FIX44, ProtocolName.FLITE, ProtocolName.DROP)


class Observer(Transcriber):
    """With `logins`, it watches only those. `on_done` hears when the last has logged out."""

    def __init__(
        self, logins: Collection[str] = (), clock: Callable[[], float] = time.monotonic
    ) -> None:
        super().__init__(self._pass_on)
        self.dossiers: dict[tuple[ProtocolName, str], Dossier] = {}
        self.unwatched = 0  # Connections of logins past the limit.
        self.on_done: Callable[[], None] | None = None
        self._logins = {login.upper() for login in logins}
        self._clock = clock
        self._watchers: dict[Link, Watcher] = {}

    def opened(self, link: Link) -> None:
        if link.listener in ("ouch", "fix"):
            super().opened(link)

    def closed(self, link: Link) -> None:
        super().closed(link)
        watcher = self._watchers.pop(link, None)
        if watcher is None:
            return
        link.on_notice = None
        watcher.finish(has_closed=True)
        is_last = not any(other.is_logged_in for other in self._watchers.values())
        if watcher.is_logged_in and watcher.has_logged_out and is_last and self.on_done:
            self.on_done()

    def finish(self) -> None:
        while self._watchers:
            link, watcher = self._watchers.popitem()
            super().closed(link)
            watcher.finish(has_closed=False)

    def _pass_on(self, link: Link, line: Line) -> None:
        if line.decoded.name == "Debug":  # It may come before the login, and means nothing.
            return
        watcher = self._watchers.get(link) or self._watch(link, line)
        if watcher is None:
            super().closed(link)
        else:
            watcher.hear(line)

    def _watch(self, link: Link, first: Line) -> Watcher | None:
        protocol, login = _identify(link, first)
        if protocol is ProtocolName.DROP or (self._logins and login.upper() not in self._logins):
            return None
        if (protocol, login) not in self.dossiers:
            if len(self.dossiers) >= MAX_LOGINS:
                self.unwatched += 1
                return None
            self.dossiers[protocol, login] = Dossier(login, protocol)
        kind = FixWatcher if protocol.is_fix else SoupWatcher
        watcher = kind(link, self.dossiers[protocol, login], protocol, self._clock)
        self._watchers[link], link.on_notice = watcher, watcher.on_notice
        return watcher


def _identify(link: Link, first: Line) -> tuple[ProtocolName, str]:
    directory = link.context.directory
    if link.listener == "ouch":
        login = str(first.get("username") or "").upper()
        return recognition.protocol_of_login(directory, "ouch", login), login or NO_LOGIN
    login, version = (
        str(first.get(tags.SENDER_COMP_ID) or NO_LOGIN)[:64],
        first.get(tags.BEGIN_STRING),
    )
    for protocol in _FIX_PROTOCOLS:
        known = directory.find(protocol, login)
        if known and not known.fact.retired and known.fact.spec.begin_string == version:
            return protocol, login
    return ProtocolName.FIX44 if version == "FIX.4.4" else ProtocolName.FIX42, login
