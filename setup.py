"""What pyproject.toml cannot say: compiling the hot modules, and shipping config/ in the package.

The same typed source runs pure where compiling fails, or where PSXSIM_COMPILE=0.
PSXSIM_COMPILE=1 makes a failure to compile an error.
"""

import contextlib
import os
import re
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

from setuptools import find_packages, setup
from setuptools.command.build_ext import build_ext

# All of `exchange` and `gateways` is compiled, so that a new module needs no line here, but for
# what no order passes through and what calls asyncio.
NOT_COMPILED = """
    exchange/**/__init__.py gateways/**/__init__.py
    gateways/console/**/* gateways/control/**/* gateways/parsing/* gateways/protocols.py
    gateways/feed/follower.py gateways/faults/[!s]* gateways/itch/itch50.py gateways/rash/rash11.py
    gateways/transport/l*.py gateways/transport/t*.py gateways/transport/mold/link.py
    gateways/transport/mold/packets.py gateways/itch/glimpse/glimpse50.py
""".split()  # noqa: SIM905
# Compiling breaks a msgspec.Struct, so a module that defines one stays out too.
DEFINES_A_STRUCT = re.compile(r"^class \w+\((msgspec\.)?Struct\b", re.MULTILINE)

DIRECT_CALLS = ["-fno-semantic-interposition", "-fno-plt"]
COMPILING = (
    "psxsim is compiling its core, which takes about five minutes. To skip that, and run more\n"
    "slowly as pure Python, stop this install and repeat it with PSXSIM_COMPILE=0."
)
CHOICE = os.environ.get("PSXSIM_COMPILE")
# In an editable install, a stale extension would hide every later edit.
BUILDS_A_WHEEL = "bdist_wheel" in sys.argv


class BuildAllOrNothing(build_ext):
    """Each module's extension is a stub that needs the one shared library."""

    def build_extension(self, extension):
        if sys.platform == "linux":
            # Else every call within the library goes through a table, and none is inlined.
            extension.extra_compile_args = [*extension.extra_compile_args, *DIRECT_CALLS]
        super().build_extension(extension)

    def run(self):
        try:
            super().run()
        except Exception as error:
            if CHOICE == "1":
                raise
            for output in self.get_outputs():
                Path(output).unlink(missing_ok=True)
            self.extensions = []
            announce(f"psxsim will run as pure Python, since compiling failed: {error}")


def announce(text):
    """pip hides what a build prints, so this goes to the terminal too, if there is one."""
    print(text, flush=True)
    with contextlib.suppress(OSError), open("/dev/tty", "w") as terminal:
        print(f"\n{text}", file=terminal)


def has_compiler():
    """Asked first, since mypyc works for minutes before it needs one."""
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    command = [*compiler, f"-I{sysconfig.get_path('include')}", "-E", "-x", "c", "-"]
    try:
        subprocess.run(command, input=b"#include <Python.h>\n", capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return False
    return True


def compiled_paths(root):
    left_out = {path for pattern in NOT_COMPILED for path in root.glob(pattern)}
    paths = {*root.glob("exchange/**/*.py"), *root.glob("gateways/**/*.py")} - left_out
    chosen = [path for path in paths if not DEFINES_A_STRUCT.search(path.read_text("utf-8"))]
    return sorted(path.relative_to(root).as_posix() for path in chosen)


def extensions():
    if not BUILDS_A_WHEEL or CHOICE == "0":
        return []
    if CHOICE != "1" and not has_compiler():
        announce("psxsim will run as pure Python, since there is no C compiler or no Python.h")
        return []
    from mypyc.build import mypycify

    announce(COMPILING)
    try:
        return mypycify(compiled_paths(Path()), group_name="psxsim", opt_level="2", debug_level="0")
    except (Exception, SystemExit) as error:
        if CHOICE == "1":
            raise
        announce(f"psxsim will run as pure Python, since mypyc failed: {error}")
        return []


setup(
    packages=[*find_packages(include=["exchange*", "gateways*", "psxsim*"]), "psxsim.config"],
    package_dir={"psxsim.config": "config"},
    include_package_data=False,
    # Every file in a package ships, so that a new page, template or scenario cannot be left out.
    package_data={"": ["**/*"]},
    exclude_package_data={"": ["*.pyc", "*.so"]},
    ext_modules=extensions(),
    cmdclass={"build_ext": BuildAllOrNothing},
)
