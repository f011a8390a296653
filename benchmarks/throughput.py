"""Messages per second over TCP under the usual load, beside the three references."""

from collections import defaultdict
from statistics import median

from psxsim import installation

from support import builds, ordermatch, sending, servers, wires
from support.order_flow import usual_load

ROUNDS = 5
IS_COMPILED = installation.is_compiled()
MESSAGES = 200_000 if IS_COMPILED else 40_000
TIMES_THE_RELEASE = 2 if IS_COMPILED else 3
TIMES_THE_PEER = 7 if IS_COMPILED else 1


def measure():
    """Each one's median rate."""
    steps, rates = list(usual_load(MESSAGES)), defaultdict(list)
    for _ in range(ROUNDS):  # Interleaved, since the machine's speed drifts.
        with servers.ceiling() as port:
            rates["ceiling"].append(sending.pipelined(wires.Ceiling(), port, steps))
        for build in builds.with_release():
            with servers.usual_venue(build=build) as venue:
                rates["OUCH", build].append(sending.pipelined(wires.Ouch(), venue.ouch, steps))
            with servers.usual_venue(build=build) as venue:
                rate = sending.pipelined(wires.Fix(), venue.fix, steps[: MESSAGES // 2])
                rates["FIX", build].append(rate)
        if ordermatch.is_installed():
            with ordermatch.serve() as port:
                rates["peer"].append(sending.pipelined(wires.Fix(), port, steps[:20_000]))
    return {name: median(each) for name, each in rates.items()}


def run(report):
    rates, release = measure(), builds.release()
    ceiling, peer = rates["ceiling"], rates.get("peer")
    report("ceiling", f"{ceiling:,.0f}/s")
    report("ordermatch", f"{peer:,.0f}/s" if peer else ordermatch.MISSING)
    old_ouch, old_fix = rates["OUCH", release], rates["FIX", release]
    report(release.name, f"OUCH {old_ouch:,.0f}/s, FIX {old_fix:,.0f}/s")
    for build in builds.EDITIONS:
        ouch, fix = rates["OUCH", build], rates["FIX", build]
        target, name = f"{TIMES_THE_RELEASE}x", f"FIX {build.name}"
        shares = f"{ouch / ceiling:.1%} of the ceiling, {ouch / old_ouch:.1f}x the release"
        text = f"{ouch:,.0f}/s, {shares}"
        report(f"OUCH {build.name}", text, target, ouch >= TIMES_THE_RELEASE * old_ouch)
        text = f"{fix:,.0f}/s, {fix / old_fix:.1f}x the release"
        report(name, text, "" if IS_COMPILED else target, fix >= TIMES_THE_RELEASE * old_fix)
        if peer:
            text = f"{fix / peer:.1f}x ordermatch"
            report(name, text, f"{TIMES_THE_PEER}x", fix >= TIMES_THE_PEER * peer)
