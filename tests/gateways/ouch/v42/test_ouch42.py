import pytest

from gateways.ouch.v42 import ouch42

ENTER = (
    b"OORDER 1       B\x00\x00\x01\xf4ZVZZT   \x00\x01\x88\x94\x00\x01\x86\x9f"
    b"    YAN\x00\x00\x00\x00N"
)
ENTER_FIELDS = {
    "token": "ORDER 1",
    "side": "B",
    "shares": 500,
    "stock": "ZVZZT",
    "price": 10_0500,
    "tif": 99999,
    "firm": "",
    "display": "Y",
    "capacity": "A",
    "iso": "N",
    "min_qty": 0,
    "cross_type": "N",
}


def test_psx_enter_order_is_48_bytes():
    assert ouch42.decode_inbound(ENTER).fields == ENTER_FIELDS
    assert ouch42.ENTER_ORDER.encode(**ENTER_FIELDS) == ENTER


def test_nasdaq_enter_order_adds_a_customer_type():
    assert ouch42.decode_inbound(ENTER + b"R").fields == {**ENTER_FIELDS, "customer_type": "R"}


def test_a_letter_means_one_message_inbound_and_another_outbound():
    assert ouch42.decode_inbound(b"U" + bytes(46)).name == "Replace Order"
    assert ouch42.decode_outbound(b"U" + bytes(79)).name == "Replaced"


REFUSED = {
    "empty": (b"", "no inbound OUCH 4.2 message has type b''"),
    "outbound type": (b"A" + bytes(65), "no inbound OUCH 4.2 message has type b'A'"),
    "too short": (ENTER[:-1], "Enter Order is 48 bytes long, not 47"),
    "too long": (ENTER + b"RR", "Enter Order is 48 bytes long, not 50"),
    "only Enter may be 49": (b"X" + bytes(48), "Cancel Order is 19 bytes long, not 49"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_wrong_type_or_length_is_refused(case):
    data, error = REFUSED[case]

    with pytest.raises(ValueError, match=error):
        ouch42.decode_inbound(data)
