"""Finds each protocol's dialect: the `DIALECT` of the module that has the protocol's name."""

from importlib import import_module
from importlib.util import find_spec

from gateways.protocols import ProtocolName
from psxsim.dialects.common.dialect import Dialect

# A protocol with no module here, such as ITCH, takes no orders.
DIALECTS: dict[str, Dialect] = {
    name.value: import_module(f"psxsim.dialects.{name}").DIALECT
    for name in ProtocolName
    if find_spec(f"psxsim.dialects.{name}")
}
