"""Plays QuickFIX's acceptance scripts against the session layer, on a clock of its own."""

import re

from tests.support.fix.session import Acceptor, drain

SOH = b"\x01"
STEP = re.compile(rb"([iIeE])(?:(\d),)?(.*)", re.DOTALL)
TIME = re.compile(rb"<TIME([+-]\d+)?>")
FRAME_HEAD = re.compile(rb"8=[^\x01]+\x019=(\d+)\x01")
TIME_TAGS = (b"42", b"52", b"60", b"122")

TICKS_PER_SECOND = 10
MESSAGE_WAIT_SECONDS = 15
DISCONNECT_WAIT_SECONDS = 10


def play(script, version, validator=None):
    """Run the bytes of one script; the first step that goes wrong raises AssertionError."""
    theirs = "TW" + version.replace(".", "")
    player = Player(Acceptor(version, "ISLD", theirs, reset_on_logon=True, validator=validator))
    for line_number, line in enumerate(script.split(b"\n"), 1):
        if line.strip() and not line.startswith(b"#"):
            try:
                player.step(line)
            except AssertionError as error:
                raise AssertionError(f"line {line_number}: {show(line)}\n{error}") from None


class Player:
    def __init__(self, acceptor):
        self.acceptor = acceptor
        self.connections = {}
        self.received = {}

    def step(self, line):
        kind, name, rest = STEP.fullmatch(line).groups(b"1")
        match kind, rest.strip():
            case b"i", b"CONNECT":
                self.connections[name] = self.acceptor.connect()
                self.received[name] = b""
            case b"i", b"DISCONNECT":
                self.connections.pop(name).lost()
            case b"e", b"DISCONNECT":
                self.expect_disconnect(name)
            case b"I", _:
                self.connections[name].feed(self.complete(rest))
                self.collect()
            case b"E", _:
                compare(self.next_message(name), self.complete(rest))
            case _:
                raise AssertionError("not a step of the script language")

    def complete(self, line):
        """Fill in the times, and 9 and 10 unless the script has its own."""
        line = TIME.sub(lambda m: self.acceptor.now.timestamp(int(m[1] or 0)).encode(), line)
        if not line.startswith(b"8="):
            return line
        written = re.search(rb"(?<=\x01)10=[^\x01]*\x01$", line)
        front = line[: written.start()] if written else line
        if b"\x019=" not in front:
            first, body = front.split(SOH, 1)
            front = b"%b\x019=%d\x01%b" % (first, len(body), body)
        return front + (written[0] if written else trailer(front))

    def collect(self):
        for name, connection in self.connections.items():
            self.received[name] += drain(connection)

    def wait(self, name, seconds):
        """Let time pass until the connection has said something or closed."""
        for _ in range(seconds * TICKS_PER_SECOND):
            if self.received[name] or self.connections[name].closed:
                return
            self.acceptor.now.advance(1 / TICKS_PER_SECOND)
            for connection in self.connections.values():
                connection.tick()
            self.collect()

    def next_message(self, name):
        self.wait(name, MESSAGE_WAIT_SECONDS)
        data = self.received[name]
        assert data, f"nothing came; {self.connections[name].notices.take()}"
        head = FRAME_HEAD.match(data)
        front = data[: head.end() + int(head[1])]
        frame = front + trailer(front)
        assert data.startswith(frame), f"wrong BodyLength or CheckSum in {show(data)}"
        self.received[name] = data[len(frame) :]
        return frame

    def expect_disconnect(self, name):
        self.wait(name, DISCONNECT_WAIT_SECONDS)
        assert not self.received[name], f"received {show(self.received[name])}"
        assert self.connections[name].closed, "still open"
        self.connections.pop(name).lost()


def compare(received, expected):
    ours, theirs = fields(received), fields(expected)
    problem = f"received {show(received)}"
    assert [tag for tag, _ in ours] == [tag for tag, _ in theirs], problem
    for (tag, value), (_, wanted) in zip(ours, theirs, strict=True):
        if tag in TIME_TAGS:
            assert re.search(rb"\d{8}-\d\d:\d\d:\d\d", value), problem
        elif tag != b"10":
            assert value == wanted, problem


def fields(frame):
    return [field.split(b"=", 1) for field in frame.split(SOH)[:-1]]


def trailer(front):
    return b"10=%03d\x01" % (sum(front) % 256)


def show(data):
    return data.replace(SOH, b"|").decode("latin-1")
