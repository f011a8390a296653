"""Orders per second over TCP with the journal on, beside the ceiling."""

from statistics import median

import drive
import servers
import wires
from flow import usual_load

ROUNDS = 5
MESSAGES = 200_000


def run(report):
    steps = list(usual_load(MESSAGES))
    rates = {"ceiling": [], "OUCH": [], "FIX": []}
    for _ in range(ROUNDS):  # Interleaved, since the machine's speed drifts.
        with servers.ceiling() as port:
            rates["ceiling"].append(drive.pipelined(wires.Ceiling(), port, steps))
        with servers.venue() as venue:
            rates["OUCH"].append(drive.pipelined(wires.Ouch(), venue.ouch, steps))
        with servers.venue() as venue:
            rates["FIX"].append(drive.pipelined(wires.Fix(), venue.fix, steps[: MESSAGES // 2]))

    ceiling, ouch, fix = (median(rounds) for rounds in rates.values())
    report("ceiling", f"{ceiling:,.0f} messages/s")
    report(
        "OUCH", f"{ouch:,.0f} messages/s, {ouch / ceiling:.1%} of it", "5%", ouch >= ceiling / 20
    )
    report("FIX", f"{fix:,.0f} messages/s, {fix / ceiling:.1%} of it")
