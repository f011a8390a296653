"""Feed lines, and the control API's JSON bodies, with their prices and times."""

import asyncio
import json
from functools import cache
from types import SimpleNamespace

from structlog.testing import capture_logs

from gateways.console import routes
from gateways.console.state import Console
from gateways.control.server import ControlServer
from tests.fuzz.bench import MARKET, NEWS, open_bench, script, settings_of, steps_of

VENUE = f"""{MARKET}
port = [{{name = "F", protocol = "fix42", mpid = "ALFA"}}]
order = [{{symbol = "ZVZZT", side = "sell", shares = 300, price = 10.04}},
         {{symbol = "ZVZZT", side = "buy", shares = 100, price = 10.04, mpid = "BRVO"}}]
"""
JSON_TOKENS = [
    *(b"null", b"true", b"[]", b"{}", b'""', b"[[[[", b"-0", b"1e400", b"1e-400", b"0.00001"),
    *(b'"NaN"', b'"sNaN"', b'"Infinity"', b'"1e999999999"', b'"1_0"', b"9" * 20, b"199999.99"),
    *(b"\\ud800", b"\\u0000", b"\\u0130", b"\xef\xbb\xbf", b"\xff", b"\r\n", b"ZWZZT", b"ZJZZT"),
]
TOKENS = [*JSON_TOKENS, b"paused", b"+23:59", b"9999-12-31T23:59:59", b"fok", b"post-only"]
_REVIEW = b'p/v1/reviews {"basis":"x","own_motion":true,"matches":[1]}'
_BODIES = {
    "feed": [json.loads(line) for line in NEWS[:2]],
    "orders": {"symbol": "ZVZZT", "side": "buy", "shares": 300, "price": 10.04, "max_floor": 100}
    | {"type": "price-to-comply", "time_in_force": "ioc", "peg": None, "client_id": "a"},
    "cancellations": {"order": 1, "port": "#house", "mpid": "HOUS", "symbol": "ZVZZT"},
    "kill-switches": {"mpid": "HOUS", "on": True},
    "halts": {"symbol": "ZVZZT", "reason": "T1"},
    "resumptions": {"symbol": "ZVZZT"},
    "symbols": {"name": "A", "tick": 0.005, "prior_close": "1.5", "round_lot": 10, "leverage": 2},
    "ports": {"name": "F", "protocol": "fix42", "mpid": "B", "fat_finger_percent": 1.5}
    | {"firms": ["C"], "password": "p", "max_notional": 5, "restricted_symbols": ["A"]},
    "ports/F/sequence": {"next_inbound": 5, "next_outbound": 7},
    "clock": {"advance_seconds": 1.5},
    "reset": {"keep_sessions": True, "symbol": "ZVZZT"},
    "end-of-day": {},
    "trades/1/break": {"reason": "consent"},
    "reviews": {"basis": "x", "side": "buy", "routed": False}
    | {
        "trades": [
            {"time": "2016-12-12T10:00:00", "symbol": "ZVZZT", "shares": 100, "price": 10.04}
        ]
    },
    "reviews/1/reference-price": {"price": "5.00", "reason": "x", "symbol": "ZVZZT"},
    "reviews/1/period": {"start": "2016-12-12T09:59:00", "end": "2016-12-12T10:00:00-05:00"}
    | {"reference_times": ["2016-12-12T09:58:00"], "reference_prices": {"ZVZZT": 5}},
    "reviews/1/factors": {"factor": "x"},
    "reviews/1/information-request": {"question": "x"},
    "reviews/1/information": {"side": "buy", "text": "x"},
    "reviews/1/disclosure": {"side": "sell"},
    "reviews/1/ruling": {"decision": "break", "matches": [1]},
    "reviews/1/appeal": {"side": "buy", "basis": "x"},
    "reviews/1/appeal-ruling": {"decision": "overturn"},
}


def seeds():
    posts = {path: f"p/v1/{path} {json.dumps(body)}".encode() for path, body in _BODIES.items()}
    for path, post in posts.items():
        yield script(_REVIEW, post) if path.startswith("reviews/") else post
    yield script(_REVIEW, *(post for path, post in posts.items() if path.startswith("reviews/")))
    yield script(posts["end-of-day"], _REVIEW, posts["trades/1/break"], b"g/v1/reviews/1")
    yield script(b"g/v1/orders/1", b"g/v1/books/ZVZZT", b"g/v1/market/ZVZZT", b"g/v1/ports/F")
    for line in NEWS:
        yield script(b'n{"type":"subscribe","symbols":["ZVZZT"]}', b"n" + line, b"t\4\0")
    yield b'l{"type":"login","token":"secret"}\r\n{"TYPE":"Subscribe"}\r' + NEWS[0]


def target(data):
    asyncio.run(_run(data))


async def _run(data):
    """`p`: a POST's path and body. `g`: a GET's path. `l`: all that a feed client sends."""
    async with open_bench(settings_of(VENUE)) as bench:
        for kind, body in steps_of(data):
            if kind in (b"p", b"g"):
                path, _, content = body.partition(b" ")
                await call(bench, "POST" if kind == b"p" else "GET", path, content)
                await bench.settle()
            elif kind == b"l":
                bench.context.token = "secret"
                await bench.send(bench.connect("feed"), body)
                bench.context.token = None
            else:
                await bench.take_shared_step(kind, body)
        for wire in bench.wires:
            for line in wire.received.splitlines():
                assert "type" in json.loads(line)


@cache
def _server():
    """Made once, since that takes far longer than a day does."""
    nobody = SimpleNamespace(turns=SimpleNamespace(context=SimpleNamespace(token=None)))
    return ControlServer(
        nobody, routes.ROUTES, version="0", listen={}, console=Console(), dictionaries={}, taps=[]
    )


async def call(bench, method, path, content):
    async def receive():
        return {"type": "http.request", "body": content, "more_body": False}

    async def send(message):
        replies.append(message)

    replies = []
    headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(content))]
    scope = {"type": "http", "method": method, "path": path.decode(errors="replace")}
    scope |= {"raw_path": path, "query_string": b"", "headers": headers, "root_path": ""}
    scope |= {"scheme": "http", "server": ("localhost", 80), "state": {}}
    _server().follow(bench.days)
    with capture_logs() as logs:
        await _server()._guarded(scope, receive, send)
    bench.check()
    for entry in logs:
        if "exc_info" in entry:
            raise entry["exc_info"]
    assert replies[0]["status"] < 500
    return replies[0]["status"], b"".join(reply.get("body", b"") for reply in replies)
