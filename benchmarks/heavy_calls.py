"""Each heavy call at its usual size and at ten times that, beside a client that waits for pings.

HEAVY_CALLS=book,feed in the environment runs only those.
"""

import os
import tempfile
from statistics import median

from support import bystander, servers
from support.heavy_cases import CASES, VENUE

RUNS = 3  # One run of a call can take twice as long as the next.
MAX_GROWTH = 12
MAX_WAIT_SECONDS = 0.05
# Less than this is noise, so growth is measured from no lower.
LEAST_CPU_SECONDS = 0.005
LEAST_BYTES = 5_000_000


def run(report):
    wanted = os.environ.get("HEAVY_CALLS")
    for case in CASES:
        if not wanted or case.name in wanted.split(","):
            # The sizes take turns, so that a slow spell of the machine falls on both.
            runs = [(_cost(case, case.size), _cost(case, 10 * case.size)) for _ in range(RUNS)]
            report(case.name, *_judge(case, *map(_median, zip(*runs, strict=True))))


def _median(costs):
    return bystander.Cost(*map(median, zip(*costs, strict=True)))


def _cost(case, size):
    with (
        tempfile.TemporaryDirectory() as data,
        servers.serve(VENUE + case.settings, "--data", data, also=["glimpse"]) as venue,
    ):
        return bystander.cost_of(case.prepare(venue, size), venue)


def _judge(case, usual, large):
    slower = large.cpu_seconds / max(usual.cpu_seconds, LEAST_CPU_SECONDS)
    larger = large.grown_bytes / max(usual.grown_bytes, LEAST_BYTES)
    waits = (usual.worst_wait_seconds, large.worst_wait_seconds)
    figures = (
        f"{case.size:,} and {10 * case.size:,} {case.unit}: "
        f"CPU {usual.cpu_seconds * 1e3:,.0f} and {large.cpu_seconds * 1e3:,.0f} ms "
        f"({slower:.1f}x), "
        f"memory +{usual.grown_bytes / 1e6:.0f} and +{large.grown_bytes / 1e6:.0f} MB, "
        f"worst wait {waits[0] * 1e3:,.0f} and {waits[1] * 1e3:,.0f} ms"
    )
    is_linear = max(slower, larger) <= MAX_GROWTH
    if case.whole:
        return f"{figures} (applied whole: {case.whole})", f"{MAX_GROWTH}x", is_linear
    target = f"{MAX_GROWTH}x, {MAX_WAIT_SECONDS * 1e3:.0f} ms"
    return figures, target, is_linear and max(waits) <= MAX_WAIT_SECONDS
