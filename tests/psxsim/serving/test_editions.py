"""Choosing an edition, learning which is in force, and keeping a data folder across a change."""

import shutil
import tomllib
from pathlib import Path

import pytest

from gateways.parsing.user_input import InputError
from psxsim.settings import environment
from psxsim.storage.data_folder import journals_in
from psxsim.testing.venue import Venue
from tests.support.venue import psxsim, running, spawned

SAMPLES = Path(__file__).parents[2] / "samples"
MANUAL = 'clock.mode = "manual"\n'
SYMBOL = 'symbol = [{name = "ZVZZT", prior_close = 600}]\n'
BUY = {"symbol": "ZVZZT", "side": "buy", "shares": 100, "price": "600.00"}


def under(edition, toml=MANUAL + SYMBOL):
    return f"venue.rules = {edition}\n{toml}"


async def defaults(venue):
    (symbol,) = (await venue.get("/v1/symbols"))["symbols"]
    return symbol["algorithm"], symbol["round_lot"]


@pytest.mark.parametrize(
    ("in_file", "variable", "option", "chosen"),
    [
        ("", None, None, "2016"),
        ('venue.rules = "2026"', None, None, "2026"),
        ("venue.rules = 2026", None, None, "2026"),
        ("venue.rules = 2016", "2026", None, "2026"),
        ("venue.rules = 2026", "2026", "2016", "2016"),
    ],
)
def test_the_option_wins_over_the_variable_and_that_over_the_file(
    in_file, variable, option, chosen, tmp_path, monkeypatch
):
    (tmp_path / "venue.toml").write_text(in_file)
    if variable:
        monkeypatch.setenv("PSXSIM_VENUE_RULES", variable)

    assert environment.load(tmp_path / "venue.toml", option).settings.venue.rules == chosen


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("venue.rules = 2020", r"venue\.rules.*2016.*2026"),
        (under(2026, 'symbol = [{name = "A", pilot_group = 1}]'), r"symbol\[0\].*no tick pilot"),
    ],
)
def test_a_file_that_no_edition_allows_is_refused_with_its_place(toml, message, tmp_path):
    (tmp_path / "venue.toml").write_text(toml)

    with pytest.raises(InputError, match=message):
        environment.load(tmp_path / "venue.toml")


async def test_an_unknown_edition_on_the_command_line_is_refused():
    done = await psxsim("serve", "--rules", "2025")

    assert (done.status, "choose from 2016, 2026" in done.err) == (2, True)


async def test_init_writes_a_file_that_is_valid_in_its_edition(tmp_path):
    path = tmp_path / "venue.toml"
    await psxsim("init", path, "--rules", "2026")

    checked = await psxsim("check", "--config", path)

    assert tomllib.loads(path.read_text())["venue"]["rules"] == "2026"
    assert (checked.status, "Rules: 2026" in checked.out) == (0, True)


async def test_check_warns_of_a_port_that_psx_has_no_room_for(tmp_path):
    path = tmp_path / "venue.toml"
    path.write_text('port = [{name = "LONGNAME", protocol = "fix42", mpid = "ALFA"}]')

    then, now = [await psxsim("check", "--config", path, "--rules", year) for year in (2016, 2026)]

    assert ["LONGNAME can never log on" in each.out for each in (then, now)] == [False, True]


async def test_the_banner_the_api_status_and_explain_name_the_edition(tmp_path):
    async with spawned(MANUAL + SYMBOL, tmp_path, "--rules", "2026") as venue:
        order = (await venue.post("/v1/orders", BUY))["order"]
        state = await venue.get("/v1/venue")
        status = await psxsim("status", "--url", venue.url)
        explained = await psxsim("explain", order, "--url", venue.url)

    assert "Rules: 2026" in venue.banner
    assert (state["rules"], state["clock"]["time"][:19]) == ("2026", "2026-12-14T10:00:00")
    assert ["Rules", "2026"] in [line.replace(":", "").split() for line in status.out.splitlines()]
    assert "under the rules of 2026" in explained.out


def test_a_test_can_start_a_venue_in_an_edition():
    with Venue.start(None, rules=2026) as venue:
        assert venue.get("/v1/venue")["rules"] == "2026"


async def test_a_data_folder_changes_edition_only_with_a_new_day(tmp_path):
    async with running(under(2016), tmp_path) as venue:
        assert await defaults(venue) == ("price-time", 100)
        await venue.post("/v1/orders", BUY)

    with pytest.raises(InputError, match=r"runs on the rules of 2016.*--new-day"):
        async with running(under(2026), tmp_path):
            pass
    async with running(under(2016), tmp_path) as venue:
        assert len((await venue.get("/v1/books/ZVZZT"))["bids"]) == 1

    async with running(under(2026), tmp_path, new_day=True) as venue:
        assert await defaults(venue) == ("pro-rata-price-setter", 40)  # Rules C25 and C8.
    async with running(under(2026), tmp_path) as venue:
        assert (await venue.get("/v1/venue"))["rules"] == "2026"


async def test_a_released_folder_is_marked_as_format_2_once_it_is_written_to(tmp_path):
    folder = shutil.copytree(SAMPLES / "format-1", tmp_path / "copy")
    earlier, last = journals_in(folder / "data")
    before = {path: path.read_bytes() for path in (earlier, last)}
    assert all(each.startswith(b"psxsim journal 1\n") for each in before.values())

    async with running((folder / "venue.toml").read_text(), folder / "data") as venue:
        assert (await venue.get("/v1/venue"))["rules"] == "2016"

    assert earlier.read_bytes() == before[earlier]
    assert last.read_bytes().startswith(before[last].replace(b"journal 1", b"journal 2", 1))


