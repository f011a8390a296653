"""The logins that one observation watches, whether they are live or in a file."""

from collections.abc import Collection

from gateways.protocols import ProtocolName
from psxsim.certification.observation.checker import ConnectionChecker
from psxsim.certification.observation.clocks import Clock
from psxsim.certification.observation.facts import Facts
from psxsim.certification.observation.fix import FixChecker
from psxsim.certification.observation.logins import LoginRecord
from psxsim.certification.observation.self_trades import SelfTradeFinder
from psxsim.certification.observation.soup import SoupChecker
from psxsim.dialects.common.registry import DIALECTS

MAX_LOGINS = 100


class WatchedLogins:
    """Keeps a record of every order entry login, or with `logins`, only of those."""

    def __init__(self, logins: Collection[str], clock: Clock) -> None:
        self.records: dict[tuple[ProtocolName, str], LoginRecord] = {}
        self.unwatched = 0  # Connections of logins past the limit.
        self._logins = {login.upper() for login in logins}
        self.clock = clock
        self._self_trades = SelfTradeFinder()

    def record_of(self, protocol: ProtocolName, login: str) -> LoginRecord | None:
        """None if the login is not to be watched."""
        if protocol not in DIALECTS or (self._logins and login.upper() not in self._logins):
            return None
        if (protocol, login) not in self.records:
            if len(self.records) >= MAX_LOGINS:
                self.unwatched += 1
                return None
            self.records[protocol, login] = LoginRecord(login, protocol)
        return self.records[protocol, login]

    def new_checker(self, record: LoginRecord, facts: Facts) -> ConnectionChecker:
        kind = FixChecker if facts.protocol.is_fix else SoupChecker
        return kind(record, facts, self.clock, self._self_trades)

    def not_tested(self) -> list[str]:
        """What this way of observing could not show, as sentences."""
        return [
            "What the client believes about its orders and its position was not tested, since "
            "only its messages were seen.",
            "Self-trades were looked for only among the logins in this report.",
        ]
