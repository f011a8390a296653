"""The packages, built once, and installed as users install them: by pip, from its index.

They are pure Python, since compiling takes minutes. PSXSIM_TEST_COMPILED=1 compiles them.
"""

import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.shipping.programs import BUILDING, run
from tests.support.outside import ROOT, need_module


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent == Path(__file__).parent:
            item.add_marker(pytest.mark.timeout(1800))


@pytest.fixture(scope="session")
def folder():
    """Unlike pytest's own, another user can read it."""
    with TemporaryDirectory(prefix="psxsim-shipping-") as name:
        Path(name).chmod(0o755)
        yield Path(name)


@pytest.fixture(scope="session")
def source(folder):
    """A repository of the working tree's files, so that no build leaves anything in ours."""
    copy = folder / "source"
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, copy / name)
    run("git", "init", "--quiet", copy)
    run("git", "add", ".", cwd=copy)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    run("git", *author, "commit", "--quiet", "--no-gpg-sign", "--message", "All", cwd=copy)
    return copy


@pytest.fixture(scope="session")
def dist(folder, source):
    """The wheel is built from the sdist."""
    need_module("build")
    run(sys.executable, "-m", "build", "--outdir", folder / "dist", source, env=BUILDING)
    return folder / "dist"


@pytest.fixture(scope="session")
def wheel(dist):
    return next(dist.glob("*.whl"))


@pytest.fixture(scope="session")
def sdist(dist):
    return next(dist.glob("*.tar.gz"))


@pytest.fixture(scope="session")
def install(folder):
    """Gives the `bin` of a new environment that holds only `package` and what it asks for."""

    @cache
    def install(package, python, **variables):
        home = folder / f"venv{install.cache_info().misses}"
        run(python, "-m", "venv", home)
        run(home / "bin/pip", "install", package, cwd=folder, env=BUILDING | variables)
        return home / "bin"

    return install
