"""Case files: scenarios in which the client under test sends the orders, and is questioned."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from exchange.rules.rulebook import DEFAULT_RULEBOOK
from gateways.parsing.user_input import InputError, quote, suggest
from psxsim import installation
from psxsim.certification.cases import case_steps
from psxsim.certification.cases.profile import FEATURES, checksum, features_of
from psxsim.certification.playing.case_player import HOUSE
from psxsim.dialects.common.registry import DIALECTS, dialect_of
from psxsim.scenario import files
from psxsim.scenario.files import Grammar, Scenario
from psxsim.scenario.language.script import Script

_NOTES = ("only", "except", "unverified", "clause", "cause", "remedy")
_SOUP, _FIX_SESSION, _PSX = "soup", "fix-session", "psx"
_WHERE = [*DIALECTS, _SOUP, _FIX_SESSION, _PSX]  # The words by which a line names its ports.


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


def load(
    protocol: str,
    extra: Sequence[Path] = (),
    shift: int = 0,
    edition: str = DEFAULT_RULEBOOK.edition,
    wire_dialect: str | None = None,
) -> list[Case]:
    """The shipped cases that apply, and then those of `extra`. Raises InputError."""
    steps, settings = case_steps.STEPS, case_steps.SETTINGS
    grammar = Grammar(".case", steps, settings, _NOTES, _new_script, False, shift)
    cases: dict[str, Case] = {}
    for scenario in files.load([installation.config_folder() / "cases", *extra], grammar):
        if case := _case(scenario, protocol, edition, wire_dialect):
            if case.name.lower() in cases:
                raise InputError(f"{_place(scenario)}: another case is named {quote(case.name)}")
            cases[case.name.lower()] = case
    return list(cases.values())


def _new_script() -> Script:
    script = Script()
    script.ports[HOUSE] = script.ports[""]
    return script


def _case(scenario: Scenario, protocol: str, edition: str, wire_dialect: str | None) -> Case | None:
    dialect = dialect_of(protocol, wire_dialect).for_edition(edition)
    ours = {protocol, _FIX_SESSION if dialect.is_fix else _SOUP}
    ours |= {_PSX} if wire_dialect == _PSX else set()
    notes = dict.fromkeys(_NOTES, "")
    applies = edition in scenario.editions
    for note in scenario.notes:
        place = f"{scenario.path}:{note.line}"
        if note.key in ("only", "except"):
            applies &= bool(ours & _ports_named(note.text, place)) == (note.key == "only")
        elif not note.where or ours & _ports_named(note.where, place):
            notes[note.key] = f"{notes[note.key]} {note.text}".strip()
    script = scenario.scripts.get((dialect.family, False, edition))
    if script is None or not applies:
        return None
    requests = [(request, order) for via, request, order in script.requests if via != HOUSE]
    if not requests:
        raise InputError(f"{_place(scenario)}: the client must send at least one order")
    if case_steps.FIX_SESSION in script.needs and not dialect.is_fix:
        return None
    if any(dialect.lacks(*each) for each in requests):
        return None
    needs = (script.needs & FEATURES).union(*(features_of(*each) for each in requests))
    group = scenario.path.name.partition(".")[0].lstrip("0123456789-")
    del notes["only"], notes["except"]
    digest = checksum("\n".join(scenario.source))
    return Case(scenario.name, scenario.title, group, script, frozenset(needs), digest, **notes)


def _ports_named(written: str, place: str) -> set[str]:
    names = written.lower().replace(",", " ").split()
    for name in names:
        if name not in _WHERE:
            raise InputError(f"{place}: {quote(name)} is no protocol: {suggest(name, _WHERE)}")
    return set(names)


def _place(scenario: Scenario) -> str:
    return f"{scenario.path}:{scenario.line}"
