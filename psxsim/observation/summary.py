"""What was observed, as a certification report and as lines for the terminal."""

from collections.abc import Iterator
from datetime import UTC, datetime

from gateways.protocols import ProtocolName
from psxsim.certification import record
from psxsim.certification.record import Attempt, CaseResult, Failure, Report, Source, Verdict
from psxsim.observation.checks import Check
from psxsim.observation.dossier import Dossier, Example, Heard
from psxsim.observation.observer import MAX_LOGINS, Observer

# What a certifier would want to have seen.
_EXPECTED = (
    *("heartbeat", "logout", "reconnect", "replayed message", "end of day", "cancel", "replace"),
    *("fill", "partial fill", "reject", "cancel by the venue", "reprice", "bust"),
)
_NOT_ON_RASH = ("replace", "reprice")


def fill_in(report: Report, observer: Observer) -> None:
    dossiers = list(observer.dossiers.values())
    report.protocol = ", ".join(dict.fromkeys(each.protocol for each in dossiers)) or "none"
    for dossier in dossiers:
        report.facts[f"{dossier.login} exercised"] = _exercised(dossier)
        report.facts[f"{dossier.login} did not exercise"] = _unexercised(dossier)
        report.cases += _cases(dossier)
    if not any(dossier.orders for dossier in dossiers):
        report.stopped = "no client sent an order"
    elif observer.unwatched:
        report.stopped = f"only the first {MAX_LOGINS} logins were watched"
    report.conclude()


def lines(report: Report, observer: Observer) -> Iterator[str]:
    for dossier in observer.dossiers.values():
        yield ""
        yield f"{dossier.login} ({dossier.protocol})"
        yield f"  Exercised: {_exercised(dossier)}"
        yield f"  Not exercised: {_unexercised(dossier)}"
        for case in _cases(dossier):
            if failure := case.failure:
                word = "WRONG" if case.mandatory else "ADVICE"
                yield f"  {word} {case.name}, {failure.received}: {failure.message}"
                yield f"    {failure.remedy}"
    verdicts = [case.verdict for case in report.cases]
    counts = ", ".join(f"{verdicts.count(each)} {each}" for each in Verdict if each in verdicts)
    yield ""
    yield f"{report.result.upper()}: {report.stopped or f'of the checks, {counts}'}."


def _exercised(dossier: Dossier) -> str:
    counts = [("order", dossier.orders), *sorted(dossier.exercised.items())]
    return ", ".join(f"{what} ({count:,})" for what, count in counts if count) or "nothing"


def _unexercised(dossier: Dossier) -> str:
    lacking = _NOT_ON_RASH if dossier.protocol == ProtocolName.RASH else ()
    missing = [each for each in _EXPECTED if each not in (*dossier.exercised, *lacking)]
    return ", ".join(missing) or "nothing"


def _cases(dossier: Dossier) -> Iterator[CaseResult]:
    for check, tally in dossier.tallies.items():
        rule = check.value
        clause = rule.fix_clause if ProtocolName(dossier.protocol).is_fix else rule.soup_clause
        if not clause:
            continue
        # What a client had no chance to get wrong does not count against it.
        is_mandatory = rule.mandatory and tally.chances > 0
        name = f"{dossier.login}.{check.label}"
        case = CaseResult(name, rule.title, is_mandatory, dossier.login, clause)
        for example in tally.examples:
            case.add(_failure(check, clause, example, tally.faults))
        if tally.chances and not tally.faults:
            seen = f"none in {tally.chances:,}"
            proof = record.Check(rule.title, "no fault", seen, record.Basis.OBSERVED, True)
            case.add(Attempt(Verdict.PASSED, checks=[proof]))
        yield case


def _failure(check: Check, clause: str, example: Example, count: int) -> Attempt:
    received = "1 fault" if count == 1 else f"{count:,} faults"
    failure = Failure(example.what, check.value.title, received, check.value.remedy, clause)
    transcript = [_line(heard) for heard in example.transcript]
    return Attempt(Verdict.FAILED, _moment(example.time), failure=failure, transcript=transcript)


def _line(heard: Heard) -> record.Line:
    name = heard.line.decoded.name
    source = Source.CLIENT if heard.line.is_inbound else Source.VENUE
    return record.Line(
        _moment(heard.time), source, name, str(heard.line).removeprefix(name).strip()
    )


def _moment(seconds: float) -> str:
    text = datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")
    return text.replace("+00:00", "Z")
