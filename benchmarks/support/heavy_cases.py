"""The heavy calls. Each sets a fresh venue up for a size, and returns the call to be measured."""

import json
import struct
from collections.abc import Callable
from contextlib import closing
from functools import partial
from http.client import HTTPConnection
from typing import NamedTuple

from support import sending, wires
from support.order_flow import Step

VENUE = """
venue = {accept_any = true}
clock = {mode = "manual", start = 2016-12-12T10:00:00}
symbol = [{name = "ZVZZT"}, {name = "RATA", algorithm = "pro-rata"}]
port = [{name = "SELF", protocol = "ouch42", mpid = "SELF", self_match = "cancel-oldest"}]
"""
_SYNTHETIC = 'market = {symbol = [{name = "SYNTH", price = 50}]}\n'


class Case(NamedTuple):
    name: str
    prepare: Callable
    size: int  # The usual one.
    unit: str
    whole: str = ""  # The part that must be applied in one turn, if it grows with the size.
    settings: str = ""


class _TimedOuch(wires.Ouch):
    """Its orders are at 100 prices, and live from 1 to 1,000 seconds."""

    def encode(self, step):
        data = super().encode(step._replace(cents=step.cents + step.order % 100))
        return data[:35] + struct.pack(">I", 1 + step.order % 1_000) + data[39:]


def _call(venue, method, path, body=None):
    """It waits longer than `Api` does, and leaves the answer unparsed, to spare a processor."""
    connection = HTTPConnection(wires.HOST, venue.http, timeout=600)
    with closing(connection):
        connection.request(method, path, body, {"Content-Type": "application/json"})
        answer = connection.getresponse()
        data = answer.read()
    assert answer.status == 200, data


def _get(venue, path):
    return partial(_call, venue, "GET", path)


def _post(venue, path, body):
    return partial(_call, venue, "POST", path, json.dumps(body).encode())


def _rest(venue, count, wire=None):
    """Offers of 100 shares at 10.00."""
    steps = [Step("rest", order, False, 1000) for order in range(count)]
    wire = wire or wires.Ouch()
    sending.pipelined(wire, venue.fix if isinstance(wire, wires.Fix) else venue.ouch, steps)


def _sweep(venue, count, wire=None):
    """At twice the last sale. The taker, whose number this gives, keeps 100 shares open."""
    venue.api.post("/v1/feed", {"type": "trade", "symbol": "ZVZZT", "price": "5.00"})
    _rest(venue, count, wire)
    order = {"symbol": "ZVZZT", "side": "buy", "shares": 100 * count + 100, "price": "10.00"}
    return venue.api.post("/v1/orders", order)["order"]


def _list_symbols(venue, count):
    trades = [{"type": "trade", "symbol": f"S{i}", "price": "10"} for i in range(count)]
    venue.api.post("/v1/feed", trades)


def open_review(venue, count, wire=None):
    _sweep(venue, count, wire)
    request = {"matches": list(range(1, count + 1)), "side": "buy", "basis": "A wrong price."}
    return _post(venue, "/v1/reviews", request)


def read_review(venue, count):
    open_review(venue, count)()
    return _get(venue, "/v1/reviews/1")


def rule_on_review(venue, count):
    """With a drop copy of one side and FIX on the other, since both look finished orders up."""
    open_review(venue, count, wires.Fix())()
    venue.api.post("/v1/cancellations", {"symbol": "ZVZZT"})
    venue.api.post("/v1/ports", {"name": "DROP", "protocol": "drop", "mpid": "HOUS"})
    return _post(venue, "/v1/reviews/1/ruling", {"decision": "break"})


def bust_erroneous_print(venue, count):
    venue.api.post("/v1/feed", {"type": "trade", "symbol": "ZVZZT", "price": "10.00"})
    _rest(venue, count)
    venue.api.post("/v1/events", {"name": "erroneous-print", "symbol": "ZVZZT"})
    return _post(venue, "/v1/clock", {"advance_seconds": 6})


def list_after_breaks(venue, count):
    open_review(venue, count)()
    venue.api.post("/v1/reviews/1/ruling", {"decision": "break"})
    return _get(venue, "/v1/orders")


