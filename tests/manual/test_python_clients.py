"""The samples of the page on the Python clients. A print's comment is its output."""

import asyncio
import importlib
import re
import sys

import pytest

from tests.support.outside import ROOT
from tests.support.sockets.mold import udp
from tests.support.venue import running

PAGE = (ROOT / "docs/reference/python-clients.md").read_text()
SAMPLES = dict(re.findall(r"(?ms)^## ([^\n]+)\n(?:(?!^## ).)*?^```python\n(.*?)^```", PAGE))
DEMO = "[venue]" + (ROOT / "config" / "demo.toml").read_text().partition("[venue]")[2]
LISTENERS = {"15000": "ouch", "9878": "fix", "15100": "itch", "15101": "glimpse", "15102": "mold"}


@pytest.mark.parametrize("heading", SAMPLES)
async def test_a_sample_prints_what_it_says(heading):
    async with udp() as feed, running(DEMO + feed.table, listen=("glimpse",)) as venue:
        ports = {usual: venue.ports[name] for usual, name in LISTENERS.items()}
        ports["26477"] = feed.port
        code = re.sub(r'(?<="127.0.0.1", )\d+', lambda port: str(ports[port[0]]), SAMPLES[heading])
        if "26477" in SAMPLES[heading]:
            feed.transport.close()  # The sample listens there itself.
        sample = await asyncio.create_subprocess_exec(
            sys.executable, "-c", code, stdout=asyncio.subprocess.PIPE
        )
        output, _ = await sample.communicate()

    assert sample.returncode == 0
    assert output.decode().splitlines() == re.findall(r"print\(.*  # (.*)", code) != []


def test_every_sample_is_run_and_every_module_and_name_that_it_lists_exists():
    rows = re.findall(r"(?m)^\| `(psxsim\.client\.\w+)` \| (.*?) \|", PAGE)

    assert len(SAMPLES) == PAGE.count("```python")
    assert rows
    for module, names in rows:
        assert set(re.findall(r"\w+", names)) <= set(importlib.import_module(module).__all__)
