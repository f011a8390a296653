"""Our adapter with one bug, or one harmless quirk: `python buggy_clients.py NAME`.

Each function changes the classes of its own process, which serves one run.
"""

import asyncio
import json
import sys
from decimal import Decimal
from itertools import count

from gateways.fix.codec import framing, tags
from gateways.transport.soup import packets
from psxsim.adapter.fix import FixTrader
from psxsim.adapter.lines import serve
from psxsim.adapter.soup import Ouch42Trader, SoupTrader
from psxsim.adapter.trader import Fill, Trader
from psxsim.client._fix_link import _FixLink
from psxsim.client.soup import _Link


def around(cls, name):
    """Puts the function in place of a method, which becomes its first argument."""
    original = getattr(cls, name)

    def patch(function):
        setattr(cls, name, lambda self, *args: function(original.__get__(self), self, *args))

    return patch


def drop(cls, name, when=lambda self, *args: True):
    around(cls, name)(lambda method, self, *args: None if when(self, *args) else method(*args))


def after_report(name, change):
    @around(SoupTrader, "read")
    def _(read, self, message):
        read(message)
        if message.name == name:
            change(self.by_id[message.fields.get("new_token") or message.token], message)


def alter(**changes):
    @around(Trader, "obey")
    def _(obey, self, told):
        return obey(told | {k: f(self, told) for k, f in changes.items() if k in told})


def whole_packets(data):
    while len(data) >= (size := 2 + int.from_bytes(data[:2])):
        yield data[:size]
        data = data[size:]


# SoupBinTCP.


def no_heartbeats():
    drop(_Link, "keep_alive")


def no_buffer():
    @around(_Link, "data_received")
    def _(receive, self, data):
        receive(b"".join(each for each in whole_packets(data) if each[2:3] in b"ASH"))


def one_packet_a_read():
    around(_Link, "data_received")(lambda receive, self, data: receive(next(whole_packets(data))))


def replays_onto_old_state():
    SoupTrader.place = lambda self, told: ("", 1)


def asks_for_new_messages_only():
    SoupTrader.place = lambda self, told: ("", 0)


def keeps_the_old_session():
    @around(SoupTrader, "place")
    def _(place, self, told):
        return place({"new_day": not hasattr(self, "client")})


def restarts_tokens():
    @around(SoupTrader, "place")
    def _(place, self, told):
        self.ids = count(1)
        return place(told)


def hangs_up():
    drop(_Link, "send", lambda self, packet: packet == packets.LOGOUT_REQUEST and not self.abort())


# Orders, on OUCH.


def impatient():
    @around(Ouch42Trader, "enter")
    def _(enter, self, order, told):
        def again():
            order.client_id = self.new_id(order)
            enter(order, told)

        enter(order, told)
        asyncio.get_running_loop().call_later(0.05, again)


def unsigned_position():
    Trader.position = lambda self, symbol: sum(order.filled for order in self.orders.values())


def short_as_long():
    alter(side=lambda self, told: told["side"].replace("short", "sell"))


def short_integers():
    alter(shares=lambda self, told: told["shares"] % 2**16)


def float_prices():
    alter(price=lambda self, told: str(Decimal(int(float(told["price"]) * 10_000)) / 10_000))


def shows_hidden_orders():
    alter(order_type=lambda self, told: "price-to-comply")


def reduces_by_difference():
    alter(shares=lambda self, told: 300 if told["type"] == "reduce" else told["shares"])


def any_fill_is_final():
    after_report("Executed", lambda order, message: setattr(order, "open", 0))


def drops_like_fills():
    def change(order, message):
        if len(order.fills) > 1 and order.fills[-1][1:] == order.fills[-2][1:]:
            order.fills.pop()

    after_report("Executed", change)


def _fills_at(price_of):
    def change(order, message):
        order.fills[-1] = order.fills[-1]._replace(price=price_of(order))

    after_report("Executed", change)


def fills_at_the_limit():
    _fills_at(lambda order: order.price)


def rounds_to_cents():
    _fills_at(lambda order: round(order.fills[-1].price, 2))


def unweighted_average():
    @around(Trader, "state")
    def _(state, self, order):
        prices = [fill.price for fill in order.fills] or [0]
        return state(order) | {"average_price": str(sum(prices) / len(prices))}


def one_order_at_a_time():
    @around(Trader, "new_id")
    def _(new_id, self, order):
        self.by_id = dict.fromkeys(self.by_id, order)
        return new_id(order)


def ignores_order_state():
    after_report("Accepted", lambda order, message: setattr(order, "open", message.shares))


def _after_change(change):
    @around(Ouch42Trader, "change")
    def _(send, self, order, told):
        send(order, told)
        change(self, order, told)


def cancels_at_once():
    def change(self, order, told):
        order.open = 0
        del self.by_id[order.client_id]

    _after_change(change)


