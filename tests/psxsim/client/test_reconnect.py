import asyncio

import pytest

from psxsim.client.glimpse import fetch_snapshot
from psxsim.client.soup import LoginRejected, SoupClient
from psxsim.serving.service import Service
from tests.support.sockets.wire import MANUAL, ZVZZT, port
from tests.support.venue import running

VENUE = (
    MANUAL
    + ZVZZT
    + port("OUCH", "ALFA", "cancel_on_disconnect = true")
    + port("FIX", "BRVO", "cancel_on_disconnect = true", protocol="fix42")
    + port("DATA", "", protocol="itch")
)


def accepted(sequence):
    return b"A" + b"DAY1".rjust(10) + b"%20d" % sequence


async def received(client):
    return [message async for message in client]


@pytest.fixture
async def dropped(log_in):
    """A client that got message 7 and part of message 8, and is about to find itself cut off."""
    client, peer = await log_in(SoupClient, "secret", reconnect_seconds=30)
    peer.write(b"Sseven")
    peer.writer.write(b"\x00\x06Sei")
    peer.writer.close()
    assert await client.receive() == b"seven"
    return client


async def test_it_logs_in_again_where_it_stopped_even_if_the_port_is_busy(dropped, server):
    receiving = asyncio.create_task(received(dropped))
    await server.answer(b"JS")
    peer = await server.answer(accepted(8), b"Seight", b"Z")

    assert await receiving == [b"eight"]
    assert peer.login.split() == [b"LBOT1", b"secret", b"DAY1", b"8"]
    peer.writer.close()


async def test_a_cancelled_receive_loses_nothing(dropped, server):
    receiving = asyncio.create_task(dropped.receive())
    peer = await server.answer()
    receiving.cancel()
    peer.write(accepted(8), b"Seight", b"Z")

    assert await received(dropped) == [b"eight"]
    peer.writer.close()


FINAL_ANSWERS = {
    "a wrong password": (b"JA", LoginRejected, "password is wrong"),
    "another number": (accepted(3), ConnectionError, "offers message 3 .* not message 8"),
}


@pytest.mark.parametrize("case", FINAL_ANSWERS)
async def test_what_no_retry_can_mend_is_raised_at_once(dropped, server, case):
    answer, error, text = FINAL_ANSWERS[case]

    with pytest.raises(error, match=text):
        await asyncio.gather(received(dropped), server.answer(answer))


async def test_it_gives_up_in_the_time_given(log_in):
    client, peer = await log_in(SoupClient, reconnect_seconds=0.1)
    peer.writer.close()

    with pytest.raises(ConnectionError, match=r"could not reconnect within 0\.1 s"):
        await received(client)


async def test_closing_stops_it(dropped, server):
    receiving = asyncio.create_task(received(dropped))
    peer = await server.answer()
    await dropped.close()

    assert (await receiving, await peer.reader.read()) == ([], b"")


async def test_a_snapshot_cut_short_is_an_error(server):
    async def cut_short():
        (await server.answer(accepted(1), b"Z")).writer.close()

    with pytest.raises(ConnectionError, match="before End of Snapshot"):
        await asyncio.gather(fetch_snapshot(*server.address, "DATA"), cut_short())


async def test_ouch_and_itch_hear_what_happened_while_they_were_away():
    async with (
        running(VENUE) as venue,
        venue.ouch("OUCH", reconnect_seconds=30) as ouch,
        venue.itch("DATA", sequence=0, reconnect_seconds=30) as itch,
    ):
        ouch.enter("A", "B", 100, "ZVZZT", "10.00")
        assert (await ouch.receive()).type == "A"
        await venue.post("/v1/ports/DATA/disconnect", {})
        await venue.post("/v1/ports/OUCH/disconnect", {})

        assert (await ouch.receive()).type == "C"
        ouch.enter("B", "B", 100, "ZVZZT", "10.00")
        assert [(await itch.receive()).type for _ in range(3)] == ["A", "D", "A"]


async def test_fix_resumes_after_a_lost_connection_but_not_after_a_logout():
    async with running(VENUE) as venue, venue.fix("FIX", reconnect_seconds=30) as fix:
        fix.enter("A", "1", 100, "ZVZZT", "10.00")
        assert (await fix.receive())[39] == "0"
        (connection,) = venue.service.days.turns.endpoints
        connection.close()

        missed = await fix.receive()
        assert (missed[39], missed[43]) == ("4", "Y")
        fix.enter("B", "1", 100, "ZVZZT", "10.00")
        assert [report[11] for report in await fix.sync()] == ["B"]
        await venue.post("/v1/ports/FIX/disconnect", {})
        assert await received(fix) == []


async def test_a_client_outlives_a_restart_of_the_venue(tmp_path):
    async with running(VENUE, tmp_path) as venue:
        ouch = await venue.ouch("OUCH", reconnect_seconds=30)
        ouch.enter("A", "B", 100, "ZVZZT", "10.00")
        assert (await ouch.receive()).type == "A"
    settings = venue.service.settings
    settings.listen.ouch = venue.ports["ouch"]

    async with Service(settings, tmp_path), ouch:
        assert (await ouch.receive()).type == "C"


@pytest.mark.parametrize(
    ("position", "cause"),
    [(b"D\xbcY".rjust(10) + b"1".rjust(20), "ASCII"), (b"DAY1".rjust(10) + b"9" * 20, "20 digits")],
)
async def test_a_position_that_no_login_can_name_is_a_connection_error(server, position, cause):
    connecting = SoupClient.connect(*server.address, "BOT1", reconnect_seconds=60)
    client, peer = await asyncio.gather(connecting, server.answer(b"A" + position, b"Sone"))
    assert await client.receive() == b"one"
    peer.writer.close()

    with pytest.raises(ConnectionError, match=cause):
        await client.receive()
    await client.close()
