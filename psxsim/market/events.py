"""The named events. Each is a script for the crowd that yields the milliseconds to wait."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from exchange.rules import clearly_erroneous
from psxsim.market import event_cleanup
from psxsim.market.participants import VENUES, Participants
from psxsim.market.processor import Processor

Script = Iterator[int]

_FALLS = 10
_GAP = 0.03


class Event(NamedTuple):
    description: str
    script: Callable[[Participants, Processor], Script]
    needs_bands: bool = False
    moves_price: bool = False  # For good, so that quotes from before it are out of date.


def _flash_crash(participants: Participants, processor: Processor) -> Script:
    stage, before, pauses = participants.stage, participants.fair, processor.pauses
    processor.pauses_on_fed_bands = True
    # Past the falls, selling goes on at the band until the pause, or for a minute.
    for step in range(1, _FALLS + 300):
        lower = stage.bands()[0]
        if processor.pauses > pauses or not stage.is_trading() or not lower:
            break
        limit = lower - participants.spread
        participants.move_to(before + (limit - before) * min(step, _FALLS) / _FALLS)
        if step <= _FALLS:
            participants.trade(is_buy=False)
        participants.stand(sweeps=True)
        if step == _FALLS:
            participants.trade(is_buy=True)
        yield 200
    processor.pauses_on_fed_bands = False
    participants.move_to(before)


def _gap_up(participants: Participants, processor: Processor) -> Script:
    before, upper = participants.fair, participants.stage.bands()[1]
    after = before + max(before * _GAP, 2 * participants.spread)
    participants.move_to(max(before, min(after, upper - participants.spread)) if upper else after)
    participants.stand(sweeps=True)
    participants.trade(is_buy=True)
    yield 5_000


def _bid_through(participants: Participants, ticks: int) -> Script:
    stage = participants.stage
    offer = stage.nbbo()[1] or participants.offer
    bid = participants.on_tick(
        min(offer + ticks * participants.tick(), stage.bands()[1] or float("inf"))
    )
    participants.quote(
        VENUES[-1], bid, participants.on_tick(bid + participants.spread + participants.tick())
    )
    yield 5_000
    participants.withdraw()
    participants.clear(bid)


def _quote_storm(participants: Participants, processor: Processor) -> Script:
    centre = participants.fair
    for _ in range(100):
        for _ in range(10):
            participants.move_to(
                centre + participants.random.uniform(-1.5, 1.5) * participants.spread
            )
            participants.stand()
        yield 50
    participants.move_to(centre)


def _thin_book(participants: Participants, processor: Processor) -> Script:
    for second in range(30):
        participants.stand(width=10, levels=0)
        participants.trade(is_buy=second % 2 == 1)
        yield 1_000


def _erroneous_print(participants: Participants, processor: Processor) -> Script:
    stage = participants.stage
    reference = stage.market.buy.last_sale
    if not reference:
        reference = participants.auction_price()
        participants.print(reference, stage.listing.round_lot)
    percent = clearly_erroneous.guideline_percent(reference, True, stage.listing.leverage, 0)
    wanted = max(reference, participants.fair) * (100 + percent + 1) / 100 + participants.tick()
    price = participants.on_tick(min(wanted, stage.bands()[1] or wanted))

    participants.withdraw()  # Or Rule 611 would stop the order at the away offer.
    first = stage.day.numbers.last_match + 1
    stub = stage.rest(-price, stage.listing.round_lot)
    participants.clear(price)
    if stub is not None and stub.open_shares:
        stage.cancel(stub.id)
    stage.memo.bust = (first, stage.day.numbers.last_match, reference)
    stage.remember()
    participants.stand()
    yield 5_000
    event_cleanup.bust(stage)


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
