"""What an observer learns from the running venue, because the wire does not say it."""

from collections.abc import Callable

from exchange.history.explain import explain
from gateways.fix.codec import tags
from gateways.ports.account import Account
from gateways.ports.specs import ProtocolName
from gateways.transport.link import Link
from gateways.transport.soup import recognition
from psxsim.certification.observation.logins import MAX_ID_LENGTH
from psxsim.records.transcript import Line

NO_LOGIN = "(no login)"


class VenueFacts:
    """The venue's side of one connection, whose first message gives its protocol and login."""

    def __init__(self, link: Link, first: Line) -> None:
        self.link = link
        if link.listener == "ouch":
            login = str(first.get("username") or "").upper()
            directory = link.context.today.directory
            self.protocol = recognition.protocol_of_login(directory, ProtocolName.OUCH42, login)
            self.login = login or NO_LOGIN
        else:
            self.login = str(first.get(tags.SENDER_COMP_ID) or NO_LOGIN)[:MAX_ID_LENGTH]
            self.protocol = self._fix_protocol(first.get(tags.BEGIN_STRING))

    def session(self) -> str:
        return self.link.context.today.venue.day.session

    def order_of(self, client_id: str) -> int:
        """The number of today's order that had this id; 0 if none had."""
        account = self._account(self.protocol)
        return 0 if account is None else account.find(client_id)

    def has_risk_limits(self) -> bool:
        account = self._account(self.protocol)
        return account is not None and account.name in account.sequencer.venue.controls.limits

    def last_refusal(self, client_id: str) -> tuple[str, Callable[[], str]] | None:
        """The cause of the order's latest reject or refused replace, and a call that words it."""
        life = self.link.context.today.sequencer.history.life(self.order_of(client_id))
        found = [i for i, each in enumerate(life) if each.type in ("rejected", "replace-refused")]
        return (life[found[-1]].cause, lambda: explain(life)[found[-1]].why) if found else None

    def _account(self, protocol: ProtocolName) -> Account | None:
        return self.link.context.today.directory.find(protocol, self.login)

    def _fix_protocol(self, version: object) -> ProtocolName:
        for protocol in ProtocolName:
            account = self._account(protocol) if protocol.is_fix else None
            if account and not account.fact.retired and account.fact.spec.begin_string == version:
                return protocol
        return ProtocolName.FIX44 if version == "FIX.4.4" else ProtocolName.FIX42
