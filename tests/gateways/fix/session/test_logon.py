"""Who is let in, what a refused client is told, and what the operator is told."""

import pytest

from tests.support.fix.session import Acceptor, Client, frame_of, logged_on

LOGON = "35=A|34=1|98=0|108=30"
NOW = "20161212-15:00:00"


def used_session(version="4.4", **options):
    """A session that has had Logon, an order and Logout both ways, so both are to send 4."""
    acceptor = Acceptor(version, **options)
    logged_on(acceptor).send("35=D|34=2|11=A", "35=5|34=3")
    return acceptor


def state(acceptor):
    return acceptor.store.next_inbound, list(acceptor.store.frames)


SILENT = {
    # case: (first message, part of the notice)
    "not FIX": (b"\x00\x2fLOUCH01", "does not speak FIX"),
    "garbled": (b"8=FIX.4.4\x019=5\x0135=A\x0110=000\x01", "garbled: CheckSum (10)"),
    "not a Logon": ("35=0|34=1", "Send a Logon (35=A) first"),
    "FIX 4.3": (frame_of(LOGON, "FIX.4.3"), "Use FIX.4.2 or FIX.4.4"),
    "unknown sender": ("35=A|34=1|49=WHO|98=0|108=30", "from 'WHO' to 'NQPX': no such port"),
    "unknown target": ("35=A|34=1|56=INET|98=0|108=30", "from 'FIRM' to 'INET': no such port"),
    "unknown, with a bad field too": ("35=A|34=1|49=WHO|98=0|108=-1", "no such port"),
    "unprintable CompID": ("35=A|34=1|49=A\nB|98=0|108=30", r"from 'A\nB'"),
    "no 52": (frame_of("35=A|34=1|49=FIRM|56=NQPX|98=0|108=30"), "missing (tag 52)"),
    "52 stale": ("35=A|34=1|52=20161212-14:57:59|98=0|108=30", "121 s behind our clock"),
    "52 ahead": ("35=A|34=1|52=20161212-15:02:01|98=0|108=30", "121 s ahead of our clock"),
}


@pytest.mark.parametrize("case", SILENT)
def test_a_stranger_gets_no_reply_but_the_operator_is_told_why(case):
    message, reason = SILENT[case]
    acceptor = used_session()
    before = state(acceptor)
    client = Client(acceptor)

    assert client.send(message) == []

    (notice,) = client.connection.notices.take()
    assert notice.level == "warning"
    assert notice.remedy
    assert reason in f"{notice.cause} {notice.remedy}"
    assert client.connection.closed
    assert state(acceptor) == before


ANSWERED = {
    # case: (Logon, part of the Logout's text)
    "negative 108": ("34=1|98=0|108=-1|141=Y", "out of range) for this tag (tag 108)"),
    "108 not a number": ("34=1|98=0|108=x|141=Y", "Incorrect data format for value (tag 108)"),
    "no 108": ("34=1|98=0|141=Y", "Required tag missing (tag 108)"),
    "encryption": ("34=1|98=1|108=30|141=Y", "EncryptMethod (98) must be 0"),
    "a reset not numbered 1": ("34=4|98=0|108=30|141=Y", "must be 1 when 141=Y"),
    "34 too low": ("34=3|98=0|108=30", "MsgSeqNum too low, expecting 4 but received 3"),
    "789 too high": ("34=4|98=0|108=30|789=5", "expecting at most 4 but received 5"),
}


@pytest.mark.parametrize("case", ANSWERED)
def test_a_known_client_gets_a_logout_with_the_reason_and_changes_nothing(case):
    fields, reason = ANSWERED[case]
    acceptor = used_session()
    before = state(acceptor)
    client = Client(acceptor)

    (logout,) = client.send(f"35=A|{fields}", "35=D|34=4|11=B")

    assert logout.startswith("35=5|")
    assert reason in logout
    assert reason in client.notices()[0]
    assert client.connection.closed
    assert state(acceptor) == before
    assert Client(acceptor).send("35=A|34=4|98=0|108=30") == ["35=A|34=4|98=0|108=30"]


@pytest.mark.parametrize("time", ["14:58:00", "15:02:00"])
def test_a_clock_120_s_off_is_tolerated(time):
    assert Client(Acceptor()).send(f"35=A|34=1|52=20161212-{time}|98=0|108=30") == [LOGON]


@pytest.mark.parametrize("heartbeat", [30, -1])
def test_a_second_connection_gets_no_reply_and_leaves_the_first_untouched(heartbeat):
    first = logged_on()
    second = Client(first.acceptor)

    assert second.send(f"35=A|34=1|98=0|108={heartbeat}|141=Y") == []
    assert "already connected" in second.notices()[0]
    second.connection.lost()

    assert first.send("35=1|34=2|112=X") == ["35=0|34=2|112=X"]


# Passwords.


@pytest.mark.parametrize(("version", "fields"), [("4.4", "554=sesame"), ("4.2", "95=6|96=sesame")])
def test_the_right_password_is_let_in_and_not_echoed(version, fields):
    assert Client(Acceptor(version, password="sesame")).send(f"{LOGON}|{fields}") == [LOGON]


