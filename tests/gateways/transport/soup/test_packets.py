import pytest

from gateways.transport.soup import packets
from tests.support.outside import need_shared
from tests.support.peers import pcap

RUN = [b"\x00\x02Sa", b"\x01\x01S" + b"b" * 256, b"\x00\x03Scd"]


def test_the_length_counts_the_type_byte_and_not_itself():
    assert [packets.sequenced(packet[3:]) for packet in RUN] == RUN
    assert packets.unsequenced(b"abc") == b"\x00\x04Uabc"


def test_a_payload_must_fit_the_length_field():
    assert packets.unsequenced(bytes(65534))[:3] == b"\xff\xffU"
    with pytest.raises(ValueError, match="at most 65534 bytes"):
        packets.unsequenced(bytes(65535))


@pytest.mark.parametrize("count", range(5))
def test_skipping_drops_whole_packets(count):
    assert packets.skip_packets(b"".join(RUN), count) == b"".join(RUN[count:])


def test_an_overlong_password_is_refused_without_being_shown():
    with pytest.raises(ValueError, match=r"^password must be at most 10 ASCII characters$"):
        packets.login_request("USER", "elevenchars", "", 0)


@pytest.mark.parametrize("sequence", [-1, 10**20])
def test_a_sequence_number_must_fit(sequence):
    with pytest.raises(ValueError, match="sequence must be"):
        packets.login_request("USER", "", "", sequence)


def test_the_framer_waits_for_the_last_byte():
    framer = packets.Framer()
    for byte in RUN[1]:
        assert framer.next_packet() is None
        framer.feed(bytes([byte]))

    assert framer.next_packet() == (b"S", b"b" * 256)
    assert framer.backlog == 0


def test_the_framer_reads_real_packets():
    folder = need_shared("captures/nasdaq-ouch50")
    framer = packets.Framer()
    for name in ["ClientHeartbeatPacket", "CancelOrderMessage", "ServerHeartbeatPacket"]:
        framer.feed(*pcap.payloads(folder / f"{name}.pcap"))

    assert list(iter(framer.next_packet, None)) == [
        (b"R", b""),
        (b"U", b"X" + (7679601).to_bytes(4, "big") + bytes(4)),
        (b"H", b""),
    ]
