"""Reading scenario files: as people save them, in the mirror, and when they are wrong."""

from decimal import Decimal

import pytest

from gateways.parsing.user_input import InputError
from psxsim.dialects.common.dialect import Family
from psxsim.scenario import files

CLEAN = """scenario one: A title
symbol algorithm=pro-rata
quote 10.00 x 200 at 10.60
A: sell 1200 at 10.50
X: buy 100 at 10.50 ioc
  -> A fills 100 at 10.50; X fills 100
"""


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "mine.scenario"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return files.load([path])

    return read


def outline(script):
    return [[step.text, *map(str, step.expected)] for step in script.steps]


AS_SAVED = {
    "Windows": ("\ufeff" + CLEAN.replace("\n", "\r\n")).encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "capitals": CLEAN.upper(),
    "small letters": CLEAN.lower(),
    "short prices": CLEAN.replace("10.50", "10.5"),
    "dollar signs": CLEAN.replace(" at 10.5", " @$10.5"),
    "thousands": CLEAN.replace("1200", "1,200 shares"),
    "tabs and hard spaces": CLEAN.replace(" at ", "\tat\u00a0").replace("\n", " \n\n"),
    "a word processor": CLEAN.replace("->", "\u2192").replace(" x ", "\u00d7"),
    "TOML's spelling": CLEAN.replace("=pro-rata", ' = "Pro_Rata"  # Not the default.'),
    "no heading": CLEAN.partition("\n")[2].rstrip(),
}


@pytest.mark.parametrize("case", AS_SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(case, read):
    [scenario] = read(AS_SAVED[case])
    script = scenario.scripts[Family.OUCH, False, "2016"]

    assert script.symbol.algorithm == "pro-rata"
    assert [(label, t.side, t.shares, t.price) for label, t in script.orders.items()] == [
        ("A", "sell", 1200, Decimal("10.50")),
        ("X", "buy", 100, Decimal("10.50")),
    ]
    assert outline(script)[2][1:] == ["A fills 100 at 10.50", "X fills 100"]


def test_the_mirror_exchanges_the_sides_and_reflects_the_prices(read):
    [scenario] = read(
        """
        bands 9.50 to 10.50
        quote none x 200 at 10.10 on N
        A: buy 100 at 10.40 primary-peg offset -0.05 -> A ranks 10.10 shows 10.09
        bids A at 10.10
        """
    )

    assert outline(scenario.scripts[Family.FIX, True, "2016"]) == [  # About 9.50 + 10.50.
        ["bands 9.50 to 10.50"],
        ["quote 200 at 9.90 x none on N"],
        ["A: sell 100 at 9.60 primary-peg offset 0.05", "A ranks 9.90 shows 9.91"],
        ["offers A at 9.90"],
    ]


def test_a_family_limits_a_step_with_its_outcomes_or_the_rest_of_a_line(read):
    [scenario] = read(
        """
        A: buy 100 at 10 -> A fills 1; [ouch] A fills 2; A fills 3; [fix] A fills 4
          -> A fills 5
        [fix] cancel A
          -> A is refused
        """
    )
    entry = "A: buy 100 at 10"

    assert outline(scenario.scripts[Family.OUCH, False, "2016"]) == [
        [entry, "A fills 1", "A fills 2", "A fills 3", "A fills 5"]
    ]
    assert outline(scenario.scripts[Family.FIX, False, "2016"]) == [
        [entry, "A fills 1", "A fills 4", "A fills 5"],
        ["cancel A", "A is refused"],
    ]


ORDER = "A: buy 100 at 10.00\n"
MISTAKES = {
    # text: the start of what follows the file's name
    "qoute 10 x 11": ":1: 'qoute' is not a step: did you mean 'quote'?",
    "A: buy 100 at 10 hiden": ":1: 'hiden' is not an order attribute: did you mean 'hidden'?",
    "symbol algoritm=pro-rata": ":1: unknown key 'algoritm': did you mean 'algorithm'?",
    "A: buy 100 at 10,50": ":1: '10,50' is not a price",
    "A: buy 1.200 at 10": ":1: '1.200' is not a number of shares",
    "A: buy 100 at 10.00001": ":1: 10.00001 is finer than $0.0001",
    "A: buy 100 10.00": ":1: write the size and then the price with 'at'",
    "A: buy 100": ":1: the price is missing",
    "A: buy 100 at 10 ioc fok": ":1: the order's time in force is given twice",
    "A: buy 100 at 10 via P": ":1: no port is named 'P'",
    "buy 100 at 10": ":1: an order needs a name",
    "bands 10.50 to 9.50": ":1: the bands must have 0 < lower < upper",
    "port protocol=itch": ":1: orders are entered by ouch42",
    "port password=x": ":1: 'password' is for the runner to choose",
    "wait 25 hours": ":1: a length of time is at most 24 hours",
    "-> refused": ":1: an outcome needs a step before it",
    ORDER + ORDER: ":2: there is an order named A already",
    ORDER + "-> B fills 100": ":2: no order so far is named 'B'",
    ORDER + "A fills 100": ":2: an outcome begins with ->",
    ORDER + "-> A fills 100 10.00": ":2: unexpected '10.00'",
    ORDER + "symbol pilot_group=3": ":2: a symbol line goes before the first step",
    ORDER + "[rash] cancel A": ":2: 'rash' is not a family of protocols",
    "[fix] scenario s\n[ouch] halt": ":2: no protocol would play this",
    ORDER + "[fix] cancel A\n-> [ouch] A is refused": ":3: no protocol would play this",
    "scenario s\nhalt\nscenario S\nhalt": ":3: give each scenario a name of its own",
    "scenario s\n# Nothing yet.": ":1: scenario 's' has no step",
    "A: sell short 100 at 10": ":1: this has a short sale: add a line 'no mirror",
    "A: buy 100 at 0.50": ":1: this has a price of 1.00 or less",
    "no mirror\nhalt": ":1: say why",
    "# Nothing yet.": ": the file has no scenario",
    "halt" + " " * 2000: ":1: a line has at most 2,000 characters",
    "halt\n" * 50_001: ": a file has at most 50,000 lines",
}


@pytest.mark.parametrize("text", MISTAKES, ids=lambda text: text[:50])
def test_a_mistake_is_named_with_its_file_and_line(text, read, tmp_path):
    with pytest.raises(InputError) as caught:
        read(text)

    assert str(caught.value).startswith(f"{tmp_path / 'mine.scenario'}{MISTAKES[text]}")


def test_a_folder_gives_its_scenario_files_once_each(tmp_path):
    (tmp_path / "deep").mkdir()
    for name in ("a.scenario", "deep/B.SCENARIO", "c.scenario.txt"):
        (tmp_path / name).write_text("halt")
    for name in ("notes.txt", "._a.scenario"):
        (tmp_path / name).write_text("Not a scenario.")

    loaded = files.load([tmp_path, tmp_path / "a.scenario"])

    assert [each.path.name for each in loaded] == ["a.scenario", "c.scenario.txt", "B.SCENARIO"]
