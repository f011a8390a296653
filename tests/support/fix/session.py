"""Stand-ins for what surrounds the FIX session layer: time, store, application and client."""

from datetime import UTC, datetime

import simplefix

from gateways.fix.codec.framing import encode_fields
from gateways.fix.codec.rejects import UnsupportedMessageType
from gateways.fix.codec.tags import HEADER_TAGS
from gateways.fix.session.connection import Connection
from gateways.fix.session.session import Session, SessionSettings

SECOND_NS = 1_000_000_000


class FakeNow:
    def __init__(self):
        self.real_ns = int(datetime(2016, 12, 12, 15, tzinfo=UTC).timestamp()) * SECOND_NS
        self.monotonic_ns = 0

    def advance(self, seconds):
        step_ns = round(seconds * SECOND_NS)
        self.real_ns += step_ns
        self.monotonic_ns += step_ns

    def timestamp(self, offset_seconds=0):
        moment = datetime.fromtimestamp(self.real_ns // SECOND_NS + offset_seconds, UTC)
        return moment.strftime("%Y%m%d-%H:%M:%S")


class MemoryStore:
    FRAMES_PER_LOAD = 3

    def __init__(self):
        self.reset()

    def reset(self):
        self.frames = []
        self.from_application = []
        self.next_inbound = 1
        self.next_outbound = 1

    def set_next_inbound(self, number):
        self.next_inbound = number

    def save(self, frame, from_application):
        self.frames.append(frame)
        self.from_application.append(from_application)
        self.next_outbound += 1

    def load(self, first):
        assert 1 <= first < self.next_outbound
        return self.frames[first - 1 : first - 1 + self.FRAMES_PER_LOAD]


class EchoApplication:
    """The application that QuickFIX's acceptance scripts assume: it sends D and d back."""

    def __init__(self):
        self.seen = set()

    def on_logon(self, session):
        self.seen.clear()

    def on_message(self, session, message):
        if message.type not in (b"D", b"d"):
            raise UnsupportedMessageType
        if message.get(97) == b"Y" and message.get(11) in self.seen:
            return
        self.seen.add(message.get(11))
        body = [field for field in message.fields if field[0] not in HEADER_TAGS | {10}]
        body.sort(key=lambda field: field[0])
        session.send(message.type, encode_fields(body), encode_fields([(97, message.get(97))]))


class Acceptor:
    """One session, and any number of connections that may ask for it."""

    def __init__(self, version="4.4", ours="NQPX", theirs="FIRM", *, now=None, app=None, **options):
        self.now = now or FakeNow()
        self.store = MemoryStore()
        self.identity = (f"FIX.{version}", theirs, ours)
        settings = SessionSettings(f"FIX.{version}", ours, theirs, **options)
        self.session = Session(settings, self.store, app or EchoApplication(), self.now)
        self.resolved = []

    def resolve(self, *identity):
        self.resolved.append(identity)
        return self.session if identity == self.identity else "no such port"

    def connect(self):
        return Connection(self.resolve, self.now)


class Client:
    """Plays the client on one new connection to `acceptor`, with messages such as `35=0|34=2`."""

    def __init__(self, acceptor):
        self.acceptor = acceptor
        self.connection = acceptor.connect()

    def frame(self, text):
        """`text` framed, with 49, 52 and 56 behind its first field unless it has its own."""
        begin_string, theirs, ours = self.acceptor.identity
        route = {"49": theirs, "52": self.acceptor.now.timestamp(), "56": ours}
        first, *rest = text.split("|")
        added = [f"{tag}={value}" for tag, value in route.items() if f"|{tag}=" not in text]
        return frame_of("|".join([first, *added, *rest]), begin_string)

    def feed(self, *messages):
        """Have each text or bytes processed, and leave the answers untaken."""
        for message in messages:
            self.connection.feed(self.frame(message) if isinstance(message, str) else message)
        while self.connection.process(256):
            pass

    def send(self, *messages):
        """Feed `messages`, and return all output in brief."""
        self.feed(*messages)
        return brief(drain(self.connection))

    def wait(self, seconds):
        """Jump the time, run the timers once, and return all output in brief."""
        self.acceptor.now.advance(seconds)
        self.connection.tick()
        return self.send()

    def notices(self):
        return [" ".join(notice).strip() for notice in self.connection.notices.take()]


def logged_on(acceptor=None, heartbeat_seconds=30):
    """A client that has exchanged Logons numbered 1, with the notices so far taken."""
    client = Client(acceptor or Acceptor())
    logon = f"35=A|34=1|98=0|108={heartbeat_seconds}"
    assert client.send(logon) == [logon]
    client.notices()
    return client


def frame_of(text, begin_string="FIX.4.4"):
    """`35=0|34=2` as simplefix frames it."""
    message = simplefix.FixMessage()
    message.append_pair(8, begin_string)
    for field in text.split("|"):
        message.append_pair(*field.split("=", 1))
    return message.encode()


def messages_in(data):
    """Each message of `data` as a list of (tag, text), read and verified by simplefix."""
    parser = simplefix.FixParser()
    parser.append_buffer(data)
    messages = list(iter(parser.get_message, None))
    assert b"".join(message.encode() for message in messages) == data
    return [[(int(tag), value.decode()) for tag, value in message.pairs] for message in messages]


def brief(data, hide=(8, 9, 10, 49, 52, 56, 122)):
    """Each message of `data` as `35=0|34=2`, without the fields that seldom matter."""
    return [
        "|".join(f"{tag}={value}" for tag, value in fields if tag not in hide)
        for fields in messages_in(data)
    ]


def drain(connection):
    """Process all input and take all output."""
    while connection.process(256):
        pass
    pieces = []
    while connection.has_output:
        pieces.append(connection.take_output())
    return b"".join(pieces)
