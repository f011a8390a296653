"""What `psxsim serve` says of the form in which it runs."""

import pytest

from psxsim import installation
from psxsim.serving.serve import _banner
from tests.support.venue import running


@pytest.mark.parametrize("is_compiled", [False, True])
async def test_only_pure_python_says_how_to_get_the_faster_build(monkeypatch, is_compiled):
    monkeypatch.setattr(installation, "is_compiled", lambda: is_compiled)
    async with running("") as venue:
        banner = _banner(venue.service, is_demo=False)

    advice = ["runs as pure Python", "`make run-compiled`", "`pip install .`"]
    assert [words for words in advice if words in banner] == ([] if is_compiled else advice)
    assert banner.splitlines()[-1].startswith("Journal: ")  # Scripts wait for this line.
