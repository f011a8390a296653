"""What an observer learns from the running venue, because the wire does not say it."""

from collections.abc import Callable

from exchange.history.explain import explain
from gateways.fix.codec import tags
from gateways.fix.conversation import protocol_of_logon
from gateways.ports.account import Account
from gateways.transport.link import Link
from gateways.transport.soup import protocol_detection
from psxsim.certification.observation.checks import Check, failed_by
from psxsim.certification.observation.facts import NO_LOGIN, Facts, Refusal
from psxsim.certification.observation.logins import MAX_ID_LENGTH
from psxsim.records.transcript import Line


class VenueFacts(Facts):
    """The venue's side of one connection, whose first message gives its protocol and login."""

    def __init__(self, link: Link, first: Line) -> None:
        self.link, directory = link, link.context.directory
        if link.listener == "ouch":
            login = str(first.get("username") or "").upper()
            self.protocol = protocol_detection.protocol_of_login(directory, "ouch", login)
            self.login = login or NO_LOGIN
        else:
            self.login = str(first.get(tags.SENDER_COMP_ID) or NO_LOGIN)[:MAX_ID_LENGTH]
            self.protocol = protocol_of_logon(
                directory, str(first.get(tags.BEGIN_STRING)), self.login
            )

    def session(self, name: str) -> str:
        return self.link.context.sequencer.venue.session

    def has_order(self, client_id: str) -> bool:
        return bool(self._order_of(client_id))

    def knows_every_order(self) -> bool:
        return True

    def firm(self) -> str:
        account = self._account()
        return "" if account is None else account.port.mpid

    def was_cut(self) -> bool:
        return self.link.was_cut

    def has_risk_limits(self) -> bool:
        account = self._account()
        return account is not None and account.venue.has_risk_limits(account.name)

    def explain(self, refusal: Refusal) -> tuple[Check, Callable[[], str]] | None:
        """The wire has only a letter, so the cause comes from the order's history."""
        life = self.link.context.sequencer.history.life(self._order_of(refusal.client_id))
        found = [i for i, each in enumerate(life) if each.type in ("rejected", "replace-refused")]
        check = failed_by(life[found[-1]].cause) if found else None
        return None if check is None else (check, lambda: explain(life)[found[-1]].why)

    def _order_of(self, client_id: str) -> int:
        """The number of today's order that had this id; 0 if none had."""
        account = self._account()
        return 0 if account is None else account.find(client_id)

    def _account(self) -> Account | None:
        return self.link.context.directory.find(self.protocol, self.login)
