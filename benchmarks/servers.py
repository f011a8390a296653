"""The servers under test, each as a process of its own on free loopback ports."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

VENUE = """
listen = {ouch = 0, fix = 0, itch = 0, feed = 0, http = 0}
venue = {accept_any = true}
symbol = [{name = "ZVZZT"}]
"""


@contextlib.contextmanager
def ceiling():
    """Gives its TCP port."""
    with _process([Path(__file__).with_name("ceiling.py")]) as process:
        yield int(process.stdout.readline())


@contextlib.contextmanager
def venue(data=None):
    """`psxsim serve` with its journal on. Gives its `process`, and each listener's TCP port."""
    with tempfile.TemporaryDirectory() as name:
        config, ready = Path(name, "venue.toml"), Path(name, "ready.json")
        config.write_text(VENUE)
        options = ["--config", config, "--ready-file", ready, "--data", data or Path(name, "data")]
        with _process(["-P", "-m", "psxsim", "serve", *options]) as process:
            assert process.stdout.readline(), "the venue did not start"
            yield SimpleNamespace(process=process, **json.loads(ready.read_text()))


def resident_bytes(process):
    """Linux only."""
    pages = Path(f"/proc/{process.pid}/statm").read_text().split()[1]
    return int(pages) * os.sysconf("SC_PAGE_SIZE")


@contextlib.contextmanager
def _process(arguments):
    command = [sys.executable, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.terminate()
