"""The feed port of a live venue."""

import json

import pytest

from tests.support.sockets.wire import MANUAL, ZVZZT, cancel, enter, port, wired

VENUE = MANUAL + ZVZZT + '[[symbol]]\nname = "ZWZZT"\n' + port("US", "ALFA")
MEGABYTE = 1024 * 1024


def about(type, symbol="ZVZZT", **fields):
    return {"type": type, "symbol": symbol, **fields}


def sides(bid=None, bid_size=0, ask=None, ask_size=0):
    return {"bid": bid, "bid_size": bid_size, "ask": ask, "ask_size": ask_size}


def quiet(symbol):
    return [
        about("status", symbol, status="trading"),
        about("short_sale_test", symbol, active=False),
        about("bands", symbol, lower=None, upper=None),
        about("nbbo", symbol, **sides()),
    ]


QUOTE = about("quote", venue="Q", **sides("10.00", 500, "10.10", 300))
BANDS = about("bands", lower="9.50", upper="10.50")
SUBSCRIBE = {"type": "subscribe", "symbols": ["ZVZZT"]}


@pytest.fixture
async def feed(wires):
    return await wires.feed()


async def market(wires):
    return await wires.venue.get("/v1/market/ZVZZT")


async def test_each_object_is_applied_without_an_answer(wires, feed):
    answers = await feed.ask(
        QUOTE,
        BANDS,
        about("trade", price="10.05", shares=100),
        about("status", status="paused"),
        about("short_sale_test", active=True),
    )

    assert answers == []
    expected = {
        "status": "paused",
        "nbbo": sides("10.00", 500, "10.10", 300),
        "quotes": [{"venue": "Q", **sides("10.00", 500, "10.10", 300)}],
        "bands": {"lower": "9.50", "upper": "10.50"},
        "short_sale_test": True,
        "last_sale": "10.05",
    }
    assert expected.items() <= (await market(wires)).items()


async def test_a_quote_has_defaults_and_replaces_its_venues_last(wires, feed):
    await feed.ask(
        QUOTE,
        b'{"type": "quote", "symbol": "ZVZZT", "bid": 1.13}',  # As a float, 11299.999... units.
        about("quote", venue="N", bid=None, ask=11),
    )

    assert (await market(wires))["quotes"] == [
        {"venue": "N", **sides(ask="11.00", ask_size=100)},
        {"venue": "Q", **sides("1.13", 100)},
    ]


SAVED = {
    "Windows": b"\xef\xbb\xbf%s\r\n\r\n%s\r\n",
    "no last line end": b"%s\n%s",
    "indented": b"\n  %s \t\n \n\t%s\n\n",
    "carriage returns alone": b"%s\r%s\r",
    "an empty first line after the mark": b"\xef\xbb\xbf\r\n%s\r\n%s\r\n",
}


@pytest.mark.parametrize("form", SAVED)
async def test_a_file_as_people_save_it_reads_like_a_clean_one(wires, feed, form):
    feed.writer.write(SAVED[form] % (json.dumps(QUOTE).encode(), json.dumps(BANDS).encode()))
    feed.writer.write_eof()

    assert await feed.until_closed() == []
    state = await market(wires)
    assert (state["nbbo"]["bid"], state["bands"]["upper"]) == ("10.00", "10.50")


async def test_a_line_end_split_between_reads_counts_once(feed):
    feed.writer.write(b'{"type": "first"}\r')
    await feed.reader.readline()

    (error,) = await feed.ask(b'\n{"type": "second"}')

    assert error["message"].startswith("line 2: ")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be"])
async def test_utf_16_is_refused_once_and_by_name(feed, encoding):
    feed.writer.write(f"{json.dumps(QUOTE)}\r\n{json.dumps(BANDS)}\r\n".encode(encoding))

    (error,) = await feed.until_closed()

    assert "UTF-16" in error["message"]


