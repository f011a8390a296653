"""The control API: the venue as a whole, its clock and its day."""

from decimal import Decimal

from litestar import get, post
from msgspec import Struct

from exchange.day.calendar import SECOND_NS
from exchange.messages.commands import Clock
from gateways.control import calls, pacing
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
    rules: str
    listen: dict[str, int]
    clock: ClockState
    journal: str


class Advance(Struct, forbid_unknown_fields=True):
    """How far to move the manual clock."""

    advance_seconds: Decimal
    """How far to move the clock, from 0 up to 31 days."""

    def __post_init__(self) -> None:
        seconds = self.advance_seconds
        if not (seconds.is_finite() and 0 <= seconds <= MAX_ADVANCE_SECONDS):
            raise ValueError(f"advance_seconds must be from 0 to {MAX_ADVANCE_SECONDS}, 31 days")


class Reset(Struct, forbid_unknown_fields=True):
    """What to reset."""

    keep_sessions: bool = False
    """Whether to reset within the day, so that clients stay connected and keep their sequence
    numbers.
    """

    symbol: str | None = None
    """Resets only this symbol's orders, quotes, bands and status. It needs `keep_sessions`."""

    mpid: str | None = None
    """Resets only this firm's orders and kill switch, and the tokens of its ports. It needs
    `keep_sessions`, and cannot be given together with `symbol`.
    """

    def __post_init__(self) -> None:
        if self.mpid is not None:
            self.mpid = tidy_mpid(self.mpid)
        if self.symbol is not None and self.mpid is not None:
            raise ValueError("give a symbol or an mpid, not both")
        if not self.keep_sessions and (self.symbol, self.mpid) != (None, None):
            raise ValueError('resetting one symbol or mpid needs "keep_sessions": true')


@get("/healthz")
async def get_health() -> Health:
    """Answers as long as the venue is alive. It needs no token."""
    return Health("ok")


@get("/readyz")
async def get_readiness(request: Call) -> Health:
    """Tells whether the venue takes orders. It needs no token.

    The answer is 503 while the journal cannot be written.
    """
    calls.operator(request).turns.check_running()
    return Health("ok")


@get("/v1/venue")
async def get_venue(request: Call) -> VenueState:
    """Gives the version, the edition, the listeners' ports, the clock and the journal's path."""
    return venue_state(request)


def venue_state(request: Call) -> VenueState:
    state, today = request.app.state, calls.today(request)
    journal, rules = today.sequencer.journal.path.resolve(), today.venue.rulebook.edition
    return VenueState(state.version, rules, state.listen, _clock(request), str(journal))


@get("/v1/clock")
async def get_clock(request: Call) -> ClockState:
    """Gives the venue's time, and tells whether it is within system hours and market hours."""
    return _clock(request)


@post("/v1/clock", status_code=200, body=Advance)
async def advance_clock(request: Call) -> ClockState:
    """Moves the manual clock forward. With any other clock, the answer is 409.

    Everything that is due on the way happens at its own time, including the end of the day.
    """
    seconds = (await calls.body(request, Advance)).advance_seconds
    if calls.today(request).venue.clock is not Clock.MANUAL:
        raise calls.conflict('the clock follows real time: set mode = "manual" under [clock]')
    for _ in calls.operator(request).advance_in_slices(int(seconds * SECOND_NS)):
        await pacing.pause()
    return _clock(request)


@post("/v1/reset", status_code=200, body=Reset)
async def reset(request: Call) -> ClockState:
    """Restores the market and the clock that the venue file describes.

    With an empty body, it begins a new day and disconnects every client.
    """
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
    """Ends the trading day now, and begins the next.

    With a clock that follows real time, the next day has the same date.
    """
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
