"""`psxsim observe` reads the message log that QuickFIX itself writes."""

from tests.support.fix.order_entry import replayed, venue_file
from tests.support.peers import quickfix
from tests.support.recorded import audited, failures

ORDER = {11: "A", 21: 1, 55: "ZVZZT", 54: 1, 38: 100, 40: 2, 44: "10.00", 60: "now"}


async def test_the_mistakes_in_a_real_log_are_found(tmp_path):
    async with (
        replayed(venue_file("FIX.4.4"), tmp_path / "data") as venue,
        quickfix.initiator(venue.ports["fix"], "FIRM", "FIX.4.4", log_dir=tmp_path) as peer,
    ):
        for changes in ({}, {11: "B", 44: "10.005"}, {11: "C", 54: 2}):
            peer.send("D", ORDER | changes)
            await peer.receive()
        for _ in ("buyer's fill", "seller's fill"):
            await peer.receive()

    report = audited(*tmp_path.glob("*.messages.current.log"))

    assert (report.protocol, list(failures(report))) == ("fix44", ["on-tick", "self-trades"])
    assert "order (3), fill (2)" in report.facts["FIRM exercised"]
