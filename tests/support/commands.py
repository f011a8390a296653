"""The `psxsim` command run in the test's own process, which is far quicker than starting one."""

import asyncio
import contextlib
import io
import json
import os
import pty
import tty
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import typer

from psxsim.cli.app import app

ROOT = typer.main.get_command(app)


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return self.out.splitlines()

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def table(self):
        """The words of each line."""
        return [line.split() for line in self.lines]


def refused(status, cause):
    """What a command gives when it fails with this sentence, and prints nothing else."""
    return Result(status, "", f"psxsim: {cause}\n")


def run(*arguments):
    """With its output in a pipe."""
    out = io.StringIO()
    status, err = _run_into(out, arguments)
    return Result(status, out.getvalue(), err)


def run_on_terminal(*arguments):
    screen, device = pty.openpty()
    tty.setraw(device)  # Else each newline gains a carriage return.
    with ThreadPoolExecutor(1) as pool:
        shown = pool.submit(_read_screen, screen)
        with open(device, "w") as terminal:
            status, err = _run_into(terminal, arguments)
        return Result(status, shown.result(), err)


class Shell:
    """Runs commands against one venue, which goes on serving meanwhile."""

    def __init__(self, venue):
        self._url = ("--url", venue.url)

    async def __call__(self, line):
        return await asyncio.to_thread(run, *line.split(), *self._url)

    async def on_terminal(self, line):
        return await asyncio.to_thread(run_on_terminal, *line.split(), *self._url)


def _run_into(out, arguments):
    err = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            ROOT([str(each) for each in arguments], prog_name="psxsim")
        except SystemExit as stop:
            return stop.code, err.getvalue()
    raise AssertionError("a command always ends by exiting")


def _read_screen(screen):
    shown = b""
    with contextlib.suppress(OSError):  # Linux's way to say that the other end has closed.
        while data := os.read(screen, 65_536):
            shown += data
    os.close(screen)
    return shown.decode()
