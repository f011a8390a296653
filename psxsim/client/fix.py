"""An asyncio client for FIX 4.0, 4.1, 4.2 and 4.4 order entry.

For example:

    async with FixClient.connect("127.0.0.1", port, "FIX01") as client:
        client.enter("ORDER1", "1", 100, "ZVZZT", "10.05")
        report = await client.receive()
        print(report.type, report[39])
"""

import asyncio
import ssl
import time
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from functools import partial
from typing import Self

from gateways.fix.codec import tags
from gateways.fix.codec.message import Message
from gateways.fix.codec.timestamps import format_timestamp
from gateways.fix.session.sequence_adoption import number_expected
from psxsim.client import _fix_codec
from psxsim.client._common import _Connecting, _dollars, _Receiver, _Reconnector
from psxsim.client._fix_link import LogonRejected, _FixLink

__all__ = ["FixClient", "FixMessage", "LogonRejected"]

_Value = str | int | Decimal | None

_SHORT_SIDES = ("5", "6")
_TAGS_OF_THE_SESSION = frozenset({8, 9, 10, 34, 35, 49, 52, 56})
_RAW_DATA_LENGTH = 95
_VERSIONS = tuple(version.decode() for version in tags.VERSIONS)


class FixMessage(Mapping[int, str]):
    """A received message: a read-only mapping from each tag to its first value."""

    __slots__ = ("_message",)

    def __init__(self, message: Message) -> None:
        self._message = message

    @property
    def type(self) -> str:
        """MsgType (35), such as "8" for an ExecutionReport."""
        return _decode(self._message.type)

    @property
    def frame(self) -> bytes:
        """The message as it came."""
        return self._message.frame

    @property
    def fields(self) -> list[tuple[int, str]]:
        """Every field in order, with the header, the trailer and the repeats of a group."""
        return [(tag, _decode(value)) for tag, value in _fix_codec.read_fields(self.frame)]

    def __getitem__(self, tag: int) -> str:
        return _decode(self._message.values[tag])

    def __iter__(self) -> Iterator[int]:
        return iter(self._message.values)

    def __len__(self) -> int:
        return len(self._message.values)

    def __repr__(self) -> str:
        text = "|".join(f"{tag}={value}" for tag, value in self.fields if tag not in (8, 9, 10))
        return f"FixMessage({text!r})"


