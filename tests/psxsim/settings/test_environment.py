"""Settings from PSXSIM_* variables."""

import asyncio
import os
from datetime import date, datetime
from pathlib import Path

import pytest

from gateways.parsing.user_input import InputError
from psxsim.api import ApiError
from psxsim.settings import environment
from psxsim.testing.venue import Venue
from tests.support.venue import psxsim, running

VENUE = '[Clock]\nMode = "wall"\n[listen]\nfix = 1\nouch = 2\n[[symbol]]\nname = "MINE"\n'
# What the kubelet sets for services named psxsim, psxsim-venue, psxsim-mold and psxsim-follow.
KUBERNETES = {
    f"{service}_{name}": value
    for service in ("PSXSIM", "PSXSIM_VENUE", "PSXSIM_MOLD", "PSXSIM_FOLLOW")
    for name, value in {
        "SERVICE_HOST": "10.0.0.11",
        "SERVICE_PORT": "15000",
        "SERVICE_PORT_OUCH": "15000",
        "PORT": "tcp://10.0.0.11:15000",
        "PORT_15000_TCP": "tcp://10.0.0.11:15000",
        "PORT_15000_TCP_PROTO": "tcp",
        "PORT_15000_TCP_PORT": "15000",
        "PORT_15102_UDP_ADDR": "10.0.0.11",
    }.items()
}


@pytest.fixture
def load(monkeypatch):
    for name in [name for name in os.environ if name.startswith("PSXSIM_")]:
        monkeypatch.delenv(name)

    def load(config=None, **variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, str(value))
        return environment.load(config).settings

    return load


def names(settings):
    return [symbol.name for symbol in settings.symbol]


@pytest.mark.parametrize("text", [VENUE, "\ufeff" + VENUE.replace("\n", "\r\n")])
def test_one_variable_holds_a_whole_venue_file(load, text):
    assert names(load(PSXSIM_CONFIG_TOML=text)) == ["MINE"]


def test_a_variable_names_the_file_whose_paths_start_at_its_folder(load, tmp_path):
    (tmp_path / "v.toml").write_text(VENUE + '[fix_tls]\ncertificate = "c.pem"\nkey = "k.pem"')

    assert Path(load(PSXSIM_CONFIG=tmp_path / "v.toml").fix_tls.key) == tmp_path / "k.pem"


def test_the_option_wins_over_both(load, tmp_path):
    (tmp_path / "v.toml").write_text(VENUE)

    assert names(load(tmp_path / "v.toml", PSXSIM_CONFIG="x", PSXSIM_CONFIG_TOML="y")) == ["MINE"]


def test_a_variable_replaces_its_key_however_the_file_spells_it(load):
    settings = load(PSXSIM_CONFIG_TOML=VENUE, PSXSIM_CLOCK_MODE="Manual", PSXSIM_LISTEN_FIX="9")

    assert (settings.clock.mode, settings.listen.fix, settings.listen.ouch) == ("manual", 9, 2)


TYPED = {
    "PSXSIM_VENUE_ACCEPT_ANY=False": False,
    "PSXSIM_STORAGE_SYNC=1": True,
    "PSXSIM_STORAGE_KEEP_DAYS=0.5": 0.5,
    "PSXSIM_VENUE_COMP_ID=0042": "0042",
    'PSXSIM_VENUE_COMP_ID="PSX"': "PSX",
    "PSXSIM_MARKET_SEED= 7\r": 7,
    "PSXSIM_MARKET_PROCESSOR=off": "off",
    "PSXSIM_MOLD_PORT=26400": 26400,
    "PSXSIM_CLOCK_START=2016-12-13T11:00:00": datetime(2016, 12, 13, 11),
    "PSXSIM_CLOCK_HOLIDAYS=2016-12-26, 2017-01-02": [date(2016, 12, 26), date(2017, 1, 2)],
    'PSXSIM_CLOCK_HOLIDAYS=["2016-12-26"]': [date(2016, 12, 26)],
}


