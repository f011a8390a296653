"""SoupBinTCP, OUCH, ITCH and the feed on bare sockets, sharing no code with the product.

The tables are the specifications': a length, then each field's offset, name and type, where
`uN` is a big-endian integer of N bytes, `nN` is N digits, and `aN` is text, padded on the right.
"""

import asyncio
import contextlib
import json
from decimal import Decimal

from structlog.testing import capture_logs

from tests.support.venue import HOST, running

_TERMS = (
    "23 side a1, 24 shares u4, 28 stock a8, 36 price u4, 40 tif u4, 44 firm a4, 48 display a1,"
    "49 ref u8, 57 capacity a1, 58 iso a1, 59 min_qty u4, 63 cross a1, 64 state a1"
)
OUCH_IN = {
    "O": (
        48,
        "1 token a14, 15 side a1, 16 shares u4, 20 stock a8, 28 price u4, 32 tif u4, 36 firm a4,"
        "40 display a1, 41 capacity a1, 42 iso a1, 43 min_qty u4, 47 cross a1",
    ),
    "U": (
        47,
        "1 existing a14, 15 token a14, 29 shares u4, 33 price u4, 37 tif u4, 41 display a1,"
        "42 iso a1, 43 min_qty u4",
    ),
    "X": (19, "1 token a14, 15 shares u4"),
    "M": (20, "1 token a14, 15 side a1, 16 shares u4"),
    "N": (15, "1 token a14"),
}
OUCH_OUT = {
    "S": (10, "9 event a1"),
    "A": (66, f"9 token a14, {_TERMS}, 65 weight a1"),
    "U": (80, f"9 token a14, {_TERMS}, 65 previous a14, 79 weight a1"),
    "C": (28, "9 token a14, 23 shares u4, 27 reason a1"),
    "D": (
        37,
        "9 token a14, 23 shares u4, 27 reason a1, 28 prevented u4, 32 price u4, 36 liquidity a1",
    ),
    "E": (40, "9 token a14, 23 shares u4, 27 price u4, 31 liquidity a1, 32 match u8"),
    "J": (24, "9 token a14, 23 reason a1"),
    "T": (36, "9 token a14, 23 price u4, 27 display a1, 28 ref u8"),
    "M": (28, "9 token a14, 23 side a1, 24 shares u4"),
}
_ADD = "11 ref u8, 19 side a1, 20 shares u4, 24 stock a8, 32 price u4"
ITCH = {
    "S": (12, "11 event a1"),
    "R": (
        39,
        "11 stock a8, 19 category a1, 21 round_lot u4, 25 round_lots_only a1, 29 authenticity a1,"
        "32 luld_tier a1, 33 etp a1, 34 leverage u4, 38 inverse a1",
    ),
    "H": (25, "11 stock a8, 19 state a1, 20 reserved a1, 21 reason a4"),
    "Y": (20, "11 stock a8, 19 action a1"),
    "L": (26, "11 mpid a4, 15 stock a8, 23 primary a1, 24 mode a1, 25 state a1"),
    "V": (35, "11 level1 u8, 19 level2 u8, 27 level3 u8"),
    "W": (12, "11 level a1"),
    "h": (21, "11 stock a8, 19 market a1, 20 action a1"),
    "A": (36, _ADD),
    "F": (40, f"{_ADD}, 36 mpid a4"),
    "E": (31, "11 ref u8, 19 shares u4, 23 match u8"),
    "C": (36, "11 ref u8, 19 shares u4, 23 match u8, 31 printable a1, 32 price u4"),
    "X": (23, "11 ref u8, 19 shares u4"),
    "D": (19, "11 ref u8"),
    "U": (35, "11 old_ref u8, 19 ref u8, 27 shares u4, 31 price u4"),
    "P": (44, f"{_ADD}, 36 match u8"),
}
_HEADERS = {"ouch": "1 time u8", "itch": "1 locate u2, 3 tracking u2, 5 time u6"}

MANUAL = '[clock]\nmode = "manual"\nstart = 2016-12-12T10:00:00\n'
ZVZZT = '[[symbol]]\nname = "ZVZZT"\n'
TEN_O_CLOCK = 10 * 3600 * 10**9


def port(name, mpid, *settings, protocol="ouch42"):
    lines = ["[[port]]", f'name = "{name}"', f'protocol = "{protocol}"', f'mpid = "{mpid}"']
    return "\n".join([*lines, *settings, ""])


def edition(year, start="10:00:00"):
    """The top of a venue file, with a manual clock on a Monday of that year."""
    day = {2016: "2016-12-12", 2026: "2026-12-14"}[year]
    return f'[venue]\nrules = "{year}"\n[clock]\nmode = "manual"\nstart = {day}T{start}\n'


def units(dollars):
    return int(Decimal(dollars) * 10_000)


def _fields(table):
    for field in filter(None, table.split(",")):
        offset, name, kind = field.split()
        yield name, slice(int(offset), int(offset) + int(kind[1:])), kind[0]


def pack(tables, type, values):
    """A message from a value for each of its fields. Text goes as it is, even in a number."""
    length, table = tables[type]
    message = bytearray(type.encode().ljust(length))
    for name, place, kind in _fields(table):
        value, size = values.pop(name), place.stop - place.start
        if isinstance(value, str):
            message[place] = value.encode().ljust(size)
        else:
            message[place] = b"%0*d" % (size, value) if kind == "n" else value.to_bytes(size)
    assert not values
    assert len(message) == length
    return bytes(message)


