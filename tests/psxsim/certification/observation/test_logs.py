"""A message log gives the same findings in every form, and never a fault that it cannot show."""

import gzip
import json

import pytest
from typer.testing import CliRunner

from gateways.parsing.user_input import InputError
from psxsim.certification.observation.recorded.sides import Hints
from psxsim.cli.app import app
from tests.support.recorded import FixSession, audited, failures, fix_day, log, stamp


def bare(seconds):
    return ""


def sides(session):
    return [[each for each in session if each[1] is side] for side in (False, True)]


DAY = fix_day()
FORMS = {
    "C++": [log(DAY)],
    "Java": [log(DAY, bare)],
    "Java, with seconds": [log(DAY, lambda s: stamp(s, "%Y%m%d-%H:%M:%S: "))],
    "Go": [log(DAY, lambda s: stamp(s, "%Y/%m/%d %H:%M:%S.%f "))],
    "Logback": [log(DAY, lambda s: stamp(s, "%Y-%m-%d %H:%M:%S,%f INFO [main] quickfixj - "))],
    "screen": [log(DAY, lambda s: f"<{stamp(s)}, FIX.4.2:FIRM->NQPX>\n  (", end=b")\n")],
    "bars": [log(DAY, separator=b"|")],
    "carets": [log(DAY, separator=b"^A")],
    "Windows": [b"\xef\xbb\xbf" + log(DAY, end=b"\r\n")],
    "PowerShell": [log(DAY).decode().encode("utf-16")],
    "gzip": [gzip.compress(log(DAY))],
    "split": [log(side) for side in sides(DAY)],
    "split, with the venue's clock behind": [log(side, bare) for side in sides(fix_day(-5))],
    "split, with the venue's clock ahead": [log(side, bare) for side in sides(fix_day(5))],
    "both ends' logs, and an empty one": [log(DAY), log(DAY), b""],
}


@pytest.fixture
def read(tmp_path):
    def read(*contents, hints=None):
        paths = [tmp_path / f"{i}.log" for i in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content)
        return audited(*paths, hints=hints)

    return read


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_findings(read, form):
    report = read(*FORMS[form])

    assert failures(report) == {"on-tick": "Order 'B'. Refused, and 10.005 is not in whole ticks."}
    assert report.facts == read(log(DAY)).facts
    assert not any("CheckSum" in sentence for sentence in report.not_tested)
    (case,) = [case for case in report.cases if case.failure]
    assert case.attempts[0].started.startswith("2026-12-14T15:00:02.")


def test_silence_is_timed_by_the_log(read):
    session = FixSession()
    session.order(1, "A")

    assert failures(read(log(session.log_out(41)))) == {
        "heartbeats": "It was silent for 40.0 s, and the interval is 30 s."
    }


def test_heartbeats_that_were_not_logged_are_no_fault(read):
    session = FixSession()
    session.add(30, True, "0")
    session.add(30, False, "0")
    session.order(59, "A")

    report = read(log([each for each in session.log_out(60) if b"35=0" not in each[2]]))

    assert (failures(report), report.result) == ({}, "passed")
    assert "skips sequence numbers" in report.not_tested[-2]


def test_a_gap_that_the_client_ignores_is_a_fault(read):
    session = FixSession()
    session.numbers[False] += 1
    session.order(0.1, "A")

    assert list(failures(read(log(session.log_out(9))))) == ["recovery"]


@pytest.mark.parametrize(
    ("code", "failed"),
    [("S", ["valid-orders"]), ("n", ["risk-limits"]), ("H", []), ("X", []), ("Sorry", [])],
)
def test_a_reject_is_a_fault_only_if_its_code_shows_one(read, code, failed):
    session = FixSession()
    session.order(1, "A", "8", text=code)

    report = read(log(session))

    assert list(failures(report)) == failed
    assert any("not judged" in each for each in report.not_tested) == (code in ("X", "Sorry"))


def test_the_outgoing_log_alone_is_checked_as_far_as_it_goes(read):
    report = read(log(sides(DAY)[1]))

    assert (failures(report), report.result) == ({}, "passed")
    assert any("only the client's side" in each for each in report.not_tested)


def test_a_logout_is_a_refusal_only_if_it_answers_a_logon(read):
    session = FixSession()
    session.add(1, False, "5", {58: "Goodbye"})
    session.add(1, True, "5")

    assert list(failures(read(log([session[0], session[2]])))) == ["login"]
    assert failures(read(log(session[2:]), hints=Hints(frozenset(["FIRM"])))) == {}


def test_numbers_that_the_venue_resets_are_no_gap(read):
    session = FixSession()
    session.add(0.1, False, "4", {36: 50})
    session.numbers[False] = 49
    session.order(0.2, "A")

    assert failures(read(log(session.log_out(9)))) == {}


def test_the_client_can_be_named(read):
    heartbeats = log(DAY[6:9])
    with pytest.raises(InputError, match=r"line 1: .* 'FIRM' or 'NQPX' .* --client"):
        read(heartbeats)

    assert "FIRM exercised" in read(heartbeats, hints=Hints(frozenset(["FIRM"]))).facts


def test_a_last_line_that_is_cut_short_is_named(read):
    report = read(log(DAY)[:-20])

    assert any("cut short" in each and "0.log, line 12" in each for each in report.not_tested)


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (b"", "0.log: the file is empty"),
        (b"time,price\n", "not a pcap or pcapng capture, and no line"),
        (b"PK\3\4", "packed with zip"),
        (gzip.compress(log(DAY) * 50)[:-9], r"line \d+: the file is damaged or cut short"),
        (log(DAY) + b"x" * 2**20, "line 13: the line is longer than 1 MB"),
        (log(DAY).replace(b"20261214", b"20261314"), "line 1: '20261314-.*' is not a time"),
        (log(sides(DAY)[0]), "only the venue's messages"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_its_cause_and_place(read, content, error):
    with pytest.raises(InputError, match=error):
        read(content)


def test_the_command_reads_a_file_and_reports(tmp_path):
    (tmp_path / "day").write_bytes(log(DAY))
    arguments = ["observe", str(tmp_path / "day"), "--report", str(tmp_path), "--build", "b7"]

    result = CliRunner().invoke(app, arguments)

    assert (result.exit_code, "WRONG FIRM.on-tick" in result.stdout) == (1, True)
    report = json.loads((tmp_path / "report.json").read_text())
    assert (report["result"], report["build"], report["protocol"]) == ("failed", "b7", "fix42")
    assert CliRunner().invoke(app, ["observe", str(tmp_path / "none")]).exit_code == 2
