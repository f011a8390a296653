"""The firm's adapter, as a child process that reads and writes JSON lines."""

import asyncio
import contextlib
import json
import os
import signal
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import count
from subprocess import PIPE
from typing import Any

from gateways.parsing.user_input import InputError, load_json
from psxsim.certification.endings import Failed, LoginFailed, NotSent, Unresponsive
from psxsim.certification.operators.numbers import to_decimal
from psxsim.certification.operators.operator import Answer, Instruction, Operator

MAX_LINE_BYTES = 64 * 1024
_MAX_QUOTED = 200
_EXIT_SECONDS = 3
_CLAUSE = "The driver protocol: docs/reference/driver-protocol.md."
_REMEDY = "Answer each line on stdin with one JSON object on stdout, flushed. Log to stderr."
_ADVICE = (_REMEDY, _CLAUSE)


class Adapter(Operator):
    """The adapter's process. It starts at the first instruction, and again after `stop`."""

    mode = "driven"
    is_person = False

    def __init__(
        self,
        command: Sequence[str],
        timeout_seconds: float,
        password: str,
        note: Callable[[str], None] = lambda text: None,
    ) -> None:
        self._note = note
        self.patience_seconds = timeout_seconds
        self._command = command
        self._password = password
        self._process: asyncio.subprocess.Process | None = None
        self._ids = count(1)

    async def tell(self, instruction: Instruction, sentence: str) -> Answer:
        return await self._call(instruction)

    async def ask(
        self, question: Instruction, subject: str, keys: Sequence[str]
    ) -> dict[str, Decimal]:
        answer = await self._call(question)
        numbers = {}
        for key in keys:
            if (number := to_decimal(answer.get(key))) is None:
                message = f"The adapter's answer about {subject} has no number for {key!r}."
                raise Unresponsive(message, f'"{key}": a number', self._quote(answer), *_ADVICE)
            numbers[key] = number
        return numbers

    def begin(self, console_url: str) -> None:
        self._note(f"the console at {console_url} shows the progress and the messages")

    def check(self) -> None:
        if self._process is not None and self._process.returncode is not None:
            raise self._exited()

    async def kill(self) -> None:
        if self._process is not None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        await self.stop()

    async def stop(self) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        assert process.stdin is not None
        process.stdin.close()
        try:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(process.wait(), min(_EXIT_SECONDS, self.patience_seconds))
        finally:  # Also what it started, as a shell script does.
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
        with contextlib.suppress(TimeoutError):  # Its pipe closes only once it has been drained.
            async with asyncio.timeout(_EXIT_SECONDS):
                while process.stdout is not None and await process.stdout.read(MAX_LINE_BYTES):
                    pass
                await process.wait()

    async def _start(self) -> asyncio.subprocess.Process:
        try:
            return await asyncio.create_subprocess_exec(
                *self._command, stdin=PIPE, stdout=PIPE, limit=MAX_LINE_BYTES, process_group=0
            )
        except OSError as error:
            message = f"The adapter cannot be started: {error.strerror}."
            raise Unresponsive(message, remedy="Correct the command in --driver.") from None

    async def _call(self, instruction: Instruction) -> dict[str, Any]:
        process = self._process = self._process or await self._start()
        assert process.stdin is not None
        assert process.stdout is not None
        number, kind = next(self._ids), str(instruction["type"])
        wanted = f'a JSON object with "id": {number}'
        seconds = self.patience_seconds * (2 if kind == "connect" else 1)
        try:
            async with asyncio.timeout(seconds):
                process.stdin.write(json.dumps({"id": number, **instruction}).encode() + b"\n")
                await process.stdin.drain()
                while (line := await process.stdout.readline()).isspace():
                    await asyncio.sleep(0)
        except TimeoutError:
            message = f"The adapter is silent: it did not answer {kind!r} in {seconds:g} s."
            raise Unresponsive(message, wanted, "nothing", *_ADVICE) from None
        except ValueError:
            line = b"a line of over %d bytes" % MAX_LINE_BYTES
        except OSError:
            line = b""
        if not line:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(process.wait(), _EXIT_SECONDS)
            raise self._exited()
        answer: object = None
        with contextlib.suppress(InputError):
            answer = load_json(line)
        if not isinstance(answer, dict) or str(answer.get("id")) != str(number):
            message = f"The adapter answered {kind!r} with nonsense."
            raise Unresponsive(message, wanted, self._quote(line.strip()), *_ADVICE)
        if answer.get("error"):
            message = f"The adapter refused {kind!r}: {self._quote(answer['error'])}."
            if kind == "connect":
                raise LoginFailed(message, "a login", "an error")
            remedy = "Support it, or leave the feature out of the profile."
            raise NotSent(message, wanted, "an error", remedy, _CLAUSE)
        return answer

    def _exited(self) -> Failed:
        status = self._process and self._process.returncode
        how = "closed its output" if status is None else f"exited with status {status}"
        remedy = "Its standard error, which is passed on to ours, should say why."
        return Unresponsive(
            f"The adapter has {how}.", "it runs until stdin ends", "it ended", remedy
        )

    def _quote(self, value: object) -> str:
        text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
        return (text.replace(self._password, "***") if self._password else text)[:_MAX_QUOTED]
