"""Clients without I/O that recover as the specifications say, and check all that comes twice.

They share no code with the product. Each remembers, with every message, a `mark` of its caller's.
"""

from datetime import UTC, datetime

from tests.support.sockets import wire

PORTS = (
    wire.port("OUCH", "ALFA")
    + wire.port("COD", "BRVO", "cancel_on_disconnect = true")
    + wire.port("FIX", "CHRL", protocol="fix42")
    + wire.port("ITCH", "", protocol="itch")
)
_SESSION_TYPES = set("012345A")
_CHANGED_BY_A_RESEND = {"9", "10", "43", "52", "122"}
_FIX_ATTRIBUTES = ["", "", "111=100|", "9140=N|", "18=R|", "59=3|"]
_REPLAYED = 500  # How far back a login may ask, unless it asks for everything.


def everyone(chance, real_ns):
    soups = [Ouch("OUCH", chance), Ouch("COD", chance), Soup("ITCH", chance)]
    return [*soups, Fix("FIX", chance, real_ns)]


class Client:
    """`output` is what it wants written. `orders` are those it has entered, by their ids."""

    def __init__(self, name, chance):
        self.name, self.chance = name, chance
        self.received = {}  # By number: the message, and the mark.
        self.orders, self.answered, self.recent = {}, set(), []
        self.output = bytearray()
        self.compared = 0
        self._input = b""
        self._ids = 0

    def connect(self, from_the_start=False):
        self._input = b""
        self.output.clear()
        missing = next(n for n in range(1, len(self.received) + 2) if n not in self.received)
        back = missing if from_the_start else self.chance.choice([0, 3, _REPLAYED])
        self.next = max(1, missing - back)
        self._log_in()

    def forget_after(self, mark):
        """As if it had never been sent."""
        self.received = {n: entry for n, entry in self.received.items() if entry[1] <= mark}
        self.answered = {self._answers(message) for message, _ in self.received.values()}

    def messages(self):
        return [self.received[number][0] for number in sorted(self.received)]

    def act(self):
        """Send one message, if it is a client that trades."""

    def _keep(self, number, message, mark):
        self.compared += number in self.received
        before, _ = self.received.setdefault(number, (message, mark))
        assert message == before, f"{self.name}'s message {number} was {before}, and is {message}"
        self.answered.add(self._answers(message))

    def _answers(self, message):
        return None

    def _terms(self):
        self._ids += 1
        price = f"{10 + self.chance.randint(-3, 3) / 20:.2f}"
        return str(self._ids), self.chance.choice([30, 100, 250, 700]), price

    def _entered(self, id, order):
        self.orders[id] = order
        self.recent = [*self.recent[-9:], id]


class Soup(Client):
    listener = "itch"

    def _log_in(self):
        self.output += wire.login(self.name, sequence=self.next)

    def feed(self, data, mark=0):
        data, start = self._input + data, 0
        while (end := start + 2 + int.from_bytes(data[start : start + 2])) <= len(data):
            kind, body, start = data[start + 2 : start + 3], data[start + 3 : end], end
            if kind == b"A":
                assert int(body[10:]) == self.next, f"{self.name} lost messages from {body[10:]}"
            elif kind == b"S":
                self._keep(self.next, body, mark)
                self.next += 1
            elif kind == b"H":
                self.output += wire.packet(b"R")
        self._input = data[start:]


