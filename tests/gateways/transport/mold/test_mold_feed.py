import socket

import pytest

from exchange.journal.file import Journal
from exchange.journal.streams import Stream
from gateways.parsing.user_input import InputError
from gateways.transport.mold import packets
from gateways.transport.mold.link import MoldSpec, open_sender
from gateways.transport.mold.session import Session
from tests.support.peers import tshark
from tests.support.sockets.mold import END_OF_SESSION, datagram, header, parse, udp
from tests.support.sockets.wire import MANUAL, ZVZZT, enter, packet, port, wired
from tests.support.venue import running, spawned

VENUE = MANUAL + ZVZZT + port("OUCH", "ALFA") + port("DATA", "", protocol="itch")
FIRST_DAY, SECOND_DAY = "1612120001", "1612120002"


@pytest.fixture
async def feed():
    async with udp() as feed:
        yield feed


@pytest.fixture
async def wires(feed):
    async with wired(VENUE + feed.table) as wires:
        yield wires


@pytest.fixture
async def ask(wires):
    """Sends requests, and gives the first answer."""
    async with udp() as asker:

        async def ask(*requests):
            for request in requests:
                asker.send(request, wires.venue.ports["mold"])
            return await asker.read()

        yield ask


@pytest.fixture
async def day(wires):
    """The day's messages over SoupBinTCP, after 100 orders."""
    await (await wires.log_in("OUCH")).ask(*(enter(f"T{n}") for n in range(100)))
    return await (await wires.log_in("DATA", "itch", "1")).unread()


async def test_mold_and_glimpse_are_off_unless_asked_for():
    async with running(VENUE) as venue:
        assert venue.ports.keys() == {"ouch", "fix", "itch", "feed", "http"}


async def test_the_feed_is_the_soup_feed_and_then_heartbeats(feed, day):
    assert await feed.read_messages(1, len(day)) == day
    assert await feed.read() == header(FIRST_DAY, len(day) + 1, 0)


async def test_a_burst_larger_than_one_turn_may_send_arrives_whole(feed):
    symbols = "".join(f'[[symbol]]\nname = "S{n}"\n' for n in range(600))  # 39 datagrams.
    async with wired(VENUE + symbols + feed.table) as wires:
        day = await (await wires.log_in("DATA", "itch", "1")).unread()

        assert await feed.read_messages(1, len(day)) == day


async def test_an_answer_has_what_was_asked_for_or_all_that_fits(day, ask):
    last, adds = len(day), len(day) - 99

    assert await ask(header(FIRST_DAY, 2, 3)) == datagram(FIRST_DAY, 2, *day[1:4])
    assert await ask(header(FIRST_DAY, last, 9)) == datagram(FIRST_DAY, last, day[-1])
    # 1,400 bytes hold 36 Add Orders of 36 bytes, each with its length.
    fitting = day[adds - 1 :][:36]
    assert await ask(header(FIRST_DAY, adds, 0xFFFF)) == datagram(FIRST_DAY, adds, *fitting)
    assert await ask(header(FIRST_DAY, 1, 8)) == datagram(FIRST_DAY, 1, *day[:8])


BAD_REQUESTS = {
    "20 bytes long, not 0": b"",
    "20 bytes long, not 19": header(FIRST_DAY, 2, 1)[:-1],
    "20 bytes long, not 21": header(FIRST_DAY, 2, 1) + b"\n",
    "session 'OTHER'": header("OTHER", 2, 1),
    "from number 0": header(FIRST_DAY, 0, 1),
    f"from number {2**64 - 1}": header(FIRST_DAY, 2**64 - 1, 1),
    "for 0 messages": header(FIRST_DAY, 2, 0),
}


async def test_a_bad_request_gets_no_answer_and_the_log_says_why(wires, day, ask):
    with socket.socket(type=socket.SOCK_DGRAM) as empty:  # asyncio sends no empty datagram.
        empty.sendto(b"", ("127.0.0.1", wires.venue.ports["mold"]))
    answer = await ask(*filter(None, BAD_REQUESTS.values()), header(FIRST_DAY, 1, 1))

    assert answer == datagram(FIRST_DAY, 1, day[0])
    for cause, warning in zip(BAD_REQUESTS, wires.warnings(), strict=True):
        assert cause in warning


async def test_a_roll_ends_the_session_which_can_still_be_asked_for(wires, feed, day, ask):
    await feed.read_messages(1, len(day))
    itch = await wires.log_in("DATA", "itch")
    await wires.venue.post("/v1/reset", {})
    rest = [body[1:] for body in await itch.until_closed()][:-1]
    for writer in wires.writers:  # Or these would keep the old journal open.
        writer.close()
    end = header(FIRST_DAY, len(day + rest) + 1, END_OF_SESSION)

    assert await feed.read_messages(len(day) + 1, len(rest)) == rest
    assert [await feed.read_past_heartbeats() for _ in range(3)] == [end] * 3
    session, sequence, _, messages = parse(await feed.read())
    assert (session, sequence, messages[0][-1:]) == (SECOND_DAY, 1, b"O")
    await feed.read()  # A heartbeat. By now a journal that nobody reads would have been closed.
    assert await ask(header(FIRST_DAY, 1, 2)) == datagram(FIRST_DAY, 1, *day[:2])
    assert await ask(header(FIRST_DAY, len(day + rest) + 1, 1)) == end


