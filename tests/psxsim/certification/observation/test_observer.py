"""A sound client passes on every protocol, and each mistake fails its own check and no other."""

import asyncio
import contextlib
import json
from datetime import UTC, datetime
from xml.etree import ElementTree

import pytest
import simplefix

from psxsim.certification.observation import logins, summary
from psxsim.certification.observation.observer import Observer
from psxsim.certification.reports.model import Report
from psxsim.client.fix import FixClient
from psxsim.client.flite import FliteClient
from psxsim.client.ouch import OuchClient
from psxsim.client.ouch50 import Ouch50Client
from psxsim.client.rash import RashClient
from tests.support import recorded
from tests.support.sockets.wire import (
    MANUAL,
    ZVZZT,
    cancel,
    enter,
    login,
    packet,
    port,
    replace,
    wired,
)
from tests.support.venue import FREE_PORTS, HOST, PSXSIM, Venue

CLIENTS = {"ouch42": OuchClient, "ouch50": Ouch50Client, "rash": RashClient}
CLIENTS |= {"fix42": FixClient, "fix44": FixClient, "flite": FliteClient}


class Watched:
    """The observer's clock moves only when a test moves it."""

    def __init__(self, wires):
        self.wires, self.venue, self.seconds = wires, wires.venue, 0
        self.observer = Observer(clock=lambda: self.seconds)
        self.venue.service.taps += [self.observer, self]
        self.traffic = []

    def opened(self, link): ...

    def closed(self, link): ...

    def received(self, link, data):
        self.traffic.append((self.seconds, True, data))

    def sent(self, link, data):
        self.traffic.append((self.seconds, False, data))

    def audit(self, folder):
        """The report on a capture of its one connection."""
        (folder / "pcap").write_bytes(recorded.pcap(recorded.segments(self.traffic)))
        return recorded.audited(folder / "pcap")

    async def until_all_have_left(self, others=0):
        turns = self.venue.service.days.turns
        while len(turns.endpoints) > others:
            await turns.next_turn()

    def failures(self):
        self.observer.finish()
        self.report = Report("", "observed")
        summary.fill_in(self.report, self.observer)
        return {c.name.split(".")[1]: c.failure.message for c in self.report.cases if c.failure}


@contextlib.asynccontextmanager
async def watched(protocol="ouch42", more=""):
    bot = port("BOT", "ALFA", "max_shares = 5000", protocol=protocol)
    async with wired(MANUAL + ZVZZT + bot + more) as wires:
        yield Watched(wires)


class Bot:
    """Any of our clients, with numbers for ids. Each call waits for the venue to answer."""

    def __init__(self, venue, protocol, client):
        self.venue, self.protocol, self.client, self.sent = venue, protocol, client, 0
        self.is_fix = protocol.startswith("f")

    def _id(self, number):
        return number if self.protocol == "ouch50" else f"T{number}"

    async def enter(self, number, price="10.00", shares=300, symbol="ZVZZT"):
        self.client.enter(self._id(number), "1" if self.is_fix else "B", shares, symbol, price)
        await self._wait()

    async def cancel(self, number):
        rest = {"fix": (f"X{self.sent}", "1", 300, "ZVZZT"), "fli": ("1", "ZVZZT")}
        self.client.cancel(self._id(number), *rest.get(self.protocol[:3], ()))
        await self._wait()

    async def _wait(self):
        self.sent += 1
        await self.venue.get("/v1/ports/BOT", received=self.sent)


@contextlib.asynccontextmanager
async def trading(watch, protocol, others=0):
    listener = watch.venue.ports["fix" if protocol.startswith("f") else "ouch"]
    options = {"version": "FIX.4.4"} if protocol == "fix44" else {}
    async with CLIENTS[protocol].connect(HOST, listener, "BOT", **options) as client:
        yield Bot(watch.venue, protocol, client)
    await watch.until_all_have_left(others)


async def sell(venue, shares):
    order = {"symbol": "ZVZZT", "side": "sell", "shares": shares, "price": "10.00"}
    await venue.post("/v1/orders", order)


