"""The venue that a client is examined on, and the client's place there."""

import contextlib
from collections.abc import AsyncIterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path

import msgspec

from exchange.messages.commands import Clock
from exchange.securities.prices import DOLLAR
from gateways.day.symbol_spec import SymbolSpec
from gateways.parsing.user_input import InputError, quote, suggest, to_price
from gateways.ports.account import Account
from gateways.ports.specs import PortSpec
from gateways.protocols import ProtocolName
from psxsim.api import Api
from psxsim.certification.wire import Connection, Wire
from psxsim.scenario.stage import Stage
from psxsim.serving.service import Service
from psxsim.settings import environment
from psxsim.settings.venue_file import ClockSettings, Settings, VenueOptions

_CASES_PRICE = 10 * DOLLAR  # Cases are written around it.
_LOWEST_PRICE = 2 * DOLLAR
_NICKEL = DOLLAR // 20
# How a client logs in and is answered. A port's other settings would change what the cases do.
_IDENTITY = (
    *("name", "protocol", "mpid", "password", "firms", "tcp_port", "comp_id"),
    *("adopt_sequence_numbers", "custom_tags", "dictionary"),
)


@dataclass(frozen=True)
class Plan:
    settings: Settings
    port: PortSpec
    symbol: str
    shift: int  # From the cases' prices to the symbol's.


def plan(protocol: str, config: Path | None, login: str, symbol: str, is_guided: bool) -> Plan:
    """From the venue file, or else the demo's. Raises InputError."""
    source = environment.load(config)
    venue = source.settings
    if source.is_demo:  # The demo makes some of its ports only on first use.
        venue.port.append(PortSpec(f"{protocol.upper()[:5]}1", ProtocolName(protocol), "ALFA"))
    try:
        given, (listed, price) = _port(venue, protocol, login), _symbol(venue, symbol)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    port = PortSpec(**{key: getattr(given, key) for key in _IDENTITY})
    # An order system comes with the numbers of its last session.
    port.adopt_sequence_numbers = port.protocol.is_fix and (
        is_guided or port.adopt_sequence_numbers
    )
    if source.is_demo:  # A person needs an address that stays. An adapter is told it.
        for name in venue.listen.ports().keys() - ({port.listener} if is_guided else set()):
            setattr(venue.listen, name, 0)
    readers = [
        each for each in venue.port if each.protocol in (ProtocolName.ITCH, ProtocolName.DROP)
    ]
    plain = SymbolSpec(listed.name, prior_close=listed.prior_close)
    today = date.today()
    weekday = today - timedelta(days=max(today.weekday() - 4, 0))
    ours = Settings(
        venue.listen,
        VenueOptions(False, venue.venue.comp_id, venue.venue.idle_timeout_seconds),
        ClockSettings(Clock.MANUAL, datetime.combine(weekday, time(10))),
        symbol=[plain if each is listed else each for each in venue.symbol],
        port=[port, *(each for each in readers if each.name.upper() != port.name.upper())],
        mold=venue.mold,
        fix_tls=venue.fix_tls,
    )
    return Plan(ours, port, listed.name, price // _NICKEL * _NICKEL - _CASES_PRICE)


def _port(venue: Settings, protocol: str, login: str) -> PortSpec:
    ports = [each for each in venue.port if each.protocol == protocol]
    for port in ports:
        if login.upper() in ("", port.name.upper()):
            return port
    if ports:
        hint = suggest(login, [port.name for port in ports])
        raise InputError(f"no {protocol} port is named {quote(login)}: {hint}")
    raise InputError(f'add a [[port]] with protocol = "{protocol}" for the client')


def _symbol(venue: Settings, name: str) -> tuple[SymbolSpec, int]:
    listed = [each for each in venue.symbol if name.upper() in ("", each.name)]
    for symbol in listed:
        bids = (each.bid for each in venue.quote if each.symbol == symbol.name and each.bid)
        dollars = symbol.prior_close or next(bids, None)
        price = to_price(dollars, "price") if dollars else _CASES_PRICE
        if price >= _LOWEST_PRICE:
            return symbol, price
    raise InputError(f"the cases need a [[symbol]] {name and quote(name) + ' '}of $2.00 or more")


class Seat:
    """What lasts from case to case."""

    def __init__(self, service: Service, plan: Plan) -> None:
        self.service, self.port, self.symbol = service, plan.port, plan.symbol
        self.name, self.protocol = plan.port.name, plan.port.protocol
        listener, host = plan.port.listener, plan.settings.listen.host
        self.host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        self.tcp_port = service.ports.get(f"{listener}:{self.name}", service.ports[listener])
        self.comp_id = plan.port.comp_id or plan.settings.venue.comp_id
        address = f"[{self.host}]" if ":" in self.host else self.host
        self.url = f"http://{address}:{service.ports['http']}"
        self.stage = Stage(Api(self.url, service.token))
        self.wire = Wire(listener, self.name)
        service.taps.append(self.wire)
        self.connection: Connection | None = None  # Today's latest login that a case has checked.
        self.used_ids: set[str] = set()  # Today's. The venue frees them at every case.
        self.attempts = 0

    @property
    def account(self) -> Account:
        return self.service.days.context.directory.accounts[self.name]

    async def clear(self, case_port: PortSpec) -> None:
        """A clean market in the same session, with the port as the case wants it."""
        port = msgspec.to_builtins(case_port) | msgspec.to_builtins(self.port)
        await self.stage.control.post("/v1/reset", {"keep_sessions": True})
        await self.stage.control.post("/v1/ports", port)

    async def begin_day(self) -> None:
        await self.stage.control.post("/v1/reset", {})
        self.connection = None
        self.used_ids.clear()


@contextlib.asynccontextmanager
async def opened(plan: Plan, data: Path | None, resume: bool) -> AsyncIterator[Seat]:
    """With `data` and `resume`, the session carries on from an earlier run's numbers."""
    async with Service(plan.settings, data, new_day=data is not None and not resume) as service:
        yield Seat(service, plan)
