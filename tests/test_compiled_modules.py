"""What would break only a compiled wheel, found without compiling."""

import ast
import importlib
import inspect
from pathlib import Path

import msgspec

from exchange.sources import Subscriber

ROOT = Path(__file__).parents[1]


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def compiled_modules():
    """By setup.py's own function, without running its last statement, which builds."""
    script, names = ast.parse((ROOT / "setup.py").read_text()), {}
    script.body = [
        statement
        for statement in script.body[:-1]
        if "setuptools" not in ast.unparse(statement) and not isinstance(statement, ast.ClassDef)
    ]
    exec(ast.unparse(script), names)
    return {name_of(ROOT / path) for path in names["compiled_paths"](ROOT)}


def classes():
    for package in ("exchange", "gateways", "psxsim"):
        for path in ROOT.glob(f"{package}/**/[!_]*.py"):
            module = importlib.import_module(name_of(path))
            for _, found in inspect.getmembers(module, inspect.isclass):
                if found.__module__ == module.__name__:
                    yield found


def test_only_compiled_classes_inherit_from_compiled_ones_and_none_is_a_struct():
    compiled, every_class = compiled_modules(), list(classes())
    assert "exchange.sequencer" in compiled
    assert {found.__module__ in compiled for found in every_class} == {True, False}

    for found in every_class:
        if found.__module__ in compiled:
            assert not issubclass(found, msgspec.Struct), found
        else:
            bases = {base for base in found.__mro__ if base.__module__ in compiled}
            assert bases <= {Subscriber}, found  # Which alone is compiled to allow it.
