"""Memory and CPU of an idle, a following and a busy venue. Linux only."""

import time
from functools import partial

from support import servers, usage

SECONDS = 10
BUSY_RATES = (1_000, 10_000)
MARKET = "".join(f'[[market.symbol]]\nname = "S{i}"\nprice = 50\n' for i in range(5))


def watch(process, wait=lambda: time.sleep(SECONDS)):
    """Its share of a core over SECONDS, and a description."""
    before = usage.cpu_seconds(process)
    wait()
    share = (usage.cpu_seconds(process) - before) / SECONDS
    return share, f"{share:.1%} of a core, {usage.resident_bytes(process) / 1e6:.0f} MB"


def run(report):
    with servers.usual_venue() as venue:
        time.sleep(2)
        share, figures = watch(venue.process)
        report("idle", figures, "1%", share < 0.01)
    with servers.serve(MARKET) as lead:
        follow = f'venue = {{accept_any = true}}\nfollow = {{feed = "127.0.0.1:{lead.feed}"}}\n'
        with servers.serve(follow) as follower:
            time.sleep(2)
            report("5 symbols", watch(lead.process)[1] + ", with a synthetic market")
            report("follower", watch(follower.process)[1])
    for rate in BUSY_RATES:
        with servers.usual_venue() as venue:
            load = partial(servers.run_load, venue, "--rate", rate, "--seconds", SECONDS)
            report(f"{rate:,}/s", watch(venue.process, load)[1])
