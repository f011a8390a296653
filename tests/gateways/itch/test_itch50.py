import pytest

from gateways.itch import itch50
from tests.support.outside import need_shared
from tests.support.peers import pcap

LENGTHS = "S12 R39 H25 Y20 L26 V35 W12 h21 A36 F40 E31 C36 X23 D19 U35 P44 B19 J35 Q40 I50 K28 N20"


def test_lengths_are_the_specifications():
    ours = {f"{type.decode()}{layout.size}" for type, layout in itch50.LAYOUTS.items()}

    assert ours == set(LENGTHS.split())


def test_a_real_psx_add_order():
    path = need_shared("captures/psx-itch50/AddOrderNoMpidAttributionMessage.pcap")

    add = itch50.decode(next(pcap.mold_messages(pcap.payloads(path)[0])))

    assert (add.type, add.locate, add.order_ref) == ("A", 4154, 919456)
    assert (add.side, add.shares, add.stock, add.price) == ("S", 1000, "FXY", 63_7400)
    assert add.timestamp // (60 * 10**9) == 9 * 60 + 30


def test_the_struct_takes_the_timestamp_as_six_bytes():
    data = itch50.ORDER_DELETE.struct.pack(b"D", 1, 2, (3).to_bytes(6, "big"), 4)

    assert data == b"D" + bytes.fromhex("0001 0002 000000000003 0000000000000004")


def test_an_unknown_type_is_refused():
    with pytest.raises(ValueError, match=r"no ITCH 5\.0 message has type b'\?'"):
        itch50.decode(b"?" + bytes(11))
