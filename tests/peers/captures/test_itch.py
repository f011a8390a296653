"""Real ITCH and MoldUDP64 traffic, through our codecs and back."""

from gateways.itch import itch50
from gateways.transport.mold import packets
from tests.support.outside import need_shared
from tests.support.peers import pcap


def test_every_captured_datagram_decodes_and_encodes_to_the_same_bytes():
    types = set()
    for path in need_shared("captures").glob("*-itch50/*.pcap"):
        for datagram in pcap.payloads(path):
            header, payloads = packets.decode(datagram)
            messages = [itch50.decode(payload) for payload in payloads]
            again = [itch50.LAYOUTS[m.type.encode()].encode(**m.fields) for m in messages]

            assert packets.encode(header.session, header.sequence, again) == datagram, path.name
            types.update(message.type for message in messages)

    assert types >= set("AFECXDUPHYSQJLI")


def test_real_mold_headers():
    path = need_shared("captures/nasdaq-itch50/Multiple.Packets.pcap")

    headers = [packets.decode(datagram)[0] for datagram in pcap.payloads(path)]

    assert headers == [("000010059B", 14764496, 1), ("000010059B", 19009117, 38)]
