"""Passes what a file has of one connection to a checker, at the file's times."""

from typing import NamedTuple

from gateways.protocols import ProtocolName
from psxsim.captures.files import Omissions
from psxsim.certification.observation.checker import ConnectionChecker
from psxsim.certification.observation.clocks import FileClock
from psxsim.certification.observation.logins import LoginRecord
from psxsim.certification.observation.recorded.wire_facts import WireFacts
from psxsim.certification.observation.watched_logins import WatchedLogins
from psxsim.records.transcript import GARBLED, FixReader, Line, SoupReader

_HEART_BT_INT = 108
_LOGINS = ("Login Request", "Logon")
_LOGIN_ANSWERS = ("Login Accepted", "Login Rejected", "Logon")
_REFUSALS = ("Logout", GARBLED)  # Only when they follow a Logon.
_UNEXPLAINED = "A reject was not judged, since its code does not show that the client was at fault"
_NO_LOGIN = (
    "A connection's login is not in the files, so neither it nor the ids used before were checked"
)
_NO_INTERVAL = "Heartbeats were not timed on a FIX connection whose Logon is not in the files"
_UNREADABLE = "A message from the venue could not be read, so what depends on it was not checked"
_ONE_SIDED = (
    "The files have only the client's side of a connection, so nothing that depends on the "
    "venue's answers was checked"
)


class Conversation(NamedTuple):
    """Who is talking, and how much of it the files have."""

    protocol: ProtocolName
    login: str
    shows_answers: bool
    may_be_misordered: bool = False


class RecordedConnection:
    """The caller sets the clock before each call."""

    def __init__(
        self,
        talk: Conversation,
        record: LoginRecord,
        logins: WatchedLogins,
        clock: FileClock,
        omissions: Omissions,
    ) -> None:
        self._talk = talk
        self._omissions = omissions
        self._place = ""
        self._is_awaiting_answer = False
        self._reader = FixReader() if talk.protocol.is_fix else SoupReader(lambda _: talk.protocol)
        facts = WireFacts(record, clock, lambda: omissions.add(_UNEXPLAINED, self._place))
        facts.shows_answers, facts.may_be_misordered = talk.shows_answers, talk.may_be_misordered
        self.checker: ConnectionChecker = logins.new_checker(record, facts)

    def on_message(self, message: bytes, is_inbound: bool, place: str) -> None:
        """One whole FIX frame or SoupBinTCP packet."""
        for line in self._reader.read(message, is_inbound):
            self.on_line(line, place)

    def on_line(self, line: Line, place: str) -> None:
        self._place, name = place, line.decoded.name
        if name == "Debug":
            return
        is_login = line.is_inbound and name in _LOGINS
        if not self.checker.is_logged_in:
            self._join_if_under_way(line, is_login)
        self._is_awaiting_answer |= is_login
        if line.is_inbound:
            self.checker.on_line(line)
        elif not self._read_from_venue(line):
            self._omissions.add(_UNREADABLE, place)
            self.on_hole()

    def on_hole(self) -> None:
        self._is_awaiting_answer = False
        self.checker.on_hole()

    def on_closed_by_venue(self) -> None:
        is_refusal = self._is_awaiting_answer and not self.checker.is_logged_in
        fault = "The venue closed the connection without accepting the login."
        self.checker.on_ended_by_venue(fault if is_refusal else "")

    def _join_if_under_way(self, line: Line, is_login: bool) -> None:
        is_fix = self._talk.protocol.is_fix
        name = line.decoded.name
        is_answer = not line.is_inbound and name in _LOGIN_ANSWERS
        is_before_answer = self._is_awaiting_answer and (line.is_inbound or name in _REFUSALS)
        if not self._talk.shows_answers:
            self._omissions.add(_ONE_SIDED, self._place)
        elif is_login or is_answer or is_before_answer:
            return
        interval = str(line.get(_HEART_BT_INT) or "")[:9] if is_login else ""
        if not is_login:
            self._omissions.add(_NO_LOGIN, self._place)
        if is_fix and not interval.isdecimal():
            self._omissions.add(_NO_INTERVAL, self._place)
        self.checker.join((int(interval) if interval.isdecimal() else 0) if is_fix else 1)

    def _read_from_venue(self, line: Line) -> bool:
        """A checker trusts our venue to send no nonsense, but a file can hold anything."""
        try:
            self.checker.on_line(line)
        except (KeyError, ValueError):
            return False
        # On FIX, a garbled message leaves a gap that the client must ask for.
        return self._talk.protocol.is_fix or line.decoded.type != "?"
