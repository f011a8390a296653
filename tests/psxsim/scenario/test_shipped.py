"""Every shipped scenario, on every protocol and in both editions, as written and mirrored.

A run must pass, unless the tables here say that its protocol cannot express it; then it must be
"not applicable". The tables come from the specifications and the manual, and are applied to the
files' text. They share no code with the runner, so it cannot excuse itself from a run.
"""

import re
from typing import NamedTuple

import pytest
import pytest_asyncio

from psxsim.scenario import files, runner
from psxsim.scenario.playing import venues

# What not every protocol can say, with the words that ask for it in an order or a change.
FEATURES = {
    "modify": r"^modify ",
    "replace": r"^replace ",
    "reduce": r"^reduce ",
    "market order": r" at market\b",
    "midpoint without a limit": r"^(?!.* at \d).* midpoint",
    "primary or market peg": r" (primary|market)-peg\b",
    "market maker peg": r" market-maker-peg\b",
    "reserve": r" showing \d",
    "discretion": r" discretion to ",
    "routing": r" route ",
    "trade-at sweep": r" trade-at-iso\b",
    "fill or kill": r" fok\b",
    "timed": r" for \d",
    "market-day": r" market-day\b",  # Waits for the open, and ends at the close.
    "market-close": r" market-close\b",  # Live at once, and ends at the close.
    "a million shares": r" \d{7,}\b",
    "self-match by order": r" self-match ",
    "trade now message": r"^trade-now ",
}
EDITIONS = ("2016", "2026")


class Protocol(NamedTuple):
    family: str  # Rule 3100(a)(5)(E)(2): "ouch" is repriced once, and "fix" repeatedly.
    lacks: set[str]
    lacks_in_2026: frozenset[str] = frozenset()  # Besides.


# OUCH 4.2's Enter Order has a limit, a display letter that can ask for the midpoint, and no field
# for another peg, a reserve, discretion or a route. FLITE is the same order in FIX's tags.
BEYOND_A_PLAIN_ORDER = {
    *("market order", "midpoint without a limit", "primary or market peg", "market maker peg"),
    *("reserve", "discretion", "routing"),
}
# Each of these is in one protocol alone.
ONLY_OUCH_42 = {"trade now message"}
ONLY_OUCH_50 = {"self-match by order"}
ONLY_OUCH = ONLY_OUCH_42 | ONLY_OUCH_50
PROTOCOLS = {
    # Its times in force are 0 (IOC), a number of seconds, 99998 (the close) and 99999.
    "ouch42": Protocol(
        "ouch", BEYOND_A_PLAIN_ORDER | ONLY_OUCH_50 | {"fill or kill", "market-day"}
    ),
    # Its times in force are market hours, IOC, system hours and timed. `iso` is only Y or N.
    # Its present edition has no Route option.
    "ouch50": Protocol(
        "ouch",
        ONLY_OUCH_42 | {"market order", "fill or kill", "market-close", "trade-at sweep"},
        {"routing"},
    ),
    # It has D, G and F. A G always loses priority, so it is no reduction. There is no tag 126.
    # The wire does have fill or kill (59=4), but a scenario cannot send it yet.
    "flite": Protocol(
        "ouch",
        BEYOND_A_PLAIN_ORDER
        | ONLY_OUCH
        | {"modify", "reduce", "timed", "market-day", "fill or kill"},
    ),
    # It has Enter and Cancel, OUCH 4.2's times in force, three pegs, and six digits for shares.
    "rash": Protocol(
        "fix",
        ONLY_OUCH
        | {"modify", "replace", "fill or kill", "market-day"}
        | {"market order", "market maker peg", "a million shares"},
    ),
    # Only a price and a quantity can change, and 59=0 waits for the open.
    # PSX's present tables have neither 18=Q nor 18=y. FIX 4.4 is ours, and keeps them.
    "fix42": Protocol(
        "fix", ONLY_OUCH | {"modify", "market-close"}, {"market maker peg", "trade-at sweep"}
    ),
    "fix44": Protocol("fix", ONLY_OUCH | {"modify", "market-close"}),
}

