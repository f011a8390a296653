"""What Pro Rata with the price setter costs, beside Price/Time and against a deep level."""

import random
import time
from statistics import median

from exchange.messages.order_commands import Cancel
from exchange.messages.public_events import Traded

from support import cores, sending, servers, wires
from support.order_flow import DEPTH, LEVELS, Step, usual_load

ALGORITHM = "pro-rata-price-setter"
ROUNDS = 5
MESSAGES = 200_000
TAKERS = 2_000


class ManyFills(wires.Ouch):
    """A step's kind is "cancel", or the number of its fills."""

    ANSWERS = (("cancel", (b"C",)), *((n, (b"A", *[b"E"] * 2 * n)) for n in range(100)))


def shared_load(count):
    """The usual mix. Which orders a taker ends is the algorithm's to say, so a core is asked."""
    venue, chance, live = cores.open_venue(ALGORITHM), random.Random(1), []
    for number in range(count):
        draw, is_buy = chance.random(), chance.random() < 0.5
        sign = 1 if is_buy else -1
        rests = len(live) < DEPTH or (draw < 0.5 and len(live) < 2 * DEPTH)
        while not rests and draw >= 0.6:
            index = chance.randrange(len(live))
            live[index], live[-1] = live[-1], live[index]
            step, order = live.pop()
            if order.open_shares:
                venue.apply_order(Cancel(order, 0))
                yield step._replace(kind="cancel")
                break
        else:
            cents = 1000 - sign * chance.randint(1, LEVELS) if rests else 1000 + sign * LEVELS
            command = cores.entry(is_buy, 100, cents * 100)
            fills = sum(isinstance(event, Traded) for event in venue.apply_order(command))
            step = Step(fills, number, is_buy, cents)
            if command.order.open_shares:
                live.append((step, command.order))
            yield step


def taker_microseconds(orders):
    venue = cores.open_venue(ALGORITHM)
    for i in range(orders):
        venue.apply_order(cores.entry(False, 500_000 + i % 97 * 100, 100_000))
    takers = [cores.entry(True, 100, 100_000) for _ in range(TAKERS)]
    began = time.perf_counter()
    for taker in takers:
        venue.apply_order(taker)
    seconds = time.perf_counter() - began
    assert all(taker.order.executed_shares == 100 for taker in takers)
    return seconds / TAKERS * 1e6


def run(report):
    usual, shared, rates = list(usual_load(MESSAGES)), list(shared_load(MESSAGES)), []
    for _ in range(ROUNDS):
        with servers.usual_venue() as venue:
            by_time = sending.pipelined(wires.Ouch(), venue.ouch, usual)
        with servers.usual_venue(["SHARED"], ALGORITHM) as venue:
            rates.append(
                (by_time, sending.pipelined(ManyFills(symbol=b"SHARED"), venue.ouch, shared))
            )
    by_time, pro_rata = map(median, zip(*rates, strict=True))
    share = pro_rata / by_time
    report("rate", f"{pro_rata:,.0f}/s, {share:.0%} of {by_time:,.0f}/s", "70%", share >= 0.7)

    rounds = [(taker_microseconds(100), taker_microseconds(10_000)) for _ in range(ROUNDS)]
    few, many = map(median, zip(*rounds, strict=True))
    figures = f"{few:.1f} us against 100 orders, {many:.1f} us against 10,000: {many / few:.1f}x"
    report("one taker", figures, "3x", many <= 3 * few)
