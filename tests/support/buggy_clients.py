"""Our adapter with one bug, or one harmless quirk: `python buggy_clients.py NAME`.

Each function changes the classes of its own process, which serves one run.
"""

import asyncio
import contextlib
import json
import sys
from collections import deque
from decimal import Decimal
from functools import partial
from itertools import count, cycle
from pathlib import Path

from gateways.fix.codec import framing, tags
from gateways.fix.codec.message import parse
from gateways.fix.session.gaps import EarlyMessages
from gateways.transport.soup import packets
from psxsim.adapter import production_client
from psxsim.adapter.client import Fill, TradingClient, login_of
from psxsim.adapter.drop_copy import DropCopy
from psxsim.adapter.lines import serve
from psxsim.adapter.production_client import ProductionClient
from psxsim.adapter.request_log import RequestLog
from psxsim.client import _fix_link
from psxsim.client._fix_link import _FixLink
from psxsim.client.soup import _Link
from psxsim.dialects.common import soup
from psxsim.dialects.common.fix import FixDialect
from psxsim.dialects.common.orders import Request
from psxsim.dialects.common.reports import ReportKind


def around(cls, name):
    """Puts the function in place of a method, which becomes its first argument."""
    original = getattr(cls, name)

    def patch(function):
        setattr(cls, name, lambda self, *args: function(original.__get__(self), self, *args))

    return patch


def drop(cls, name, when=lambda self, *args: True):
    around(cls, name)(lambda method, self, *args: None if when(self, *args) else method(*args))


def after_report(kind, change):
    @around(TradingClient, "read")
    def _(read, self, message):
        read(message)
        if (report := self.dialect.read(message)) and report.kind is kind:
            change(self.by_id[report.client_id], report)


def drop_soup(when):
    drop(TradingClient, "read", lambda self, data: when(self.dialect.codec.decode_outbound(data)))


def on_request(is_entry, function):
    """As `around`, for only the new orders or only the changes."""

    @around(TradingClient, "send")
    def _(send, self, request, order, terms):
        if is_entry == (request is Request.ENTER):
            function(lambda: send(request, order, terms), self, order, terms)
        else:
            send(request, order, terms)


def alter(**changes):
    @around(TradingClient, "obey")
    def _(obey, self, instruction):
        return obey(
            instruction | {k: f(self, instruction) for k, f in changes.items() if k in instruction}
        )


def whole_packets(data):
    while len(data) >= (size := 2 + int.from_bytes(data[:2])):
        yield data[:size]
        data = data[size:]


# SoupBinTCP.


def no_heartbeats():
    drop(_Link, "keep_alive")


def beats_before_it_logs_in_again():
    login_request = packets.login_request

    def with_heartbeat(username, password, session, sequence):
        early = packets.CLIENT_HEARTBEAT if session else b""
        return early + login_request(username, password, session, sequence)

    packets.login_request = with_heartbeat


def no_buffer():
    @around(_Link, "data_received")
    def _(receive, self, data):
        receive(b"".join(each for each in whole_packets(data) if each[2:3] in b"ASH"))


def one_packet_a_read():
    around(_Link, "data_received")(lambda receive, self, data: receive(next(whole_packets(data))))


def replays_onto_old_state():
    TradingClient.resume_at = lambda self, is_new_day: ("", 1)


def asks_for_new_messages_only():
    TradingClient.resume_at = lambda self, is_new_day: ("", 0)


def keeps_the_old_session():
    @around(TradingClient, "resume_at")
    def _(resume_at, self, is_new_day):
        return resume_at(not hasattr(self, "session"))


def restarts_tokens():
    @around(TradingClient, "resume_at")
    def _(resume_at, self, is_new_day):
        self.ids = count(1)
        return resume_at(is_new_day)


def hangs_up():
    drop(_Link, "send", lambda self, packet: packet == packets.LOGOUT_REQUEST and not self.abort())


# Orders, on OUCH.


def impatient():
    def enter(send, self, order, terms):
        send()
        asyncio.get_running_loop().call_later(0.05, send)

    on_request(True, enter)


def unsigned_position():
    TradingClient.position = lambda self, symbol: sum(
        order.filled for order in self.orders.values()
    )


def short_as_long():
    alter(side=lambda self, instruction: instruction["side"].replace("short", "sell"))


def short_integers():
    alter(shares=lambda self, instruction: instruction["shares"] % 2**16)


def float_prices():
    alter(
        price=lambda self, instruction: str(
            Decimal(int(float(instruction["price"]) * 10_000)) / 10_000
        )
    )


