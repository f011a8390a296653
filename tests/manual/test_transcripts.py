"""The commands in the manual print what the manual says that they print."""

import contextlib

import pytest

from tests.support.outside import ROOT
from tests.support.transcripts import ASKS_TO_BE_RUN, Reader, shows, steps_of

PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    if ASKS_TO_BE_RUN in page.read_text().splitlines()
]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_a_page_prints_what_it_shows(path, tmp_path):
    page = path.read_text()
    steps = steps_of(page)
    assert any(step.output for step in steps)

    with contextlib.closing(Reader(tmp_path)) as reader:
        for step in steps:
            printed = reader.follow(step)
            if step.output is not None:
                assert shows(page, step.output, printed), f"$ {step.text}{printed}"


def test_every_page_of_the_tutorial_is_run():
    assert set(ROOT.glob("docs/get-started/*.md")) <= set(PAGES)


SHOWN = "Order 45 filled 100 ZVZZT at 10.45\n...\n16:43:13.431775 Rule 3307(e).\n"
COMPARISONS = {
    # case: (printed, whether the page shows it)
    "number and time": ("Order 7 filled 100 ZVZZT at 10.45\nx\n09:30:00 Rule 3307(e).", True),
    "nothing for the dots": ("Order 45 filled 100 ZVZZT at 10.45 16:43:13 Rule 3307(e).", True),
    "other shares": ("Order 45 filled 200 ZVZZT at 10.45\n16:43:13 Rule 3307(e).", False),
    "another price": ("Order 45 filled 100 ZVZZT at 10.46\n16:43:13 Rule 3307(e).", False),
    "another rule": ("Order 45 filled 100 ZVZZT at 10.45\n16:43:13 Rule 3307(d).", False),
    "a line more": ("Order 45 filled 100 ZVZZT at 10.45\n16:43:13 Rule 3307(e).\nError", False),
}


@pytest.mark.parametrize("case", COMPARISONS)
def test_only_times_and_order_numbers_may_differ(case):
    printed, is_shown = COMPARISONS[case]

    assert shows(SHOWN, SHOWN, printed) is is_shown
