import asyncio
import re
from decimal import Decimal

import pytest

from psxsim.client.fix import FixClient, LogonRejected
from tests.support.fix.loopback import serve
from tests.support.fix.session import brief, frame_of

pytestmark = pytest.mark.timeout(20)


@pytest.fixture
async def venue():
    async with serve() as venue:
        yield venue


@pytest.fixture
async def client(venue):
    async with connect(venue) as client:
        yield client


def connect(venue, *arguments, **options):
    return FixClient.connect("127.0.0.1", venue.port, "FIRM", *arguments, **options)


def heard(venue):
    return [re.sub(r"60=\d{8}-\d\d:\d\d:\d\d\.\d{3}", "60=now", m) for m in brief(venue.heard)]


def ids(messages):
    return [message[11] for message in messages]


# Logon.

LOGONS = {
    "defaults": ("4.2", None, {}, "98=0|108=30|141=Y"),
    "4.2 password": ("4.2", "sésame", {}, "98=0|108=30|141=Y|95=7|96=sésame"),
    "4.4 password": ("4.4", "sesame", {}, "98=0|108=30|141=Y|554=sesame"),
    "no heartbeats": ("4.2", None, {"heartbeat_seconds": 0}, "98=0|108=0|141=Y"),
    "resume": ("4.2", None, {"resume": (1, 1)}, "98=0|108=30"),
}


@pytest.mark.parametrize("case", LOGONS)
async def test_logon(case):
    version, password, options, body = LOGONS[case]
    async with (
        serve(version, password=password) as venue,
        connect(venue, password or "", version=f"FIX.{version}", **options),
    ):
        assert heard(venue)[0] == f"35=A|34=1|{body}"


async def test_a_refusal_carries_the_logouts_text():
    async with serve(password="sesame") as venue:
        with pytest.raises(LogonRejected, match="Wrong or missing password"):
            await connect(venue, "barley")


async def test_a_silent_refusal_points_to_the_log(venue):
    with pytest.raises(LogonRejected, match="without a word; its log says why"):
        await connect(venue, target_comp_id="INET")


@pytest.mark.parametrize(
    ("answer", "error"), [(b"HTTP/1.1 400 Bad Request\r\n", "not FIX"), (b"", "no Logon came")]
)
async def test_a_server_of_another_kind_is_an_error(server, monkeypatch, answer, error):
    if not answer:
        monkeypatch.setattr("psxsim.client._fix_link._LOGON_TIMEOUT_S", 0.01)
    connecting = asyncio.create_task(FixClient.connect(*server.address, "FIRM"))
    peer = await server._arrivals.get()

    peer.writer.write(answer)

    with pytest.raises(ConnectionError, match=error):
        await connecting


@pytest.mark.parametrize(
    "options", [{"version": "4.2"}, {"resume": (0, 1)}, {"target_comp_id": ""}]
)
async def test_bad_options_raise_before_connecting(venue, options):
    with pytest.raises(ValueError, match=r"version|resume|empty"):
        connect(venue, **options)


# Sending.

CALLS = {
    "limit": (
        lambda client: client.enter("A", "1", 100, "ZVZZT", "10.05"),
        "35=D|34=2|11=A|21=1|55=ZVZZT|54=1|38=100|40=2|44=10.05|60=now",
    ),
    "market": (
        lambda client: client.enter("A", "2", 100, "ZVZZT", None),
        "35=D|34=2|11=A|21=1|55=ZVZZT|54=2|38=100|40=1|60=now",
    ),
    "short, and no exponent": (
        lambda client: client.enter("A", "5", 100, "ZVZZT", Decimal("1E+2")),
        "35=D|34=2|11=A|21=1|55=ZVZZT|54=5|114=N|38=100|40=2|44=100|60=now",
    ),
    "fields add, override and leave out": (
        lambda client: client.enter(
            "A", "1", 100, "ZVZZT", None, fields={40: "P", 60: None, 110: 100, 97: "Y"}
        ),
        "35=D|34=2|97=Y|11=A|21=1|55=ZVZZT|54=1|38=100|40=P|110=100",
    ),
    "replace": (
        lambda client: client.replace("A", "B", "6", 200, "ZVZZT", "9.90", fields={1: "X"}),
        "35=G|34=2|41=A|11=B|21=1|55=ZVZZT|54=6|114=N|38=200|40=2|44=9.90|60=now|1=X",
    ),
    "cancel": (
        lambda client: client.cancel("A", "B", "5", 100, "ZVZZT"),
        "35=F|34=2|41=A|11=B|55=ZVZZT|54=5|38=100|60=now",
    ),
    "status": (lambda client: client.status("A", "1", "ZVZZT"), "35=H|34=2|11=A|55=ZVZZT|54=1"),
    "pairs": (
        lambda client: client.send("V", [(267, 2), (269, "0"), (269, "1")]),
        "35=V|34=2|267=2|269=0|269=1",
    ),
}


