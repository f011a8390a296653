"""What the wheel and the sdist hold, and that each way of installing gives a working product."""

import json
import re
import sys
import tarfile
import tomllib
from urllib.request import ProxyHandler, build_opener
from zipfile import ZipFile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from psxsim.api import Api
from tests.shipping.programs import CLEAN, FORM, FREE_PORTS, run, serving, stop
from tests.support.outside import ROOT, need_program

NO_BYTECODE = {"PIP_COMPILE": "0"}  # It would take most of the time.
NO_COMPILER = NO_BYTECODE | {"CC": "/no/such/compiler", "PSXSIM_COMPILE": ""}


def tracked(source, *paths):
    return set(run("git", "ls-files", *paths, cwd=source).splitlines())


def test_the_wheel_holds_every_file_of_the_product_and_nothing_else(source, wheel):
    expected = tracked(source, "exchange", "gateways", "psxsim")
    expected |= {f"psxsim/{name}" for name in tracked(source, "config")}
    with ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if not re.search(r"dist-info/|\.so$", name)}

    assert held == expected
    assert held > {"psxsim/py.typed", "psxsim/config/demo.toml"}


def test_the_sdist_holds_the_whole_project(source, sdist):
    with tarfile.open(sdist) as archive:
        held = {name.partition("/")[2] for name in archive.getnames()}

    only_for_the_repository = tracked(source, ".ci", ".github", ".gitignore")
    assert tracked(source) - held == only_for_the_repository
    assert ".dockerignore" in held


def test_the_lock_pins_every_requirement_within_its_bounds_and_names_no_place():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if line[0] != "#"]
    pins = [re.fullmatch(r"([a-z0-9-]+)==([\w.]+)( ; [^/]+)?", line) for line in lines]
    assert all(pins)

    file = tomllib.loads((ROOT / "pyproject.toml").read_text())
    groups = [file["build-system"]["requires"], file["project"]["dependencies"]]
    for group in [*groups, *file["project"]["optional-dependencies"].values()]:
        for wanted in map(Requirement, group):
            versions = [pin[2] for pin in pins if pin[1] == canonicalize_name(wanted.name)]
            assert any(each in wanted.specifier for each in versions), f"{wanted}: run `make lock`"


@pytest.fixture(params=["wheel", "sdist with no compiler", "git", "sdist on Python 3.14"])
def installed(request, install, source, wheel, sdist):
    """The environment's `bin`, and the form that its core should have."""
    match request.param:
        case "wheel":
            return install(wheel, sys.executable), FORM
        case "sdist with no compiler":
            return install(sdist, sys.executable, **NO_COMPILER), "pure Python"
        case "git":
            return install(f"git+{source.as_uri()}", sys.executable, **NO_BYTECODE), FORM
    return install(sdist, need_program("python3.14")), FORM


def test_installed_outside_the_checkout_it_trades_and_certifies(installed, tmp_path):
    programs, form = installed
    psxsim, ready = programs / "psxsim", tmp_path / "ready.json"
    assert f"({form})" in run(psxsim, "--version", cwd=tmp_path)

    with serving(psxsim, "serve", "--ready-file", ready, cwd=tmp_path, env=CLEAN | FREE_PORTS) as p:
        url = f"http://127.0.0.1:{json.loads(ready.read_text())['http']}"
        for order in ("sell 100 ZVZZT 10.00", "buy 150 ZVZZT 10.05 --protocol fix"):
            run(psxsim, "order", *order.split(), "--url", url, cwd=tmp_path)
        [trade] = Api(url).get("/v1/trades", symbol="ZVZZT")["trades"]
        assert (trade["shares"], float(trade["price"])) == (100, 10)
        with build_opener(ProxyHandler({})).open(url) as console:
            assert b"console/static/main.js" in console.read()
        assert stop(p)[0] == 0

    client = ("--protocol", "fix42", "--driver", f"{programs / 'python'} -m psxsim.adapter")
    run(psxsim, "certify", *client, "--subset", "orders", "--report", "out", cwd=tmp_path)
    assert json.loads((tmp_path / "out/report.json").read_text())["cases"][-1]["name"] == "explore"
    assert "limit-buy" in (tmp_path / "out/report.html").read_text()
