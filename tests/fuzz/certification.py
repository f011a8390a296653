"""Case files, profiles, reports to resume, a tester's answers, and our adapter's two sides.

No process is started.
"""

import asyncio
import contextlib
import io
import json
import re
from decimal import Decimal
from functools import cache, partial
from types import SimpleNamespace
from unittest import mock
from xml.etree import ElementTree

import msgspec

from gateways.ouch.v50 import ouch50
from gateways.parsing.user_input import InputError
from psxsim import installation
from psxsim.adapter import lines
from psxsim.certification import selection
from psxsim.certification.cases import profile
from psxsim.certification.endings import Failed, Quit, Skipped
from psxsim.certification.examiner import Choices
from psxsim.certification.operators import driven, guided
from psxsim.certification.playing import diagnosis, questions
from psxsim.certification.progress import RunInConsole
from psxsim.certification.reports import model, writers
from psxsim.certification.scripts import case_files
from psxsim.certification.venue.plan import make_plan
from psxsim.client import _fix_link, soup
from psxsim.client.fix import FixClient
from psxsim.dialects.common.registry import DIALECTS
from psxsim.dialects.common.sessions import SoupSession
from tests.fuzz import BETWEEN_STEPS, feed, fix, scenarios
from tests.fuzz.bench import Wire, scratch, script
from tests.fuzz.soup import filled

TOKENS = [
    *feed.JSON_TOKENS,
    *scenarios.TOKENS,
    *(f"\n{keyword} ".encode() for keyword in case_files.case_steps.STEPS),
    *(b"\nonly: ", b"\ncause on soup: ", b" via house", b"0e999999999", b"1e-29", b'"error"'),
    *(b"fok", b"timed", b"market-day", b"market-close", b"market-maker", b"trade-at", b"short"),
    *(b"NaN", b"sNaN", b"1e999999", b"skipped", b"not run", b"|20=1", b"|378=3", b"|41=1"),
]
_MOST_LINES = 100
_MOST_TYPED_LINES = 1_500  # More than the tester's queue holds.
_PROTOCOLS = list(DIALECTS)
_CONNECT = {"type": "connect", "host": "127.0.0.1", "port": 1, "login": "A", "password": ""}
_CONNECT |= {"target_comp_id": "NQPX", "heartbeat_seconds": 1, "new_day": True}
_ORDER = {"order": "A", "symbol": "ZVZZT", "side": "buy", "shares": 500, "price": "10.00"}
_ORDER |= {"order_type": "price-to-comply", "time_in_force": "system-day", "seconds": 0}
_ORDER |= dict.fromkeys(("expire_time", "peg", "offset", "discretion", "sweep", "route"))
_ORDER |= {"minimum": 0, "showing": 0}
_OPTIONS = {"peg": "midpoint", "offset": "-0.01", "discretion": "10.02", "route": "PSCN"}
_FIX_REPORTS = [
    b"8|11=1|37=7|150=0|151=500|44=10.00",
    b"8|11=1|150=1|151=400|32=100|31=10.00|17=E|375=N|9882=R",
    b"8|11=1|150=H|20=1|151=400|32=100|31=10.00|19=E",
    b"8|11=1|41=1|37=7|150=5|151=300|44=10.01",
    b"8|11=1|150=D|378=3|151=300|44=9.99",
    b"9|11=2|41=1",
    b"8|11=2|41=1|150=4|151=0|58=U",
]


def instructions(protocol, *more):
    """A login and an order, and then `more`, as lines."""
    told = [_CONNECT | {"protocol": protocol}, _ORDER | {"type": "enter"}, *more]
    return [json.dumps({"id": i} | each).encode() for i, each in enumerate(told, 1)]


def _new_report():
    cases = [model.CaseResult("a", "A", True, checksum="1"), model.CaseResult("b", "B", False)]
    facts = {"Profile SHA-256": "1"}
    return model.Report("fix42", "guided", tester="T", facts=facts, cases=cases)


def _earlier_report():
    report, check = _new_report(), model.Check("a", "b", "c", model.Basis.STATED, False)
    attempt = model.Attempt(model.Verdict.FAILED, "", 1.5, "", model.Failure("x"), [check])
    attempt.transcript.append(model.Line("", model.Source.CLIENT, "Logon", "x"))
    report.cases[0].add(attempt)
    report.cases[1].add(model.Attempt(model.Verdict.SKIPPED, "", reason="x"))
    report.started, report.notice = "2016-12-12T15:00:00.000Z", ""
    return msgspec.json.encode(report)