@pytest.mark.parametrize("line", TYPED)
def test_a_value_takes_the_type_of_its_key(load, line):
    name, value = line.split("=")
    _, table, key = name.lower().split("_", 2)

    assert getattr(getattr(load(**{name: value}), table), key) == TYPED[line]


@pytest.mark.parametrize("noise", [KUBERNETES, {"PSXSIM_CONFIG": "", "PSXSIM_LISTEN_FIX": " "}])
def test_service_variables_and_empty_ones_change_nothing(load, noise):
    before = load()

    assert load(**noise) == before


REFUSED = {
    "PSXSIM_CLOCK_MOD: .* did you mean 'PSXSIM_CLOCK_MODE'": {"PSXSIM_CLOCK_MOD": "wall"},
    "with PSXSIM_LISTEN_FIX: listen.fix: must be a whole number from 0 to 65,535, not 70000": {
        "PSXSIM_LISTEN_FIX": 70000
    },
    "PSXSIM_STORAGE_SYNC: storage.sync: must be true or false, not 'maybe'": {
        "PSXSIM_STORAGE_SYNC": "maybe"
    },
    r"PSXSIM_CONFIG_TOML: .*line 2": {"PSXSIM_CONFIG_TOML": "[clock]\nmode manual"},
    "clock: must be a table of keys": {
        "PSXSIM_CONFIG_TOML": "clock = 1",
        "PSXSIM_CLOCK_MODE": "wall",
    },
    "absent.toml: No such file": {"PSXSIM_CONFIG": "absent.toml"},
    "both set": {"PSXSIM_CONFIG": "a.toml", "PSXSIM_CONFIG_TOML": VENUE},
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_variable_is_named(load, cause):
    with pytest.raises(InputError, match=cause):
        load(**REFUSED[cause])


@pytest.mark.parametrize(("written", "used"), [("127.0.0.1", "0.0.0.0"), ("10.1.2.3", "10.1.2.3")])
def test_listening_everywhere_takes_multicast_off_loopback(load, written, used):
    settings = load(PSXSIM_MOLD_PORT=26400, PSXSIM_MOLD_INTERFACE=written)

    environment.listen_on(settings, "0.0.0.0")

    assert (settings.listen.host, settings.mold.interface) == ("0.0.0.0", used)


@pytest.mark.parametrize("command", ["serve", "check"])
async def test_a_command_refuses_a_bad_variable_in_one_line(command):
    result = await psxsim(command, env=os.environ | {"PSXSIM_CLOCK_MODE": "manul"})

    assert result.status == 2
    assert result.err == (
        "psxsim: the demo venue with PSXSIM_CLOCK_MODE: clock.mode: 'manul' is not a choice: "
        "did you mean 'manual'?\n"
    )


async def test_a_command_reaches_a_port_where_it_was_published():
    plain = 'symbol = [{name = "ZVZZT"}]\n'
    own = 'port = [{name = "OWN", protocol = "ouch42", mpid = "ALFA", tcp_port = 0}]'
    async with running(plain + own) as venue:
        published, venue.ports["ouch"] = venue.ports["ouch:OWN"], 0  # As if out of our reach.
        order = ("order", "buy", 100, "ZVZZT", 9, "--login", "OWN", "--url", venue.url)

        result = await psxsim(*order, env=os.environ | {"PSXSIM_PORTS": f"fix=1, ouch={published}"})

        assert (result.status, result.err) == (0, "")


@pytest.mark.parametrize("written", ["25000", "ouhc=25000", "ouch=70000", "ouch=x"])
async def test_bad_published_ports_are_refused(written, monkeypatch):
    monkeypatch.setenv("PSXSIM_PORTS", written)
    async with running("") as venue:
        with pytest.raises(ApiError, match=f"PSXSIM_PORTS: '{written}': write NAME=PORT"):
            await asyncio.to_thread(venue.api.listeners)


def test_a_venue_that_a_test_starts_ignores_the_variables(monkeypatch, tmp_path):
    monkeypatch.setenv("PSXSIM_DATA", str(tmp_path))
    monkeypatch.setenv("PSXSIM_CLOCK_MODE", "nonsense")

    Venue.start().close()

    assert list(tmp_path.iterdir()) == []