@pytest.mark.parametrize("protocol", CLIENTS)
async def test_a_sound_client_passes_even_when_it_loses_a_race(protocol, tmp_path):
    async with watched(protocol) as watch:
        async with trading(watch, protocol) as bot:
            await bot.enter(1)
            await sell(watch.venue, 100)
            watch.seconds += 0.9
            await sell(watch.venue, 200)
            await bot.cancel(1)
            await bot.enter(2)
            await sell(watch.venue, 100)
            watch.seconds += 0.9
            await bot.cancel(2)
            await watch.venue.post("/v1/halts", {"symbol": "ZVZZT"})
            await bot.enter(3)

        assert watch.failures() == {}
        assert (watch.report.result, watch.report.protocol) == ("passed", protocol)
        exercised = watch.report.facts["BOT exercised"]
        for what in ("order (3)", "cancel (2)", ", fill (1)", "partial fill (2)", "race (1)"):
            assert what in exercised
        assert "cancel by the venue" in watch.report.facts["BOT did not exercise"]
        audit = watch.audit(tmp_path)
        assert (recorded.failures(audit), audit.protocol) == ({}, protocol)
        assert audit.facts == watch.report.facts


@pytest.mark.parametrize("protocol", CLIENTS)
async def test_each_mistake_with_an_order_is_named(protocol, tmp_path):
    async with watched(protocol) as watch:
        async with trading(watch, protocol) as bot:
            await bot.enter(1)
            await bot.enter(1, "9.00")
            await bot.enter(2, "10.005")
            await bot.enter(3, symbol="NOSUCH")
            await bot.enter(4, shares=6000)
            await bot.cancel(9)
            await sell(watch.venue, 300)
            watch.seconds += 0.9
            await bot.cancel(1)

        failures = watch.failures()
        assert {case.failure.received for case in watch.report.cases if case.failure} == {"1 fault"}
        assert list(failures) == [
            *("unique-ids", "on-tick", "valid-orders", "risk-limits"),
            *("known-orders", "live-orders"),
        ]
        assert "Regulation NMS 612" in failures["on-tick"]
        assert watch.report.result == "failed"
        assert list(recorded.failures(watch.audit(tmp_path))) == list(failures)


@pytest.mark.parametrize("protocol", CLIENTS)
@pytest.mark.parametrize("firm", ["ALFA", "BETA"])
async def test_a_trade_with_another_login_of_the_same_firm_is_advice(protocol, firm):
    async with watched(protocol, port("TWIN", firm)) as watch:
        async with trading(watch, protocol, others=1) as bot:
            await bot.enter(1)
            twin = await watch.wires.log_in("TWIN")
            await twin.ask(enter("S", "S"))

        assert list(watch.failures()) == (["self-trades"] if firm == "ALFA" else [])
        assert watch.report.result == "passed"


async def test_a_rash_order_whose_size_is_no_number_is_invalid():
    fields = (
        b"OA" + b" " * 13 + b"B   1E3ZVZZT   0000100000" + b"99999ALFAY" + b"000000" + b"000100"
    )
    rest = b"N+" + b"0" * 20 + b"N+" + b"0" * 10 + b"A000000INET" + b" " * 32
    async with watched("rash") as watch:
        client = await watch.wires.log_in("BOT")
        client.send(fields + rest)
        await client.unread()

        assert list(watch.failures()) == ["valid-orders"]


async def test_an_ouch_replace_is_followed():
    async with watched() as watch:
        client = await watch.wires.log_in("BOT")
        await client.ask(enter("A"), replace("A", "B"))
        watch.seconds += 0.9

        await client.ask(cancel("A"), replace("B", "C", price="10.001"))

        assert list(watch.failures()) == ["on-tick", "live-orders"]


@pytest.mark.parametrize(
    ("sequence", "again", "failed"),
    [("2", enter("A"), []), ("2", enter("A", "S"), ["unique-ids"]), ("0", None, ["recovery"])],
)
async def test_after_a_lost_ack_only_the_same_order_may_be_sent_again(sequence, again, failed):
    async with watched() as watch:
        await watch.venue.post("/v1/faults", {"port": "BOT", "type": "disconnect"})
        client = await watch.wires.log_in("BOT")
        client.send(enter("A"))
        await client.until_closed()

        client = await watch.wires.log_in("BOT", sequence=sequence)
        await client.ask(*filter(None, [again]))

        assert list(watch.failures()) == failed


@pytest.mark.parametrize(
    ("silence", "packets", "failed"),
    [
        (1.2, [login("BOT"), packet(b"R"), packet(b"O")], []),
        (1.6, [login("BOT"), packet(b"R"), packet(b"O")], ["heartbeats"]),
        (0, [login("BOT")], ["logout"]),
        (0, [login("BOT"), packet(b"U", b"Onot an order")], ["well-formed", "not-dropped"]),
        (0, [login("NOBODY")], ["login"]),
    ],
)
async def test_a_soup_session_is_judged(silence, packets, failed):
    async with watched() as watch:
        client = await watch.wires.connect()
        client.write(packets[0])
        await client.packet()
        watch.seconds += silence
        client.write(*packets[1:])
        client.writer.write_eof()
        await client.until_closed()
        await watch.until_all_have_left()

        assert list(watch.failures()) == failed


