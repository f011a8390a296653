"""Resending what the client missed, and waiting for what we missed."""

import pytest

from tests.support.fix.session import Acceptor, Client, brief, drain, logged_on

KB = 1024


def report(client, name, padding=0):
    text = b"58=%b\x01" % (b"x" * padding) if padding else b""
    client.acceptor.session.send(b"8", b"11=%b\x01%b" % (str(name).encode(), text))


def pieces_of(client):
    pieces = []
    while client.connection.has_output:
        pieces.append(client.connection.take_output())
    return pieces


def without_padding(pieces):
    """Each message in brief. simplefix is too slow for megabytes."""
    hidden = (b"8", b"9", b"10", b"49", b"52", b"56", b"58", b"122")
    fields = b"".join(pieces).split(b"\x01")[:-1]
    text = "|".join(field.decode() for field in fields if field.split(b"=")[0] not in hidden)
    return text.replace("|35=", "\n35=").splitlines()


# What we resend.


def test_reports_made_while_the_client_is_away_are_there_for_the_asking():
    client = logged_on()
    client.connection.lost()
    report(client, "A")
    client.acceptor.now.advance(600)
    client = Client(client.acceptor)

    assert client.send("35=A|34=2|98=0|108=30") == ["35=A|34=3|98=0|108=30"]
    client.feed("35=2|34=3|7=2|16=0")

    assert brief(drain(client.connection), hide=(8, 9, 10, 49, 56)) == [
        "35=8|34=2|43=Y|52=20161212-15:10:00.000|122=20161212-15:00:00.000|11=A",
        "35=4|34=3|43=Y|52=20161212-15:10:00.000|122=20161212-15:10:00.000|36=4|123=Y",
    ]


def test_a_report_made_after_our_logout_is_stored_and_not_sent():
    client = logged_on()
    client.connection.logout()
    report(client, "A")

    assert client.send("35=5|34=2") == ["35=5|34=2"]
    assert brief(client.acceptor.store.frames[2]) == ["35=8|34=3|11=A"]


def test_an_order_that_crosses_our_logout_is_asked_for_after_the_next_logon():
    client = logged_on()
    client.connection.logout()
    client.send("35=D|34=2|11=A", "35=5|34=3")

    assert Client(client.acceptor).send("35=A|34=4|98=0|108=30")[1:] == ["35=2|34=4|7=2|16=0"]


def test_a_resend_keeps_extra_header_fields_in_the_header():
    client = logged_on()
    client.acceptor.session.send(b"8", b"11=A\x01", b"57=DESK\x01128=FAR\x01")

    assert client.send("35=2|34=2|7=2|16=2")[1] == "35=8|34=2|43=Y|57=DESK|128=FAR|11=A"


A, B = "35=8|34=2|43=Y|11=A", "35=8|34=5|43=Y|11=B"
RANGES = {
    # We sent: 1 Logon, 2 report A, 3 and 4 Heartbeats, 5 report B.
    "to the end": ("7=2|16=0", [A, "35=4|34=3|43=Y|36=5|123=Y", B]),
    "999999": ("7=5|16=999999", [B]),
    "beyond the last": ("7=5|16=6", [B]),
    "a gap fill stops at 16": ("7=2|16=3", [A, "35=4|34=3|43=Y|36=4|123=Y"]),
    "starting beyond the last": ("7=6|16=0", []),
}


@pytest.mark.parametrize("case", RANGES)
def test_a_range_is_resent_without_new_numbers(case):
    fields, resent = RANGES[case]
    client = logged_on(Acceptor("4.2"))
    report(client, "A")
    client.send("35=1|34=2|112=X", "35=1|34=3|112=X")
    report(client, "B")
    client.send()

    assert client.send(f"35=2|34=4|{fields}") == resent
    assert client.acceptor.store.next_outbound == 6


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ("7=0|16=0", "371=7|372=2|373=5"),
        ("7=3|16=2", "371=16|372=2|373=5"),
        ("7=x|16=0", "371=7|372=2|373=6"),
        ("7=1", "371=16|372=2|373=1"),
    ],
)
def test_a_senseless_range_is_rejected_and_counted(fields, fault):
    client = logged_on()

    (reject,) = client.send(f"35=2|34=2|{fields}", "35=0|34=3")

    assert reject.startswith("35=3|34=2|45=2|")
    assert reject.endswith(fault)


