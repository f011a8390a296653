"""Memory and CPU of an idle, a following and a busy venue. Linux only."""

import time
from functools import partial

from support import builds, servers, usage

SECONDS = 10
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
    report("1,000/s", under_load(1_000, builds.USUAL)[1])
    old_share, figures = under_load(10_000, builds.release())
    report("10,000/s", f"{builds.RELEASE}: {figures}")
    for build in builds.EDITIONS:
        share, figures = under_load(10_000, build)
        text = f"{build.name}: {figures}, {share / old_share:.0%} of the release's time"
        report("10,000/s", text, "50%", share <= old_share / 2)


def under_load(rate, build):
    with servers.usual_venue(build=build) as venue:
        load = partial(servers.run_load, venue, "--rate", rate, "--seconds", SECONDS)
        return watch(venue.process, load)
