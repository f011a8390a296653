"""The quick reader of quotes gives what the general one gives, or leaves the line to it."""

import random
from collections import Counter

import pytest

from exchange.core.venue import Venue
from exchange.messages.commands import SetQuote
from exchange.view import VenueView
from gateways.feed import objects, quotes
from gateways.parsing.user_input import InputError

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

QUOTING = [("ZVZZT", "Q"), ("ZVZZT", "P"), ("ZWZZT", "Q"), ("ZWZZT", "P")]
HIGHEST_PRICE, MOST_SHARES = 1_999_999_900, 1_000_000_000
REFUSED = "refused"

# Each is a key and its JSON text, to put in a plain quote. None leaves the key out.
ODD_PRICES = [None, "null", "0", '"0.00"', "-0.0", "1e1", '"1E+1"', "100e-2", '"\\u0031"']
ODD_PRICES += ["10.100000", '"10.1000000000000000000"']
WRONG_PRICES = ["-1", '"-0.01"', "10.00001", '"199999.9901"', "200000", "1e400", "1e-400"]
WRONG_PRICES += ['"NaN"', '"Infinity"', '"ten"', '""', "true", "[10]", '{"a": 1}', "1" * 30]
WRONG_SIZES = ["-1", str(MOST_SHARES + 1), "1.5", '"many"', "true", "[100]"]
ODD = [
    *[(key, text) for key in ("bid", "ask") for text in ODD_PRICES],
    *[(key, text) for key in ("bid_size", "ask_size") for text in ("0", "null")],
    *[("venue", text) for text in ('"N"', '"q"', '" P "', '"\\u0051"')],
    *[("symbol", text) for text in ('"zvzzt"', '" ZWZZT"', '"\\u005aVZZT"')],
    ("type", '"QUOTE"'),
]
WRONG = [
    *[(key, text) for key in ("bid", "ask") for text in WRONG_PRICES],
    *[(key, text) for key in ("bid_size", "ask_size") for text in WRONG_SIZES],
    *[("venue", text) for text in ('""', '"A B"', f'"{"V" * 17}"', "[]")],
    *[("symbol", text) for text in (None, '""', '"UNLISTED"', '"NINECHARS"', "null")],
    *[("type", text) for text in (None, '"trade"', '"quotes"', "null")],
    ("colour", "1"),
]


@pytest.fixture
def venue():
    venue = Venue()
    for symbol, name in QUOTING:
        venue.apply(SetQuote(symbol, name, 1, 1, 2, 1))
    return VenueView(venue)


def read_generally(line, venue):
    """As the feed port does with a line that the quick reader leaves."""
    try:
        (command,) = objects.commands_for([objects.read_line(line)], venue)
    except InputError:
        return REFUSED
    return command


def plain_quote(chance):
    """Its JSON text by key, and the command. The numbers are chosen first, and then written."""
    symbol, name = chance.choice(QUOTING)
    fields, sides = {"type": '"quote"', "symbol": f'"{symbol}"'}, []
    if name != "Q" or chance.random() < 0.5:
        fields["venue"] = f'"{name}"'
    for side in ("bid", "ask"):
        # Some prices recur, since the quick reader remembers them.
        recurring = 100_000 + 100 * chance.randrange(20)
        price = chance.choice([1, HIGHEST_PRICE, recurring, chance.randint(1, HIGHEST_PRICE)])
        dollars = f"{price // 10_000}.{price % 10_000:04}"
        dollars = chance.choice([dollars, dollars.rstrip("0").rstrip(".")])
        fields[side] = chance.choice([dollars, f'"{dollars}"'])
        shares = chance.choice([None, 1, MOST_SHARES, chance.randint(1, 9_999)])
        fields[f"{side}_size"] = shares and str(shares)
        sides += [price, shares or 100]
    return fields, SetQuote(symbol, name, *sides)


def line_of(fields, chance):
    space = chance.choice(["", " ", " \t "])
    pairs = [f'"{key}":{space}{text}{space}' for key, text in fields.items() if text]
    chance.shuffle(pairs)
    return ("{" + ",".join(pairs) + "}").encode()


def lines_with(change, count):
    """Plain quotes, each with this change made."""
    chance = random.Random(repr(change))
    return [line_of(plain_quote(chance)[0] | dict([change]), chance) for _ in range(count)]


def damaged(line, chance):
    """With a byte lost, changed or added, or with the line's end lost."""
    at, byte = chance.randrange(len(line)), bytes([chance.choice(b'0019.-+eE", {}\\\xff\x00')])
    front = line[:at]
    return front + chance.choice([line[at + 1 :], byte + line[at + 1 :], byte + line[at:], b""])


def reader_of(line, venue):
    """Which reader settles the line. Fails if the quick one gives what the general one does not."""
    quick, general = quotes.read(line, venue), read_generally(line, venue)
    if quick is None:
        return REFUSED if general == REFUSED else "general"
    assert quick == general, line
    return "quick"


@pytest.mark.parametrize("rest", LINES)
def test_line(rest, venue):
    quote = quotes.read((START + rest).encode(), venue)

    assert quote == (LINES[rest] and SetQuote("ZVZZT", "Q", *LINES[rest]))


def test_a_line_with_no_type_is_no_quote(venue):
    assert quotes.read(b'{"symbol": "ZVZZT", "bid": 1, "ask": 2}', venue) is None


def test_both_readers_give_the_numbers_that_a_plain_quote_was_written_from(venue):
    chance = random.Random(1)
    for _ in range(3_000):
        fields, expected = plain_quote(chance)
        line = line_of(fields, chance)

        assert quotes.read(line, venue) == expected, line
        assert read_generally(line, venue) == expected, line


def test_an_odd_quote_is_read_alike_or_left_to_the_general_reader(venue):
    readers = {reader_of(line, venue) for change in ODD for line in lines_with(change, 20)}

    assert readers == {"quick", "general"}


@pytest.mark.parametrize("change", WRONG, ids=lambda change: "=".join(map(str, change)))
def test_a_wrong_quote_is_left_to_the_general_reader_which_refuses_it(change, venue):
    # With several lines, a wrong price also comes when it could have been remembered.
    assert {reader_of(line, venue) for line in lines_with(change, 20)} == {REFUSED}


def test_a_damaged_quote_is_read_alike_or_left_to_the_general_reader(venue):
    chance = random.Random(2)
    lines = [damaged(line_of(plain_quote(chance)[0], chance), chance) for _ in range(5_000)]

    readers = Counter(reader_of(line, venue) for line in lines)

    assert min(readers[each] for each in ("quick", "general", REFUSED)) >= 20, readers