class BareFix:
    def __init__(self, reader, writer):
        self.reader, self.writer, self.number = reader, writer, 0

    def send(self, type, fields=()):
        self.number += 1
        message = simplefix.FixMessage()
        head = {8: "FIX.4.2", 35: type, 34: self.number, 49: "BOT", 56: "NQPX"}
        head[52] = f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"
        for tag, value in (head | dict(fields)).items():
            message.append_pair(tag, value)
        self.writer.write(message.encode())

    async def until(self, type):
        await self.reader.readuntil(f"\x0135={type}\x01".encode())


@contextlib.asynccontextmanager
async def bare_fix(watch, heartbeat=30):
    client = BareFix(*await asyncio.open_connection(HOST, watch.venue.ports["fix"]))
    with contextlib.closing(client.writer):
        client.send("A", {98: 0, 108: heartbeat})
        await client.until("A")
        yield client


@pytest.mark.parametrize("answers", [True, False])
async def test_a_resend_request_needs_an_answer(answers):
    async with watched("fix42") as watch, bare_fix(watch) as client:
        client.number += 1
        client.send("0")
        await client.until("2")
        if answers:
            client.send("4", {34: 2, 43: "Y", 123: "Y", 36: 5})
            client.send("1", {112: "T"})
            await client.until("0")
        watch.seconds += 3

        assert list(watch.failures()) == ["resend-requests", "sequence-numbers"][answers:]


async def test_a_silent_fix_client_misses_heartbeats_and_test_requests():
    async with watched("fix42") as watch, bare_fix(watch, heartbeat=1) as client:
        await client.until("1")
        watch.seconds += 3

        assert list(watch.failures()) == ["heartbeats", "test-requests"]


async def test_a_fix_client_that_ignores_a_gap_or_leaves_out_a_tag_fails():
    async with watched("fix42") as watch, bare_fix(watch) as client:
        await watch.venue.post("/v1/faults", {"port": "BOT", "type": "gap"})
        client.send("H", {11: "A", 55: "ZVZZT", 54: 1})
        client.send("D", {11: "B"})
        await client.until("3")
        watch.seconds += 3

        assert list(watch.failures()) == ["well-formed", "recovery"]


async def test_memory_is_bounded_and_a_forgotten_token_is_still_known_as_used(monkeypatch):
    monkeypatch.setattr(logins, "MAX_REMEMBERED_IDS", 10)
    async with watched() as watch:
        client = await watch.wires.log_in("BOT")
        await client.ask(*(enter(f"T{i}") for i in range(50)))

        await client.ask(*(enter(f"T{i}", "S") for i in range(20)), cancel("T30"))

        (kept,) = watch.observer.records.values()
        assert len(kept.ids) == 10
        assert list(watch.failures()) == ["unique-ids"]
        (case,) = [case for case in watch.report.cases if case.failure]
        assert (case.failure.received, len(case.attempts)) == (
            "20 faults",
            logins.MAX_EXAMPLES,
        )


@pytest.mark.parametrize(("price", "status"), [("10.00", 0), ("10.001", 1), (None, 1)])
async def test_the_command_stops_at_the_logout_and_reports(tmp_path, price, status):
    config, ready, folder = tmp_path / "venue.toml", tmp_path / "ready.json", tmp_path / "out"
    config.write_text(FREE_PORTS + ZVZZT + port("BOT", "ALFA", 'password = "hunter2"'))
    arguments = ["observe", "--config", config, "--ready-file", ready, "--report", folder]
    process = await asyncio.create_subprocess_exec(*PSXSIM, *arguments, stdout=-1)
    try:
        await process.stdout.readuntil(b"Journal:")
        async with Venue(json.loads(ready.read_text())).ouch("BOT", "hunter2") as client:
            if price:
                client.enter("<b>", "B", 100, "ZVZZT", price)
                await client.receive()
        out = (await asyncio.wait_for(process.communicate(), 30))[0].decode()
    finally:
        with contextlib.suppress(ProcessLookupError):
            process.kill()

    result = "incomplete" if price is None else ("passed", "failed")[status]
    assert (process.returncode, f"{result.upper()}: " in out) == (status, True)
    assert ("WRONG BOT.on-tick" in out) == (result == "failed")
    assert json.loads((folder / "report.json").read_text())["result"] == result
    assert ElementTree.parse(folder / "junit.xml").getroot().get("failures") == (
        "1" if result == "failed" else "0"
    )
    page = (folder / "report.html").read_text()
    assert "hunter2" not in page
    assert "token=<b>" not in page
