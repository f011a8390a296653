"""Finds the requests of one login that say the same thing again: loops, and orders sent twice.

A request's `terms` are a hash of all that it says but its own id and its times.
"""

from collections import OrderedDict, deque
from dataclasses import dataclass, field
from typing import NamedTuple

from psxsim.certification.observation.checks import Check

MAX_REMEMBERED_TERMS = 2000
# Identical child orders leave together. A client that has given up on an answer has waited longer.
BURST_SECONDS = 0.2
# An answer that is replayed at a login may cross what the client sends at that login.
_CROSSING_SECONDS = 0.5


class Threshold(NamedTuple):
    """So many repeats within so many seconds."""

    times: int
    seconds: float


RETRYING = Threshold(10, 5.0)
RUNAWAY = Threshold(100, 5.0)

Finding = tuple[Check, str]


class Moment(NamedTuple):
    """When a request came: as it was read, at the soonest, and on which connection."""

    now: float
    earliest: float
    connection: int


@dataclass(slots=True)
class _Series:
    """The requests that have had the same terms."""

    terms: int
    client_id: str = ""  # The latest's, as are the next three.
    sent: Moment | None = None
    answered: Moment | None = None
    connection_told: int = 0  # Which connection had an answer to any since; 0 if none has.
    was_refused: bool = False  # The latest answer was a refusal.
    repeats: deque[float] = field(default_factory=lambda: deque(maxlen=RUNAWAY.times))
    reported: set[Check] = field(default_factory=set)

    def restart(self) -> None:
        self.repeats.clear()
        self.reported.clear()

    def count(self, moment: Moment) -> None:
        if self.repeats and moment.earliest - self.repeats[-1] > RUNAWAY.seconds:
            self.restart()
        self.repeats.append(moment.earliest)

    def reaches(self, threshold: Threshold, check: Check, moment: Moment) -> str:
        """How many repeats in how long, but only the first time that they are too many."""
        if check in self.reported or len(self.repeats) < threshold.times:
            return ""
        seconds = moment.now - self.repeats[-threshold.times]
        if seconds > threshold.seconds:
            return ""
        self.reported.add(check)
        return f"{threshold.times} times in {seconds:.1f} s"


class RepeatFinder:
    """A series is reported once for each check, however long it goes on."""

    def __init__(self) -> None:
        self._series: OrderedDict[int | str, _Series] = OrderedDict()

    def forget(self) -> None:
        self._series.clear()

    def on_order(self, terms: int, client_id: str, what: str, moment: Moment) -> list[Finding]:
        series, findings = self._find(terms, terms), list[Finding]()
        if fault := _resent(series, client_id, what, moment):
            findings.append((Check.RESENT_ORDERS, fault))
        # A loop waits for each answer, and a burst does not.
        if series.connection_told:
            series.count(moment)
            if series.was_refused:
                text = f"It sent the same order ({what}) again after a reject"
                findings += _futile(series, text, moment)
            elif often := series.reaches(RUNAWAY, Check.REPEATED_REQUESTS, moment):
                text = f"It sent the same order ({what}) again {often}, and cancelled none of them."
                findings.append((Check.REPEATED_REQUESTS, text))
        series.client_id, series.sent = client_id, moment
        series.answered, series.connection_told = None, 0
        return findings

    def on_change(self, terms: int, client_id: str, name: str, moment: Moment) -> list[Finding]:
        """A cancel, replace or modify of this order. Another change to it begins a new series."""
        series = self._find(client_id, terms)
        is_repeat, series.sent = series.sent is not None, moment
        if not is_repeat:
            return []
        series.count(moment)
        return _futile(series, f"It sent the same {name} for {client_id!a} again", moment)

    def on_query(self, terms: int, name: str, moment: Moment) -> list[Finding]:
        """Any other request. A client may well poll, so this is never more than advice."""
        series = self._find(terms, terms)
        series.count(moment)
        often = series.reaches(RUNAWAY, Check.REPEATED_REQUESTS, moment)
        return [(Check.REPEATED_REQUESTS, f"It sent the same {name} {often}.")] if often else []

    def on_answer(self, terms: int, client_id: str, is_refusal: bool, moment: Moment) -> None:
        if (series := self._series.get(terms)) is None:
            return
        if is_refusal != series.was_refused:
            series.restart()
        series.connection_told, series.was_refused = moment.connection, is_refusal
        if client_id == series.client_id:
            series.answered = moment

    def on_progress(self, key: int | str) -> None:
        """An order with these terms was withdrawn or hit, or a change to this id was made.

        To send the same again after that is requoting.
        """
        if (series := self._series.get(key)) is not None:
            series.restart()

    def _find(self, key: int | str, terms: int) -> _Series:
        series = self._series.get(key)
        if series is None or series.terms != terms:
            series = self._series[key] = _Series(terms)
        self._series.move_to_end(key)
        if len(self._series) > MAX_REMEMBERED_TERMS:
            self._series.popitem(last=False)
        return series


def _futile(series: _Series, text: str, moment: Moment) -> list[Finding]:
    levels = ((RETRYING, Check.REPEATED_REQUESTS), (RUNAWAY, Check.RUNAWAY_REPEATS))
    reached = [(check, series.reaches(threshold, check, moment)) for threshold, check in levels]
    return [(check, f"{text}, {often}.") for check, often in reached if often]


def _resent(series: _Series, client_id: str, what: str, moment: Moment) -> str:
    sent, answered = series.sent, series.answered
    if sent is None or client_id == series.client_id:
        return ""
    text = f"{client_id!a} has the same terms as {series.client_id!a} ({what})"
    if sent.connection != moment.connection:
        is_crossing = (
            answered is not None
            and answered.connection == moment.connection
            and moment.now - answered.now < _CROSSING_SECONDS
        )
        if answered is None or is_crossing:
            return f"{text}, which had no answer when the connection before this one ended."
    elif answered is None and (seconds := moment.earliest - sent.now) >= BURST_SECONDS:
        return f"{text}, which had had no answer for {seconds:.1f} s."
    return ""
