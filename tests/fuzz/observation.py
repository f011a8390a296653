"""What a client sends to `psxsim observe` and `psxsim certify`, up to the written report."""

import asyncio
import contextlib
from decimal import Decimal
from itertools import count
from types import SimpleNamespace

from exchange.orders.terms import Side
from psxsim.certification.endings import Failed
from psxsim.certification.observation import summary
from psxsim.certification.observation.observer import Observer
from psxsim.certification.playing import requests
from psxsim.certification.playing.monitor import ClientMonitor
from psxsim.certification.reports.model import Report
from psxsim.certification.venue.tap import ClientTap
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.registry import DIALECTS
from tests.fuzz import certification, fix, soup
from tests.fuzz.bench import open_bench, settings_of

TOKENS = [*soup.TOKENS, *fix.TOKENS]
_PLAYERS = {
    b"o": (soup, "ouch", {"4": "ouch42", "5": "ouch50", "R": "rash"}),
    b"f": (fix, "fix", {"2": "fix42", "4": "fix44", "L": "flite"}),
}
_ASKED_FOR = Order(symbol="ZVZZT", side=Side.BUY, shares=300, price=Decimal(10))


def seeds():
    for kind, (player, _, _) in _PLAYERS.items():
        yield from (kind + seed for seed in player.seeds())


def target(data):
    """`o` or `f`, and a script for the `soup` or the `fix` harness."""
    if data[:1] in _PLAYERS:
        asyncio.run(_watch(*_PLAYERS[data[:1]], data[1:]))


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
    session = SimpleNamespace(dialect=dialect, tap=tap, used_ids=set())
    monitor = ClientMonitor(session, None, 1)
    for line in tap.messages:
        with contextlib.suppress(Failed):
            monitor._on_line(line)
    kinds = [kind for kind in Request if not dialect.lacks(kind, _ASKED_FOR)]
    for line in monitor.requests:
        fitting = (kind for kind in kinds if dialect.message_name(kind) in line.decoded.name)
        with contextlib.suppress(Failed):
            requests.check(session, line, next(fitting, Request.ENTER), _ASKED_FOR, "A")
