"""Prometheus metrics, read from the venue's own counters when scraped, so orders pay nothing."""

from collections.abc import Iterator

from litestar import Response, get
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.process_collector import ProcessCollector
from prometheus_client.registry import Collector

from gateways.control import calls
from gateways.control.calls import Call
from gateways.turns import Turns


class _VenueCollector(Collector):
    def __init__(self, turns: Turns) -> None:
        self._turns = turns

    def collect(self) -> Iterator[Metric]:
        turns, today = self._turns, self._turns.hub.today
        day, cores = today.venue.day, today.venue.cores.values()
        resting = sum(len(core.floor.book.orders) for core in cores)
        halted = sum(core.floor.is_halted for core in cores)
        yield CounterMetricFamily("psxsim_turns", "Turns of the sequencer.", turns.count)
        yield CounterMetricFamily("psxsim_trades", "Trades on our book.", day.numbers.last_match)
        yield GaugeMetricFamily("psxsim_resting_orders", "Orders on the books.", resting)
        yield GaugeMetricFamily("psxsim_symbols", "Listed symbols.", len(cores))
        yield GaugeMetricFamily("psxsim_halted_symbols", "Symbols halted or paused.", halted)
        yield GaugeMetricFamily("psxsim_connections", "Open connections.", len(turns.parties))
        size = today.sequencer.journal.end
        yield GaugeMetricFamily("psxsim_journal_bytes", "The size of today's journal.", size)

        labels = ["port", "protocol"]
        received = CounterMetricFamily("psxsim_received", "Order messages today.", labels=labels)
        sent = CounterMetricFamily("psxsim_sent", "Sequenced messages today.", labels=labels)
        for account in today.directory.accounts.values():
            values = [account.name, account.fact.spec.protocol]
            received.add_metric(values, account.received)
            sent.add_metric(values, account.stream.next_number - 1)
        yield from (received, sent)


@get("/metrics", media_type="text/plain")
async def get_metrics(request: Call) -> Response[bytes]:
    """In Prometheus's text format."""
    registry = CollectorRegistry()
    registry.register(_VenueCollector(calls.operator(request).turns))
    ProcessCollector(registry=registry)
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


ROUTES = [get_metrics]
