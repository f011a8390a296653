"""What simplefix gets wrong on its own never reaches a client's caller, or a certification."""

import pytest

from gateways.fix.codec.framing import GarbledError, encode
from psxsim.client import _fix_codec


def frame(text):
    return encode(b"FIX.4.2", text.replace("|", "\x01").encode())


def test_a_data_field_a_repeat_and_an_empty_value_are_read_and_written():
    fields = [(95, b"3"), (96, b"a\x01b"), (448, b"A"), (448, b"B"), (58, b"")]
    written = _fix_codec.write(b"FIX.4.2", b"8", [*fields, (44, None)])

    assert written == frame("35=8|95=3|96=a|b|448=A|448=B|58=|")
    assert _fix_codec.read_fields(written)[3:-1] == fields
    assert _fix_codec.read(written).get(448) == b"A"


@pytest.mark.parametrize("body", ["x=1|", "95=x|96=a|", "95=999|96=a|", "10=000|58=more|"])
def test_a_frame_that_it_cannot_read_whole_is_garbled(body):
    with pytest.raises(GarbledError):
        _fix_codec.read(frame(f"35=8|{body}"))
