"""The same journal replays to the same bytes, under any hash seed, compiled or not.

The journal is written by the installed form. The checkout's source is always pure Python, so the
compiled run of this suite compares the two.
"""

import os
import subprocess
import sys

import pytest

from exchange.journal import batch
from exchange.journal.file import Journal, JournalError
from gateways.day.trading_day import TradingDay
from psxsim.storage.data_folder import journals_in
from tests.support.days.random_flow import PORTS, Flow
from tests.support.outside import ROOT
from tests.support.sockets.wire import MANUAL, wired

SYMBOL = '[[symbol]]\nname = "ZVZZT"\nalgorithm = "pro-rata-price-setter"\npilot_group = 3\n'
REPLAY = """
import pathlib, sys
from exchange.journal.file import Journal
from gateways.day.trading_day import TradingDay
today = TradingDay(Journal(pathlib.Path(sys.argv[1]), writable=False))
today.sequencer.replay()
print(today.venue.last_numbers()[1])
"""


async def busy_day(folder, rounds):
    """Its journal, and the number of its trades."""
    flow = Flow("determinism")
    async with wired(MANUAL + SYMBOL + PORTS, folder) as wires, wires.venue.fix("FIX") as fix:
        clients = [await wires.log_in(name) for name in ("OUCH", "SELF")]
        for _ in range(rounds):
            await flow.round(wires, clients, fix)
        trades = (await wires.venue.get("/v1/trades"))["trades"]
    return journals_in(folder)[0], len(trades)


async def test_a_journal_replays_under_other_hash_seeds_in_both_forms(tmp_path):
    path, trades = await busy_day(tmp_path, 40)
    assert trades > 100

    for seed, source in [("1", ""), ("2", ""), ("3", str(ROOT))]:
        env = os.environ | {"PYTHONHASHSEED": seed, "PYTHONPATH": source}
        command = [sys.executable, "-P", "-c", REPLAY, path]
        result = subprocess.run(command, env=env, capture_output=True, text=True)
        assert (result.stderr, result.stdout) == ("", f"{trades}\n")


async def test_a_replay_that_would_send_one_other_byte_is_refused(tmp_path):
    path, _ = await busy_day(tmp_path / "day", 1)
    payloads = list(Journal(path, writable=False).records())
    last = max(i for i, payload in enumerate(payloads) if batch.head_of(payload).sent)
    payloads[last] = payloads[last][:-1] + b"?"
    altered = Journal(tmp_path / "altered")
    for payload in payloads:
        altered.append(payload)

    with pytest.raises(JournalError, match="were sent"):
        TradingDay(Journal(altered.path)).sequencer.replay()
