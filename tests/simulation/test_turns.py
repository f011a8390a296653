"""When a turn comes, and when market data leaves, on a loop whose time the test moves."""

from itertools import count

from gateways.transport.turns import BUSY_GAP_NS, BUSY_TURNS

MILLISECOND_NS = 1_000_000
TOKENS = count(1)


def new_order():
    """A displayed bid for 100 shares at $6.00."""
    token = b"%-14d" % next(TOKENS)
    order = b"O%bB\0\0\0dZVZZT   \0\0\xea\x60\0\1\x86\x9f    YAN\0\0\0\0N" % token
    return bytearray(b"\0\x31U" + order)


def test_a_client_that_had_the_last_turn_alone_is_answered_at_once(venue):
    (_, other_socket), (_, socket) = venue.log_in("COD"), venue.log_in("OUCH")
    venue.read_all(socket)
    venue.read_all(other_socket)

    socket.give(new_order(), 100)
    assert socket.take(100)[2:4] == b"SA"

    other_socket.give(new_order(), 100)
    socket.give(new_order(), 100)
    assert not socket.unread, "it now shares the other's turn"
    venue.loop.step()
    assert socket.take(100)[2:4] == other_socket.take(100)[2:4] == b"SA"


def test_market_data_is_gathered_only_under_a_sustained_load(venue):
    (_, feed), (_, socket) = venue.log_in("ITCH"), venue.log_in("OUCH")
    venue.read_all(feed)

    def added_at_once(after_ns):
        venue.loop.now_ns += after_ns
        socket.give(new_order(), 100)
        assert socket.take(1_000)
        return feed.take(1_000).count(b"ZVZZT")

    assert {added_at_once(BUSY_GAP_NS) for _ in range(2 * BUSY_TURNS)} == {1}
    assert {added_at_once(1_000) for _ in range(BUSY_TURNS - 1)} == {1}
    assert {added_at_once(1_000) for _ in range(5)} == {0}
    venue.loop.now_ns += MILLISECOND_NS
    assert venue.read_all(feed).count(b"ZVZZT") == 5
    assert added_at_once(BUSY_GAP_NS) == 1
