"""FLITE's own wire. The shipped scenarios hold it to the rules."""

import pytest

from psxsim.client.flite import FliteClient
from tests.support.fix.order_entry import pick, replayed, venue_file
from tests.support.sockets.wire import port
from tests.support.venue import HOST

TOML = venue_file("FIX.4.2") + port("LITE", "LITE", protocol="flite")
ENVELOPE = {8, 9, 10, 34, 35, 49, 52, 56}
REQUIRED = {37, 17, 20, 76, 150, 39, 55, 54, 38, 32, 31, 151, 14, 6}
OPTIONAL = {19, 11, 44, 211, 41, 109, 9140, 75, 59, 60, 58, 9882}


@pytest.fixture
async def lite(tmp_path):
    async with (
        replayed(TOML, tmp_path) as venue,
        FliteClient.connect(HOST, venue.ports["fix"], "LITE") as client,
    ):
        assert pick(await client.sync(), 35, 34, 340) == [("h", "2", "2")]
        yield venue, client


async def test_an_order_is_filled_replaced_and_cancelled_in_flites_tags(lite):
    venue, client = lite
    client.enter("A", "5", 300, "ZVZZT", "10.00", fields={59: "1", 111: 100})
    reports = await client.sync()
    async with venue.fix("OTHER") as other:
        other.enter("B", "1", 200, "ZVZZT", "10.00")
        await other.sync()
    client.replace("A", "A2", "5", 500, "ZVZZT", "10.01", fields={9140: "N"})
    client.cancel("A2", "5", "ZVZZT")
    reports += await client.sync()

    assert pick(reports, 11, 41, 150, 38, 151, 44, 59, 9140, 9882) == [
        ("A", None, "0", "300", "300", "10.00", "1", "Y", None),
        ("A", None, "1", "300", "100", "10.00", "1", "Y", "A"),
        ("A2", "A", "5", "500", "300", "10.01", "1", "N", None),
        ("A2", "A2", "4", "500", "0", "10.01", "1", "N", None),
    ]
    assert all(REQUIRED <= set(report) <= ENVELOPE | REQUIRED | OPTIONAL for report in reports)

    client.cancel("A2", "5", "ZVZZT")
    client.cancel("NEVER", "5", "ZVZZT")
    assert pick(await client.sync(), 35, 11, 41, 39, 102, 434) == [
        ("9", None, "A2", "4", "0", None),
        ("9", None, "NEVER", "8", "1", None),
    ]


async def test_rejects_have_ouchs_letters(lite):
    _, client = lite
    cases = [
        ({9140: "I"}, "D"),
        ({9355: "C"}, "R"),
        ({55: "NONE"}, "S"),
        ({40: "1"}, "X"),
        ({44: "10.001"}, "X"),
        ({38: 1_000_000}, "Z"),
        ({59: "4"}, "N"),
        ({110: 100}, "N"),
        ({18: "R"}, "O"),
    ]
    for i, (fields, _) in enumerate(cases):
        client.enter(f"A{i}", "1", 200, "ZVZZT", "10.00", fields=fields)

    assert pick(await client.sync(), 39, 58, 103) == [("8", letter, None) for _, letter in cases]


async def test_what_flite_requires_or_lacks_is_refused_by_the_session(lite):
    _, client = lite
    client.enter("A", "1", 100, "ZVZZT", "10.00", fields={9140: None})
    client.enter("A", "1", 100, "ZVZZT", "10.00", fields={47: None})
    client.send("H", {11: "A", 55: "ZVZZT", 54: "1"})

    assert pick(await client.sync(), 35, 371) == [("3", "9140"), ("3", "47"), ("j", None)]


async def test_fill_or_kill_takes_all_or_nothing(lite):
    _, client = lite
    client.enter("S", "2", 200, "ZVZZT", "10.00")
    client.enter("A", "1", 300, "ZVZZT", "10.00", fields={59: "4", 110: 300})
    client.enter("B", "1", 200, "ZVZZT", "10.00", fields={59: "4", 110: 200})

    last = {report[11]: (report[39], report[14]) for report in await client.sync()}
    assert last == {"S": ("2", "200"), "A": ("4", "0"), "B": ("2", "200")}


async def test_the_acceptance_has_the_bands_price_and_a_bad_replace_cancels(lite):
    venue, client = lite
    await venue.feed("bands", lower="9.50", upper="10.50")
    client.enter("A", "1", 100, "ZVZZT", "10.60")
    client.replace("A", "A2", "1", 100, "ZVZZT", "10.001")

    assert pick(await client.sync(), 35, 11, 150, 44, 58) == [
        ("8", "A", "0", "10.50", None),
        ("9", "A2", None, None, "X"),
        ("8", "A", "4", "10.50", None),
    ]


async def test_the_end_of_system_hours_is_announced(lite):
    venue, client = lite
    await venue.advance(7 * 3600)

    assert pick(await client.sync(), 35, 340) == [("h", "3")]
