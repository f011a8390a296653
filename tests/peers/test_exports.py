"""Wireshark and `itchfeed` read our exports, and find in them what the clients saw."""

import gzip
import re
import subprocess
import time
from decimal import Decimal

import pytest

from tests.support.days.records import VENUE, output, record_a_day
from tests.support.outside import need_module, need_program
from tests.support.peers import pcap
from tests.support.sockets.wire import enter, wired

SOUP = ("-d", "tcp.port==15000,soupbintcp", "-d", "tcp.port==15100,soupbintcp")
CHECKED = ("-o", "ip.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE")
FAULTS = (
    "ip.checksum.status != 1 || tcp.checksum.status != 1 || tcp.analysis.flags || _ws.malformed"
)


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    data, began_ns = tmp_path_factory.mktemp("data"), time.time_ns()
    return data, *record_a_day(data), range(began_ns, time.time_ns())


def export(data, port, tmp_path, *options):
    path = tmp_path / "port.pcap"
    output("export", "pcap", data, "--port", port, "-o", path, *options)
    assert tshark(path, "-Y", FAULTS) == ""
    return path


def tshark(path, *options):
    command = [need_program("tshark"), "-n", "-r", path, *SOUP, *CHECKED, *options]
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout


def fields(path, wanted, *names):
    text = tshark(path, "-Y", wanted, "-T", "fields", *(f"-e{name}" for name in names))
    return [line.split("\t") for line in text.splitlines()]


def test_itchfeed_reads_the_binary_file(day, tmp_path):
    data, _, itch, _, _ = day
    parser = need_module("itch.parser").MessageParser()
    output("export", "itch", data, "-o", tmp_path / "day.gz")

    with gzip.open(tmp_path / "day.gz") as file:
        messages = list(parser.parse_stream(file.read()))

    assert [message.to_bytes() for message in messages] == [message for _, message in itch]
    assert [m.executed_shares for m in messages if m.message_type == b"E"] == [100, 400]


def test_wireshark_reads_an_ouch_port_with_its_numbers_and_times(day, tmp_path):
    data, ouch, _, _, real_ns = day
    path = export(data, "OUCH", tmp_path)

    rows = fields(path, "ouch", "ip.src", "ouch.packet_type", "frame.time_epoch")
    numbers = re.findall(r"Sequence number: (\d+) \(Calc", tshark(path, "-O", "soupbintcp"))

    for sent, address in [(True, "192.0.2.1"), (False, "192.0.2.2")]:
        assert [type for source, type, _ in rows if source == address] == [
            f"'{chr(message[0])}'" for by_us, message in ouch if by_us == sent
        ]
    assert rows
    assert all(int(Decimal(seconds) * 10**9) in real_ns for _, _, seconds in rows)
    assert numbers == [str(n + 1) for n in range(sum(not sent for sent, _ in ouch))]


def test_wireshark_reads_a_fix_port_unprompted(day, tmp_path):
    data, _, _, reports, _ = day
    path = export(data, "FIX", tmp_path)

    rows = fields(path, "fix", "fix.MsgType", "fix.ClOrdID", "fix.checksum_good")

    assert [row[1] for row in rows if row[0] == "8"] == [report[11] for report in reports]
    assert [row[1] for row in rows if row[0] in "DF"] == ["F1", "F2", "F2-OFF"]
    assert {row[2] for row in rows} <= {"1", "True"}


async def test_a_long_one_way_stream_over_two_days_is_sound_tcp(tmp_path):
    async with wired(VENUE, tmp_path / "data") as wires:
        await (await wires.log_in("OUCH")).ask(*(enter(f"T{i}") for i in range(2000)))
        await wires.venue.advance(24 * 3600)

    path = export(tmp_path / "data", "ITCH", tmp_path, "--day", "all")

    assert sum(data[2:4] == b"SA" for data in pcap.payloads(path)) == 2000
    sessions = fields(path, "soupbintcp.packet_type == 'A'", "tcp.dstport", "soupbintcp.session")
    assert [session for _, session in sessions] == ["1612120001", "1612130002"]
    assert sessions[0][0] != sessions[1][0]


async def test_a_password_in_an_order_is_masked_and_a_long_message_is_reassembled(tmp_path):
    async with wired(VENUE, tmp_path / "data") as wires, wires.venue.fix("FIX") as fix:
        fix.enter("F", "1", 100, "ZVZZT", "10.00", fields={554: "hunter2", 5001: "x" * 5000})
        await fix.sync()

    path = export(tmp_path / "data", "FIX", tmp_path)

    (order,) = fields(path, 'fix.MsgType == "D"', "fix.Password", "fix.checksum_good")
    assert order in (["*******", "1"], ["*******", "True"])