def _venue_messages(dialect):
    """One of each type, about the adapter's first order."""
    if dialect.is_fix:
        return _FIX_REPORTS
    ids = {"token": "1", "new_token": "1", "user_ref": 1}
    messages = []
    for layout in dialect.codec.OUTBOUND.values():
        values = {name: ids.get(name, value) for name, value in filled(layout).items()}
        encode = partial(ouch50.encode, layout) if dialect.codec is ouch50 else layout.encode
        messages.append(encode(**values))
    return messages


def seeds():
    yield b"r" + _earlier_report()
    yield b"t1,200\n$10.05\r\n\nx\nRetry\n\xe2\x88\x92.5\nskip\n1\n2\nfail\n3\n4\n\nq\n"
    for i, dialect in enumerate(DIALECTS.values()):
        first, *others = _venue_messages(dialect)
        yield b"v%c%b" % (i, script(first, *others))
        yield from (b"v%c%b" % (i, script(first, other)) for other in others[1::3])
    paths = sorted((installation.config_folder() / "cases").iterdir())
    texts = (text for path in paths for text in re.split(r"\n(?=scenario )", path.read_text())[1:])
    for i, text in enumerate(texts):
        yield b"c%c%b" % (
            i,
            re.sub(r"(?m)^(\s*(?:clause|cause|remedy).*?:).*", r"\1 x", text).encode(),
        )
    yield b"p" + (installation.config_folder() / "profiles/full.toml").read_bytes()
    yield b'psupports = ["ioc"]\nfirm = "A"\ntester = "B"\nheartbeat_seconds = 30\n'
    yield b'a\n{"id": 1, "open": 300, "average_price": 10.005}\n{"id": "2", "error": "no secret"}\n'
    yield b'a{"id": 1, "open": 1e2, "average_price": 1.%b}\n' % (b"1" * 1500)
    yield b'a{"id": 1, "open": "-0", "average_price": " .5"}\r\n{"id": 2}\n'
    for protocol in _PROTOCOLS:
        for kind in ("cancel", "reduce", "replace", "modify"):
            yield b"i" + script(*instructions(protocol, _ORDER | _OPTIONS | {"type": kind}))
        questions = ({"type": "state", "order": "A"}, {"type": "position", "symbol": "ZVZZT"})
        limits = {"type": "limits", "max_shares": 5, "max_value": "1.5", "orders_per_second": None}
        production = (limits, {"type": "cancel-all"}, {"type": "reconcile", "symbol": "ZVZZT"})
        yield b"i" + script(*instructions(protocol, *production, _ORDER | {"type": "enter"}))
        again = _CONNECT | {"protocol": protocol, "new_day": False}
        yield b"i" + script(*instructions(protocol, *questions, {"type": "logout"}, again))


def target(data):
    """`c`, a byte that picks the protocol, and a case file. `p`: a profile. `a`: all that an
    adapter prints. `i`: instructions to our own adapter. `v`, a byte that picks the protocol, and
    the venue's messages to that adapter. `r`: a report to resume. `t`: all that a tester types.
    """
    kind, rest = data[:1], data[1:]
    if kind == b"a":
        asyncio.run(_question(rest))
    elif kind == b"i":
        answers_to(rest.replace(BETWEEN_STEPS, b"\n").split(b"\n")[:_MOST_LINES])
    elif kind == b"v":
        answers_after(_PROTOCOLS[sum(rest[:1]) % len(_PROTOCOLS)], rest[1:].split(BETWEEN_STEPS))
    elif kind == b"t":
        asyncio.run(_type(rest))
    elif read := {b"c": _read_cases, b"p": _read_profile, b"r": _resume}.get(kind):
        with scratch() as folder:
            try:
                read(folder, rest)
            except InputError as error:
                assert str(error).startswith((str(folder), "cannot resume: "))  # noqa: PT017


def _resume(folder, data):
    (folder / writers.JSON_NAME).write_bytes(data)
    report = _new_report()
    selection.take_over(report, folder, resume=True)
    msgspec.json.encode(RunInConsole(report, folder, None).progress())
    check_written(report)


def check_written(report):
    """Each of a report's files can be written, and the two for programs can be read back."""
    with scratch() as folder:
        writers.write(report, folder)
        ElementTree.parse(folder / "junit.xml")
        msgspec.json.decode((folder / writers.JSON_NAME).read_bytes(), type=model.Report)


