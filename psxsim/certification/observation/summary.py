"""What was observed, as a certification report and as lines for the terminal."""

from collections.abc import Iterator, Sequence

from psxsim.certification.observation.checks import Check
from psxsim.certification.observation.logins import FaultExample, LoginRecord, TimedLine
from psxsim.certification.observation.watched_logins import MAX_LOGINS, WatchedLogins
from psxsim.certification.reports import model
from psxsim.certification.reports.model import Attempt, CaseResult, Failure, Report, Source, Verdict
from psxsim.dialects.common.registry import DIALECTS

# What a certifier would want to have seen.
_EXPECTED = (
    *("heartbeat", "logout", "reconnect", "replayed message", "end of day", "cancel", "replace"),
    *("fill", "partial fill", "reject", "cancel by the venue", "reprice", "bust"),
)
_ADVISED = "gave advice"


def fill_in(report: Report, observer: WatchedLogins) -> None:
    records = list(observer.records.values())
    report.protocol = ", ".join(dict.fromkeys(each.protocol for each in records)) or "none"
    for record in records:
        report.facts[f"{record.login} exercised"] = _exercised(record)
        report.facts[f"{record.login} did not exercise"] = _unexercised(record)
        report.cases += _cases(record)
    report.not_tested = [*observer.not_tested(), *_unchecked(report)]
    if not any(record.orders for record in records):
        report.stopped = "no client sent an order"
    elif observer.unwatched:
        report.stopped = f"only the first {MAX_LOGINS} logins were watched"
    report.conclude()


def lines(report: Report, observer: WatchedLogins, notes: Sequence[str] = ()) -> Iterator[str]:
    for record in observer.records.values():
        yield ""
        yield f"{record.login} ({record.protocol})"
        yield f"  Exercised: {_exercised(record)}"
        yield f"  Not exercised: {_unexercised(record)}"
        for case in _cases(record):
            if failure := case.failure:
                word = "WRONG" if case.mandatory else "ADVICE"
                yield f"  {word} {case.name}, {failure.received}: {failure.message}"
                yield f"    {failure.remedy}"
    if notes:
        yield ""
        yield "Not tested:"
        yield from (f"  {note}" for note in notes)
    ends = [
        _ADVISED if case.failure and not case.mandatory else case.verdict for case in report.cases
    ]
    counts = ", ".join(f"{ends.count(end)} {end}" for end in (*Verdict, _ADVISED) if end in ends)
    yield ""
    yield f"{report.result.upper()}: {report.stopped or f'of the checks, {counts}'}."


def _unchecked(report: Report) -> Iterator[str]:
    labels: dict[str, list[str]] = {}
    for case in report.cases:
        if not case.was_played:
            labels.setdefault(case.group, []).append(case.name.rpartition(".")[2])
    for login, each in labels.items():
        yield f"Nothing that was seen of {login} could test these checks: {', '.join(each)}."


def _exercised(record: LoginRecord) -> str:
    counts = [("order", record.orders), *sorted(record.exercised.items())]
    return ", ".join(f"{what} ({count:,})" for what, count in counts if count) or "nothing"


def _unexercised(record: LoginRecord) -> str:
    dialect = DIALECTS[record.protocol]
    lacking = [] if dialect.reports_reprices else ["reprice"]
    lacking += [] if dialect.can_replace else ["replace"]
    missing = [each for each in _EXPECTED if each not in (*record.exercised, *lacking)]
    return ", ".join(missing) or "nothing"


def _cases(record: LoginRecord) -> Iterator[CaseResult]:
    for check, counts in record.counts.items():
        rule = check.value
        clause = (DIALECTS[record.protocol].is_fix and rule.fix_clause) or rule.soup_clause
        if not clause:
            continue
        # What a client had no chance to get wrong does not count against it.
        is_mandatory = rule.mandatory and counts.chances > 0
        name = f"{record.login}.{check.label}"
        case = CaseResult(name, rule.title, is_mandatory, record.login, clause)
        for example in counts.examples:
            case.add(_failure(check, clause, example, counts.faults))
        if counts.chances and not counts.faults:
            seen = f"none in {counts.chances:,}"
            proof = model.Check(rule.title, "no fault", seen, model.Basis.OBSERVED, True)
            case.add(Attempt(Verdict.PASSED, checks=[proof]))
        yield case


def _failure(check: Check, clause: str, example: FaultExample, count: int) -> Attempt:
    received = "1 fault" if count == 1 else f"{count:,} faults"
    failure = Failure(example.what, check.value.title, received, check.value.remedy, clause)
    started, transcript = model.format_time(example.time), list(map(_line, example.transcript))
    return Attempt(Verdict.FAILED, started, failure=failure, transcript=transcript)


def _line(timed: TimedLine) -> model.Line:
    time, line = timed
    name, source = line.decoded.name, Source.CLIENT if line.is_inbound else Source.VENUE
    return model.Line(model.format_time(time), source, name, str(line).removeprefix(name).strip())
