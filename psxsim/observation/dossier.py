"""All that is kept about one login, over all its connections. Every part of it has a limit."""

from collections import Counter, OrderedDict
from dataclasses import dataclass, field
from typing import NamedTuple

from psxsim.observation.checks import Check
from psxsim.records.transcript import Line

MAX_EXAMPLES = 3  # For each check. The rest are only counted.
MAX_REMEMBERED_IDS = 20_000
MAX_EXERCISED = 100


class Heard(NamedTuple):
    time: float  # Seconds since the Unix epoch.
    line: Line


class Example(NamedTuple):
    time: float
    what: str
    transcript: tuple[Heard, ...]


@dataclass(slots=True)
class Tally:
    chances: int = 0
    faults: int = 0
    examples: list[Example] = field(default_factory=list)


@dataclass(slots=True)
class Known:
    """A token or ClOrdID, as far as its client has been told."""

    request: int = 0  # A hash of the message that first had it.
    connection: int = 0  # Which that came by.
    answer: int = 0  # The number of the venue's first message about it.
    open_shares: int = 0
    ended: float | None = None  # When the client was told that it names no live order.
    is_being_replaced: bool = False


class Dossier:
    def __init__(self, login: str, protocol: str) -> None:
        self.login = login
        self.protocol = protocol
        self.connections = 0
        self.orders = 0
        self.tallies = {check: Tally() for check in Check}
        self.exercised: Counter[str] = Counter()
        self.session = ""
        self.next_untold = 0  # The first of the venue's messages that it has not been sent.
        self.ids: OrderedDict[str, Known] = OrderedDict()

    def exercise(self, what: str) -> None:
        if what in self.exercised or len(self.exercised) < MAX_EXERCISED:
            self.exercised[what] += 1

    def remember(self, client_id: str, known: Known) -> Known:
        self.ids[client_id] = known
        self.ids.move_to_end(client_id)
        if len(self.ids) > MAX_REMEMBERED_IDS:
            self.ids.popitem(last=False)
        return known

    def recall(self, client_id: str) -> Known:
        return self.remember(client_id, self.ids.get(client_id) or Known())

    def enter_session(self, session: str) -> None:
        if session != self.session:
            if self.session:
                self.ids.clear()
            self.session, self.next_untold = session, 0
