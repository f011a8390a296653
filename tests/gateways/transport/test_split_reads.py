"""GLIMPSE and the feed port give the same result however their input is split into reads."""

import itertools
import json
import random

import pytest

from gateways.feed.conversation import FeedConversation
from gateways.feed.subscriptions import Subscriptions
from gateways.itch.glimpse.conversation import GlimpseConversation
from tests.support.sockets.wire import MANUAL, ZVZZT, login, packet, port
from tests.support.venue import running

VENUE = MANUAL + ZVZZT + port("DATA", "", protocol="itch")
SOUP_PIECES = [
    *[login("DATA")] * 4,
    *[packet(b"R"), packet(b"+", b"debug")] * 2,
    *(login("NOBODY"), login("DATA", sequence="x"), login("DATA")[:20], packet(b"O")),
    *(packet(b"U", b"order"), packet(b"?"), b"\x00\x00", b"GET / HTTP/1.1\r\n"),
]
FEED_OBJECTS = [
    {"type": "subscribe"},
    {"type": "subscribe", "symbols": ["ZVZZT"]},
    {"type": "quote", "symbol": "ZVZZT", "bid": "10.00", "ask": "10.10"},
    {"type": "quote", "symbol": "ZVZZT", "bid": 10.01},
    {"type": "bands", "symbol": "ZVZZT", "lower": "9.50", "upper": "10.50"},
    {"type": "status", "symbol": "ZVZZT", "status": "halted"},
    {"type": "trade", "symbol": "Z\u00e9Z", "price": "1"},
]
FEED_LINES = [json.dumps(item, ensure_ascii=False).encode() for item in FEED_OBJECTS]
FEED_LINES += [
    b"",
    b"  ",
    b'{"type": ',
    b"\xef\xbb\xbf" + FEED_LINES[2],
    b"\xff",
    b"GET / HTTP/1.1",
]


def soup_input(chance):
    return b"".join(chance.choices(SOUP_PIECES, k=chance.randint(1, 4)))


def feed_input(chance):
    lines = chance.choices(FEED_LINES, k=chance.randint(1, 10))
    return b"".join(line + chance.choice([b"\n", b"\r\n", b"\r"] * 3 + [b""]) for line in lines)


PORTS = {
    "GLIMPSE": (lambda context: GlimpseConversation(context, set(), 0), soup_input),
    "feed": (
        lambda context: FeedConversation(context, Subscriptions(context.sequencer), 0),
        feed_input,
    ),
}


def splits(data, chance):
    yield [data[i : i + 1] for i in range(len(data))]
    for _ in range(3):
        cuts = {0, len(data), *(chance.randint(0, len(data)) for _ in range(chance.randint(1, 8)))}
        yield [data[start:end] for start, end in itertools.pairwise(sorted(cuts))]


def result(days, start, reads):
    """What the client is sent, what the log is told, and the market that is left."""
    days.reset_market("", "")
    conversation = start(days.context)
    for data in [*reads, None]:
        with days.turns.turn():
            conversation.feed(data, 0) if data else conversation.end_of_input()
            while conversation.process(2):
                pass
    output = conversation.take_output()
    notices, is_closed = conversation.notices.take(), conversation.is_closed()
    with days.turns.turn():
        conversation.lost()
    core = days.context.sequencer._venue.cores["ZVZZT"]
    return output, notices, is_closed, core.state.market.prices, core.status


@pytest.mark.parametrize("name", PORTS)
async def test_any_split_gives_the_result_of_one_read(name):
    (start, make_input), chance, outputs = PORTS[name], random.Random(name), set()
    async with running(VENUE) as venue:
        days = venue.service.days
        for _ in range(150):
            data = make_input(chance)
            whole = result(days, start, [data])
            outputs.add(repr(whole))
            for reads in splits(data, chance):
                assert result(days, start, reads) == whole, reads

    assert len(outputs) > 10, "the inputs reach many different results"