async def test_a_released_folder_goes_on_to_a_day_of_2026(tmp_path):
    folder = shutil.copytree(SAMPLES / "format-1", tmp_path / "copy")
    toml = (folder / "venue.toml").read_text().replace("venue = {", "venue = {rules = 2026, ")

    async with running(toml, folder / "data", new_day=True) as venue:
        async with venue.ouch("OUCH") as client:
            await venue.advance(10 * 3600)  # From midnight.
            client.enter("T1", "B", 100, "ZVZZT", "10.00")
            answers = await venue.drain(client, "OUCH", received=1)

        assert "Accepted" in [answer.name for answer in answers]
        assert (await venue.get("/v1/venue"))["rules"] == "2026"


async def test_a_child_that_is_away_and_a_peg_that_waits_outlast_a_restart(tmp_path):
    port = 'port = [{name = "FIX1", protocol = "fix42", mpid = "ALFA"}]\nrouting.delay_ms = 500\n'
    toml = under(2026, MANUAL + 'symbol = [{name = "ZVZZT"}]\n' + port)
    async with running(toml, tmp_path) as venue, venue.fix("FIX1") as client:
        await venue.feed("quote", ask="20.05", ask_size=100)
        client.enter("ROUTED", "1", 300, "ZVZZT", "20.05", fields={76: "PSCN"})
        client.enter("PEG", "2", 100, "ZVZZT", "20.00", fields={40: "P", 18: "P", 9140: "N"})
        await client.sync()
        await venue.post("/v1/cancellations", {"order": 1})

    async def lives(venue):
        found = [await venue.get(f"/v1/orders/{order}") for order in (1, 2)]
        return [(life["executed_shares"], life["open_shares"]) for life in found]

    async with running(toml, tmp_path) as venue:
        assert await lives(venue) == [(0, 300), (0, 100)]
        await venue.advance(0.5)
        assert await lives(venue) == [(100, 0), (0, 100)]
        await venue.advance(0.5)
        assert await lives(venue) == [(100, 0), (0, 0)]


@pytest.mark.parametrize(
    ("edition", "start", "more", "is_open"),
    [
        (2026, "2026-11-27", "", False),
        (2026, "2026-12-24", "", False),
        (2026, "2025-07-03", "", False),
        (2026, "2026-11-20", "", True),  # The third Friday of November.
        (2026, "2026-11-27", ", early_closes = false", True),
        (2016, "2016-11-25", "", True),
        (2016, "2016-11-25", ", early_closes = true", False),
    ],
)
async def test_market_hours_end_at_one_on_the_early_days(edition, start, more, is_open):
    clock = f'clock = {{mode = "manual", start = {start}T12:59:59{more}}}\n'
    async with running(under(edition, clock)) as venue:
        assert (await venue.get("/v1/clock"))["market_hours"]
        await venue.advance(1)
        assert (await venue.get("/v1/clock"))["market_hours"] is is_open


async def test_a_day_that_rolls_into_an_early_one_closes_early():
    clock = 'clock = {mode = "manual", start = 2026-12-23T13:00:00}\n'
    async with running(under(2026, clock)) as venue:
        assert (await venue.get("/v1/clock"))["market_hours"]
        await venue.advance(24 * 3600)
        assert not (await venue.get("/v1/clock"))["market_hours"]


@pytest.mark.parametrize(
    ("route", "broker", "flag"), [("ISNQ", "XNAS", "Q"), ("ISBX", "XBOS", "B")]
)
async def test_routed_orders_reach_the_synthetic_venues(route, broker, flag):
    living = 'market.symbol = [{name = "ZVZZT", price = 25}]\n'
    port = 'port = [{name = "FIX1", protocol = "fix42", mpid = "ALFA"}]\n'
    async with running(under(2026, MANUAL + living + port)) as venue, venue.fix("FIX1") as client:
        await venue.advance(1)
        client.enter("A", "1", 5000, "ZVZZT", "25.20", fields={59: 3, 76: route, 18: "f"})
        routed = {(each[375], each[9882]) for each in await client.sync() if 375 in each}

    assert routed == {(broker, flag)}


async def test_an_order_that_waits_for_its_child_is_not_counted_as_cancelled():
    toml = (
        MANUAL
        + SYMBOL
        + 'routing.delay_ms = 500\nport = [{name = "FIX1", protocol = "fix42", mpid = "ALFA"}]'
    )
    async with running(under(2026, toml)) as venue, venue.fix("FIX1") as client:
        await venue.feed("quote", ask="600.05")
        client.enter("AWAY", "1", 100, "ZVZZT", "600.05", fields={76: "PSCN"})
        client.enter("HERE", "1", 100, "ZVZZT", "600.00")
        await client.sync()

        answer = await venue.post("/v1/cancellations", {"port": "FIX1"})

    assert answer == {"canceled": 1, "waiting": 1}


async def test_an_operational_halt_shows_as_a_halt():
    async with running(under(2026)) as venue:
        await venue.feed("operational_halt", halted=True)

        assert (await venue.get("/v1/market/ZVZZT"))["status"] == "halted"
        refusal = await venue.refusal("POST", "/v1/events", {"name": "gap-up", "symbol": "ZVZZT"})
        assert "has an operational halt" in refusal[1]


async def test_only_so_many_destinations_can_be_down():
    down = [{"type": "destination", "venue": f"V{n}", "state": "down"} for n in range(65)]
    async with running(under(2026)) as venue:
        await venue.post("/v1/feed", down[:64])

        assert "at most 64" in (await venue.refusal("POST", "/v1/feed", down[64]))[1]
