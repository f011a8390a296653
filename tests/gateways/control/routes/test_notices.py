"""GET /v1/notices: what went wrong on connections."""

import pytest
from structlog.testing import capture_logs

from tests.support.sockets.wire import MANUAL, ZVZZT, port

VENUE = MANUAL + ZVZZT + port("BOT", "ALFA", 'password = "right"')
VENUE += port("FIX", "BRVO", protocol="fix42")


async def notices(venue, **query):
    return (await venue.get("/v1/notices", **query))["notices"]


async def test_a_refused_login_is_listed_under_the_name_that_it_tried(venue):
    for login in (("bot", "hunter2"), ("NOBODY",)):
        with pytest.raises(ConnectionError):
            await venue.ouch(*login)
    with pytest.raises(ConnectionError):
        await venue.fix("STRANGER")

    every = await notices(venue)
    assert [notice["port"] for notice in every] == ["bot", "NOBODY", "STRANGER"]
    assert all(notice["peer"].startswith("127.0.0.1:") and notice["remedy"] for notice in every)
    assert [each["cause"] for each in await notices(venue, port="BOT")] == [
        "Refused a login as 'bot': the password is wrong."
    ]
    assert "hunter2" not in str(every).lower()


async def test_a_clean_session_leaves_no_notice(venue):
    async with venue.ouch("BOT", "right") as bot, venue.fix("FIX") as fix:
        bot.enter("T1", "B", 100, "ZVZZT", "10.00")
        await venue.drain(bot, "BOT", 1)
        await fix.sync()

    assert await notices(venue) == []


async def test_every_ignored_message_is_listed_although_the_log_is_rationed(venue):
    async with venue.ouch("BOT", "right") as bot:
        bot.enter("DONE", "B", 100, "ZVZZT", "10.00", tif=0)
        for i in range(50):
            bot.cancel(f"T{i}")
            bot.cancel("DONE")
        await venue.drain(bot, "BOT", 101)

        first = await venue.get("/v1/notices", limit=60)
        rest = await venue.get("/v1/notices", after=first["next_after"])

    causes = [notice["cause"] for notice in first["notices"] + rest["notices"]]
    unknown = "Ignored Cancel Order for token 'T{}', which no order has had."
    late = "Ignored Cancel Order for token 'DONE': order 1 has finished, or has a newer token."
    assert causes == [cause for i in range(50) for cause in (unknown.format(i), late)]
    assert (rest["next_after"], rest["dropped"]) == (None, 0)


@pytest.mark.parametrize("name", ["BOT", "FIX"])
async def test_a_cut_by_a_fault_is_blamed_on_the_venue_and_not_on_the_client(venue, name):
    await venue.post("/v1/faults", {"port": name, "type": "disconnect"})
    with capture_logs() as logged:
        async with venue.ouch("BOT", "right") if name == "BOT" else venue.fix("FIX") as client:
            client.enter("T1", "B" if name == "BOT" else "1", 100, "ZVZZT", "10.00")
            with pytest.raises(ConnectionError):
                await client.receive()
        listed = await notices(venue)

    cut = "The venue cut the connection, because a disconnect fault was set on the port."
    assert [notice["cause"] for notice in listed] == [cut]
    assert [line["event"] for line in logged][1:] == [cut]  # After the login.
