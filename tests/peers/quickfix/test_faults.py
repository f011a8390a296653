"""The stock QuickFIX client recovers from each FIX fault, and hears every report exactly once."""

import pytest

from psxsim.certification.observation.observer import Observer
from tests.support.peers import quickfix
from tests.support.sockets.wire import ZVZZT, port
from tests.support.venue import running

# fault: (its keys, what QuickFIX's log must show of it)
FAULTS = {
    "gap": ({}, "MsgSeqNum too high"),
    "garble": ({}, "Expected CheckSum"),
    "duplicate": ({}, "|43=Y|"),
    "disconnect": ({"when": "before"}, "MsgSeqNum too high"),
    "split": ({"pieces": 20}, "|11=B|"),
}


@pytest.mark.parametrize("version", ["4.2", "4.4"])
@pytest.mark.parametrize("type", FAULTS)
async def test_quickfix_recovers(type, version):
    keys, evidence = FAULTS[type]
    venue_file = ZVZZT + port("FIRM", "ALFA", protocol=f"fix{version.replace('.', '')}")
    order = {21: 1, 55: "ZVZZT", 54: 1, 38: 100, 40: 2, 44: "10.00", 60: "now"}
    async with running(venue_file) as venue:
        venue.service.taps.append(observer := Observer())
        await venue.post("/v1/faults", {"port": "FIRM", "type": type, **keys})
        async with quickfix.initiator(venue.ports["fix"], "FIRM", f"FIX.{version}") as peer:
            for name in "AB":
                peer.send("D", {11: name} | order)
            reports = [await peer.receive(), await peer.receive()]
            peer.send("D", {11: "C"} | order | {38: 200})  # Or it would look like B sent again.
            reports.append(await peer.receive())

    assert [(report[11], report[39]) for report in reports] == [(name, "0") for name in "ABC"]
    assert any(evidence in line for line in peer.log), peer.log
    assert peer.rejects == []
    (record,) = observer.records.values()
    assert [each.what for counts in record.counts.values() for each in counts.examples] == []
