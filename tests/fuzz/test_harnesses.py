"""The harnesses without Atheris: on their seeds, and on faults that they must notice."""

import importlib

import pytest

from exchange.journal.file import JournalError
from exchange.messages.commands import ListSymbol
from gateways.feed.conversation import MAX_LINE_BYTES
from tests.fuzz import HARNESSES, soup
from tests.fuzz.bench import open_bench, settings_of


@pytest.mark.parametrize("name", HARNESSES)
def test_a_harness_finds_no_fault_in_its_seeds(name):
    harness = importlib.import_module(f"tests.fuzz.{name}")
    seeds = list(harness.seeds())

    assert seeds
    for seed in [b"", *seeds, *harness.TOKENS[:3]]:
        harness.target(seed)


async def fail_a_core(bench):
    bench.context.sequencer._venue.failures.append(("ZVZZT", ZeroDivisionError()))


async def fail_a_turn(bench):
    wire = bench.connect("feed")
    wire.link.process = lambda: 1 // 0
    await bench.send(wire, b"{}\n")


async def skip_the_journal(bench):
    bench.context.sequencer._venue.day.now_ns += 1
    with bench.days.turns.turn():
        bench.context.sequencer.submit(ListSymbol("B"))


async def hoard_input(bench):
    wire = bench.connect("feed")
    wire.link.process = lambda: None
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
