"""Case files, profiles, and both ends of the driver protocol. No process is started."""

import asyncio
import contextlib
import io
import json
import re
from decimal import Decimal
from types import SimpleNamespace
from unittest import mock

from gateways.parsing.user_input import InputError
from psxsim import installation
from psxsim.adapter import lines
from psxsim.certification.cases import case_files, profile
from psxsim.certification.endings import Failed
from psxsim.certification.operators import driven
from psxsim.certification.playing import questions
from psxsim.client import _fix_link, soup
from psxsim.client.fix import FixClient
from psxsim.dialects.common.registry import DIALECTS
from psxsim.dialects.common.sessions import SoupSession
from tests.fuzz import BETWEEN_STEPS, feed, scenarios
from tests.fuzz.bench import Wire, scratch, script

TOKENS = [
    *feed.JSON_TOKENS,
    *scenarios.TOKENS,
    *(f"\n{keyword} ".encode() for keyword in case_files.case_steps.STEPS),
    *(b"\nonly: ", b"\ncause on soup: ", b" via house", b"0e999999999", b"1e-29", b'"error"'),
    *(b"fok", b"timed", b"market-day", b"market-close", b"market-maker", b"trade-at", b"short"),
]
_MOST_LINES = 100
_PROTOCOLS = list(DIALECTS)
_CONNECT = {"type": "connect", "host": "127.0.0.1", "port": 1, "login": "A", "password": ""}
_CONNECT |= {"target_comp_id": "NQPX", "heartbeat_seconds": 1, "new_day": True}
_ORDER = {"order": "A", "symbol": "ZVZZT", "side": "buy", "shares": 500, "price": "10.00"}
_ORDER |= {"order_type": "price-to-comply", "time_in_force": "system-day", "seconds": 0}
_ORDER |= dict.fromkeys(("expire_time", "peg", "offset", "discretion", "sweep", "route"))
_ORDER |= {"minimum": 0, "showing": 0}
_OPTIONS = {"peg": "midpoint", "offset": "-0.01", "discretion": "10.02", "route": "PSCN"}


def instructions(protocol, *more):
    """A login and an order, and then `more`, as lines."""
    told = [_CONNECT | {"protocol": protocol}, _ORDER | {"type": "enter"}, *more]
    return [json.dumps({"id": i} | each).encode() for i, each in enumerate(told, 1)]


def seeds():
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
        again = _CONNECT | {"protocol": protocol, "new_day": False}
        yield b"i" + script(*instructions(protocol, *questions, {"type": "logout"}, again))


def target(data):
    """`c`, a byte that picks the protocol, and a case file. `p`: a profile. `a`: all that an
    adapter prints. `i`: instructions to our own adapter.
    """
    kind, rest = data[:1], data[1:]
    if kind == b"a":
        asyncio.run(_question(rest))
    elif kind == b"i":
        answers_to(rest.replace(BETWEEN_STEPS, b"\n").split(b"\n")[:_MOST_LINES])
    elif kind in (b"c", b"p"):
        with scratch() as folder:
            try:
                (_read_cases if kind == b"c" else _read_profile)(folder, rest)
            except InputError as error:
                assert str(error).startswith(str(folder))  # noqa: PT017


def _read_cases(folder, data):
    """In place of the shipped ones, which take long to read."""
    (folder / "cases").mkdir()
    (folder / "cases/a.case").write_bytes(data[1:])
    with mock.patch.object(installation, "config_folder", return_value=folder):
        case_files.load(_PROTOCOLS[sum(data[:1]) % len(_PROTOCOLS)])


def _read_profile(folder, data):
    (folder / "profile").write_bytes(data)
    profile.load(str(folder / "profile"))


async def _question(printed):
    stdout = asyncio.StreamReader(driven.MAX_LINE_BYTES)
    stdout.feed_data(printed)
    stdout.feed_eof()
    adapter = driven.Adapter([], 10, "secret")
    stdin = SimpleNamespace(write=len, drain=lambda: asyncio.sleep(0))
    adapter._process = SimpleNamespace(stdin=stdin, stdout=stdout)
    keys = ["open", "average_price"]
    try:
        answer = await adapter.ask({"type": "state"}, "order A", keys)
        for key in keys:
            questions._agrees(key, Decimal(10), answer[key])
        assert len(questions._beliefs(keys, answer)) < 1000, "a number floods the report"
        await adapter.tell({"type": "connect"}, "")
    except Failed as error:
        assert "secret" not in str(error.failure)  # noqa: PT017


class _Venue(Wire):
    """It hangs up at a Logout."""

    def write(self, data):
        if b"\x0135=5\x01" in data or data == soup.packets.LOGOUT_REQUEST:
            asyncio.get_running_loop().call_soon(self.close)


async def _connect_offline(*login, **options):
    """The real client, already logged in, with no socket behind it."""
    if "version" not in options:
        return SoupSession(_Venue(soup._Link()).link, "A", 1)
    link = _fix_link._FixLink(options["version"].encode(), b"A", b"NQPX", (1, 1))
    link._logged_on = True
    _Venue(link)
    return FixClient(link)


def answers_to(told):
    """Each line that is not blank must get one answer."""
    data, printed = b"\n".join(told), io.StringIO()
    stdin = io.TextIOWrapper(io.BytesIO(data), "utf-8")
    with (
        mock.patch("sys.stdin", stdin),
        mock.patch.object(SoupSession, "connect", _connect_offline),
        mock.patch.object(FixClient, "connect", _connect_offline),
        contextlib.redirect_stdout(printed),
    ):
        asyncio.run(lines.serve())
    answers = [json.loads(line) for line in printed.getvalue().splitlines()]
    assert len(answers) == sum(bool(line.strip()) for line in data.split(b"\n"))
    return answers
