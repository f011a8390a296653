"""Latency against offered rate, by `psxsim load`. It rewrites the plot in the manual."""

import json
import math
from pathlib import Path

from support import servers

RATES = {
    "ouch42": (1_000, 3_000, 10_000, 30_000, 60_000, 100_000, 150_000),
    "fix42": (1_000, 3_000, 10_000, 20_000, 30_000, 50_000),
}
COLOURS = {"ouch42": "#0b6bcb", "fix42": "#c2570c"}
PLOT = Path(__file__).parents[1] / "docs" / "images" / "latency.svg"


def measure(protocol, rate):
    with servers.usual_venue() as venue:
        options = ["--protocol", protocol, "--rate", rate, "--seconds", 3, "--json"]
        return json.loads(servers.run_load(venue, *options))


def x(rate):
    return 70 + (math.log10(rate) - 3) * 240


def y(microseconds):
    return 320 - (math.log10(microseconds) - 1) * 50


def plot(curves):
    parts = ['<rect width="680" height="370" fill="white"/>']
    for power, label in enumerate(("10 us", "100 us", "1 ms", "10 ms", "100 ms", "1 s", "10 s"), 1):
        parts.append(f'<path d="M70 {y(10**power):.0f}H650" stroke="#ddd"/>')
        parts.append(f'<text x="62" y="{y(10**power) + 4:.0f}" text-anchor="end">{label}</text>')
    for rate in (1_000, 3_000, 10_000, 30_000, 100_000):
        parts.append(f'<text x="{x(rate):.0f}" y="340" text-anchor="middle">{rate:,}</text>')
    parts.append('<text x="360" y="362" text-anchor="middle">messages offered a second</text>')
    for row, ((protocol, cut), points) in enumerate(curves.items()):
        style = f'fill="none" stroke="{COLOURS[protocol]}" stroke-width="2"'
        style += ' stroke-dasharray="5 4"' if cut == "p99" else ""
        line = " ".join(f"{x(rate):.0f},{y(value):.0f}" for rate, value in points)
        parts.append(f'<polyline points="{line}" {style}/>')
        parts.append(f'<path d="M85 {32 + 18 * row}h30" {style}/>')
        parts.append(f'<text x="122" y="{36 + 18 * row}">{protocol} {cut}</text>')
    head = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 680 370" font-family="sans-serif"'
    return f'{head} font-size="13">\n' + "\n".join(parts) + "\n</svg>\n"


def run(report):
    curves = {(protocol, cut): [] for protocol in RATES for cut in ("p50", "p99")}
    for protocol, rates in RATES.items():
        for rate in rates:
            result = measure(protocol, rate)
            times, answered = result["microseconds"], result["answered_per_second"]
            report(protocol, f"{rate:,}/s: {answered:,}/s answered, in {times} us")
            for cut in ("p50", "p99"):
                curves[protocol, cut].append((rate, times[cut]))
    PLOT.parent.mkdir(exist_ok=True)
    PLOT.write_text(plot(curves))
