"""Journals and snapshots: sound ones of odd traffic, damaged ones, and damaged ones whose
checksums have been put right, which is how a file of another program's making would look.
"""

import asyncio
import contextlib
import io
import zlib
from functools import cache

from exchange.journal.file import Journal, JournalError
from psxsim.records import captures, formats, ledger, reading
from psxsim.records.selection import Selection, select
from psxsim.storage import recovery, snapshots
from psxsim.storage.data_folder import journals_in
from tests.fuzz import BETWEEN_STEPS, fix, soup
from tests.fuzz.bench import open_bench, scratch, script, settings_of, steps_of

TOKENS = [
    *(b"\xc0", b"\xc1", b"\xc3", b"\x90", b"\x80", b"\xa0", b"\xff", b"\xcf" + b"\xff" * 8),
    *(b"\xd3\x80" + bytes(7), b"\xdd\xff\xff\xff\xff", b"\xce\x7f\xff\xff\xff", bytes(12)),
]
_PLAYERS = {b"o": soup, b"f": fix}
_SNAPSHOT_HEADER_BYTES = len(b"psxsim snapshot 1\n")


def seeds():
    for kind, player in _PLAYERS.items():
        for seed in list(player.seeds())[::3]:
            yield kind + seed
        for edit in (b"j", b"J", b"s", b"S", b"c"):
            for place in (5, 300, 1100, 1900):
                yield kind.upper() + edit + place.to_bytes(2) + b"\x01"


def target(data):
    """`o` or `f`, and a script for that harness; or `O` or `F`, and edits to its files."""
    kind, rest = data[:1], data[1:]
    with scratch() as folder:
        if kind in _PLAYERS:
            asyncio.run(_record(_PLAYERS[kind], rest, folder))
            _check_sound(folder)
        elif kind.lower() in _PLAYERS:
            _check_edited(kind.lower(), rest, folder)


async def _record(player, data, folder):
    """With a snapshot halfway."""
    steps = data.split(BETWEEN_STEPS)[:20]
    steps.insert((len(steps) + 1) // 2, b"s")
    async with open_bench(settings_of(player.VENUE), folder) as bench:
        await player.play(bench, script(*steps))


def _check_sound(folder):
    path = journals_in(folder)[-1]
    recovered = recovery.Recovered(path, writable=False)
    recovered.today.sequencer.journal.close()
    assert not recovered.divergence
    _export(folder)


def _export(folder):
    days = reading.choose(folder, "all")
    for wanted in (Selection(), Selection(symbol="ZVZZT")):
        for entry in select(days.chosen, wanted):
            formats.entry_as_text(entry).encode()
            formats.entry_as_json(entry).encode()
    formats.write_csv(io.StringIO(), ledger.OrderRow._fields, ledger.orders(days))
    formats.write_json(io.StringIO(), ledger.TradeRow._fields, ledger.trades(days))
    captures.write_binary_file(io.BytesIO(), days.chosen[0])
    captures.write_pcap(io.BytesIO(), days.chosen, "4")


@cache
def sample(kind):
    """A journal's name, bytes and payloads, and its snapshot's bytes."""
    player = _PLAYERS[kind]
    with scratch() as folder:
        asyncio.run(_record(player, script(*list(player.seeds())[1:4:2]), folder))
        (path,) = journals_in(folder)
        with contextlib.closing(Journal(path, writable=False)) as journal:
            payloads = list(journal.records())
        return path.name, path.read_bytes(), payloads, snapshots.path_of(path).read_bytes()


def _overwritten(data, edit):
    """The edit's first two bytes say where the rest goes."""
    place = int.from_bytes(edit[:2]) % (len(data) + 1)
    return data[:place] + edit[2:] + data[place + len(edit[2:]) :]


def _check_edited(kind, data, folder):
    """`j`, `s`: overwrite part of the journal or the snapshot. `J`, `S`: and put the checksums
    right. `c`: cut the journal short.
    """
    name, stored, payloads, snapshot = sample(kind)
    path, edits = folder / name, steps_of(data)
    kinds = {how for how, _ in edits}
    if b"J" in kinds:
        joined = b"".join(payloads)
        for edit in (edit for how, edit in edits if how == b"J"):
            joined = _overwritten(joined, edit)
        with contextlib.closing(Journal(path)) as journal, io.BytesIO(joined) as source:
            for payload in payloads:
                journal.append(source.read(len(payload)))
        stored = path.read_bytes()
    for how, edit in edits:
        if how == b"j":
            stored = _overwritten(stored, edit)
        elif how == b"c":
            stored = stored[: int.from_bytes(edit[:2])]
        elif how == b"s":
            snapshot = _overwritten(snapshot, edit)
        elif how == b"S":
            body = _overwritten(snapshot[_SNAPSHOT_HEADER_BYTES + 4 :], edit)
            snapshot = snapshot[:_SNAPSHOT_HEADER_BYTES] + zlib.crc32(body).to_bytes(4, "little")
            snapshot += body
    path.write_bytes(stored)
    if b"J" not in kinds:
        snapshots.path_of(path).write_bytes(snapshot)

    try:
        recovered = recovery.Recovered(path)
    except JournalError as error:
        assert path.stem in str(error), "the error names the file"  # noqa: PT017
        assert path.read_bytes() == stored, "a journal that is refused is left as it is"
        return
    recovered.today.sequencer.journal.close()
    if not kinds & {b"J", b"S"}:
        assert not recovered.divergence
        assert sample(kind)[1].startswith(path.read_bytes()), "damage was taken for a record"
