"""Frames and fields, against the standard's definitions and against simplefix."""

from itertools import pairwise

import pytest
import simplefix
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from gateways.fix.codec.framing import (
    Framer,
    GarbledError,
    checksum,
    encode,
    encode_fields,
    split_frames,
)
from gateways.fix.codec.message import parse, to_number
from gateways.fix.codec.tags import DATA_TAG_BY_LENGTH_TAG
from tests.support.fix.session import Acceptor, Client, drain, frame_of

LIMIT = 64 * 1024
GOOD = frame_of("35=0|34=2")
QUICK = settings(max_examples=150, deadline=None, database=None)


def wire(text):
    return text.replace("|", "\x01").encode()


def sealed(front):
    """`front` with a right CheckSum, whatever else is wrong with it."""
    return wire(front) + b"10=%03d\x01" % (sum(wire(front)) % 256)


def with_body(body):
    return sealed(f"8=FIX.4.4|9={len(body)}|{body}")


def read(*pieces):
    """Each frame, and the reason for each drop."""
    framer, results = Framer(), []
    for piece in pieces:
        framer.feed(piece)
        while True:
            try:
                if (frame := framer.next_frame()) is None:
                    break
                parse(frame)
                results.append(frame)
            except GarbledError as error:
                results.append(error.reason)
        assert framer.backlog < LIMIT
    return results


GARBAGE = {
    # case: (bytes, part of the reason)
    "junk": (b"GET / HTTP/1.1\r\n", "does not begin with 8=FIX"),
    "junk that ends like a start": (b"x8=FI", "does not begin with 8=FIX"),
    "bars for SOH": (b"8=FIX.4.4|9=5|35=0|10=163|", "not followed by SOH"),
    "no 9": (sealed("8=FIX.4.4|35=0|"), "BodyLength (9)"),
    "9 not a number": (sealed("8=FIX.4.4|9=x|35=0|"), "BodyLength (9)"),
    "9 negative": (sealed("8=FIX.4.4|9=-5|35=0|"), "BodyLength (9)"),
    "9 of 5000 digits": (sealed(f"8=FIX.4.4|9={'9' * 5000}|35=0|"), "BodyLength (9)"),
    "9 beyond the limit": (sealed("8=FIX.4.4|9=70000|35=0|"), "longer than 65536"),
    "9 too small": (sealed("8=FIX.4.4|9=4|35=0|"), "is 4 but CheckSum (10) comes after 5"),
    "35 not third": (with_body("34=2|35=0|"), "not the third"),
    "no body": (with_body(""), "not the third"),
    "wrong 10": (wire("8=FIX.4.4|9=5|35=0|10=164|"), "should be 163"),
    "10 of four digits": (wire("8=FIX.4.4|9=5|35=0|10=0163|"), "should be 163"),
    "no 10 within the limit": (wire("8=FIX.4.4|9=5|35=0|") + b"x" * LIMIT, "no CheckSum"),
    "letters for a tag": (with_body("35=0|abc=1|"), "field 4 has no integer"),
    "a sign before a tag": (with_body("35=0|+58=1|"), "field 4 has no integer"),
    "no equals sign": (with_body("35=0|58|"), "field 4 has no integer"),
    "two SOH": (with_body("35=0||"), "field 4 has no integer"),
    "data shorter than stated": (with_body("35=0|95=9|96=ab|"), "stated length"),
    "data longer than stated": (with_body("35=0|95=1|96=ab|"), "stated length"),
}


@pytest.mark.parametrize("case", GARBAGE)
def test_garbage_is_reported_once_and_spares_its_neighbours(case):
    garbage, reason = GARBAGE[case]

    before, dropped, after = read(GOOD + garbage + GOOD)

    assert before == after == GOOD
    assert reason in dropped


def test_a_body_length_that_is_too_long_takes_the_next_message_with_it():
    dropped, after = read(sealed("8=FIX.4.4|9=15|35=0|") + GOOD + GOOD)

    assert "BodyLength (9) is 15" in dropped
    assert after == GOOD


def test_the_longest_frame_is_64_kb():
    filler = "x" * (LIMIT - len("8=FIX.4.4|9=12345|35=0|58=|10=000|"))
    longest, too_long = frame_of(f"35=0|58={filler}"), frame_of(f"35=0|58={filler}x")

    assert len(longest) == LIMIT
    assert read(longest, too_long, GOOD) == [
        longest,
        "BodyLength (9) makes it longer than 65536 bytes",
        GOOD,
    ]


