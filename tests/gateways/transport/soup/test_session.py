import random

import pytest

from gateways.transport.soup.session import (
    IGNORED,
    Closed,
    LoginRequested,
    ServerConnection,
    first_sequence,
)

SECOND = 1_000_000_000
START = 500 * SECOND
HEARTBEAT = b"\x00\x01R"
LOGOUT = b"\x00\x01O"
DEBUG = b"\x00\x06+hello"


def packet(body):
    return len(body).to_bytes(2, "big") + body


def login(session=b" " * 10, sequence=b" " * 19 + b"1", extra=b""):
    return packet(b"L" + b"BOT1  " + b"hunter2   " + session + sequence + extra)


def connect():
    return ServerConnection(START, idle_timeout_ns=15 * SECOND, login_timeout_ns=30 * SECOND)


def logged_in():
    connection = connect()
    events(connection, login())
    return connection


def events(connection, *reads):
    """What the reads cause, with any login accepted."""
    seen = []
    for data in reads:
        connection.feed(data, START)
        while (event := connection.next_event()) is not None:
            seen.append(event)
            if isinstance(event, LoginRequested):
                connection.accept("DAY1", 1)
    return seen


LOGINS = {
    # case: (packet, session, sequence)
    "right-justified": (login(b"      DAY1", b"42".rjust(20)), "DAY1", 42),
    "left-justified": (login(b"DAY1      ", b"42".ljust(20)), "DAY1", 42),
    "leading zeros": (login(b"000010059B", b"42".zfill(20)), "000010059B", 42),
    "blank": (login(sequence=b" " * 20), "", 0),
    "beyond 64 bits": (login(sequence=b"9" * 20), "", 10**20 - 1),
    "version 4.1": (login(extra=b"15000"), "", 1),
}


@pytest.mark.parametrize("case", LOGINS)
def test_a_login_is_read_however_it_is_padded(case):
    data, session, sequence = LOGINS[case]

    [request] = events(connect(), data)

    assert (request.username, request.password) == ("BOT1", "hunter2")
    assert (request.session, request.sequence) == (session, sequence)
    assert "hunter2" not in repr(request)


def test_data_sent_behind_a_login_waits_for_the_answer():
    connection = connect()
    connection.feed(login() + b"\x00\x04Uabc", START)
    connection.next_event()

    assert (connection.next_event(), connection.backlog) == (None, 6)
    assert connection.accept("DAY1", 42) == b"\x00\x1fA" + b"      DAY1" + b" " * 18 + b"42"
    assert (connection.next_event(), connection.backlog) == (b"abc", 0)


def test_nothing_follows_a_rejection():
    connection = connect()
    connection.feed(login() + b"\x00\x04Uabc", START)
    connection.next_event()

    assert connection.reject(b"A") == b"\x00\x02JA"
    assert events(connection, login()) == []
    assert (connection.tick(START + 60 * SECOND), connection.backlog) == (None, 0)


def test_heartbeats_and_debug_packets_take_a_call_each():
    assert events(connect(), DEBUG + HEARTBEAT) == [IGNORED, IGNORED]
    assert events(logged_in(), HEARTBEAT + b"\x00\x02Ua" + DEBUG) == [IGNORED, b"a", IGNORED]


def test_a_logout_needs_no_remedy_and_ends_the_stream():
    message, closed = events(logged_in(), b"\x00\x02Ua" + LOGOUT + b"\x00\x02Ub")

    assert (message, closed.reason, closed.remedy) == (b"a", "The client logged out.", "")


def test_the_longest_packet_is_taken():
    assert events(logged_in(), packet(b"U" + bytes(1023))) == [bytes(1023)]


FAULTS_BEFORE_LOGIN = {
    # case: (bytes, in the reason, in the remedy)
    "FIX": (b"8=", "spoke FIX", "FIX port"),
    "HTTP GET": (b"GET / HTTP/1.1\r\n", "spoke HTTP", "HTTP port"),
    "HTTP POST": (b"PO", "spoke HTTP", "HTTP port"),
    "feed": (b'{"type": "quote"}\n', "spoke JSON", "feed port"),
    "TLS": (b"\x16\x03\x01", "spoke TLS", "plain TCP"),
    "little-endian length": (b"\x2f\x00", "length of 12032", "big-endian"),
    "no length": (login()[2:], "packet length", "big-endian"),
    "length counts itself": (b"\x00\x31" + login()[2:], "of length 49", "length 47"),
    "fields not padded": (packet(b"LBOT1hunter21"), "of length 13", "padded"),
    "binary sequence": (login(sequence=bytes(20)), "not a number", "ASCII digits"),
    "signed sequence": (login(sequence=b"-1".rjust(20)), "not a number", "ASCII digits"),
    "misplaced password": (login(sequence=b"hunter2".ljust(20)), "not a number", "password (10)"),
    "data first": (b"\x00\x31U", "before logging in", "Login Request"),
}
FAULTS_AFTER_LOGIN = {
    "second login": (login(), "second Login Request", "once"),
    "length 0": (b"\x00\x00", "length of 0", "counts the type byte"),
    "length 0 on data": (b"\x00\x00Ua", "length of 0", "counts the type byte"),
    "absurd length": (b"\xff\xff", "length of 65535", "big-endian"),
    "one byte too long": (packet(b"U" + bytes(1024)), "length of 1025", "big-endian"),
    "empty data": (b"\x00\x01U", "no message", "payload"),
    "a server's packet": (b"\x00\x01H", "type 'H'", "Client Heartbeat ('R')"),
    "unprintable type": (b"\x00\x01\n", r"type '\n'", "Send only"),
    "bare Enter Order": (packet(b"O" + bytes(47)), "'O' with length 48", "Unsequenced Data"),
    "bare Cancel Order": (packet(b"X" + bytes(18)), "type 'X'", "Unsequenced Data"),
}


