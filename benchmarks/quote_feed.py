"""Quote updates on the feed port, with 1,000 pegged or slid orders over 100 symbols."""

import time
from statistics import median

from exchange.messages.commands import SetQuote
from exchange.messages.order_events import Repriced
from exchange.orders.terms import Peg

from support import cores, sending, servers, wires
from support.order_flow import usual_load

ROUNDS = 5
UPDATES = 200_000
SYMBOLS = [f"S{number}" for number in range(100)]
LINE = b'{"type":"quote","symbol":"S%d","venue":"N","bid":"9.%d","bid_size":200,"ask":"10.%d"}\n'


def quiet_rate(venue):
    """A second venue moves behind the best quotes, so that no order does."""
    for symbol in SYMBOLS:
        order = {"symbol": symbol, "side": "buy", "shares": 100}
        for more in [{"price": "10.30"}] * 4 + [{"peg": "primary"}, {"peg": "midpoint"}] * 3:
            venue.api.post("/v1/orders", order | more)
    before = venue.api.get("/v1/books/S0")
    lines = b"".join(LINE % (i % 100, 70 + i % 7, 30 + i % 11) for i in range(UPDATES))
    with wires.connect(venue.feed) as feed:
        began = time.perf_counter()
        feed.sendall(lines + b"end\n")
        answer = feed.recv(4096)
        seconds = time.perf_counter() - began
    assert b"line %d:" % (UPDATES + 1) in answer, "only the last line is refused"
    assert venue.api.get("/v1/books/S0") == before
    assert len(before["bids"]) == 10
    return UPDATES / seconds


def microseconds_per_moved_order(count):
    venue = cores.open_venue()
    quotes = [SetQuote(cores.SYMBOL, "Q", bid, 100, 102_000, 100) for bid in (98_000, 98_100)]
    venue.apply(quotes[1])
    for _ in range(count):
        venue.apply_order(cores.entry(True, 100, None, cores.FIX, peg=Peg.PRIMARY))
    moved, began = 0, time.perf_counter()
    for quote in quotes * (10_000 // count):
        moved += sum(isinstance(event, Repriced) for event in venue.apply(quote))
    assert moved == 20_000
    return (time.perf_counter() - began) / moved * 1e6


def run(report):
    steps, rates = list(usual_load(200_000)), []
    for _ in range(ROUNDS):
        with servers.usual_venue() as venue:
            orders = sending.pipelined(wires.Ouch(), venue.ouch, steps)
        with servers.usual_venue(SYMBOLS) as venue:
            rates.append((orders, quiet_rate(venue)))
    orders, quotes = map(median, zip(*rates, strict=True))
    share = quotes / orders
    report(
        "none moves", f"{quotes:,.0f}/s, {share:.0%} of OUCH's {orders:,.0f}/s", "50%", share >= 0.5
    )

    costs = [median(microseconds_per_moved_order(n) for _ in range(3)) for n in (10, 100, 1_000)]
    figures = ", ".join(f"{cost:.1f}" for cost in costs) + " us each when 10, 100, 1,000 move"
    report("some move", figures, "linear", costs[-1] <= 1.5 * costs[0])