def test_endless_junk_is_not_kept():
    assert read(*[b"x" * 10_000] * 100, GOOD) == ["it does not begin with 8=FIX", GOOD]


def test_a_data_field_may_hold_a_whole_message():
    frame = encode(b"FIX.4.4", b"35=A\x0195=%d\x0196=%b\x0158=a=b\x01" % (len(GOOD), GOOD))

    assert read(frame) == [frame]
    assert (parse(frame).get(96), parse(frame).get(58)) == (GOOD, b"a=b")


@pytest.mark.parametrize("byte", [b"\x7f", b"\xff"])
def test_the_checksum_is_the_sum_of_the_bytes_at_any_size(byte):
    for size in range(600):
        assert checksum(byte * size) == byte[0] * size % 256


@pytest.mark.parametrize("text", [None, b"", b"-1", b"+1", b" 1", b"1_0", b"1.0", b"9" * 5000])
def test_only_digits_make_a_number(text):
    assert to_number(text) is None


def test_a_number_may_have_leading_zeros():
    assert to_number(b"007") == 7


SPECIAL_TAGS = (
    {8, 9, 10, 35}
    | {tag for pair in DATA_TAG_BY_LENGTH_TAG.items() for tag in pair}
    | set(simplefix.data.RAW_LEN_TAGS)
    | set(simplefix.data.RAW_DATA_TAGS)
)
plain_field = st.tuples(
    st.sampled_from([11, 58]) | st.integers(1, 30_000).filter(lambda tag: tag not in SPECIAL_TAGS),
    st.binary(min_size=1, max_size=300).map(lambda value: value.replace(b"\x01", b"=")),
).map(lambda field: [field])
data_field = st.binary(min_size=1).map(lambda data: [(95, b"%d" % len(data)), (96, data)])


@seed(1)
@QUICK
@given(st.sampled_from([b"FIX.4.2", b"FIX.4.4"]), st.lists(plain_field | data_field, max_size=8))
def test_we_encode_and_parse_as_simplefix_does(begin_string, runs):
    fields = [(35, b"D"), *(field for run in runs for field in run)]
    theirs = simplefix.FixMessage()
    for tag, value in [(8, begin_string), *fields]:
        theirs.append_pair(tag, value)
    parser = simplefix.FixParser()
    parser.append_buffer(theirs.encode())
    parsed = parser.get_message()

    frame = encode(begin_string, encode_fields(fields))

    assert frame == theirs.encode()
    assert parse(frame).fields == [(int(tag), value) for tag, value in parsed.pairs]
    assert parse(frame).values == {int(tag): parsed.get(tag) for tag, _ in parsed.pairs}
    assert read(frame + frame) == split_frames(frame + frame) == [frame, frame]


def cut(data, places):
    return [data[start:end] for start, end in pairwise([0, *sorted(places), len(data)])]


SHORT_GARBAGE = [garbage for garbage, _ in GARBAGE.values() if len(garbage) < 100]
noise = st.sampled_from([*SHORT_GARBAGE, GOOD[:7], GOOD[:20], b"\x0110="]) | st.binary(max_size=9)
BODIES = ["35=D|11=A", "35=1|112=X", "35=2|7=1|16=1", "35=4|36=9|123=Y", "35=H", "35=1"]


@seed(2)
@QUICK
@given(st.lists(st.just(GOOD) | noise, max_size=8))
def test_a_byte_at_a_time_gives_the_same_frames_and_reasons(parts):
    data = b"".join(parts)

    assert read(*cut(data, range(len(data)))) == read(data)


@seed(3)
@QUICK
@given(st.lists(st.sampled_from(BODIES) | noise, max_size=10), st.lists(st.integers(0, 900)))
def test_any_split_of_a_conversation_gives_the_same_output(parts, places):
    def converse(places):
        client = Client(Acceptor())
        data = client.frame("35=A|34=1|98=0|108=30")
        number = 1
        for part in parts:
            if isinstance(part, str):
                number += 1
                part = client.frame(f"{part[:4]}|34={number}{part[4:]}")
            data += part
        output = b""
        for piece in cut(data, places):
            client.connection.feed(piece)
            output += drain(client.connection)
        return output, client.notices(), client.acceptor.store.next_inbound

    assert converse(places) == converse([])
