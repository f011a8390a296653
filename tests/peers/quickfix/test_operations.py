"""What the operator does reaches a stock QuickFIX client and an OUCH client, and lasts."""

import pytest

from psxsim.client.ouch import OuchClient
from tests.support.fix.order_entry import VERSIONS, protocol
from tests.support.peers import quickfix
from tests.support.venue import HOST, running


def venue_file(version, settings=""):
    return f"""
        [[symbol]]\nname = "ZVZZT"
        [[port]]\nname = "OUCH"\nprotocol = "ouch42"\nmpid = "ALFA"\ntcp_port = 0
        [[port]]\nname = "FIRM"\nprotocol = "{protocol(version)}"\nmpid = "ALFA"\n{settings}
    """


def buy(peer, id):
    peer.send("D", {11: id, 21: 1, 55: "ZVZZT", 54: 1, 38: 100, 40: 2, 44: "10.00", 60: "now"})


async def heard(peer, ouch):
    report, message = await peer.receive(), await ouch.receive()
    return report[39], report.get(58), message.type, message.fields.get("reason")


async def both_buy(peer, ouch, id):
    buy(peer, id)
    ouch.enter(id, "B", 100, "ZVZZT", "10.00")
    return await heard(peer, ouch)


ACCEPTED, CANCELED = ("0", None, "A", None), ("4", "S", "C", "S")


@pytest.mark.parametrize("version", VERSIONS)
async def test_a_halt_a_kill_switch_and_a_reset(version, tmp_path):
    def connect(venue):
        return quickfix.initiator(venue.ports["fix"], "FIRM", version, store_dir=tmp_path / "store")

    async with running(venue_file(version), tmp_path / "data") as venue:
        async with connect(venue) as first, venue.ouch("OUCH") as ouch:
            assert await both_buy(first, ouch, "A") == ACCEPTED
            await venue.post("/v1/halts", {"symbol": "ZVZZT"})
            assert await both_buy(first, ouch, "B") == ("8", "H", "J", "H")
            await venue.post("/v1/kill-switches", {"mpid": "ALFA"})
            assert await heard(first, ouch) == CANCELED

    async with running(venue_file(version), tmp_path / "data") as venue:
        async with connect(venue) as peer, venue.ouch("OUCH") as ouch:
            assert await both_buy(peer, ouch, "C") == ("8", "H", "J", "H")
            await venue.post("/v1/resumptions", {"symbol": "ZVZZT"})
            assert await both_buy(peer, ouch, "D") == ("8", "L", "J", "a")
            await venue.post("/v1/reset", {"keep_sessions": True})
            assert await both_buy(peer, ouch, "A") == ACCEPTED
            await venue.post("/v1/reset", {"keep_sessions": True})
            assert await heard(peer, ouch) == CANCELED
            assert await both_buy(peer, ouch, "A") == ACCEPTED

    assert first.rejects == peer.rejects == []


@pytest.mark.parametrize("version", VERSIONS)
async def test_a_client_with_a_file_store_meets_a_fresh_venue_at_its_own_address(version, tmp_path):
    settings = 'adopt_sequence_numbers = true\ncomp_id = "MINE"\ntcp_port = 0'
    for _ in range(2):
        async with running(venue_file(version, settings)) as venue:
            port = venue.ports["fix:FIRM"]
            async with quickfix.initiator(port, "FIRM", version, "MINE", tmp_path) as peer:
                buy(peer, "A")
                report = await peer.receive()
        assert (report[39], report[37], peer.rejects) == ("0", "1", [])

    assert int(report[34]) > 4


async def test_a_ports_own_tcp_port_takes_no_other_login():
    async with running("venue = {accept_any = true}" + venue_file("FIX.4.2")) as venue:
        async with OuchClient.connect(HOST, venue.ports["ouch:OUCH"], "ouch"):
            with pytest.raises(ConnectionError, match="code 'A'"):
                await OuchClient.connect(HOST, venue.ports["ouch:OUCH"], "OTHER")
