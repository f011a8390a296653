"""Works out the venue to certify on, from the firm's venue file or else the demo's."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path

from exchange.messages.commands import Clock
from exchange.securities.listing import Algorithm
from exchange.securities.prices import DOLLAR
from gateways.day.symbol_spec import SymbolSpec
from gateways.parsing.user_input import InputError, quote, suggest, to_price
from gateways.ports.specs import PortSpec
from gateways.protocols import ProtocolName
from psxsim.dialects.common.registry import DIALECTS
from psxsim.settings import environment
from psxsim.settings.venue_file import ClockSettings, Settings, VenueOptions

_CASES_PRICE = 10 * DOLLAR  # Cases are written around it.
_LOWEST_PRICE = 2 * DOLLAR
_NICKEL = DOLLAR // 20
# How a client logs in and is answered. A port's other settings would change what the cases do.
_IDENTITY = (
    *("name", "protocol", "mpid", "password", "firms", "tcp_port", "comp_id"),
    *("adopt_sequence_numbers", "custom_tags", "dictionary", "dialect"),
)


@dataclass(frozen=True)
class VenuePlan:
    """The venue's settings, and the client's port and symbol there."""

    settings: Settings
    port: PortSpec
    symbol: str
    shift: int  # From the cases' prices to the symbol's.

    @property
    def edition(self) -> str:
        return self.settings.venue.rules

    @property
    def wire_dialect(self) -> str | None:
        return self.port.dialect_in(self.edition)


def make_plan(
    protocol: str,
    config: Path | None,
    login: str,
    symbol: str,
    is_guided: bool,
    rules: str | None = None,
) -> VenuePlan:
    """Raises InputError."""
    source = environment.load(config, rules)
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
    readers = [each for each in venue.port if each.protocol not in DIALECTS]
    plain = SymbolSpec(
        listed.name, Algorithm.PRICE_TIME, prior_close=listed.prior_close, round_lot=100
    )
    today = date.today()
    weekday = today - timedelta(days=max(today.weekday() - 4, 0))
    ours = Settings(
        venue.listen,
        VenueOptions(
            venue.venue.rules,
            comp_id=venue.venue.comp_id,
            idle_timeout_seconds=venue.venue.idle_timeout_seconds,
        ),
        ClockSettings(Clock.MANUAL, datetime.combine(weekday, time(10)), early_closes=False),
        symbol=[plain if each is listed else each for each in venue.symbol],
        port=[port, *(each for each in readers if each.name.upper() != port.name.upper())],
        mold=venue.mold,
        fix_tls=venue.fix_tls,
    )
    return VenuePlan(ours, port, listed.name, price // _NICKEL * _NICKEL - _CASES_PRICE)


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
