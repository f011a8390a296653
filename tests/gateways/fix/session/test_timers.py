"""Each timer, just before it is due and when it is. HeartBtInt is 30 s."""

from tests.support.fix.session import Acceptor, Client, logged_on


def test_silence_brings_a_heartbeat_at_1_h_a_test_request_at_1_2_h_and_the_end_at_2_4_h():
    client = logged_on()

    assert client.wait(29.999) == []
    assert client.wait(0.001) == ["35=0|34=2"]
    assert client.wait(5.999) == []
    assert client.wait(0.001) == ["35=1|34=3|112=TEST"]
    assert client.wait(35.999) == []
    assert not client.connection.closed
    assert client.wait(0.001) == []
    assert client.connection.closed
    assert "sent nothing for 72 s" in client.notices()[0]


def test_anything_sent_puts_off_the_heartbeat():
    client = logged_on()
    client.wait(20)
    client.send("35=D|34=2|11=A")

    assert client.wait(29.999) == []
    assert client.wait(0.001) == ["35=0|34=3"]


def test_any_valid_message_answers_a_test_request():
    client = logged_on()
    client.wait(36)
    client.send("35=0|34=2")

    assert client.wait(36) == ["35=1|34=3|112=TEST"]
    assert not client.connection.closed


def test_garbage_is_no_sign_of_life():
    client = logged_on()
    client.wait(71)
    client.send(b"garbage")

    client.wait(1)

    assert client.connection.closed


def test_108_of_0_turns_the_timers_off():
    client = logged_on(heartbeat_seconds=0)

    assert client.wait(86_400) == []
    assert not client.connection.closed


def test_a_step_of_the_wall_clock_moves_no_timer():
    client = logged_on()
    client.acceptor.now.real_ns += 3600 * 10**9

    assert client.wait(1) == []
    assert not client.connection.closed


def test_a_logon_must_be_whole_within_10_s_however_it_trickles():
    client = Client(Acceptor())
    client.wait(9.999)
    client.send(b"8=FIX.4.4\x01")
    assert not client.connection.closed

    assert client.wait(0.001) == []
    assert client.connection.closed
    assert "No whole Logon came within 10 s" in client.notices()[0]


def test_our_logout_waits_2_s_for_its_answer():
    client = logged_on()
    client.connection.logout("End of day")

    assert client.wait(1.999) == ["35=5|34=2|58=End of day"]
    assert not client.connection.closed
    assert client.wait(0.001) == []
    assert client.connection.closed


def test_the_answer_to_our_logout_is_counted_and_not_answered():
    client = logged_on()
    client.connection.logout()

    assert client.send("35=5|34=2") == ["35=5|34=2"]
    assert client.connection.closed
    assert client.acceptor.store.next_inbound == 3


def test_a_client_that_logs_out_and_never_reads_its_resend_frees_the_session():
    client = logged_on()
    client.feed("35=2|34=2|7=1|16=0", "35=5|34=3")
    assert not client.connection.closed

    client.acceptor.now.advance(10)
    client.connection.tick()

    assert Client(client.acceptor).send("35=A|34=4|98=0|108=30") == ["35=A|34=3|98=0|108=30"]
