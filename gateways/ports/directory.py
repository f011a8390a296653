"""The day's ports. Each definition is journaled, since it decides how later orders are treated."""

import re
from typing import Final

import msgspec

from exchange.journal.streams import Stream
from exchange.messages.public_events import MarketReset, PhaseBegan, PublicEvent
from exchange.sequencer import Sequencer, Source, Subscriber
from gateways.fix.drop.account import DropAccount
from gateways.fix.flite.account import FliteAccount
from gateways.fix.orders.account import FixAccount
from gateways.ouch.v42.account import OuchAccount
from gateways.ouch.v50.account import Ouch50Account
from gateways.ports.account import Account
from gateways.ports.specs import Origin, PortFact, PortSpec, ProtocolName
from gateways.rash.account import RashAccount

MAX_PORTS: Final = 10_000
_SOURCE: Final = "#ports"
_PASSWORD_MARK: Final = "*"
_facts: Final = msgspec.msgpack.Decoder(PortFact)


class _Crier(Subscriber):
    def __init__(self, accounts: dict[str, Account]) -> None:
        self._accounts = accounts

    def publish(self, event: PublicEvent) -> None:
        if isinstance(event, PhaseBegan):
            for account in self._accounts.values():
                account.hear(event)
        elif isinstance(event, MarketReset) and not event.symbol:
            for account in self._accounts.values():
                if event.mpid in ("", account.port.mpid):
                    account.free_ids()


class PortDirectory(Source):
    def __init__(self, sequencer: Sequencer, itch_stream: Stream) -> None:
        self.accounts: dict[str, Account] = {}
        self._by_login: dict[tuple[ProtocolName, str], Account] = {}
        self._sequencer = sequencer
        self._itch_stream = itch_stream
        sequencer.sources[_SOURCE] = self
        sequencer.subscribers.append(_Crier(self.accounts))

    def find(self, protocol: ProtocolName, login: str) -> Account | None:
        return self._by_login.get(_key(protocol, login))

    def protocols_of(self, login: str) -> list[ProtocolName]:
        return [protocol for protocol in ProtocolName if self.find(protocol, login) is not None]

    def define(self, spec: PortSpec, origin: Origin) -> Account:
        """Add a port, or change the one with this login and protocol."""
        known = self.find(spec.protocol, spec.name)
        name = spec.name if known is None else known.name
        if known is None and (name in self.accounts or name.startswith("#")):
            name = f"{spec.protocol}:{name}"
            while name in self.accounts:
                name += "'"
        if spec.password is not None:
            spec = msgspec.structs.replace(spec, password=_PASSWORD_MARK)
        return self.record(PortFact(name, spec, origin))

    def define_on_first_use(self, protocol: ProtocolName, login: str) -> Account | None:
        """Under `accept_any`. None if the login cannot be a port's name, or there are too many."""
        if not self._sequencer.venue.day.accept_any or len(self.accounts) >= MAX_PORTS:
            return None
        mpid = re.sub("[^A-Z0-9]", "", login.upper())[:4].ljust(4, "X")
        try:
            spec = PortSpec(login, protocol, mpid, market_maker=True)
        except ValueError:
            return None
        return self.define(spec, Origin.LOGIN)

    def record(self, fact: PortFact) -> Account:
        known = self.accounts.get(fact.name)
        if known is None or known.fact != fact:
            data = msgspec.msgpack.encode(fact)
            self._sequencer.record_fact(_SOURCE, data)
            self.restore(data)
        return self.accounts[fact.name]

    def restore(self, fact: bytes) -> None:
        port = _facts.decode(fact)
        if port.name in self.accounts:
            self.accounts[port.name].redefine(port)
            return
        account = self._open(port)
        self.accounts[port.name] = self._sequencer.sources[port.name] = account
        self._by_login[_key(port.spec.protocol, port.spec.name)] = account

    def save(self) -> bytes:
        facts = [msgspec.msgpack.encode(account.fact) for account in self.accounts.values()]
        return msgspec.msgpack.encode(facts)

    def load(self, data: bytes) -> None:
        for fact in msgspec.msgpack.decode(data):
            self.restore(fact)

    def _open(self, fact: PortFact) -> Account:
        sequencer = self._sequencer
        if fact.spec.protocol is ProtocolName.FLITE:
            return FliteAccount(fact, sequencer, sequencer.open_stream(fact.name))
        if fact.spec.protocol is ProtocolName.DROP:
            return DropAccount(fact, sequencer, sequencer.open_stream(fact.name))
        if fact.spec.protocol is ProtocolName.ITCH:
            return Account(fact, sequencer, self._itch_stream)
        if fact.spec.protocol is ProtocolName.OUCH50:
            return Ouch50Account(fact, sequencer, sequencer.open_stream(fact.name))
        if fact.spec.protocol is ProtocolName.RASH:
            return RashAccount(fact, sequencer, sequencer.open_stream(fact.name))
        kind = FixAccount if fact.spec.protocol.is_fix else OuchAccount
        return kind(fact, sequencer, sequencer.open_stream(fact.name))


def _key(protocol: ProtocolName, login: str) -> tuple[ProtocolName, str]:
    """SoupBinTCP compares usernames without regard to case; FIX does not."""
    return protocol, login if protocol.is_fix else login.upper()
