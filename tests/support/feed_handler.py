"""A feed handler that shares no code with psxsim's clients, and can have one bug planted in it.

It is its own `Operator`, so that a test needs no process. With `late_seconds`, it reacts that much
later to every read, datagram, closed socket and instruction.
"""

import asyncio
import struct
from collections import Counter, deque
from dataclasses import dataclass, replace

from psxsim.certification.operators.operator import Operator

RETRY_SECONDS = 0.02
LENGTHS = dict(zip("AFECXDUPBHhR", (36, 40, 31, 36, 23, 19, 35, 44, 19, 25, 21, 39), strict=True))


@dataclass
class Resting:
    symbol: str
    side: str
    shares: int
    price: int
    mpid: str


class Books:
    def __init__(self, bug, symbols_by_locate):
        self.bug, self.symbols = bug, symbols_by_locate
        self.orders, self.trades, self.states, self.halted = {}, {}, {}, {}

    def key(self, reference):
        if self.bug == "references-in-doubles":
            return float(reference)
        return reference % 2**32 if self.bug == "references-in-32-bits" else reference

    def apply(self, data):
        kind, bug = chr(data[0]), self.bug
        if bug == f"skips-{kind}" or (bug == "exact-lengths" and len(data) != LENGTHS.get(kind)):
            return
        locate = int.from_bytes(data[1:3])
        symbol, body = self.symbols.get(locate), data[11:]
        if kind == "R" and not (bug == "keeps-locates" and symbol):
            self.symbols[locate] = body[:8].decode().strip()
        elif kind in "AF" or (kind == "P" and bug == "adds-hidden-trades"):
            reference, side, shares, _, price = struct.unpack_from(">QcI8sI", body)
            price = price // 100 * 100 if bug == "prices-in-cents" else price
            mpid = body[25:29].decode() if kind == "F" else ""
            self.orders[self.key(reference)] = Resting(symbol, side.decode(), shares, price, mpid)
        elif kind in "ECXDU" and (key := self.key(int.from_bytes(body[:8]))) in self.orders:
            self.change(kind, key, body[8:])
        elif kind == "B":
            self.trades.pop(int.from_bytes(body[:8]), None)
        elif kind == "H":
            state = chr(body[8])
            self.states[symbol] = "T" if (bug, state) == ("quoting-is-trading", "Q") else state
        elif kind == "h" and (body[8:9] == b"X" or bug == "any-market-halts"):
            self.halted[symbol] = body[9:10] == b"H"
        if kind == "P":
            shares, _, price, match = struct.unpack_from(">I8sIQ", body, 9)
            self.trades[match] = (symbol, shares, price)

    def change(self, kind, key, rest):
        order, bug = self.orders[key], self.bug
        if kind == "U":
            new, shares, price = struct.unpack_from(">QII", rest)
            if bug == "replace-keeps-place":
                self.orders = {new if k == key else k: each for k, each in self.orders.items()}
            else:
                del self.orders[key]
            new = key if bug == "replace-keeps-reference" else self.key(new)
            self.orders[new] = replace(order, shares=shares, price=price)
            return
        shares = order.shares if kind == "D" else int.from_bytes(rest[:4])
        if kind == "X" and bug == "cancel-is-remainder":
            shares = order.shares - shares
        if kind in "EC":
            price = order.price
            if kind == "C" and bug != "prints-at-order-price":
                price = int.from_bytes(rest[13:17])
            if kind == "E" or rest[12:13] == b"Y" or bug == "counts-unprintable":
                self.trades[int.from_bytes(rest[4:12])] = (order.symbol, shares, price)
            if bug == "executes-the-oldest":
                key = self.queue(order)[0]
        self.orders[key].shares -= shares
        if self.orders[key].shares <= 0 and (bug != "keeps-empty-orders" or kind == "D"):
            del self.orders[key]

    def queue(self, order):
        level = (order.symbol, order.side, order.price)
        return [k for k, o in self.orders.items() if (o.symbol, o.side, o.price) == level]

    def about_order(self, reference):
        key = self.key(int(reference))
        if (order := self.orders.get(key)) is None:
            return {"shares": 0}
        queue = self.queue(order)
        ahead = sum(self.orders[each].shares for each in queue[: queue.index(key)])
        return vars(order) | {"price": dollars(order.price), "ahead": ahead}

    def about_symbol(self, symbol):
        orders = [order for order in self.orders.values() if order.symbol == symbol]
        depth = {"B": Counter(), "S": Counter()}
        for order in orders:
            depth[order.side][order.price] += order.shares
        trades = [trade for trade in self.trades.values() if trade[0] == symbol]
        return {
            "bids": [[dollars(price), n] for price, n in sorted(depth["B"].items())[::-1]],
            "asks": [[dollars(price), n] for price, n in sorted(depth["S"].items())],
            "orders": len(orders),
            "state": self.states.get(symbol, "T" if self.bug == "trades-by-default" else "H"),
            "operational_halt": self.halted.get(symbol, False),
            "last_sale": dollars(trades[-1][2]) if trades else None,
            "volume": sum(shares for _, shares, _ in trades),
        }


