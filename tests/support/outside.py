"""Things that the tests need from outside the project. Absent: a skip, or in CI a failure."""

import importlib
import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def missing(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and CI must run every test")
    pytest.skip(reason)


def need_program(name):
    return shutil.which(name) or missing(f"{name} is not installed")


def need_module(name):
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError:
        return missing(f"{name} is not installed: pip install '.[peers]'")


def need_shared(relative):
    """A file or folder of the reference material that lies beside the checkout.

    It is not ours to publish, so a hosted CI service has none, and says so.
    """
    path = ROOT.parent / "shared" / relative
    if not path.exists() and os.environ.get("PSXSIM_WITHOUT_SHARED"):
        pytest.skip(f"../shared/{relative} is absent, as PSXSIM_WITHOUT_SHARED allows")
    return path if path.exists() else missing(f"../shared/{relative} is absent")
