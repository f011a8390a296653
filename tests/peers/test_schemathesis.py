"""Schemathesis, run on our OpenAPI document, finds no 5xx and no undocumented answer.

PSXSIM_EXAMPLES sets how many requests it makes up for each call.
"""

import asyncio
import os
import subprocess
import sys

import pytest

from tests.support.outside import need_module
from tests.support.venue import spawned

VENUE = """
venue = {accept_any = true}
clock = {mode = "manual"}
symbol = [{name = "ZVZZT"}]
port = [{name = "0", protocol = "fix42", mpid = "ALFA"}]
order = [
    {symbol = "ZVZZT", side = "sell", shares = 300, price = 10},
    {symbol = "ZVZZT", side = "buy", shares = 100, price = 10},
]
"""
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)


@pytest.mark.timeout(900)
async def test_no_answer_is_a_server_error_or_undocumented(tmp_path):
    need_module("schemathesis")
    # Any other value of these makes a call wait, as it is meant to.
    (tmp_path / "schemathesis.toml").write_text("[parameters]\nreceived = 0\ntimeout_seconds = 0\n")
    async with spawned(VENUE, tmp_path) as venue:
        command = [
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{venue.url}/openapi.json"),
            *("--checks", CHECKS, "--seed", "1", "--phases", "coverage,fuzzing"),
            *("--exclude-path", "/v1/step"),  # It waits, on processes that are not this test's.
            *("--max-examples", os.environ.get("PSXSIM_EXAMPLES", "5")),
        ]
        result = await asyncio.to_thread(
            subprocess.run, command, cwd=tmp_path, capture_output=True, text=True
        )
        assert venue.process.returncode is None, venue.log.read_text()

    assert result.returncode == 0, result.stdout + result.stderr
    assert " passed" in result.stdout
