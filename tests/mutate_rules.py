"""Mutates each comparison in the rules and the core, and runs the tests against each mutant.

    python tests/mutate_rules.py [--since COMMIT] [--no-streams] [PATH[:LINE]]...

Every comparison is negated, and every inequality also has its boundary moved. A PATH is a file or
a folder, relative to the root. `--since` keeps to the lines that have changed since that commit.
The exit status is 1 unless the survivors are just `EQUIVALENT`.

No file is changed. The tests are collected once, and each mutant is a fork of this process in which
the functions of one module have other code.
"""

import argparse
import ast
import gc
import os
import re
import resource
import signal
import subprocess
import sys
from collections import Counter
from functools import cache
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

import pytest
from _pytest.runner import runtestprotocol

ROOT = Path(__file__).resolve().parent.parent
SOURCES = [
    *("exchange/rules/**/*.py", "exchange/core/*.py", "exchange/orders/*.py"),
    *("exchange/market/signals.py", "exchange/market/away_quotes.py", "exchange/book/depth.py"),
    *("exchange/day/calendar.py", "exchange/day/carry_over.py"),
    "exchange/trade_reviews/findings.py",
]
TESTS = ["tests/exchange", "tests/reference/test_agreement.py"]
STREAMS = re.compile(r"agrees_with_the_model|hard_path|random_stream")
# A mutant's run stops at its first failure, so these come last.
SLOW = re.compile(r"test_first_use|test_many_removals|test_self_matches|" + STREAMS.pattern)
# A test that takes this much processor time is in a loop. Unlike a timeout, a busy host cannot
# trip it.
TEST_SECONDS = 8
MEMORY_BYTES = 2 << 30
_LONG_WAY = "The order then takes the long way in, which gives the same events."

# By file, the mutants that change no event, and why. An entry has no line number, so that edits
# elsewhere in its file leave it true. It must match exactly one mutant.
EQUIVALENT = {
    "exchange/core/plain_orders.py": {
        "limit > view.band_on_tick.value  ->  limit >= view.band_on_tick.value": _LONG_WAY,
        "0 < terms.shares <= day.rulebook.max_shares  ->  "
        "0 < terms.shares < day.rulebook.max_shares": _LONG_WAY,
        "0 < price <= MAX_PRICE  ->  0 < price < MAX_PRICE": _LONG_WAY,
    },
    "exchange/rules/clearly_erroneous.py": {
        "leverage > 0  ->  leverage >= 0": "Zero has the same size with either sign.",
        "size > 1  ->  size >= 1": "When the size is 1, either branch gives 1.",
    },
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
    code: CodeType  # Of the whole module.

    def __str__(self):
        return f"{self.path}:{self.line}  {self.change}"

    def is_listed(self):
        return self.change in EQUIVALENT.get(self.path, ())

    def is_at(self, place):
        return place == f"{self.path}:{self.line}" or Path(self.path).is_relative_to(place)


def mutants_of(path):
    module = ast.parse((ROOT / path).read_text())
    comparisons = [node for node in ast.walk(module) if isinstance(node, ast.Compare)]
    for node in sorted(comparisons, key=lambda node: (node.lineno, node.col_offset)):
        before = ast.unparse(node)
        for index, operator in enumerate(node.ops):
            for other in MUTATIONS[type(operator)]:
                node.ops[index] = other()
                change = f"{before}  ->  {ast.unparse(node)}"
                yield Mutant(path, node.lineno, change, compile(module, ROOT / path, "exec"))
            node.ops[index] = operator


def all_mutants():
    mutants = []
    for pattern in SOURCES:
        paths = sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob(pattern))
        if not paths:
            sys.exit(f"No file matches {pattern}.")
        mutants += [mutant for path in paths for mutant in mutants_of(path)]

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


def _name(code):
    return code.co_qualname, code.co_firstlineno


def _nested(code):
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _nested(constant)


