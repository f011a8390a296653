"""Plays a page of the manual as a reader would: it saves the files, and types the commands.

- A page asks for this with the comment `ASKS_TO_BE_RUN`, and excuses the next block with `NOT_RUN`.
- A block is saved as a file if the paragraph before it says "Save this as `name`".
- Each `sh` block is run on a terminal of 100 columns. A `text` block right after it is its output,
  in which a line of `...` stands for any lines. Without one, the commands must succeed.
- `psxsim serve` replaces the running venue. A page that does not start one gets the demo venue.

The venue listens on free ports, which are put in place of the usual ones that the page names.
"""

import contextlib
import json
import os
import pty
import re
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from tests.support.outside import ROOT

ASKS_TO_BE_RUN = "<!-- The tests run the commands on this page. -->"
NOT_RUN = "<!-- Not run by the tests. -->"
USUAL_PORTS = {
    "ouch": 15000,
    "fix": 9878,
    "itch": 15100,
    "glimpse": 15101,
    "feed": 15200,
    "http": 8080,
}

_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n", re.MULTILINE | re.DOTALL)
_FILE_NAME = re.compile(r"[Ss]ave\s+this\s+as\s+`([\w.]+)`")
# These differ from run to run: a free port, times, dates, session names, durations and tokens.
_VARIES = re.compile(
    r"(?<=console at )\S+|"
    r"\d\d:\d\d:\d\d(\.\d+)?|\d{4}-\d\d-\d\d|\b\d{10}\b|\b\d+\.\d+s\b|\bC[\dA-F]{12}\b"
)
# So do order and match numbers, since the demo venue's synthetic market takes some.
_NUMBERED = re.compile(r"""(?:[Oo]rder |"order": ?|order_ref=|match=)(\d+)|(\d+) +CLI""")


@dataclass
class Step:
    """A file to save, or commands to run with the output that the page shows for them."""

    text: str
    file_name: str | None = None
    output: str | None = None


def steps_of(page):
    steps, end = [], 0
    for block in _BLOCK.finditer(page):
        before, (language, text) = page[end : block.start()], block.groups()
        end = block.end()
        if NOT_RUN in before:
            steps.append(None)
        elif named := _FILE_NAME.search(before.strip().rpartition("\n\n")[2]):
            steps.append(Step(text, file_name=named[1]))
        elif language == "sh":
            steps.append(Step(text))
        elif language == "text" and not before.strip() and steps and steps[-1]:
            steps[-1].output = text
    return [step for step in steps if step]


def shows(page, output, printed):
    """Whether the page's `output` is what was `printed`, but for spacing and for what varies."""
    numbers = {"".join(found) for found in _NUMBERED.findall(page)}

    def pattern(word):
        if word == "...":
            return r"( \S+)*?"
        parts = re.split(r"((?<![\d.,])\d+(?!\d|[.,]\d))", word)
        return " " + "".join(r"\d+" if part in numbers else re.escape(part) for part in parts)

    expected = "".join(pattern(word) for word in _VARIES.sub("~", output).split())
    return bool(re.fullmatch(expected, " " + " ".join(_VARIES.sub("~", printed).split())))


class Reader:
    """Someone with two terminals in `folder`: one for the venue, and one for the commands."""

    def __init__(self, folder):
        self._folder = folder
        self._files = {}
        self._ports = {}  # The free port that stands for each usual one.
        self._venue = contextlib.ExitStack()
        (folder / "examples").symlink_to(ROOT / "examples")

    def close(self):
        self._venue.close()

    def follow(self, step):
        """Returns what the step printed."""
        if step.file_name:
            self._files[step.file_name] = step.text
            return ""
        if step.text.startswith("psxsim serve"):
            return self._with_usual_ports(self._serve(step.text))
        if not self._ports:
            self._serve("psxsim serve")
        self._save_files()
        variables = {"PSXSIM_URL": f"http://127.0.0.1:{self._ports['8080']}"}
        status, printed = self._type(self._with_free_ports(step.text), variables)
        assert status == 0 or step.output is not None, f"{step.text}\n{printed}"
        return self._with_usual_ports(printed)

    def _save_files(self):
        for name, text in self._files.items():
            (self._folder / name).write_text(self._with_free_ports(text))

    def _serve(self, command):
        self._venue.close()
        self._ports = {}
        self._save_files()
        ready = self._folder / ".ready.json"
        variables = {f"PSXSIM_LISTEN_{name.upper()}": "0" for name in USUAL_PORTS}
        variables["PSXSIM_READY_FILE"] = str(ready)
        log = self._venue.enter_context((self._folder / ".serve.log").open("w+"))
        process = self._venue.enter_context(
            self._start(shlex.split(command), variables, stdout=subprocess.PIPE, stderr=log)
        )
        self._venue.callback(process.terminate)
        banner = ""
        while "Journal:" not in banner:  # Its last line.
            line = process.stdout.readline().decode()
            assert line, Path(log.name).read_text()
            banner += line
        listening = json.loads(ready.read_text())
        self._ports = {str(usual): str(listening[name]) for name, usual in USUAL_PORTS.items()}
        return banner

    def _type(self, commands, variables):
        ours, theirs = pty.openpty()
        with self._start(["sh", "-ec", commands], variables, stdout=theirs, stderr=theirs) as shell:
            os.close(theirs)
            printed = b""
            with contextlib.suppress(OSError):  # Linux's way to say that the other end has closed.
                while more := os.read(ours, 65536):
                    printed += more
        os.close(ours)
        text = re.sub(r"\x1b\[[\d;]*m", "", printed.decode()).replace("\r\n", "\n")
        return shell.returncode, text

    def _start(self, arguments, variables, **streams):
        ours = ("PSXSIM", "PYTEST", "CI")  # Under CI, pytest prints differently.
        environment = {k: v for k, v in os.environ.items() if not k.startswith(ours)}
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        environment |= {"PATH": path, "COLUMNS": "100", "TERM": "xterm", **variables}
        return subprocess.Popen(
            arguments, cwd=self._folder, env=environment, stdin=subprocess.DEVNULL, **streams
        )

    def _with_free_ports(self, text):
        return _replace_numbers(text, self._ports)

    def _with_usual_ports(self, text):
        return _replace_numbers(text, {free: usual for usual, free in self._ports.items()})


def _replace_numbers(text, replacements):
    return re.sub(r"(?<![\d.=])\d+\b", lambda found: replacements.get(found[0], found[0]), text)