def forgets_the_old_token():
    _after_change(lambda self, order, told: self.by_id.pop(order.client_id))


def replaces_at_once():
    _after_change(lambda self, order, told: setattr(order, "open", told["shares"]))


def replace_size_is_open():
    after_report("Replaced", lambda order, m: setattr(order, "open", m.open_shares + order.filled))


def replace_forgets_fills():
    after_report("Replaced", lambda order, message: order.fills.clear())


def ignores_rejects():
    @around(Ouch42Trader, "enter")
    def _(enter, self, order, told):
        order.open = told["shares"]
        enter(order, told)


def ignores_unsolicited_cancels():
    drop(SoupTrader, "read", lambda self, m: m.name == "Canceled" and m.reason != "U")


def ignores_self_match():
    drop(SoupTrader, "read", lambda self, message: message.name == "AIQ Canceled")


def keeps_its_limit():
    after_report("Accepted", lambda order, message: setattr(order, "price", order.limit))

    @around(Ouch42Trader, "enter")
    def _(enter, self, order, told):
        order.limit = Decimal(told["price"])
        enter(order, told)


def ignores_busts():
    drop(Trader, "bust")


def busts_the_last_fill():
    Trader.bust = lambda self, order, match: order.fills.pop()


def bust_reopens():
    @around(Trader, "bust")
    def _(bust, self, order, match):
        order.open += sum(fill.shares for fill in order.fills if fill.match == match)
        bust(order, match)


# FIX.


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
    around(FixTrader, "connect")(lambda connect, self, told: connect(told | {"new_day": True}))


def ignores_logouts():
    drop(_FixLink, "_send_if_open", lambda self, type, fields: type == tags.LOGOUT)


def wrong_checksum():
    @around(_FixLink, "_frame")
    def _(frame, self, type, *args):
        data = frame(type, *args)
        wrong = b"%03d\x01" % (framing.checksum(data[:-8]))  # It leaves out the last SOH.
        return data[:-4] + wrong if type == b"D" else data


def exec_ids_are_global():
    seen = set()
    drop(FixTrader, "read", lambda self, m: m[17] in seen or seen.add(m[17]))


def names_the_first_cl_ord_id():
    @around(FixTrader, "change")
    def _(change, self, order, told):
        order.client_id = next(key for key, each in self.by_id.items() if each is order)
        change(order, told)


def ignores_restatements():
    drop(FixTrader, "read", lambda self, message: message.get(150) == "D")


def bust_is_a_fill():
    Trader.bust = lambda self, order, match: order.fills.append(Fill("", *order.fills[-1][1:]))


# These are right.


def extra_tags():
    @around(FixTrader, "fields")
    def _(fields, self, told):
        return fields(told) | {1: "ACCOUNT", 47: "P", 59: "0", 50: "DESK", 5001: "<b>", 9140: "A"}


def holds_prices_as_floats():
    @around(Trader, "state")
    def _(state, self, order):
        return state(order) | {"price": round(order.price * 10_000) * 1e-4}


def rebuilds_from_a_replay():
    @around(SoupTrader, "place")
    def _(place, self, told):
        for order in self.orders.values():
            order.fills.clear()
        return "", 1


def reconnects_at_once():
    @around(FixTrader, "_read_all")
    async def _(read_all, self):
        await read_all()
        if not self.client._link.ended_in_order:
            self.client = await self.connect(self.login | {"new_day": False})
            await read_all()

    @around(FixTrader, "obey")
    async def _(obey, self, told):
        if told["type"] == "connect" and not told["new_day"]:
            return {}
        self.login = told if told["type"] == "connect" else self.login
        return await obey(told)


def sends_everything_twice():
    around(Ouch42Trader, "enter")(lambda enter, self, *args: [enter(*args), enter(*args)])


# These take no proper part.


def _talk(answer):
    for line in sys.stdin:
        if (text := answer(json.loads(line))) is not None:
            print(text, flush=True)
    sys.exit()


def silent():
    _talk(lambda told: None)


def exits():
    sys.exit(3)


def prose():
    _talk(lambda told: "\x1b[2J<script>hello")


def endless_line():
    while True:
        sys.stdout.write("x" * 10_000)


def agrees_and_does_nothing():
    _talk(lambda told: json.dumps({"id": told["id"], "open": 100, "filled": 0, "position": 0}))


def disconnects():
    @around(_Link, "keep_alive")
    def _(keep_alive, self):
        self.abort()


def junk_on_the_wire():
    around(_Link, "send")(lambda send, self, packet: send(b"\x00\x05?junk"))


def answers_in_words():
    Trader.state = lambda self, order: {"open": "plenty", "filled": None}


def answers_wrong_numbers():
    Trader.state = lambda self, order: dict.fromkeys(
        ("open", "filled", "price", "average_price"), 7
    )


if __name__ == "__main__":
    globals()[sys.argv[1]]()
    asyncio.run(serve())
