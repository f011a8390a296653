"""Several protocols can share a listener. A login's port says which one its client speaks."""

from gateways import protocols
from gateways.ports.directory import PortDirectory
from gateways.ports.specs import Origin, PortFact
from gateways.protocols import ProtocolName


def protocol_of_login(directory: PortDirectory, listener: str, login: str) -> ProtocolName:
    """A declared port comes before one that a login has made."""
    candidates = protocols.at_listener(listener)
    accounts = [directory.find(protocol, login) for protocol in candidates]
    facts = [account.fact for account in accounts if account is not None]
    return min(facts, key=_precedence).spec.protocol if facts else candidates[0]


def _precedence(fact: PortFact) -> tuple[bool, bool]:
    return fact.retired, fact.origin is Origin.LOGIN


def advice(fact: PortFact, message: bytes) -> str:
    """What to do if a message that the port cannot read is another protocol's; else empty."""
    for protocol in protocols.at_listener(fact.spec.listener):
        try:
            name = protocol.declared.decode_inbound(message).name
        except ValueError:
            continue
        how = "add a [[port]] named" if fact.origin is Origin.LOGIN else "declare port"
        return (
            f"That is {protocol}'s {name}, but this port speaks {fact.spec.protocol}. "
            f'In the venue file, {how} {fact.spec.name!a} with protocol = "{protocol}".'
        )
    return ""
