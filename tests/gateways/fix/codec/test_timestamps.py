import pytest

from gateways.fix.codec.timestamps import format_timestamp, parse_timestamp

BILLENNIUM_NS = 10**9 * 10**9  # 2001-09-09 01:46:40 UTC.

READ = {
    b"19700101-00:00:00": 0,
    b"20010909-01:46:40": BILLENNIUM_NS,
    b"20010909-01:46:40.012": BILLENNIUM_NS + 12_000_000,
    b"20010909-01:46:40.012345": BILLENNIUM_NS + 12_345_000,
    b"20010909-01:46:40.012345678": BILLENNIUM_NS + 12_345_678,
    b"20010909-01:46:60": BILLENNIUM_NS + 20 * 10**9,  # A leap second.
    b"19720229-00:00:00": (365 + 365 + 31 + 28) * 86_400 * 10**9,
}

UNREADABLE = [
    b"",
    b"20010909",
    b"20010909-01:46",
    b"20010909 01:46:40",
    b"20010909-01:46:40Z",
    b"20010909-01:46:40\n",
    b"20010909-01:46:40.",
    b"20010909-01:46:40.1",
    b"20010909-01:46:40.1234",
    b"20010909-01:46:61",
    b"20010909-01:60:00",
    b"20010909-24:00:00",
    b"20010229-00:00:00",
    b"20011301-00:00:00",
    b"00000101-00:00:00",
]


@pytest.mark.parametrize("text", READ)
def test_0_3_6_or_9_fractional_digits_are_read(text):
    assert parse_timestamp(text) == READ[text]


@pytest.mark.parametrize("text", UNREADABLE)
def test_anything_else_is_no_time(text):
    assert parse_timestamp(text) is None


@pytest.mark.parametrize(
    ("offset_ns", "text"),
    [(0, b"40.000"), (7_999_999, b"40.007"), (-1, b"39.999")],
)
def test_we_write_milliseconds_rounded_down(offset_ns, text):
    assert format_timestamp(BILLENNIUM_NS + offset_ns) == b"20010909-01:46:" + text
