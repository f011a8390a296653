import copy
import pickle

import pytest

from gateways.parsing.layout import Layout, alpha, code, uint

SAMPLE = Layout(
    b"Q", "Sample Order", uint("time", 6), alpha("stock", 4), code("side"), uint("shares", 2)
)
VALUES = {"time": 0x010203040506, "stock": "AB", "side": "B", "shares": 0x0708}
WIRE = b"Q\x01\x02\x03\x04\x05\x06AB  B\x07\x08"


def test_the_friendly_and_the_fast_face_agree():
    assert SAMPLE.encode(**VALUES) == WIRE
    assert SAMPLE.decode(WIRE).fields == VALUES
    assert SAMPLE.struct.unpack(WIRE) == (b"Q", b"\x01\x02\x03\x04\x05\x06", b"AB  ", b"B", 0x0708)
    assert SAMPLE.size == 14


BAD_VALUES = {
    "text too long": ({"stock": "ABCDE"}, "Sample Order: stock 'ABCDE' is too long"),
    "code too long": ({"side": "BUY"}, "side 'BUY' is too long"),
    "not ASCII": ({"stock": "É"}, "stock must be ASCII text"),
    "number for text": ({"stock": 7}, "stock must be ASCII text"),
    "negative": ({"shares": -1}, "shares -1 is out of range: 0 to 65535"),
    "too large": ({"shares": 65536}, "shares 65536 is out of range"),
    "too large for six bytes": ({"time": 2**48}, "time 281474976710656 is out of range"),
    "float": ({"shares": 1.0}, "shares must be an integer"),
    "bool": ({"shares": True}, "shares must be an integer"),
    "unknown field": ({"size": 1}, "has no field size; it has time, stock, side, shares"),
}


@pytest.mark.parametrize("case", BAD_VALUES)
def test_encode_names_the_field_at_fault(case):
    change, error = BAD_VALUES[case]

    with pytest.raises(ValueError, match=error):
        SAMPLE.encode(**VALUES | change)


def test_encode_names_every_missing_field():
    with pytest.raises(ValueError, match="Sample Order is missing time, side"):
        SAMPLE.encode(stock="AB", shares=1)


def test_decode_refuses_another_type():
    with pytest.raises(ValueError, match="has type b'Q', not b'R'"):
        SAMPLE.decode(b"R" + WIRE[1:])


def test_decode_drops_only_padding_and_survives_any_byte():
    message = SAMPLE.decode(b"Q" + bytes(6) + b" \xe9\t " + b" " + bytes(2))

    assert (message.stock, message.side) == (" \xe9\t", " ")


def test_a_message_shows_its_fields():
    message = SAMPLE.decode(WIRE)

    assert (message.type, message.name, message.stock) == ("Q", "Sample Order", "AB")
    assert repr(message) == "SampleOrder(time=1108152157446, stock='AB', side='B', shares=1800)"
    with pytest.raises(AttributeError, match="no field 'price'; it has time, stock"):
        _ = message.price


@pytest.mark.parametrize("attribute", ["stock", "type", "name", "fields", "other"])
def test_a_message_cannot_be_changed(attribute):
    with pytest.raises(AttributeError):
        setattr(SAMPLE.decode(WIRE), attribute, "X")


def test_a_message_is_a_value():
    message = SAMPLE.decode(WIRE)

    assert len({message, copy.deepcopy(message), pickle.loads(pickle.dumps(message))}) == 1
    assert message != SAMPLE.decode(WIRE[:-1] + b"\x09")
