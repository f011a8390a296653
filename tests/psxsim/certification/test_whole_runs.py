"""Clients that are right pass everything: our own, and QuickFIX both driven and guided."""

from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest

from tests.support.certifying import OURS, Person, certify, read_report
from tests.support.outside import ROOT, need_shared
from tests.support.peers import quickfix

pytestmark = pytest.mark.timeout(600)

PROTOCOLS = ("ouch42", "ouch50", "rash", "fix42", "fix44", "flite")


@pytest.fixture(scope="module")
def pool():
    """A run mostly waits for heartbeats and reconnects, so they all go together."""
    with ThreadPoolExecutor(len(PROTOCOLS) + 3) as threads:
        yield threads


@pytest.fixture(scope="module")
def ours(tmp_path_factory, pool):
    folder = tmp_path_factory.mktemp("ours")

    def run(protocol):
        return certify("--protocol", protocol, "--driver", OURS, "--report", folder / protocol)

    return folder, dict(zip(PROTOCOLS, pool.map(run, PROTOCOLS), strict=True))


@pytest.fixture(scope="module")
def theirs(tmp_path_factory, pool):
    folder = tmp_path_factory.mktemp("quickfix")
    dictionaries = {p: need_shared(f"fix/quickfix/{p.upper()}.xml") for p in ("fix42", "fix44")}
    program = quickfix.build(ROOT / "examples" / "adapters" / "quickfix.cpp")

    def driven(protocol):
        command = f"{program} {dictionaries[protocol]}"
        return certify("--protocol", protocol, "--driver", command, "--report", folder / protocol)

    def guided():
        venue = folder / "venue.toml"
        venue.write_text(
            "listen = {ouch = 0, fix = 0, itch = 0, feed = 0, http = 0}\n"
            'symbol = [{name = "ACME", prior_close = 187.33}]\n'
            'port = [{name = "OMS", protocol = "fix42", mpid = "ALFA", comp_id = "VENUE"}]\n'
        )
        options = ("--config", venue, "--report", folder / "guided")
        person = Person([program, dictionaries["fix42"]], "fix42")
        try:
            first = person.sit(*options, quit_at=20), read_report(folder / "guided")
            return first, person.sit(*options, "--resume")
        finally:
            person.leave()

    runs = {protocol: pool.submit(driven, protocol) for protocol in dictionaries}
    return folder, runs | {"guided": pool.submit(guided)}


@pytest.fixture(scope="module")
def in_2026(tmp_path_factory, pool):
    """Our client on the two wires that differ most from 2016's, and QuickFIX on one of them."""
    folder = tmp_path_factory.mktemp("2026")
    program = quickfix.build(ROOT / "examples" / "adapters" / "quickfix.cpp")
    drivers = {
        "ouch50": ("ouch50", OURS),
        "fix42": ("fix42", OURS),
        "quickfix": ("fix42", f"{program} {ROOT / 'config' / 'fix' / 'PSX42.xml'}"),
    }

    def run(name):
        protocol, driver = drivers[name]
        options = ("--protocol", protocol, "--driver", driver, "--report", folder / name)
        return certify("--rules", "2026", *options)

    return folder, {name: pool.submit(run, name) for name in drivers}


def assert_all_passed(folder, status, printed):
    report = read_report(folder)
    assert status == 0, printed
    assert {case["verdict"] for case in report["cases"]} == {"passed"}, printed
    assert (report["result"], report["complete"]) == ("passed", True)
    suite = ElementTree.parse(folder / "junit.xml").getroot()
    assert suite.get("tests") == str(len(report["cases"]))
    assert (suite.get("failures"), suite.get("errors")) == ("0", "0")
    return report


@pytest.mark.parametrize(
    ("name", "has", "lacks"),
    [
        ("ouch50", "band-on-entry", "routed"),
        ("fix42", "unreported-reprice", "band-moves"),
        ("quickfix", "discretion", "band-on-entry"),
    ],
)
def test_a_right_client_passes_under_the_rules_of_2026(in_2026, name, has, lacks):
    done = in_2026[1][name].result()

    report = assert_all_passed(in_2026[0] / name, done.returncode, done.stdout + done.stderr)
    played = {case["name"] for case in report["cases"]}
    assert (report["rules"], has in played, lacks in played) == ("2026", True, False)


@pytest.mark.parametrize("protocol", ["fix42", "fix44"])
def test_quickfix_passes_driven(theirs, protocol):
    done = theirs[1][protocol].result()

    assert_all_passed(theirs[0] / protocol, done.returncode, done.stdout + done.stderr)


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_our_client_passes(ours, protocol):
    folder, done = ours[0] / protocol, ours[1][protocol]

    report = assert_all_passed(folder, done.returncode, done.stdout + done.stderr)

    assert sum(case["mandatory"] for case in report["cases"]) >= 40
    assert not any(case["mandatory"] and case["unverified"] for case in report["cases"])
    for case in report["cases"]:  # So a client that answers nonsense can pass none.
        (attempt,) = case["attempts"]
        assert {check["basis"] for check in attempt["checks"]} == {"observed", "stated"}
        assert {"client", "venue"} <= {line["source"] for line in attempt["transcript"]}


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_one_login_spans_the_cases_but_those_about_reconnecting(ours, protocol):
    logins = [
        case["name"]
        for case in read_report(ours[0] / protocol)["cases"]
        if case["group"] != "recovery" and case["name"] != "number-too-low"
        for line in case["attempts"][0]["transcript"]
        if line["name"] == "Connected"
    ]

    assert logins == ["login"]


def test_quickfix_passes_guided_across_an_interruption(theirs):
    ((status, printed), partial), (last_status, last_printed) = theirs[1]["guided"].result()

    assert (status, partial["result"], partial["stopped"]) == (1, "incomplete", "the tester quit")
    assert "as OMS, to TargetCompID VENUE" in printed
    assert "Send order A: buy 100 ACME at 187.30." in printed
    report = assert_all_passed(theirs[0] / "guided", last_status, printed + last_printed)
    assert "PASSED login" not in last_printed
    assert report["started"] == partial["started"]
