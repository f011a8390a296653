"""Mutates each comparison in `exchange/rules/`, on a copy of the tree, and lists the survivors.

    python tests/mutate_rules.py [FILE[:LINE]]...

Every comparison is negated, and every inequality also has its boundary moved.
"""

import ast
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TESTS = ["tests/exchange/rules", "tests/exchange/core/test_corners.py"]
TESTS += ["tests/reference/test_agreement.py"]  # The slowest, so last.
CPU_SECONDS = 60  # Past this a mutant is in a loop. Unlike a timeout, a busy host cannot trip it.
MEMORY_BYTES = 2 << 30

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


def mutants(source):
    """Yield the line, the change, and the source with that one change."""
    tree = ast.parse(source)
    comparisons = [node for node in ast.walk(tree) if isinstance(node, ast.Compare)]
    for node in sorted(comparisons, key=lambda node: (node.lineno, node.col_offset)):
        before = ast.unparse(node)
        for index, operator in enumerate(node.ops):
            for other in MUTATIONS[type(operator)]:
                node.ops[index] = other()
                yield node.lineno, f"{before}  ->  {ast.unparse(node)}", ast.unparse(tree)
            node.ops[index] = operator


def _limit_resources():
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))


def tests_pass(tree, *python_flags):
    command = [sys.executable, *python_flags, "-m", "pytest", "-xq", "--tb=no", "--noconftest"]
    result = subprocess.run(
        [*command, "--assert=plain", "-p", "no:cacheprovider", *TESTS],
        cwd=tree,
        env=os.environ | {"PYTHONPATH": str(tree), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        preexec_fn=_limit_resources,
    )
    return result.returncode == 0


def main(chosen):
    count = survivors = 0
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder)
        for name in "exchange", "gateways", "tests":
            shutil.copytree(ROOT / name, tree / name, ignore=shutil.ignore_patterns("*.so"))
        shutil.copy(ROOT / "pyproject.toml", tree)
        if not tests_pass(tree):
            sys.exit("The tests fail with nothing mutated.")

        for path in sorted((tree / "exchange/rules").rglob("*.py")):
            source = path.read_text()
            for line, change, mutated in mutants(source):
                if chosen and not chosen & {path.name, f"{path.name}:{line}"}:
                    continue
                count += 1
                path.write_text(mutated)
                if tests_pass(tree, "-B"):  # -B: a mutant's bytecode must not outlive it.
                    survivors += 1
                    print(f"{path.name}:{line}  {change}", flush=True)
            path.write_text(source)
    print(f"{survivors} of {count} mutants survived")


if __name__ == "__main__":
    main(set(sys.argv[1:]))
