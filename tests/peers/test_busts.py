"""A bust as a stock QuickFIX client and Wireshark read it."""

import pytest

from tests.support.fix.order_entry import VERSIONS, protocol
from tests.support.peers import quickfix
from tests.support.peers.tshark import TO_CLIENT, TO_SERVER, dissect
from tests.support.sockets.wire import MANUAL, ZVZZT, enter, port, wired
from tests.support.venue import running

ORDER = {21: 1, 55: "ZVZZT", 54: 1, 40: 2, 60: "now"}


async def break_as_erroneous(venue, match):
    review = await venue.post("/v1/reviews", {"matches": [match], "side": "sell", "basis": "low"})
    await venue.post(f"/v1/reviews/{review['id']}/ruling", {"decision": "break"})


async def report(peer, *tags):
    message = await peer.receive()
    return [message.get(tag) for tag in tags]


@pytest.mark.parametrize("version", VERSIONS)
async def test_a_bust_reaches_both_parties_online_and_after_a_restart(version, tmp_path):
    toml = ZVZZT + port("OUCH", "ALFA") + port("FIRM", "BRVO", protocol=protocol(version))
    is_44 = version == "FIX.4.4"

    def connect(venue):
        return quickfix.initiator(venue.ports["fix"], "FIRM", version, store_dir=tmp_path / "store")

    def bust(status):
        return ["H", None, status] if is_44 else [status, "1", status]

    async with running(toml, tmp_path / "data") as venue:
        async with connect(venue) as first, venue.ouch("OUCH") as ouch:
            await venue.feed("trade", price="12.00")
            ouch.enter("A", "S", 300, "ZVZZT", "10.00")
            ouch.enter("B", "S", 200, "ZVZZT", "10.05")
            await venue.drain(ouch, "OUCH", 2)
            first.send("D", ORDER | {11: "X", 38: 1000, 44: "10.05"})
            assert [await report(first, 14) for _ in range(3)] == [["0"], ["300"], ["500"]]
            await venue.drain(ouch, "OUCH")

            await break_as_erroneous(venue, 1)
            found = await report(first, 150, 20, 39, 19, 32, 31, 14, 6, 151)
            assert found == [*bust("1"), "1", "300", "10.00", "200", "10.05", "500"]
            assert await report(first, 150, 378, 38, 14, 151) == ["D", "5", "700", "200", "500"]
            (online,) = await venue.drain(ouch, "OUCH")
            first.send("G", ORDER | {11: "Y", 41: "X", 38: 600, 44: "10.05"})
            assert await report(first, 150, 38, 14, 151) == ["5", "600", "200", "400"]
            first.send("F", {11: "Z", 41: "Y", 55: "ZVZZT", 54: 1, 38: 600, 60: "now"})
            assert await report(first, 39) == ["4"]
            missed_from = ouch.next_sequence
        await venue.post("/v1/trades/2/break", {"reason": "consent"})

    async with running(toml, tmp_path / "data") as venue:
        async with connect(venue) as peer, venue.ouch("OUCH", sequence=missed_from) as ouch:
            found = await report(peer, 150, 20, 39, 19, 14, 6, 151, 43)
            assert found == [*bust("4"), "2", "0", "0", "0", "Y"]
            (offline,) = await venue.drain(ouch, "OUCH")
        assert (await venue.get("/v1/market/ZVZZT"))["volume"] == 0

    heard = [(each.type, each.token, each.match, each.reason) for each in (online, offline)]
    assert heard == [("B", "A", 1, "E"), ("B", "B", 2, "C")]
    assert first.rejects == peer.rejects == []


async def test_wireshark_reads_a_live_broken_trade():
    toml = MANUAL + ZVZZT + port("US", "ALFA") + '[[port]]\nname = "ITCH"\nprotocol = "itch"\n'
    async with wired(toml) as wires:
        us = await wires.log_in("US")
        await wires.venue.feed("trade", price="12.00")
        await us.ask(enter("SELL", "S"), enter("BUY", "B"))
        async with wires.venue.itch("ITCH", sequence=0) as itch:
            await break_as_erroneous(wires.venue, 1)
            (public,) = await wires.venue.drain(itch, "ITCH")
        await us.unread()

    frames = dissect([(TO_SERVER if sent else TO_CLIENT, data) for sent, data in us.traffic])

    assert not any(frame.malformed for frame in frames)
    assert [
        (message["order_token"].strip(), message["match_number"], message["broken_trade_reason"])
        for frame in frames
        for message in frame.messages("ouch")
        if message["packet_type"] == "B"
    ] == [("BUY", "1", "E"), ("SELL", "1", "E")]
    assert (public.type, public.locate, public.match) == ("B", 1, 1)
