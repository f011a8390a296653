import asyncio
import random
from collections import Counter

import pytest

from tests.support.fix.order_entry import market_data_request as request
from tests.support.fix.order_entry import pick, replayed, venue_file


@pytest.fixture
async def market(tmp_path):
    async with (
        replayed(venue_file("FIX.4.2", venue="accept_any = true"), tmp_path) as venue,
        venue.fix("FIRM") as reader,
        venue.fix("OTHER") as other,
    ):
        yield venue, reader, other


def entries(message):
    """Its group, as in `269=0 270=10.00`, an entry to a string."""
    fields = message.fields[:-1]
    start = next(i for i, (tag, _) in enumerate(fields) if tag == 268) + 1
    rows = []
    for tag, value in fields[start:]:
        if tag == fields[start][0]:
            rows.append([])
        if tag not in (55, 278):
            rows[-1].append(f"{tag}={value}")
    assert len(rows) == int(message[268])
    return [" ".join(row) for row in rows]


async def test_the_book_shows_only_displayed_shares_and_then_its_changes(market):
    _, reader, other = market
    other.enter("A", "1", 100, "ZVZZT", "9.99")
    other.enter("B", "1", 900, "ZVZZT", "10.00", fields={111: 200})
    other.enter("C", "1", 100, "ZVZZT", "10.01", fields={9140: "N"})
    other.enter("D", "2", 300, "ZVZZT", "10.05")
    await other.sync()
    reader.send("V", request(types="012"))
    assert entries(await reader.receive()) == [
        "269=0 270=10.00 271=200 290=1",
        "269=0 270=9.99 271=100 290=2",
        "269=1 270=10.05 271=300 290=1",
    ]

    other.enter("E", "1", 100, "ZVZZT", "10.05")
    assert entries(await reader.receive()) == [
        "279=0 269=2 270=10.05 271=100",
        "279=1 269=1 270=10.05 271=200",
    ]
    other.cancel("A", "A2", "1", 100, "ZVZZT")
    assert entries(await reader.receive()) == ["279=2 269=0 270=9.99"]


async def test_the_nbbo_and_bands_come_by_request_or_by_the_ports_setting(market):
    venue, reader, other = market
    await venue.feed("quote", bid="10.00", ask="10.10", bid_size=500)
    other.enter("A", "1", 200, "ZVZZT", "10.00")
    await other.sync()
    reader.send("V", request(update=0, types="01278", exchange="NBBO"))
    nbbo = ["269=0 270=10.00 271=700 290=1", "269=1 270=10.10 271=100 290=1"]
    assert entries(await reader.receive()) == nbbo

    await venue.feed("bands", lower="9.50", upper="10.50")
    assert entries(await reader.receive()) == [*nbbo, "269=7 270=10.50", "269=8 270=9.50"]
    await venue.feed("trade", price="10.05", shares=300)
    assert entries(await reader.receive())[-1] == "269=2 270=10.05 271=300"

    port = {"name": "FIRM", "protocol": "fix42", "mpid": "FIRM", "market_data": "nbbo"}
    await venue.post("/v1/ports", port)
    reader.send("V", request("ONCE", kind=0))
    assert entries(await reader.receive()) == nbbo


async def test_a_bad_request_is_refused_with_its_reason(market):
    _, reader, _ = market
    reader.send("V", request())
    await reader.sync()
    cases = [
        (request("A", symbols=["not a symbol"]), "0"),
        (request(), "1"),
        (request("A", symbols=[f"S{i}" for i in range(2000)]), "2"),
        (request("A", kind=3), "4"),
        (request("A", depth=-1), "5"),
        (request("A", update=2), "6"),
        ([(266, "N"), *request("A")], "7"),
        (request("A", types="4"), "8"),
        (request("A", kind=2), None),
    ]
    for fields, _ in cases:
        reader.send("V", fields)

    assert pick(await reader.sync(), 35, 281) == [("Y", reason) for _, reason in cases]


async def test_a_subscription_ends_on_request_or_with_the_connection_and_is_never_resent(market):
    venue, reader, other = market
    subscribers = venue.service.days.context.sequencer.subscribers
    before = len(subscribers)
    reader.send("V", request())
    reader.send("V", request(kind=2))
    reader.enter("A", "1", 100, "ZVZZT", "10.00")
    assert pick(await reader.sync() + await reader.sync(), 35) == [("W",), ("8",)]
    reader.send("V", request())
    assert pick(await reader.sync(), 35) == [("W",)]
    await reader.close()

    async with venue.fix("FIRM", resume=(reader.sequence_numbers[0], 1)) as again:
        other.enter("B", "1", 100, "ZVZZT", "10.01")
        await other.sync()
        assert pick(await again.sync(), 35, 11, 43) == [("8", "A", "Y")]
    assert len(subscribers) == before


async def test_a_large_request_is_answered_in_full_over_several_turns(market):
    _, reader, _ = market
    symbols = [
        f"S{chr(65 + i // 26 // 26)}{chr(65 + i // 26 % 26)}{chr(65 + i % 26)}" for i in range(2000)
    ]
    reader.send("V", request("R" * 64, kind=0, symbols=symbols))

    assert [(await reader.receive())[55] for _ in symbols] == symbols


async def test_a_reader_that_cannot_be_written_to_gets_one_update_for_all_that_it_missed(market):
    venue, reader, other = market
    reader.send("V", request())
    await reader.sync()
    (link,) = [p for p in venue.service.days.turns.endpoints if p.conversation.port_name == "FIRM"]
    link.pause_writing()  # As its socket does when it is full.
    for i in range(50):
        other.enter(f"A{i}", "1", 100, "ZVZZT", "10.00")
        await other.sync()
    link.resume_writing()

    assert entries(await reader.receive()) == ["279=0 269=0 270=10.00 271=5000"]


@pytest.mark.parametrize("depth", [0, 2])
async def test_a_trading_readers_book_ends_as_the_venues(market, depth):
    venue, reader, _ = market
    chance, book = random.Random(depth), {}
    reader.send("V", request(depth=depth))
    messages = []
    for i in range(300):
        side = chance.choice("12")
        price = f"10.{chance.randrange(8) + (5 if side == '2' else 0):02}"
        reader.enter(f"A{i}", side, chance.choice((50, 100, 300)), "ZVZZT", price)
        if chance.random() < 0.3:
            messages += await reader.sync()
    async with asyncio.timeout(10):
        messages += await reader.sync() + await reader.sync()

    for row in (row for message in messages if message.type == "X" for row in entries(message)):
        action, side, price, *shares = (field.split("=")[1] for field in row.split())
        assert ((side, price) in book) == (action != "0")
        book.pop((side, price), None)
        if shares:
            book[side, price] = int(shares[0])
    expected, real = {}, await venue.get("/v1/books/ZVZZT")
    for side, name in (("0", "bids"), ("1", "asks")):
        levels = Counter()
        for order in real[name]:
            levels[side, order["displayed_price"]] += order["shares"]
        expected.update(list(levels.items())[: depth or None])
    assert book == expected
    assert len(book) >= 4
