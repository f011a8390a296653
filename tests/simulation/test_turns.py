"""When a turn comes, and who is answered first, on a loop that the test moves."""

from itertools import count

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


def test_the_client_is_answered_before_a_subscriber_is_told(venue):
    (_, feed), (_, socket) = venue.log_in("ITCH"), venue.log_in("OUCH")
    venue.read_all(feed)
    venue.read_all(socket)
    written = []
    feed.write = lambda data: written.append("subscriber")
    socket.write = lambda data: written.append("client")

    venue.flood(socket, new_order())

    assert written == ["client", "subscriber"]
