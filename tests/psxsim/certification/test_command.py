"""`psxsim certify`: choosing cases, a firm's own files, bad input, and the report."""

import shlex
import signal
import subprocess

import pytest
from typer.testing import CliRunner

from psxsim.certification.cases.profile import Profile
from psxsim.certification.examiner import Choices
from psxsim.certification.reports import writers
from psxsim.certification.reports.model import (
    Attempt,
    CaseResult,
    Failure,
    Line,
    Report,
    Source,
    Verdict,
)
from psxsim.certification.scripts import case_files
from psxsim.certification.venue.plan import make_plan
from psxsim.cli.app import app
from tests.support.certifying import COMMAND, OURS, buggy, certify, read_report
from tests.support.junit import read_junit

ANY_PORTS = "listen = {ouch = 0, fix = 0, itch = 0, feed = 0, http = 0}\n"
MINE = """
scenario mine: A fill, less one share
cause: it can't count; or -> worse.
A: buy 1,200 at $10.00
X: sell 1,199 at 10.00 via house -> A fills 1,199
believes A open 1 filled 1,199 average 10.00
"""


def plan_for(protocol):
    return make_plan(Choices(protocol, Profile([])))


def listed(*arguments):
    done = CliRunner().invoke(app, ["certify", "--list", *map(str, arguments)])
    assert done.exit_code == 0, done.output
    return dict(line.split()[:2] for line in done.output.splitlines())


def test_the_list_has_a_line_for_each_case_that_the_protocol_can_play():
    ouch, fix = listed("--protocol", "ouch42"), listed("--protocol", "FIX42")

    assert list(ouch) == [*(case.name for case in case_files.load(plan_for("ouch42"))), "explore"]
    assert (ouch["band-on-entry"], fix["band-on-entry"]) == ("mandatory", "unverified")
    assert {"test-request", "reserve"} <= fix.keys() - ouch.keys()
    assert {"modify", "band-cancels"} <= ouch.keys() - fix.keys()


