"""Every release opens the data folder of every earlier one, and finds in it what that one did.

`python -m tests.samples.test_samples NAME` stores a new sample. A released one is never remade.
"""

import asyncio
import csv
import gzip
import json
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.support.days import full_day
from tests.support.venue import psxsim, running

HERE = Path(__file__).parent
QUESTIONS = ("orders", "trades", "reviews", "books/ZVZZT", "market/ZVZZT", "orders/7", "faults")
YESTERDAY = {"matches": [1], "side": "buy", "basis": "from the tape"}


async def contents(folder):
    """What users can get out of it."""
    found = {}
    for name in ("trades", "orders"):
        export = await psxsim("export", name, folder / "data", "--day", "all")
        found[f"export {name}"] = list(csv.DictReader(export.out.splitlines()))
        assert export.status == 0, export.err
    async with running((folder / "venue.toml").read_text(), folder / "data") as venue:
        found |= {name: await venue.get(f"/v1/{name}") for name in QUESTIONS}
        for name in ("OUCH", "OUCH5", "RASH", "FIX", "FLITE", "DATA"):
            found[name] = (await venue.get(f"/v1/ports/{name}"))["next_outbound"]
        async with venue.itch("DATA") as itch:
            found["ITCH stream"] = [dict(each.fields) for each in await venue.drain(itch, "DATA")]
        found["yesterday's trade"] = await venue.post("/v1/reviews", YESTERDAY)
    return found


def only(then, now):
    """A later release may add keys."""
    if isinstance(then, dict):
        return {key: only(value, now[key]) for key, value in then.items()}
    if isinstance(then, list) and len(then) == len(now):
        return list(map(only, then, now))
    return now


@pytest.mark.parametrize("sample", sorted(path.name for path in HERE.glob("format-*")))
async def test_a_stored_folder_opens_whole(sample, tmp_path):
    folder = shutil.copytree(HERE / sample, tmp_path / sample)
    then = json.loads(gzip.decompress((folder / "contents.json.gz").read_bytes()))
    assert {path.suffix for path in (folder / "data").iterdir()} >= {
        ".journal",
        ".snapshot",
        ".tape",
    }

    assert only(then, await contents(folder)) == then


if __name__ == "__main__":
    new = HERE / sys.argv[1]
    new.mkdir()
    latest = max(full_day.VENUES)
    lines = full_day.VENUES[latest].splitlines()
    (new / "venue.toml").write_text("".join(f"{line.strip()}\n" for line in lines))
    full_day.full_day(new / "data", 3, latest)
    (new / "data" / "lock").unlink()
    with TemporaryDirectory() as scratch:
        said = asyncio.run(contents(shutil.copytree(new, Path(scratch, "copy"))))
    (new / "contents.json.gz").write_bytes(gzip.compress(json.dumps(said).encode(), mtime=0))