@cache
def functions_of(path):
    import_module(path.removesuffix(".py").replace("/", "."))
    functions = [each for each in gc.get_objects() if type(each) is FunctionType]
    found = [each for each in functions if each.__code__.co_filename == str(ROOT / path)]
    if not found:
        pytest.exit(f"{path} was not imported as it stands. Is it compiled?")
    return found


def _cost(test):
    """The tests of the hard paths come last, when the streams that they count have been played."""
    return bool(SLOW.search(test.nodeid)), "hard_path" in test.nodeid


class Run:
    """A pytest plugin that runs the collected tests against each mutant."""

    def __init__(self, mutants, with_streams):
        self.mutants = mutants
        self.with_streams = with_streams
        self.survivors = []
        self.tests = []
        self.last_failure = ""

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            pytest.exit("The tests cannot be collected.")
        tests = [t for t in session.items if self.with_streams or not STREAMS.search(t.nodeid)]
        self.tests = sorted(tests, key=_cost)
        for mutant in self.mutants:
            functions_of(mutant.path)
        gc.freeze()  # Or else each fork's first collection would copy all of this process.
        if not self._tests_pass(None):
            pytest.exit(f"The tests fail with nothing mutated: {self.last_failure}")
        for mutant in self.mutants:
            if self._tests_pass(mutant):
                self.survivors.append(mutant)
                if not mutant.is_listed():
                    print(f"survived: {mutant}", flush=True)
        return True

    def _tests_pass(self, mutant):
        reading, writing = os.pipe()
        if not (child := os.fork()):
            try:
                os.write(writing, b"%d" % self._first_failure(mutant))
            finally:
                os._exit(0)
        os.close(writing)
        os.waitpid(child, 0)
        with open(reading, "rb") as pipe:
            answer = pipe.read()
        if not answer:
            print(f"out of time or memory: {mutant}", flush=True)
            return False
        failed = int(answer)
        if failed >= 0:
            self.tests.insert(0, self.tests.pop(failed))  # It may well kill the next mutant too.
            self.last_failure = self.tests[0].nodeid
            self.tests.sort(key=_cost)
        return failed < 0

    def _first_failure(self, mutant):
        """In the fork. -1 if every test passes."""
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Some tests log.
        os.dup2(sys.stdout.fileno(), sys.stderr.fileno())
        if mutant:
            mutated = {_name(code): code for code in _nested(mutant.code)}
            for function in functions_of(mutant.path):
                function.__code__ = mutated.get(_name(function.__code__), function.__code__)
        for index, (test, following) in enumerate(pairwise([*self.tests, None])):
            signal.setitimer(signal.ITIMER_VIRTUAL, TEST_SECONDS)
            if any(report.failed for report in runtestprotocol(test, False, following)):
                return index
        return -1


def main(places, since, no_streams):
    os.chdir(ROOT)
    sys.path.insert(0, str(ROOT))
    # A PSXSIM_STREAMS left in the shell would make every survivor take hours.
    for name in [name for name in os.environ if name.startswith("PSXSIM_")]:
        del os.environ[name]
    mutants = chosen(all_mutants(), places)
    if since:
        mutants = [each for each in mutants if each.line in lines_changed(each.path, since)]

    run = Run(mutants, not no_streams)
    options = ["-qqs", "--tb=no", "--noconftest", "--assert=plain", "-p", "no:cacheprovider"]
    if pytest.main([*options, *TESTS], plugins=[run]):
        return 1

    misjudged = [each for each in mutants if each.is_listed() and each not in run.survivors]
    for mutant in misjudged:
        print(f"killed, though listed as equivalent: {mutant}")
    equivalent = sum(mutant.is_listed() for mutant in run.survivors)
    killed, unexplained = len(mutants) - len(run.survivors), len(run.survivors) - equivalent
    print(f"Of {len(mutants)}: {killed} killed, {equivalent} equivalent, {unexplained} unexplained")
    return 1 if unexplained or misjudged else 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("places", nargs="*", metavar="PATH[:LINE]")
    parser.add_argument("--since", metavar="COMMIT")
    parser.add_argument("--no-streams", action="store_true", help="only the direct tests")
    sys.exit(main(**vars(parser.parse_args())))