class Ouch(Soup):
    listener = "ouch"
    lifetimes = (0, 5, 99_999, 99_999, 99_999)

    def _log_in(self):
        """OUCH 4.2, 1.2: any message may be sent again, so send all that is in doubt."""
        super()._log_in()
        for token, order in self.orders.items():
            if token not in self.answered or token in self.recent:
                self.output += wire.packet(b"U", order)

    def act(self):
        chance, (token, shares, price) = self.chance, self._terms()
        if not self.recent or chance.random() < 0.6:
            options = {"display": chance.choice("YYAN"), "tif": chance.choice(self.lifetimes)}
            message = wire.enter(token, chance.choice("BS"), shares, price, **options)
            self._entered(token, message)
        elif chance.random() < 0.3:
            message = wire.replace(chance.choice(self.recent), token, shares, price)
        else:
            message = wire.cancel(chance.choice(self.recent), chance.choice([0, 0, 50]))
        self.output += wire.packet(b"U", message)

    def _answers(self, message):
        return message[9:23].decode().rstrip() if message[:1] in b"AJ" else None


class Fix(Client):
    """A message is kept as its fields. A session message is kept as none, like a gap fill."""

    listener = "fix"
    heartbeat_seconds = 30

    def __init__(self, name, chance, real_ns):
        super().__init__(name, chance)
        self._real_ns = real_ns
        self._sent = []

    def _log_in(self):
        self.send("A", f"98=0|108={self.heartbeat_seconds}|")
        self.send("2", f"7={self.next}|16=0|")

    def act(self):
        chance, (id, shares, price) = self.chance, self._terms()
        if not self.recent or chance.random() < 0.7:
            order = f"55=ZVZZT|54={chance.choice('12')}|38={shares}|60={self._now()}|"
            self._entered(id, order)
            self.send("D", f"11={id}|21=1|{order}40=2|44={price}|{chance.choice(_FIX_ATTRIBUTES)}")
        else:
            old = chance.choice(self.recent)
            self.send("F", f"11={id}|41={old}|{self.orders[old]}")

    def feed(self, data, mark=0):
        data, start = self._input + data, 0
        while 0 <= (trailer := data.find(b"\x0110=", start)) <= len(data) - 8:
            assert int(data[trailer + 4 : trailer + 7]) == sum(data[start : trailer + 1]) % 256
            text, start = data[start : trailer + 7].decode(), trailer + 8
            self._on_message([tuple(field.split("=", 1)) for field in text.split("\x01")], mark)
        self._input = data[start:]

    def _on_message(self, fields, mark):
        values = dict(fields)
        kind, number = values["35"], int(values["34"])
        assert kind != "3", f"the venue sent the Reject {values}"
        assert "too low" not in values.get("58", ""), values["58"]
        assert "43" in values or number not in self.received, f"{number} was used twice: {values}"
        if kind not in _SESSION_TYPES:
            kept = "|".join(f"{t}={value}" for t, value in fields if t not in _CHANGED_BY_A_RESEND)
            self._keep(number, kept, mark)
            return
        for skipped in range(number, int(values.get("36", number + 1))):
            self._keep(skipped, "", mark)
        if kind == "1":
            self.send("0", f"112={values['112']}|")
        elif kind == "2":
            self._resend(int(values["7"]))

    def _answers(self, message):
        values = fields_of(message)
        return values["11"] if values.get("150") in ("0", "8") else None

    def _resend(self, first):
        for number, (kind, body, time) in enumerate(self._sent[first - 1 :], first):
            if kind in _SESSION_TYPES:
                kind, body = "4", f"36={number + 1}|123=Y|"
            self._write(kind, number, f"43=Y|122={time}|{body}")

    def send(self, kind, body):
        self._sent.append((kind, body, self._now()))
        self._write(kind, len(self._sent), body)

    def _write(self, kind, number, body):
        content = f"35={kind}|34={number}|49={self.name}|52={self._now()}|56=NQPX|{body}"
        front = f"8=FIX.4.2|9={len(content)}|{content}".replace("|", "\x01").encode()
        self.output += b"%b10=%03d\x01" % (front, sum(front) % 256)

    def _now(self):
        return f"{datetime.fromtimestamp(self._real_ns() // 10**9, UTC):%Y%m%d-%H:%M:%S}"


def fields_of(message):
    return dict(field.split("=", 1) for field in message.split("|") if field)
