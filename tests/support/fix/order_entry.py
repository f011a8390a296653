"""A real venue with two FIX firms, and a player for the cases in `order_cases`."""

import asyncio
import contextlib
import itertools
from collections import Counter
from decimal import Decimal

from exchange.journal.file import Journal
from gateways.day.trading_day import TradingDay
from psxsim.storage.data_folder import journals_in
from tests.support.venue import running

VERSIONS = ("FIX.4.2", "FIX.4.4")
_ON_EVERY_REPORT = {37, 17, 11, 150, 39, 55, 54, 38, 151, 14, 6, 60}
_WORDS = {"true": True, "false": False}


def protocol(version):
    return "fix" + version[4:].replace(".", "")


def venue_file(version, port="", venue="", clock='mode = "manual"'):
    """FIRM speaks `version`, and OTHER 4.2. The arguments are more lines for those tables."""
    return f"""
        [venue]\n{venue}
        [clock]\n{clock}
        [[symbol]]\nname = "ZVZZT"
        [[port]]\nname = "OTHER"\nprotocol = "fix42"\nmpid = "OTHR"
        [[port]]\nname = "FIRM"\nprotocol = "{protocol(version)}"\nmpid = "FIRM"\n{port}
    """


@contextlib.asynccontextmanager
async def replayed(toml, data, **options):
    """A running venue whose journals must afterwards replay to the bytes that were sent."""
    async with running(toml, data, **options) as venue:
        yield venue
    assert journals_in(data)
    for path in journals_in(data):
        with contextlib.closing(Journal(path)) as journal:
            TradingDay(journal).sequencer.replay()


def pick(messages, *tags):
    return [tuple(message.get(tag) for tag in tags) for message in messages]


class Player:
    """Plays cases one after another, each in a new symbol and with its own ClOrdIDs.

    `firm` is any logged-on client with `send` and `receive`, and `other` is a FixClient.
    """

    def __init__(self, venue, version, firm, other):
        self._venue, self._version, self._firm, self._other = venue, version, firm, other
        self._numbers = itertools.count(1)
        self._exec_ids = set()
        self._shares, self._dollars = Counter(), Counter()

    async def play(self, case, **port):
        self.symbol = f"T{next(self._numbers)}"
        await self._venue.post("/v1/symbols", {"name": self.symbol, "prior_close": "10.00"})
        await self._define_port(port)
        received = []
        for line in filter(None, map(str.strip, case.splitlines())):
            word, rest = line.split(" ", 1)
            if word == "<":
                assert received, f"nothing came for: {line}"
                self._compare(received.pop(0), rest)
            else:
                assert received == [], f"unexpected before: {line}"
                await self._act(word, rest)
                received = await self.collect()
        assert received == []

    async def _act(self, word, rest):
        if word == ">":
            self._firm.send(rest[0], self._message(rest[0], rest[2:]))
        elif word == "other":
            self._other.send("D", self._message("D", f"11={next(self._numbers)}|{rest}"))
            assert (await self._other.sync())[-1][39] != "8"
        elif word == "clock":
            await self._venue.advance(int(rest))
        elif word == "port":
            await self._define_port(_settings(rest))
        elif word == "book":
            (bid,) = (await self._venue.get(f"/v1/books/{self.symbol}"))["bids"]
            assert {key: bid[key] for key in _settings(rest)} == _settings(rest)
        else:
            await self._venue.feed(word, self.symbol, **_settings(rest))

    async def _define_port(self, settings):
        port = {"name": "FIRM", "protocol": protocol(self._version), "mpid": "FIRM"}
        port |= {"firms": ["SUBS"], "market_maker": True}
        await self._venue.post("/v1/ports", port | settings)

    async def collect(self):
        """All that comes before the answer to a status request."""
        self._firm.send("H", {11: "END", 55: self.symbol, 54: 1})
        received = []
        async with asyncio.timeout(20):
            while (message := await self._firm.receive()).get(11) != "END":
                received.append(message)
        return received

    def _message(self, msg_type, text):
        fields = {55: self.symbol, 54: "1"} | ({21: "1", 40: "2"} if msg_type in "DG" else {})
        return {tag: value for tag, value in (fields | self._fields(text)).items() if value}

    def _fields(self, text):
        fields = {}
        for tag, value in (field.split("=") for field in text.split("|")):
            value = value.split("/")[-1 if self._version == "FIX.4.4" else 0]
            prefix = f"{self.symbol}." if tag in ("11", "41") else ""
            fields[int(tag)] = None if value == "-" else prefix + value
        return fields

    def _compare(self, message, text):
        expected = {35: "8"} | self._fields(text)
        assert {tag: message.get(tag) for tag in expected} == expected, message
        if message[35] == "8":
            self.check_report(message)

    def check_report(self, report):
        """What must hold of every report, whatever its case says."""
        assert set(report) >= _ON_EVERY_REPORT
        assert self._version == "FIX.4.4" or set(report) >= {20, 76, 32, 31}
        if report[17] != "0":
            assert (report[17], report[54]) not in self._exec_ids
            self._exec_ids.add((report[17], report[54]))
        order, last_shares = report[37], int(report.get(32, 0))
        self._shares[order] += last_shares
        self._dollars[order] += last_shares * Decimal(report.get(31, 0))
        shares = self._shares[order]
        assert int(report[14]) == shares
        assert abs(Decimal(report[6]) * shares - self._dollars[order]) <= Decimal("5e-7") * shares
        assert int(report[151]) == (0 if report[39] in "48" else int(report[38]) - shares)


def _settings(text):
    pairs = (field.split("=") for field in text.split("|"))
    return {
        key: int(value) if value.isdigit() else _WORDS.get(value, value) for key, value in pairs
    }


def market_data_request(
    request_id="M", kind=1, depth=0, update=1, types="01", symbols=("ZVZZT",), exchange=None
):
    """The fields of a V."""
    fields = [(262, request_id), (263, kind), (264, depth), (265, update), (267, len(types))]
    fields += [*((269, each) for each in types), (146, len(symbols))]
    for symbol in symbols:
        fields += [(55, symbol), *([(207, exchange)] if exchange else [])]
    return fields
