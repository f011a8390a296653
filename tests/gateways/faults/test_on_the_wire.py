"""Each wire fault between a real venue and a real socket."""

import asyncio
import time

import pytest

from gateways.faults.messages import with_short_body_length
from psxsim.client.mold import MoldClient
from psxsim.records.transcript import Transcriber
from tests.support.sockets import mold
from tests.support.sockets.wire import MANUAL, ZVZZT, enter, parse, pick, port, wired
from tests.support.venue import HOST, running

VENUE = MANUAL + ZVZZT + port("OUCH", "ALFA") + port("OTHER", "BRVO")
VENUE += port("ITCH", "", protocol="itch")
BID = {"symbol": "ZVZZT", "side": "buy", "shares": 100, "price": "10.00"}
ACCEPTED_BYTES = 3 + 66


class Writes(list):
    """A tap that keeps each write's size."""

    def sent(self, link, data):
        self.append(len(data))

    def opened(self, link, data=b""):
        pass

    received = closed = opened


async def fault(wires, type, port="OUCH", **keys):
    return await wires.venue.post("/v1/faults", {"port": port, "type": type, **keys})


async def test_latency_delays_one_port_and_keeps_its_order():
    async with wired(VENUE) as wires:
        client = await wires.log_in("OUCH")
        await fault(wires, "latency", ms=50, jitter_ms=100, seed=3)
        began = time.monotonic()

        answers = await client.ask(*(enter(f"T{i}") for i in range(30)))

        assert time.monotonic() - began >= 0.05
        assert [answer["token"] for answer in answers] == [f"T{i}" for i in range(30)]


async def test_clearing_latency_lets_go_of_what_it_held():
    async with wired(VENUE) as wires, asyncio.timeout(8):
        client, other = await wires.log_in("OUCH"), await wires.log_in("OTHER")
        await fault(wires, "latency", ms=10_000)
        client.send(enter("A"))
        await wires.venue.get("/v1/ports/OUCH", received=1)
        assert pick(await other.ask(enter("B")), "token") == [("A", "B")]

        await wires.venue.post("/v1/faults/clear", {"port": "OUCH"})

        assert pick(await client.ask(), "token") == [("A", "A")]


async def test_more_than_a_wire_holds_waits_in_the_journal():
    async with wired(VENUE) as wires:
        client = await wires.log_in("OUCH")
        await fault(wires, "latency", ms=10_000)
        client.send(*(enter(f"T{i}", tif=0) for i in range(10_000)))
        await wires.venue.get("/v1/ports/OUCH", received=10_000)

        (link,) = wires.venue.service.days.turns.endpoints
        assert link.conversation.has_output()
        await wires.venue.post("/v1/faults/clear")
        assert [each["token"] for each in await client.ask()] == [f"T{i}" for i in range(10_000)]


async def _split_sizes(seed):
    async with wired(VENUE) as wires:
        client, writes = await wires.log_in("OUCH"), Writes()
        wires.venue.service.taps.append(writes)
        await fault(wires, "split", pieces=5, count=1, seed=seed)
        assert pick(await client.ask(enter("A")), "token") == [("A", "A")]
        return writes[:5]


async def test_split_cuts_a_message_where_its_seed_says():
    first, again, other = [await _split_sizes(seed) for seed in (1, 1, 2)]

    assert sum(first) == sum(other) == ACCEPTED_BYTES
    assert first == again != other


@pytest.mark.parametrize(
    ("setting", "first"),
    [
        ({"first_bytes": 1}, 1),
        ({"last_bytes": 3}, ACCEPTED_BYTES - 3),
        ({"first_bytes": 1000}, ACCEPTED_BYTES - 1),
        ({"last_bytes": 1000}, 1),
    ],
)
async def test_split_cuts_a_message_once_at_a_given_byte(setting, first):
    async with wired(VENUE) as wires:
        client, writes = await wires.log_in("OUCH"), Writes()
        wires.venue.service.taps.append(writes)
        await fault(wires, "split", count=1, **setting)
        assert pick(await client.ask(enter("A")), "token") == [("A", "A")]
        assert writes[:2] == [first, ACCEPTED_BYTES - first]


async def test_join_puts_several_turns_in_one_write():
    async with wired(VENUE) as wires:
        client, writes = await wires.log_in("OUCH"), Writes()
        wires.venue.service.taps.append(writes)
        await fault(wires, "withhold_heartbeats")
        await fault(wires, "join", messages=3, ms=10_000)
        for number in (1, 2, 3):
            client.send(enter(f"T{number}"))
            await wires.venue.get("/v1/ports/OUCH", received=number)

        assert len(await client.ask()) == 3
        assert writes == [3 * ACCEPTED_BYTES]


async def test_join_gives_up_waiting():
    async with wired(VENUE) as wires:
        await fault(wires, "join", messages=100, ms=20)
        client = await wires.log_in("OUCH")

        assert pick(await client.ask(enter("A")), "token") == [("A", "A")]


