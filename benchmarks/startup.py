"""What the pytest fixture costs: starting a venue, and resetting it before each test."""

import statistics
import time

from psxsim.testing.venue import Venue

from support import usage

STARTS, RESETS = 5, 50
START_TARGET_SECONDS, RESET_TARGET_MS = 1.5, 50


def run(report):
    for name, seed in (("quiet", None), ("seeded", 1)):
        starts, cpu = zip(*(_start(seed) for _ in range(STARTS)), strict=True)
        start = statistics.median(starts)
        figures = f"start {start:.2f} s; {statistics.median(cpu):.2f} s of CPU with its stop"
        report(name, figures, f"{START_TARGET_SECONDS} s", start < START_TARGET_SECONDS)
        with Venue.start(seed=seed) as venue:
            for keep_sessions, words in ((False, "reset"), (True, "reset keeping sessions")):
                resets = [_reset_ms(venue, keep_sessions) for _ in range(RESETS)]
                reset = statistics.median(resets)
                figures = f"{words} {reset:.1f} ms, at worst {max(resets):.1f}"
                report(name, figures, f"{RESET_TARGET_MS} ms", reset < RESET_TARGET_MS)


def _start(seed):
    """Until its first API call is answered."""
    began, before = time.perf_counter(), usage.ended_children_cpu_seconds()
    with Venue.start(seed=seed):
        seconds = time.perf_counter() - began
    return seconds, usage.ended_children_cpu_seconds() - before


def _reset_ms(venue, keep_sessions):
    """After a test that left orders on the book."""
    venue.advance(10)
    for cents in range(10):
        venue.order("ZVZZT", "buy", 100, f"9.8{cents}")
    began = time.perf_counter()
    venue.reset(keep_sessions=keep_sessions)
    return (time.perf_counter() - began) * 1000
