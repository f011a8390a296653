"""Mutates each comparison in the rules and the core, on a copy of the tree, and runs the tests.

    python tests/mutate_rules.py [--since COMMIT] [PATH[:LINE]]...

Every comparison is negated, and every inequality also has its boundary moved. A PATH is a file or
a folder, relative to the root. `--since` keeps to the lines that have changed since that commit.
The exit status is 1 unless the survivors are just `EQUIVALENT`.
"""

import argparse
import ast
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from functools import cache
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
SOURCES = [
    *("exchange/rules/**/*.py", "exchange/core/*.py", "exchange/orders/*.py"),
    *("exchange/market/signals.py", "exchange/market/away_quotes.py", "exchange/book/depth.py"),
    *("exchange/day/calendar.py", "exchange/day/carry_over.py"),
    "exchange/trade_reviews/findings.py",
]
# A mutant's run stops at its first failure, so these come after the rest of tests/exchange.
SLOW_TESTS = [
    "tests/exchange/core/test_first_use.py",
    "tests/exchange/core/test_many_removals.py",
    "tests/exchange/core/test_self_matches.py",
    "tests/reference/test_agreement.py",
]
CPU_SECONDS = 90  # Past this a mutant is in a loop. Unlike a timeout, a busy host cannot trip it.
MEMORY_BYTES = 2 << 30

# By file, the mutants that change no event, and why. An entry has no line number, so that edits
# elsewhere in its file leave it true. It must match exactly one mutant.
EQUIVALENT = {
    "exchange/rules/execution/matching.py": {
        "side.best_ranked() > cap  ->  side.best_ranked() >= cap": (
            "What is ranked at the cap trades at the cap either way, in the same tiers."
        ),
        "len(steps) > 1  ->  len(steps) >= 1": "Sorting one step changes nothing.",
        "step.entry.stamp < oldest.entry.stamp  ->  step.entry.stamp <= oldest.entry.stamp": (
            "No two entries have the same stamp."
        ),
    },
    "exchange/rules/pricing/market_maker_peg.py": {
        "reference <= -UNLIMITED  ->  reference < -UNLIMITED": (
            "A price worked from a missing reference is out of range, so `pegging.price` drops it."
        ),
    },
    "exchange/rules/pricing/pegging.py": {
        "view.midpoint >= order.limit  ->  view.midpoint > order.limit": (
            "When the two are equal, either branch gives that price."
        ),
        "followed >= order.limit - offset  ->  followed > order.limit - offset": (
            "When the two are equal, either branch gives the limit, which is on the tick."
        ),
    },
    "exchange/rules/pricing/tick_pilot.py": {
        "view.near > below  ->  view.near >= below": (
            "It picks the higher of two prices, and when they are equal either will do."
        ),
        "view.midpoint > ranked  ->  view.midpoint >= ranked": (
            "It picks the higher of two prices, and when they are equal either will do."
        ),
    },
    "exchange/core/order_entry.py": {
        "event.order is order  ->  event.order is not order": (
            "A fill on our book has a maker's event at the same price. A routed fill has none, "
            "but an order that has routed has no away offer left to slide from (reading F13)."
        ),
    },
    "exchange/market/signals.py": {
        "number > 0  ->  number >= 0": "Signals are numbered from 1, so no number is 0.",
    },
}

MUTATIONS = {
    ast.Lt: (ast.LtE, ast.GtE),
    ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.LtE),
    ast.GtE: (ast.Gt, ast.Lt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
}


class Mutant(NamedTuple):
    """One file with one comparison changed."""

    path: str
    line: int
    change: str
    source: str

    def __str__(self):
        return f"{self.path}:{self.line}  {self.change}"

    def is_listed(self):
        return self.change in EQUIVALENT.get(self.path, ())

    def is_at(self, place):
        return place == f"{self.path}:{self.line}" or Path(self.path).is_relative_to(place)


