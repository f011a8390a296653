"""A scenario as one family of protocols plays it, as written or mirrored."""

import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from http import HTTPStatus

import msgspec

from gateways.day.symbol_spec import SymbolSpec
from gateways.faults.specs import Spec
from gateways.parsing.user_input import InputError, quote, suggest
from gateways.ports.specs import PortSpec
from gateways.protocols import ProtocolName
from psxsim.api import ApiError
from psxsim.dialects.common.orders import Order, Request
from psxsim.scenario.language.words import Words
from psxsim.scenario.playing.outcomes import Kind, Outcome
from psxsim.scenario.playing.player import ScriptPlayer
from psxsim.scenario.playing.venues import VenueWishes, dialect_at

Action = Callable[[ScriptPlayer], Awaitable[list[Outcome]]]
Steps = dict[str, Callable[[Words, "Script"], Action]]  # By keyword.
LABEL = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,19}")


def unless_refused(action: Action, status: int = HTTPStatus.CONFLICT) -> Action:
    """The same action, but the venue's refusal is its outcome and no error."""

    async def act(player: ScriptPlayer) -> list[Outcome]:
        try:
            return await action(player)
        except ApiError as error:
            if error.status != status:
                raise
            return [Outcome("", Kind.REFUSED, why=str(error))]

    return act


@dataclass
class Step:
    """One line's action, and the outcomes that it must have."""

    line: int
    text: str
    act: Action
    expected: list[Outcome] = field(default_factory=list)


def _usual_ports() -> dict[str, PortSpec]:
    return {"": PortSpec("P0", ProtocolName.OUCH42, "SCEN")}


@dataclass
class Script:
    """The steps to play, and what they need of a venue. Reading a file's lines fills it in."""

    symbol: SymbolSpec = field(default_factory=lambda: SymbolSpec("Z"))
    ports: dict[str, PortSpec] = field(default_factory=_usual_ports)
    pinned_ports: set[str] = field(default_factory=set)  # Those that name their own protocol.
    wishes: VenueWishes = field(default_factory=VenueWishes)
    edition: str = ""  # If its venue line names one.
    steps: list[Step] = field(default_factory=list)
    orders: dict[str, Order] = field(default_factory=dict)  # By label, as entered.
    port_of: dict[str, str] = field(default_factory=dict)  # By an order's label.
    requests: list[tuple[str, Request, Order]] = field(default_factory=list)  # With their ports.
    faults: list[tuple[str, Spec]] = field(default_factory=list)  # With their ports.
    whole_venue: str = ""  # What it does that reaches beyond its symbol.
    one_sided: str = ""  # What it has that no mirror can reflect.
    needs: set[str] = field(default_factory=set)  # What a case's steps ask of a client.

    def label(self, words: Words) -> str:
        written = words.take("an order's name")
        if written.upper() not in self.orders:
            hint = suggest(written, list(self.orders))
            raise InputError(f"no order so far is named {quote(written)}: {hint}")
        return written.upper()

    def ports_on(self, protocol: str) -> dict[str, PortSpec]:
        return {
            name: spec
            if name in self.pinned_ports
            else msgspec.structs.replace(spec, protocol=ProtocolName(protocol))
            for name, spec in self.ports.items()
        }

    def obstacle(self, protocol: str, edition: str) -> str:
        """Why the protocol cannot play this; empty if it can."""
        ports = self.ports_on(protocol)
        for port, request, order in self.requests:
            if missing := dialect_at(ports[port], edition).lacks(request, order):
                return f"{ports[port].protocol} has no {missing}"
        for port, fault in self.faults:
            if not fault.suits(ports[port].protocol):
                return f"{ports[port].protocol} has no {fault.type} fault"
        return ""
