"""What an install says about compiling, found without compiling."""

import io
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[1]


class Terminal(io.StringIO):
    def close(self):
        """What it was sent stays readable."""


@pytest.fixture
def build(monkeypatch, capsys):
    """Runs setup.py with stand-ins for setuptools, mypyc and the terminal."""

    def build(command="bdist_wheel", **variables):
        terminal, seen = Terminal(), SimpleNamespace(before_compiling=None)

        def mypycify(paths, **options):
            seen.before_compiling = terminal.getvalue()
            return []

        stand_ins = {
            "setuptools": SimpleNamespace(setup=dict, find_packages=lambda include: []),
            "setuptools.command.build_ext": SimpleNamespace(build_ext=object),
            "mypyc.build": SimpleNamespace(mypycify=mypycify),
        }
        for name, module in stand_ins.items():
            monkeypatch.setitem(sys.modules, name, module)
        monkeypatch.delenv("PSXSIM_COMPILE", raising=False)
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        monkeypatch.setattr(sys, "argv", ["setup.py", command])
        runpy.run_path(str(ROOT / "setup.py"), {"open": lambda path, mode: terminal})
        seen.printed, seen.on_terminal = capsys.readouterr().out, terminal.getvalue()
        return seen

    return build


def test_an_install_says_that_it_compiles_and_how_to_skip_that_before_it_begins(build):
    seen = build(CC="true")  # A compiler that accepts anything.

    assert "psxsim is compiling" in seen.printed
    assert "PSXSIM_COMPILE=0" in seen.printed
    assert seen.before_compiling.strip() == seen.printed.strip()


def test_an_install_without_a_compiler_says_that_it_will_be_pure(build):
    seen = build(CC="false")

    assert seen.before_compiling is None
    assert "will run as pure Python, since there is no C compiler" in seen.on_terminal


@pytest.mark.parametrize("how", [{"PSXSIM_COMPILE": "0"}, {"command": "editable_wheel"}])
def test_an_install_that_was_not_to_compile_says_nothing(build, how):
    seen = build(**how)

    assert (seen.before_compiling, seen.printed, seen.on_terminal) == (None, "", "")
