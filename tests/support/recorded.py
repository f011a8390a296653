"""Made-up sessions, and the logs and captures that would record them.

A session is a list of `(seconds, is_from_client, bytes)`.
"""

import struct
from datetime import UTC, datetime

import simplefix

from gateways.ouch.v42 import ouch42
from gateways.transport.soup import packets
from psxsim.certification.observation import summary
from psxsim.certification.observation.recorded.audit import Audit
from psxsim.certification.observation.recorded.reading import read_files
from psxsim.certification.reports.model import Report

START = datetime(2026, 12, 14, 15, tzinfo=UTC).timestamp()
FIN, SYN, ACK = 1, 2, 16
LINKS = {  # The link type, and its header for a given EtherType.
    "ethernet": (1, lambda type: bytes(12) + type),
    "two vlans": (1, lambda type: bytes(12) + b"\x88\xa8\0\1\x81\0\0\2" + type),
    "cooked": (113, lambda type: bytes(14) + type),
    "cooked v2": (276, lambda type: type + bytes(18)),
    "loopback": (0, lambda type: b"\2\0\0\0"),
    "raw": (101, lambda type: b""),
}


def audited(*paths, hints=None):
    audit, report = Audit(hints=hints), Report("", "observed")
    read_files(paths, audit)
    summary.fill_in(report, audit)
    return report


def failures(report):
    return {c.name.rpartition(".")[2]: c.failure.message for c in report.cases if c.failure}


def stamp(seconds, form="%Y%m%d-%H:%M:%S.%f"):
    return datetime.fromtimestamp(START + seconds, UTC).strftime(form)


class FixSession(list):
    def __init__(self, skew_seconds=0):
        self.numbers, self.skew_seconds = {True: 0, False: 0}, skew_seconds
        self.add(0, True, "A", {98: 0, 108: 30})
        self.add(0.001, False, "A", {98: 0, 108: 30})

    def add(self, seconds, is_from_client, type, fields=()):
        self.numbers[is_from_client] += 1
        sender, target = ("FIRM", "NQPX") if is_from_client else ("NQPX", "FIRM")
        head = {8: "FIX.4.2", 35: type, 34: self.numbers[is_from_client], 49: sender, 56: target}
        head[52] = stamp(seconds + (0 if is_from_client else self.skew_seconds))[:-3]
        message = simplefix.FixMessage()
        for tag, value in (head | dict(fields)).items():
            message.append_pair(tag, value)
        self.append((seconds, is_from_client, message.encode()))

    def order(self, seconds, id, answer="0", side=1, price="10.00", **more):
        terms = {11: id, 55: "ZVZZT", 54: side, 38: 100, 40: 2, 44: price}
        self.add(seconds, True, "D", terms)
        if answer:
            self.report(seconds + 0.002, id, answer, {54: side, 58: more.get("text")})

    def report(self, seconds, id, type, fields=()):
        usual = {37: f"X-{id}", 11: id, 17: f"E{len(self)}", 150: type, 151: 100 * (type == "0")}
        self.add(seconds, False, "8", usual | dict(fields))

    def log_out(self, seconds):
        self.add(seconds, True, "5")
        self.add(seconds + 0.001, False, "5")
        return self


def fix_day(skew_seconds=0):
    """Its one fault is a price off the tick."""
    session = FixSession(skew_seconds)
    session.order(1, "A")
    session.order(2, "B", "8", price="10.005", text="X")
    session.add(20, False, "1", {112: "T"})
    session.add(20.001, True, "0", {112: "T"})
    session.add(50, True, "0")
    session.report(51, "A", "2", {32: 100, 31: "10.00", 58: "a|b"})
    return session.log_out(60)


def log(session, prefix=lambda seconds: stamp(seconds) + "000 : ", separator=b"\1", end=b"\n"):
    return b"".join(
        prefix(seconds).encode() + data.replace(b"\1", separator) + end
        for seconds, _, data in session
    )


def _ouch(layout, **values):
    blank = {field.name: "" if field.is_text else 0 for field in layout.fields}
    return layout.encode(**blank | values)


def ouch_day():
    """An order and its cancel each second, for eight seconds. It has no fault."""
    session = [
        (0, True, packets.login_request("FIRM", "hunter2", "", 1)),
        (0.001, False, packets.login_accepted("DAY1", 1)),
    ]
    for i in range(1, 9):
        order = {"token": f"T{i}", "side": "B", "shares": 100, "stock": "ZVZZT", "price": 100_000}
        gone = {"token": f"T{i}", "decrement": 100, "reason": "U"}
        session += [
            (i, True, packets.unsequenced(_ouch(ouch42.ENTER_ORDER, **order))),
            (i + 0.001, False, packets.sequenced(_ouch(ouch42.ACCEPTED, **order, state="L"))),
            (i + 0.1, True, packets.unsequenced(_ouch(ouch42.CANCEL_ORDER, token=f"T{i}"))),
            (i + 0.101, False, packets.sequenced(_ouch(ouch42.CANCELED, **gone))),
        ]
    return [*session, (9, True, packets.LOGOUT_REQUEST)]


def segments(session, size=1460, first=2**32 - 100):
    """Each is `(seconds, is_from_client, TCP header and data)`. The numbers wrap early on."""
    sent, found = {True: first, False: first}, []

    def add(seconds, is_from_client, flags, data=b""):
        ports = (50_000, 15_000) if is_from_client else (15_000, 50_000)
        numbers = (sent[is_from_client] % 2**32, sent[not is_from_client] % 2**32)
        header = struct.pack(">HHIIBB6x", *ports, *numbers, 0x50, flags)
        found.append((seconds, is_from_client, header + data))
        sent[is_from_client] += len(data) + bool(flags & (SYN | FIN))

    add(session[0][0], True, SYN)
    add(session[0][0], False, SYN | ACK)
    for seconds, is_from_client, data in session:
        for start in range(0, len(data), size):
            add(seconds, is_from_client, ACK, data[start : start + size])
    for is_from_client in (True, False):
        add(session[-1][0], is_from_client, FIN | ACK)
    return found


def pcap(tcp_segments, link="ethernet", version=4):
    link_type, header = LINKS[link]
    data = bytearray(struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 65535, link_type))
    for seconds, is_from_client, tcp in tcp_segments:
        hosts = (b"\1", b"\2") if is_from_client else (b"\2", b"\1")
        if version == 4:
            ip = struct.pack(">BxH4xBB2x", 0x45, 20 + len(tcp), 64, 6)
            ip = header(b"\x08\0") + ip + b"".join(b"\xc0\0\2" + host for host in hosts)
        else:
            ip = header(b"\x86\xdd") + struct.pack(">B3xHBB", 0x60, len(tcp), 6, 64)
            ip += b"".join(b"\x20\1\x0d\xb8" + bytes(11) + host for host in hosts)
        frame = (ip + tcp).ljust(60, b"\0")
        time = divmod(round((START + seconds) * 10**6), 10**6)
        data += struct.pack("<IIII", *time, len(frame), len(frame)) + frame
    return bytes(data)
