"""Ports on a FIX session under the rules of 2026: beside other ports, and across a restart."""

import pytest

from gateways.fix.orders import reasons
from gateways.ouch.v50 import reasons as ouch50
from psxsim.client.flite import FliteClient
from tests.support.fix.order_entry import pick, replayed
from tests.support.fix.psx_player import CHILDREN_TAKE_A_SECOND, venue_of_2026
from tests.support.sockets.wire import port
from tests.support.venue import HOST

SECOND = port("SECOND", "FIRM", protocol="fix42")
LITE = port("LITE", "FIRM", protocol="flite")
PURGE = {11: "P", 1: "DESK", 109: "FIRM"}


def flite(venue, **options):
    return FliteClient.connect(HOST, venue.ports["fix"], "LITE", **options)


@pytest.fixture(params=["from a snapshot", "from the journal alone"])
def stopped(request, tmp_path):
    """Call it between two runs of a venue."""

    def choose_how_it_resumes():
        snapshots = list(tmp_path.rglob("*.snapshot"))
        assert snapshots
        if "journal" in request.param:
            for path in snapshots:
                path.unlink()

    return choose_how_it_resumes


async def test_w10_a_purge_and_a_disable_hold_for_one_port(tmp_path):
    async with (
        replayed(venue_of_2026() + SECOND, tmp_path) as venue,
        venue.fix("FIRM") as firm,
        venue.fix("SECOND") as second,
    ):

        async def enter_on_both(name):
            for client in (firm, second):
                client.enter(name, "1", 100, "ZVZZT", "10.00")
            return [pick(await client.sync(), 11, 39) for client in (firm, second)]

        await enter_on_both("A")
        firm.send("PQ", PURGE | {22202: 1})
        firm.send("PQ", PURGE | {22202: 2})
        assert pick(await firm.sync(), 22203, 39) == [("1", None), (None, "4"), ("2", None)]
        second.send("PQ", PURGE | {22202: 3})
        assert pick(await second.sync(), 22203) == [("3",)]
        assert await enter_on_both("B") == [[("B", "8")], [("B", "0")]]

        firm.send("PQ", PURGE | {22202: 3})
        await firm.sync()
        assert await enter_on_both("C") == [[("C", "0")], [("C", "0")]]


def test_w14_every_reject_has_a_code_for_tag_22204():
    assert set(reasons.REJECTS) <= set(ouch50.REJECTS)


async def test_requests_that_wait_and_the_clients_version_outlive_a_restart(tmp_path, stopped):
    toml = venue_of_2026("pending_reports = true") + CHILDREN_TAKE_A_SECOND
    async with replayed(toml, tmp_path) as venue, venue.fix("FIRM", version="FIX.4.1") as firm:
        await venue.feed("quote", ask="10.05")
        firm.enter("A", "1", 300, "ZVZZT", "10.05", fields={76: "PSCN", 20107: 7})
        firm.replace("A", "B", "1", 200, "ZVZZT", "10.00")
        firm.cancel("B", "C", "1", 200, "ZVZZT")
        assert pick(await firm.sync(), 150) == [("A",), ("0",), ("6",)]
    stopped()

    async with replayed(toml, tmp_path) as venue:
        await venue.advance(1)
        async with venue.fix("FIRM", version="FIX.4.1", resume=firm.sequence_numbers) as firm:
            missed = await firm.sync()

    assert pick(missed, 11, 150, 39, 151, 20107, 60) == [
        ("A", "1", "6", "200", "7", "20261214-15:00:01"),
        ("B", "5", "6", "100", "7", "20261214-15:00:01"),
        ("C", "4", "4", "0", "7", "20261214-15:00:01"),
    ]


async def test_an_orders_flag_and_display_price_outlive_a_restart(tmp_path, stopped):
    toml = venue_of_2026().replace('"ZVZZT"', '"ZVZZT"\nalgorithm = "price-time"')
    async with replayed(toml, tmp_path) as venue, venue.fix("FIRM") as firm:
        await venue.feed("quote", bid="10.00", ask="10.10")
        firm.enter("A", "1", 300, "ZVZZT", "10.05", fields={9392: "10.01"})
        await firm.sync()
    stopped()

    async with (
        replayed(toml, tmp_path) as venue,
        venue.fix("FIRM", resume=firm.sequence_numbers) as firm,
        venue.fix("OTHER") as other,
    ):
        other.enter("S", "2", 100, "ZVZZT", "10.01")
        await other.sync()
        firm.replace("A", "B", "1", 300, "ZVZZT", "10.06")

        assert pick(await firm.sync(), 150, 44, 9392, 9882) == [
            ("1", "10.05", "10.01", "7"),
            ("5", "10.06", "10.01", None),
        ]


