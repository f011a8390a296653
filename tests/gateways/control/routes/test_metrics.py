"""/metrics, read by Prometheus's own parser."""

import asyncio
from urllib.request import ProxyHandler, build_opener

from prometheus_client.parser import text_string_to_metric_families

from psxsim import installation
from tests.support.days.records import VENUE
from tests.support.sockets.wire import enter, wired


async def scrape(venue):
    """Values by a sample's name, with its first label's value after a space."""
    with await asyncio.to_thread(
        build_opener(ProxyHandler({})).open, f"{venue.url}/metrics"
    ) as got:
        assert got.headers["Content-Type"] == "text/plain; version=0.0.4; charset=utf-8"
        families = list(text_string_to_metric_families(got.read().decode()))
    assert all(family.documentation for family in families)
    return {
        " ".join([sample.name, *list(sample.labels.values())[:1]]): sample.value
        for family in families
        for sample in family.samples
    }


async def test_metrics_follow_the_market_and_the_ports(tmp_path):
    odd_name = 'a"b\\c'
    async with wired(VENUE, tmp_path) as wires:
        await wires.venue.post("/v1/ports", {"name": odd_name, "protocol": "fix44", "mpid": "ODD"})
        ouch = await wires.log_in("OUCH")
        await ouch.ask(enter("S", "S", 300), enter("B", "B", 100))
        await wires.venue.feed("status", "ZXZZT", status="halted")
        metrics = await scrape(wires.venue)
        (journal,) = tmp_path.glob("*.journal")
        size = journal.stat().st_size

        await wires.venue.advance(6.5 * 3600)
        journal.unlink()
        later = await scrape(wires.venue)

    expected = {
        f"psxsim_info {installation.version()}": 1,
        "psxsim_trades_total": 1,
        "psxsim_resting_orders": 1,
        "psxsim_symbols": 2,
        "psxsim_halted_symbols": 1,
        "psxsim_market_hours": 1,
        "psxsim_breaker_level": 0,
        "psxsim_connections": 1,
        "psxsim_backlog_bytes": 0,
        "psxsim_journal_bytes": size,
        "psxsim_received_total OUCH": 2,
        "psxsim_sent_total OUCH": 5,  # Start of day, two Accepted and two Executed.
        "psxsim_port_connections OUCH": 1,
        f"psxsim_port_connections {odd_name}": 0,
        "psxsim_port_slow_connections OUCH": 0,
    }
    assert {name: metrics[name] for name in expected} == expected
    assert metrics["psxsim_journal_free_bytes"] > 0 == later["psxsim_journal_free_bytes"]
    assert (later["psxsim_system_hours"], later["psxsim_market_hours"]) == (1, 0)
