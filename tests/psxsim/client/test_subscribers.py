"""Under random flow, subscribers that come late or lose datagrams end with the displayed book."""

import asyncio
import random
from collections import Counter

import pytest

from psxsim.client.book import Book
from psxsim.client.glimpse import fetch_snapshot
from psxsim.client.mold import MoldClient
from tests.support.days.random_flow import PORTS, Flow
from tests.support.sockets.mold import udp
from tests.support.sockets.wire import MANUAL, ZVZZT, units, wired
from tests.support.venue import HOST

LISTINGS = {
    "price/time": "",
    "pro rata": 'algorithm = "pro-rata-price-setter"\n',
    "Test Group Three": "pilot_group = 3\n",
}


def displayed(venue_book):
    """Bids and asks as (price, shares), best first, from the control API's book."""
    sides = {"bids": Counter(), "asks": Counter()}
    for side, levels in sides.items():
        for order in venue_book[side]:
            if order["displayed_shares"]:
                levels[units(order["displayed_price"])] += order["displayed_shares"]
    return sorted(sides["bids"].items(), reverse=True), sorted(sides["asks"].items())


def depth(book):
    return book.bids("ZVZZT"), book.asks("ZVZZT")


def built(messages):
    book = Book()
    for message in messages:
        book.apply(message)
    return book


@pytest.mark.parametrize("listing", LISTINGS)
async def test_whenever_a_subscriber_joins_by_glimpse(listing):
    flow, joiners = Flow(listing), []
    toml = MANUAL + ZVZZT + LISTINGS[listing] + PORTS
    async with wired(toml, listen=("glimpse",)) as wires, wires.venue.fix("FIX") as fix:
        venue, clients = wires.venue, [await wires.log_in(name) for name in ("OUCH", "SELF")]

        async def keep_joining():  # While orders flow, and not only between rounds.
            while True:
                joiners.append(await fetch_snapshot(HOST, venue.ports["glimpse"], "DATA"))

        joining = asyncio.create_task(keep_joining())
        for _ in range(30):
            venue_book = await flow.round(wires, clients, fix)
        assert joining.cancel()
        async with venue.itch("DATA") as itch:
            day = await venue.drain(itch, "DATA")

    snapshots = {snapshot.sequence: snapshot for snapshot in joiners}
    assert len(snapshots) > 20
    from_the_start, compared = Book(), 0
    for number, message in enumerate(day, 1):
        if number in snapshots:
            late = built(snapshots[number].messages)
            assert set(late.orders("ZVZZT")) == set(from_the_start.orders("ZVZZT"))
            compared += bool(late.orders("ZVZZT"))  # Two empty books would prove little.
        from_the_start.apply(message)
    assert compared > 10
    for snapshot in list(snapshots.values())[::10]:
        late = built(snapshot.messages + day[snapshot.sequence - 1 :])
        assert depth(late) == displayed(venue_book) != ([], [])


@pytest.mark.parametrize("joins_late", [False, True])
async def test_a_subscriber_that_loses_a_tenth_of_its_datagrams(joins_late):
    flow, chance, book, lost = Flow(7), random.Random(7), Book(), []

    def lossily(relay, data, port):
        if chance.random() < 0.1:
            lost.append(data)
        else:
            relay.send(data, port)

    async with (
        udp() as feed,
        udp() as requests,
        wired(MANUAL + ZVZZT + PORTS + feed.table, listen=("glimpse",)) as wires,
        wires.venue.fix("FIX") as fix,
    ):
        ports, clients = wires.venue.ports, [await wires.log_in(name) for name in ("OUCH", "SELF")]
        start, askers = {}, []
        if joins_late:
            for _ in range(10):
                await flow.round(wires, clients, fix)
            snapshot = await fetch_snapshot(HOST, ports["glimpse"], "DATA")
            book = built(snapshot.messages)
            start = {"session": snapshot.session, "sequence": snapshot.sequence}

        def pass_on(data, source):
            if source != ports["mold"]:
                askers.append(source)
            lossily(requests, data, askers[-1] if source == ports["mold"] else ports["mold"])

        async with MoldClient.connect(HOST, 0, (HOST, requests.port), **start) as mold:
            feed.hear, requests.hear = lambda data, _: lossily(feed, data, mold.port), pass_on
            for _ in range(40):
                venue_book = await flow.round(wires, clients, fix)
            end = (await wires.venue.get("/v1/ports/DATA"))["next_outbound"]
            while mold.next_sequence < end:
                book.apply(await mold.receive())

            assert depth(book) == displayed(venue_book) != ([], [])
            assert min(len(lost), mold.request_count) >= 5

            await wires.venue.post("/v1/reset", {})
            async for message in mold:
                book.apply(message)
            assert (message.event, book.orders("ZVZZT")) == ("C", [])