def test_a_profile_decides_what_is_mandatory(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('supports = ["IOC"]\r\n', encoding="utf-16")

    kinds = listed("--protocol", "ouch42", "--profile", path)

    assert (kinds["ioc-partial"], kinds["bust"]) == ("mandatory", "mandatory")
    assert (kinds["replace-price"], kinds["minimum-quantity"]) == ("optional", "optional")
    assert listed("--protocol", "ouch42", "--profile", "basic")["ioc-partial"] == "optional"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_file_reads_alike_however_it_was_saved(tmp_path, encoding):
    clean, saved = tmp_path / "clean.case", tmp_path / "Saved.CASE.txt"
    clean.write_text(MINE)
    saved.write_text(MINE.replace("\n", "  # caf\xe9\r\n\t"), encoding=encoding)

    first, second = (case_files.load(plan_for("rash"), [path])[-1] for path in (clean, saved))

    assert second.checksum == first.checksum
    assert second.aim.cause == "it can't count; or -> worse."


BAD_INPUT = {
    "did you mean 'ouch42'": ("--protocol", "ouch4.2"),
    "did you mean 'bust'": ("--case", "busts"),
    "no case for this protocol": ("--skip", "test-request"),
    "is no file, and not basic, full or production": ("--profile", "most"),
    "is no program that can be run": ("--driver", "./no-such-adapter"),
    "--driver: a quotation mark is not closed": ("--driver", "'open"),
    "--resume needs": ("--driver", OURS, "--resume"),
    "takes no --case or --resume": ("--subset", "bust", "--case", "login"),
    "--timeout is from": ("--timeout", "nan"),
    "no ouch42 port is named": ("--login", "NOBODY"),
    "$2.00 or more": ("--symbol", "NONE"),
}


@pytest.mark.parametrize("message", BAD_INPUT)
def test_a_bad_option_is_named(message):
    done = CliRunner().invoke(app, ["certify", "--protocol", "ouch42", *BAD_INPUT[message]])

    assert (done.exit_code, message in done.output) == (2, True), done.output


BAD_CASES = {
    "A: buy 100 at 10\nbelieves A opn 1": ":2: 'opn' is not a belief: did you mean 'open'?",
    "X: buy 100 at 10 via house": ":1: the client must send at least one order",
    "X: buy 1 at 10 via house\nbelieves X open 1": ":2: X is the house's order",
    "only: ouch\nA: buy 100 at 10": ":1: 'ouch' is no protocol",
    "A: buy 100 at 10\nlinger 11 seconds": ":2: a case lingers for up to 10 seconds",
    "burst 2,001 buy 100 at 10": ":1: a burst has 1 to 2,000 orders",
    "A: buy 100 at 10\nfault gap size=2": ":2: unknown key 'size'",
    "port B mpid=B\nA: buy 100 at 10": ":1: a case has only the client's port",
}


@pytest.mark.parametrize("text", BAD_CASES)
def test_a_bad_case_is_refused_with_its_line(tmp_path, text):
    (path := tmp_path / "bad.case").write_text(text)

    done = CliRunner().invoke(app, ["certify", "--protocol", "fix42", "--case-file", str(path)])

    assert done.exit_code == 2
    assert f"{path}{BAD_CASES[text]}" in done.output


def test_a_firms_own_case_venue_and_names_and_then_the_rest(tmp_path):
    (tmp_path / "mine.case").write_text(MINE)
    (tmp_path / "venue.toml").write_text(
        f'{ANY_PORTS}symbol = [{{name = "PENNY", prior_close = 0.5}}, {{name = "BRK.B"}}]\n'
        'quote = [{symbol = "BRK.B", bid = "412.57", ask = "412.60"}]\n'
        'port = [{name = "FIRM", protocol = "ouch42", mpid = "ALFA", password = "hunter2"}]\n'
    )
    options = ["--protocol", "ouch42", "--driver", OURS, "--config", "venue.toml"]
    options += ["--case-file", "mine.case", "--report", "out", "--firm", "A & <B>"]

    first = certify(
        *options, "--case", "mine,bust,bust-o*,bust-l*", "--skip", "bust-l*", cwd=tmp_path
    )
    again = certify(*options, "--resume", "--case", "reconnect", "--tester", "Q", cwd=tmp_path)
    other = certify(*options, "--resume", "--client-version", "2", cwd=tmp_path)

    assert (first.returncode, again.returncode, other.returncode) == (1, 1, 2)
    assert "client version" in other.stderr
    found = read_report(tmp_path / "out")
    passed = [case["name"] for case in found["cases"] if case["verdict"] == "passed"]
    assert passed == ["bust", "bust-one-of-two", "reconnect", "mine"]
    assert (found["result"], found["firm"], found["tester"]) == ("incomplete", "A & <B>", "Q")
    html = (tmp_path / "out" / "report.html").read_text()
    assert "stock=BRK.B price=412.55" in html
    assert "--skip names it" in html
    assert "This is a partial run" in html
    assert not any("hunter2" in path.read_text() for path in (tmp_path / "out").iterdir())


def test_a_subset_is_a_quick_job_that_marks_a_flaky_case_and_names_what_it_left_out(tmp_path):
    driver = shlex.join([*buggy("fails_once"), str(tmp_path / "marker")])
    options = ("--subset", "login,cancel", "--retries", 1, "--timeout", 2, "--build", "4f2c")

    done = certify("--protocol", "ouch42", "--driver", driver, *options, "--report", tmp_path)

    found = read_report(tmp_path)
    assert (done.returncode, found["result"], found["flaky"]) == (0, "incomplete", ["login"])
    assert (found["driver"], found["build"], found["rules"]) == (driver, "4f2c", "2016")
    assert (
        "no certificate, but these are flaky, and passed only after failing: login" in done.stdout
    )
    assert any("--subset names others: heartbeats" in each for each in found["not_tested"])
    [suite] = read_junit(tmp_path / "junit.xml")
    assert (suite.get("failures"), suite.get("errors")) == ("0", "0")
    assert [case.get("name") for case in suite if case.find("flakyFailure") is not None] == [
        "login"
    ]


def test_resuming_refuses_another_client_and_says_when_it_played_nothing(tmp_path):
    options = [
        "--protocol",
        "ouch42",
        "--report",
        tmp_path,
        "--explore",
        0,
        "--skip",
        "[!l]*,l[!o]*,lo[!g]*,logout",
    ]
    certify(*options, "--driver", OURS, "--build", "1")
    before = (tmp_path / "report.json").read_bytes()

    same = certify(*options, "--resume", "--driver", OURS, "--build", "1")
    other_build = certify(*options, "--resume", "--driver", OURS, "--build", "2")
    other_driver = certify(*options, "--resume", "--driver", f"{OURS} x", "--build", "1")

    assert "Nothing was played" in same.stdout
    assert "PASSED" not in same.stdout
    assert (other_build.returncode, "that run's build was '1'" in other_build.stderr) == (2, True)
    assert (other_driver.returncode, "that run's driver was" in other_driver.stderr) == (2, True)
    assert (tmp_path / "report.json").read_bytes() == before


def test_a_firms_case_keeps_working_when_a_shipped_one_takes_its_name(tmp_path):
    (tmp_path / "ours.case").write_text("scenario lost-order\nA: buy 100 at 10")

    assert "ours.lost-order" in listed("--protocol", "rash", "--case-file", tmp_path / "ours.case")


def test_a_clients_own_limit_on_size_makes_the_large_order_optional(tmp_path):
    (tmp_path / "mine.toml").write_text("supports = []\nmax_shares = 5000")

    kinds, usual = (
        listed("--protocol", "rash", "--profile", p) for p in (tmp_path / "mine.toml", "basic")
    )

    assert [name for name in kinds if kinds[name] != usual[name]] == ["large-order"]


def test_an_interrupted_run_leaves_a_report_that_says_so(tmp_path):
    command = [*COMMAND, "--protocol", "ouch42", "--report", tmp_path]
    command += ["--driver", shlex.join(buggy("no_heartbeats"))]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "PASSED login\n"
        process.send_signal(signal.SIGTERM)
        process.communicate()

    found = read_report(tmp_path)
    assert (process.returncode, found["result"]) == (1, "incomplete")
    assert (found["stopped"], found["cases"][0]["verdict"]) == ("it was interrupted", "passed")


def test_a_guided_run_with_no_keyboard_ends(tmp_path):
    (tmp_path / "venue.toml").write_text(
        f'{ANY_PORTS}symbol = [{{name = "A"}}]\n'
        'port = [{name = "F", protocol = "rash", mpid = "F"}]'
    )

    done = certify("--protocol", "rash", "--config", "venue.toml", cwd=tmp_path, input="fail\n")

    assert done.returncode == 1
    assert "the input ended" in read_report(tmp_path / "certification-report")["stopped"]


def test_the_report_keeps_a_clients_text_as_text(tmp_path):
    text = "<script>alert(1)</script>\x00\x1b[2J"
    results = [CaseResult("needed", text, True), CaseResult("extra", text, False)]
    results[0].add(Attempt(Verdict.PASSED, transcript=[Line("", Source.CLIENT, text, text)]))
    results[1].add(Attempt(Verdict.FAILED, failure=Failure(text, text, text)))
    record = Report("fix42", "driven", firm=text, cases=results)

    writers.write(record, tmp_path)

    html = (tmp_path / "report.html").read_text()
    assert "<script>alert" not in html
    assert "&lt;script&gt;alert(1)&lt;/script&gt;\\x00" in html
    assert "not Nasdaq&#39;s certification" in html
    assert record.result == "passed"  # An optional case cannot fail a run, here or in JUnit.
    [suite] = read_junit(tmp_path / "junit.xml")
    assert (suite.get("tests"), suite.get("failures"), suite.get("skipped")) == ("2", "0", "1")
