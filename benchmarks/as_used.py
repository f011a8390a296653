"""The venue as users run it: journal on, bands and away quotes set, an ITCH subscriber reading."""

import contextlib
import socket
import threading
import time

import servers
import wires

from psxsim.api import Api

# Wide enough that the usual load neither slides nor routes.
MARKET = [
    {"type": "quote", "bid": "9.80", "ask": "10.20"},
    {"type": "bands", "lower": "9.00", "upper": "11.00"},
]


@contextlib.contextmanager
def venue(symbols=("ZVZZT",), algorithm="price-time"):
    """As `servers.venue`, with an `api`."""
    with servers.venue() as served:
        api = served.api = Api(f"{wires.HOST}:{served.http}")
        for name in symbols if algorithm != "price-time" else ():
            api.post("/v1/symbols", {"name": name, "algorithm": algorithm})
        api.post("/v1/feed", [news | {"symbol": name} for name in symbols for news in MARKET])
        with wires.Ouch("ITCH").open(served.itch) as itch:
            reader = threading.Thread(target=_read, args=(itch,))
            reader.start()
            try:
                yield served
            finally:
                itch.shutdown(socket.SHUT_RDWR)
                reader.join()


def _read(connection):
    buffer, beat = bytearray(1 << 20), time.monotonic()
    with contextlib.suppress(OSError):
        while connection.recv_into(buffer):
            if time.monotonic() - beat > 1:
                beat = time.monotonic()
                connection.sendall(b"\x00\x01R")
