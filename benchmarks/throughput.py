"""Messages per second over TCP under the usual load, beside the ceiling and the peer."""

from collections import defaultdict
from statistics import median

from support import ordermatch, sending, servers, wires
from support.order_flow import usual_load

ROUNDS = 5
MESSAGES = 200_000


def run(report):
    steps, rates = list(usual_load(MESSAGES)), defaultdict(list)
    for _ in range(ROUNDS):  # Interleaved, since the machine's speed drifts.
        with servers.ceiling() as port:
            rates["ceiling"].append(sending.pipelined(wires.Ceiling(), port, steps))
        with servers.usual_venue() as venue:
            rates["OUCH"].append(sending.pipelined(wires.Ouch(), venue.ouch, steps))
        with servers.usual_venue() as venue:
            rates["FIX"].append(sending.pipelined(wires.Fix(), venue.fix, steps[: MESSAGES // 2]))
        if ordermatch.is_installed():
            with ordermatch.serve() as port:
                rates["peer"].append(sending.pipelined(wires.Fix(), port, steps[: MESSAGES // 10]))

    ceiling, ouch, fix = (median(rates[name]) for name in ("ceiling", "OUCH", "FIX"))
    report("ceiling", f"{ceiling:,.0f}/s")
    report("OUCH", f"{ouch:,.0f}/s, {ouch / ceiling:.1%} of it", "10%", ouch >= ceiling / 10)
    if not rates["peer"]:
        report("ordermatch", ordermatch.MISSING)
        report("FIX", f"{fix:,.0f}/s")
        return
    other = median(rates["peer"])
    report("ordermatch", f"{other:,.0f}/s")
    report("FIX", f"{fix:,.0f}/s, {fix / other:.1f}x that", "4x", fix >= 4 * other)
