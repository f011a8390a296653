"""Clients that flood, stop reading or ask for the whole day, on sockets that hide no buffer."""

import json
import time
from itertools import count

import pytest

from tests.simulation.audit import audit
from tests.simulation.conftest import KB, READ_BYTES

MESSAGES = {"OUCH": 2_500, "ITCH": 6_000, "FIX": 800}  # Each stream then has over 150 KB.
QUOTE = b'{"type": "quote", "symbol": "ZVZZT", "bid": "9.%02d", "ask": "11.00"}\n'


def act(client, times):
    for _ in range(times):
        client.act()


@pytest.mark.parametrize("name", ["OUCH", "FIX"])
def test_a_flood_that_is_never_read_waits_in_the_journal_and_all_arrives(venue, name):
    (client, socket), (itch, public) = venue.log_in(name), venue.log_in("ITCH")
    act(client, MESSAGES[name])

    venue.flood(socket, client.output)

    assert max(len(socket.unread), len(public.unread)) < 128 * KB
    client.feed(answers := venue.read_all(socket))
    itch.feed(venue.read_all(public))
    assert len(answers) > 150 * KB
    assert audit([client, itch], venue.process.today.venue)


def test_fix_holds_at_most_a_megabyte_for_a_client_that_does_not_read(venue):
    client, socket = venue.log_in("FIX")
    for number in range(300):
        client.send("1", f"112={number:>010000}|")

    venue.flood(socket, client.output)

    assert venue.read_all(socket).count(b"\x01112=") == 300
    assert socket.longest_write < 1100 * KB


@pytest.mark.parametrize("name", ["OUCH", "ITCH", "FIX"])
def test_the_whole_day_is_replayed_only_as_fast_as_it_is_read(venue, name):
    trader, socket = venue.log_in("FIX" if name == "FIX" else "OUCH")
    act(trader, MESSAGES[name])
    venue.flood(socket, trader.output)
    socket.abort()
    venue.read_all(socket)

    client, socket = venue.log_in(name)

    assert len(socket.unread) < 100 * KB
    client.feed(day := venue.read_all(socket))
    assert len(day) > 150 * KB
    streams = venue.process.today.directory.accounts
    assert sorted(client.received) == list(range(1, streams[name].stream.next_number))


@pytest.mark.parametrize(("step_ns", "most"), [(0, 256), (2_000_000, 32)])
def test_a_flood_gets_only_its_share_of_a_turn(venue, monkeypatch, step_ns, most):
    (flooder, flood), (calm, socket) = venue.log_in("OUCH"), venue.log_in("COD")
    act(flooder, 1_000)
    act(calm, 1)
    flood.give(flooder.output, 64 * KB)
    socket.give(calm.output, 64 * KB)

    with monkeypatch.context() as patch:
        patch.setattr(time, "monotonic_ns", count(venue.loop.now_ns, step_ns).__next__)
        venue.loop.step()

    calm.feed(socket.take(READ_BYTES))
    assert "1" in calm.answered
    assert venue.process.today.directory.accounts["OUCH"].received == most


def test_a_flooded_feed_loses_no_line_for_a_subscriber_that_reads_late(venue):
    subscriber, publisher = venue.process.connect("feed"), venue.process.connect("feed")
    venue.flood(subscriber, bytearray(b'{"type": "subscribe"}\n'))
    cents = [number % 9 * 10 + 11 for number in range(3_000)]

    venue.flood(publisher, bytearray(b"".join(QUOTE % each for each in cents)))

    lines = map(json.loads, venue.read_all(subscriber).splitlines())
    assert [line["bid"] for line in lines if line["type"] == "quote"] == [f"9.{c}" for c in cents]


def test_a_subscriber_is_closed_with_32_mb_unread_and_is_told_why(venue):
    socket = venue.process.connect("feed")
    conversation, megabyte = socket.link.conversation, b" " * KB * KB
    socket.write(megabyte)

    with venue.process.days.turns.turn():
        for _ in range(32):
            conversation.say(megabyte)
    assert not socket.has_ended
    with venue.process.days.turns.turn():
        conversation.say(b" ")

    assert socket.has_ended
    assert "32 MB went unread" in json.loads(bytes(socket.unread))["message"]
