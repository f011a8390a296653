"""The quick reader of quotes gives what the general one gives, or leaves the line to it."""

import pytest

from exchange.core.venue import Venue
from exchange.messages.commands import SetQuote
from gateways.feed import quotes

START = '{"type": "quote", "symbol": "ZVZZT", '
LINES = {
    '"bid": "10.00", "ask": 10.1, "ask_size": 300}': (100_000, 100, 101_000, 300),
    '"bid": 1e1, "ask": "10.10", "venue": "Q"}': (100_000, 100, 101_000, 100),
    '"bid": "10.00", "ask": "10.10", "venue": "N"}': None,
    '"bid": "10.00", "ask": "10.10", "bid_size": 0}': None,
    '"bid": null, "ask": "10.10"}': None,
    '"bid": "10.00001", "ask": "10.10"}': None,
    '"bid": [[1]], "ask": "10.10"}': None,
    '"bid": "10.00", "ask": "10.10", "colour": 1}': None,
}


@pytest.mark.parametrize("rest", LINES)
def test_line(rest):
    venue = Venue()
    venue.apply(SetQuote("ZVZZT", "Q", 1, 1, 2, 1))

    quote = quotes.read((START + rest).encode(), venue)

    assert quote == (LINES[rest] and SetQuote("ZVZZT", "Q", *LINES[rest]))


def test_a_line_with_no_type_is_no_quote():
    venue = Venue()
    venue.apply(SetQuote("ZVZZT", "Q", 1, 1, 2, 1))

    assert quotes.read(b'{"symbol": "ZVZZT", "bid": 1, "ask": 2}', venue) is None
