"""An asyncio client for ITCH over MoldUDP64, which asks again for what was lost."""

import asyncio
import contextlib
import socket
from ipaddress import IPv4Address
from typing import Any, Self

from gateways.parsing.layout import Message
from gateways.transport.mold import packets
from psxsim.client._common import _Connecting, _Receiver
from psxsim.client.itch import _decode_if_known
from psxsim.client.soup import EndOfSession

__all__ = ["EndOfSession", "Message", "MoldClient"]

_RETRY_S = 0.1
_MAX_HELD_MESSAGES = 100_000  # Later ones are dropped, and asked for when their turn comes.
_MAX_REQUESTED = 128  # More than a datagram holds.
_RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024


class _Inbox(asyncio.DatagramProtocol):
    """Puts one session's messages in order, from whichever socket they come."""

    def __init__(self, session: str, sequence: int) -> None:
        self.session = session
        self.next_sequence = sequence
        self.held: dict[int, bytes] = {}
        self.horizon = 0  # The number after the last message known to exist.
        self.is_final = False  # End of Session has said that it is the last.
        # Ask even with no gap in sight: at the start, and while another session is heard.
        self.is_in_doubt = bool(session and sequence)
        self.heard_s = asyncio.get_running_loop().time()
        self.changed = asyncio.Event()

    def datagram_received(self, data: bytes, address: Any) -> None:
        try:
            header, messages = packets.decode(data)
        except ValueError:
            return  # As good as lost.
        self.changed.set()
        self.session = self.session or header.session
        self.is_in_doubt = header.session != self.session
        if self.is_in_doubt:
            return
        self.heard_s = asyncio.get_running_loop().time()
        self.next_sequence = self.next_sequence or header.sequence
        self.horizon = max(self.horizon, header.sequence + len(messages))
        self.is_final |= header.message_count == packets.END_OF_SESSION
        for number, message in enumerate(messages, header.sequence):
            if 0 <= number - self.next_sequence < _MAX_HELD_MESSAGES:
                self.held[number] = message

    def request(self) -> bytes | None:
        """For the gap that holds up the next message, if there may be one."""
        first = self.next_sequence
        if not first or (first >= self.horizon and not self.is_in_doubt):
            return None
        most = min(self.horizon - first, _MAX_REQUESTED) if first < self.horizon else 1
        count = next((n for n in range(1, most) if first + n in self.held), most)
        return packets.Header(self.session, first, count).encode()


class MoldClient(_Receiver[Message]):
    """Receives one session's ITCH messages, each once and in order. Make one with `connect`."""

    def __init__(
        self,
        inbox: _Inbox,
        feed: asyncio.DatagramTransport,
        requests: asyncio.DatagramTransport,
        timeout_s: float,
    ) -> None:
        self._inbox = inbox
        self._feed = feed
        self._requests = requests
        self._timeout_s = timeout_s
        self._request_count = 0
        self._asked_for = 0
        self._first_asked_s = self._last_asked_s = 0.0
        self._ended = False

    @classmethod
    def connect(
        cls,
        host: str,
        port: int,
        request_server: tuple[str, int],
        *,
        session: str = "",
        sequence: int = 1,
        interface: str = "127.0.0.1",
        timeout_seconds: float = 15,
    ) -> _Connecting[Self]:
        """Listen where the feed is sent. Await the result, or use it in `async with`.

        `host` is an IPv4 address of this machine, or a multicast group to join on `interface`.
        A blank `session` is the first one heard. `sequence` is the first message wanted, and 0
        asks for new messages only.
        """
        if len(session) > 10 or not session.isascii():
            raise ValueError("session must be at most 10 ASCII characters")
        if not 0 <= sequence < 1 << 64:
            raise ValueError(f"sequence must be 0 or more and fit in 8 bytes, not {sequence}")

        async def listen() -> Self:
            inbox = _Inbox(session.strip(" "), sequence)
            open_endpoint = asyncio.get_running_loop().create_datagram_endpoint
            feed, _ = await open_endpoint(lambda: inbox, sock=_subscribe(host, port, interface))
            try:
                # Apart from the feed's socket, which other members of a group may share.
                requests, _ = await open_endpoint(lambda: inbox, remote_addr=request_server)
            except BaseException:
                feed.close()
                raise
            return cls(inbox, feed, requests, timeout_seconds)

        return _Connecting(listen())

    @property
    def port(self) -> int:
        """The UDP port that it listens on, for one that was connected with port 0."""
        return int(self._feed.get_extra_info("sockname")[1])

    @property
    def session(self) -> str:
        """The session's name. Blank until one has been given or heard."""
        return self._inbox.session

    @property
    def next_sequence(self) -> int:
        """The number of the next message to be received."""
        return self._inbox.next_sequence

    @property
    def request_count(self) -> int:
        """How many requests it has sent."""
        return self._request_count

    async def receive(self) -> Message:
        """Wait for the next message. Cancelling the wait loses nothing.

        Raises `EndOfSession` after the session's last message, and `ConnectionError` if the
        session is silent, or a gap stays open, for `timeout_seconds`.
        """
        inbox = self._inbox
        while not self._feed.is_closing():
            payload = inbox.held.pop(inbox.next_sequence, None)
            if payload is not None:
                inbox.next_sequence += 1
                if (message := _decode_if_known(payload)) is not None:
                    return message
            elif inbox.is_final and inbox.next_sequence >= inbox.horizon:
                self._ended = True
                raise EndOfSession(f"session {inbox.session} has ended")
            else:
                await self._recover()
        raise ConnectionError("the client is closed")

    async def close(self) -> None:
        """Stop listening, dropping unreceived messages. Safe to call again."""
        self._feed.close()
        self._requests.close()
        self._inbox.changed.set()
        await asyncio.sleep(0)  # The sockets close on the loop's next pass.

    def _ended_in_order(self) -> bool:
        return self._ended or self._feed.is_closing()

    async def _recover(self) -> None:
        """Ask for what is missing, if it is time to, and wait a while for any datagram."""
        inbox, now_s = self._inbox, asyncio.get_running_loop().time()
        wanted, request = inbox.next_sequence, inbox.request()
        if request is None:
            self._asked_for = 0
        elif wanted != self._asked_for or now_s - self._last_asked_s >= _RETRY_S:
            if wanted != self._asked_for or now_s - self._last_asked_s > self._timeout_s:
                self._asked_for, self._first_asked_s = wanted, now_s
            self._last_asked_s = now_s
            self._request_count += 1
            self._requests.sendto(request)

        inbox.changed.clear()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_RETRY_S):
                await inbox.changed.wait()

        limit = f"{self._timeout_s:g} s"
        if now_s - inbox.heard_s > self._timeout_s:
            raise ConnectionError(f"nothing of the session has been heard for {limit}")
        is_open = self._asked_for and wanted not in inbox.held
        if is_open and now_s - self._first_asked_s > self._timeout_s:
            raise ConnectionError(f"requests for message {wanted} went unanswered for {limit}")


def _subscribe(host: str, port: int, interface: str) -> socket.socket:
    address = IPv4Address(host)
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        with contextlib.suppress(OSError):  # A smaller buffer only means more requests.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
        if address.is_multicast:
            membership = address.packed + IPv4Address(interface).packed
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        listener.bind((host, port))
    except BaseException:
        listener.close()
        raise
    return listener
