"""Classic little-endian pcap files of Ethernet frames."""

import struct

_MAGICS = (b"\xd4\xc3\xb2\xa1", b"\x4d\x3c\xb2\xa1")  # Micro- and nanosecond timestamps.
_VLAN = b"\x81\x00"
_IPV4 = b"\x08\x00"
_TCP = 6
_UDP = 17


def frames(path):
    data = path.read_bytes()
    assert data[:4] in _MAGICS, f"{path.name} is not a classic little-endian pcap file"
    offset = 24
    while offset < len(data):
        (size,) = struct.unpack_from("<I", data, offset + 8)
        yield data[offset + 16 : offset + 16 + size]
        offset += 16 + size


def payloads(path):
    """What each TCP segment or UDP datagram in the file carries."""
    return [_payload(frame) for frame in frames(path)]


def mold_messages(datagram):
    """The messages of one MoldUDP64 datagram."""
    (count,) = struct.unpack_from(">H", datagram, 18)
    offset = 20
    for _ in range(count):
        (size,) = struct.unpack_from(">H", datagram, offset)
        yield datagram[offset + 2 : offset + 2 + size]
        offset += 2 + size


def _payload(frame):
    rest = frame[12:]
    while rest[:2] == _VLAN:
        rest = rest[4:]
    assert rest[:2] == _IPV4
    ip = rest[2:]
    # A frame may end in padding or a trailer, so the IP header says where the payload ends.
    segment = ip[(ip[0] & 0x0F) * 4 : int.from_bytes(ip[2:4], "big")]
    assert ip[9] in (_TCP, _UDP)
    return segment[8:] if ip[9] == _UDP else segment[(segment[12] >> 4) * 4 :]
