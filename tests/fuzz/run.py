"""Fuzzes one harness with Atheris: `python -m tests.fuzz.run NAME [SECONDS [FOLDER]]`.

SECONDS are of processor time, so a busy machine does as much work as an idle one. A run goes on
after a failure, and keeps one input for each place that fails.
"""

import importlib
import logging
import os
import random
import re
import sys
import tempfile
import time
import traceback
from pathlib import Path

import atheris
import structlog

from tests.fuzz import BETWEEN_STEPS, HARNESSES

_SLOW_SECONDS = 5  # Of processor time. The instrumentation makes it about six times as much.
_STRETCHES = {b"\xf7\xf7": 5_000, b"\xf7\xf8": 70_000}
_STRETCH = re.compile(rb"(.)(%b)" % b"|".join(_STRETCHES), re.DOTALL)


def stretched(data):
    """A mark repeats the byte before it, so that short inputs can pass a limit on size or depth."""
    return _STRETCH.sub(lambda found: found[1] * _STRETCHES[found[2]], data, count=2)


def step_mutator(seeds):
    """Most changes to a script's bytes only break a length. Most of these keep to its steps."""
    pool = sorted({step for seed in seeds for step in seed.split(BETWEEN_STEPS)})

    def mutate(data, max_size, seed):
        chance = random.Random(seed)
        steps = data.split(BETWEEN_STEPS)
        i, way = chance.randrange(len(steps)), chance.random()
        if way < 0.25:
            return atheris.Mutate(data, max_size)
        if way < 0.4:
            steps.insert(i + 1, chance.choice(chance.choice([pool, steps])))
        elif way < 0.45:
            del steps[i]
        elif way < 0.47:
            at = chance.randrange(len(steps[i]) + 1)
            steps[i] = steps[i][:at] + chance.choice(list(_STRETCHES)) + steps[i][at:]
        else:
            start = chance.randrange(len(steps[i]) + 1)
            piece = steps[i][start : start + chance.choice([1, 1, 2, 4, 8, 20])]
            new = atheris.Mutate(piece, 40)
            if way < 0.75:
                new = new[: len(piece)] + piece[len(new) :]
            steps[i] = steps[i][:start] + new + steps[i][start + len(piece) :]
        return BETWEEN_STEPS.join(steps)[:max_size]

    return mutate


def main(name, seconds="300", folder=None):
    if name not in HARNESSES:
        sys.exit(f"choose a harness from {', '.join(HARNESSES)}")
    folder = Path(folder or tempfile.mkdtemp(prefix="psxsim-fuzz-")) / name
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.ERROR))
    with atheris.instrument_imports(include=["exchange", "gateways", "psxsim"]):
        harness = importlib.import_module(f"tests.fuzz.{name}")
    for i, seed in enumerate(harness.seeds()):
        harness.target(seed)  # What is done only once must not count as slow.
        (corpus / f"seed-{i}").write_bytes(seed)
    words = (
        "".join(f"\\x{byte:02x}" for byte in token) for token in [*harness.TOKENS, BETWEEN_STEPS]
    )
    (folder / "tokens").write_text("".join(f'"{word}"\n' for word in words))

    places, runs = set(), 0
    began, began_cpu = time.monotonic(), time.process_time()

    def run_one(data):
        nonlocal runs
        runs += 1
        data = stretched(data)
        before = time.process_time()
        try:
            harness.target(data)
            assert time.process_time() - before < _SLOW_SECONDS, "this input is slow"
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            place = f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}"
            if place not in places:
                places.add(place)
                (folder / f"failure-{place}").write_bytes(data)
                (folder / f"failure-{place}.txt").write_text(traceback.format_exc())
                print(f"FAILED: {folder}/failure-{place}: {error!r:.300}", flush=True)
        # libFuzzer never returns, and its own exit status knows nothing of those failures.
        if (cpu := time.process_time() - began_cpu) > int(seconds):
            spent = time.monotonic() - began
            print(
                f"{name}: {runs} inputs in {spent:.0f} s ({cpu:.0f} s of processor time), ", end=""
            )
            print(f"{len(places)} failures", flush=True)
            os._exit(bool(places))

    limits = ["-max_len=2048", "-len_control=0", "-timeout=60", "-rss_limit_mb=1024"]
    files = [f"-dict={folder}/tokens", f"-artifact_prefix={folder}/", str(corpus)]
    mutator = step_mutator(harness.seeds())
    atheris.Setup([sys.argv[0], *limits, *files], run_one, custom_mutator=mutator)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