async def test_a_request_that_waits_is_answered_though_a_reset_ends_its_order(tmp_path):
    async with (
        replayed(venue_of_2026() + CHILDREN_TAKE_A_SECOND, tmp_path) as venue,
        venue.fix("FIRM") as firm,
    ):
        await venue.feed("quote", ask="10.05")
        firm.enter("A", "1", 300, "ZVZZT", "10.05", fields={76: "PSCN"})
        firm.cancel("A", "B", "1", 300, "ZVZZT")
        await firm.sync()
        await venue.post("/v1/reset", {"keep_sessions": True, "mpid": "FIRM"})
        firm.enter("A", "1", 100, "ZVZZT", "10.00")
        answers = await firm.sync()
        await venue.advance(1)
        answers += await firm.sync()

    assert pick(answers, 35, 11, 39, 102) == [
        ("8", "A", "4", None),
        ("8", "A", "0", None),
        ("9", "B", "4", "0"),
    ]


async def test_w24_flite_starts_its_day_at_eight(tmp_path, stopped):
    toml = venue_of_2026(start="07:59:59") + LITE
    async with replayed(toml, tmp_path) as venue, flite(venue) as client:
        assert await client.sync() == []
    stopped()

    async with (
        replayed(toml, tmp_path) as venue,
        flite(venue, resume=client.sequence_numbers) as client,
    ):
        assert await client.sync() == []
        await venue.advance(1)
        assert pick(await client.sync(), 35, 340) == [("h", "2")]


async def test_w24_or_just_before_it_rejects_an_early_order(tmp_path):
    async with (
        replayed(venue_of_2026(start="07:00:00") + LITE, tmp_path) as venue,
        flite(venue) as client,
    ):
        client.enter("A", "1", 100, "ZVZZT", "10.00")
        client.enter("B", "1", 100, "ZVZZT", "10.00")
        answers = await client.sync()
        await venue.advance(3600)
        answers += await client.sync()

    assert pick(answers, 35, 340, 58) == [("h", "2", None), ("8", None, "C"), ("8", None, "C")]


async def test_flite_starts_at_once_after_eight_and_has_trade_now(tmp_path):
    async with (
        replayed(venue_of_2026() + LITE, tmp_path) as venue,
        flite(venue) as client,
        venue.fix("OTHER") as other,
    ):
        await venue.feed("quote", bid="20.00", ask="20.10")
        client.enter("A", "2", 100, "ZVZZT", "20.05", fields={9140: "n"})
        answers = await client.sync()
        other.enter("B", "1", 300, "ZVZZT", "20.05", fields={9140: "P"})
        await other.sync()
        answers += await client.sync()

    assert pick(answers, 340, 150, 9140, 9882) == [
        ("2", None, None, None),
        (None, "0", "n", None),
        (None, "2", "n", "R"),
    ]


async def test_a_drop_port_copies_what_a_psx_port_was_told_but_nothing_pending(tmp_path):
    drops = port("PLAIN", "FIRM", protocol="drop")
    drops += port("TAGGED", "FIRM", "custom_tags = true", protocol="drop")
    async with (
        replayed(venue_of_2026("pending_reports = true") + drops, tmp_path) as venue,
        venue.fix("PLAIN") as plain,
        venue.fix("TAGGED") as tagged,
        venue.fix("FIRM", version="FIX.4.0") as firm,
    ):
        await venue.feed("quote", venue="N", ask="10.05")
        await venue.feed("quote", venue="P", ask="10.06")
        firm.enter("A", "1", 300, "ZVZZT", "10.10", fields={76: "PTFY", 18: "B", 20107: 7})
        firm.cancel("A", "B", "1", 300, "ZVZZT")
        firm.enter("C", "1", 300, "ZVZZT", "10.001")
        await firm.sync()

        assert pick(await tagged.sync(), 150, 18, 375, 9882, 20107, 22204) == [
            ("0", "B", None, None, "7", None),
            ("1", "B", "XNYS", "D", "7", None),
            ("4", "B", None, None, "7", None),
            ("8", None, None, None, None, "29"),
        ]
        assert pick(await plain.sync(), 150, 18, 9882, 20107, 22204) == [
            (exec_type, None, None, None, None) for exec_type in "0148"
        ]


async def test_a_cancel_that_waits_for_a_child_is_answered_after_a_reset(tmp_path):
    async with (
        replayed(venue_of_2026() + CHILDREN_TAKE_A_SECOND, tmp_path) as venue,
        venue.fix("FIRM") as firm,
    ):
        await venue.feed("quote", ask="20.05")
        firm.enter("A", "1", 300, "ZVZZT", "20.05", fields={76: "PSCN"})
        firm.cancel("A", "C", "1", 300, "ZVZZT")
        await firm.sync()
        await venue.post("/v1/reset", {"keep_sessions": True})
        answers = await firm.sync()

    assert (answers[-1].type, answers[-1][11]) == ("9", "C")
