"""A short day whose every figure can be worked out by hand, and ways to read it back."""

import asyncio
import csv
import io
import json

from typer.testing import CliRunner

from psxsim.cli.app import app
from tests.support.sockets.wire import MANUAL, ZVZZT, cancel, enter, port, replace, wired

VENUE = (
    MANUAL
    + ZVZZT
    + ZVZZT.replace("ZVZZT", "ZXZZT")
    + port("OUCH", "ALFA")
    + port("FIX", "BRVO", protocol="fix42")
    + port("ITCH", "NONE", protocol="itch")
)


async def trade_a_day(data):
    """Gives the messages that the OUCH and ITCH clients saw, and the FIX client's reports."""
    async with wired(VENUE, data) as wires, wires.venue.fix("FIX") as fix:
        ouch = await wires.log_in("OUCH", sequence="1")
        itch = await wires.log_in("ITCH", "itch", sequence="1")

        await ouch.ask(enter("A1", "S", 500, "10.02"))  # Order 1.
        await ouch.ask(enter("OTHER", "B", 100, "20.00", stock="ZXZZT"))  # 2
        await wires.venue.advance(60)
        fix.enter("F1", "1", 100, "ZVZZT", "10.05")  # 3 takes 100 at 10.02.
        reports = await fix.sync()
        await ouch.ask(replace("A1", "A2", 500, "10.03"))  # Order 1 takes reference 4.
        await wires.venue.advance(60)
        await wires.venue.feed("quote", ask="10.04", ask_size=50)
        # 5 takes 400 at 10.03 here, then 50 at 10.04 away, and rests 150.
        fix.enter("F2", "1", 600, "ZVZZT", "10.04", fields={76: "PSCN"})
        fix.cancel("F2", "F2-OFF", "1", 600, "ZVZZT")
        reports += await fix.sync()
        await ouch.ask(cancel("A2"))  # Too late.
        await ouch.ask(enter("BAD", "B", 100, "1.00", stock="NOSUCH"))
        await ouch.ask(cancel("OTHER", 40))
        await itch.unread()
    return _messages(ouch), _messages(itch), reports


def _messages(client):
    return [(sent, data[3:]) for sent, data in client.traffic if data[2:3] in (b"U", b"S")]


def run(*arguments):
    """`psxsim`, in this process."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def output(*arguments):
    result = run(*arguments)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def table(name, *arguments):
    return list(csv.DictReader(io.StringIO(output("export", name, *arguments))))


def entries(*arguments):
    return [json.loads(line) for line in output("journal", "--json", *arguments).splitlines()]


def columns(rows, names):
    return [" ".join(row[name] or "-" for name in names.split()) for row in rows]


def record_a_day(data):
    return asyncio.run(trade_a_day(data))
