"""A person at an order system's screen, who reads instructions and types answers."""

import asyncio
import contextlib
import os
import re
import threading
from collections import deque
from collections.abc import Callable, Sequence
from decimal import Decimal

from psxsim.certification.endings import Failed, Quit, Skipped
from psxsim.certification.operators.numbers import to_decimal
from psxsim.certification.operators.operator import Answer, Instruction, Operator

PATIENCE_SECONDS = 30 * 60
HELP = "At any time, type skip, fail or quit."
_MAX_LINE_BYTES = 1024
_SHOWN_LINES = 8
_THOUSANDS = re.compile(r"(?<=[0-9]),(?=[0-9]{3}(?![0-9]))")
_QUESTIONS = {
    "open": "How many shares of {} are open?",
    "filled": "How many shares of {} have filled?",
    "average_price": "What is the average price of {}?",
    "price": "At what price is {} working?",
    "position": "What is your position in {}? Short is negative.",
}


class Tester(Operator):
    """The person, who is told what to do by `say` and types at the `keyboard` descriptor."""

    mode = "guided"
    is_person = True
    patience_seconds = PATIENCE_SECONDS

    def __init__(self, say: Callable[[str], None], keyboard: int = 0) -> None:
        self.dialogue: deque[str] = deque(maxlen=_SHOWN_LINES)  # The latest, for the console.
        self._print = say
        self._lines: asyncio.Queue[str | None] = asyncio.Queue()
        arguments = (asyncio.get_running_loop(), keyboard)
        # A thread, since stdin may be a file. It takes no lock, so it cannot hold up the exit.
        threading.Thread(target=self._listen, args=arguments, daemon=True).start()

    async def tell(self, instruction: Instruction, sentence: str) -> Answer:
        self._say(f"  > {sentence}")
        return {}

    async def ask(
        self, question: Instruction, subject: str, keys: Sequence[str]
    ) -> dict[str, Decimal]:
        answers = {}
        for key in keys:
            while key not in answers:
                typed = await self._read(_QUESTIONS[key].format(subject))
                self._obey(typed)
                number = to_decimal(_THOUSANDS.sub("", typed.replace("\u2212", "-")).lstrip("$"))
                if number is None:
                    self._say(f"  Type a number, such as 1,200 or 10.05. {HELP}")
                else:
                    answers[key] = number
        return answers

    def begin(self, console_url: str) -> None:
        self._print(f"The console at {console_url} shows the progress and the messages.")
        self._print(f"Do what each > says, and answer each ?. {HELP}")

    def inform(self, sentence: str) -> None:
        self._say(f"  {sentence}")

    def check(self) -> None:
        while not self._lines.empty():
            if typed := self._typed(self._lines.get_nowait()):
                self._obey(typed)
                self._say(f"  No answer is wanted yet. {HELP}")

    async def await_ready(self) -> None:
        self._obey(await self._read("Press Enter when that is done."))

    async def wants_retry(self) -> bool:
        while True:
            typed = await self._read("Try again? Type retry, next or quit.")
            if typed in ("retry", "r", "yes", "y", "next", "n", "no", "skip"):
                return typed[0] in "ry"
            if typed in ("quit", "q"):
                raise Quit("the tester quit")

    async def stop(self) -> None:
        pass

    async def kill(self) -> None:
        self._say("  > Kill the client's process, as a crash would, and start it again.")
        await self.await_ready()

    def type_line(self, line: str) -> None:
        """From the keyboard, or from the console."""
        if self._lines.qsize() < _MAX_LINE_BYTES:  # Only a program types faster than this.
            self.dialogue.append(line)
            self._lines.put_nowait(line)

    def _say(self, text: str) -> None:
        self.dialogue.append(text.strip())
        self._print(text)

    async def _read(self, prompt: str) -> str:
        self._say(f"  ? {prompt}")
        try:
            return self._typed(await asyncio.wait_for(self._lines.get(), PATIENCE_SECONDS))
        except TimeoutError:
            raise Quit(f"nothing was typed for {PATIENCE_SECONDS // 60} minutes") from None

    def _typed(self, line: str | None) -> str:
        if line is None:
            raise Quit("the input ended; without a keyboard, use --driver")
        return line.strip().lower()

    def _obey(self, typed: str) -> None:
        if typed in ("quit", "q"):
            raise Quit("the tester quit")
        if typed == "skip":
            raise Skipped("the tester skipped it")
        if typed == "fail":
            raise Failed("The tester says that the client cannot do this.")

    def _listen(self, loop: asyncio.AbstractEventLoop, keyboard: int) -> None:
        pending = b""
        with contextlib.suppress(RuntimeError):  # The run is over.
            with contextlib.suppress(OSError):
                while data := os.read(keyboard, _MAX_LINE_BYTES):
                    *lines, pending = (pending[:_MAX_LINE_BYTES] + data).split(b"\n")
                    for line in lines:
                        loop.call_soon_threadsafe(self.type_line, line.decode(errors="replace"))
            loop.call_soon_threadsafe(self._lines.put_nowait, None)
