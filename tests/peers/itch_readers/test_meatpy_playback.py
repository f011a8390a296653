"""A day that we recorded, played back as resting orders, gives the book that meatpy builds."""

import datetime

import pytest

from tests.peers.itch_readers.test_meatpy import LISTINGS
from tests.support.days.playback import played
from tests.support.days.random_flow import PORTS, Flow
from tests.support.outside import need_module
from tests.support.sockets.wire import MANUAL, units, wired
from tests.support.venue import psxsim, running

ROUNDS, CHECKS = 20, 4


def theirs(levels):
    return [(str(o.order_id), level.price, o.volume) for level in levels for o in level.queue]


def ours(orders):
    return [(o["client_id"], units(o["displayed_price"]), o["displayed_shares"]) for o in orders]


@pytest.mark.parametrize("listing", LISTINGS)
async def test_every_order_is_where_meatpy_has_it(listing, tmp_path, monkeypatch):
    meatpy = need_module("meatpy.itch50")
    # It expects each execution to be first in time at the best shown price.
    monkeypatch.setattr("meatpy.lob.LimitOrderBook.skip_exception", lambda self, error: True)
    flow, day, part = Flow(listing), tmp_path / "day.itch", tmp_path / "part.itch"
    symbol = f'[[symbol]]\nname = "ZVZZT"\n{LISTINGS[listing]}\n'
    async with wired(MANUAL + symbol + PORTS) as wires, wires.venue.fix("FIX") as fix:
        clients = [await wires.log_in(name) for name in ("OUCH", "SELF")]
        for _ in range(ROUNDS):
            await flow.round(wires, clients, fix)
        export = await psxsim("export", "itch", "--output", day, "--url", wires.venue.url)
        assert export.status == 0, export.err

    data, ends, compared = day.read_bytes(), [0], 0
    while ends[-1] < len(data):
        ends.append(ends[-1] + 2 + int.from_bytes(data[ends[-1] : ends[-1] + 2]))
    assert {data[end + 2] for end in ends[:-1]} >= set(b"AFEXDUP")

    order = sorted if listing == "pro rata" else list  # There, odd lots rank behind round ones.
    async with running(MANUAL + symbol) as venue:
        for end in ends[:: -(len(ends) // CHECKS)][:CHECKS]:  # The whole day, and parts of it.
            part.write_bytes(data[:end])
            processor = meatpy.ITCH50MarketProcessor("ZVZZT", datetime.datetime(2016, 12, 12))
            for message in meatpy.ITCH50MessageReader().read_file(part):
                processor.process_message(message)
            await venue.post("/v1/reset")

            player = await played(venue, part, as_orders=True)

            book = await venue.get("/v1/books/ZVZZT")
            assert not player.rejected
            assert order(ours(book["bids"])) == order(theirs(processor.current_lob.bid_levels))
            assert order(ours(book["asks"])) == order(theirs(processor.current_lob.ask_levels))
            compared += len(book["bids"]) + len(book["asks"])
    assert compared > 20
