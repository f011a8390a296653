"""A restart on the same data folder gives back the books, the numbers and every message."""

import signal

import pytest

from exchange.journal.file import JournalError
from gateways.parsing.user_input import InputError
from tests.support.venue import running, spawned

VENUE = """
[clock]
mode = "manual"
[[symbol]]
name = "ZVZZT"
algorithm = "pro-rata-price-setter"
[[port]]
name = "OUCH"
protocol = "ouch42"
mpid = "ALFA"
[[port]]
name = "FIX"
protocol = "fix42"
mpid = "BRVO"
[[port]]
name = "ITCH"
protocol = "itch"
"""


async def whole_stream(venue, connect, port):
    async with connect(port, sequence=1) as client:
        return client.session, await venue.drain(client, port)


async def everything(venue):
    return (
        await whole_stream(venue, venue.ouch, "OUCH"),
        await whole_stream(venue, venue.itch, "ITCH"),
        await venue.get("/v1/books/ZVZZT"),
        await venue.get("/v1/market/ZVZZT"),
        await venue.get("/v1/trades"),
        await venue.get("/v1/orders/2"),
    )


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
async def test_a_restart_loses_nothing_and_trades_on(tmp_path, stop):
    data = ("--data", tmp_path / "data")
    async with spawned(VENUE, tmp_path, *data) as venue:
        await venue.feed("bands", lower="9.50", upper="10.50")
        async with venue.ouch("OUCH") as ouch, venue.fix("FIX") as fix:
            ouch.enter("SETTER", "S", 1000, "ZVZZT", "10.00")
            await ouch.receive()
            fix.enter("OTHER", "2", 3000, "ZVZZT", "10.00")
            await fix.sync()
        async with venue.ouch("OUCH") as ouch:
            ouch.enter("TAKER", "B", 500, "ZVZZT", "10.00")
            await ouch.receive()
        before = await everything(venue)
        venue.process.send_signal(stop)
        assert await venue.process.wait() == (0 if stop == signal.SIGTERM else -stop)

    async with spawned(VENUE, tmp_path, *data) as venue:
        assert await everything(venue) == before

        async with venue.fix("FIX", resume=fix.sequence_numbers) as fix, venue.ouch("OUCH") as ouch:
            ouch.enter("TAKER", "B", 500, "ZVZZT", "10.00")  # Used before the restart.
            ouch.enter("AGAIN", "B", 500, "ZVZZT", "10.00")
            accepted = await ouch.receive()
            fills = [(report[32], report[14], report[17]) for report in await fix.sync()]

    assert (accepted.token, accepted.order_ref) == ("AGAIN", 4)
    # R13: the setter keeps its 40% of each 500.
    assert fills == [("300", "300", "2"), ("300", "600", "4")]


async def test_a_day_without_a_data_folder_starts_empty():
    for _ in range(2):
        async with running(VENUE) as venue, venue.ouch("OUCH") as ouch:
            ouch.enter("FIRST", "B", 100, "ZVZZT", "10.00")
            assert (await ouch.receive()).order_ref == 1


async def test_one_process_at_a_time_has_a_data_folder(tmp_path):
    async with running(VENUE, tmp_path):
        with pytest.raises(JournalError, match="another psxsim is using this data folder"):
            async with running(VENUE, tmp_path):
                pass


async def test_added_symbols_and_changed_ports_apply_to_a_stored_day(tmp_path):
    async with running(VENUE, tmp_path):
        pass
    edited = VENUE.replace('"ALFA"', '"ZULU"') + '[[symbol]]\nname = "NEW"\n'

    async with running(edited, tmp_path) as venue, venue.ouch("OUCH") as ouch:
        ouch.enter("A", "B", 100, "NEW", "10.00")
        assert (await ouch.receive()).firm == "ZULU"


async def test_a_port_taken_out_of_the_file_cannot_log_in(tmp_path):
    async with running(VENUE, tmp_path):
        pass

    async with running(VENUE.replace('name = "OUCH"', 'name = "OTHER"'), tmp_path) as venue:
        with pytest.raises(ConnectionError, match="code 'A'"):
            await venue.ouch("OUCH")


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [("pro-rata-price-setter", "price-time", r"symbol\[0\]: ZVZZT"), ("manual", "open", "clock")],
)
async def test_an_edit_that_cannot_apply_waits_for_a_new_day(tmp_path, old, new, place):
    async with running(VENUE, tmp_path):
        pass
    edited = VENUE.replace(old, new)

    with pytest.raises(InputError, match=f"{place}.*--new-day"):
        async with running(edited, tmp_path):
            pass
    async with running(edited, tmp_path, new_day=True) as venue:
        now = [await venue.get("/v1/symbols"), await venue.get("/v1/clock")]
    assert new in (now[0]["symbols"][0]["algorithm"], now[1]["mode"])


async def test_no_password_is_stored(tmp_path):
    toml = VENUE.replace("mpid", 'password = "hunter2"\nmpid')
    async with running(toml, tmp_path) as venue:
        async with venue.ouch("OUCH", "hunter2"), venue.fix("FIX", "hunter2"):
            assert "hunter2" not in str(await venue.get("/v1/ports"))

    assert not any(b"hunter2" in path.read_bytes() for path in tmp_path.iterdir())
