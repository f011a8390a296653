"""Clients that are right pass everything: our own, and QuickFIX both driven and guided."""

import threading
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest

from tests.support.certifying import OURS, Person, certify, read_report
from tests.support.outside import ROOT, need_shared
from tests.support.peers import quickfix

pytestmark = [pytest.mark.timeout(900), pytest.mark.xdist_group("whole-runs")]

_BUILDING = threading.Lock()
# Between them and QuickFIX's, these have every protocol, both editions and both FIX dialects.
OUR_RUNS = {
    "ouch42": ("--profile", "production"),
    "ouch50": ("--rules", "2026"),
    "rash": (),
    "fix42": ("--profile", "production", "--rules", "2026"),
    "flite": (),
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Each run's folder and future. A run mostly waits for timers, so they all go together."""
    folder = tmp_path_factory.mktemp("runs")
    with ThreadPoolExecutor(len(OUR_RUNS) + 3) as pool:

        def start(name, function, *arguments):
            started[name] = folder / name, pool.submit(function, folder / name, *arguments)

        started = {}
        for protocol, options in OUR_RUNS.items():
            start(protocol, driven, protocol, OURS, *options)
        start("quickfix 2026", quickfix_driven, "fix42", "--rules", "2026")
        start("quickfix 4.4", quickfix_driven, "fix44")
        start("guided", quickfix_guided)
        yield started


def driven(folder, protocol, driver, *options):
    return certify("--protocol", protocol, "--driver", driver, "--report", folder, *options)


def quickfix_adapter(protocol):
    with _BUILDING:  # It is then built only once.
        program = quickfix.build(ROOT / "examples" / "adapters" / "quickfix.cpp")
    if protocol == "fix42":
        return [program, ROOT / "config" / "fix" / "PSX42.xml"]
    return [program, need_shared("fix/quickfix/FIX44.xml")]


def quickfix_driven(folder, protocol, *options):
    return driven(folder, protocol, " ".join(map(str, quickfix_adapter(protocol))), *options)


def quickfix_guided(folder):
    venue = folder.with_name("venue.toml")
    venue.write_text(
        "listen = {ouch = 0, fix = 0, itch = 0, feed = 0, http = 0}\n"
        'symbol = [{name = "ACME", prior_close = 187.33}]\n'
        'port = [{name = "OMS", protocol = "fix42", mpid = "ALFA", comp_id = "VENUE"}]\n'
    )
    options = ("--config", venue, "--report", folder)
    person = Person(quickfix_adapter("fix42"), "fix42")
    try:
        first = person.sit(*options, quit_at=20), read_report(folder)
        return first, person.sit(*options, "--resume")
    finally:
        person.leave()


def assert_all_passed(folder, status, printed):
    """Gives the cases that were played."""
    report = read_report(folder)
    assert status == 0, printed
    played = [case for case in report["cases"] if case["verdict"] != "skipped"]
    assert {case["verdict"] for case in played} == {"passed"}, printed
    assert {case["group"] for case in report["cases"] if case not in played} <= {"production"}
    assert (report["result"], report["complete"], report["flaky"]) == ("passed", True, [])
    suite = ElementTree.parse(folder / "junit.xml").getroot()
    assert suite.get("tests") == str(len(report["cases"]))
    assert (suite.get("failures"), suite.get("errors")) == ("0", "0")
    return played


def played_in(runs, name):
    folder, future = runs[name]
    done = future.result()
    return assert_all_passed(folder, done.returncode, done.stdout + done.stderr)


@pytest.mark.parametrize(
    ("name", "has", "lacks"),
    [
        ("ouch42", "watchdog", "test-request"),
        ("ouch50", "band-on-entry", "routed"),
        ("fix42", "unreported-reprice", "band-moves"),
        ("quickfix 2026", "discretion", "band-on-entry"),
        ("quickfix 4.4", "band-moves", "restart"),
    ],
)
def test_a_right_client_passes_the_cases_of_its_profile_and_edition(runs, name, has, lacks):
    names = {case["name"] for case in played_in(runs, name)}

    assert (has in names, lacks in names, "explore" in names) == (True, False, True)


@pytest.mark.parametrize("protocol", OUR_RUNS)
def test_every_case_has_evidence_from_the_wire_and_from_the_client(runs, protocol):
    cases = played_in(runs, protocol)

    assert sum(case["mandatory"] for case in cases) >= 70
    assert not any(case["mandatory"] and case["unverified"] for case in cases)
    for case in cases:  # So a client that answers nonsense can pass none.
        (attempt,) = case["attempts"]
        assert {check["basis"] for check in attempt["checks"]} == {"observed", "stated"}
        assert {"client", "venue"} <= {line["source"] for line in attempt["transcript"]}


def test_a_case_is_played_again_on_the_sell_side_beside_another_symbol(runs):
    (case,) = (case for case in played_in(runs, "rash") if case["name"] == "limit-buy")

    lines = case["attempts"][0]["transcript"]
    told = [line["text"] for line in lines if line["name"] == "Instruction"]
    assert told == [
        "Send order A: buy 300 ZVZZT at 10.00.",
        "Send order OTHER1: buy 300 ZVV at 9.95.",
        "Send order OTHER2: sell 500 ZVV at 10.05.",
        "Send order A: sell 300 ZVZZT at 10.00.",
        "Cancel order OTHER2.",
    ]


def test_one_login_spans_the_cases_but_those_about_reconnecting(runs):
    logins = {
        case["name"]
        for case in played_in(runs, "flite")
        if case["group"] not in ("recovery", "explore")
        for line in case["attempts"][0]["transcript"]
        if line["name"] == "Connected"
    }

    assert logins == {"login", "dead-venue", "number-too-low"}


def test_quickfix_passes_guided_across_an_interruption(runs):
    folder, future = runs["guided"]
    ((status, printed), partial), (last_status, last_printed) = future.result()

    assert (status, partial["result"], partial["stopped"]) == (1, "incomplete", "the tester quit")
    assert "as OMS, to TargetCompID VENUE" in printed
    assert "Send order A: buy 100 ACME at 187.30." in printed
    assert_all_passed(folder, last_status, printed + last_printed)
    assert "PASSED login" not in last_printed
    assert read_report(folder)["started"] == partial["started"]
