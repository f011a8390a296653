"""What a run leaves as evidence. `report.json` is a `Report`, so these names are public."""

import time
from datetime import UTC, datetime
from enum import StrEnum

from msgspec import Struct, field

from psxsim import installation

NOTICE = (
    "This is not Nasdaq's certification. It records tests against psxsim, a simulator that Nasdaq "
    "has not made or endorsed, and it does not qualify a client for any Nasdaq market."
)


def now() -> str:
    return format_time(time.time())


def format_time(epoch_seconds: float) -> str:
    moment = datetime.fromtimestamp(epoch_seconds, UTC)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


class Verdict(StrEnum):
    """How an attempt or a case ended."""

    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"
    NOT_RUN = "not run"


class Source(StrEnum):
    """Who a line of a transcript is from."""

    CLIENT = "client"
    VENUE = "venue"
    STEP = "step"
    NOTE = "note"


class Basis(StrEnum):
    """How we know that a check passed or failed."""

    OBSERVED = "observed"  # We saw it on the wire.
    STATED = "stated"  # The adapter or the tester said so.


class Line(Struct):
    """One line of an attempt's transcript."""

    time: str
    source: Source
    name: str
    text: str = ""


class Check(Struct):
    """One thing that was expected, and what was found."""

    what: str
    expected: str
    received: str
    basis: Basis
    passed: bool


class Failure(Struct):
    """Why an attempt failed, and what to do about it."""

    message: str
    expected: str = ""
    received: str = ""
    remedy: str = ""
    clause: str = ""
    step: str = ""
    reproduction: str = ""  # The text of a short case file that fails in the same way.


class Attempt(Struct):
    """One try at a case, or one decision to skip it, whose cause is `reason`."""

    verdict: Verdict
    started: str = field(default_factory=now)
    seconds: float = 0
    reason: str = ""
    failure: Failure | None = None
    checks: list[Check] = []
    transcript: list[Line] = []


class CaseResult(Struct):
    """A case and its attempts. `verdict` is that of the last that was played, if any was."""

    name: str
    title: str
    mandatory: bool
    group: str = ""
    clause: str = ""
    unverified: str = ""  # What it rests on that we could not verify for PSX.
    checksum: str = ""
    verdict: Verdict = Verdict.NOT_RUN
    attempts: list[Attempt] = []

    def add(self, attempt: Attempt) -> None:
        self.attempts.append(attempt)
        if attempt.verdict in (Verdict.PASSED, Verdict.FAILED) or not self.was_played:
            self.verdict = attempt.verdict

    @property
    def was_played(self) -> bool:
        return self.verdict in (Verdict.PASSED, Verdict.FAILED)

    @property
    def is_flaky(self) -> bool:
        """It passed, but the same client had failed it before."""
        has_failed = any(attempt.verdict is Verdict.FAILED for attempt in self.attempts)
        return has_failed and self.verdict is Verdict.PASSED

    @property
    def failure(self) -> Failure | None:
        failures = [attempt.failure for attempt in self.attempts if attempt.failure]
        return failures[-1] if failures and self.verdict is Verdict.FAILED else None


class Result(StrEnum):
    """How the whole run ended."""

    PASSED = "passed"
    FAILED = "failed"
    INCOMPLETE = "incomplete"


class Report(Struct):
    """A whole certification or observation."""

    protocol: str
    mode: str  # driven, guided or observed
    title: str = "Certification report"
    firm: str = ""
    client_version: str = ""
    tester: str = ""
    started: str = field(default_factory=now)
    finished: str = ""
    psxsim_version: str = field(default_factory=installation.version)
    rules: str = "2016"  # The edition that was in force.
    driver: str = ""  # The command that started the adapter.
    build: str = ""  # The firm's own id for what was tested.
    facts: dict[str, str] = {}  # More rows for the heading, such as checksums.
    stopped: str = ""  # Why the run ended early, if it did.
    result: Result = Result.INCOMPLETE
    complete: bool = False
    subset: bool = False  # Only some cases were asked for, and only those need pass.
    flaky: list[str] = []  # The cases that passed only after they had failed.
    not_tested: list[str] = []  # Sentences.
    notice: str = NOTICE
    cases: list[CaseResult] = []

    def conclude(self) -> None:
        """Work out `result` and `complete` from the cases so far."""
        mandatory = [case for case in self.cases if case.mandatory]
        self.finished = now()
        self.flaky = [case.name for case in self.cases if case.is_flaky]
        self.complete = not self.stopped and all(case.was_played for case in mandatory)
        self.complete &= any(case.was_played for case in self.cases)
        if any(case.verdict is Verdict.FAILED for case in mandatory):
            self.result = Result.FAILED
        else:
            self.result = Result.PASSED if self.complete else Result.INCOMPLETE

    @property
    def is_success(self) -> bool:
        """What the exit status says. A subset that passes is still an incomplete certification."""
        if not self.subset:
            return self.result is Result.PASSED
        was_played = any(case.was_played for case in self.cases)
        return was_played and not self.stopped and self.result is not Result.FAILED
