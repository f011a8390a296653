"""The `fault` step, on every protocol and both sides."""

import pytest

from gateways.parsing.user_input import InputError
from psxsim.scenario import files, runner
from psxsim.scenario.playing import venues
from psxsim.scenario.runner import Verdict

TEXT = """
scenario race
port OTHER
A: buy 300 at 10.00
fault fill-before-cancel shares=100
fault reject count=1 via OTHER
fault split pieces=4 seed=1
cancel A -> A fills 100 at 10.00
B: sell 100 at 10.05 via OTHER -> B is rejected
C: sell 100 at 10.05 via OTHER
volume 100

scenario recovery
fault gap
fault duplicate
A: buy 100 at 10.00
B: sell 100 at 10.00 -> A fills 100; B fills 100

scenario left-set
fault reject count=0
A: buy 100 at 10.00 -> A is rejected
fault clear
B: buy 100 at 10.00
fault reject count=0
"""


def load(folder, text):
    (folder / "faults.scenario").write_text(text)
    return files.load([folder])


async def test_faults_act_where_they_apply_and_end_with_the_run(tmp_path):
    async with venues.opened(None) as venue:
        results = [await runner.play(run, venue) for run in runner.runs_of(load(tmp_path, TEXT))]
        assert await venue.control.get("/v1/faults") == {"faults": []}

    unpassed = [each for each in results if each.verdict is not Verdict.PASSED]
    assert {(each.place, *each.difference) for each in unpassed} == {
        (f"{protocol} has no gap fault",) for protocol in ("ouch42", "ouch50", "rash")
    }


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fault latncy", "did you mean 'latency'"),
        ("fault latency ms=fast", "ms: must be a whole number from 0 to 10,000, not 'fast'"),
        ("fault reject via NOBODY", "no port is named 'NOBODY'"),
        ("fault disconnect", "set disconnect with `psxsim fault`"),
    ],
)
def test_a_bad_fault_is_refused_with_its_line(tmp_path, line, words):
    with pytest.raises(InputError, match=r"faults\.scenario:2") as caught:
        load(tmp_path, f"A: buy 100 at 10.00\n{line}\n")

    assert words in str(caught.value)