@pytest.mark.parametrize("case", CALLS)
async def test_each_call_sends_one_message(venue, client, case):
    call, expected = CALLS[case]

    call(client)
    await client.sync()

    assert heard(venue)[1:-1] == [expected]


UNSENDABLE = {
    "float price": (TypeError, {"price": 10.05}),
    "int price": (TypeError, {"price": 10}),
    "words for a price": (ValueError, {"price": "ten"}),
    "NaN": (ValueError, {"price": "NaN"}),
    "float shares": (TypeError, {"shares": 100.0}),
    "float field": (TypeError, {"fields": {211: 0.01}}),
    "bool field": (TypeError, {"fields": {114: False}}),
    "str tag": (TypeError, {"fields": {"59": "3"}}),
    "empty": (ValueError, {"symbol": ""}),
    "SOH": (ValueError, {"cl_ord_id": "A\x0154=2"}),
    "the session's tag": (ValueError, {"fields": {34: 9}}),
    "too long for a frame": (ValueError, {"fields": {58: "x" * 65536}}),
}


@pytest.mark.parametrize("case", UNSENDABLE)
async def test_what_the_wire_cannot_carry_raises_and_takes_no_number(client, case):
    error, change = UNSENDABLE[case]
    order = {"cl_ord_id": "A", "side": "1", "shares": 100, "symbol": "ZVZZT", "price": "10"}

    with pytest.raises(error):
        client.enter(**order | change)

    assert client.sequence_numbers == (2, 2)


# Receiving.


async def test_a_message_is_a_read_only_mapping(venue, client):
    venue.send("8", "11=A|375=XNAS|375=ARCX")

    message = await client.receive()

    assert (message.type, message[11], message[375], message.get(44)) == ("8", "A", "XNAS", None)
    assert 11 in message
    assert 44 not in message
    assert message.fields[-4:-1] == [(11, "A"), (375, "XNAS"), (375, "ARCX")]
    assert re.fullmatch(r"FixMessage\('35=8\|34=2\|.*\|375=XNAS\|375=ARCX'\)", repr(message))
    with pytest.raises(KeyError):
        message[44]
    with pytest.raises(TypeError):
        message[11] = "B"


async def test_a_session_reject_is_received_in_its_place(client):
    client.send("D", {11: "A"})
    client.send("1", {})
    client.send("D", {11: "B"})

    assert [message.type for message in await client.sync()] == ["D", "3", "D"]


async def test_sync_stops_at_its_heartbeat(venue, client):
    venue.send("8", "11=before")
    syncing = asyncio.create_task(client.sync())
    await venue.until(lambda: b"35=1" in venue.heard)
    venue.send("8", "11=after")

    assert ids(await syncing) == ["before"]
    assert ids(await client.sync()) == ["after"]
    assert await client.sync() == []


async def test_a_cancelled_wait_loses_nothing(venue, client):
    for wait in (client.receive, client.sync):
        with pytest.raises(TimeoutError):
            async with asyncio.timeout(0):
                await wait()
    venue.send("8", "11=A")

    assert (await client.receive())[11] == "A"


async def test_a_test_request_is_answered_behind_any_number_of_unreceived_reports(venue, client):
    for number in range(5000):
        venue.send("8", f"11={number}")
    venue.send("1", "112=HELLO")

    await venue.until(lambda: "35=0|34=2|112=HELLO" in heard(venue))

    assert ids(await client.sync()) == [str(number) for number in range(5000)]


async def test_a_silent_server_gets_a_heartbeat_then_a_test_request_and_is_left(venue, monkeypatch):
    loop = asyncio.get_running_loop()
    real_time, skipped_s = loop.time, 0
    monkeypatch.setattr(loop, "time", lambda: real_time() + skipped_s)
    async with connect(venue, heartbeat_seconds=100) as client:
        (transport,) = venue.transports.values()
        monkeypatch.setattr(transport, "write", lambda data: None)

        skipped_s = 100
        await venue.until(lambda: len(heard(venue)) == 2)
        skipped_s = 120
        await venue.until(lambda: len(heard(venue)) == 3)
        skipped_s = 240

        with pytest.raises(ConnectionError, match=r"sent nothing for 24\d s"):
            await client.receive()
    assert heard(venue)[1:] == ["35=0|34=2", "35=1|34=3|112=TEST"]


