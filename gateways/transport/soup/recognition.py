"""Three protocols share the `ouch` listener. A login's port says which one its client speaks."""

from collections.abc import Callable
from typing import Final

from gateways.ouch.v42 import ouch42
from gateways.ouch.v50 import ouch50
from gateways.parsing.layout import Message
from gateways.ports.directory import PortDirectory
from gateways.ports.specs import Origin, PortFact, ProtocolName
from gateways.rash import rash11

_DECODERS: Final[dict[ProtocolName, Callable[[bytes], Message]]] = {
    ProtocolName.OUCH42: ouch42.decode_inbound,
    ProtocolName.OUCH50: ouch50.decode_inbound,
    ProtocolName.RASH: rash11.decode_inbound,
}


def protocol_of_login(directory: PortDirectory, usual: ProtocolName, login: str) -> ProtocolName:
    """`usual` is the listener's. A declared port comes before one that a login has made."""
    if usual not in _DECODERS:
        return usual
    accounts = [directory.find(protocol, login) for protocol in _DECODERS]
    facts = [account.fact for account in accounts if account is not None]
    return min(facts, key=_precedence).spec.protocol if facts else usual


def _precedence(fact: PortFact) -> tuple[bool, bool]:
    return fact.retired, fact.origin is Origin.LOGIN


def advice(fact: PortFact, message: bytes) -> str:
    """What to do if a message that the port cannot read is another protocol's; else empty."""
    for protocol, decode in _DECODERS.items():
        try:
            name = decode(message).name
        except ValueError:
            continue
        how = "add a [[port]] named" if fact.origin is Origin.LOGIN else "declare port"
        return (
            f"That is {protocol}'s {name}, but this port speaks {fact.spec.protocol}. "
            f'In the venue file, {how} {fact.spec.name!a} with protocol = "{protocol}".'
        )
    return ""
