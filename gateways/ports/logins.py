"""Who may log in: each port's password, and the limit on guessing it."""

from hmac import compare_digest
from typing import Final

import msgspec
import structlog

from exchange.day.calendar import SECOND_NS
from gateways.ports.account import Account
from gateways.ports.directory import PortDirectory
from gateways.ports.notices import Notices
from gateways.ports.specs import DEFAULT_COMP_ID, Origin, PortSpec
from gateways.protocols import ProtocolName

_ADD_THE_PORT: Final = (
    "Add it with `psxsim port add`, or as a [[port]] of the venue file, "
    "or set accept_any = true under [venue]."
)
MAX_FAILED_LOGINS_PER_MINUTE: Final = 60

_log: Final = structlog.get_logger()


class Logins:
    """It lasts from day to day, since passwords are never journaled."""

    def __init__(self, directory: PortDirectory) -> None:
        self.directory = directory  # The present day's.
        self.comp_id = DEFAULT_COMP_ID  # For a FIX port that has none of its own.
        self._passwords: dict[str, str] = {}  # By port.
        self._attempts: dict[str, tuple[int, int]] = {}  # By port: since when, and how many.
        self._newcomers: set[str] = set()  # Ports made on first use that have yet to log in.

    def define_port(self, spec: PortSpec, origin: Origin, keeps_password: bool = False) -> Account:
        """Add a port, or replace its settings: all of them, or all but its password."""
        if spec.protocol.is_fix and spec.comp_id is None:
            spec = msgspec.structs.replace(spec, comp_id=self.comp_id)
        known = self.directory.find(spec.protocol, spec.name)
        if keeps_password and known is not None and not known.fact.retired:
            kept = msgspec.structs.replace(spec, password=known.fact.spec.password)
            return self.directory.define(kept, origin)
        account = self.directory.define(spec, origin)
        if spec.password is not None:
            self._passwords[account.name] = spec.password
        return account

    def declare_port(self, spec: PortSpec) -> Account:
        """As the venue file gives it, which undoes whatever the operator has changed."""
        known = self.directory.find(spec.protocol, spec.name)
        if known is not None and known.fact.spec.password is not None and spec.password is None:
            _log.warning(
                f"Port {spec.name!a} no longer needs a password, since the venue file gives none.",
                remedy="For a password that lasts, give the port one in the venue file.",
            )
        return self.define_port(spec, Origin.FILE)

    def password_of(self, account: Account) -> str | None:
        """Of a port that `admit` gave. It refuses one whose password a restart has lost."""
        return None if account.fact.spec.password is None else self._passwords[account.name]

    def is_soup_password(self, account: Account, offered: str) -> bool:
        """SoupBinTCP ignores case. A FIX session checks its own Logon, against `password_of`."""
        password = self.password_of(account)
        return password is None or compare_digest(
            offered.upper().encode(), password.upper().encode()
        )

    def admit(
        self, protocol: ProtocolName, login: str, own_port: str, now_ns: int
    ) -> Account | tuple[str, str]:
        """The login's port, or the cause and the remedy. The password is still to be checked."""
        directory = self.directory
        account = directory.find(protocol, login)
        if own_port and (account is None or account.fact.spec.name != own_port):
            return f"this TCP port belongs to {own_port!a} alone", "Use the shared TCP port."
        is_unknown = account is None or account.fact.retired
        if is_unknown and (made := directory.define_on_first_use(protocol, login)) is not None:
            account = made
            self._newcomers.add(made.name)
        if account is None:
            others = directory.protocols_of(login)
            known = f" (it is a port for {others[0]})" if others else ""
            return f"no {protocol} port is named {login!a}{known}", _ADD_THE_PORT
        if account.fact.retired:
            return f"port {login!a} has been removed", _ADD_THE_PORT
        if account.fact.spec.password is not None and account.name not in self._passwords:
            cause = f"port {login!a} needs its password set again, since none is ever stored"
            return cause, "Set it with `psxsim port change`, or declare the port in the venue file."
        if account.fact.spec.password is not None and self._is_being_guessed(account.name, now_ns):
            cause = f"port {login!a} has had too many failed logins this minute"
            return cause, "Wait a minute, and send the right password."
        return account

    def note_login(self, account: Account, notices: Notices) -> None:
        self._attempts.pop(account.name, None)
        if account.name in self._newcomers:
            self._newcomers.remove(account.name)
            self._tell_of_shared_firm(account, notices)

    def _tell_of_shared_firm(self, account: Account, notices: Notices) -> None:
        """Nobody chose its MPID, so nobody expects what acts on a whole firm to reach it."""
        spec, other = account.fact.spec, self.directory.other_port_of_firm(account)
        if spec.protocol.takes_orders and other is not None:
            notices.warn(
                f"The new login {spec.name!a} joins the firm {spec.mpid}, which port "
                f"{other.name!a} has too. A purge, or a kill switch on the firm, acts on both.",
                "A new login's MPID is its first four letters or digits. For a firm of its own, "
                f"use `psxsim port change {account.name} mpid=XXXX`.",
            )

    def _is_being_guessed(self, port: str, now_ns: int) -> bool:
        since_ns, count = self._attempts.get(port, (now_ns, 0))
        if now_ns - since_ns >= 60 * SECOND_NS:
            since_ns, count = now_ns, 0
        self._attempts[port] = (since_ns, count + 1)
        return count >= MAX_FAILED_LOGINS_PER_MINUTE
