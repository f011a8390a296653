"""The control API: the whole venue at a glance."""

from typing import Any

from litestar import get

from gateways.control import calls
from gateways.control.calls import Call
from gateways.control.routes.events import Firing, running_events
from gateways.control.routes.faults import faults_of
from gateways.control.routes.supervision import KillSwitchState, kill_switches_of
from gateways.control.routes.venue import VenueState, venue_state


class VenueStatus(VenueState):
    """What is going on. `halted` has paused symbols too, and `trades` counts today's."""

    ports: int
    logged_in: list[str]
    symbols: int
    open_orders: int
    trades: int
    breaker_level: int
    halted: list[str]
    kill_switches: list[KillSwitchState]
    faults: list[dict[str, Any]]
    events: list[Firing]


@get("/v1/status")
async def get_status(request: Call) -> VenueStatus:
    """Gives the whole venue at a glance: its clock, its counts, and who is logged in.

    It also lists what could surprise a client: halts, kill switches, faults and market events.
    `halted` includes paused symbols, and `trades` counts today's trades.
    """
    today, state = calls.today(request), venue_state(request)
    accounts = [each for each in today.directory.accounts.values() if not each.fact.retired]
    return VenueStatus(
        state.version,
        state.rules,
        state.listen,
        state.clock,
        state.journal,
        ports=len(accounts),
        logged_in=[each.name for each in accounts if each.conversations],
        symbols=len(today.venue.listed()),
        open_orders=today.open_orders(),
        trades=len(today.venue.tape.matches()),
        breaker_level=today.venue.breaker_level,
        halted=[symbol.name for symbol in today.venue.symbols() if symbol.is_halted()],
        kill_switches=kill_switches_of(today),
        faults=faults_of(today).faults,
        events=running_events(calls.operator(request)),
    )


ROUTES = [get_status]