# Recovery.


async def test_a_gap_is_asked_for_once_and_closed_in_order(venue, client):
    venue.send("8", "11=A", lose=True)
    venue.write(b"8=FIX.4.2\x019=5\x0135=8\x0110=000\x01")
    venue.send("8", "11=B")
    venue.send("8", "11=C")

    assert ids(await client.sync()) == ["A", "B", "C"]
    assert await client.sync() == []
    assert [m for m in heard(venue) if m.startswith("35=2")] == ["35=2|34=3|7=2|16=0"]


async def test_sync_waits_for_a_gap_that_its_own_heartbeat_reveals(venue, client):
    venue.send("8", "11=A", lose=True)

    assert ids(await client.sync()) == ["A"]


@pytest.mark.parametrize(("last", "new_number"), [(0, 4), (2, 3), (999999, 4)])
async def test_a_resend_request_gets_a_gap_fill_and_no_order(venue, client, last, new_number):
    client.enter("A", "1", 100, "ZVZZT", "10")
    await client.sync()

    venue.send("2", f"7=2|16={last}")

    await venue.until(lambda: len(heard(venue)) > 3)
    assert heard(venue)[3:] == [f"35=4|34=2|43=Y|36={new_number}|123=Y"]


async def test_a_sequence_reset_moves_the_expected_number(venue, client):
    venue.write(frame_of("35=4|34=1|36=50", "FIX.4.2") + frame_of("35=8|34=50|11=A", "FIX.4.2"))

    assert (await client.receive())[11] == "A"
    assert client.sequence_numbers == (2, 51)


async def test_resuming_brings_what_was_unreceived_or_sent_meanwhile(venue):
    async with connect(venue) as client:
        venue.send("8", "11=received")
        venue.send("8", "11=unreceived")
        await client.receive()
    venue.send("8", "11=meanwhile")
    assert client.sequence_numbers == (3, 3)

    async with connect(venue, resume=client.sequence_numbers) as client:
        messages = await client.sync()

    assert [(m[11], m[43]) for m in messages] == [("unreceived", "Y"), ("meanwhile", "Y")]
    assert client.sequence_numbers == (venue.store.next_inbound, venue.store.next_outbound)


async def test_an_order_sent_straight_after_resuming_survives_gaps_on_both_sides(venue):
    venue.send("8", "11=meanwhile")

    async with connect(venue, resume=(7, 1)) as client:
        client.enter("new", "1", 100, "ZVZZT", "10")

        assert ids(await client.sync()) == ["meanwhile", "new"]


async def test_resuming_with_wrong_numbers_says_which(venue, client):
    await client.close()

    with pytest.raises(LogonRejected, match="too low, expecting 3 but received 1"):
        await connect(venue, resume=(1, 3))
    with pytest.raises(ConnectionError, match="server's MsgSeqNum too low, expecting 9 but"):
        await connect(venue, resume=(3, 9))


# Ending.


async def test_close_logs_out_and_ends_another_tasks_iteration(venue, client):
    async def collect():
        return [message async for message in client]

    collecting = asyncio.create_task(collect())
    client.send("D", {11: "A"})

    await client.close()

    assert ids(await collecting) == ["A"]
    assert heard(venue)[-1] == "35=5|34=3"
    with pytest.raises(ConnectionError, match="closed"):
        client.status("A", "1", "ZVZZT")


async def test_close_does_not_wait_for_ever(venue, client, monkeypatch):
    monkeypatch.setattr("psxsim.client._common._LOGOUT_TIMEOUT_S", 0.01)
    (transport,) = venue.transports.values()
    transport.pause_reading()

    await client.close()

    with pytest.raises(ConnectionError, match="the connection is closed"):
        await client.receive()


async def test_the_servers_logout_is_answered_and_comes_after_its_reports(venue, client):
    venue.send("8", "11=A")
    venue.logout("End of day")
    await venue.until(lambda: heard(venue)[-1] == "35=5|34=2")

    assert ids([message async for message in client]) == ["A"]
    with pytest.raises(ConnectionError, match="logged us out: End of day"):
        await client.receive()


async def test_a_lost_connection_is_an_error_after_what_arrived(venue, client):
    venue.send("8", "11=A")
    venue.disconnect()

    with pytest.raises(ConnectionError, match="its log says why"):
        await client.sync()
    assert (await anext(client))[11] == "A"
    with pytest.raises(ConnectionError, match="its log says why"):
        await anext(client)
