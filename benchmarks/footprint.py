"""Memory and CPU of an idle, a following and a busy venue. Linux only."""

import contextlib
import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import as_used
import servers

SECONDS = 10
BUSY_RATES = (1_000, 10_000)
PSXSIM = [sys.executable, "-P", "-m", "psxsim"]
FREE_PORTS = "listen = {ouch = 0, fix = 0, itch = 0, feed = 0, http = 0}\n"
MARKET = "".join(f'[[market.symbol]]\nname = "S{i}"\nprice = 50\n' for i in range(5))


def cpu_seconds(process):
    threads = Path(f"/proc/{process.pid}/task").iterdir()
    return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9


def watch(process, wait=lambda: time.sleep(SECONDS)):
    """Its share of a core over SECONDS, and a description."""
    before = cpu_seconds(process)
    wait()
    share = (cpu_seconds(process) - before) / SECONDS
    return share, f"{share:.1%} of a core, {servers.resident_bytes(process) / 1e6:.0f} MB"


@contextlib.contextmanager
def serving(toml):
    with TemporaryDirectory() as folder:
        config, ready = Path(folder, "venue.toml"), Path(folder, "ready.json")
        config.write_text(FREE_PORTS + toml)
        command = [*PSXSIM, "serve", "--config", config, "--ready-file", ready]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as process:
            try:
                assert any(line.startswith(b"Journal:") for line in process.stdout)
                yield process, json.loads(ready.read_text())
            finally:
                process.terminate()


def run(report):
    with as_used.venue() as venue:
        time.sleep(2)
        share, figures = watch(venue.process)
        report("idle", figures, "1%", share < 0.01)
    with serving(MARKET) as (lead, ports):
        follow = f'venue = {{accept_any = true}}\nfollow = {{feed = "127.0.0.1:{ports["feed"]}"}}\n'
        with serving(follow) as (follower, _):
            time.sleep(2)
            report("5 symbols", watch(lead)[1] + ", with a synthetic market")
            report("follower", watch(follower)[1])
    for rate in BUSY_RATES:
        with as_used.venue() as venue:
            load = [*PSXSIM, "load", "--rate", str(rate), "--seconds", str(SECONDS)]
            load += ["--url", venue.api.url]
            _, figures = watch(
                venue.process, lambda load=load: subprocess.check_output(load, text=True)
            )
            report(f"{rate:,}/s", figures)
