"""Case files: scenarios in which the client under test sends the orders, and is questioned."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from gateways.parsing.user_input import InputError, quote, suggest
from psxsim import installation
from psxsim.certification.cases.case import Case
from psxsim.certification.cases.profile import FEATURES, checksum, features_of
from psxsim.certification.endings import Diagnosis
from psxsim.certification.playing.case_player import HOUSE
from psxsim.certification.scripts import case_steps
from psxsim.certification.scripts.case_script import CaseScript
from psxsim.certification.venue.plan import VenuePlan
from psxsim.dialects.common.registry import DIALECTS
from psxsim.scenario import files
from psxsim.scenario.files import Grammar, Scenario

_NOTES = ("only", "except", "once", "unverified", "clause", "cause", "remedy")
_SOUP, _FIX_SESSION, _PSX = "soup", "fix-session", "psx"
_WHERE = [*DIALECTS, _SOUP, _FIX_SESSION, _PSX]  # The words by which a line names its ports.


@dataclass(frozen=True, kw_only=True)
class ScriptedCase(Case):
    """A case of a file, as one port plays it."""

    script: CaseScript
    # Its mirror, if it has one. A firm's own case has no such round.
    second_round: CaseScript | None
    is_shipped: bool
    aim: Diagnosis  # The bug that it looks for.


def load(plan: VenuePlan, extra: Sequence[Path] = ()) -> list[ScriptedCase]:
    """The shipped cases that apply, and then those of `extra`. Raises InputError."""
    shipped = files.load([installation.config_folder() / "cases"], grammar(plan, has_mirror=True))
    cases: dict[str, ScriptedCase] = {}
    for is_shipped, scenarios in ((True, shipped), (False, files.load(extra, grammar(plan)))):
        for scenario in scenarios:
            if case := _case(scenario, plan, is_shipped):
                _add(case, cases, scenario)
    return list(cases.values())


def grammar(plan: VenuePlan, has_mirror: bool = False) -> Grammar:
    def new_script() -> CaseScript:
        script = CaseScript()
        script.ports[HOUSE] = script.ports[""]
        script.to_second_symbol = plan.second_shift - plan.shift if plan.second_symbol else None
        return script

    steps, settings = case_steps.STEPS, case_steps.SETTINGS
    return Grammar(".case", steps, settings, _NOTES, new_script, has_mirror, plan.shift)


def _add(case: ScriptedCase, cases: dict[str, ScriptedCase], scenario: Scenario) -> None:
    """A later release may ship a case with the name of a firm's own, so both are kept."""
    other = cases.get(case.name.lower())
    if other is not None and other.is_shipped and not case.is_shipped:
        case = replace(case, name=f"{case.group}.{case.name}")
    if case.name.lower() in cases:
        raise InputError(f"{_place(scenario)}: another case is named {quote(case.name)}")
    cases[case.name.lower()] = case


def _case(scenario: Scenario, plan: VenuePlan, is_shipped: bool) -> ScriptedCase | None:
    dialect, notes = plan.dialect, _notes_for(scenario, plan)
    script = scenario.scripts.get((dialect.family, False, plan.edition))
    if script is None or notes is None:
        return None
    mirror = scenario.scripts.get((dialect.family, True, plan.edition), script)
    assert isinstance(script, CaseScript)
    assert isinstance(mirror, CaseScript)
    requests = [(request, order) for port, request, order in script.requests if port != HOUSE]
    if not requests:
        raise InputError(f"{_place(scenario)}: the client must send at least one order")
    other_session = case_steps.SOUP_SESSION if dialect.is_fix else case_steps.FIX_SESSION
    if other_session in script.needs or any(dialect.lacks(*each) for each in requests):
        return None
    return ScriptedCase(
        name=scenario.name,
        title=scenario.title,
        group=scenario.path.name.partition(".")[0].lstrip("0123456789-"),
        checksum=checksum("\n".join(scenario.source)),
        needs=frozenset(
            (script.needs & FEATURES).union(*(features_of(*each) for each in requests))
        ),
        most_shares=max(order.shares for _, order in requests),
        unverified=notes["unverified"],
        clause=notes["clause"],
        script=script,
        second_round=mirror if is_shipped and not notes["once"] else None,
        is_shipped=is_shipped,
        aim=Diagnosis(notes["cause"], notes["remedy"]),
    )


def _notes_for(scenario: Scenario, plan: VenuePlan) -> dict[str, str] | None:
    """None if the case is not for this port."""
    ours = {plan.port.protocol.value, _FIX_SESSION if plan.dialect.is_fix else _SOUP}
    ours |= {_PSX} if plan.wire_dialect == _PSX else set()
    notes, applies = dict.fromkeys(_NOTES, ""), plan.edition in scenario.editions
    for note in scenario.notes:
        place = f"{scenario.path}:{note.line}"
        if note.key in ("only", "except"):
            applies &= bool(ours & _ports_named(note.text, place)) == (note.key == "only")
        elif not note.where or ours & _ports_named(note.where, place):
            notes[note.key] = f"{notes[note.key]} {note.text}".strip()
    return notes if applies else None


def _ports_named(written: str, place: str) -> set[str]:
    names = written.lower().replace(",", " ").split()
    for name in names:
        if name not in _WHERE:
            raise InputError(f"{place}: {quote(name)} is no protocol: {suggest(name, _WHERE)}")
    return set(names)


def _place(scenario: Scenario) -> str:
    return f"{scenario.path}:{scenario.line}"
