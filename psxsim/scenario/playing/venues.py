"""The venue that scenarios are played on, and our own ports and symbols there.

Every run gets a new symbol, and ports are made for the purpose and then reused. So on a venue
that others are using, nothing of theirs is touched.
"""

import asyncio
import contextlib
import secrets
import string
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from datetime import date, datetime, time
from itertools import count

import msgspec

from exchange.messages.commands import Clock
from exchange.rules.rulebook import DEFAULT_RULEBOOK, EDITIONS
from gateways.day.symbol_spec import SymbolSpec
from gateways.ports.specs import PortSpec
from gateways.protocols import ProtocolName
from psxsim.api import Api
from psxsim.client.itch import ItchClient
from psxsim.dialects.common.dialect import Dialect
from psxsim.dialects.common.registry import dialect_of
from psxsim.dialects.common.sessions import Login
from psxsim.market.specs import MarketSpec
from psxsim.scenario.playing.control import AsyncApi
from psxsim.scenario.playing.ports import ScriptPort
from psxsim.scenario.playing.public_book import PublicBook
from psxsim.serving.service import Service
from psxsim.settings.routing_spec import RoutingSpec
from psxsim.settings.venue_file import ClockSettings, Listen, Settings, VenueOptions

USUAL_START = time(10)
_RUNS_A_DAY = 200  # Our own venue starts afresh this often, which frees its symbols and orders.
_DIGITS = string.digits + string.ascii_uppercase


@dataclass
class VenueWishes:
    """What a scenario's first lines ask of the whole venue."""

    options: VenueOptions = field(default_factory=VenueOptions)
    routing: RoutingSpec = field(default_factory=RoutingSpec)
    market: MarketSpec | None = None
    day: date | None = None  # None is the edition's usual one.
    start: time = USUAL_START
    early_closes: bool | None = None


def dialect_at(spec: PortSpec, edition: str) -> Dialect:
    """How a client must speak to such a port."""
    return dialect_of(spec.protocol, spec.dialect_in(edition)).for_edition(edition)


class RunningVenue:
    """A venue that is running already, with the ports that scenarios have opened on it."""

    def __init__(self, api: Api) -> None:
        self.control = AsyncApi(api)
        self.edition = DEFAULT_RULEBOOK.edition
        self._tag = "".join(secrets.choice(_DIGITS) for _ in range(3))
        self._password = secrets.token_hex(5)
        self._symbol_numbers, self._port_numbers = count(), count()
        self._ports: dict[bytes, ScriptPort] = {}
        self._itch: tuple[str, ItchClient] | None = None
        self._listen: dict[str, int] = {}
        self._taken: set[str] = set()

    async def prepare(self, edition: str, wishes: VenueWishes, whole_venue: str) -> str:
        """Make ready for a run, or say why it cannot be played here.

        `whole_venue` is what the scenario does that reaches beyond its own symbol, if anything.
        """
        if edition != self.edition:
            return f"it needs the rules of {edition}, and this venue has those of {self.edition}"
        if whole_venue:
            return f"it {whole_venue}, which needs a venue of its own: leave out --url"
        if not (await self.control.get("/v1/clock"))["market_hours"]:
            return "it needs market hours, and this venue's clock is outside them"
        return ""

    async def list_symbol(self, spec: SymbolSpec) -> str:
        if self._itch is None:  # First, so that it hears of the symbol.
            await self._find_listeners_and_names()
            login = await self._define(PortSpec("ITCH", ProtocolName.ITCH))
            self._itch = login.name, await ItchClient.connect(*login.for_connect(), sequence=0)
        name = self._unused("Z", self._symbol_numbers, 4)
        ours = {"name": name, "market": False}  # Only the scenario's own orders may meet there.
        await self.control.post("/v1/symbols", msgspec.to_builtins(spec) | ours)
        return name

    async def port(self, spec: PortSpec) -> ScriptPort:
        key = msgspec.json.encode(spec)
        if key not in self._ports:
            dialect, login = dialect_at(spec, self.edition), await self._define(spec)
            session = await dialect.connect(login)
            self._ports[key] = ScriptPort(login.name, dialect, session, self.control)
        return self._ports[key]

    async def catch_up(self, book: PublicBook) -> None:
        assert self._itch is not None
        name, client = self._itch
        end = (await self.control.get(f"/v1/ports/{name}"))["next_outbound"]
        while client.next_sequence < end:
            book.apply(await client.receive())

    async def disconnect(self) -> None:
        """Our ports cancel on disconnect, so this also takes our orders off the venue."""
        sessions = [port.session for port in self._ports.values()]
        clients = [*sessions, *(self._itch[1:] if self._itch else ())]
        self._ports, self._itch = {}, None
        await asyncio.gather(*(client.close() for client in clients))

    async def _find_listeners_and_names(self) -> None:
        self._listen = await self.control.listeners()
        for kind in ("symbols", "ports"):
            listed = (await self.control.get(f"/v1/{kind}"))[kind]
            self._taken |= {each["name"].upper() for each in listed}

    async def _define(self, spec: PortSpec) -> Login:
        name = self._unused("S", self._port_numbers, 2)
        ours = {"name": name, "password": self._password, "cancel_on_disconnect": True}
        state = await self.control.post("/v1/ports", msgspec.to_builtins(spec) | ours)
        comp_id = state["settings"].get("comp_id", "")
        return Login(self.control.host, self._listen[spec.listener], name, self._password, comp_id)

    def _unused(self, initial: str, numbers: "count[int]", width: int) -> str:
        while True:
            number = int(self._tag, 36) * 36**width + next(numbers)
            digits = [_DIGITS[number // 36**place % 36] for place in reversed(range(width + 3))]
            if (name := initial + "".join(digits)) not in self._taken:
                return name


class PrivateVenue(RunningVenue):
    """A venue in this process, on the manual clock."""

    def __init__(self, service: Service) -> None:
        super().__init__(Api(f"http://{service.settings.listen.host}:{service.ports['http']}"))
        self._settings = service.settings
        self._runs = 0

    async def prepare(self, edition: str, wishes: VenueWishes, whole_venue: str) -> str:
        self._runs += 1
        if whole_venue or edition != self.edition or self._runs > _RUNS_A_DAY:
            await self.disconnect()
            settings = self._settings  # A reset goes back to what the settings say.
            settings.venue = msgspec.structs.replace(wishes.options, rules=edition)
            settings.routing, settings.market = wishes.routing, wishes.market
            day = wishes.day or EDITIONS[edition].manual_start.date()
            settings.clock.start = datetime.combine(day, wishes.start)
            settings.clock.early_closes, self.edition = wishes.early_closes, edition
            await self.control.post("/v1/reset", {})
            self._runs = _RUNS_A_DAY if whole_venue else 0
        return ""

    async def _find_listeners_and_names(self) -> None:
        self._listen = (await self.control.get("/v1/venue"))["listen"]


@contextlib.asynccontextmanager
async def opened(url: str | None) -> AsyncIterator[RunningVenue]:
    """The venue at `url`, or else one of our own on free loopback ports."""
    async with contextlib.AsyncExitStack() as exits:
        if url is None:
            listen = Listen()
            for name in listen.ports():
                setattr(listen, name, 0)
            service = Service(Settings(listen, clock=ClockSettings(Clock.MANUAL)))
            venue: RunningVenue = PrivateVenue(await exits.enter_async_context(service))
        else:
            venue = RunningVenue(Api(url))
            venue.edition = (await venue.control.get("/v1/venue")).get("rules", venue.edition)
        exits.push_async_callback(venue.disconnect)
        yield venue
