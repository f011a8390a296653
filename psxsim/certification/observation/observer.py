"""The tap that gives each order entry connection a checker, and each login a record."""

import time
from collections.abc import Callable, Collection

from gateways.protocols import ProtocolName
from gateways.transport.link import Link
from psxsim.certification.observation.checker import ConnectionChecker
from psxsim.certification.observation.fix import FixChecker
from psxsim.certification.observation.logins import LoginRecord
from psxsim.certification.observation.soup import SoupChecker
from psxsim.certification.observation.venue_facts import VenueFacts
from psxsim.dialects.common.registry import DIALECTS
from psxsim.records.transcript import Line, Transcriber

MAX_LOGINS = 100


class Observer(Transcriber):
    """Checks every order entry connection, or with `logins`, only theirs.

    `on_done` is called when the last has logged out.
    """

    def __init__(
        self, logins: Collection[str] = (), clock: Callable[[], float] = time.monotonic
    ) -> None:
        super().__init__(self._pass_on)
        self.records: dict[tuple[ProtocolName, str], LoginRecord] = {}
        self.unwatched = 0  # Connections of logins past the limit.
        self.on_done: Callable[[], None] | None = None
        self._logins = {login.upper() for login in logins}
        self._clock = clock
        self._checkers: dict[Link, ConnectionChecker] = {}

    def opened(self, link: Link) -> None:
        if link.listener in ("ouch", "fix"):
            super().opened(link)

    def closed(self, link: Link) -> None:
        super().closed(link)
        checker = self._checkers.pop(link, None)
        if checker is None:
            return
        link.on_notice = None
        checker.finish(has_closed=True)
        is_last = not any(other.is_logged_in for other in self._checkers.values())
        if checker.is_logged_in and checker.has_logged_out and is_last and self.on_done:
            self.on_done()

    def finish(self) -> None:
        while self._checkers:
            link, checker = self._checkers.popitem()
            super().closed(link)
            checker.finish(has_closed=False)

    def _pass_on(self, link: Link, line: Line) -> None:
        if line.decoded.name == "Debug":  # It may come before the login, and means nothing.
            return
        checker = self._checkers.get(link) or self._start_checker(link, line)
        if checker is None:
            super().closed(link)
        else:
            checker.on_line(line)

    def _start_checker(self, link: Link, first: Line) -> ConnectionChecker | None:
        venue = VenueFacts(link, first)
        protocol, login = venue.protocol, venue.login
        if protocol not in DIALECTS or (self._logins and login.upper() not in self._logins):
            return None
        if (protocol, login) not in self.records:
            if len(self.records) >= MAX_LOGINS:
                self.unwatched += 1
                return None
            self.records[protocol, login] = LoginRecord(login, protocol)
        kind = FixChecker if protocol.is_fix else SoupChecker
        checker = kind(self.records[protocol, login], venue, self._clock)
        self._checkers[link], link.on_notice = checker, checker.on_notice
        return checker
