"""A validating QuickFIX initiator on our dictionary and settings, drop copy and market data."""

import shutil

import pytest

from tests.support.fix.order_cases import CASES
from tests.support.fix.order_entry import (
    VERSIONS,
    Player,
    market_data_request,
    pick,
    protocol,
    replayed,
    venue_file,
)
from tests.support.outside import ROOT
from tests.support.peers import quickfix
from tests.support.sockets.wire import port

SHIPPED = ROOT / "config" / "fix"
OURS = SHIPPED / "PSX42.xml"
ORDER = {11: "A", 21: 1, 55: "ZVZZT", 54: 1, 38: 100, 40: 2, 44: "10.00"}
DIALECTS = [("FIX.4.2", None), ("FIX.4.4", None), ("FIX.4.2", OURS)]


async def take(peer, count):
    return [await peer.receive() for _ in range(count)]


async def test_the_settings_file_trades_with_psxs_own_tags_on_a_strict_port(tmp_path):
    folder = shutil.copytree(SHIPPED, tmp_path / "client")
    strict = port("FIX01", "FIRM", f"custom_tags = true\ndictionary = '{OURS}'", protocol="fix42")
    async with replayed(venue_file("FIX.4.2") + strict, tmp_path / "data") as venue:
        settings = (folder / "client.cfg").read_text().replace("=9878", f"={venue.ports['fix']}")
        async with quickfix.configured(settings, folder) as peer:
            peer.send("D", ORDER | {38: 200, 18: "f", 59: "A", 9140: "N", 20107: 7})
            peer.send("D", ORDER | {11: "B", 54: 2})
            peer.send("PQ", {11: "P", 22202: 1, 20107: 7})
            messages = await take(peer, 6)

    assert {message.get(9882) for message in messages} == {None, "J", "R"}
    assert pick(messages[-2:], 35, 22203, 39) == [("PR", "1", None), ("8", None, "4")]
    assert peer.rejects == []


async def test_our_dictionary_takes_the_answers_of_every_case(tmp_path):
    async with (
        replayed(venue_file("FIX.4.2"), tmp_path) as venue,
        quickfix.initiator(venue.ports["fix"], "FIRM", dictionary=OURS) as peer,
        venue.fix("OTHER") as other,
    ):
        player = Player(venue, "FIX.4.2", peer, other)
        for case in CASES.values():
            await player.play(case)

    assert [reject for reject in peer.rejects if reject[49] == "FIRM"] == []


async def test_flite(tmp_path):
    toml = venue_file("FIX.4.2") + port("LITE", "FIRM", f"dictionary = '{OURS}'", protocol="flite")
    async with (
        replayed(toml, tmp_path) as venue,
        quickfix.initiator(venue.ports["fix"], "LITE", dictionary=OURS) as peer,
    ):
        order = ORDER | {47: "A", 9140: "Y"}
        peer.send("D", order)
        peer.send("G", order | {11: "B", 41: "A", 38: 200})
        peer.send("D", order | {11: "C", 54: 2})
        for _ in range(2):
            peer.send("F", {41: "B", 55: "ZVZZT", 54: 1})
        messages = await take(peer, 8)

    assert "".join(message[35] for message in messages) == "h8888889"
    assert peer.rejects == []


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(("drop_version", "dictionary"), DIALECTS)
async def test_drop_copy_of_every_case_and_of_other_protocols(
    version, drop_version, dictionary, tmp_path
):
    choices = f'firms = ["SUBS"]\ndrop_version = "{protocol(drop_version)}"'
    toml = venue_file(version) + port("OUCH", "FIRM") + port("LITE", "FIRM", protocol="flite")
    async with (
        replayed(toml + port("DROP", "FIRM", choices, protocol="drop"), tmp_path) as venue,
        quickfix.initiator(venue.ports["fix"], "DROP", drop_version, dictionary=dictionary) as peer,
        venue.fix("FIRM", version=version) as firm,
        venue.fix("OTHER") as other,
        venue.fix("LITE") as lite,
        venue.ouch("OUCH") as ouch,
    ):
        player = Player(venue, version, firm, other)
        for case in CASES.values():
            await player.play(case)
        await venue.post("/v1/reset", {"keep_sessions": True})
        lite.send("D", ORDER | {47: "A", 9140: "N"})
        await lite.sync()
        ouch.enter("SELL", "S", 100, "ZVZZT", "10.00")
        match = (await venue.drain(ouch, "OUCH", 1))[-1].match
        await venue.post(f"/v1/trades/{match}/break", {"reason": "consent"})
        ouch.enter("LAST", "S", 100, "NONE", "10.00")
        copies = []
        while (copy := await peer.receive())[11] != "LAST":
            copies.append(copy)

    assert {copy[57] for copy in copies} == {"FIRM", "LITE", "OUCH"}
    assert {copy[57] for copy in copies if 19 in copy} == {"LITE", "OUCH"}
    assert peer.rejects == []


@pytest.mark.parametrize(("version", "dictionary"), DIALECTS)
async def test_market_data(version, dictionary, tmp_path):
    async with (
        replayed(venue_file(version), tmp_path) as venue,
        quickfix.initiator(venue.ports["fix"], "FIRM", version, dictionary=dictionary) as peer,
        venue.fix("OTHER") as other,
    ):
        peer.send("V", market_data_request("BOOK", types="012"))
        peer.send("V", market_data_request("NBBO", update=0, types="01278", exchange="NBBO"))
        peer.send("V", market_data_request("BAD", symbols=["NONE"]))
        messages = await take(peer, 3)
        await venue.feed("bands", lower="9.50", upper="10.50")
        messages += await take(peer, 1)
        for name, side in (("A", "1"), ("B", "2")):
            other.enter(name, side, 100, "ZVZZT", "10.00")
            messages += await take(peer, 2)

    assert pick(messages, 35, 262, 268) == [
        ("W", "BOOK", "0"),
        ("W", "NBBO", "0"),
        ("Y", "BAD", None),
        ("W", "NBBO", "2"),
        ("X", "BOOK", "1"),
        ("W", "NBBO", "3"),
        ("X", "BOOK", "2"),
        ("W", "NBBO", "3"),
    ]
    assert peer.rejects == []
