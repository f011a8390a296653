"""A connection to the feed port: one JSON object per line, in both directions.

The feed has no sessions, so a connection goes on into the next day.
"""

import re
from codecs import BOM_UTF8
from hmac import compare_digest
from typing import Final

from exchange.day.calendar import SECOND_NS
from exchange.messages.commands import ListSymbol
from exchange.securities.listing import MAX_SYMBOLS
from exchange.sequencer import WORK_PER_TURN
from gateways.feed import objects, quotes
from gateways.feed.subscriptions import Subscriptions, encode
from gateways.parsing.user_input import InputError
from gateways.ports.conversation import Conversation
from gateways.ports.notices import WARNING, Notices
from gateways.transport.context import ConnectionContext

MAX_LINE_BYTES: Final = 1024 * 1024  # A subscription may name every symbol.
MAX_UNREAD_BYTES: Final = 32 * 1024 * 1024
_LOGIN_TIMEOUT_NS: Final = 30 * SECOND_NS
_HTTP_REQUEST: Final = re.compile(rb"[A-Z]+ /")
_UTF_16: Final = re.compile(rb"\xff\xfe|\xfe\xff|\{\x00|\x00\{")
_LOG_IN: Final = 'Send {"type": "login", "token": ...} first, with the venue\'s PSXSIM_TOKEN.'
_NO_LOGIN: Final = "this port needs a login"


