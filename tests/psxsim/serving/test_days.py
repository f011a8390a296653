"""The trading day, and the roll to the next, on each of the three clocks."""

from datetime import UTC, datetime, timedelta

import pytest

from psxsim.api import ApiError
from psxsim.client.ouch import EndOfSession
from tests.support.venue import running, spawned

HOUR = 3600
HOUR_NS = HOUR * 10**9


def venue_file(clock, symbol=""):
    return f'[venue]\naccept_any = true\n[clock]\n{clock}\n[[symbol]]\nname = "ZVZZT"\n{symbol}\n'


def manual(start, more="", symbol=""):
    return venue_file(f'mode = "manual"\nstart = {start}\n{more}', symbol)


async def first_answer(venue, token="A"):
    async with venue.ouch("BOT") as ouch:
        ouch.enter(token, "B", 100, "ZVZZT", "10.00")
        return await ouch.receive()


async def trade(venue, price):
    async with venue.ouch("BOT") as ouch:
        ouch.enter("SELL", "S", 100, "ZVZZT", price)
        ouch.enter("BUY", "B", 100, "ZVZZT", price)
        return await venue.drain(ouch, "BOT", received=2)


class RealTime:
    def __init__(self, *utc):
        self.now = datetime(*utc, tzinfo=UTC)

    def __call__(self):
        return int(self.now.timestamp()) * 10**9