def mutants_of(tree, path):
    module = ast.parse((tree / path).read_text())
    comparisons = [node for node in ast.walk(module) if isinstance(node, ast.Compare)]
    for node in sorted(comparisons, key=lambda node: (node.lineno, node.col_offset)):
        before = ast.unparse(node)
        for index, operator in enumerate(node.ops):
            for other in MUTATIONS[type(operator)]:
                node.ops[index] = other()
                change = f"{before}  ->  {ast.unparse(node)}"
                yield Mutant(path, node.lineno, change, ast.unparse(module))
            node.ops[index] = operator


def all_mutants(tree):
    mutants = []
    for pattern in SOURCES:
        paths = sorted(path.relative_to(tree).as_posix() for path in tree.glob(pattern))
        if not paths:
            sys.exit(f"No file matches {pattern}.")
        mutants += [mutant for path in paths for mutant in mutants_of(tree, path)]

    counts = Counter((mutant.path, mutant.change) for mutant in mutants)
    for path, changes in EQUIVALENT.items():
        for change in changes:
            if (count := counts[path, change]) != 1:
                sys.exit(f"An entry of EQUIVALENT matches {count} mutants: {path}  {change}")
    return mutants


def chosen(mutants, places):
    for place in places:
        if not any(mutant.is_at(place) for mutant in mutants):
            sys.exit(f"There is no mutant at {place}. Give a path relative to the root.")
    return [mutant for mutant in mutants if not places or any(map(mutant.is_at, places))]


@cache
def lines_changed(path, commit):
    command = ["git", "diff", "--unified=0", commit, "--", path]
    diff = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout
    hunks = re.findall(r"^@@ \S+ \+(\d+)(?:,(\d+))?", diff, re.MULTILINE)
    return {int(first) + step for first, count in hunks for step in range(int(count or 1))}


def _limit_resources():
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))


def tests_pass(tree, *python_flags):
    command = [sys.executable, *python_flags, "-m", "pytest", "-xq", "--tb=no", "--noconftest"]
    # A PSXSIM_STREAMS left in the shell would run every survivor out of time, as if it were killed.
    env = {name: value for name, value in os.environ.items() if not name.startswith("PSXSIM_")}
    tests = {path.relative_to(tree).as_posix() for path in tree.glob("tests/exchange/**/test_*.py")}
    plugins = ["-p", "no:cacheprovider", "-p", "pytest_asyncio.plugin"]
    result = subprocess.run(
        [*command, "--assert=plain", *plugins, *sorted(tests - set(SLOW_TESTS)), *SLOW_TESTS],
        cwd=tree,
        env=env | {"PYTHONPATH": str(tree), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        preexec_fn=_limit_resources,
    )
    return result.returncode == 0


def survives(tree, mutant):
    path = tree / mutant.path
    source, stat = path.read_text(), path.stat()
    path.write_text(mutant.source)
    passed = tests_pass(tree, "-B")  # -B: a mutant's bytecode must not outlive it.
    path.write_text(source)
    os.utime(path, ns=(stat.st_atime_ns, stat.st_mtime_ns))  # Its own bytecode is then good again.
    return passed


def main(places, since):
    equivalent = unexplained = misjudged = 0
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder)
        for name in "exchange", "gateways", "psxsim", "tests":
            shutil.copytree(ROOT / name, tree / name, ignore=shutil.ignore_patterns("*.so"))
        shutil.copy(ROOT / "pyproject.toml", tree)
        mutants = chosen(all_mutants(tree), places)
        if since:
            mutants = [each for each in mutants if each.line in lines_changed(each.path, since)]
        if not tests_pass(tree):
            sys.exit("The tests fail with nothing mutated.")

        for mutant in mutants:
            survived, is_listed = survives(tree, mutant), mutant.is_listed()
            if survived and is_listed:
                equivalent += 1
            elif survived:
                unexplained += 1
                print(f"survived: {mutant}", flush=True)
            elif is_listed:
                misjudged += 1
                print(f"killed, though listed as equivalent: {mutant}", flush=True)

    killed = len(mutants) - equivalent - unexplained
    print(f"Of {len(mutants)}: {killed} killed, {equivalent} equivalent, {unexplained} unexplained")
    return 1 if unexplained or misjudged else 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("places", nargs="*", metavar="PATH[:LINE]")
    parser.add_argument("--since", metavar="COMMIT")
    sys.exit(main(**vars(parser.parse_args())))
