"""A stock QuickFIX initiator that validates with our dictionary, under the rules of 2026."""

import contextlib

import pytest

from tests.support.fix.order_entry import pick, replayed
from tests.support.fix.psx_cases import CASES, WAITING_CASES
from tests.support.fix.psx_player import CHILDREN_TAKE_A_SECOND, PsxPlayer, notices, venue_of_2026
from tests.support.outside import ROOT
from tests.support.peers import quickfix

OURS = ROOT / "config" / "fix" / "PSX42.xml"
ORDER = {11: "A", 21: 1, 55: "ZVZZT", 54: 1, 38: 300, 40: 2, 44: "10.00", 60: "now"}

# It follows the other cases, which take the clock only seconds past 10:00, or 15:00 in UTC.
THE_CLOSE = """
    quote bid=20.00|ask=20.10
    > D 11=MARKET|38=100|40=1|76=PSCN
    < 150=0
    < 150=2|375=XNAS
    > D 11=FOK|38=100|44=20.00|59=4
    < 150=0
    < 150=4|58=I
    > D 11=TIMED|38=100|44=19.99|59=6|126=20261214-16:00:00
    < 150=0
    > D 11=DAY|38=100|44=19.98|9140=A
    < 150=0
    > D 11=EXTENDED|38=100|44=19.97|59=A|18=f
    < 150=0|59=A|18=f
    clock 3600
    < 11=TIMED|150=4|58=T
    clock 18000
    < 11=DAY|150=4|58=T
    clock 3600
    < 11=EXTENDED|150=4|58=T
    > D 11=LATE|38=100|44=20.00|59=5
    < 150=8|58=C
"""


@contextlib.asynccontextmanager
async def trading(toml, data, **options):
    options = {"dictionary": OURS} | options
    async with (
        replayed(toml, data) as venue,
        quickfix.initiator(venue.ports["fix"], "FIRM", **options) as peer,
        venue.fix("OTHER") as other,
    ):
        yield venue, peer, other


async def test_it_trades_a_day_with_no_reject_in_either_direction(tmp_path):
    async with trading(venue_of_2026(), tmp_path) as (venue, peer, other):
        player = PsxPlayer(venue, peer, other)
        for case in CASES.values():
            await player.play(case)
        await venue.post("/v1/cancellations", {"mpid": "FIRM"})
        await venue.post("/v1/cancellations", {"mpid": "SUBS"})
        await player.collect()
        await player.play(THE_CLOSE)
        await venue.post("/v1/end-of-day")
        await peer.logged_out()

    assert peer.rejects == []


async def test_it_takes_the_answers_to_requests_that_waited(tmp_path):
    async with trading(venue_of_2026() + CHILDREN_TAKE_A_SECOND, tmp_path) as (venue, peer, other):
        player = PsxPlayer(venue, peer, other)
        for case in WAITING_CASES.values():
            await player.play(case)

    assert peer.rejects == []


@pytest.mark.parametrize("version", ["FIX.4.0", "FIX.4.1", "FIX.4.2"])
async def test_it_recovers_in_both_directions_without_a_reset(version, tmp_path):
    # QuickFIX wants a dictionary that names the session's version, and PSX has one set of tags.
    dictionary = tmp_path / "dictionary.xml"
    dictionary.write_text(OURS.read_text().replace('minor="2"', f'minor="{version[-1]}"'))
    options = {"version": version, "dictionary": dictionary}
    async with trading(venue_of_2026(), tmp_path / "data", **options) as (venue, peer, other):
        other.enter("S", "2", 100, "ZVZZT", "10.00")
        await other.sync()
        await venue.post("/v1/faults", {"port": "FIRM", "type": "disconnect", "when": "before"})
        peer.send("D", ORDER)
        await peer.logged_out()
        peer.send("F", {11: "B", 41: "A", 55: "ZVZZT", 54: 1, 38: 300, 60: "now"})
        await peer.logged_on()
        reports = [await peer.receive() for _ in range(3)]

    assert pick(reports, 11, 39, 14) == [("A", "0", "0"), ("A", "1", "100"), ("B", "4", "100")]
    assert pick(reports[:2], 43) == [("Y",), ("Y",)]
    assert not any("|141=" in line for line in peer.log)
    assert peer.rejects == []


async def test_w1_a_stock_dictionary_rejects_the_first_fill_and_the_venue_says_why(tmp_path):
    async with trading(venue_of_2026(), tmp_path, dictionary=None) as (venue, peer, other):
        peer.send("D", ORDER)
        await peer.receive()
        other.enter("S", "2", 100, "ZVZZT", "10.00")
        with pytest.raises(AssertionError, match=r"\|371=9882\|"):
            await peer.receive()
        await peer.stop()
        (notice,) = await notices(venue)

    assert "config/fix/PSX42.xml" in notice
    assert '`dialect = "stock"`' in notice