async def test_the_feed_catches_up_with_many_rolls_at_once(wires, feed):
    await wires.venue.advance(3 * 24 * 3600)
    day = await (await wires.log_in("DATA", "itch", "1")).unread()
    while parse(await feed.read())[2] != END_OF_SESSION:
        pass

    assert parse(await feed.read())[2] == parse(await feed.read())[2] == END_OF_SESSION
    assert await feed.read_messages(1, len(day)) == day


async def test_a_restart_neither_ends_the_session_nor_repeats_it(feed, tmp_path):
    async with wired(VENUE + feed.table, tmp_path) as wires:
        day = await (await wires.log_in("DATA", "itch", "1")).unread()
        await feed.read_messages(1, len(day))
    async with wired(VENUE + feed.table, tmp_path) as wires, udp() as asker:
        await (await wires.log_in("OUCH")).ask(enter("A"))
        asker.send(header(FIRST_DAY, 1, len(day)), wires.venue.ports["mold"])

        assert parse(await feed.read_past_heartbeats())[:3] == (FIRST_DAY, len(day) + 1, 1)
        assert await asker.read() == datagram(FIRST_DAY, 1, *day)


async def test_the_command_serves_it_and_stops_cleanly(feed, tmp_path):
    async with spawned(VENUE + feed.table, tmp_path) as venue, udp() as asker:
        opening = await feed.read()
        asker.send(header(FIRST_DAY, 1, 99), venue.ports["mold"])

        assert await asker.read() == opening
    assert (venue.process.returncode, venue.log.read_text()) == (0, "")


def test_a_message_not_yet_journaled_is_neither_sent_nor_given(tmp_path):
    journal, runs = Journal(tmp_path / "journal"), []
    stream = Stream("#itch", journal, runs)
    session = Session("DAY", stream, 1)
    stream.append(packet(b"S", b"one"))
    stream.journaled(runs[0], 0, packet(b"S", b"one"))
    stream.append(packet(b"S", b"two"))

    assert session.next_datagram() == session.answer(1, 2) == datagram("DAY", 1, b"one")
    assert session.next_datagram() == header("DAY", 2, 0)
    assert session.answer(2, 1) is None
    journal.close()


async def test_tshark_reads_data_a_heartbeat_and_the_end(wires, feed, day):
    datagrams = [await feed.read()]
    while parse(datagrams[-1])[1:3] != (len(day) + 1, 0):
        datagrams.append(await feed.read())
    await wires.venue.post("/v1/reset", {})
    while parse(end := await feed.read())[2] != END_OF_SESSION:
        pass

    segments = [(tshark.TO_CLIENT, data) for data in (*datagrams, end)]
    frames = tshark.dissect(segments, "moldudp64", "udp")

    *data, heartbeat, last = [frame.messages("moldudp64")[0] for frame in frames]
    assert not any(frame.malformed for frame in frames)
    assert sum(int(fields["count"]) for fields in data) == len(day)
    for fields in (fields for fields in data if fields["count"] != "0"):
        number = int(fields["sequence"]) + int(fields["count"]) - 1  # It gives the last message.
        assert (fields["session"], int(fields["msgseq"])) == (FIRST_DAY, number)
        assert bytes.fromhex(fields["msgdata"].replace(":", "")) == day[number - 1]
    assert (heartbeat["sequence"], heartbeat["count"]) == (str(len(day) + 1), "0")
    assert last["count"] == "65535"


@pytest.mark.parametrize("cut", [0, 19, 20, 21, 24, 26, 29])
def test_a_datagram_cut_short_is_refused(cut):
    with pytest.raises(ValueError, match=r"20 bytes long|ends within message"):
        packets.decode(datagram("DAY", 1, b"one", b"two")[:cut])


def test_multicast_stays_on_loopback_unless_told_otherwise():
    """Only the options are read. Nothing is sent."""
    with open_sender(MoldSpec(26477, "239.1.2.3", ttl=3)) as sender:
        interface = sender.getsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, 4)

        assert socket.inet_ntoa(interface) == "127.0.0.1"
        assert sender.getsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 1) == b"\x03"
        assert sender.getsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_LOOP, 1) == b"\x01"


async def test_a_request_port_in_use_is_refused_by_name(feed):
    async with udp() as taken:
        table = f"[mold]\nport = {feed.port}\nrequest_port = {taken.port}\n"
        with pytest.raises(InputError, match=r"mold\.request_port: cannot listen"):
            async with running(VENUE + table):
                pass


def test_a_host_name_is_refused():
    with pytest.raises(ValueError, match="host must be an IPv4 address"):
        MoldSpec(26477, "localhost")
