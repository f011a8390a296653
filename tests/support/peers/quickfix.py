"""QuickFIX's C++ engine as an outside FIX client, with stock dictionaries and all validation on.

For example:

    async with quickfix.initiator(port, "FIRM") as peer:
        peer.send("D", {11: "A", 21: 1, 55: "ZVZZT", 54: 1, 38: 100, 40: 1, 60: "now"})
        assert (await peer.receive())[39] == "0"
    assert peer.rejects == []
"""

import asyncio
import atexit
import contextlib
import functools
import shutil
import subprocess
import tempfile
from collections import deque
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from pathlib import Path

from tests.support.outside import ROOT, missing, need_program, need_shared

TIMEOUT_SECONDS = 15
_SOURCE = ROOT / "tests" / "support" / "peers" / "quickfix_initiator.cpp"
_LOG_LINES_SHOWN = 20


@contextlib.asynccontextmanager
async def initiator(
    port,
    sender,
    version="FIX.4.2",
    target="NQPX",
    store_dir=None,
    reset_on_logon=False,
    dictionary=None,
    log_dir=None,
):
    """A `Peer` that is logged on to 127.0.0.1, and logs out at the end of the block.

    It reconnects every second. With `store_dir`, its numbers and messages outlive it. With
    `log_dir`, it writes its usual log files there, and `Peer.log` stays empty.
    """
    dictionary = dictionary or need_shared(f"fix/quickfix/{version.replace('.', '')}.xml")
    # QuickFIX resets its numbers at the edge of its session hours, so keep far from both.
    now, margin = datetime.now(UTC), timedelta(hours=6)
    settings = {
        "ConnectionType": "initiator",
        "SocketConnectHost": "127.0.0.1",
        "SocketConnectPort": int(port),
        "SocketNodelay": "Y",
        "ReconnectInterval": 1,
        "HeartBtInt": 30,
        "StartTime": f"{now - margin:%H:%M:%S}",
        "EndTime": f"{now + margin:%H:%M:%S}",
        "ResetOnLogon": "Y" if reset_on_logon else "N",
        "UseDataDictionary": "Y",
        "DataDictionary": dictionary,
        "ValidateLengthAndChecksum": "Y",
        "ValidateFieldsOutOfOrder": "Y",
        "ValidateFieldsHaveValues": "Y",
        "ValidateUserDefinedFields": "Y",
        "AllowUnknownMsgFields": "N",
        "CheckCompID": "Y",
        "CheckLatency": "Y",
    }
    if store_dir is not None:
        settings["FileStorePath"] = store_dir
    if log_dir is not None:
        settings["FileLogPath"] = log_dir
    identity = {"BeginString": version, "SenderCompID": sender, "TargetCompID": target}

    async with configured(_section("DEFAULT", settings) + _section("SESSION", identity)) as peer:
        yield peer


@contextlib.asynccontextmanager
async def configured(settings, folder=None):
    """A logged-on `Peer` that runs in `folder`, from the text of a settings file."""
    program = await asyncio.to_thread(build)
    with tempfile.NamedTemporaryFile("w", suffix=".cfg") as file:
        file.write(settings)
        file.flush()
        process = await asyncio.create_subprocess_exec(
            program,
            file.name,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            limit=2**20,
            cwd=folder,
        )
        peer = Peer(process)
        try:
            await peer.logged_on()
            yield peer
        finally:
            await peer.stop()