async def _type(typed):
    """The tester is asked every kind of question in turn, until the keyboard ends."""
    keys = ["position", "average_price"]
    with scratch() as folder:
        (folder / "keyboard").write_bytes(b"\n".join(typed.split(b"\n")[:_MOST_TYPED_LINES]))
        with (folder / "keyboard").open("rb") as keyboard:
            tester = guided.Tester(str.encode, keyboard.fileno())
            while True:
                try:
                    answer = await tester.ask({}, "order A", keys)
                    for key in keys:
                        diagnosis.agrees(key, Decimal(10), answer[key])
                    assert len(questions._beliefs(keys, answer)) < 1000, "a number is too long"
                    await tester.await_ready()
                    await tester.wants_retry()
                except (Failed, Skipped):
                    pass
                except Quit as ending:  # Its thread reads until the end, so the file must last.
                    if "the input ended" in str(ending):
                        return


@cache
def _plan(protocol):
    return make_plan(Choices(protocol, profile.Profile([])))


def _read_cases(folder, data):
    """In place of the shipped ones, which take long to read."""
    plan = _plan(_PROTOCOLS[sum(data[:1]) % len(_PROTOCOLS)])
    (folder / "cases").mkdir()
    (folder / "cases/a.case").write_bytes(data[1:])
    with mock.patch.object(installation, "config_folder", return_value=folder):
        case_files.load(plan)


def _read_profile(folder, data):
    (folder / "profile").write_bytes(data)
    profile.load(str(folder / "profile"))


async def _question(printed):
    stdout = asyncio.StreamReader(driven.MAX_LINE_BYTES)
    stdout.feed_data(printed)
    stdout.feed_eof()
    adapter = driven.Adapter([], 10, "secret")
    stdin = SimpleNamespace(write=len, drain=lambda: asyncio.sleep(0))
    adapter._process = SimpleNamespace(stdin=stdin, stdout=stdout, wait=stdin.drain, returncode=0)
    keys = ["open", "average_price"]
    try:
        answer = await adapter.ask({"type": "state"}, "order A", keys)
        for key in keys:
            diagnosis.agrees(key, Decimal(10), answer[key])
        assert len(questions._beliefs(keys, answer)) < 1000, "a number floods the report"
        await adapter.tell({"type": "connect"}, "")
    except Failed as error:
        assert "secret" not in str(error.failure)  # noqa: PT017


class _Venue(Wire):
    """It sends `reply` at the first message, and hangs up at a Logout."""

    def __init__(self, link, reply):
        super().__init__(link)
        self._reply = reply

    def write(self, data):
        if self._reply:
            asyncio.get_running_loop().call_soon(self.link.data_received, self._reply)
            self._reply = b""
        if b"\x0135=5\x01" in data or data == soup.packets.LOGOUT_REQUEST:
            asyncio.get_running_loop().call_soon(self.close)


async def _connect_offline(reply, *login, **options):
    """The real client, already logged in, with no socket behind it."""
    if "version" not in options:
        return SoupSession(_Venue(soup._Link(), reply).link, "A", 1)
    link = _fix_link._FixLink(options["version"].encode(), b"A", b"NQPX", (1, 1))
    link._logged_on = True
    _Venue(link, reply)
    return FixClient(link)


def answers_after(protocol, messages):
    """To the questions that follow an order, which the venue has answered with `messages`."""
    if DIALECTS[protocol].is_fix:
        version = b"4" if protocol == "fix44" else b"2"
        texts = enumerate((each + b"|49=NQPX|56=A" for each in messages[:_MOST_LINES]), 1)
        reply = b"".join(fix.framed(version, *text) for text in texts)
    else:
        reply = b"".join(soup.packets.sequenced(each[:60_000]) for each in messages)
    state, position = {"type": "state", "order": "A"}, {"type": "position", "symbol": "ZVZZT"}
    told = instructions(protocol, _ORDER | {"type": "cancel"}, state, position, {"type": "logout"})
    answers = answers_to(told, reply)[2:]
    for answer in answers:
        assert len(str(answer)) < 1000, "a number floods the answer"
        assert "knows no" not in answer.get("error", ""), "the instruction is blamed"
    return answers


def answers_to(told, reply=b""):
    """Each line that is not blank must get one answer."""
    data, printed = b"\n".join(told), io.StringIO()
    stdin = io.TextIOWrapper(io.BytesIO(data), "utf-8")
    with (
        mock.patch("sys.stdin", stdin),
        mock.patch.object(SoupSession, "connect", partial(_connect_offline, reply)),
        mock.patch.object(FixClient, "connect", partial(_connect_offline, reply)),
        contextlib.redirect_stdout(printed),
    ):
        asyncio.run(lines.serve())
    answers = [json.loads(line) for line in printed.getvalue().splitlines()]
    assert len(answers) == sum(bool(line.strip()) for line in data.split(b"\n"))
    return answers
