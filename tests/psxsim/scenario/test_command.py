"""`psxsim scenario`, as a process."""

import re
import subprocess
from pathlib import Path

import pytest

from tests.support.junit import read_junit
from tests.support.venue import PSXSIM

PAGE = Path(__file__).parents[3] / "docs" / "guides" / "write-a-scenario.md"
MANUAL = PAGE.read_text(encoding="utf-8")
EXAMPLE = re.search(r"```text\n(scenario band-falls.*?)```", MANUAL, re.DOTALL)[1]


@pytest.fixture
def run(tmp_path):
    def run(text, *options):
        (tmp_path / "mine.scenario").write_text(text)
        command = [*PSXSIM, "scenario", "run", "mine.scenario", *options]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return run


def test_the_manuals_example_passes(run):
    done = run(EXAMPLE, "--protocol", "OUCH42,fix42")

    assert (done.returncode, done.stdout, done.stderr) == (0, "Rules: 2016\n4 passed\n", "")


def test_a_failure_is_printed_as_the_manual_shows_and_written_as_junit(run, tmp_path):
    text = EXAMPLE.replace("ranks 10.30", "ranks 10.35")
    text += "[ouch] scenario <odd>&\x1b\nhalt\n"

    done = run(text, "--protocol", "fix42", "--junit", "reports/junit.xml")

    assert done.returncode == 1
    assert done.stdout.startswith(re.search(r"FAILED .*?(?= \.\.\.)", MANUAL, re.DOTALL)[0])
    assert done.stdout.endswith("2 failed, 2 not applicable\n")
    [report] = read_junit(tmp_path / "reports/junit.xml")
    assert report.get("file") == "mine.scenario"
    assert [report.get(count) for count in ("tests", "failures", "skipped")] == ["4", "2", "2"]
    assert [(case.get("name"), case[0].tag) for case in report.iter("testcase")] == [
        ("band-falls [fix42]", "failure"),
        ("band-falls [fix42, mirrored]", "failure"),
        ("<odd>&\\x1b [fix42]", "skipped"),
        ("<odd>&\\x1b [fix42, mirrored]", "skipped"),
    ]
    assert "expected  A ranks 10.35" in next(report.iter("failure")).text
    assert re.match(r"mine\.scenario:\d+\n", next(report.iter("failure")).text)


REFUSED = {
    # case: (text, options, exit status, cause)
    "a bad line": ("hlat", [], 2, "mine.scenario:1: 'hlat' is not a step: did you mean 'halt'?"),
    "a bad protocol": ("halt", ["--protocol", "fix24"], 2, "did you mean 'fix4"),
    "a bad name": ("halt", ["--name", "mnie"], 2, "did you mean 'mine'?"),
    "a report over a scenario": ("halt", ["--junit", "mine.scenario"], 2, "is not XML"),
    "nothing to play": ("A: buy 1 at market", ["--protocol", "ouch42"], 1, "nothing could be"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_cannot_be_played_is_never_a_success(case, run, tmp_path):
    text, options, status, cause = REFUSED[case]

    done = run(text, *options)

    assert done.returncode == status
    assert cause in done.stderr
    assert (tmp_path / "mine.scenario").read_text() == text