class _SessionClient(_Receiver[FixMessage]):
    """A FIX session, whatever its orders look like."""

    _asks_for_reset = True

    def __init__(self, link: _FixLink) -> None:
        self._link = link
        self._reconnector: _Reconnector | None = None

    @classmethod
    def connect(
        cls,
        host: str,
        port: int,
        sender_comp_id: str,
        password: str = "",
        *,
        target_comp_id: str = "NQPX",
        version: str = "FIX.4.2",
        heartbeat_seconds: int = 30,
        resume: tuple[int, int] | None = None,
        tls: ssl.SSLContext | None = None,
        reconnect_seconds: float = 0,
    ) -> _Connecting[Self]:
        """Connect and log on. Await the result, or use it in `async with`.

        By default both sides start again at number 1 (141=Y). With `resume`, an earlier client's
        `sequence_numbers`, they carry on, and what was missed is ready to be received on return.
        A server that ignores 141, as PSX does, refuses number 1 once the day's session has begun.
        Without `resume`, the client then logs on with the number that the server expects, and
        passes over all that was sent before.

        `heartbeat_seconds=0` turns heartbeats off. For TLS, give a `tls` that trusts the venue,
        such as `ssl.create_default_context(cafile=...)`. Raises `LogonRejected` if refused.

        With `reconnect_seconds`, a `receive` that finds the connection lost without a Logout
        tries for that long to resume.
        """
        if version not in _VERSIONS:
            raise ValueError(f"version must be one of {', '.join(_VERSIONS)}, not {version!r}")
        if resume is not None and not (
            len(resume) == 2 and all(isinstance(number, int) and number > 0 for number in resume)
        ):
            raise ValueError(f"resume must be two sequence numbers from 1 up, not {resume!r}")
        sender = _encode(tags.SENDER_COMP_ID, sender_comp_id)
        target = _encode(tags.TARGET_COMP_ID, target_comp_id)
        interval = _encode(tags.HEART_BT_INT, heartbeat_seconds)
        secret = _password_fields(password, version)

        def new_link(numbers: tuple[int, int]) -> _FixLink:
            return _FixLink(version.encode(), sender, target, numbers)

        async def open_link(link: _FixLink, resets: bool) -> None:
            await asyncio.get_running_loop().create_connection(lambda: link, host, port, ssl=tls)
            logon = [
                (tags.ENCRYPT_METHOD, b"0"),
                (tags.HEART_BT_INT, interval),
                (tags.RESET_SEQ_NUM_FLAG, b"Y" if resets else None),
                *secret,
            ]
            try:
                await link.log_on(heartbeat_seconds, logon)
                if not link.skips_the_past:
                    # If the server has a gap too, our gap fill would cover any order sent now.
                    await link.round_trip()
            except BaseException:
                link.abort()
                raise

        async def log_on_again(client: _SessionClient) -> None:
            link = new_link(client.sequence_numbers)
            try:
                await open_link(link, resets=False)
            finally:  # The server may have counted a Logon that came to nothing.
                client._link.next_outbound = link.next_outbound
            client._link = link

        async def first_link(numbers: tuple[int, int], resets: bool) -> _FixLink:
            link = new_link(numbers)
            link.skips_the_past = resume is None
            await open_link(link, resets)
            return link

        async def log_on() -> Self:
            try:
                link = await first_link(resume or (1, 1), resume is None and cls._asks_for_reset)
            except LogonRejected as refusal:
                expected = number_expected(refusal.text.encode())
                if resume is not None or not expected:
                    raise
                link = await first_link((expected, 1), resets=False)
            client = cls(link)
            if reconnect_seconds > 0:
                again = partial(log_on_again, client)
                client._reconnector = _Reconnector(again, _is_final, reconnect_seconds)
            return client

        return _Connecting(log_on())

    @property
    def sequence_numbers(self) -> tuple[int, int]:
        """(next outbound, next inbound). To resume, read this after `close` and connect with it.

        A message that has arrived but has not been received does not count, so it comes again.
        """
        link = self._link
        return link.next_outbound, link.inbox[0][0] if link.inbox else link.next_inbound

    def send(
        self, msg_type: str, fields: Mapping[int, _Value] | Iterable[tuple[int, _Value]]
    ) -> None:
        """Send any message, adding only 8, 9, 10, 34, 35, 49, 52 and 56.

        Fields keep their order, except that those of the header, such as 50 or 97, go first.
        A list of pairs can repeat a tag, as a group does.
        """
        pairs = fields.items() if isinstance(fields, Mapping) else fields
        encoded = [(_tag(tag), _encode(tag, value)) for tag, value in pairs if value is not None]
        encoded.sort(key=lambda field: field[0] not in tags.HEADER_TAGS)
        self._link.send(_encode(tags.MSG_TYPE, msg_type), encoded)

    async def receive(self) -> FixMessage:
        """Wait for the next application message or Reject (3). Cancelling the wait loses nothing.

        Raises `ConnectionError` once the session has ended and all that arrived has been received.
        """
        while not self._link.inbox:
            try:
                await self._link.wait()
            except ConnectionError:
                if self._reconnector is None or self._link.ended_in_order:
                    raise
                await self._reconnector.wait()
        return FixMessage(self._link.inbox.popleft()[1])

    async def sync(self) -> list[FixMessage]:
        """Send a TestRequest, and receive everything that comes before its Heartbeat.

        If the session ends first this raises `ConnectionError`, and leaves the rest to `receive`.
        """
        heartbeat_number = await self._link.round_trip()
        inbox = self._link.inbox
        messages = []
        while inbox and inbox[0][0] < heartbeat_number:
            messages.append(FixMessage(inbox.popleft()[1]))
        return messages

    async def close(self) -> None:
        """Log out and disconnect. What has arrived can still be received. Safe to call again."""
        if self._reconnector is not None:
            self._link.ended_in_order = True
            await self._reconnector.stop()
        await self._link.log_out()

    def _ended_in_order(self) -> bool:
        return self._link.ended_in_order


