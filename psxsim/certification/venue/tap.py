"""The client's connections as the venue sees them: the transcript, and a gate to keep it out."""

import asyncio
from dataclasses import dataclass

from gateways.fix.codec import tags
from gateways.ports.notices import WARNING, Notice
from gateways.transport.link import Link
from psxsim.certification.reports import model
from psxsim.certification.reports.model import Source
from psxsim.records.transcript import Line, Transcriber
from psxsim.text import printable

MAX_MESSAGES = 5_000  # From the client, in one round of a case.
_MAX_TRANSCRIPT_LINES = 20_000  # In one attempt.
_MAX_TEXT = 2_000
FRAMING_TAGS = (tags.BEGIN_STRING, tags.BODY_LENGTH, tags.CHECK_SUM, tags.MSG_TYPE)
_LOGINS = ("Logon", "Login Request")
_LOGIN_ANSWERS = ("Logon", "Login Accepted")


@dataclass(eq=False)
class Connection:
    """One of the client's connections, open or not."""

    link: Link
    login: Line | None = None
    sent_before_login: str = ""  # The name of such a message, other than a Debug packet.
    next_number: int = 0  # The sequence number after the highest that was written to it.
    has_closed: bool = False
    was_dropped: bool = False  # By the case.
    was_ended_by_venue: bool = False  # For a fault of the client's.

    @property
    def is_open(self) -> bool:
        return not self.has_closed and not self.link.was_cut


class ClientTap(Transcriber):
    """Sees every message of the client's port, and writes the attempt's transcript.

    `current` is the port's latest login, and `messages` are those of this attempt.
    """

    def __init__(self, listener: str, port: str) -> None:
        super().__init__(self._on_line)
        self.current: Connection | None = None
        self.is_barred = False
        self.barred_tcp_port = 0  # This one alone, while a client should fail over.
        self.holds_after_login = False  # The next one.
        self.connections_tried = 0  # Barred ones too.
        self.messages_left = MAX_MESSAGES
        self.changed = asyncio.Event()
        self.messages: list[Line] = []
        self.originals: dict[object, Line] = {}  # A FIX client's messages of today, by MsgSeqNum.
        # In this attempt: a message that had an earlier one's number, and that earlier one.
        self.reuse: tuple[Line, Line] | None = None
        self.transcript: list[model.Line] = []
        self.warning: Notice | None = None  # The venue's latest.
        self._listener = listener
        self._port = port
        self._connections: dict[Link, Connection] = {}

    def begin(self, transcript: list[model.Line]) -> None:
        self.messages, self.transcript, self.warning = [], transcript, None
        self.messages_left, self.reuse = MAX_MESSAGES, None

    def last_warning(self) -> tuple[str, str]:
        """The venue's cause and remedy, which are empty if it has warned of nothing."""
        return (self.warning.cause, self.warning.remedy) if self.warning else ("", "")

    def note(self, source: Source, name: str, text: str = "") -> None:
        if len(self.transcript) >= _MAX_TRANSCRIPT_LINES:  # Its end is what shows a failure.
            del self.transcript[: _MAX_TRANSCRIPT_LINES // 2]
        self.transcript.append(model.Line(model.now(), source, name, printable(text[:_MAX_TEXT])))
        self.changed.set()

    def opened(self, link: Link) -> None:
        if link.listener != self._listener:
            return
        self.connections_tried += 1
        if self.is_barred or link.transport.get_extra_info("sockname")[1] == self.barred_tcp_port:
            link.withheld = []  # TLS goes on reading while it closes.
            link.close()
            return
        super().opened(link)
        self._connections[link] = Connection(link)
        link.on_notice = self._on_notice
        self.note(Source.NOTE, "Connected", link.peer)

    def closed(self, link: Link) -> None:
        super().closed(link)
        if connection := self._connections.pop(link, None):
            connection.has_closed = True
            connection.was_ended_by_venue = bool(self.warning) and link.conversation.is_closed()
            was_cut = connection.was_dropped or link.was_cut
            self.note(Source.NOTE, "Cut by the venue" if was_cut else "Disconnected", link.peer)

    def _on_notice(self, notice: Notice) -> None:
        self.warning = notice if notice.level == WARNING else self.warning
        self.note(Source.NOTE, "Venue's log", notice.cause)

    def _on_line(self, link: Link, line: Line) -> None:
        connection, name = self._connections[link], line.decoded.name
        if link.conversation.port_name not in ("", self._port):  # Such as the firm's drop copy.
            return
        if line.is_inbound and name in _LOGINS:
            connection.login = line
        elif line.is_inbound and connection.login is None and name != "Debug":
            connection.sent_before_login = name
        elif not line.is_inbound and name in _LOGIN_ANSWERS:
            self.current = connection
            if self.holds_after_login:
                link.withheld, self.holds_after_login = [], False
        if not line.is_inbound:
            connection.next_number = _next_number(connection.next_number, line)
        elif (number := line.get(tags.MSG_SEQ_NUM)) and line.get(tags.POSS_DUP_FLAG) != "Y":
            earlier, self.originals[number] = self.originals.get(number), line
            if (
                earlier is not None and earlier.decoded.name != "Logon"
            ):  # That may have been refused.
                self.reuse = self.reuse or (line, earlier)
        if connection is self.current and self.messages_left > 0:
            self.messages_left -= line.is_inbound  # A replay of the whole day is no flood.
            self.messages.append(line)
        self.note(Source.CLIENT if line.is_inbound else Source.VENUE, name, fields_of(line))


def _next_number(before: int, sent: Line) -> int:
    if number := sent.get("MsgSeqNum"):
        return max(before, int(str(number)) + 1)
    if sent.decoded.name == "Login Accepted":
        return int(str(sent.get("sequence")))
    return before + (not sent.is_session)


def fields_of(line: Line) -> str:
    return " ".join(
        f"{field.name}({field.tag})={field.value}" if field.tag else f"{field.name}={field.value}"
        for field in line.decoded.fields
        if field.tag not in FRAMING_TAGS
    )