_HEADING = re.compile(r"^(?:\[([\w ]+)\] )?scenario ([^\s:]+).*", re.MULTILINE)
_STEP = re.compile(r"(?:\[([\w ]+)\] *)?(.*)")
_ORDER_OR_CHANGE = re.compile(r"(\S+): .*|(?:modify|replace|reduce|trade-now) (\S+).*")


class Written(NamedTuple):
    """A scenario's text. Its limits are the family and the edition in its brackets, if any."""

    name: str
    limits: set[str]
    text: str

    def sides(self):
        return (False,) if re.search(r"^no mirror", self.text, re.MULTILINE) else (False, True)

    def steps(self, family, edition):
        """Those that are played there, in lower case and without outcomes or comments."""
        for line in self.text.lower().replace(",", "").splitlines():
            only_for, step = _STEP.fullmatch(re.split(r"#|->", line)[0].strip()).groups()
            if set((only_for or "").split()) <= {family, edition} and not step.startswith(
                "no mirror"
            ):
                yield step


def written_scenarios():
    for path in sorted(files.shipped().rglob("*.scenario")):
        _, *parts = _HEADING.split(path.read_text(encoding="utf-8"))
        for limits, name, text in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            yield Written(name, set((limits or "").split()), text)


def why_not(scenario, protocol, edition):
    """Why the protocol cannot play the scenario; empty if it can."""
    family = PROTOCOLS[protocol].family
    if others := scenario.limits - {family, edition}:
        return f"it is for {' '.join(sorted(others))}"
    protocol_of_port, port_of_order = {}, {}
    for step in scenario.steps(family, edition):
        if port := re.match(r"port (?:([\w-]+) )?.*protocol=(\w+)", step):
            protocol_of_port[port[1]] = port[2]
        elif request := _ORDER_OR_CHANGE.fullmatch(step):
            via = re.search(r" via (\S+)", step)
            port = port_of_order.setdefault(request[1] or request[2], via and via[1])
            wire = protocol_of_port.get(port, protocol)
            also = PROTOCOLS[wire].lacks_in_2026 if edition == "2026" else set()
            for feature in sorted(PROTOCOLS[wire].lacks | also):
                if re.search(FEATURES[feature], step):
                    return f"{wire} lacks {feature}"
    return ""


WRITTEN = {scenario.name: scenario for scenario in written_scenarios()}
RUNS = runner.runs_of(files.load([files.shipped()]), editions=EDITIONS)


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def venue():
    async with venues.opened(None) as own:
        yield own


@pytest.mark.asyncio(loop_scope="module")
@pytest.mark.parametrize("run", RUNS, ids=str)
async def test_scenario(run, venue):
    reason = why_not(WRITTEN[run.scenario.name], run.protocol, run.edition)

    result = await runner.play(run, venue)

    if result.verdict != ("not applicable" if reason else "passed"):
        expected = f"expected not to apply, since {reason}" if reason else "expected to pass"
        lines = [f"{result.verdict}, but {expected}", result.place, *result.difference]
        pytest.fail("\n".join(lines), pytrace=False)


def test_every_protocol_has_a_row():
    assert {run.protocol for run in RUNS} == set(PROTOCOLS)


def test_there_is_one_run_for_each_scenario_protocol_edition_and_side():
    expected = [
        (scenario.name, protocol, edition, mirrored)
        for scenario in written_scenarios()
        for protocol in PROTOCOLS
        for edition in EDITIONS
        for mirrored in scenario.sides()
    ]

    runs = [(run.scenario.name, run.protocol, run.edition, run.mirrored) for run in RUNS]

    assert sorted(runs) == sorted(expected)


def test_every_scenario_has_its_own_name_and_is_played_somewhere():
    played = {
        name
        for name, scenario in WRITTEN.items()
        if any(not why_not(scenario, protocol, year) for protocol in PROTOCOLS for year in EDITIONS)
    }

    assert sorted(played) == sorted(scenario.name for scenario in written_scenarios())


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize("example", range(1, 6))
def test_the_examples_of_rule_3307_are_played_on_every_protocol_and_side(example, edition):
    scenario = WRITTEN[f"3307-example-{example}"]

    assert scenario.sides() == (False, True)
    assert [protocol for protocol in PROTOCOLS if why_not(scenario, protocol, edition)] == []