class Peer:
    """A message is a dict from tag to text, with a repeated tag's first value.

    `rejects` has every Reject (3) and BusinessMessageReject (j), sent or received, and `log` is
    QuickFIX's own. A wait fails with the end of that log after TIMEOUT_SECONDS.
    """

    def __init__(self, process):
        self.rejects = []
        self.log = []
        self._process = process
        self._messages = deque()
        self._logons = deque()
        self._logouts = deque()
        self._is_logged_on = False
        self._complaint = None
        self._changed = asyncio.Event()
        self._reading = asyncio.create_task(self._read())

    def send(self, msg_type, fields):
        """`fields` is a dict or a list of pairs. While logged out, it is stored for a resend."""
        now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]
        pairs = [(35, msg_type), *(fields.items() if isinstance(fields, Mapping) else fields)]
        text = "".join(
            f"{tag}={now if (tag, value) == (60, 'now') else value}\x01" for tag, value in pairs
        )
        self._process.stdin.write(text.encode() + b"\0")

    async def receive(self):
        """The next application message that QuickFIX accepted. Fails once it has rejected any."""
        await self._until(lambda: self._complaint or self._messages, "a message")
        if self._complaint:
            raise AssertionError(self._complaint)
        return self._messages.popleft()

    async def logged_on(self):
        """Wait for the next logon. One that came before the call counts, but only once."""
        await self._until(lambda: self._logons, "a logon")
        self._logons.popleft()

    async def logged_out(self):
        """Likewise for the end of a logon, by a Logout or a lost connection."""
        await self._until(lambda: self._logouts, "a logout")
        self._logouts.popleft()

    async def stop(self):
        self._process.stdin.close()
        try:
            await asyncio.wait_for(self._process.wait(), TIMEOUT_SECONDS)
        finally:
            if self._process.returncode is None:
                self._process.kill()
                await self._process.wait()
            await self._reading
        assert self._process.returncode == 0, self._with_log("QuickFIX failed")

    async def _until(self, condition, what):
        try:
            async with asyncio.timeout(TIMEOUT_SECONDS):
                while not condition():
                    assert not self._reading.done(), self._with_log(f"QuickFIX quit before {what}")
                    self._changed.clear()
                    await self._changed.wait()
        except TimeoutError:
            raise AssertionError(self._with_log(f"QuickFIX waited in vain for {what}")) from None

    async def _read(self):
        try:
            with contextlib.suppress(asyncio.IncompleteReadError):
                while True:
                    record = await self._process.stdout.readuntil(b"\0")
                    self._on_record(*record[:-1].decode(errors="replace").split(" ", 1))
                    self._changed.set()
        finally:
            self._changed.set()

    def _on_record(self, word, text):
        if word == "log":
            self.log.append(text.replace("\x01", "|"))
        elif word == "logon":
            self._is_logged_on = True
            self._logons.append(word)
        elif word == "logout":
            # QuickFIX also reports a logout for each attempt to log on that fails.
            if self._is_logged_on:
                self._logouts.append(word)
            self._is_logged_on = False
        else:
            self._on_message(word, text)

    def _on_message(self, callback, text):
        message = {}
        for field in text.split("\x01")[:-1]:
            tag, value = field.split("=", 1)
            message.setdefault(int(tag), value)
        if callback == "fromApp":
            self._messages.append(message)
        if message[35] in ("3", "j"):
            self.rejects.append(message)
            if callback in ("toAdmin", "toApp") and not self._complaint:
                shown = text.replace("\x01", "|")
                self._complaint = self._with_log(f"QuickFIX rejected a message with {shown}")

    def _with_log(self, problem):
        return "\n".join([f"{problem}; its log ends:", *self.log[-_LOG_LINES_SHOWN:]])


def _section(name, settings):
    return f"[{name}]\n" + "".join(f"{key}={value}\n" for key, value in settings.items())


@functools.cache
def build(source=_SOURCE):
    # QuickFIX 1.15's headers have exception specifications, which C++17 removed.
    compiler = [need_program("g++"), "-std=c++14", "-Wno-deprecated"]
    probe = b"#include <quickfix/Application.h>\n"
    if subprocess.run([*compiler, "-E", "-xc++", "-"], input=probe, capture_output=True).returncode:
        missing("QuickFIX is not installed: apt-get install libquickfix-dev")
    folder = tempfile.mkdtemp(prefix="psxsim-quickfix-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    program = Path(folder) / source.stem
    command = [*compiler, source, "-o", program, "-lquickfix", "-pthread"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return program
