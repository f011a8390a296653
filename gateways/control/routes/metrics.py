"""Prometheus metrics, read from the venue's own counters when scraped, so orders pay nothing."""

import shutil
from collections.abc import Iterator

from litestar import Response, get
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, InfoMetricFamily, Metric
from prometheus_client.process_collector import ProcessCollector
from prometheus_client.registry import Collector

from gateways.control import calls
from gateways.control.calls import Call
from gateways.control.operator import Operator
from gateways.day.trading_day import TradingDay
from gateways.transport.turns import TurnScheduler

_TEXT_FORMAT = "text/plain; version=0.0.4"  # Which every Prometheus reads. Litestar adds a charset.


class _VenueCollector(Collector):
    """Gives the venue's metrics for one scrape."""

    def __init__(self, operator: Operator, version: str) -> None:
        self._operator = operator
        self._version = version

    def collect(self) -> Iterator[Metric]:
        yield InfoMetricFamily("psxsim", "The release.", {"version": self._version})
        yield from _service(self._operator.turns)
        yield from _market(self._operator.today)
        yield from _ports(self._operator.today)


def _service(turns: TurnScheduler) -> Iterator[Metric]:
    journal = turns.context.sequencer.journal
    backlog = sum(endpoint.conversation.backlog() for endpoint in turns.endpoints)
    yield CounterMetricFamily("psxsim_turns", "Turns of the sequencer.", turns.count)
    yield GaugeMetricFamily("psxsim_connections", "Open connections.", len(turns.endpoints))
    yield GaugeMetricFamily("psxsim_backlog_bytes", "Input read and not yet acted on.", backlog)
    yield GaugeMetricFamily("psxsim_journal_bytes", "The size of today's journal.", journal.end)
    try:
        free = shutil.disk_usage(journal.path).free
    except OSError:  # It was removed, so a restart would lose the day. That deserves the alert.
        free = 0
    yield GaugeMetricFamily("psxsim_journal_free_bytes", "Room left for the journal.", free)


def _market(today: TradingDay) -> Iterator[Metric]:
    day, symbols = today.venue, list(today.venue.symbols())
    resting = sum(len(symbol.resting_orders()) for symbol in symbols)
    halted = sum(symbol.is_halted() for symbol in symbols)
    yield CounterMetricFamily("psxsim_trades", "Trades on our book.", day.last_numbers()[1])
    yield GaugeMetricFamily("psxsim_resting_orders", "Orders on the books.", resting)
    yield GaugeMetricFamily("psxsim_symbols", "Listed symbols.", len(symbols))
    yield GaugeMetricFamily("psxsim_halted_symbols", "Symbols halted or paused.", halted)
    yield GaugeMetricFamily("psxsim_system_hours", "1 while orders are taken.", day.system_hours)
    yield GaugeMetricFamily("psxsim_market_hours", "1 in market hours.", day.market_hours)
    level = day.breaker_level
    yield GaugeMetricFamily("psxsim_breaker_level", "Of the market-wide halt; 0 for none.", level)


def _ports(today: TradingDay) -> Iterator[Metric]:
    labels = ["port", "protocol"]
    received = CounterMetricFamily("psxsim_received", "Order messages today.", labels=labels)
    sent = CounterMetricFamily("psxsim_sent", "Sequenced messages today.", labels=labels)
    connected = GaugeMetricFamily("psxsim_port_connections", "Clients logged in.", labels=labels)
    behind = GaugeMetricFamily(
        "psxsim_port_slow_connections", "Clients whose output is waiting for them.", labels=labels
    )
    for account in today.directory.accounts.values():
        if not account.fact.retired:
            values = [account.name, account.fact.spec.protocol]
            received.add_metric(values, account.received)
            sent.add_metric(values, account.stream.next_number - 1)
            connected.add_metric(values, len(account.conversations))
            behind.add_metric(values, sum(each.has_output() for each in account.conversations))
    yield from (received, sent, connected, behind)


@get("/metrics", media_type="text/plain")
async def get_metrics(request: Call) -> Response[bytes]:
    """Gives the venue's metrics, in Prometheus's text format."""
    registry = CollectorRegistry()
    registry.register(_VenueCollector(calls.operator(request), request.app.state.version))
    ProcessCollector(registry=registry)
    return Response(generate_latest(registry), media_type=_TEXT_FORMAT)


ROUTES = [get_metrics]
