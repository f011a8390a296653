"""The harnesses without Atheris: on their seeds, and on faults that they must notice."""

import importlib
import re
from types import SimpleNamespace

import pytest

from exchange.journal.file import JournalError
from exchange.messages.commands import ListSymbol
from gateways.feed.conversation import MAX_LINE_BYTES
from tests.fuzz import HARNESSES, feed, soup
from tests.fuzz.bench import open_bench, settings_of


@pytest.mark.parametrize("name", HARNESSES)
def test_a_harness_finds_no_fault_in_its_seeds(name):
    harness = importlib.import_module(f"tests.fuzz.{name}")
    seeds = list(harness.seeds())

    assert seeds
    for seed in [b"", *seeds, *harness.TOKENS[:3]]:
        harness.target(seed)


def test_every_route_has_a_seed_that_it_can_read_with_all_its_query():
    """A seed that is refused for the venue's state, with 409, has been read."""
    calls = [call for seed in feed.seeds() for call in feed.target(seed, patience_seconds=60)]
    read = [
        (method, path.decode()) for method, path, status in calls if status < 300 or status == 409
    ]

    unseeded = []
    for route in feed.server()._app.routes:
        if route.path.startswith(("/schema", "/openapi.json")):  # They take no input.
            continue
        pattern = re.compile(re.sub(r"{.*?}", "[^/?]+", route.path) + r"($|\?)")
        for method, (handler, _) in route.route_handler_map.items():
            paths = [path for used, path in read if used == method and pattern.match(path)]
            given = {*re.findall(r"(\w+)=", " ".join(paths)), *route.path_parameters, "request"}
            missing = set(handler.parsed_fn_signature.parameters) - given
            if method != "OPTIONS" and (missing or not paths):
                unseeded.append((method, route.path, missing))

    assert unseeded == []


async def fail_a_core(bench):
    bench.context.sequencer._venue.failures.append(("ZVZZT", ZeroDivisionError()))


def process_instead(bench, process):
    bench.days.turns.wrappers.append(SimpleNamespace(process=process, flush=lambda endpoint: False))


async def fail_a_turn(bench):
    wire = bench.connect("feed")
    process_instead(bench, lambda endpoint: 1 // 0)
    await bench.send(wire, b"{}\n")


async def skip_the_journal(bench):
    bench.context.sequencer._venue.day.now_ns += 1
    with bench.days.turns.turn():
        bench.context.sequencer.submit(ListSymbol("B"))


async def hoard_input(bench):
    wire = bench.connect("feed")
    process_instead(bench, lambda endpoint: True)
    await bench.send(wire, bytes(MAX_LINE_BYTES + 1))


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        (fail_a_core, ZeroDivisionError),
        (fail_a_turn, ZeroDivisionError),
        (skip_the_journal, JournalError),
        (hoard_input, AssertionError),
    ],
)
async def test_the_bench_notices(fault, error):
    with pytest.raises(error):
        async with open_bench(settings_of(soup.VENUE)) as bench:
            await fault(bench)