BAD_LINES = [
    (b'{"type": "quote", "symbol": "ZV', "not valid JSON"),
    (b'{"type": "quote", "symbol": "\xff"}', "not valid JSON"),
    (b'{"symbols": ' + b"[" * 100_000, "JSON"),
    (b"# a comment", "one whole JSON object"),
    (b"{", "one whole JSON object"),
    ([BANDS], "one whole JSON object"),
    ({"symbol": "ZVZZT"}, '"type" is missing'),
    (about("qoute"), "did you mean 'quote'?"),
    (about("quote", "ZVZT"), "did you mean 'ZVZZT'?"),
    (about("quote", "MUCHTOOLONG"), "is no symbol"),
    (about("quote", bids="10"), "did you mean 'bid'?"),
    (about("quote", bid="ten"), "bid"),
    (about("quote", bid="-1"), "bid"),
    (about("quote", bid="10.00001"), "bid"),
    (about("quote", bid="200000"), "bid"),
    (about("quote", bid="NaN"), "bid"),
    (about("quote", bid="sNaN"), "bid"),
    (about("quote", ask="1e999999"), "ask"),
    (b'{"type": "quote", "symbol": "ZVZZT", "bid": 1e99999999999999999999}', ""),
    (about("quote", bid="10", bid_size=-1), "bid_size"),
    (about("quote", bid="10", bid_size=10**30), "bid_size"),
    (about("quote", venue=""), "venue"),
    (about("bands", lower="10.50", upper="9.50"), "lower < upper"),
    (about("bands", lower="9.50"), "upper"),
    (about("trade", price="0"), "above 0"),
    (about("status", status="open"), "choose from trading, paused, halted"),
    (about("status", status="halted", reason="news pending"), "reason"),
    (about("short_sale_test", active="maybe"), "active"),
    ({"type": "circuit_breaker", "level": 4}, "level"),
    ({"type": "subscribe", "symbols": ["ZVZZT", "NOPE"]}, "'NOPE' is not listed"),
    (b" " * MEGABYTE + json.dumps(BANDS).encode(), "longer than 1048576 bytes"),
]


async def test_a_bad_line_is_answered_changes_nothing_and_leaves_the_connection_open(wires, feed):
    before = await market(wires)

    errors = await feed.ask(*(line for line, _ in BAD_LINES))

    for number, (error, (_, cause)) in enumerate(zip(errors, BAD_LINES, strict=True), 1):
        assert error["type"] == "error"
        assert error["message"].startswith(f"line {number}: ")
        assert cause in error["message"]
    assert await market(wires) == before
    assert wires.warnings()[0].startswith("Ignored feed line 1: not valid JSON")
    assert await feed.ask(BANDS) == []
    assert await market(wires) != before


async def test_a_symbol_has_quotes_from_a_limited_number_of_venues(feed):
    (error,) = await feed.ask(*(QUOTE | {"venue": f"V{i}"} for i in range(65)))

    assert error["message"] == "line 65: a symbol can have quotes from at most 64 venues"


@pytest.mark.parametrize("path_bytes", [0, MEGABYTE])
async def test_the_body_of_a_web_pages_request_is_not_obeyed(wires, feed, path_bytes):
    feed.send(b"POST /%s HTTP/1.1\r\nContent-Type: text/plain\r\n\r" % (b"x" * path_bytes), BANDS)

    (error,) = await feed.until_closed()

    assert "HTTP port" in error["message"]
    assert (await market(wires))["bands"] is None


async def test_a_subscription_begins_with_the_present_state(feed):
    await feed.ask(QUOTE, BANDS, about("status", status="halted", reason="T1"))

    assert await feed.ask({"type": "subscribe"}) == [
        about("status", status="halted", reason="T1"),
        about("short_sale_test", active=False),
        BANDS,
        QUOTE,
        about("nbbo", **sides("10.00", 500, "10.10", 300)),
        *quiet("ZWZZT"),
    ]


