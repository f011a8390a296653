"""Case files: scenarios in which the client under test sends the orders, and is questioned."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gateways.parsing.user_input import InputError, quote, suggest
from psxsim import installation
from psxsim.certification.cases import case_steps
from psxsim.certification.cases.profile import FEATURES, checksum, features_of
from psxsim.certification.playing.case_player import HOUSE
from psxsim.dialects.common.registry import DIALECTS
from psxsim.scenario import files
from psxsim.scenario.files import Grammar, Scenario
from psxsim.scenario.language.script import Script

_NOTES = ("only", "unverified", "clause", "cause", "remedy")
_WHERE = {name: {name} for name in DIALECTS} | {
    "soup": {name for name, dialect in DIALECTS.items() if not dialect.is_fix},
    "fix-session": {name for name, dialect in DIALECTS.items() if dialect.is_fix},
}


@dataclass(frozen=True)
class Case:
    """A case as one protocol plays it. `cause` names the fault that it is aimed at."""

    name: str
    title: str
    group: str
    script: Script
    needs: frozenset[str]
    checksum: str
    unverified: str
    clause: str
    cause: str
    remedy: str


def load(protocol: str, extra: Sequence[Path] = (), shift: int = 0) -> list[Case]:
    """The shipped cases that apply, and then those of `extra`. Raises InputError."""
    steps, settings = case_steps.STEPS, case_steps.SETTINGS
    grammar = Grammar(".case", steps, settings, _NOTES, _new_script, False, shift)
    cases: dict[str, Case] = {}
    for scenario in files.load([installation.config_folder() / "cases", *extra], grammar):
        if case := _case(scenario, protocol):
            if case.name.lower() in cases:
                raise InputError(f"{_place(scenario)}: another case is named {quote(case.name)}")
            cases[case.name.lower()] = case
    return list(cases.values())


def _new_script() -> Script:
    script = Script()
    script.ports[HOUSE] = script.ports[""]
    return script


def _case(scenario: Scenario, protocol: str) -> Case | None:
    notes = dict.fromkeys(_NOTES, "")
    applies = True
    for note in scenario.notes:
        place = f"{scenario.path}:{note.line}"
        if note.key == "only":
            applies &= protocol in _protocols(note.text, place)
        elif not note.where or protocol in _protocols(note.where, place):
            notes[note.key] = f"{notes[note.key]} {note.text}".strip()
    dialect = DIALECTS[protocol]
    script = scenario.scripts.get((dialect.family, False, scenario.editions[0]))
    if script is None or not applies:
        return None
    requests = [(request, order) for port, request, order in script.requests if port != HOUSE]
    if not requests:
        raise InputError(f"{_place(scenario)}: the client must send at least one order")
    if case_steps.FIX_SESSION in script.needs and not dialect.is_fix:
        return None
    if any(dialect.lacks(*each) for each in requests):
        return None
    needs = (script.needs & FEATURES).union(*(features_of(*each) for each in requests))
    group = scenario.path.name.partition(".")[0].lstrip("0123456789-")
    del notes["only"]
    digest = checksum("\n".join(scenario.source))
    return Case(scenario.name, scenario.title, group, script, frozenset(needs), digest, **notes)


def _protocols(written: str, place: str) -> set[str]:
    names = written.lower().replace(",", " ").split()
    for name in names:
        if name not in _WHERE:
            raise InputError(f"{place}: {quote(name)} is no protocol: {suggest(name, [*_WHERE])}")
    return {protocol for name in names for protocol in _WHERE[name]}


def _place(scenario: Scenario) -> str:
    return f"{scenario.path}:{scenario.line}"
