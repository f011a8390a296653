"""A dialect at a load generator's speed. The full clients would be slower than the venue.

Each kind of message is encoded once, and sent many times with another id in it. An answer is
looked at only for its type and its id.
"""

import time
from collections.abc import Iterator
from typing import Any

from gateways.fix.codec import framing, order_tags, tags
from gateways.fix.codec.message import parse
from gateways.fix.codec.timestamps import format_timestamp
from gateways.transport.soup import packets
from psxsim.dialects.common.fix import EXEC_TYPE, FixDialect
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.registry import dialect_of
from psxsim.dialects.common.reports import ReportKind
from psxsim.dialects.common.soup import ID_FIELDS, REPORT_KINDS, SoupDialect

Answer = tuple[bytes, bool, bool]  # An order's id, whether of its cancel, and whether a refusal.
_PLACEHOLDER = 4_021_987_653  # An id that is in no message by chance.
_SOUP_ANSWERS = (ReportKind.ACCEPTED, ReportKind.CANCELED, ReportKind.REJECTED)


class SoupWire:
    """A SoupBinTCP session. The dialect's layouts say where an answer has its id."""

    heartbeat = packets.CLIENT_HEARTBEAT

    def __init__(self, dialect: SoupDialect, name: str) -> None:
        self.dialect, self.is_logged_in = dialect, False
        self._name, self._type_offset = name, dialect.type_offset
        self._framer = packets.Framer()
        self._answers: dict[int, tuple[slice, bool, bool]] = {}  # By type.
        for layout in dialect.codec.OUTBOUND.values():
            if (kind := REPORT_KINDS.get(layout.name)) in _SOUP_ANSWERS:
                index = next(i for i, field in enumerate(layout.fields) if field.name in ID_FIELDS)
                self._id_field = layout.fields[index]
                start = len(layout.type) + sum(field.size for field in layout.fields[:index])
                place = slice(start, start + self._id_field.size)
                flags = kind is ReportKind.CANCELED, kind is ReportKind.REJECTED
                self._answers[ord(layout.type)] = (place, *flags)

    def client_id(self, number: int) -> bytes:
        field = self._id_field
        return (b"%d" % number).ljust(field.size) if field.is_text else field.to_wire(number)

    def frame(self, message: bytes) -> bytes:
        return packets.packet(packets.TYPE_UNSEQUENCED_DATA, message)

    def login(self) -> bytes:
        return packets.login_request(self._name, "", "", 0)

    def logout(self) -> bytes:
        return packets.LOGOUT_REQUEST

    def answers(self, data: bytes) -> Iterator[Answer]:
        """Raises ConnectionError if the login is refused."""
        framer, sequenced = self._framer, ord(packets.TYPE_SEQUENCED_DATA)
        framer.feed(data)
        while True:
            if (message := framer.next_message(sequenced, 0xFFFF)) is not None:
                if answer := self._answers.get(message[self._type_offset]):
                    yield message[answer[0]], answer[1], answer[2]
            elif (packet := framer.next_packet()) is None:
                return
            elif packet[0] == packets.TYPE_LOGIN_REJECTED:
                raise ConnectionError(f"{self._name} was refused: is another load running?")
            else:
                self.is_logged_in = True


class FixWire:
    """A FIX session with no heartbeats. It resets its numbers, unless it is given the next."""

    heartbeat = b""

    def __init__(self, dialect: FixDialect, name: str, comp_id: str, next_number: int = 0) -> None:
        self.dialect, self.is_logged_in = dialect, False
        self._version = dialect.version.encode()
        self._route = b"49=%b\x0156=%b\x01" % (name.encode(), comp_id.encode())
        self._number = max(next_number - 1, 0)
        self._reset = b"" if next_number else b"141=Y\x01"
        self._framer = framing.Framer()

    def client_id(self, number: int) -> bytes:
        return b"%d" % number

    def frame(self, message: bytes) -> bytes:
        self._number += 1
        msg_type, _, body = message.partition(tags.SOH)
        fields = (msg_type, self._number, self._route, format_timestamp(time.time_ns()), body)
        return framing.encode(self._version, b"%b\x0134=%d\x01%b52=%b\x01%b" % fields)

    def login(self) -> bytes:
        return self.frame(b"35=A\x0198=0\x01108=0\x01" + self._reset)

    def logout(self) -> bytes:
        return self.frame(b"35=5\x01")

    def answers(self, data: bytes) -> Iterator[Answer]:
        self._framer.feed(data)
        while (frame := self._framer.next_frame()) is not None:
            message = parse(frame)
            values, exec_type = message.values, message.get(EXEC_TYPE)
            if exec_type in (b"0", b"8"):  # New, or Rejected.
                yield values[order_tags.CL_ORD_ID], False, exec_type == b"8"
            elif exec_type == b"4" or message.type == b"9":  # Canceled, or OrderCancelReject.
                yield values[order_tags.ORIG_CL_ORD_ID], True, message.type == b"9"
            elif message.type == tags.LOGON:
                self.is_logged_in = True


Wire = SoupWire | FixWire


def template(wire: Wire, request: Request, order: Order) -> list[bytes]:
    """The message in pieces, to be joined by the order's `client_id`."""
    new_id = f"{'X' if request is Request.CANCEL else ''}{_PLACEHOLDER}"
    new_id = new_id if request in wire.dialect.requests_with_new_id else ""
    message = wire.dialect.encode(request, order, str(_PLACEHOLDER), new_id)
    return message.split(wire.client_id(_PLACEHOLDER))


def wire_for(port: dict[str, Any]) -> Wire:
    """`port` is as the API gives it."""
    settings = port["settings"]
    dialect = dialect_of(settings["protocol"], port["dialect"])
    if isinstance(dialect, FixDialect):
        next_number = 0 if dialect.can_reset_numbers else port["next_inbound"]
        return FixWire(dialect, settings["name"], settings["comp_id"], next_number)
    assert isinstance(dialect, SoupDialect)
    return SoupWire(dialect, settings["name"])
