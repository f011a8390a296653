"""A scenario as one family of protocols plays it, as written or mirrored."""

import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from datetime import time

import msgspec

from gateways.day.symbol_spec import SymbolSpec
from gateways.faults.specs import Spec
from gateways.parsing.user_input import InputError, quote, suggest
from gateways.ports.specs import PortSpec
from gateways.protocols import ProtocolName
from psxsim.scenario.drivers.base import Request
from psxsim.scenario.outcomes import Outcome
from psxsim.scenario.play import Play
from psxsim.scenario.stage import DRIVERS, USUAL_START
from psxsim.scenario.tickets import Ticket
from psxsim.scenario.words import Words
from psxsim.settings.venue_file import VenueOptions

Action = Callable[[Play], Awaitable[list[Outcome]]]
LABEL = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,19}")


@dataclass
class Step:
    line: int
    text: str
    act: Action
    expected: list[Outcome] = field(default_factory=list)


def _usual_ports() -> dict[str, PortSpec]:
    return {"": PortSpec("P0", ProtocolName.OUCH42, "SCEN")}


@dataclass
class Script:
    symbol: SymbolSpec = field(default_factory=lambda: SymbolSpec("Z"))
    ports: dict[str, PortSpec] = field(default_factory=_usual_ports)
    pinned_ports: set[str] = field(default_factory=set)  # Those that name their own protocol.
    options: VenueOptions = field(default_factory=VenueOptions)
    start: time = USUAL_START
    steps: list[Step] = field(default_factory=list)
    tickets: dict[str, Ticket] = field(default_factory=dict)  # By label, as entered.
    requests: list[tuple[Request, Ticket]] = field(default_factory=list)
    faults: list[tuple[str, Spec]] = field(default_factory=list)  # With their ports.
    whole_venue: str = ""  # What it does that reaches beyond its symbol.
    one_sided: str = ""  # What it has that no mirror can reflect.
    needs: set[str] = field(default_factory=set)  # What a case's steps ask of a client.

    def label(self, words: Words) -> str:
        written = words.take("an order's name")
        if written.upper() not in self.tickets:
            hint = suggest(written, list(self.tickets))
            raise InputError(f"no order so far is named {quote(written)}: {hint}")
        return written.upper()

    def ports_on(self, protocol: str) -> dict[str, PortSpec]:
        return {
            name: spec
            if name in self.pinned_ports
            else msgspec.structs.replace(spec, protocol=ProtocolName(protocol))
            for name, spec in self.ports.items()
        }

    def beyond(self, protocol: str) -> str:
        """Why the protocol cannot play this; empty if it can."""
        ports = self.ports_on(protocol)
        for request, ticket in self.requests:
            wire = ports[ticket.port].protocol
            if missing := DRIVERS[wire].lacks(request, ticket):
                return f"{wire} has no {missing}"
        for port, fault in self.faults:
            if not fault.suits(ports[port].protocol):
                return f"{ports[port].protocol} has no {fault.type} fault"
        return ""