def unpack(message, table):
    readers = {"a": lambda field: field.decode().rstrip(" "), "u": int.from_bytes, "n": int}
    return {name: readers[kind](message[place]) for name, place, kind in _fields(table)}


def build(type, **values):
    return pack(OUCH_IN, type, values)


def parse(message, listener="ouch"):
    length, table = (OUCH_OUT if listener == "ouch" else ITCH)[chr(message[0])]
    assert len(message) == length
    return {"type": chr(message[0])} | unpack(message, f"{_HEADERS[listener]}, {table}")


def enter(token, side="B", shares=100, price="10.00", **others):
    usual = {"stock": "ZVZZT", "tif": 99_999, "firm": "", "display": "Y", "capacity": "A"}
    fields = usual | {"iso": "N", "min_qty": 0, "cross": "N"} | others
    return build("O", token=token, side=side, shares=shares, price=units(price), **fields)


def replace(existing, token, shares=100, price="10.00", **others):
    fields = {"tif": 99_999, "display": "Y", "iso": "N", "min_qty": 0} | others
    return build("U", existing=existing, token=token, shares=shares, price=units(price), **fields)


def cancel(token, shares=0):
    return build("X", token=token, shares=shares)


def modify(token, side, shares):
    return build("M", token=token, side=side, shares=shares)


def packet(type, payload=b""):
    return (len(payload) + 1).to_bytes(2, "big") + type + payload


def login(username, password="", session="", sequence="1"):
    return packet(b"L", f"{username:<6}{password:<10}{session:>10}{sequence:>20}".encode())


def pick(messages, names):
    """Each message's type, and those of the named fields that it has."""
    return [(m["type"], *(m[name] for name in names.split() if name in m)) for m in messages]


class Soup:
    """`traffic` is every packet so far, as (whether we sent it, its bytes)."""

    def __init__(self, venue, listener, reader, writer):
        self.venue, self.listener, self.reader, self.writer = venue, listener, reader, writer
        self.traffic = []

    def write(self, *packets):
        self.traffic += [(True, data) for data in packets]
        self.writer.write(b"".join(packets))

    def send(self, *messages):
        self.write(*(packet(b"U", message) for message in messages))
        self.received += len(messages)

    async def packet(self, heartbeats=False):
        """The next one's type and payload, or nothing once the venue has closed."""
        while header := await self.reader.read(1):
            header += await self.reader.readexactly(1)
            body = await self.reader.readexactly(int.from_bytes(header))
            self.traffic.append((False, header + body))
            if heartbeats or body != b"H":
                return body
        return b""

    async def until_closed(self):
        packets = []
        while body := await self.packet():
            packets.append(body)
        return packets

    async def log_in(self, name, **request):
        self.name = name
        self.write(login(name, **request))
        accepted = await self.packet()
        assert (accepted[:1], len(accepted)) == (b"A", 31)
        self.session, self.next = accepted[1:11].decode(), int(accepted[11:])
        self.received = (await self.venue.get(f"/v1/ports/{name}"))["received"]

    async def unread(self):
        """All that the venue has to say once it has acted on all that we sent, undecoded."""
        state = await self.venue.get(f"/v1/ports/{self.name}", received=self.received)
        assert state["received"] == self.received
        packets = [await self.packet() for _ in range(self.next, state["next_outbound"])]
        self.next = state["next_outbound"]
        assert all(body[:1] == b"S" for body in packets)
        return [body[1:] for body in packets]

    async def ask(self, *messages):
        self.send(*messages)
        return [parse(message, self.listener) for message in await self.unread()]


class Feed:
    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer

    def send(self, *lines):
        for line in lines:
            self.writer.write(line if isinstance(line, bytes) else json.dumps(line).encode())
            self.writer.write(b"\n")

    async def ask(self, *lines):
        """All that comes before the answer to a last line, which is bad on purpose."""
        self.send(*lines, {"type": "sentinel"})
        answers = []
        while "sentinel" not in (answer := json.loads(await self.reader.readline())).get(
            "message", ""
        ):
            answers.append(answer)
        return answers

    async def until_closed(self):
        return [json.loads(line) async for line in self.reader]


class Wires:
    """A running venue, the test's connections to it, and its log."""

    def __init__(self, venue, log):
        self.venue, self.log, self.writers = venue, log, []

    async def _open(self, listener):
        reader, writer = await asyncio.open_connection(HOST, self.venue.ports[listener])
        self.writers.append(writer)
        return reader, writer

    async def connect(self, listener="ouch"):
        return Soup(self.venue, listener, *await self._open(listener))

    async def log_in(self, name, listener="ouch", sequence="0", **request):
        client = await self.connect(listener)
        await client.log_in(name, sequence=sequence, **request)
        return client

    async def feed(self):
        return Feed(*await self._open("feed"))

    def warnings(self):
        """Their causes. Each must come with a remedy."""
        warnings = [line for line in self.log if line["log_level"] == "warning"]
        assert all(line["remedy"] for line in warnings)
        return [line["event"] for line in warnings]


@contextlib.asynccontextmanager
async def wired(toml, data=None, listen=()):
    with capture_logs() as log:
        async with running(toml, data, listen) as venue:
            wires = Wires(venue, log)
            try:
                yield wires
            finally:
                for writer in wires.writers:
                    writer.close()
