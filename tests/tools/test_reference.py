"""The generated pages say what the code says, and nothing in the code goes undescribed.

The generator runs in a process of its own, from the top of the checkout. There it imports the
source, even if the tests run against a compiled install.
"""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = ["api.md", "commands.md", "protocols/layouts.md", "settings.md"]


def generate(checkout, folder):
    command = [sys.executable, "-m", "tools.reference", str(folder)]
    return subprocess.run(command, cwd=checkout, capture_output=True, text=True)


def test_the_committed_pages_are_what_the_code_generates(tmp_path):
    result = generate(ROOT, tmp_path)

    assert result.returncode == 0, result.stderr
    assert sorted(page.relative_to(tmp_path).as_posix() for page in tmp_path.rglob("*.md")) == PAGES
    for name in PAGES:
        committed = (ROOT / "docs" / "reference" / name).read_text("utf-8")
        generated = (tmp_path / name).read_text("utf-8")
        assert committed.splitlines() == generated.splitlines(), f"{name}: run `make reference`"


OMISSIONS = {
    # case: (file, text in it, its replacement, the generator's complaint)
    "a setting with no docstring": (
        "psxsim/settings/venue_file.py",
        "    sync: bool",
        "    compress: bool = False\n    sync: bool",
        "Storage.compress needs a docstring",
    ),
    "a setting that the page has no place for": (
        "gateways/ports/specs.py",
        "    market_maker: bool",
        '    is_retail: bool = False\n    """Described."""\n    market_maker: bool',
        "has no place for port.is_retail",
    ),
    "a route with no docstring": (
        "gateways/control/routes/venue.py",
        "async def get_health() -> Health:\n",
        "async def get_health() -> Health:\n    pass\n",
        "the handler of GET /healthz needs a docstring",
    ),
    "a route that the page has no place for": (
        "gateways/control/routes/venue.py",
        '@get("/healthz")',
        '@get(["/healthz", "/livez"])',
        "has no place for GET /livez",
    ),
}


@pytest.mark.parametrize("case", OMISSIONS)
def test_what_is_not_described_stops_the_generator(case, tmp_path):
    file, text, replacement, complaint = OMISSIONS[case]
    for package in ("exchange", "gateways", "psxsim", "tools"):
        shutil.copytree(ROOT / package, tmp_path / package)
    source = (tmp_path / file).read_text("utf-8")
    assert source.count(text) == 1
    (tmp_path / file).write_text(source.replace(text, replacement), "utf-8")

    result = generate(tmp_path, tmp_path / "pages")

    assert result.returncode != 0
    assert complaint in result.stderr
