"""The pages of rules and readings against the filings, the code and the shipped scenarios."""

import ast
import re
from fnmatch import filter as matching
from pathlib import Path

import pytest

from exchange.history.paragraphs import PARAGRAPHS
from psxsim.scenario import files

ROOT = Path(__file__).parents[3]
RULES, READINGS, READINGS_2026 = (
    (ROOT / "docs" / "reference" / name).read_text(encoding="utf-8")
    for name in ("rules.md", "readings.md", "readings-2026.md")
)


def under(paragraph, *parts):
    return [paragraph + part for part in parts]


def bullets(count):
    return [f", bullet {number}" for number in range(1, count + 1)]


# Every operative paragraph, sentence and bullet, in the order of the filings.
REQUIRED = [
    "3307",
    *under("3307(a)", "(1)", "(2)", "(3)"),
    *under("3307(b)", "(1)", "(2)", "(2)(A)", "(2)(B)", "(3)", "(4)", "(5)", "(6)"),
    *under("3307(c)", "", "(A)", "(B)", "(C)", ", last sentence"),
    *under("3307", "(d)", "(e)"),
    *under("3317(d)(1)", ", increment", ", RASH and FIX"),
    *under("3317(d)(2)", ", in general", ", partly executed", ", not executable", *bullets(3)),
    *under("3317(d)(3)", ", in general", ", trade-at", ", on entry"),
    *under("3317(d)(3)", ", RASH and FIX", ", OUCH and FLITE", *bullets(4)),
    *under("3317(d)(4)", ", in general", ", on entry", *bullets(3)),
    *under("3100(a)(4)", ", pause", ", ten minutes", ", Circuit Breaker Securities"),
    *under("3100(a)(5)", "(D)", "(E)", "(E)(1)", "(E)(2)", "(E)(2)(a)", "(E)(2)(a)(i)"),
    *under("3100(a)(5)", "(E)(2)(a)(ii)", "(E)(2)(b)", "(E)(3)", "(E)(4)", "(E)(5)"),
    *under("3312(a)(2)", ", request", ", information", "(C)(i)", "(C)(ii)", "(C)(iii)"),
    *under("3312(a)(2)(C)(i)", ", reference", ", prices", ", events", ", leverage"),
    *under("3312", "(b)(2)", "(c)(1)"),
    *[f"A{number}" for number in range(1, 11)],
    *[f"R{number}" for number in range(1, 38)],
    *[f"F{number}" for number in range(1, 32)],
    *[f"C{number}" for number in range(1, 27) if number != 18],  # C18 is a rule of the wire.
]
NAMES = [scenario.name for scenario in files.load([files.shipped()])]


def table_rows(page):
    """A paragraph of a filing is a row: its label, what it says, its code and its scenarios."""
    for line in page.splitlines():
        if re.match(r"\| \d", line):
            label, _, code, scenarios = (cell.strip() for cell in line.strip("|").split("|"))
            yield label, (code, scenarios)


def sections(page):
    """A recalled rule or a reading is a section, which ends with its code and its scenarios."""
    for label, text in re.findall(r"^### ([ACFR]\d+)\. (.*?)(?=^#|\Z)", page, re.M | re.S):
        references = " ".join(text.partition("\nCode:")[2].split())
        code, _, scenarios = references.partition("Scenarios:")
        yield label, (code, scenarios)


ROWS = dict([*table_rows(RULES), *sections(RULES), *sections(READINGS), *sections(READINGS_2026)])


def scenarios_of(row):
    return re.findall(r"`([^`]+)`", ROWS[row][1])


def test_every_paragraph_and_reading_has_a_row():
    assert [label for label in REQUIRED if label not in ROWS] == []


def test_every_paragraph_of_the_filings_that_explain_can_cite_has_a_row():
    in_filings = re.compile(r"(3307|3312|3317\(d\)|3100\(a\))[^{]*")
    cited = {rule for rule, _ in PARAGRAPHS.values() if in_filings.fullmatch(rule)}

    assert cited
    assert cited <= {label.partition(",")[0] for label in ROWS}


@pytest.mark.parametrize("row", ROWS)
def test_a_row_names_code_and_scenarios_that_exist(row):
    code = re.findall(r"`(\w+)` in `([^`]+)`", ROWS[row][0])

    assert code
    for name, path in code:
        tree = ast.parse((ROOT / "exchange" / path).read_text(encoding="utf-8"))
        definitions = (ast.FunctionDef, ast.ClassDef)
        assert name in {node.name for node in ast.walk(tree) if isinstance(node, definitions)}
    assert scenarios_of(row) or row.startswith("F")  # Some further readings have no scenario.
    assert [pattern for pattern in scenarios_of(row) if not matching(NAMES, pattern)] == []


def test_every_shipped_scenario_is_on_the_page():
    patterns = [pattern for row in ROWS for pattern in scenarios_of(row)]

    assert set(NAMES) - {name for pattern in patterns for name in matching(NAMES, pattern)} == set()