async def test_each_wire_hears_the_whole_day_at_the_right_times():
    async with running(manual("2016-12-12T07:00:00")) as venue:
        itch, ouch = await venue.itch("DATA"), await venue.ouch("BOT", sequence=1)
        fix = await venue.fix("FIRM")
        await venue.advance(3 * HOUR)
        ouch.enter("MARKET", "B", 100, "ZVZZT", "10.00", tif=99_998)
        ouch.enter("SYSTEM", "B", 100, "ZVZZT", "10.00")
        ouch.enter("MINUTE", "B", 100, "ZVZZT", "10.00", tif=60)
        await venue.get("/v1/ports/BOT", received=3)
        fix.enter("DAY", "1", 100, "ZVZZT", "10.00")
        await fix.sync()

        await venue.advance(14 * HOUR)

        public = [(m.event, m.timestamp / HOUR_NS) async for m in itch if m.type == "S"]
        private = [
            (m.fields.get("token") or m.event, m.fields.get("reason"), m.timestamp // 10**9)
            async for m in ouch
            if m.type != "A"
        ]
        reports = [(report[39], report[58], report[60]) async for report in fix]
        for client in (itch, ouch, fix):
            await client.close()

    assert public[:-1] == [("O", 7), ("S", 8), ("Q", 9.5), ("M", 16), ("E", 17)]
    assert public[-1][0] == "C"
    assert private == [
        ("S", None, 7 * HOUR),
        ("MINUTE", "T", 10 * HOUR + 60),
        ("MARKET", "T", 16 * HOUR),
        ("SYSTEM", "T", 17 * HOUR),
        ("E", None, 17 * HOUR),
    ]
    assert reports == [("4", "T", "20161212-21:00:00.000")]  # 16:00 in New York.


async def test_a_new_day_has_a_new_session_and_tokens_but_order_numbers_go_on():
    async with running(manual("2016-12-12T10:00:00")) as venue:
        monday = await trade(venue, "10.00")
        session = (await venue.get("/v1/clock"))["session"]
        await venue.advance(24 * HOUR)

        with pytest.raises(ConnectionError, match="code 'S'"):
            await venue.ouch("BOT", session=session)
        async with venue.ouch("BOT") as ouch:
            assert ouch.next_sequence == 2
        tuesday = await trade(venue, "10.00")

    assert [m.order_ref for m in monday + tuesday if m.type == "A"] == [1, 2, 3, 4]
    assert [m.match for m in monday + tuesday if m.type == "E"] == [1, 1, 2, 2]


async def test_the_close_carries_over_and_under_a_dollar_ends_the_pilot():
    async with running(manual("2016-12-12T10:00:00", symbol="pilot_group = 2")) as venue:
        await trade(venue, "0.95")
        await venue.feed("quote", bid="0.90")
        await venue.advance(24 * HOUR)
        (symbol,) = (await venue.get("/v1/symbols"))["symbols"]
        market = await venue.get("/v1/market/ZVZZT")

    assert (symbol["prior_close"], symbol["pilot_group"]) == ("0.95", None)
    assert market["quotes"] == []


async def test_a_short_sale_test_of_friday_lasts_through_monday():
    async with running(manual("2016-12-09T10:00:00")) as venue:
        await venue.feed("short_sale_test", active=True)
        days = []
        for _ in range(4):
            await venue.advance(24 * HOUR)
            days.append((await venue.get("/v1/market/ZVZZT"))["short_sale_test"])

    assert days == [True, True, True, False]


async def test_weekends_and_holidays_are_closed():
    async with running(manual("2016-12-23T10:00:00", "holidays = [2016-12-26]")) as venue:
        answers = []
        for _ in range(5):
            answers.append((await first_answer(venue)).fields.get("reason", "accepted"))
            await venue.advance(24 * HOUR)

    assert answers == ["accepted", "C", "C", "C", "accepted"]


# New York is five hours behind UTC until 13 March 2016, and four until 6 November.
OPENINGS_IN_UTC = [(3, 11, 14), (3, 14, 13), (11, 4, 13), (11, 7, 14)]


async def test_the_wall_clock_opens_at_half_past_nine_across_daylight_saving():
    clock = RealTime(2016, 3, 11, 12)
    async with running(venue_file('mode = "wall"'), real_ns=clock) as venue:
        for month, day, hour in OPENINGS_IN_UTC:
            clock.now = datetime(2016, month, day, hour, 29, 59, tzinfo=UTC)
            assert not (await venue.get("/v1/clock"))["market_hours"]
            clock.now += timedelta(seconds=1)
            assert (await venue.get("/v1/clock"))["market_hours"]
            assert (await first_answer(venue)).timestamp == 9.5 * HOUR_NS


@pytest.mark.parametrize(("month", "day", "noon", "hours"), [(3, 13, 16, 11), (11, 6, 17, 13)])
async def test_timestamps_count_from_midnight_also_when_the_clocks_change(month, day, noon, hours):
    clock = RealTime(2016, month, day, 5, 30)
    async with running(venue_file(""), real_ns=clock) as venue:
        clock.now = datetime(2016, month, day, noon, tzinfo=UTC)
        assert (await first_answer(venue)).timestamp == hours * HOUR_NS


async def test_the_open_clock_trades_on_a_sunday_night_and_rolls_at_midnight():
    clock = RealTime(2016, 12, 12, 4, 59)
    async with running(venue_file(""), real_ns=clock) as venue:
        async with venue.ouch("BOT") as ouch:
            ouch.enter("A", "B", 100, "ZVZZT", "10.00")
            assert (await ouch.receive()).type == "A"
            clock.now += timedelta(minutes=1)
            assert [(await ouch.receive()).type for _ in range(2)] == ["C", "S"]
            with pytest.raises(EndOfSession):
                await ouch.receive()
        assert (await first_answer(venue)).timestamp == 0


async def test_the_roll_can_be_at_another_time():
    async with running(manual("2016-12-12T10:00:00", "roll_at = 18:00:00")) as venue:
        evening = await venue.advance(8 * HOUR)
        await venue.advance(16 * HOUR)
        answer = await first_answer(venue)

    assert evening["session"].startswith("161213")
    assert answer.timestamp == 10 * HOUR_NS


async def test_a_stored_day_that_is_over_rolls_at_the_restart(tmp_path):
    clock = RealTime(2016, 12, 12, 15)
    async with running(venue_file(""), tmp_path, real_ns=clock) as venue:
        await first_answer(venue)
    clock.now += timedelta(days=9)

    async with running(venue_file(""), tmp_path, real_ns=clock) as venue:
        assert (await venue.get("/v1/books/ZVZZT"))["bids"] == []
        assert (await first_answer(venue)).order_ref == 2


async def test_the_hosts_time_zone_does_not_matter(tmp_path):
    zone = {"TZ": "Asia/Tokyo", "PYTHONTZPATH": ""}
    async with spawned(manual("2016-12-12T10:00:00"), tmp_path, env=zone) as venue:
        assert (await first_answer(venue)).timestamp == 10 * HOUR_NS


async def test_only_the_manual_clock_can_be_moved():
    async with running(venue_file("")) as venue:
        with pytest.raises(ApiError, match='set mode = "manual"'):
            await venue.advance(1)
