"""The control API: the venue as a whole, its clock and its day."""

import asyncio
from decimal import Decimal

from litestar import get, post
from msgspec import Struct

from exchange.day.calendar import SECOND_NS
from exchange.messages.commands import Clock
from gateways.control import calls
from gateways.control.calls import Call
from gateways.parsing.names import tidy_mpid

MAX_ADVANCE_SECONDS = 31 * 24 * 3600


class Health(Struct):
    """The answer to a health check."""

    status: str


class ClockState(Struct):
    """The market time, and the hours in force."""

    mode: Clock
    time: str
    system_hours: bool
    market_hours: bool
    session: str
    day_ends: str


class VenueState(Struct):
    """What this venue is, and where it listens."""

    version: str
    listen: dict[str, int]
    clock: ClockState
    journal: str


class Advance(Struct, forbid_unknown_fields=True):
    """How far to move the manual clock."""

    advance_seconds: Decimal

    def __post_init__(self) -> None:
        seconds = self.advance_seconds
        if not (seconds.is_finite() and 0 <= seconds <= MAX_ADVANCE_SECONDS):
            raise ValueError(f"advance_seconds must be from 0 to {MAX_ADVANCE_SECONDS}, 31 days")


class Reset(Struct, forbid_unknown_fields=True):
    """What to reset."""

    keep_sessions: bool = False
    symbol: str | None = None
    mpid: str | None = None

    def __post_init__(self) -> None:
        if self.mpid is not None:
            self.mpid = tidy_mpid(self.mpid)
        if self.symbol is not None and self.mpid is not None:
            raise ValueError("give a symbol or an mpid, not both")
        if not self.keep_sessions and (self.symbol, self.mpid) != (None, None):
            raise ValueError('resetting one symbol or mpid needs "keep_sessions": true')


@get("/healthz")
async def get_health() -> Health:
    """Needs no token."""
    return Health("ok")


@get("/readyz")
async def get_readiness(request: Call) -> Health:
    """Whether orders are taken: 503 while the journal cannot be written. Needs no token."""
    calls.operator(request).turns.check_running()
    return Health("ok")


@get("/v1/venue")
async def get_venue(request: Call) -> VenueState:
    """The version, the TCP port of each listener, the clock, and the path of today's journal."""
    return venue_state(request)


def venue_state(request: Call) -> VenueState:
    state, journal = request.app.state, calls.today(request).sequencer.journal.path.resolve()
    return VenueState(state.version, state.listen, _clock(request), str(journal))


@get("/v1/clock")
async def get_clock(request: Call) -> ClockState:
    """The market's time, and the hours in force."""
    return _clock(request)


@post("/v1/clock", status_code=200, body=Advance)
async def advance_clock(request: Call) -> ClockState:
    """Move the manual clock forward. Each timer fires at its own time, and the day may roll."""
    seconds = (await calls.body(request, Advance)).advance_seconds
    if calls.today(request).venue.clock is not Clock.MANUAL:
        raise calls.conflict('the clock follows real time: set mode = "manual" under [clock]')
    for _ in calls.operator(request).advance_in_slices(int(seconds * SECOND_NS)):
        await asyncio.sleep(0.001)  # Long enough for a request that takes several loop turns.
    return _clock(request)


@post("/v1/reset", status_code=200, body=Reset)
async def reset(request: Call) -> ClockState:
    """Restore the venue file's market and clock: in a new day, or with `keep_sessions` in this."""
    wanted = await calls.body(request, Reset)
    today = calls.today(request)
    if wanted.keep_sessions:
        symbol = "" if wanted.symbol is None else calls.symbol_of(today, wanted.symbol).name
        calls.operator(request).reset_market(symbol, wanted.mpid or "")
    else:
        calls.operator(request).reset()
    return _clock(request)


@post("/v1/end-of-day", status_code=200)
async def end_day(request: Call) -> ClockState:
    """End the day as the roll does, and begin the next."""
    calls.operator(request).roll()
    return _clock(request)


def _clock(request: Call) -> ClockState:
    day = calls.today(request).venue
    real_ns = calls.operator(request).turns.real_ns()
    now_ns = day.now_ns if day.clock is Clock.MANUAL else max(day.now_ns, real_ns)
    return ClockState(
        day.clock,
        calls.moment(now_ns),
        day.system_hours,
        day.market_hours,
        day.session,
        calls.moment(day.end_ns),
    )


ROUTES = [get_health, get_readiness, get_venue, get_clock, advance_clock, reset, end_day]