async def test_a_subscriber_hears_each_change_of_its_own_symbols(wires, feed):
    await feed.ask(SUBSCRIBE)
    joins = about("quote", venue="N", **sides("10.00", 200))
    behind = about("quote", venue="P", **sides("9.99", 100))
    others = [
        BANDS,
        about("trade", price="10.05", shares=7),
        about("short_sale_test", active=True),
        about("status", status="halted"),
    ]

    await (await wires.feed()).ask(QUOTE, QUOTE | {"symbol": "ZWZZT"}, joins, behind, *others)

    assert await feed.ask() == [
        *(QUOTE, about("nbbo", **sides("10.00", 500, "10.10", 300))),
        *(joins, about("nbbo", **sides("10.00", 700, "10.10", 300))),
        *(behind, *others),
    ]


async def test_our_own_displayed_round_lots_move_the_nbbo_and_nothing_hidden_does(wires, feed):
    us = await wires.log_in("US")
    await feed.ask(QUOTE, SUBSCRIBE)

    await us.ask(
        enter("HIDDEN", price="10.03", display="N"),
        enter("ODD", shares=99, price="10.02"),
        enter("SHOWN", shares=300, price="10.04"),
        enter("SALE", "S", 100, "10.04"),
        cancel("SHOWN"),
    )

    assert await feed.ask() == [
        about("nbbo", **sides("10.04", 300, "10.10", 300)),
        about("trade", price="10.04", shares=100),
        about("nbbo", **sides("10.04", 200, "10.10", 300)),
        about("nbbo", **sides("10.00", 500, "10.10", 300)),
    ]


async def test_a_later_subscription_adds_to_an_earlier_one(feed):
    await feed.ask(SUBSCRIBE)
    both = [BANDS, BANDS | {"symbol": "ZWZZT"}]

    answers = await feed.ask({"type": "subscribe", "symbols": ["zwzzt"]}, *both)

    assert answers == [*quiet("ZWZZT"), *both]


async def test_a_subscription_goes_on_into_the_next_day_without_yesterdays_market(wires, feed):
    await feed.ask(QUOTE, BANDS, SUBSCRIBE)

    await wires.venue.advance(24 * 3600)

    assert await feed.ask(BANDS) == [about("quote", venue="Q", **sides()), *quiet("ZVZZT"), BANDS]


async def test_subscribing_is_a_first_use_that_lists_a_symbol():
    async with wired("[venue]\naccept_any = true\n") as wires:
        feed = await wires.feed()
        too_many = {"type": "subscribe", "symbols": [f"S{i}" for i in range(65_536)]}

        error, *state = await feed.ask(too_many, {"type": "subscribe", "symbols": ["BRK.B"]})

        assert error["message"] == "line 1: a venue lists at most 65535 symbols"
        assert state == quiet("BRK.B")


async def test_a_venue_with_a_token_obeys_only_after_the_right_login(wires):
    wires.venue.service.days.context.token = "sesame"  # As on any address but loopback.
    for first in (
        BANDS,
        SUBSCRIBE,
        {"type": "login", "token": "hunter2"},
        {"type": "login", "hunter2": "sesame"},
        b"sesame",
        b"x" * (MEGABYTE + 1),
    ):
        feed = await wires.feed()
        feed.send(first, {"type": "login", "token": "sesame"}, BANDS)

        (error,) = await feed.until_closed()
        assert "PSXSIM_TOKEN" in error["message"]

    assert len(wires.warnings()) == 6
    feed = await wires.feed()
    assert await feed.ask({"type": "login", "token": "sesame"}, SUBSCRIBE) == quiet("ZVZZT")
    assert "hunter2" not in str(wires.log)
    assert "sesame" not in str(wires.log)


async def test_a_login_is_harmless_where_none_is_needed(feed):
    assert await feed.ask({"type": "login", "token": "any"}, SUBSCRIBE) == quiet("ZVZZT")
