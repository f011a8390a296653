"""Our SoupBinTCP framing against real packets. `test_itchfeed` reads the ITCH captures."""

from gateways.transport.soup import packets
from tests.support.outside import need_shared
from tests.support.peers import pcap

# capture: (packet type, first byte of its message)
KINDS = {
    "EnterOrderMessage": (b"U", b"O"),
    "CancelOrderMessage": (b"U", b"X"),
    "OrderAcceptedMessage": (b"S", b"A"),
    "CanceledMessage": (b"S", b"C"),
    "ClientHeartbeatPacket": (b"R", b""),
    "ServerHeartbeatPacket": (b"H", b""),
}


def test_real_packets_are_found_in_a_stream_and_made_again():
    folder = need_shared("captures/nasdaq-ouch50")
    captured = [data for name in KINDS for data in pcap.payloads(folder / f"{name}.pcap")]
    framer = packets.Framer()

    framer.feed(b"".join(captured))
    found = list(iter(framer.next_packet, None))

    assert [(type, payload[:1]) for type, payload in found] == list(KINDS.values())
    assert [packets.packet(*packet) for packet in found] == captured
