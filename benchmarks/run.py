"""Runs the benchmarks that are named, or the usual ones. `docs/performance.md` has the method."""

import importlib
import sys

from psxsim import installation

USUAL = (
    "throughput",
    "round_trips",
    "pro_rata",
    "breadth",
    "quotes",
    "updates",
    "crowd",
    "neighbours",
)
BENCHMARKS = (*USUAL, "big_book", "console", "footprint", "startup", "latency_curve", "long_day")


def report(name, figures, target="", met=True):
    verdict = f"  [target {target}: {'met' if met else 'MISSED'}]" if target else ""
    print(f"  {name:<12}{figures}{verdict}", flush=True)


def main(names):
    if unknown := [name for name in names if name not in BENCHMARKS]:
        sys.exit(f"no benchmark is named {unknown[0]}: choose from {', '.join(BENCHMARKS)}")
    print(f"psxsim {installation.version()} ({installation.form()})")
    for name in names or USUAL:
        benchmark = importlib.import_module(name)
        print(f"\n{name}: {benchmark.__doc__.splitlines()[0]}", flush=True)
        benchmark.run(report)


if __name__ == "__main__":
    main(sys.argv[1:])
