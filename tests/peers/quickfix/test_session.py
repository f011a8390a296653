"""QuickFIX's initiator against our session layer, with an application that echoes orders."""

import pytest

from tests.support.fix.loopback import serve
from tests.support.fix.session import brief
from tests.support.peers import quickfix

ORDER = {11: "A", 21: 1, 55: "ZVZZT", 54: 1, 38: 100, 40: 2, 44: "10.05", 60: "now"}
REPORT = "37=1|17=1|150=0|39=0|55=ZVZZT|54=1|151=100|14=0|6=0"
REPORTS = {"FIX.4.2": f"{REPORT}|20=0", "FIX.4.4": REPORT}


@pytest.fixture(params=REPORTS)
def version(request):
    return request.param


@pytest.fixture
async def venue(version):
    async with serve(version.removeprefix("FIX.")) as venue:
        yield venue


async def test_it_logs_on_exchanges_messages_and_logs_out(venue, version):
    async with quickfix.initiator(venue.port, "FIRM", version) as peer:
        peer.send("D", ORDER)
        echo = await peer.receive()
        venue.send("8", REPORTS[version])
        report = await peer.receive()

    assert (echo[8], echo[35], echo[11], echo[44]) == (version, "D", "A", "10.05")
    assert (report[35], report[151]) == ("8", "100")
    assert peer.rejects == []
    assert brief(venue.heard, hide=(8, 9, 10, 49, 52, 56, 60)) == [
        "35=A|34=1|98=0|108=30",
        "35=D|34=2|11=A|21=1|38=100|40=2|44=10.05|54=1|55=ZVZZT",
        "35=5|34=3",
    ]
    assert [notice.level for notice in venue.notices] == ["info", "info"]


FAULTS = {
    "a tag outside the dictionary": ("9882", "A"),
    "a tag of another message": ("114", "N"),
    "a value outside the dictionary": ("59", "A"),
}


@pytest.mark.parametrize("case", FAULTS)
async def test_a_report_that_breaks_the_dictionary_fails_the_check(venue, version, case):
    tag, value = FAULTS[case]
    async with quickfix.initiator(venue.port, "FIRM", version) as peer:
        venue.send("8", f"{REPORTS[version]}|{tag}={value}")

        with pytest.raises(AssertionError, match=rf"(?s)rejected .*\|371={tag}\|.*{tag}={value}"):
            await peer.receive()

    assert [(reject[35], reject[371]) for reject in peer.rejects] == [("3", tag)]


async def test_it_accepts_and_lists_our_rejects(venue, version):
    async with quickfix.initiator(venue.port, "FIRM", version) as peer:
        peer.send("D", ORDER | {58: ""})
        peer.send("H", {11: "A", 55: "ZVZZT", 54: 1})

        assert (await peer.receive())[380] == "3"

    assert [(reject[49], reject[35]) for reject in peer.rejects] == [("NQPX", "3"), ("NQPX", "j")]


async def test_a_group_is_sent_in_its_order(venue, version):
    async with quickfix.initiator(venue.port, "FIRM", version) as peer:
        peer.send("V", [(262, "A"), (267, 2), (269, 0), (269, 1), (146, 1), (55, "ZVZZT")])
        await peer.receive()

    assert brief(venue.heard)[1] == "35=V|34=2|146=1|55=ZVZZT|262=A|267=2|269=0|269=1"


async def test_it_reconnects_and_both_sides_recover_what_they_missed(venue, version):
    async with quickfix.initiator(venue.port, "FIRM", version) as peer:
        venue.disconnect()
        venue.send("8", REPORTS[version])
        await peer.logged_out()
        peer.send("D", ORDER)
        await peer.logged_on()

        report, echo = await peer.receive(), await peer.receive()

    assert (report[35], report[43], echo[11]) == ("8", "Y", "A")
    assert peer.rejects == []


async def test_a_file_store_keeps_the_numbers_until_a_reset(venue, version, tmp_path):
    for reset in (False, False, True):
        async with quickfix.initiator(
            venue.port, "FIRM", version, store_dir=tmp_path, reset_on_logon=reset
        ):
            pass

    assert [message for message in brief(venue.heard) if message.startswith("35=A")] == [
        "35=A|34=1|98=0|108=30",
        "35=A|34=3|98=0|108=30",
        "35=A|34=1|98=0|108=30|141=Y",
    ]