@pytest.mark.parametrize("fields", ["", "|554=sesam", "|554=sesame ", "|554=SESAME", "|554=é"])
def test_a_wrong_password_cannot_reset_the_session(fields):
    acceptor = Acceptor(password="sesame")
    acceptor.session.send(b"8", b"11=A\x01")
    before = state(acceptor)

    reply = Client(acceptor).send(f"{LOGON}|141=Y{fields}")

    assert reply == ["35=5|34=1|58=Wrong or missing password"]
    assert state(acceptor) == before


@pytest.mark.parametrize("fields", ["554=sesame", "95=6|96=sesame"])
@pytest.mark.parametrize("password", ["sesame", "barley"])
def test_no_damage_to_a_logon_puts_a_password_in_a_notice(fields, password):
    text = f"35=A|34=1|49=FIRM|52={NOW}|56=NQPX|98=0|108=30|{fields}"
    whole = frame_of(text)
    inputs = [whole, whole + whole, whole.replace(b"\x01", b"|"), frame_of(f"35=0{text[4:]}")]
    inputs += [whole[:i] + whole[i + 1 :] for i in range(len(whole))]
    # A separator left out before framing gives a sound frame with two fields run together.
    ends = [i for i in range(len(text)) if text[i] == "|"]
    inputs += [frame_of(text[:i] + fields.split("|")[-1] + text[i:]) for i in ends]

    for data in inputs:
        client = Client(Acceptor(password=password))
        said = client.send(data)
        client.connection.lost()
        notices = client.notices()

        assert notices
        assert "sesame" not in str(notices + said)
        assert "barley" not in str(notices + said)


# Numbers.


def test_numbers_outlive_a_logout():
    assert Client(used_session()).send("35=A|34=4|98=0|108=5") == ["35=A|34=4|98=0|108=5"]


def test_141_starts_both_directions_again():
    client = Client(used_session())

    assert client.send(f"{LOGON}|141=Y", "35=2|34=2|7=1|16=0") == [
        f"{LOGON}|141=Y",
        "35=4|34=1|43=Y|36=2|123=Y",
    ]


def test_reset_on_logon_does_so_unasked():
    client = Client(used_session(reset_on_logon=True))

    assert client.send(LOGON, "35=1|34=2|112=X") == [LOGON, "35=0|34=2|112=X"]


def test_a_reset_while_logged_on_forgets_what_waited_for_a_gap():
    client = logged_on()
    client.send("35=D|34=3|11=old")

    assert client.send(f"{LOGON}|141=Y", "35=0|34=2") == [f"{LOGON}|141=Y"]


def test_any_other_second_logon_closes_the_connection():
    client = logged_on()

    assert client.send("35=A|34=2|98=0|108=30") == []
    assert client.connection.closed


NEXT_EXPECTED = {
    # case: (version, 789, what follows our Logon)
    "nothing missed": ("4.4", 4, []),
    "two missed": ("4.4", 2, ["35=D|34=2|43=Y|11=A", "35=4|34=3|43=Y|36=5|123=Y"]),
    "4.2 has no such tag": ("4.2", 2, []),
}


@pytest.mark.parametrize("case", NEXT_EXPECTED)
def test_789_asks_for_a_resend(case):
    version, number, resent = NEXT_EXPECTED[case]
    client = Client(used_session(version))
    ours = "35=A|34=4|98=0|108=30" + ("|789=5" if version == "4.4" else "")

    assert client.send(f"35=A|34=4|98=0|108=30|789={number}") == [ours, *resent]


@pytest.mark.parametrize(
    ("logon", "answers"),
    [
        ("34=7|98=0|108=30|789=4", ["35=A|34=4|98=0|108=30|789=4", "35=2|34=5|7=4|16=0"]),
        ("34=1|98=0|108=30|141=Y|789=1", ["35=A|34=1|98=0|108=30|141=Y|789=2"]),
        ("34=4|98=0|108=30", ["35=A|34=4|98=0|108=30"]),
    ],
)
def test_our_logon_answers_789_with_the_number_that_we_expect(logon, answers):
    assert Client(used_session("4.4")).send(f"35=A|{logon}") == answers


# Notices.


def test_a_flood_of_faults_is_rationed_but_the_ending_is_always_told():
    client = logged_on()

    client.send(*[f"35=1|34={number}" for number in range(2, 102)], "35=0|34=1")

    *rejected, rationed, ending = client.notices()
    assert len(rejected) == 20 - 1  # The Logon had the minute's first.
    assert "too many notices" in rationed
    assert "MsgSeqNum too low, expecting 102 but received 1" in ending


def test_the_ration_is_renewed_each_minute():
    client = logged_on(heartbeat_seconds=0)
    client.send(*[f"35=1|34={number}" for number in range(2, 102)])
    client.notices()
    client.wait(60)

    client.send("35=1|34=102")

    assert "Rejected message 102" in client.notices()[0]
