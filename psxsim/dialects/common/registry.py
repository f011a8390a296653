"""Finds each protocol's dialect: the `DIALECT` of the module that has the protocol's name."""

from importlib import import_module
from importlib.util import find_spec

from gateways.protocols import ProtocolName
from psxsim.dialects.common.dialect import Dialect
from psxsim.dialects.common.fix import FixDialect

# A protocol with no module here, such as ITCH, takes no orders.
DIALECTS: dict[str, Dialect] = {
    name.value: import_module(f"psxsim.dialects.{name}").DIALECT
    for name in ProtocolName
    if find_spec(f"psxsim.dialects.{name}")
}


def dialect_of(protocol: str, wire_dialect: str | None) -> Dialect:
    """For one port. `wire_dialect` is its `dialect` in force, as the control API gives it."""
    usual = DIALECTS[protocol]
    return usual.variants.get(wire_dialect or "", usual) if isinstance(usual, FixDialect) else usual
