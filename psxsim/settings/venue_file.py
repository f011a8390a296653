"""The venue file. Its keys are a public interface: `docs/settings.md` lists them."""

from collections.abc import Iterable
from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct, field

from exchange.history.paragraphs import PARAGRAPHS
from exchange.messages.commands import MAX_OPEN_ORDERS, Clock
from exchange.rules.rulebook import DEFAULT_RULEBOOK
from exchange.securities.listing import MAX_SYMBOLS
from exchange.view import view_of_symbols
from gateways.day.symbol_spec import SymbolSpec
from gateways.feed.follower import FollowSpec
from gateways.feed.objects import Bands, Quote, commands_for, unknown_symbol
from gateways.house.house_orders import HouseOrder
from gateways.house.house_port import house_port
from gateways.parsing.names import check_text
from gateways.parsing.user_input import InputError, as_spelled, load_toml, read
from gateways.ports.directory import MAX_PORTS
from gateways.ports.specs import DEFAULT_COMP_ID, PortSpec
from gateways.transport.mold.link import MoldSpec
from psxsim.market.specs import FlowSpec, MarketSpec
from psxsim.settings.text_files import read_text

_TcpPort = Annotated[int, Meta(ge=0, le=65_535)]
_YEARS = range(1980, 2100)


class _Table(Struct, forbid_unknown_fields=True):
    """A table of the venue file, in which an unknown key is an error."""


class Listen(_Table):
    """The [listen] table: the host, and each listener's TCP port."""

    host: str = "127.0.0.1"
    ouch: _TcpPort = 15000
    fix: _TcpPort = 9878
    itch: _TcpPort = 15100
    feed: _TcpPort = 15200
    http: _TcpPort = 8080
    glimpse: _TcpPort | None = None

    def __post_init__(self) -> None:
        check_text("host", self.host, 253)
        chosen = [port for port in self.ports().values() if port]
        if len(set(chosen)) < len(chosen):
            raise ValueError("two listeners have the same TCP port")

    def ports(self) -> dict[str, int]:
        ports = {name: getattr(self, name) for name in self.__struct_fields__ if name != "host"}
        return {name: port for name, port in ports.items() if port is not None}


class VenueOptions(_Table):
    """The [venue] table."""

    accept_any: bool = False
    comp_id: str = DEFAULT_COMP_ID
    idle_timeout_seconds: Annotated[float, Meta(gt=0, le=86_400)] = 30
    resume_after_ten_minutes: bool = False
    max_open_orders: Annotated[int, Meta(ge=1, le=10**9)] = MAX_OPEN_ORDERS
    automatic_ruling_seconds: Annotated[float, Meta(ge=0, le=86_400)] | None = None

    def __post_init__(self) -> None:
        check_text("comp_id", self.comp_id, 64)


class ClockSettings(_Table):
    """The [clock] table."""

    mode: Clock = Clock.OPEN
    start: datetime = datetime(2016, 12, 12, 10)
    roll_at: time = time(0)
    holidays: list[date] = []

    def __post_init__(self) -> None:
        if self.start.year not in _YEARS:
            raise ValueError(f"start must be in the years {_YEARS[0]} to {_YEARS[-1]}")
        if self.roll_at.tzinfo is not None:
            raise ValueError("roll_at is New York time, and takes no offset")
        in_hours = DEFAULT_RULEBOOK.system_open < self.roll_at <= DEFAULT_RULEBOOK.system_close
        if in_hours and self.mode is not Clock.OPEN:
            raise ValueError("roll_at must be outside system hours, 08:00 to 17:00")


class Tls(_Table):
    """The [fix_tls] table."""

    certificate: str
    key: str


class Storage(_Table):
    """The [storage] table."""

    sync: bool = False
    keep_days: Annotated[float, Meta(ge=0, le=100_000)] | None = None
    keep_megabytes: Annotated[int, Meta(ge=0)] | None = None
    new_day_if_replay_differs: bool = False