@pytest.mark.parametrize(("when", "heard"), [("before", []), ("after", ["A"])])
async def test_a_disconnect_loses_nothing_that_a_login_cannot_replay(when, heard):
    async with wired(VENUE) as wires:
        await fault(wires, "disconnect", when=when)
        await wires.venue.post("/v1/orders", BID)
        client = await wires.log_in("OUCH", sequence="1")
        assert pick(await client.ask(), "event") == [("S", "S")]  # Which is no ack.

        client.send(enter("A", "S"))

        assert [parse(body[1:])["type"] for body in await client.until_closed()] == heard
        again = await wires.log_in("OUCH", sequence="2")
        assert pick(await again.ask(), "token") == [("A", "A"), ("E", "A")]
        assert await wires.venue.get("/v1/faults") == {"faults": []}


async def test_market_data_is_cut_off_at_its_next_message():
    async with wired(VENUE) as wires:
        itch = await wires.log_in("ITCH", "itch")
        await fault(wires, "disconnect", "ITCH")

        await wires.venue.post("/v1/orders", BID)

        assert await itch.until_closed() == []


async def test_a_withheld_heartbeat_leaves_two_seconds_of_silence():
    async with wired(VENUE) as wires:
        await fault(wires, "withhold_heartbeats", count=1)
        began = time.monotonic()
        client = await wires.log_in("OUCH")

        assert await client.packet(heartbeats=True) == b"H"
        assert time.monotonic() - began >= 2


@pytest.mark.parametrize(
    ("type", "keys"),
    [("withhold_heartbeats", {}), ("gap", {"heartbeats": True}), ("garble", {"heartbeats": True})],
)
async def test_a_fix_heartbeat_that_is_lost_is_gap_filled(type, keys):
    lines = asyncio.Queue()
    async with running(VENUE + port("FIX", "CHRL", protocol="fix42")) as venue:
        venue.service.taps.append(Transcriber(lambda link, line: lines.put_nowait(line)))
        await venue.post("/v1/faults", {"port": "FIX", "type": type, "count": 1, **keys})
        async with venue.fix("FIX", heartbeat_seconds=1), asyncio.timeout(15):
            while (line := await lines.get()).decoded.name != "SequenceReset":
                pass

    assert (line.is_inbound, line.get("MsgSeqNum"), line.get("GapFillFlag")) == (False, "2", "Y")


async def test_an_unmarked_duplicate_ends_the_fix_session():
    async with running(VENUE + port("FIX", "CHRL", protocol="fix42")) as venue:
        await venue.post("/v1/faults", {"port": "FIX", "type": "duplicate", "poss_dup": False})
        async with venue.fix("FIX") as client:
            client.enter("A", "1", 100, "ZVZZT", "10.00")

            with pytest.raises(ConnectionError, match="too low"):
                await client.sync()


@pytest.mark.parametrize(("type", "order"), [("lose", [1, 2]), ("reorder", [1, 0, 2])])
async def test_datagrams_are_lost_or_late_and_can_be_asked_for(type, order):
    async with mold.udp() as udp, running(MANUAL + ZVZZT + udp.table) as venue:
        while (beat := mold.parse(await udp.read()))[2]:
            pass  # A heartbeat has just gone, so none overtakes.
        session, first = beat[:2]
        await venue.post("/v1/faults", {"type": f"{type}_datagrams"})

        for _ in range(3):
            await venue.post("/v1/orders", BID)

        assert [mold.parse(await udp.read_past_heartbeats())[1] - first for _ in order] == order
        udp.send(mold.header(session, first, 1), venue.ports["mold"])
        assert (await udp.read_messages(first, 1))[0][:1] == b"A"


async def test_our_mold_client_recovers_from_both():
    async with mold.udp() as probe:
        table, number = probe.table, probe.port
    async with running(MANUAL + ZVZZT + table) as venue:
        for seed, type in enumerate(("lose_datagrams", "reorder_datagrams")):
            keys = {"count": 0, "probability": 0.3, "seed": seed}
            await venue.post("/v1/faults", {"type": type, **keys})
        async with MoldClient.connect(HOST, number, (HOST, venue.ports["mold"])) as client:
            orders = [(await venue.post("/v1/orders", BID))["order"] for _ in range(20)]
            added = []
            while len(added) < len(orders):
                message = await client.receive()
                added += [message.fields["order_ref"]] if message.type == "A" else []

        assert added == orders
        faults = (await venue.get("/v1/faults"))["faults"]
        assert [each["struck"] > 0 for each in faults] == [True, True]


def test_a_wrong_body_length_is_all_that_is_wrong():
    frame = b"8=FIX.4.2|9=5|35=0|10=161|".replace(b"|", b"\x01")

    assert with_short_body_length(frame).split(b"\x01")[1:4] == [b"9=4", b"35=0", b"10=160"]
