"""Made-up TCP connections, written as a pcap file of Ethernet frames with nanosecond times."""

from struct import Struct
from typing import BinaryIO

from exchange.day.calendar import SECOND_NS

CLIENT, SERVER = 0, 1

_FILE_HEADER = Struct("<IHHiIII").pack(0xA1B23C4D, 2, 4, 0, 0, 65535, 1)
_FRAME_HEADER = Struct("<IIII")
_IPV4 = Struct(">BBHHHBBH8s")
_TCP = Struct(">HHIIBBHHH")
# Locally administered MACs, and the addresses that RFC 5737 keeps for documentation.
_MACS = (bytes([2, 0, 0, 0, 0, 1]), bytes([2, 0, 0, 0, 0, 2]))
_ADDRESSES = (bytes([192, 0, 2, 1]), bytes([192, 0, 2, 2]))
_SYN, _PSH, _ACK = 0x02, 0x08, 0x10
_PROTOCOL_TCP = 6
_DONT_FRAGMENT = 0x4000
_SEGMENT_BYTES = 1460
_WINDOW_BYTES = 65535
_CLIENT_PORTS = range(49152, 65536)


class Capture:
    """Frames are stamped with `time_ns`, which the caller moves."""

    def __init__(self, out: BinaryIO) -> None:
        self.time_ns = 0
        self._out = out
        self._connections = 0
        out.write(_FILE_HEADER)

    def connect(self, server_port: int) -> "Connection":
        self._connections += 1
        return Connection(self, _CLIENT_PORTS[self._connections % len(_CLIENT_PORTS)], server_port)

    def write(self, frame: bytes) -> None:
        header = _FRAME_HEADER.pack(*divmod(self.time_ns, SECOND_NS), len(frame), len(frame))
        self._out.write(header + frame)


class Connection:
    """One TCP connection in a capture."""

    def __init__(self, capture: Capture, client_port: int, server_port: int) -> None:
        self._capture = capture
        self._ports = (client_port, server_port)
        self._sent = [0, 0]  # By each end, in sequence space.
        self._acknowledged = [0, 0]
        self._segment(CLIENT, _SYN)
        self._segment(SERVER, _SYN | _ACK)
        self._segment(CLIENT, _ACK)

    def send(self, sender: int, data: bytes) -> None:
        for start in range(0, len(data), _SEGMENT_BYTES):
            self._segment(sender, _PSH | _ACK, data[start : start + _SEGMENT_BYTES])
            # Or a one-way stream would overrun the window, and Wireshark would say so.
            if self._sent[sender] - self._acknowledged[sender] > _WINDOW_BYTES // 2:
                self._segment(1 - sender, _ACK)

    def _segment(self, sender: int, flags: int, data: bytes = b"") -> None:
        receiver = 1 - sender
        addresses, size = _ADDRESSES[sender] + _ADDRESSES[receiver], _TCP.size + len(data)
        ports = (self._ports[sender], self._ports[receiver])
        numbers = (self._sent[sender] % 2**32, self._sent[receiver] % 2**32)
        tcp = _TCP.pack(*ports, *numbers, _TCP.size // 4 << 4, flags, _WINDOW_BYTES, 0, 0) + data
        pseudo_header = addresses + bytes([0, _PROTOCOL_TCP]) + size.to_bytes(2, "big")
        tcp = tcp[:16] + _checksum(pseudo_header + tcp) + tcp[18:]
        ip = _IPV4.pack(
            0x45, 0, _IPV4.size + size, 0, _DONT_FRAGMENT, 64, _PROTOCOL_TCP, 0, addresses
        )
        ip = ip[:10] + _checksum(ip) + ip[12:]
        self._capture.write(_MACS[receiver] + _MACS[sender] + b"\x08\x00" + ip + tcp)
        self._sent[sender] += 1 if flags & _SYN else len(data)
        self._acknowledged[receiver] = self._sent[receiver]


def _checksum(data: bytes) -> bytes:
    """RFC 1071. Since 2**16 is 1 modulo 0xFFFF, the remainder is the sum of the 16-bit words."""
    return (-int.from_bytes(data + b"\0" * (len(data) % 2), "big") % 0xFFFF).to_bytes(2, "big")