class Settings(_Table):
    """The whole venue file."""

    listen: Listen = field(default_factory=Listen)
    venue: VenueOptions = field(default_factory=VenueOptions)
    clock: ClockSettings = field(default_factory=ClockSettings)
    storage: Storage = field(default_factory=Storage)
    follow: FollowSpec | None = None
    symbol: Annotated[list[SymbolSpec], Meta(max_length=MAX_SYMBOLS)] = []
    port: Annotated[list[PortSpec], Meta(max_length=MAX_PORTS)] = []
    quote: list[Quote] = []
    bands: list[Bands] = []
    order: list[HouseOrder] = []
    market: MarketSpec | None = None
    mold: MoldSpec | None = None
    fix_tls: Tls | None = None

    def __post_init__(self) -> None:
        _check_unique("symbol", [symbol.name for symbol in self.symbol])
        _check_unique("port", [port.name.upper() for port in self.port])
        taken = [port for port in self.listeners().values() if port]
        if len(set(taken)) < len(taken):
            raise ValueError("a port's tcp_port is another listener's too")
        if self.market is not None:
            _check_unique("market.symbol", [flow.name for flow in self.market.symbol])
            for i, flow in enumerate(self.market.symbol):
                self._list(flow, f"market.symbol[{i}]")
        if self.quote or self.bands or self.order:
            self._check_opening_market()

    def bring_to_life(self, name: str, price: Decimal) -> None:
        """As `--symbol` asks: a synthetic market at this price. Raises ValueError."""
        market = self.market = self.market or MarketSpec()
        wanted = FlowSpec(name, price)
        flow = next((flow for flow in market.symbol if flow.name == wanted.name), wanted)
        if flow is wanted:
            market.symbol.append(flow)
        flow.price = price
        self._list(flow, flow.name).prior_close = price

    def listeners(self) -> dict[str, int]:
        """By their names in the ready file. A port's own is, for example, "fix:FIRM"."""
        own = {f"{p.listener}:{p.name}": p.tcp_port for p in self.port if p.tcp_port is not None}
        return self.listen.ports() | own

    def locate_files(self, folder: Path) -> "Settings":
        """Make the paths that the venue file names relative to its own folder."""
        for spec in self.port:
            if spec.dictionary is not None:
                spec.dictionary = str(folder / spec.dictionary)
        if (tls := self.fix_tls) is not None:
            tls.certificate, tls.key = str(folder / tls.certificate), str(folder / tls.key)
        return self

    def _list(self, flow: FlowSpec, place: str) -> SymbolSpec:
        """A synthetic market needs no [[symbol]] of its own. Each fills in what the other lacks."""
        spec = next((spec for spec in self.symbol if spec.name == flow.name), None)
        if spec is None:
            spec = SymbolSpec(flow.name)
            self.symbol.append(spec)
        flow.price = flow.price or spec.prior_close
        if not flow.price:
            raise ValueError(f"{place}: price is missing, and {flow.name} has no prior_close")
        if flow.spread and flow.spread * 2 > flow.price:
            raise ValueError(f"{place}: spread is in dollars, and at most half the price")
        spec.prior_close = spec.prior_close or flow.price
        spec.luld_tier = flow.luld_tier or spec.luld_tier
        return spec

    def _check_opening_market(self) -> None:
        venue = view_of_symbols([spec.command() for spec in self.symbol])
        for table in ("quote", "bands", "order"):
            for i, item in enumerate(getattr(self, table)):
                if item.symbol not in venue.listed():
                    raise ValueError(f"{table}[{i}]: {unknown_symbol(item.symbol, venue)}")
        commands_for([*self.quote], venue)
        for i, order in enumerate(self.order):
            if cause := venue.check_terms(order.terms(), house_port(), order.symbol):
                raise ValueError(f"order[{i}]: {PARAGRAPHS[cause][1]}")


def load(path: Path) -> Settings:
    """Raises InputError with the file, the key and the cause."""
    return parse(read_text(path), str(path), path.parent)


def parse(
    text: str, name: str, folder: Path, keys: Iterable[tuple[str, str, object]] = ()
) -> Settings:
    """Each of `keys` is a table, a key and a value, which replaces what the text says."""
    try:
        document = load_toml(text)
        for table, key, value in keys:
            written = document.setdefault(as_spelled(table, document), {})
            if isinstance(written, dict):  # If not, `read` says so.
                written[as_spelled(key, written)] = value
        return read(document, Settings).locate_files(folder)
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"{name}: {error}") from None


def _check_unique(table: str, names: list[str]) -> None:
    seen: set[str] = set()
    for i, name in enumerate(names):
        if name in seen:
            raise ValueError(f"{table}[{i}].name: {name!r} is given twice")
        seen.add(name)
