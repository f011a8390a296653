"""What an observer learns from the running venue, because the wire does not say it."""

from collections.abc import Callable

from exchange.history.explain import explain
from gateways.fix.codec import tags
from gateways.fix.conversation import protocol_of_logon
from gateways.ports.account import Account
from gateways.transport.link import Link
from gateways.transport.soup import protocol_detection
from psxsim.certification.observation.logins import MAX_ID_LENGTH
from psxsim.records.transcript import Line

NO_LOGIN = "(no login)"


class VenueFacts:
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

    def session(self) -> str:
        return self.link.context.sequencer.venue.session

    def order_of(self, client_id: str) -> int:
        """The number of today's order that had this id; 0 if none had."""
        account = self._account()
        return 0 if account is None else account.find(client_id)

    def has_risk_limits(self) -> bool:
        account = self._account()
        return account is not None and account.venue.has_risk_limits(account.name)

    def last_refusal(self, client_id: str) -> tuple[str, Callable[[], str]] | None:
        """The cause of the order's latest reject or refused replace, and a call that words it."""
        life = self.link.context.sequencer.history.life(self.order_of(client_id))
        found = [i for i, each in enumerate(life) if each.type in ("rejected", "replace-refused")]
        return (life[found[-1]].cause, lambda: explain(life)[found[-1]].why) if found else None

    def _account(self) -> Account | None:
        return self.link.context.directory.find(self.protocol, self.login)