def shows_hidden_orders():
    alter(order_type=lambda self, instruction: "price-to-comply")


def reduces_by_difference():
    alter(
        shares=lambda self, instruction: (
            300 if instruction["type"] == "reduce" else instruction["shares"]
        )
    )


def any_fill_is_final():
    after_report(ReportKind.EXECUTED, lambda order, message: setattr(order, "open_shares", 0))


def drops_like_fills():
    def change(order, message):
        if len(order.fills) > 1 and order.fills[-1][1:] == order.fills[-2][1:]:
            order.fills.pop()

    after_report(ReportKind.EXECUTED, change)


def _fills_at(price_of):
    def change(order, message):
        order.fills[-1] = order.fills[-1]._replace(price=price_of(order))

    after_report(ReportKind.EXECUTED, change)


def fills_at_the_limit():
    _fills_at(lambda order: order.price)


def rounds_to_cents():
    _fills_at(lambda order: round(order.fills[-1].price, 2))


def unweighted_average():
    @around(TradingClient, "state")
    def _(state, self, order):
        prices = [fill.price for fill in order.fills] or [0]
        return state(order) | {"average_price": str(sum(prices) / len(prices))}


def one_order_at_a_time():
    @around(TradingClient, "encode")
    def _(encode, self, request, order, terms):
        self.by_id = dict.fromkeys(self.by_id, order)
        return encode(request, order, terms)


def ignores_order_state():
    after_report(
        ReportKind.ACCEPTED, lambda order, message: setattr(order, "open_shares", message.shares)
    )


def _after_change(change):
    on_request(False, lambda send, *args: [send(), change(*args)])


def cancels_at_once():
    def change(self, order, terms):
        order.open_shares = 0
        del self.by_id[order.client_id]

    _after_change(change)


def forgets_the_old_token():
    """Only as it sends a replace, which is a change that has other terms."""
    _after_change(
        lambda self, order, terms: terms == order.terms or self.by_id.pop(order.client_id)
    )


def replaces_at_once():
    _after_change(lambda self, order, terms: setattr(order, "open_shares", terms.shares))


def replace_size_is_open():
    after_report(
        ReportKind.REPLACED,
        lambda order, m: setattr(order, "open_shares", m.open_shares + order.filled),
    )


def replace_forgets_fills():
    after_report(ReportKind.REPLACED, lambda order, message: order.fills.clear())


def ignores_rejects():
    _counts_open_as_it_sends()


def ignores_unsolicited_cancels():
    drop_soup(lambda message: message.name == "Canceled" and message.reason != "U")


def ignores_self_match():
    drop_soup(lambda message: message.name == "AIQ Canceled")


def keeps_its_limit():
    after_report(ReportKind.ACCEPTED, lambda order, _: setattr(order, "price", order.terms.price))


def ignores_busts():
    drop(TradingClient, "bust")


def busts_the_last_fill():
    TradingClient.bust = lambda self, order, match: order.fills.pop()


def bust_reopens():
    @around(TradingClient, "bust")
    def _(bust, self, order, match):
        order.open_shares += sum(fill.shares for fill in order.fills if fill.match == match)
        bust(order, match)


def breaks_sales_the_wrong_way():
    @around(TradingClient, "bust")
    def _(bust, self, order, match):
        if order.terms.side != "buy":
            errors.append(-2 * sum(fill.shares for fill in order.fills if fill.match == match))
        bust(order, match)

    errors = []
    around(TradingClient, "position")(
        lambda position, self, symbol: position(symbol) + sum(errors) * (symbol == "ZVZZT")
    )


def mixes_up_symbols():
    around(TradingClient, "position")(lambda position, self, _: position("ZVZZT") + position("ZVV"))


def _counts_open_as_it_sends():
    def enter(send, self, order, terms):
        order.open_shares = terms.shares
        send()

    on_request(True, enter)


def never_resends():
    _counts_open_as_it_sends()
    drop(TradingClient, "send_unanswered")


def impatient_after_five_seconds():
    def enter(send, self, order, terms):
        send()
        asyncio.get_running_loop().call_later(5, lambda: order.number or send())

    on_request(True, enter)


def ends_at_a_refusal():
    for kind in (ReportKind.REJECTED, ReportKind.REFUSED):
        after_report(kind, lambda order, _: ended.append(order))
    ended = []
    around(TradingClient, "state")(
        lambda state, self, order: state(order) | ({"open": 0} if order in ended else {})
    )


