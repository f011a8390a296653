"""Reads scenario files, whose public format is in `docs/reference/scenario-language.md`."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from exchange.rules.rulebook import EDITIONS
from exchange.securities.prices import DOLLAR
from gateways.parsing.user_input import InputError, quote
from psxsim import installation
from psxsim.dialects.common.dialect import Family
from psxsim.scenario.language.expectations import read_outcome
from psxsim.scenario.language.scope import Scope, split_scope
from psxsim.scenario.language.script import LABEL, Script, Step, Steps
from psxsim.scenario.language.setting_lines import SETTING_LINES
from psxsim.scenario.language.words import PriceMapping, Words
from psxsim.scenario.playing.outcomes import Kind, Outcome
from psxsim.scenario.steps import orders, table
from psxsim.settings.text_files import read_text

SUFFIX = ".scenario"
MAX_LINES = 50_000
MAX_LINE_LENGTH = 2_000

# What word processors make of quotes, dashes and arrows, and what they slip in unseen.
_PLAIN = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u2018\u2019\u201c\u201d", '"')
    | dict.fromkeys("\u200b\ufeff\x1a", "")
    | {"\u2192": "->"}
)
_HEADING = re.compile(r"scenario\b:?\s*([^\s:]*)\s*:?\s*(.*)", re.IGNORECASE)
_NO_MIRROR = re.compile(r"no[\s-]+mirror\b\s*:?\s*(.*)", re.IGNORECASE)
_LABELLED = re.compile(r"([^\s:]+)\s*:(.*)")
_NOTE = re.compile(r"([a-z]+)(?:\s+on\s+([^:]*))?\s*:\s*(.*)", re.IGNORECASE)
_SIDES = ("buy", "sell", "short", "short-exempt")
_RESERVED = {"at", "hidden", "none", "refused", "shares", "showing", "shows"}


class Grammar(NamedTuple):
    """What a kind of file may say. A certification case is a scenario with another grammar."""

    suffix: str = SUFFIX
    steps: Steps = table.STEPS
    settings: Mapping[str, Callable[[Words, Script], None]] = SETTING_LINES
    notes: tuple[str, ...] = ()  # The keys of the lines that are prose.
    new_script: Callable[[], Script] = Script
    has_mirror: bool = True
    shift: int = 0  # Added to every price.


class Note(NamedTuple):
    """A line of prose: `KEY: text`, or `KEY on WHERE: text`."""

    line: int
    key: str
    where: str
    text: str


class _Clause(NamedTuple):
    """One step or one outcome, not yet read, and what it is limited to."""

    line: int
    scope: Scope
    text: str
    is_outcome: bool


@dataclass
class Scenario:
    """One scenario of a file, with a script for each family of protocols, side and edition."""

    path: Path
    line: int
    name: str
    title: str
    families: list[Family]
    editions: list[str]
    no_mirror: str = ""
    # By family, whether it is mirrored, and edition.
    scripts: dict[tuple[Family, bool, str], Script] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    source: list[str] = field(default_factory=list)  # Its lines, without comments.


def shipped() -> Path:
    return installation.config_folder() / "scenarios"


def load(paths: Iterable[Path], grammar: Grammar = Grammar()) -> list[Scenario]:  # noqa: B008
    """Files, and the scenario files under folders. Raises InputError with the file and line."""
    files: dict[Path, Path] = {}
    for path in paths:
        inside = (each for each in path.rglob("*") if _has_suffix(each, grammar.suffix))
        found = sorted(inside) if path.is_dir() else [path]
        if not found:
            raise InputError(f"{path}: the folder has no *{grammar.suffix} file")
        files |= {file.resolve(): file for file in found}
    return [scenario for file in files.values() for scenario in _read_file(file, grammar)]


def _has_suffix(path: Path, suffix: str) -> bool:
    name = path.name.lower()  # Notepad adds .txt, and macOS leaves ._ files in archives.
    return name.removesuffix(".txt").endswith(suffix) and name[0] != "." and path.is_file()


@contextmanager
def _at(path: Path, line: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}:{line}: {error}") from None


def _read_file(path: Path, grammar: Grammar) -> list[Scenario]:
    lines = read_text(path).split("\n", MAX_LINES + 1)
    if len(lines) > MAX_LINES + 1:
        raise InputError(f"{path}: a file has at most {MAX_LINES:,} lines")
    found: dict[str, tuple[Scenario, list[_Clause]]] = {}
    clauses: list[_Clause] = []
    scenario = None
    for number, written in enumerate(lines, 1):
        with _at(path, number):
            scope, text = split_scope(_plain(written))
            heading = _HEADING.fullmatch(text)
            if heading or (text and scenario is None):  # A lone scenario needs no heading.
                name, title = heading.groups() if heading else (path.stem, "")
                if not name or name.lower() in found:
                    raise InputError("give each scenario a name of its own, after 'scenario'")
                family, edition = scope if heading else Scope()
                limits = ([family] if family else [*Family], [edition] if edition else [*EDITIONS])
                scenario, clauses = Scenario(path, number, name, title, *limits), []
                found[name.lower()] = scenario, clauses
            if scenario is None or not text:
                continue
            scenario.source.append(_plain(written))
            note = _NOTE.fullmatch(text)
            if note and note[1].lower() in grammar.notes:
                if any(scope) or not note[3]:
                    raise InputError(f"write '{note[1]}: text', or '{note[1]} on fix42: text'")
                scenario.notes.append(Note(number, note[1].lower(), note[2] or "", note[3]))
            elif not heading:
                clauses += _read_line(scenario, number, scope, text, clauses)
    if not found:
        raise InputError(f"{path}: the file has no scenario")
    for scenario, clauses in found.values():
        _compile(scenario, clauses, grammar)
    return [scenario for scenario, _ in found.values()]


def _plain(line: str) -> str:
    if len(line) > MAX_LINE_LENGTH:
        raise InputError(f"a line has at most {MAX_LINE_LENGTH:,} characters")
    return unicodedata.normalize("NFKC", line).translate(_PLAIN).partition("#")[0].strip()


def _read_line(
    scenario: Scenario, number: int, scope: Scope, text: str, before: list[_Clause]
) -> list[_Clause]:
    if found := _NO_MIRROR.fullmatch(text):
        if not found[1]:
            raise InputError("say why, as in 'no mirror: it has a short sale'")
        scenario.no_mirror = found[1]
        return []
    step, *outcomes = (part.strip() for part in text.split("->"))
    clauses = [_Clause(number, scope, step, False)] if step else []
    if not step and not before:
        raise InputError("an outcome needs a step before it")
    if not all(outcomes):
        raise InputError("an outcome is missing after ->")
    for after_arrow in outcomes:
        limit = scope
        for written in filter(None, map(str.strip, after_arrow.split(";"))):
            own, outcome = split_scope(written)
            limit = own.within(scope) if any(own) else limit
            clauses.append(_Clause(number, limit, outcome, True))

    # A clause that no protocol would play would look like a check, and check nothing.
    steps_so_far = (clause for clause in reversed(before) if not clause.is_outcome)
    step_scope = scope if step else next(steps_so_far).scope
    for clause in clauses:
        families, editions = (
            {*each} - {None} for each in zip(step_scope, scope, clause.scope, strict=True)
        )
        if not any(families <= {each} for each in scenario.families):
            raise InputError("no protocol would play this: [ouch] and [fix] exclude each other")
        if not any(editions <= {each} for each in scenario.editions):
            raise InputError("no edition would play this: two editions exclude each other")
    return clauses


def _compile(scenario: Scenario, clauses: list[_Clause], grammar: Grammar) -> None:
    editions_differ = any(clause.scope.edition for clause in clauses)
    for family in scenario.families:
        sides: list[Script] = []
        for edition in scenario.editions:
            if editions_differ or not sides:
                sides = _both_sides(scenario, clauses, family, edition, grammar)
            for place, script in enumerate(sides):
                scenario.scripts[family, place == 1, edition] = script
    # A venue line may name the edition too.
    if named := {script.edition for script in scenario.scripts.values()} - {""}:
        scenario.editions = [edition for edition in scenario.editions if named == {edition}]
        if not scenario.editions:
            with _at(scenario.path, scenario.line):
                raise InputError("no edition would play this: two editions exclude each other")


def _both_sides(
    scenario: Scenario, clauses: list[_Clause], family: Family, edition: str, grammar: Grammar
) -> list[Script]:
    """As written, and then mirrored unless it has no mirror."""
    read_script = partial(_script, scenario, clauses, family, edition, grammar)
    mapping = PriceMapping(shift=grammar.shift)
    script = read_script(mapping)
    if scenario.no_mirror or not grammar.has_mirror:
        return [script]
    low, high = min(mapping.prices, default=10 * DOLLAR), max(mapping.prices, default=0)
    if obstacle := script.one_sided or ("a price of 1.00 or less" if low <= DOLLAR else ""):
        with _at(scenario.path, scenario.line):
            raise InputError(f"this has {obstacle}: add a line 'no mirror: ...' that says so")
    # Whole dollars keep every price on its tick, or as far off it.
    axis = -(-(low + high) // DOLLAR) * DOLLAR
    return [script, read_script(PriceMapping(axis + grammar.shift))]


def _script(
    scenario: Scenario,
    clauses: list[_Clause],
    family: Family,
    edition: str,
    grammar: Grammar,
    mapping: PriceMapping,
) -> Script:
    script = grammar.new_script()
    is_played = True
    for clause in clauses:
        applies = clause.scope.covers(family, edition)
        is_played = is_played if clause.is_outcome else applies
        if applies and is_played:
            with _at(scenario.path, clause.line):
                if clause.is_outcome:
                    _read_outcome(clause, mapping, script)
                else:
                    _read_step(clause, mapping, script, grammar)
    if not script.steps:
        with _at(scenario.path, scenario.line):
            raise InputError(f"scenario {quote(scenario.name)} has no step for {family}")
    return script


def read_step(text: str, mapping: PriceMapping, script: Script, grammar: Grammar) -> None:
    """Add one line, without outcomes, to a script that is being written. Raises InputError."""
    _read_step(_Clause(0, Scope(), text, False), mapping, script, grammar)


def _read_step(clause: _Clause, mapping: PriceMapping, script: Script, grammar: Grammar) -> None:
    keywords = [*grammar.steps, *grammar.settings]
    found = _LABELLED.fullmatch(clause.text)
    # An order may have a keyword's name, since a later release may make any name a keyword.
    if (
        found
        and (Words(found[2], mapping).peek() in _SIDES or found[1].lower() not in keywords)
        and found[1].lower() not in _RESERVED
    ):
        if not LABEL.fullmatch(found[1]):
            raise InputError(f"{quote(found[1])} is no name: use up to 20 letters and digits")
        label, words = found[1].upper(), Words(found[2], mapping)
        act, prefix = orders.enter(label, words, script), f"{label}: "
    else:
        words, prefix = Words(" ".join(found.groups()) if found else clause.text, mapping), ""
        if words.peek() in _SIDES:
            raise InputError("an order needs a name, as in 'A: buy 100 at 10.00'")
        if words.text.partition(" ")[0].upper() in script.orders:
            raise InputError("an outcome begins with ->")
        keyword = words.keyword("a step", keywords)
        if keyword in grammar.settings:
            if script.steps:
                raise InputError(f"a {keyword} line goes before the first step")
            grammar.settings[keyword](words, script)
            words.end()
            return
        act = grammar.steps[keyword](words, script)
    words.end()
    script.steps.append(Step(clause.line, prefix + words.text, act))


def _read_outcome(clause: _Clause, mapping: PriceMapping, script: Script) -> None:
    if not script.steps:
        raise InputError("an outcome needs a step before it")
    words = Words(clause.text, mapping)
    if words.skip("refused"):
        outcome = Outcome("", Kind.REFUSED)
    else:
        label = script.label(words)
        outcome = read_outcome(label, script.orders[label].is_hidden, words)
    words.end()
    script.steps[-1].expected.append(outcome)
