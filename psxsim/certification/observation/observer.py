"""The tap that gives each order entry connection a checker, and each login a record."""

from collections.abc import Callable, Collection

from gateways.ports.notices import WARNING, Notice
from gateways.transport.link import Link
from psxsim.certification.observation.checker import ConnectionChecker
from psxsim.certification.observation.clocks import Clock, LiveClock
from psxsim.certification.observation.venue_facts import VenueFacts
from psxsim.certification.observation.watched_logins import WatchedLogins
from psxsim.records.transcript import Line, Transcriber


class Observer(Transcriber, WatchedLogins):
    """Checks every order entry connection, or with `logins`, only theirs.

    `on_done` is called when the last has logged out.
    """

    def __init__(
        self, logins: Collection[str] = (), clock: Callable[[], float] | None = None
    ) -> None:
        self._live_clock = LiveClock()
        Transcriber.__init__(self, self._pass_on)
        WatchedLogins.__init__(self, logins, Clock(clock) if clock else self._live_clock)
        self.on_done: Callable[[], None] | None = None
        self._checkers: dict[Link, ConnectionChecker] = {}

    def opened(self, link: Link) -> None:
        if link.listener in ("ouch", "fix"):
            self._live_clock.start()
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
        self._live_clock.stop()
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
        record = self.record_of(venue.protocol, venue.login)
        if record is None:
            return None
        checker = self._checkers[link] = self.new_checker(record, venue)

        def on_notice(notice: Notice) -> None:
            if link.conversation.is_closed() and not link.was_cut:
                is_fault = notice.level == WARNING
                checker.on_ended_by_venue(f"{notice.cause} {notice.remedy}" if is_fault else "")

        link.on_notice = on_notice
        return checker
