"""What would break only a compiled wheel, found without compiling."""

import ast
import importlib
import inspect
from pathlib import Path

import msgspec

ROOT = Path(__file__).parents[1]


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def compiled_modules():
    lists = {}
    for statement in ast.parse((ROOT / "setup.py").read_text()).body:
        if ast.unparse(statement).startswith(("COMPILED", "NEVER_COMPILED")):
            exec(ast.unparse(statement), lists)
    found = {path for pattern in lists["COMPILED"] for path in ROOT.glob(pattern)}
    return set(map(name_of, found - {ROOT / path for path in lists["NEVER_COMPILED"]}))


def classes():
    for package in ("exchange", "gateways", "psxsim"):
        for path in ROOT.glob(f"{package}/**/[!_]*.py"):
            module = importlib.import_module(name_of(path))
            for _, found in inspect.getmembers(module, inspect.isclass):
                if found.__module__ == module.__name__:
                    yield found


def test_only_compiled_classes_inherit_from_compiled_ones_and_none_is_a_struct():
    compiled = compiled_modules()
    assert "exchange.sequencer" in compiled

    for found in classes():
        if found.__module__ in compiled:
            assert not issubclass(found, msgspec.Struct), found
        else:
            assert not [base for base in found.__mro__ if base.__module__ in compiled], found