def takes_the_new_token_early():
    _after_change(lambda self, order, terms: setattr(order, "client_id", list(self.by_id)[-1]))


def dead_as_it_cancels():
    _after_change(lambda self, order, terms: setattr(order, "open_shares", 0))


def ignores_the_price_in_replaced():
    after_report(ReportKind.REPLACED, lambda order, _: setattr(order, "price", order.terms.price))


def shows_what_it_replaces():
    alter(
        order_type=lambda self, told: (
            told["order_type"] if told["type"] == "enter" else "price-to-comply"
        )
    )


def loses_half_a_length():
    drop(_Link, "data_received", lambda self, data: len(data) == 1 and not self._framer.backlog)


def wraps_its_tokens():
    around(TradingClient, "resume_at")(
        lambda resume_at, self, is_new_day: (
            setattr(self, "ids", cycle(range(256))) or resume_at(is_new_day)
        )
    )


def forgets_the_sessions_name():
    around(TradingClient, "resume_at")(lambda resume_at, self, is_new: ("", resume_at(is_new)[1]))


def junk_capacity():
    soup._CONSTANTS["capacity"] = "?"


def wrong_firm():
    soup._CONSTANTS["firm"] = "OOPS"


def scales_prices():
    alter(price=lambda self, instruction: str(Decimal(instruction["price"]) * 100))


def waits_for_ever():
    """For a cancel that was lost."""
    drop(TradingClient, "send_unanswered")
    drop(TradingClient, "send", lambda self, request, order, terms: order.unanswered)


def drops_an_early_cancel():
    drop(
        TradingClient,
        "send",
        lambda self, request, order, terms: request is Request.CANCEL and not order.number,
    )


def resends_only_once():
    _counts_open_as_it_sends()

    @around(TradingClient, "send_unanswered")
    def _(send_unanswered, self):
        send_unanswered()
        for order in self.orders.values():
            order.unanswered = b""


def sends_no_password():
    around(TradingClient, "connect")(lambda connect, self, told: connect(told | {"password": ""}))


def keeps_the_old_number():
    @around(TradingClient, "resume_at")
    def _(resume_at, self, is_new_day):
        is_later_day = is_new_day and hasattr(self, "session")
        return ("", self.session.position[1]) if is_later_day else resume_at(is_new_day)


def fails_once():
    """Only in the first process that is given this file's name."""
    marker = Path(sys.argv[2])
    if not marker.exists():
        marker.touch()
        answers_wrong_numbers()


# What the production profile asks for.


def forgets_its_requests():
    drop(RequestLog, "add")


def never_comes_back():
    ProductionClient._keep_connected = lambda self: asyncio.sleep(0)


def hammers():
    production_client._RETRY_SECONDS = 0


def has_no_backup():
    ProductionClient.connect = TradingClient.connect


def retries_a_refused_login():
    @around(TradingClient, "log_in")
    async def _(log_in, self, instruction):
        for _ in range(5):
            with contextlib.suppress(ConnectionError):
                return await log_in(instruction)
        return await log_in(instruction)


def cancels_only_what_is_acknowledged():
    @around(ProductionClient, "obey")
    async def _(obey, self, instruction):
        if instruction["type"] == "cancel-all":
            for order in self.orders.values():
                order.unanswered = b""
        return await obey(instruction)


def lets_replaces_past_its_limits():
    around(ProductionClient, "_request")(
        lambda request, self, kind, told: (
            request(kind, told) if kind == "enter" else TradingClient.obey(self, told)
        )
    )


def has_no_throttle():
    ProductionClient._keep_to_the_rate = lambda self: asyncio.sleep(0)


def misses_copied_breaks():
    drop(DropCopy, "_read", lambda self, message: message.get(20) == "1")


# FIX.


def cancels_as_a_buyer():
    alter(side=lambda self, told: "buy" if told["type"] == "cancel" else told["side"])


def trusts_a_gap_filled_order():
    _counts_open_as_it_sends()


def trusts_a_gap_filled_cancel():
    """It gives the order up for cancelled when it logs on again."""

    @around(TradingClient, "send_unanswered")
    def _(send_unanswered, self):
        for order in self.orders.values():
            order.open_shares *= not order.unanswered.startswith(b"35=F")


def takes_pending_as_final():
    @around(TradingClient, "read")
    def _(read, self, data):
        if (message := parse(data)).get(150) == b"6":
            self.by_id[message.get(41).decode()].open_shares = 0
            del self.by_id[message.get(41).decode()]
        read(data)


