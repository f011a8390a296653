"""The time that `pip install .` takes to compile the last commit, beside the first release."""

import tempfile
from pathlib import Path

from support import builds


def run(report):
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = (
            builds.install(commit, Path(folder, "venv"), compiles=True)
            for commit in ("HEAD", builds.RELEASE)
        )
    report(builds.RELEASE, f"{theirs:.0f} s")
    report("now", f"{ours:.0f} s, {ours / theirs:.0%} of that", "50%", ours <= theirs / 2)