class FixClient(_SessionClient):
    """Sends orders and receives the exchange's reports. Make one with `connect`.

    The session looks after itself whether or not anyone is receiving, so reports wait in memory
    until they are received. An order is never sent twice: if the server asks for messages again
    it gets a gap fill, and `status` tells what became of an order.

    Sending queues the message and never blocks. It raises `TypeError` or `ValueError` only for
    what the wire cannot carry: whether an order is valid is for the exchange to say.

    `side` is "1" buy, "2" sell, "5" sell short or "6" sell short exempt. `price` is dollars in a
    `str` or `Decimal`, or None for a market order. `fields` adds tags or overrides those that the
    call would send, and a value of None leaves its tag out.
    """

    def enter(
        self,
        cl_ord_id: str,
        side: str,
        shares: int,
        symbol: str,
        price: str | Decimal | None,
        *,
        fields: Mapping[int, _Value] | None = None,
    ) -> None:
        """Send a NewOrderSingle (D)."""
        order = _order(cl_ord_id, side, shares, symbol, price)
        self.send("D", {**order, 60: self._now(), **(fields or {})})

    def replace(
        self,
        orig_cl_ord_id: str,
        cl_ord_id: str,
        side: str,
        shares: int,
        symbol: str,
        price: str | Decimal | None,
        *,
        fields: Mapping[int, _Value] | None = None,
    ) -> None:
        """Send an OrderCancelReplaceRequest (G). `shares` includes those already executed."""
        order = _order(cl_ord_id, side, shares, symbol, price)
        self.send("G", {41: orig_cl_ord_id, **order, 60: self._now(), **(fields or {})})

    def cancel(
        self, orig_cl_ord_id: str, cl_ord_id: str, side: str, shares: int, symbol: str
    ) -> None:
        """Send an OrderCancelRequest (F)."""
        order: dict[int, _Value] = {55: symbol, 54: side, 38: shares}
        self.send("F", {41: orig_cl_ord_id, 11: cl_ord_id, **order, 60: self._now()})

    def status(self, cl_ord_id: str, side: str, symbol: str) -> None:
        """Send an OrderStatusRequest (H). PSX has none, so only the stock dialect answers it."""
        self.send("H", {11: cl_ord_id, 55: symbol, 54: side})

    def _now(self) -> str:
        return self._link.timestamp(time.time_ns()).decode()


def _is_final(error: OSError) -> bool:
    """A refusal without a word may only mean that the server still holds the old connection."""
    return isinstance(error, LogonRejected) and bool(error.text)


def _order(
    cl_ord_id: str, side: str, shares: int, symbol: str, price: str | Decimal | None
) -> dict[int, _Value]:
    return {
        11: cl_ord_id,
        21: "1",  # HandlInst: automated.
        55: symbol,
        54: side,
        114: "N" if side in _SHORT_SIDES else None,  # LocateReqd.
        38: shares,
        40: "1" if price is None else "2",  # OrdType: market or limit.
        44: None if price is None else _dollars(price),
    }


def _now() -> str:
    return format_timestamp(time.time_ns()).decode()


def _password_fields(password: str, version: str) -> list[tuple[int, bytes]]:
    if not password:
        return []
    if version == "FIX.4.4":
        return [(tags.PASSWORD, _encode(tags.PASSWORD, password))]
    # FIX 4.2 has no Password field.
    data = _encode(tags.RAW_DATA, password)
    return [(_RAW_DATA_LENGTH, b"%d" % len(data)), (tags.RAW_DATA, data)]


def _tag(tag: int) -> int:
    if not isinstance(tag, int):
        raise TypeError(f"a tag must be an int, not {tag!r}")
    if tag in _TAGS_OF_THE_SESSION:
        raise ValueError(f"tag {tag} is written by the client itself")
    return tag


def _encode(tag: int, value: str | int | Decimal) -> bytes:
    """No error quotes the value, which may be a password."""
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise TypeError(f"tag {tag} takes a str, int or Decimal, not a {type(value).__name__}")
    if isinstance(value, int):
        return b"%d" % value
    if isinstance(value, Decimal):
        if not value.is_finite():
            raise ValueError(f"tag {tag} is not a finite number")
        value = format(value, "f")  # FIX has no exponents.
    if not value:
        raise ValueError(f"tag {tag} is empty; FIX has no empty values")
    if "\x01" in value:
        raise ValueError(f"tag {tag} holds SOH (0x01), which would end the field")
    return value.encode(errors="surrogateescape")


def _decode(value: bytes) -> str:
    return value.decode(errors="surrogateescape")
