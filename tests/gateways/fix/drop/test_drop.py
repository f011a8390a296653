import pytest

from tests.support.fix.order_entry import VERSIONS, pick, protocol, replayed, venue_file
from tests.support.sockets.wire import port

OUCH = port("OUCH", "FIRM")
FIGURES = (11, 41, 150, 39, 38, 32, 14, 151)


def body(message):
    return {tag: value for tag, value in message.items() if tag not in (9, 10, 34, 52, 56, 57)}


async def break_trade(venue, match):
    await venue.post(f"/v1/trades/{match}/break", {"reason": "consent"})


@pytest.mark.parametrize("drop_version", VERSIONS)
@pytest.mark.parametrize("version", VERSIONS)
async def test_copies_of_fix_orders_keep_their_ids(version, drop_version, tmp_path):
    drop = port("DROP", "FIRM", f'drop_version = "{protocol(drop_version)}"', protocol="drop")
    async with (
        replayed(venue_file(version) + drop, tmp_path) as venue,
        venue.fix("FIRM", version=version) as firm,
        venue.fix("OTHER") as other,
        venue.fix("DROP", version=drop_version) as reader,
    ):
        firm.enter("A", "1", 300, "ZVZZT", "10.00", fields={1: "ACCT"})
        reports = await firm.sync()
        other.enter("S", "2", 100, "ZVZZT", "10.00")
        await break_trade(venue, (await other.sync())[-1][17])
        firm.replace("A", "B", "1", 400, "ZVZZT", "10.01")
        firm.cancel("B", "C", "1", 400, "ZVZZT")
        firm.enter("D", "1", 0, "ZVZZT", "10.00")
        reports += await firm.sync()
        copies = await reader.sync()

    kept = (37, 17, 11, 41, 1, 19, 38, 44, 14, 151, 6, 58)
    assert pick(copies, *kept) == pick(reports, *kept)
    is_44 = drop_version == "FIX.4.4"
    assert "".join(copy[150] for copy in copies) == ("0FHD548" if is_44 else "010D548")
    assert set(pick(copies, 57, 448 if is_44 else 109)) == {("FIRM", "FIRM")}
    if version == drop_version:
        mark = {797: "Y"} if is_44 else {}
        assert [body(copy) for copy in copies] == [body(report) | mark for report in reports]


async def test_an_ouch_order_is_told_as_fix_and_kept_for_an_absent_reader(tmp_path):
    toml = venue_file("FIX.4.2") + OUCH + port("DROP", "FIRM", protocol="drop")
    toml += port("FILLS", "ELSE", 'firms = ["FIRM"]\ncopies = "executions"', protocol="drop")
    async with replayed(toml, tmp_path) as venue, venue.ouch("OUCH") as ouch:
        ouch.enter("A", "B", 500, "ZVZZT", "10.00")
        await venue.drain(ouch, "OUCH", 1)
        async with venue.fix("OTHER") as other:
            other.enter("S", "2", 100, "ZVZZT", "10.00")
            match = (await other.sync())[-1][17]
        ouch.cancel("A", 400)
        ouch.replace("A", "B", 600, "10.01")
        ouch.cancel("B", 0)
        await venue.drain(ouch, "OUCH", 4)
        await break_trade(venue, match)

    async with (
        replayed(toml, tmp_path) as venue,
        venue.fix("DROP", resume=(1, 1)) as reader,
        venue.fix("FILLS", resume=(1, 1)) as fills,
    ):
        copies, executions = await reader.sync(), await fills.sync()

    assert pick(copies, *FIGURES) == [
        ("A", None, "0", "0", "500", "0", "0", "500"),
        ("A", None, "1", "1", "500", "100", "100", "400"),
        ("A", None, "D", "1", "400", "0", "100", "300"),
        ("B", "A", "5", "1", "600", "0", "100", "500"),
        ("B", "B", "4", "4", "600", "0", "100", "0"),
        ("B", None, "4", "4", "600", "100", "0", "0"),
    ]
    assert len({copy[17] for copy in copies}) == len(copies)
    assert pick(executions, 20, 19, 32, 57) == [
        ("0", None, "100", "OUCH"),
        ("1", match, "100", "OUCH"),
    ]
    assert executions[0][17] == match


async def test_a_port_made_in_the_day_knows_what_older_orders_have_traded(tmp_path):
    async with (
        replayed(venue_file("FIX.4.2") + OUCH, tmp_path) as venue,
        venue.ouch("OUCH") as ouch,
        venue.fix("OTHER") as other,
    ):
        assert venue.service.days.context.sequencer.observers == []
        ouch.enter("A\x01B", "B", 500, "ZVZZT", "10.00")
        await venue.drain(ouch, "OUCH", 1)
        other.enter("S1", "2", 100, "ZVZZT", "10.00")
        other.enter("S2", "2", 50, "ZVZZT", "10.00")
        await break_trade(venue, (await other.sync())[-1][17])
        await venue.post("/v1/ports", {"name": "DROP", "protocol": "drop", "mpid": "FIRM"})
        async with venue.fix("DROP") as reader:
            other.enter("S3", "2", 200, "ZVZZT", "10.00")
            await other.sync()

            assert pick(await reader.sync(), *FIGURES, 6) == [
                ("A?B", None, "1", "1", "450", "200", "300", "150", "10.00")
            ]


async def test_a_drop_port_is_read_only(tmp_path):
    async with (
        replayed(venue_file("FIX.4.2") + port("DROP", "FIRM", protocol="drop"), tmp_path) as venue,
        venue.fix("DROP") as reader,
    ):
        reader.enter("A", "1", 100, "ZVZZT", "10.00")

        assert pick(await reader.sync(), 35, 372, 380) == [("j", "D", "3")]
        assert (await venue.get("/v1/books/ZVZZT"))["bids"] == []


async def test_yesterdays_bust_goes_to_the_firm_that_the_order_named(tmp_path):
    toml = venue_file("FIX.4.2", 'firms = ["SUBS"]') + port("DROP", "SUBS", protocol="drop")
    toml += port("OUCH", "SUBS")
    async with replayed(toml, tmp_path) as venue:
        async with venue.fix("FIRM") as firm, venue.ouch("OUCH") as ouch:
            ouch.enter("S", "S", 100, "ZVZZT", "10.00")
            await venue.drain(ouch, "OUCH", 1)
            firm.enter("A", "1", 100, "ZVZZT", "10.00", fields={109: "SUBS"})
            match = (await firm.sync())[-1][17]
        await venue.advance(22 * 3600)
        async with venue.fix("DROP") as reader:
            await break_trade(venue, match)

            assert pick(await reader.sync(), 57, 11, 20, 19, 14, 109, 76) == [
                ("FIRM", "A", "1", match, "0", "SUBS", "INET"),
                ("OUCH", "S", "1", match, "0", "SUBS", "INET"),
            ]