class FeedConversation(Conversation):
    """Applies the lines that come in, and is a `Reader` of whatever it has subscribed to."""

    def __init__(
        self, context: ConnectionContext, subscriptions: Subscriptions, now_ns: int
    ) -> None:
        super().__init__(Notices(context))
        self.symbols: set[str] | None = set()
        self._context = context
        self._subscriptions = subscriptions
        self._connected_ns = now_ns
        self._logged_in = context.token is None
        self._buffer = bytearray()
        self._searched = 0  # How much of the buffer is known to hold no line end.
        self._skipping = False  # The rest of a line that is too long.
        self._after_return = False
        self._line_number = 0
        self._output: list[bytes] = []
        self._output_bytes = 0

    def backlog(self) -> int:
        return len(self._buffer) - self._searched

    def feed(self, data: bytes, now_ns: int) -> None:
        if self.closed:
            return
        # Any of the three line ends becomes LF, also a CRLF that comes in two pieces.
        rest = data.removeprefix(b"\n") if self._after_return else data
        self._after_return = data.endswith(b"\r")
        self._buffer += rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n")

    def end_of_input(self) -> None:
        """A file's last line often has no line end."""
        self.feed(b"\n", 0)

    def process(self, limit: int) -> bool:
        # One quote can move hundreds of pegs, so a count of lines does not bound the work.
        sequencer = self._context.sequencer
        enough = sequencer.work_in_turn() + WORK_PER_TURN
        for _ in range(limit):
            if sequencer.work_in_turn() >= enough:
                break
            line = None if self.closed else self._next_line()
            if line is None:
                return False
            if line.removeprefix(BOM_UTF8).strip():
                self._on_line(line)
        return True

    def tick(self) -> None:
        if (
            not self._logged_in
            and self._context.monotonic_ns - self._connected_ns > _LOGIN_TIMEOUT_NS
        ):
            self._refuse(_NO_LOGIN, _LOG_IN)

    def has_output(self) -> bool:
        return bool(self._output)

    def take_output(self) -> bytes:
        data = b"".join(self._output)
        self._output.clear()
        self._output_bytes = 0
        return data

    def lost(self) -> None:
        self._subscriptions.remove(self)

    def say(self, line: bytes) -> None:
        if self.closed:
            return
        self._output.append(line)
        self._output_bytes += len(line)
        if self._output_bytes > MAX_UNREAD_BYTES:
            self.take_output()
            self._refuse(f"{MAX_UNREAD_BYTES >> 20} MB went unread", "Reconnect and subscribe.")
        self.wake()

    def _next_line(self) -> bytes | None:
        buffer = self._buffer
        if not self._line_number and self._refuses_opening(bytes(buffer[:16])):
            return None
        end = buffer.find(b"\n", self._searched)
        length = len(buffer) if end < 0 else end
        if length > MAX_LINE_BYTES and not self._skipping:
            self._skipping = True
            self._complain(self._line_number + 1, f"it is longer than {MAX_LINE_BYTES} bytes")
        if end < 0:
            if self._skipping:
                buffer.clear()
            self._searched = len(buffer)
            return None
        line = b"" if self._skipping else bytes(buffer[:end])
        del buffer[: end + 1]
        self._searched = 0
        self._skipping = False
        self._line_number += 1
        return line

    def _refuses_opening(self, opening: bytes) -> bool:
        # A web page can post to any port, and its body would otherwise be obeyed.
        if _HTTP_REQUEST.match(opening):
            self._refuse("this port takes JSON lines", "Use the HTTP port for the API.")
        elif _UTF_16.match(opening):
            self._refuse("this looks like UTF-16", "Save or send it as UTF-8.")
        return self.closed

    def _on_line(self, line: bytes) -> None:
        quote = quotes.read(line, self._context.sequencer.venue) if self._logged_in else None
        if quote is not None:
            self._context.sequencer.submit(quote)
            return
        try:
            self._obey(objects.read_line(line))
        except InputError as error:
            self._complain(self._line_number, str(error))

    def _obey(self, item: objects.Line) -> None:
        context, venue = self._context, self._context.sequencer.venue
        if isinstance(item, objects.Login):
            self._logged_in = context.token is None or compare_digest(
                item.token.encode(), context.token.encode()
            )
            if not self._logged_in:
                self._refuse("the token is wrong", _LOG_IN)
        elif not self._logged_in:
            self._refuse(_NO_LOGIN, _LOG_IN)
        elif isinstance(item, objects.Ping):
            self.say(encode({"type": "pong"}))
        elif isinstance(item, objects.Subscribe):
            self._list_on_first_use(item.symbols or [])
            self._subscribe(item.symbols)
        else:
            for command in objects.commands_for([item], venue):
                context.sequencer.submit(command)

    def _list_on_first_use(self, symbols: list[str]) -> None:
        """So that each has a state to send. Raises InputError unless all can be listed."""
        venue = self._context.sequencer.venue
        unlisted = [symbol for symbol in dict.fromkeys(symbols) if symbol not in venue.listed()]
        for symbol in unlisted:
            if not venue.would_list(symbol):
                raise InputError(objects.unknown_symbol(symbol, venue))
        if len(unlisted) > venue.locates_left():
            raise InputError(f"a venue lists at most {MAX_SYMBOLS} symbols")
        for symbol in unlisted:
            self._context.sequencer.submit(ListSymbol(symbol, venue.rulebook.default_algorithm))

    def _subscribe(self, symbols: list[str] | None) -> None:
        """A later subscription adds to an earlier one."""
        before = self.symbols
        self.symbols = None if symbols is None else set(symbols)
        self._subscriptions.add(self)
        self.symbols = None if before is None or self.symbols is None else before | self.symbols

    def _complain(self, line_number: int, cause: str) -> None:
        if not self._logged_in:  # The cause could quote a token.
            self._refuse(_NO_LOGIN, _LOG_IN)
            return
        self.say(encode({"type": "error", "message": f"line {line_number}: {cause}"}))
        self.notices.warn(
            f"Ignored feed line {line_number}: {cause}", "Correct it and send it again."
        )

    def _refuse(self, cause: str, remedy: str) -> None:
        if not self.closed:
            self.say(encode({"type": "error", "message": f"{cause}. {remedy}"}))
            self.notices.add_last(WARNING, f"Closed a feed connection: {cause}.", remedy)
            self.closed = True
