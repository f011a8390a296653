"""What all connections share: the present day, who may log in, and the turn's time."""

from typing import Final

import msgspec

from exchange.day.calendar import SECOND_NS
from gateways.day.trading_day import TradingDay
from gateways.feed.subscriptions import Subscriptions
from gateways.fix.codec.dictionary import Dictionary
from gateways.fix.session_account import DEFAULT_COMP_ID
from gateways.ports.account import Account
from gateways.ports.specs import Origin, PortSpec, ProtocolName
from gateways.transport.taps import Tap

_ADD_THE_PORT: Final = "Add a [[port]] to the venue file, or set accept_any = true under [venue]."
MAX_FAILED_LOGINS_PER_MINUTE: Final = 60


class ConnectionContext:
    def __init__(self, today: TradingDay) -> None:
        self.today = today
        self.subscriptions = Subscriptions(today.sequencer)
        self.taps: list[Tap] = []
        self.monotonic_ns = 0
        self.idle_timeout_ns = 30 * SECOND_NS
        self.comp_id = DEFAULT_COMP_ID  # For a port that has none of its own.
        self.token: str | None = None  # If set, the feed and the API need it.
        self.dictionaries: dict[str, Dictionary] = {}  # Those that the venue file names, by path.
        self._passwords: dict[str, str] = {}  # By port. They are never journaled.
        self._attempts: dict[str, tuple[int, int]] = {}  # By port: since when, and how many.

    @property
    def real_ns(self) -> int:
        return self.today.sequencer.real_ns

    def begin_day(self, today: TradingDay) -> None:
        self.today = today
        self.subscriptions.follow(today.sequencer)

    def define_port(self, spec: PortSpec, origin: Origin) -> Account:
        if spec.protocol.is_fix and spec.comp_id is None:
            spec = msgspec.structs.replace(spec, comp_id=self.comp_id)
        account = self.today.directory.define(spec, origin)
        if spec.password is not None:
            self._passwords[account.name] = spec.password
        return account

    def password_of(self, account: Account) -> str | None:
        return None if account.fact.spec.password is None else self._passwords[account.name]

    def admit(self, protocol: ProtocolName, login: str, own_port: str) -> Account | tuple[str, str]:
        """The login's port, or the cause and the remedy. The password is still to be checked."""
        directory = self.today.directory
        account = directory.find(protocol, login)
        if own_port and (account is None or account.fact.spec.name != own_port):
            return f"this TCP port belongs to {own_port!a} alone", "Use the shared TCP port."
        if account is None or account.fact.retired:
            account = directory.define_on_first_use(protocol, login) or account
        if account is None:
            others = directory.protocols_of(login)
            known = f" (it is a port for {others[0]})" if others else ""
            return f"no {protocol} port is named {login!a}{known}", _ADD_THE_PORT
        if account.fact.retired:
            return f"port {login!a} has been removed from the venue file", _ADD_THE_PORT
        if account.fact.spec.password is not None and account.name not in self._passwords:
            cause = f"port {login!a} needs its password set again, since none is ever stored"
            return cause, "Post the port to /v1/ports again, or declare it in the venue file."
        if account.fact.spec.password is not None and self._is_being_guessed(account.name):
            cause = f"port {login!a} has had too many failed logins this minute"
            return cause, "Wait a minute, and send the right password."
        return account

    def note_login(self, account: Account) -> None:
        self._attempts.pop(account.name, None)

    def _is_being_guessed(self, port: str) -> bool:
        since_ns, count = self._attempts.get(port, (self.monotonic_ns, 0))
        if self.monotonic_ns - since_ns >= 60 * SECOND_NS:
            since_ns, count = self.monotonic_ns, 0
        self._attempts[port] = (since_ns, count + 1)
        return count >= MAX_FAILED_LOGINS_PER_MINUTE