def skips_what_is_pending():
    drop(TradingClient, "read", lambda self, data: parse(data).get(39) == b"6")


def never_gives_up():
    _fix_link._GIVE_UP_AFTER = 1000


def ignores_poss_dup():
    @around(_FixLink, "_on_message")
    def _(receive, self, message):
        if int(message.get(tags.MSG_SEQ_NUM)) < self.next_inbound:
            self.inbox.append((0, message))
        else:
            receive(message)


def no_test_req_id():
    @around(_FixLink, "_write")
    def _(write, self, type, fields):
        write(type, [] if type == tags.HEARTBEAT else fields)


def never_probes():
    drop(_FixLink, "_write", lambda self, type, fields: type == tags.TEST_REQUEST)


def skips_gaps():
    @around(_FixLink, "_on_new")
    def _(receive, self, message, number):
        self.next_inbound = number
        receive(message, number)


def ignores_resend_requests():
    drop(_FixLink, "_fill_gap")


def ignores_gap_fills():
    drop(_FixLink, "_skip_to")


def resets_on_reconnect():
    around(TradingClient, "connect")(
        lambda connect, self, instruction: connect(instruction | {"new_day": True})
    )


def ignores_logouts():
    drop(_FixLink, "_send_if_open", lambda self, type, fields: type == tags.LOGOUT)


def wrong_checksum():
    @around(_FixLink, "_frame")
    def _(frame, self, type, *args):
        data = frame(type, *args)
        wrong = b"%03d\x01" % (framing.checksum(data[:-8]))  # It leaves out the last SOH.
        return data[:-4] + wrong if type == b"D" else data


def _change_gap_fills(change):
    """`change` takes and gives a gap fill's number and its fields."""

    @around(_FixLink, "_frame")
    def _(frame, self, type, number, now_ns, fields):
        if type == tags.SEQUENCE_RESET:
            number, fields = change(self, number, dict(fields))
            fields = fields.items()
        return frame(type, number, now_ns, fields)


def gap_fills_past_the_range():
    _change_gap_fills(lambda self, n, fields: (n, fields | {36: b"%d" % self.next_outbound}))


def resets_for_a_gap_fill():
    _change_gap_fills(lambda self, n, fields: (n, fields | {123: None}))


def puts_poss_dup_last():
    _change_gap_fills(lambda self, n, fields: (n, dict(reversed(fields.items()))))


def asks_for_a_gap_each_time():
    EarlyMessages.opens_gap = lambda self, expected, number: True


def reuses_the_logouts_number():
    """When that Logon is refused, it gets in with the next number."""

    @around(TradingClient, "connect")
    async def _(connect, self, instruction):
        with contextlib.suppress(ConnectionError):
            return await connect(instruction)
        outbound, inbound = self.session.position
        return await self.dialect.connect(login_of(instruction), (outbound + 1, inbound))

    @around(_FixLink, "_write")
    def _(write, self, type, fields):
        write(type, fields)
        self.next_outbound -= type == tags.LOGOUT


def leaves_before_the_logout():
    async def close(self):
        self._end("the connection is closed")

    _FixLink._let_server_close = close


def ignores_session_rejects():
    _counts_open_as_it_sends()


def counts_an_early_logout():
    around(_FixLink, "_on_logout")(lambda read, self, message, _: read(message, self.next_inbound))


def insists_on_the_echo():
    @around(_FixLink, "_on_message")
    def _(receive, self, message):
        probe = self._last_heard_s, self._test_request_sent
        receive(message)
        if probe[1] and message.get(tags.TEST_REQ_ID) is None:
            self._last_heard_s, self._test_request_sent = probe


def keeps_exec_ids_overnight():
    exec_ids_are_global()


def exec_ids_are_global():
    seen = set()
    drop(
        TradingClient,
        "read",
        lambda self, m: (exec_id := parse(m).get(17)) in seen or seen.add(exec_id),
    )


def names_the_first_cl_ord_id():
    def change(send, self, order, terms):
        order.client_id = next(key for key, each in self.by_id.items() if each is order)
        send()

    on_request(False, change)


def ignores_restatements():
    drop(TradingClient, "read", lambda self, message: parse(message).get(150) == b"D")


def bust_is_a_fill():
    TradingClient.bust = lambda self, order, match: order.fills.append(
        Fill("", *order.fills[-1][1:])
    )


# These are right.


