"""The named events. Each is a script for the participants that yields the milliseconds to wait."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from psxsim.market import event_cleanup
from psxsim.market.consolidated_processor import Processor
from psxsim.market.participants import Participants

Script = Iterator[int]

_FALLS = 10
_GAP = 0.03


class Event(NamedTuple):
    """A named event: its description, and the script that plays it."""

    description: str
    script: Callable[[Participants, Processor], Script]
    needs_bands: bool = False
    moves_price: bool = False  # For good, so that quotes from before it are out of date.


def _flash_crash(participants: Participants, processor: Processor) -> Script:
    access, before, pauses = participants.access, participants.fair, processor.pauses
    processor.pauses_on_fed_bands = True
    # Past the falls, selling goes on at the band until the pause, or for a minute.
    for step in range(1, _FALLS + 300):
        lower = access.view.quotable_bands()[0]
        if processor.pauses > pauses or not access.is_trading() or not lower:
            break
        limit = lower - participants.spread
        participants.move_to(before + (limit - before) * min(step, _FALLS) / _FALLS)
        if step <= _FALLS:
            participants.trade(is_buy=False)
        participants.requote(sweeps=True)
        if step == _FALLS:
            participants.trade(is_buy=True)
        yield 200
    processor.pauses_on_fed_bands = False
    participants.move_to(before)


def _gap_up(participants: Participants, processor: Processor) -> Script:
    before, upper = participants.fair, participants.access.view.quotable_bands()[1]
    after = before + max(before * _GAP, 2 * participants.spread)
    participants.move_to(max(before, min(after, upper - participants.spread)) if upper else after)
    participants.requote(sweeps=True)
    participants.trade(is_buy=True)
    yield 5_000


def _bid_through(participants: Participants, ticks: int) -> Script:
    access = participants.access
    offer = access.view.nbbo()[1] or participants.offer
    bid = participants.on_tick(
        min(offer + ticks * participants.tick(), access.view.quotable_bands()[1] or float("inf"))
    )
    participants.quote(
        access.venues[-1],
        bid,
        participants.on_tick(bid + participants.spread + participants.tick()),
    )
    yield 5_000
    participants.withdraw()
    participants.take_up_to(bid)


def _quote_storm(participants: Participants, processor: Processor) -> Script:
    centre = participants.fair
    for _ in range(100):
        for _ in range(10):
            participants.move_to(
                centre + participants.random.uniform(-1.5, 1.5) * participants.spread
            )
            participants.requote()
        yield 50
    participants.move_to(centre)


def _thin_book(participants: Participants, processor: Processor) -> Script:
    for second in range(30):
        participants.requote(width=10, levels=0)
        participants.trade(is_buy=second % 2 == 1)
        yield 1_000


def _erroneous_print(participants: Participants, processor: Processor) -> Script:
    access = participants.access
    reference = access.view.last_sale()
    if not reference:
        reference = participants.auction_price()
        participants.print(reference, access.listing.round_lot)
    percent = float(access.day.erroneous_percent(access.symbol, reference))
    wanted = max(reference, participants.fair) * (100 + percent + 1) / 100 + participants.tick()
    price = participants.on_tick(min(wanted, access.view.quotable_bands()[1] or wanted))

    participants.withdraw()  # Or Rule 611 would stop the order at the away offer.
    first = access.day.last_numbers()[1] + 1
    stub = access.rest(-price, access.listing.round_lot)
    participants.take_up_to(price)
    if stub is not None and stub.open_shares:
        access.cancel(stub.id)
    access.memo.bust = (first, access.day.last_numbers()[1], reference)
    access.remember()
    participants.requote()
    yield 5_000
    event_cleanup.bust(access)


EVENTS = {
    "flash-crash": Event(
        "The price falls to the lower band in 2 s, taking every bid on the way; "
        "15 s of limit state bring a pause, and it reopens where it began.",
        _flash_crash,
        needs_bands=True,
    ),
    "gap-up": Event(
        "The price jumps 3% at once and stays there, and every offer below it is taken.",
        _gap_up,
        moves_price=True,
    ),
    "locked-market": Event(
        "Another venue bids at the best offer for 5 s, and then the offers there are taken.",
        lambda participants, processor: _bid_through(participants, 0),
    ),
    "crossed-market": Event(
        "Another venue bids three ticks above the best offer for 5 s, "
        "and then the offers that it crossed are taken.",
        lambda participants, processor: _bid_through(participants, 3),
    ),
    "quote-storm": Event(
        "Venues and makers requote 200 times a second for 5 s, picking off orders at the touch.",
        _quote_storm,
    ),
    "thin-book": Event(
        "For 30 s the makers leave and the other venues quote one lot, ten times as wide, "
        "while a taker comes each second.",
        _thin_book,
    ),
    "erroneous-print": Event(
        "A mistaken buy takes every offer up to a price far from the market, "
        "and 5 s later all its trades are busted.",
        _erroneous_print,
    ),
}
