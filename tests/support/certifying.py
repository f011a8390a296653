"""Runs certifications: in this process for one case, or as the command."""

import json
import re
import subprocess
import sys
from pathlib import Path
from unittest import mock

from psxsim.certification import run, selection
from psxsim.certification.cases import profile
from psxsim.certification.examiner import Choices
from psxsim.certification.operators import driven
from psxsim.certification.order_entry import OrderEntryExaminer
from psxsim.certification.reports import model
from psxsim.certification.scripts import case_files

OURS = f"{sys.executable} -m psxsim.adapter"
COMMAND = [sys.executable, "-m", "psxsim", "certify"]
_BUGGY = Path(__file__).with_name("buggy_clients.py")
_loaded = {}


def buggy(name):
    return [sys.executable, str(_BUGGY), name]


def _load_once(plan, extra, load=case_files.load):
    """Reading the cases takes longer than playing one."""
    key = plan.port.protocol, plan.edition, *extra
    if key not in _loaded:
        _loaded[key] = load(plan, extra)
    return _loaded[key]


async def examine(
    client, protocol, names, patience_seconds=20, retries=0, features="full", **choices
):
    """The report of one of `buggy_clients` on the named cases."""
    file = profile.load(features)
    # Many venues may share this process, and a FIX client must not give a slow one up.
    timed = {"silent-venue", "dead-venue", "probe-answer-lost"}
    file.profile.heartbeat_seconds = 2 if timed & set(names) else 30
    with mock.patch.object(case_files, "load", _load_once):
        examiner = OrderEntryExaminer(Choices(protocol, file.profile, timeout_seconds=3, **choices))
    report, every = model.Report(protocol, "driven"), examiner.cases
    selection.fill_in(report, every, file)
    chosen = selection.choose(report, every, file.profile, selection.matching(every, names), set())
    adapter = driven.Adapter(buggy(client), patience_seconds, "")
    await run.CertificationRun(examiner, adapter, report, None, print, retries).play(chosen)
    return report


def certify(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=500, **options)


def read_report(folder):
    return json.loads((folder / "report.json").read_text())


class Person:
    """Does what a guided run prints, on the "screen" of an adapter, and types what that shows."""

    def __init__(self, adapter_command, protocol):
        self._protocol = protocol
        self._screen = _spawn(adapter_command)
        self._orders = {}
        self._case = 0

    def sit(self, *arguments, quit_at=None):
        """Returns the exit status and all that was printed."""
        printed = []
        with _spawn([*COMMAND, "--protocol", self._protocol, *map(str, arguments)]) as process:
            for line in process.stdout:
                printed.append(line)
                self._case += line.startswith("[")
                kind, _, text = line.strip().partition(" ")
                if kind == "?":
                    typed = "quit" if self._case == quit_at else self._answer(text)
                    print(typed, file=process.stdin, flush=True)
                elif kind == ">":
                    self._do(text)
        return process.returncode, "".join(printed)

    def leave(self):
        self._screen.communicate()

    def _call(self, **instruction):
        print(json.dumps({"id": 1, **instruction}), file=self._screen.stdin, flush=True)
        return json.loads(self._screen.stdout.readline())

    def _answer(self, question):
        if "Press Enter" in question:
            return ""
        if "Try again" in question:
            return "next"
        if found := re.search(r"position in (\w+)", question):
            return f"{self._call(type='position', symbol=found[1])['position']:,}"
        label = re.search(r"order (\w+)", question)[1]
        state = self._call(type="state", order=self._orders[label]["order"])
        words = {"open": "open", "filled": "filled", "average": "average_price", "working": "price"}
        key = next(key for word, key in words.items() if word in question)
        return f"${state[key]}" if "price" in key else f"{state[key]:,}"

    def _do(self, text):
        text = re.sub(r"(?<=\d),(?=\d{3})", "", text)
        if found := re.match(r"Log in at (.*):(\d+) as (\w+)(?:, to TargetCompID (\w+))?", text):
            host, port, login, target = found.groups()
            self._login = {"host": host, "port": int(port), "login": login, "password": ""}
            self._login |= {"target_comp_id": target, "protocol": self._protocol}
        if text.startswith("Log in"):
            self._call(type="connect", new_day=bool(found), heartbeat_seconds=2, **self._login)
        elif text.startswith(("Log out", "The day has ended")):
            self._call(type="logout")
        elif found := re.match(r"Send order (\w+): (\S+) (\d+) (\w+)(.*)", text):
            label, side, shares, symbol, rest = found.groups()
            order = {"order": f"{label}{self._case}", "symbol": symbol, "side": side}
            self._orders[label] = order | {"shares": int(shares)} | _terms(rest)
            self._call(type="enter", **self._orders[label])
        else:
            verb, label = re.match(r"(\w+) order (\w+)", text).groups()
            changes = {
                "price": _find(r"at ([\d.]+\d)", text),
                "shares": _find(r"(\d+) shares", text),
            }
            self._call(
                type=verb.lower(), **self._orders[label] | {k: v for k, v in changes.items() if v}
            )


def _spawn(command):
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def _find(pattern, text):
    found = re.search(pattern, text)
    return found and found[1]


def _terms(text):
    expiry = _find(r"ExpireTime is (\S+)", text)
    return {
        "price": _find(r"^ at ([\d.]+\d)", text),
        "order_type": _find(r" (non-displayed|post-only|price-to-display)", text),
        "time_in_force": _find(r"(ioc|fok|market-day)", text)
        or ("timed" if expiry else "system-day"),
        "expire_time": expiry,
        "peg": _find(r"(midpoint[\w-]*|[\w-]+(?=-peg))", text),
        "offset": _find(r"offset (-?[\d.]+\d)", text),
        "minimum": _find(r"minimum (\d+)", text),
        "showing": _find(r"showing (\d+)", text),
        "discretion": _find(r"discretion to ([\d.]+\d)", text),
        "sweep": _find(r"\b(trade-at|iso)\b", text),
        "route": _find(r"route (\w+)", text),
    }