def dollars(price):
    return f"{price // 10_000}.{price % 10_000:04}"


class Socket(asyncio.Protocol, asyncio.DatagramProtocol):
    """Hands over what it reads, in order, and each piece `late_seconds` after it came."""

    def __init__(self, on_data, late_seconds):
        self.on_data, self.late_seconds, self.waiting = on_data, late_seconds, deque()
        self.seems_open, self.is_abandoned = True, False

    def connection_made(self, transport):
        self.transport = transport

    def data_received(self, data):
        self.waiting.append(data)
        asyncio.get_running_loop().call_later(self.late_seconds, self.hand_over)

    def datagram_received(self, data, address):
        self.data_received(data)

    def connection_lost(self, error):
        self.data_received(None)

    def hand_over(self):
        data = self.waiting.popleft()
        if data is None:
            self.seems_open = False
        elif not self.is_abandoned:
            self.on_data(data)

    def abandon(self):
        self.is_abandoned = True
        self.transport.abort()


class FeedHandler(Operator):
    mode, is_person = "driven", False

    def __init__(self, bug="", late_seconds=0):
        self.bug, self.late_seconds = bug, late_seconds
        self.symbols, self.socket, self.timer = {}, None, None

    async def tell(self, instruction, sentence):
        await asyncio.sleep(self.late_seconds)
        match instruction["type"]:
            case "connect":
                return await self.connect(instruction)
            case "symbol":
                return self.books.about_symbol(instruction["symbol"])
            case "order":
                return self.books.about_order(instruction["reference"])
        self.hang_up()
        return {}

    async def ask(self, question, subject, keys):
        raise AssertionError("a feed handler's answers are not all numbers")

    def check(self):
        pass

    async def stop(self):
        self.hang_up()
        self.symbols = {}

    kill = stop

    def hang_up(self):
        if self.socket:
            self.socket.abandon()
        if self.timer:
            self.timer.cancel()

    async def connect(self, told):
        if not told["new_day"] and self.socket.seems_open:
            return {}
        self.hang_up()
        if told["new_day"]:
            self.books = Books(self.bug, self.symbols)
            self.session, self.next, self.buffer = b" " * 10, 1, b""
        if told["glimpse_port"]:
            self.snapshot_end = asyncio.get_running_loop().create_future()
            await self.log_in(told, told["glimpse_port"], 1)
            self.next = await self.snapshot_end
            self.next += {"snapshot-plus-one": 1, "snapshot-less-one": -1}.get(self.bug, 0)
            self.hang_up()
        if told["transport"] == "mold":
            return await self.listen(told)
        wanted = self.next
        if told["glimpse_port"] and self.bug == "new-messages-after-snapshot":
            wanted = 0
        if not told["new_day"] and self.bug == "asks-for-the-last-again":
            wanted -= 1
        await self.log_in(told, told["port"], wanted)
        return {}

    async def log_in(self, told, port, sequence):
        self.buffer = self.buffer if self.bug == "keeps-half-a-packet" else b""
        self.socket = Socket(self.on_bytes, self.late_seconds)
        await asyncio.get_running_loop().create_connection(lambda: self.socket, told["host"], port)
        session = b" " * 10 if self.bug == "blank-session" else self.session
        login = f"L{told['login']:6}{told['password']:10}".encode() + session + b"%20d" % sequence
        self.socket.transport.write(len(login).to_bytes(2) + login)
        if self.bug != "no-heartbeats":
            self.repeat(0.05, lambda: self.socket.transport.write(b"\x00\x01R"))

    def repeat(self, seconds, action):
        def tick():
            if not self.socket.transport.is_closing():
                action()
                self.repeat(seconds, action)

        self.timer = asyncio.get_running_loop().call_later(seconds, tick)

    def on_bytes(self, data):
        self.buffer += data
        while len(self.buffer) >= (end := 2 + int.from_bytes(self.buffer[:2])):
            packet, self.buffer = self.buffer[2:end], self.buffer[end:]
            self.on_packet(packet[:1], packet[1:])
        if self.bug == "loses-half-a-length" and len(self.buffer) == 1:
            self.buffer = b""

    def on_packet(self, kind, payload):
        if kind == b"A":
            self.session, self.next = payload[:10], int(payload[10:])
        elif kind == b"S" and payload[:1] == b"G":
            self.snapshot_end.set_result(int(payload[1:]))
        elif kind == b"S":
            self.take(payload)
        elif kind == b"H" and self.bug == "counts-heartbeats":
            self.next += 1

    def take(self, message):
        if self.bug == "stops-at-unknown" and chr(message[0]) not in "SRHYLVWhAFECXDUPB":
            self.socket.abandon()
        if not self.socket.is_abandoned:
            self.next += 1
            self.books.apply(message)

    async def listen(self, told):
        self.held, self.horizon, self.asked_for = {}, 0, 0
        self.request_address = (told["host"], told["request_port"])
        self.socket = Socket(self.on_datagram, self.late_seconds)
        await asyncio.get_running_loop().create_datagram_endpoint(
            lambda: self.socket, local_addr=(told["host"], 0)
        )
        if self.bug != "asks-once":
            self.repeat(RETRY_SECONDS + self.late_seconds, self.request)
        return {"udp_port": self.socket.transport.get_extra_info("sockname")[1]}

    def on_datagram(self, data):
        self.session, first, count = struct.unpack_from(">10sQH", data)
        bug, offset = self.bug, 20
        if count == 0xFFFF and bug == "stops-at-end-of-session":
            self.socket.abandon()
            return
        count %= 0xFFFF
        if not count and bug == "ignores-heartbeats":
            return
        if (
            (bug == "skips-gaps" and first > self.next)
            or (bug == "applies-duplicates" and first < self.next)
            or (bug == "applies-overlaps" and first < self.next < first + count)
        ):
            self.next = first
        for number in range(first, first + count):
            end = offset + 2 + int.from_bytes(data[offset : offset + 2])
            self.held[number], offset = data[offset + 2 : end], end
        self.horizon = max(self.horizon, first + count)
        while self.next in self.held:
            self.take(self.held.pop(self.next))
        if self.asked_for != self.next:
            self.request()

    def request(self):
        if self.next < self.horizon:
            self.asked_for = self.next
            session = b" " * 10 if self.bug == "requests-without-session" else self.session
            request = struct.pack(">10sQH", session, self.next, self.horizon - self.next)
            self.socket.transport.sendto(request, self.request_address)
