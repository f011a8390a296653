"""ITCH over MoldUDP64, and its re-request server. A range of numbers stands for a datagram."""

import asyncio
from collections.abc import Callable
from typing import Any

from gateways.transport.mold import packets
from psxsim.certification.market_data.wires.feed import Feed, Note
from psxsim.certification.reports.model import Source

# From the datagrams that should go to those that arrive.
Network = Callable[[list[range]], list[range]]

_MESSAGES_A_DATAGRAM = 4  # Few, so that a short burst of trading has several to lose.


class MoldServer(asyncio.DatagramProtocol):
    """`fault` is what was wrong with a request. As on a real feed, that one is only ignored."""

    def __init__(self, feed: Feed, note: Note) -> None:
        self.next_number = 1
        self.answers_to_lose = 0
        self.requests = 0
        self.fault = ""
        self._feed = feed
        self._note = note
        self._subscriber: tuple[str, int] | None = None
        self._has_ended = False

    async def start(self, host: str) -> None:
        open_endpoint = asyncio.get_running_loop().create_datagram_endpoint
        self._host = host
        self._answers, _ = await open_endpoint(lambda: self, local_addr=(host, 0))
        # Apart, so that a request that is sent back to the feed's source gets no answer.
        self._sender, _ = await open_endpoint(asyncio.DatagramProtocol, local_addr=(host, 0))
        self.request_port: int = self._answers.get_extra_info("sockname")[1]

    def close(self) -> None:
        self._answers.abort()
        self._sender.abort()

    def subscribe(self, port: int) -> None:
        self._subscriber = (self._host, port)

    def send(self, network: Network | None = None) -> None:
        self._feed.catch_up()
        end, datagrams = self._feed.end, list[range]()
        while self.next_number < end:
            datagrams.append(self._fitting(self.next_number, _MESSAGES_A_DATAGRAM))
            self.next_number = datagrams[-1].stop
        if network is not None:
            self._note(Source.NOTE, "Datagrams sent", _listed(datagrams))
            datagrams = network(datagrams)
            self._note(Source.NOTE, "Datagrams that arrive", _listed(datagrams))
        for numbers in datagrams:
            self._publish(self._encode(numbers))

    def send_heartbeat(self) -> None:
        count = packets.END_OF_SESSION if self._has_ended else 0
        name = "End of Session" if self._has_ended else "Heartbeat"
        self._note(Source.VENUE, name, f"sequence={self.next_number}")
        self._publish(packets.Header(self._feed.session, self.next_number, count).encode())

    def end_session(self) -> None:
        self._has_ended = True
        self.send_heartbeat()

    def datagram_received(self, data: bytes, address: Any) -> None:
        self.requests += 1
        try:
            session, first, count = packets.decode_header(data)
        except ValueError as error:
            return self._ignore(str(error))
        self._note(Source.CLIENT, "Request", f"session={session} sequence={first} count={count}")
        if session != self._feed.session:
            return self._ignore(f"it names session {session!r}, not {self._feed.session!r}")
        if first == self._feed.end:  # A handler may ask whether there is more.
            return None
        if not count or not 1 <= first < self._feed.end:
            last = self._feed.end - 1
            return self._ignore(f"it asks for {count} from {first}, and the last message is {last}")
        return self._answer(self._fitting(first, count), address)

    def _answer(self, numbers: range, address: Any) -> None:
        if self.answers_to_lose:
            self.answers_to_lose -= 1
            self._note(Source.NOTE, "Retransmission lost", _listed([numbers]))
        else:
            self._note(Source.VENUE, "Retransmission", _listed([numbers]))
            self._answers.sendto(self._encode(numbers), address)

    def _ignore(self, fault: str) -> None:
        self.fault = fault
        self._note(Source.NOTE, "Request ignored", fault)

    def _fitting(self, first: int, count: int) -> range:
        room, end = packets.MAX_BLOCK_BYTES, first
        for message in self._feed.between(first, first + count):
            room -= 2 + len(message)
            if room < 0:
                break
            end += 1
        return range(first, end)

    def _encode(self, numbers: range) -> bytes:
        messages = self._feed.between(numbers.start, numbers.stop)
        return packets.encode(self._feed.session, numbers.start, messages)

    def _publish(self, datagram: bytes) -> None:
        if self._subscriber is not None:
            self._sender.sendto(datagram, self._subscriber)


def _listed(datagrams: list[range]) -> str:
    return ", ".join(f"{each.start}-{each.stop - 1}" for each in datagrams) or "none"
