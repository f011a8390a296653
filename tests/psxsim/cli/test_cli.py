"""The `psxsim` command, run as a person would run it."""

import json
import os
import signal
import socket

import pytest

from psxsim import installation
from psxsim.api import Api, ApiError
from psxsim.dialects.common.registry import DIALECTS
from tests.support.venue import FREE_PORTS, psxsim, running, spawned

DEMO = "[venue]" + installation.demo_venue().read_text().partition("[venue]")[2]


@pytest.mark.parametrize("protocol", ["ouch", "fix", *DIALECTS])
async def test_two_orders_make_a_first_fill(protocol):
    async with running(DEMO) as venue:
        url = ("--url", venue.url)
        await psxsim("order", "sell", 100, "ZVZZT", "10.00", *url)
        buy = await psxsim("order", "buy", 150, "zvzzt", "10.05", "--protocol", protocol, *url)
        book = await psxsim("book", "ZVZZT", *url)

    assert buy.status == 0
    assert "Executed: 100 shares at 10.00" in buy.out
    assert book.out.splitlines()[2].split()[:4] == ["buy", "50", "10.05", "10.05"]


async def test_a_rejected_order_says_why_and_exits_1():
    async with running(DEMO) as venue:
        result = await psxsim("order", "buy", 100, "ZJZZT", "10.03", "--url", venue.url)

    assert result.status == 1
    assert "must be a multiple of $0.05. Rule 3317(d)(1)." in result.out


async def test_explain_finds_an_order_by_number_or_by_token():
    async with running(DEMO) as venue, venue.ouch("OUCH01") as ouch:
        ouch.enter("A\x1b[2J", "B", 100, "ZVZZT", "10.40")
        number = (await ouch.receive()).order_ref
        await venue.feed("bands", lower="9.30", upper="10.30")
        by_number = await psxsim("explain", number, "--url", venue.url)
        by_token = await psxsim("explain", "A\x1b[2J", "--port", "OUCH01", "--url", venue.url)

    assert by_number == by_token
    assert "\x1b" not in by_number.out
    assert (
        "Cancelled: the upper band is now 10.30, below this order's 10.40, and OUCH orders are "
        "repriced only on entry. Rule 3100(a)(5)(E)(2)(a)(ii)."
    ) in by_number.out


async def test_with_no_venue_a_command_says_how_to_start_one():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        result = await psxsim("book", "ZVZZT", "--url", f"127.0.0.1:{unused.getsockname()[1]}")

    assert result.status == 1
    assert "start one with `psxsim serve`" in result.err


async def test_init_writes_a_venue_file_and_overwrites_none(tmp_path):
    path = tmp_path / "mine.toml"

    assert (await psxsim("init", path)).status == 0
    assert path.read_text() == installation.demo_venue().read_text()
    assert "exists already" in (await psxsim("init", path)).err


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
async def test_serve_names_its_ports_and_stops_cleanly(tmp_path, stop):
    async with spawned(DEMO, tmp_path) as venue, venue.fix("FIX01") as fix:
        ready = json.loads((tmp_path / "ready.json").read_text())
        venue.process.send_signal(stop)

        with pytest.raises(ConnectionError, match="the venue is stopping"):
            await fix.receive()
        assert await venue.process.wait() == 0
    assert {"ouch", "fix", "itch", "feed", "http"} <= ready.keys()
    assert f"127.0.0.1:{ready['fix']}" in venue.banner
    assert "FIX01 (fix42)" in venue.banner


async def test_a_bad_venue_file_exits_2_with_file_key_and_cause(tmp_path):
    path = tmp_path / "bad.toml"
    path.write_text("[listen]\nouch = 70000\n")

    result = await psxsim("serve", "--config", path)

    assert (result.status, result.err) == (
        2,
        f"psxsim: {path}: listen.ouch: must be a whole number from 0 to 65,535, not 70000\n",
    )


async def test_a_port_in_use_exits_2(tmp_path):
    path = tmp_path / "venue.toml"
    with socket.create_server(("127.0.0.1", 0)) as taken:
        path.write_text(FREE_PORTS.replace("fix = 0", f"fix = {taken.getsockname()[1]}"))
        result = await psxsim("serve", "--config", path)

    assert result.status == 2
    assert "listen.fix: cannot listen on 127.0.0.1" in result.err


async def test_off_loopback_the_api_needs_the_token_which_no_log_shows(tmp_path):
    env = os.environ | {"PSXSIM_HOST": "0.0.0.0", "PSXSIM_TOKEN": "open-sesame"}
    async with spawned("", tmp_path, env=env) as venue:
        assert await venue.get("/healthz") == {"status": "ok"}
        for token in (None, "wrong"):
            with pytest.raises(ApiError, match="PSXSIM_TOKEN") as refusal:
                Api(venue.url, token).get("/v1/symbols")
            assert refusal.value.status == 401
        assert Api(venue.url, "open-sesame").get("/v1/symbols")["symbols"] == []

    assert "open-sesame" not in venue.banner + venue.log.read_text()
