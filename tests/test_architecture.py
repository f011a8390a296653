"""What the import contracts cannot see: who writes the venue's state, and who bypasses a signal."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]


def nodes(*folders):
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            yield f"{path.relative_to(ROOT)}:{getattr(node, 'lineno', 0)}", node


def name_of(node):
    return getattr(node, "attr", None) or getattr(node, "id", None)


def test_outside_the_exchange_nobody_goes_round_the_view():
    found = [
        place
        for place, node in nodes("gateways", "psxsim")
        if isinstance(node, ast.Attribute)
        and node.attr.startswith("_")
        and name_of(node.value) in ("sequencer", "_sequencer", "venue", "_venue", "view")
        and not place.startswith("psxsim/testing")  # Its `Venue` is a process.
    ]
    assert found == []


def test_no_gateway_writes_to_an_order_or_to_what_the_view_gives_out():
    found = [
        place
        for place, node in nodes("gateways", "psxsim/market", "psxsim/serving", "psxsim/storage")
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and name_of(node.value) in ("order", "entry", "listing", "tape", "event")
    ]
    assert found == []


def test_no_rule_looks_at_a_signal_without_leaving_a_trigger():
    found = [
        place
        for place, node in nodes("exchange/rules")
        if isinstance(node, ast.Attribute) and node.attr in ("value", "peek")
    ]
    assert found == []


def test_every_class_says_what_it_is():
    found = [
        f"{place} {node.name}"
        for place, node in nodes("exchange", "gateways", "psxsim")
        if isinstance(node, ast.ClassDef) and not ast.get_docstring(node)
    ]
    assert found == []
