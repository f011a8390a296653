"""What a client sends to `psxsim observe` and `psxsim certify`, up to the written report.

Also the logs and captures that `psxsim observe` reads.
"""

import asyncio
import contextlib
import struct
import tempfile
from decimal import Decimal
from itertools import count
from pathlib import Path
from types import SimpleNamespace

from exchange.orders.terms import Side
from gateways.fix.codec import framing
from gateways.parsing.user_input import InputError
from psxsim.certification.endings import Failed
from psxsim.certification.observation import summary
from psxsim.certification.observation.observer import Observer
from psxsim.certification.observation.recorded.audit import Audit
from psxsim.certification.observation.recorded.reading import read_files
from psxsim.certification.playing import requests
from psxsim.certification.playing.monitor import ClientMonitor
from psxsim.certification.reports.model import Report
from psxsim.certification.venue.tap import ClientTap
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.registry import DIALECTS
from tests.fuzz import BETWEEN_STEPS, certification, fix, soup
from tests.fuzz.bench import open_bench, settings_of
from tests.support import recorded

TOKENS = [*soup.TOKENS, *fix.TOKENS, b"\n\r\r\n", b"^A", b"\x81\x00", b"\x86\xdd", b"\f"]
_PLAYERS = {
    b"o": (soup, "ouch", {"4": "ouch42", "5": "ouch50", "R": "rash"}),
    b"f": (fix, "fix", {"2": "fix42", "4": "fix44", "L": "flite"}),
}
_ASKED_FOR = Order(symbol="ZVZZT", side=Side.BUY, shares=300, price=Decimal(10))
_ORDER = SimpleNamespace(client_id="A", terms=_ASKED_FOR, undone=None)


def seeds():
    for kind, (player, _, _) in _PLAYERS.items():
        yield from (kind + seed for seed in player.seeds())
    fix_day, ouch_day = recorded.fix_day(), recorded.ouch_day()[:6]
    yield b"F" + recorded.log(fix_day[:8])
    yield b"F" + b"\f".join(recorded.log(fix_day[i:8:2], lambda _: "", b"|") for i in (0, 1))
    for day in (fix_day[:6], ouch_day):
        for link, version in (("two vlans", 4), ("cooked v2", 6)):
            yield b"F" + recorded.pcap(recorded.segments(day), link, version)
    yield b"F" + _as_pcapng(recorded.pcap(recorded.segments(ouch_day)))
    for kind, day in ((b"X", fix_day), (b"S", ouch_day)):
        bodies = [
            (side, data[data.find(b"35=") : -7] if kind == b"X" else data[2:])
            for _, side, data in day
        ]
        yield kind + BETWEEN_STEPS.join(bytes([side]) + body for side, body in bodies)


def _as_pcapng(pcap):
    def block(type, body):
        body += bytes(-len(body) % 4)
        return struct.pack("<II", type, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    data = block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
    data += block(1, struct.pack("<H6xHHB3x", 1, 9, 1, 6))
    start = 24
    while start < len(pcap):
        size = struct.unpack_from("<I", pcap, start + 8)[0]
        data += block(
            6, struct.pack("<III", 0, 400_000, start) + pcap[start + 8 : start + 16 + size]
        )
        start += 16 + size
    return data


def target(data):
    """`o` or `f`, and a script for the `soup` or the `fix` harness.

    Or `F` and files with form feeds between them, or `X` or `S` and both sides' messages.
    """
    if data[:1] == b"F":
        _audit(data[1:].split(b"\f", 2) if b"8=FIX" in data[:60] else [data[1:]])
    elif data[:1] in (b"X", b"S"):
        _audit_messages(data[:1] == b"X", data[1:].split(BETWEEN_STEPS))
    elif data[:1] in _PLAYERS:
        asyncio.run(_watch(*_PLAYERS[data[:1]], data[1:]))


def _audit_messages(is_fix, steps):
    """A step's first byte says who sent it, and how much later. Its envelope is made right."""
    session, seconds = [], 0
    for step in filter(None, steps):
        seconds, body = seconds + step[0] // 2 / 4, step[1:60_000]
        data = framing.encode(b"FIX.4.2", body) if is_fix else struct.pack(">H", len(body)) + body
        session.append((seconds, bool(step[0] & 1), data))
    if session:
        _audit([recorded.pcap(recorded.segments(session))])
    if session and is_fix:
        _audit([recorded.log(session)])


def _audit(contents):
    audit, report = Audit(), Report("none", "observed")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, str(i)) for i in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content)
        try:
            read_files(paths, audit)
        except InputError as error:
            if folder not in str(error):
                raise AssertionError("an error must name its file") from error
            return
    summary.fill_in(report, audit)
    list(summary.lines(report, audit, [*audit.gaps(), audit.period()]))
    certification.check_written(report)


async def _watch(player, listener, ports, data):
    observer = Observer(clock=count(step=0.4).__next__)  # So that some messages are late.
    taps = {protocol: ClientTap(listener, port) for port, protocol in ports.items()}
    async with open_bench(settings_of(player.VENUE)) as bench:
        bench.taps += [observer, *taps.values()]
        await player.play(bench, data)
    observer.finish()
    report = Report("none", "observed")
    summary.fill_in(report, observer)
    list(summary.lines(report, observer))
    certification.check_written(report)
    for protocol, tap in taps.items():
        _examine(DIALECTS[protocol], tap)


def _examine(dialect, tap):
    """Each message, as if a case had asked for the request that it looks like."""
    session = SimpleNamespace(dialect=dialect, tap=tap, used_ids={}, connection=1)
    session.sent, session.profile = set(), SimpleNamespace(has_strict_recovery=True)
    session.plan = SimpleNamespace(port=SimpleNamespace(mpid="ALFA", firms=()))
    monitor = ClientMonitor(session, None, 1)
    for line in tap.messages:
        with contextlib.suppress(Failed):
            monitor._on_line(line)
    kinds = [kind for kind in Request if not dialect.lacks(kind, _ASKED_FOR)]
    for line in monitor.requests:
        fitting = (kind for kind in kinds if dialect.message_name(kind) in line.decoded.name)
        with contextlib.suppress(Failed):
            requests.check(session, line, next(fitting, Request.ENTER), _ASKED_FOR, _ORDER)
