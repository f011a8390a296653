"""A stock QuickFIX initiator, with all validation on, trades at the real venue with no Reject."""

import random

import pytest
import pytest_asyncio

from tests.support.fix.order_cases import CASES
from tests.support.fix.order_entry import VERSIONS, Player, pick, replayed, venue_file
from tests.support.peers import quickfix

pytestmark = pytest.mark.asyncio(loop_scope="module")

ORDER = {11: "A", 21: 1, 55: "ZVZZT", 54: 1, 38: 100, 40: 2, 44: "10.00", 60: "now"}


@pytest_asyncio.fixture(scope="module", loop_scope="module", params=VERSIONS)
async def session(request, tmp_path_factory):
    version = request.param
    async with (
        replayed(venue_file(version), tmp_path_factory.mktemp("data")) as venue,
        quickfix.initiator(venue.ports["fix"], "FIRM", version) as peer,
        venue.fix("OTHER") as other,
    ):
        yield peer, Player(venue, version, peer, other)


@pytest.mark.parametrize("case", CASES)
async def test_case(session, case):
    peer, player = session

    await player.play(CASES[case])

    assert peer.rejects == []


@pytest.mark.parametrize("version", VERSIONS)
async def test_a_fill_missed_before_a_restart_arrives_and_the_day_ends(version, tmp_path):
    toml, data, store = venue_file(version), tmp_path / "data", tmp_path / "store"
    async with replayed(toml, data) as venue:
        async with quickfix.initiator(venue.ports["fix"], "FIRM", version, store_dir=store) as peer:
            peer.send("D", ORDER)
            await peer.receive()
        async with venue.fix("OTHER") as other:
            other.enter("S", "2", 40, "ZVZZT", "10.00")
            await other.sync()

    async with (
        replayed(toml, data) as venue,
        quickfix.initiator(venue.ports["fix"], "FIRM", version, store_dir=store) as peer,
    ):
        fill = await peer.receive()
        await venue.post("/v1/reset", {})
        expiry = await peer.receive()
        await peer.logged_out()

    assert pick([fill, expiry], 43, 39, 14, 151) == [("Y", "1", "40", "60"), (None, "4", "40", "0")]
    assert peer.rejects == []


# Sound values come more often, so that many orders get past the first check.
VALUES = {
    54: ["1", "2"] * 9 + ["5", "6", "A", "Z", "12"],
    38: ["100", "300", "1000"] * 6 + ["0", "+50", "1.", "-0", ".5", "999999"],
    40: ["2"] * 15 + ["1", "P", "P", "5", "M", "?"],
    44: ["9.98", "10.00", "10.02", "10.05"] * 5 + ["+10", "199999.99", "0.0001", "-.01", "10."],
}
ATTRIBUTES = {
    1: ["ACCT", "é", "a=b"],
    18: ["M", "P", "R", "Q", "N", "f", "y", "b", " ", "R  f", "MM"],
    47: ["P", "R", "G", "AB"],
    59: ["0", "1", "3", "4", "5", "6", "7", "A", "10"],
    76: ["PSCN", "PSTG", "INET", "?"],
    109: ["FIRM", "SUBS", "é"],
    110: ["100", "+150.", "0"],
    111: ["100", "+100", "0"],
    114: ["N"],
    126: ["20161212-20:00:00.123456789"],
    211: ["+.01", "-0.05", "199999", "-199999", "0"],
    388: ["0"],
    389: ["+.02", "-0.05", "199999"],
    9140: ["Y", "A", "N", "P", "M", "W"],
}


async def test_no_mix_of_odd_values_gets_an_answer_that_it_rejects(session):
    peer, player = session
    chance = random.Random(1)
    await player.play("quote bid=9.99|ask=10.03|bid_size=5000|ask_size=5000")
    for i in range(1500):
        tags = [*VALUES, *chance.sample(sorted(ATTRIBUTES), chance.randrange(4))]
        fields = {tag: chance.choice((VALUES | ATTRIBUTES)[tag]) for tag in tags}
        fields |= {11: f"R{i}", 21: 1, 55: player.symbol}
        msg_type = chance.choice("DDDFGGH")
        if msg_type != "D":
            fields[11 if msg_type == "H" else 41] = f"R{i - chance.randrange(8)}"
        peer.send(msg_type, fields)

    answers = await player.collect()
    for report in answers:
        if report[35] == "8":
            player.check_report(report)
    assert peer.rejects == []
    assert {report.get(150) for report in answers} >= {None, "0", "4", "5", "8", "D"}