def late(seconds=0.3):
    """It reacts late to everything: data, the end of a connection, and instructions."""
    for link in (_Link, _FixLink):
        for name in ("data_received", "eof_received", "connection_lost"):
            around(link, name)(partial(_later, seconds))

    @around(ProductionClient, "obey")
    async def _(obey, self, instruction):
        if instruction["type"] not in ("state", "position", "reconcile"):
            await asyncio.sleep(seconds)
        return await obey(instruction)


def _later(seconds, method, link, *arguments):
    """In the order of arrival, which timers that are due together would not keep."""
    waiting = vars(link).setdefault("waiting", deque())
    waiting.append(partial(method, *arguments))
    asyncio.get_running_loop().call_later(seconds, lambda: waiting.popleft()())


def notices_a_close_late():
    around(_Link, "connection_lost")(partial(_later, 0.6))


def repeats_every_cancel_when_it_returns():
    cancels = []
    on_request(False, lambda send, self, order, terms: [send(), cancels.append(order.unanswered)])

    @around(TradingClient, "send_unanswered")
    def _(send_unanswered, self):
        for message in cancels:
            self.session.send(message)


def makes_a_lost_order_afresh():
    @around(TradingClient, "send_unanswered")
    def _(send_unanswered, self):
        for order in list(self.orders.values()):
            if not order.number:
                self.send(Request.ENTER, order, order.terms)


def makes_a_lost_order_afresh_later():
    """It takes them for live meanwhile, so the case waits."""
    _counts_open_as_it_sends()
    makes_a_lost_order_afresh()
    around(TradingClient, "send_unanswered")(
        lambda send, self: self.orders and asyncio.get_running_loop().call_later(1, send)
    )


def cancels_only_once_acknowledged():
    @around(ProductionClient, "obey")
    async def _(obey, self, instruction):
        while instruction["type"] == "cancel" and not self.orders[instruction["order"]].number:
            await asyncio.sleep(0.01)
        return await obey(instruction)


def extra_tags():
    @around(FixDialect, "order_fields")
    def _(fields, self, order):
        return fields(order) | {1: "ACCOUNT", 47: "P", 59: "0", 50: "DESK", 5001: "<b>", 9140: "A"}


def holds_prices_as_floats():
    @around(TradingClient, "state")
    def _(state, self, order):
        return state(order) | {"price": round(order.price * 10_000) * 1e-4}


def rebuilds_from_a_replay():
    @around(TradingClient, "resume_at")
    def _(resume_at, self, is_new_day):
        for order in self.orders.values():
            order.fills.clear()
        return "", 1


def reconnects_at_once():
    @around(TradingClient, "_read_all")
    async def _(read_all, self):
        await read_all()
        while not self.session.client._link.ended_in_order:
            self.session = await self.connect(self.login | {"new_day": False})
            await read_all()

    @around(ProductionClient, "obey")
    async def _(obey, self, instruction):
        if instruction["type"] == "connect" and not instruction["new_day"]:
            return {}
        self.login = instruction if instruction["type"] == "connect" else self.login
        return await obey(instruction)


def sends_everything_twice():
    @around(TradingClient, "send")
    def _(send, self, request, order, terms):
        _, message = self.encode(request, order, terms)
        for _ in range(2 if request is Request.ENTER else 1):
            self.session.send(message)


# These take no proper part.


def _talk(answer):
    for line in sys.stdin:
        if (text := answer(json.loads(line))) is not None:
            print(text, flush=True)
    sys.exit()


def silent():
    _talk(lambda instruction: None)


def exits():
    sys.exit(3)


def prose():
    _talk(lambda instruction: "\x1b[2J<script>hello")


def endless_line():
    while True:
        sys.stdout.write("x" * 10_000)


def agrees_and_does_nothing():
    _talk(
        lambda instruction: json.dumps(
            {"id": instruction["id"], "open": 100, "filled": 0, "position": 0}
        )
    )


def disconnects():
    @around(_Link, "keep_alive")
    def _(keep_alive, self):
        self.abort()


def junk_on_the_wire():
    around(_Link, "send")(lambda send, self, packet: send(b"\x00\x05?junk"))


def answers_in_words():
    TradingClient.state = lambda self, order: {"open": "plenty", "filled": None}


def answers_wrong_numbers():
    TradingClient.state = lambda self, order: dict.fromkeys(
        ("open", "filled", "price", "average_price"), 7
    )


if __name__ == "__main__":
    globals()[sys.argv[1]]()
    asyncio.run(serve())
