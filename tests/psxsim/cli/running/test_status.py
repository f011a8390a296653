"""`psxsim status`, and the route that it reads."""

from psxsim import installation
from tests.support.sockets.wire import MANUAL, ZVZZT, enter, port

VENUE = MANUAL + ZVZZT + '[[symbol]]\nname = "OTHER"\n' + port("US", "ALFA") + port("THEM", "BRVO")


def facts(result):
    pairs = (line.split(":", 1) for line in result.lines[1:])
    return {title: text.strip() for title, text in pairs}


async def test_a_quiet_venue_has_nothing_unusual_to_report(shell, venue):
    result = await shell("status")

    assert result.lines[0] == f"psxsim {installation.version()} is running at {venue.url}."
    assert facts(result) == {
        "Time": "2016-12-12 10:00:00 in New York, in market hours",
        "Clock": "manual",
        "Rules": "2016",
        "Session": "1612120001",
        "Listening": ", ".join(f"{name} {number}" for name, number in venue.ports.items()),
        "Ports": "2; logged in: none",
        "Symbols": "2",
        "Today": "0 live orders, 0 trades",
        "Journal": (await venue.get("/v1/venue"))["journal"],
    }


async def test_it_names_whatever_would_surprise_a_client(shell, wires, venue):
    us = await wires.log_in("US")
    await us.ask(enter("A", "B", 300), enter("B", "S", 100))
    await shell("halt OTHER")
    await shell("kill --port THEM")
    await shell("fault THEM latency ms=5")

    shown, state = facts(await shell("status")), await venue.get("/v1/status")

    assert (shown["Ports"], shown["Today"]) == ("2; logged in: US", "1 live order, 1 trade")
    assert (shown["Not trading"], shown["Kill switches"]) == ("OTHER", "THEM")
    assert shown["Faults"] == "latency on THEM"
    assert (state["logged_in"], state["open_orders"], state["trades"]) == (["US"], 1, 1)
    assert state.items() >= (await venue.get("/v1/venue")).items()
    assert (await shell("status --json")).json == state


async def test_it_names_a_running_event_and_a_tripped_breaker(shell, venue):
    await shell("quote ZVZZT 9.99 10.01")
    await shell("event flash-crash ZVZZT")
    assert facts(await shell("status"))["Events"] == "flash-crash in ZVZZT"

    await venue.post("/v1/feed", {"type": "circuit_breaker", "level": 1})
    assert facts(await shell("status"))["Breaker"] == "the whole market is halted, at level 1"


async def test_removed_ports_and_symbols_are_not_counted(shell):
    await shell("port remove THEM")
    await shell("symbol remove OTHER")

    state = (await shell("status --json")).json

    assert (state["ports"], state["symbols"], state["halted"]) == (1, 1, [])


async def test_it_tells_the_hours_apart(shell, venue):
    await venue.advance(6 * 3600 + 1800)
    assert facts(await shell("status"))["Time"].endswith("New York, outside market hours")

    await venue.advance(5 * 3600)
    assert facts(await shell("status"))["Time"].endswith("New York, closed to orders")
