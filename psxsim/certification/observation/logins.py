"""All that is kept about one login, over all its connections. Every part of it has a limit."""

from collections import Counter, OrderedDict
from dataclasses import dataclass, field
from typing import NamedTuple

from psxsim.certification.observation.checks import Check
from psxsim.certification.observation.repeats import RepeatFinder
from psxsim.records.transcript import Line

MAX_EXAMPLES = 3  # For each check. The rest are only counted.
MAX_REMEMBERED_IDS = 20_000
MAX_EXERCISED = 100
MAX_ID_LENGTH = 64  # The venue takes none longer.


class TimedLine(NamedTuple):
    """A message, and when it passed."""

    time: float  # Seconds since the Unix epoch.
    line: Line


class FaultExample(NamedTuple):
    """One fault, with the messages that led up to it."""

    time: float
    what: str
    transcript: tuple[TimedLine, ...]


@dataclass(slots=True)
class CheckCounts:
    """How often a login could have failed one check, and how often it did."""

    chances: int = 0
    faults: int = 0
    examples: list[FaultExample] = field(default_factory=list)


@dataclass(slots=True)
class ClientIdRecord:
    """A token or ClOrdID, as far as its client has been told."""

    request: int = 0  # A hash of the message that first had it.
    connection: int = 0  # Which that came by.
    answer: int = 0  # The number of the venue's first message about it.
    open_shares: int = 0
    ended: float | None = None  # When the client was told that it names no live order.
    is_being_replaced: bool = False
    was_rejected: bool = False
    terms: int = 0  # A hash of all that its order says but the id. 0 if it is not a new order's.
    price: str = ""  # The latest that was asked for.
    is_buy: bool | None = None
    firm: str = ""


class LoginRecord:
    """What `observe` has seen of one login."""

    def __init__(self, login: str, protocol: str) -> None:
        self.login = login
        self.protocol = protocol
        self.connections = 0
        self.orders = 0
        self.counts = {check: CheckCounts() for check in Check}
        self.exercised: Counter[str] = Counter()
        self.session = ""
        self.next_unsent = 0  # The first of the venue's messages that it has not been sent.
        self.ids: OrderedDict[str, ClientIdRecord] = OrderedDict()
        self.repeats = RepeatFinder()
        self.has_forgotten_ids = False
        self.is_day_whole = False  # Every message of this trading day has been seen.
        self.has_lost_count = False  # Of SoupBinTCP's messages, which carry no number.

    def exercise(self, what: str) -> None:
        if what in self.exercised or len(self.exercised) < MAX_EXERCISED:
            self.exercised[what] += 1

    def remember(self, client_id: str, id_record: ClientIdRecord) -> ClientIdRecord:
        self.ids[client_id] = id_record
        self.ids.move_to_end(client_id)
        if len(self.ids) > MAX_REMEMBERED_IDS:
            self.ids.popitem(last=False)
            self.has_forgotten_ids = True
        return id_record

    def recall(self, client_id: str) -> ClientIdRecord:
        return self.remember(client_id, self.ids.get(client_id) or ClientIdRecord())

    def enter_session(self, session: str, is_at_start: bool) -> None:
        """`is_at_start` says that the venue has said nothing yet about any order today."""
        if session != self.session:
            if self.session:
                self.ids.clear()
                self.repeats.forget()
            self.session, self.next_unsent = session, 0
            self.is_day_whole, self.has_lost_count = is_at_start, False
