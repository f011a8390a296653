"""meatpy rebuilds our displayed book from our ITCH, under seeded random flow on both protocols."""

import datetime
from collections import Counter

import pytest

from tests.support.days.random_flow import PORTS, Flow
from tests.support.outside import need_module
from tests.support.sockets.wire import MANUAL, units, wired

LISTINGS = {
    "price/time": 'algorithm = "price-time"',
    "pro rata": 'algorithm = "pro-rata-price-setter"',
    "Test Group Three": "pilot_group = 3",
}


def displayed(orders):
    levels = Counter()
    for order in orders:
        if order["displayed_shares"]:
            levels[units(order["displayed_price"])] += order["displayed_shares"]
    return dict(levels)


def rebuilt(levels):
    return {level.price: level.volume for level in levels}


@pytest.mark.parametrize("listing", LISTINGS)
async def test_meatpy_has_our_displayed_book_after_every_round(listing, tmp_path, monkeypatch):
    meatpy = need_module("meatpy.itch50")
    # It expects each execution to be first in time at the best shown price. Pro rata breaks that,
    # and so does an order that awaits its turn to be repriced (F19).
    monkeypatch.setattr("meatpy.lob.LimitOrderBook.skip_exception", lambda self, error: True)
    processor = meatpy.ITCH50MarketProcessor("ZVZZT", datetime.datetime(2016, 12, 12))
    flow, types, file = Flow(listing), Counter(), tmp_path / "round.itch"
    symbol = f'[[symbol]]\nname = "ZVZZT"\n{LISTINGS[listing]}\n'

    async with wired(MANUAL + symbol + PORTS) as wires, wires.venue.fix("FIX") as fix:
        itch = await wires.log_in("DATA", "itch", "1")
        clients = [await wires.log_in(name) for name in ("OUCH", "SELF")]
        for _ in range(60):
            book = await flow.round(wires, clients, fix)

            messages = await itch.unread()
            types.update(chr(message[0]) for message in messages)
            file.write_bytes(b"".join(len(data).to_bytes(2, "big") + data for data in messages))
            for message in meatpy.ITCH50MessageReader().read_file(file):
                processor.process_message(message)

            assert rebuilt(processor.current_lob.bid_levels) == displayed(book["bids"])
            assert rebuilt(processor.current_lob.ask_levels) == displayed(book["asks"])
        trades = (await wires.venue.get("/v1/trades"))["trades"]

    assert types.keys() >= set("AFECXDUP"), "the flow reaches every message about an order"
    assert types["E"] + types["C"] + types["P"] == len(trades)