def test_a_message_that_the_store_has_lost_is_gap_filled(monkeypatch):
    client = logged_on()
    report(client, "A")
    report(client, "B")
    client.send()
    store = client.acceptor.store
    monkeypatch.setattr(store, "load", lambda first: store.frames[2:] if first == 3 else [])

    assert client.send("35=2|34=2|7=1|16=0") == ["35=4|34=1|43=Y|36=3|123=Y", "35=8|34=3|43=Y|11=B"]


def test_a_long_resend_comes_in_pieces_and_live_messages_wait_behind_it():
    client = logged_on()
    for number in range(2, 502):
        report(client, number, padding=KB)
    pieces_of(client)

    client.feed("35=2|34=2|7=2|16=0")
    pieces = [client.connection.take_output()]
    report(client, "live")
    client.feed("35=5|34=3")
    assert not client.connection.closed
    pieces += pieces_of(client)

    assert max(map(len, pieces)) < 66 * KB
    assert without_padding(pieces) == [
        *(f"35=8|34={number}|43=Y|11={number}" for number in range(2, 502)),
        "35=8|34=502|11=live",
        "35=5|34=503",
    ]
    assert client.connection.closed


def test_a_long_run_of_session_messages_is_one_gap_fill_but_many_turns_of_work():
    client = logged_on()
    for _ in range(3000):
        client.acceptor.session.send_own(b"0", b"")
    pieces_of(client)

    client.feed("35=2|34=2|7=1|16=0")
    pieces = pieces_of(client)

    assert len(pieces) > 1
    assert brief(b"".join(pieces)) == ["35=4|34=1|43=Y|36=3002|123=Y"]


def test_output_for_a_client_that_is_not_reading_waits_in_the_store():
    client = logged_on()
    for number in range(2, 302):
        report(client, number, padding=10 * KB)

    pieces = pieces_of(client)

    assert max(map(len, pieces)) < (1024 + 11) * KB
    assert without_padding(pieces) == [f"35=8|34={number}|11={number}" for number in range(2, 302)]


def test_resend_requests_cannot_pile_up_without_limit():
    client = logged_on()

    answers = client.send(*[f"35=2|34={number}|7=1|16=0" for number in range(2, 302)])

    assert answers == ["35=5|34=2|58=Too many ResendRequests"]
    assert client.connection.closed


# What we wait for.


def orders(numbers, extra=""):
    return [f"35=D|34={number}|{extra}11={number}" for number in numbers]


def echoed(answers):
    return [int(answer.split("|11=")[1].split("|")[0]) for answer in answers]


RESENT = "43=Y|122=20161212-15:00:00|"


def test_at_most_1000_messages_wait_for_a_gap_and_the_resend_brings_the_rest():
    client = logged_on()

    assert client.send(*orders(range(3, 1013))) == ["35=2|34=2|7=2|16=0"]
    assert "Dropped message 1003" in client.notices()[1]
    assert echoed(client.send(*orders([2], RESENT))) == list(range(2, 1003))
    assert echoed(client.send(*orders(range(3, 1013), RESENT))) == list(range(1003, 1013))


def test_at_most_a_megabyte_waits_for_a_gap():
    client = logged_on()
    # Seventeen of these are 1020 KB, and their headers fit in the other four.
    client.send(*[f"35=0|34={number}|58={'x' * 60 * KB}" for number in range(3, 23)])

    client.send("35=0|34=2")

    assert client.acceptor.store.next_inbound == 3 + 17


def test_a_gap_fill_discards_the_waiting_messages_that_it_covers():
    client = logged_on()
    client.send(*orders([3, 4]))

    assert echoed(client.send(f"35=4|34=2|{RESENT}36=4|123=Y")) == [4]


def test_a_new_gap_gets_a_new_resend_request():
    client = logged_on()
    client.send("35=0|34=3", "35=0|34=2")

    assert client.send("35=0|34=5") == ["35=2|34=3|7=4|16=0"]


def test_a_second_gap_behind_the_first_is_asked_for_if_the_resend_leaves_it_open():
    client = logged_on()
    client.send("35=0|34=3", "35=0|34=5", "35=0|34=2")

    assert client.send("35=0|34=6") == ["35=2|34=3|7=4|16=0"]


def test_a_message_without_a_number_ends_the_session():
    client = logged_on()

    assert client.send("35=0") == ["35=5|34=2|58=MsgSeqNum missing or not a number"]
    assert client.connection.closed


@pytest.mark.parametrize("reject", ["35=3|34=2|45=1", "35=3|34=2|45=", "35=j|34=2|380=3"])
def test_a_reject_is_counted_and_logged_but_never_answered(reject):
    client = logged_on()

    assert client.send(reject, "35=0|34=3") == []
    assert len(client.notices()) == 1