def read_history(venue, count):
    return _get(venue, f"/v1/orders/{_sweep(venue, count)}")


def list_trades(venue, count):
    _sweep(venue, count)
    return _get(venue, "/v1/trades")


def list_orders(venue, count):
    _rest(venue, count)
    return _get(venue, "/v1/orders")


def read_book(venue, count):
    _rest(venue, count)
    return _get(venue, "/v1/books/ZVZZT")


def take_glimpse(venue, count):
    _rest(venue, count)

    def read():
        with wires.Ouch("ITCH").open(venue.glimpse, 1) as connection:
            size = sum(map(len, iter(lambda: connection.recv(1 << 20), b"")))
        assert size > 39 * count, "every order was sent"

    return read


def list_symbols(venue, count):
    _list_symbols(venue, count)
    return lambda: (_get(venue, "/v1/symbols")(), _get(venue, "/v1/status")())


def list_ports(venue, count):
    for i in range(count):
        venue.api.post("/v1/ports", {"name": f"P{i}", "protocol": "ouch42", "mpid": "FIRM"})
    return lambda: (_get(venue, "/v1/ports")(), _get(venue, "/metrics")())


def move_pegs(venue, count):
    """500 pegs, and each quote moves them all."""
    quote = {"type": "quote", "symbol": "ZVZZT", "bid": "9.99", "ask": "10.10"}
    venue.api.post("/v1/feed", quote)
    for _ in range(500):
        peg = {"symbol": "ZVZZT", "side": "buy", "shares": 100, "peg": "primary"}
        venue.api.post("/v1/orders", peg)
    return _post(venue, "/v1/feed", [quote | {"bid": f"10.0{i % 2}"} for i in range(count)])


def advance_days(venue, count):
    """A roll frees an earlier day, so the first three, which have less to free, are left out."""
    _list_symbols(venue, 3_000)
    venue.api.post("/v1/clock", {"advance_seconds": 3 * 24 * 3600})
    return _post(venue, "/v1/clock", {"advance_seconds": count * 24 * 3600})


def advance_market(venue, count):
    return _post(venue, "/v1/clock", {"advance_seconds": count})


def expire_orders(venue, count):
    _rest(venue, count, _TimedOuch())
    return _post(venue, "/v1/clock", {"advance_seconds": 1_001})


def match_own_orders(venue, count):
    """Under Pro Rata, with a taker that is large enough to reach most of them."""
    wire = wires.Ouch("SELF", b"RATA")
    _rest(venue, count, wire)
    order = {"symbol": "RATA", "side": "buy", "shares": 20 * count, "price": "10", "mpid": "SELF"}
    return _post(venue, "/v1/orders", order)


def cancel_orders(venue, count):
    _rest(venue, count)
    return _post(venue, "/v1/cancellations", {"symbol": "ZVZZT"})


def reset(venue, count):
    _rest(venue, count)
    return _post(venue, "/v1/reset", {})


CASES = (
    Case("filing", open_review, 900, "trades", "journaling the filing"),
    Case("review", read_review, 900, "trades"),
    Case("ruling", rule_on_review, 900, "trades", "the breaks"),
    Case("bust", bust_erroneous_print, 900, "trades", "the breaks"),
    Case("broken", list_after_breaks, 500, "breaks"),
    Case("history", read_history, 900, "fills"),
    Case("trades", list_trades, 900, "trades"),
    Case("orders", list_orders, 10_000, "orders"),
    Case("book", read_book, 10_000, "orders"),
    Case("glimpse", take_glimpse, 20_000, "orders"),
    Case("symbols", list_symbols, 1_000, "symbols"),
    Case("ports", list_ports, 500, "ports"),
    Case("feed", move_pegs, 100, "quotes"),
    Case("days", advance_days, 3, "days", "the start of each day, in 3,000 symbols"),
    Case("market", advance_market, 1_800, "seconds", "the first 1,000 moves", _SYNTHETIC),
    Case("expiries", expire_orders, 10_000, "orders"),
    Case("self-match", match_own_orders, 4_000, "orders", "one order's match"),
    Case("cancel", cancel_orders, 10_000, "orders", "the cancellation"),
    Case("reset", reset, 10_000, "orders", "the end of the day"),
)
