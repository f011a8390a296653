"""A driven certification against a venue that serves FIX only over TLS."""

import subprocess

import pytest

from tests.support.certifying import OURS, certify, read_report
from tests.support.outside import need_program
from tests.support.venue import FREE_PORTS

VENUE = """
symbol = [{name = "ACME", prior_close = 10}]
port = [{name = "OMS", protocol = "fix42", mpid = "ALFA"}]
fix_tls = {certificate = "venue.pem", key = "venue.key"}
"""
_NEW_KEY = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
# As a firm's would be: signed by an authority, for a name that is not the address.
_CERTIFICATES = (
    f"req -x509 {_NEW_KEY} -days 1 -subj /CN=authority -keyout ca.key -out ca.pem",
    f"req {_NEW_KEY} -subj /CN=venue.example -keyout venue.key -out venue.csr",
    "x509 -req -in venue.csr -CA ca.pem -CAkey ca.key -set_serial 1 -days 1 -out venue.pem",
)


@pytest.mark.timeout(600)
def test_our_adapter_logs_in_recovers_and_fails_over_with_tls(tmp_path):
    for step in _CERTIFICATES:
        command = [need_program("openssl"), *step.split()]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    (tmp_path / "venue.toml").write_text(FREE_PORTS + VENUE)

    options = ("--protocol", "fix42", "--config", "venue.toml", "--report", "report")
    options += (
        "--profile",
        "production",
        "--subset",
        "login,split-packets,recovery,failover,drop-copy",
    )
    run = certify(*options, "--driver", OURS, cwd=tmp_path)

    assert run.returncode == 0, run.stdout + run.stderr
    assert (
        sum(case["verdict"] == "passed" for case in read_report(tmp_path / "report")["cases"]) > 15
    )
