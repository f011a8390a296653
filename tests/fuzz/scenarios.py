"""Scenario files, compiled for each protocol and for both sides."""

import re

from gateways.parsing.user_input import InputError
from psxsim.scenario import files, runner
from psxsim.scenario.steps import table
from tests.fuzz.bench import scratch

TOKENS = [
    *(f"\n{keyword} ".encode() for keyword in table.STEPS),
    *(b"\nsymbol ", b"\nport ", b"\nvenue ", b"\nclock ", b"[ouch] ", b"[fix] ", b" -> ", b"; "),
    *(b"\nno mirror: x", b"\nscenario ", b"protocol=", b"tick=", b" via ", b" at ", b" by "),
    *(b"9" * 30, b"0.00001", b"199999.99", b"-1", b"1,000", b"$", b"%", b"24:00", b"nan", b"1e9"),
    *(text.encode() for text in "\u00b2\u0663\u0130\u00df\u2192\ufeff\u2028\u00a0\ufdfa"),
]
_LONGEST_SEED = 600


def seeds():
    """The shipped scenarios that add a word to those before them."""
    known = set()
    for path in sorted(files.shipped().glob(f"*{files.SUFFIX}")):
        for text in re.split(r"\n(?=scenario )", path.read_text())[1:]:
            words = set(re.findall(r"[a-z_]+", re.sub(r"(scenario |no mirror|#).*", "", text)))
            if len(text) <= _LONGEST_SEED and not words <= known:
                known |= words
                assert target(text.encode()), f"no run of this seed is checked: {text}"
                yield text.encode()


def target(data):
    """Returns how many runs it checked. A sound file may have none that a protocol can play."""
    with scratch() as folder:
        path = folder / f"a{files.SUFFIX}"
        path.write_bytes(data)
        try:
            scenarios = files.load([path])
        except InputError as error:
            assert str(error).startswith(str(path))  # noqa: PT017
            return 0
    playable = [run for run in runner.runs_of(scenarios) if not run.obstacle]
    for run in playable:
        run.script.ports_on(run.protocol)
        for step in run.script.steps:
            assert all(str(outcome) for outcome in step.expected)
    return len(playable)