def assert_explained(closed, reason, remedy):
    assert isinstance(closed, Closed)
    assert reason in closed.reason
    assert remedy in closed.remedy
    assert "hunter2" not in repr(closed)


@pytest.mark.parametrize("case", FAULTS_BEFORE_LOGIN)
def test_a_fault_before_login_is_explained_at_once(case):
    data, reason, remedy = FAULTS_BEFORE_LOGIN[case]

    [closed] = events(connect(), data)

    assert_explained(closed, reason, remedy)


@pytest.mark.parametrize("case", FAULTS_AFTER_LOGIN)
def test_a_fault_comes_after_the_messages_ahead_of_it(case):
    data, reason, remedy = FAULTS_AFTER_LOGIN[case]

    message, closed = events(logged_in(), b"\x00\x02Ua" + data, b"\x00\x02Ub")

    assert message == b"a"
    assert_explained(closed, reason, remedy)


def test_a_heartbeat_follows_each_second_of_our_silence():
    connection = logged_in()

    assert connection.tick(START + SECOND - 1) is None
    assert connection.tick(START + SECOND) == b"\x00\x01H"
    assert connection.tick(START + SECOND + 1) is None
    connection.note_sent(START + 2 * SECOND)
    assert connection.tick(START + 3 * SECOND - 1) is None
    assert connection.tick(START + 3 * SECOND) == b"\x00\x01H"


def test_a_silent_client_is_dropped():
    connection = logged_in()
    connection.feed(HEARTBEAT, START + 10 * SECOND)
    connection.next_event()

    assert connection.tick(START + 25 * SECOND) == b"\x00\x01H"
    assert_explained(connection.tick(START + 25 * SECOND + 1), "nothing for 15 s", "Heartbeat")
    assert connection.tick(START + 60 * SECOND) is None


def test_a_client_is_not_silent_while_its_packets_wait_for_us():
    connection = logged_in()
    connection.feed(b"\x00\x02Ua", START)

    assert connection.tick(START + 60 * SECOND) == b"\x00\x01H"
    assert connection.next_event() == b"a"


def test_half_a_packet_does_not_keep_a_connection_alive():
    connection = logged_in()
    events(connection, b"\x00\x09Ua")

    assert isinstance(connection.tick(START + 16 * SECOND), Closed)


@pytest.mark.parametrize(
    ("data", "reason"), [(HEARTBEAT, "did not log in within 30 s"), (login()[:20], "only part")]
)
def test_the_login_timeout_runs_from_connecting_and_no_heartbeat_precedes_it(data, reason):
    connection = connect()
    connection.feed(data, START + 29 * SECOND)
    connection.next_event()

    assert connection.tick(START + 30 * SECOND) is None
    assert_explained(connection.tick(START + 30 * SECOND + 1), reason, "'L'")


FIRST_SEQUENCE_AFTER_10_MESSAGES = {
    # case: (requested, first sent)
    "from the start": (1, 1),
    "the last one again": (10, 10),
    "up to date": (11, 11),
    "new messages only": (0, 11),
    "ahead of the stream": (12, 11),
}


@pytest.mark.parametrize("case", FIRST_SEQUENCE_AFTER_10_MESSAGES)
def test_where_a_login_joins_the_stream(case):
    requested, first = FIRST_SEQUENCE_AFTER_10_MESSAGES[case]

    assert first_sequence(requested, next_sequence=11) == first


@pytest.mark.parametrize("seed", range(5))
def test_any_split_gives_the_same_events(seed):
    chance = random.Random(seed)
    endings = [LOGOUT, *(data for data, *_ in (FAULTS_BEFORE_LOGIN | FAULTS_AFTER_LOGIN).values())]
    for _ in range(100):
        messages = [chance.randbytes(chance.choice([1, 2, 48, 300])) for _ in range(6)]
        stream = login() + b"".join(
            chance.choice([b"", HEARTBEAT, DEBUG]) + packet(b"U" + message) for message in messages
        )
        if chance.random() < 0.2:
            stream, messages = b"", []
        stream += chance.choice(endings) + chance.randbytes(3)
        cuts = sorted(chance.choices(range(len(stream)), k=chance.choice([1, 10, 2000])))
        reads = [stream[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True)]

        whole, split = events(connect(), stream), events(connect(), *reads)

        assert repr(split) == repr(whole)
        assert [event for event in split if isinstance(event, bytes)][:6] == messages
