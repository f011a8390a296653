"""A market from outside: played files, the playback and event routes, and a followed feed."""

import asyncio
import bz2
import contextlib
import gzip
import io
import json
import lzma
from datetime import date
from unittest import mock

from gateways.feed import follower
from gateways.itch import itch50
from gateways.parsing.user_input import InputError
from psxsim.api import ApiError
from psxsim.cli.market import play
from psxsim.market.events import EVENTS
from psxsim.playback.player import Pace, Player
from psxsim.playback.reading import rows_of
from psxsim.playback.recording import ReadOptions, Recording
from tests.fuzz import feed, soup
from tests.fuzz.bench import NEWS, open_bench, scratch, script, settings_of, steps_of

TOKENS = [
    *feed.JSON_TOKENS,
    *(b"\xff\xfe", b"\xc2\xa0", b"\xc2\xb2", b"\xd9\xa3", b"1,000", b"1.000,5", b"$", b"1e99"),
    *(b"N/A", b" PM", b" UTC", b" EDT", b"+99:99", b"23:59:59", b"1481554800", b"42716", b"END"),
    *(b"2016-11-06", b"9999-12-31", b"Dec", b"seconds", b"date", b"suffix", b"sep=", b"# "),
    *(b"\xff" * 4, bytes(4), (2_000_000_000).to_bytes(4), b"ZWZZT   ", b"paused", b'"pong"'),
    b"\n^-",
]
_CHOICES = {
    b"a": ReadOptions(),
    b"o": ReadOptions(as_orders=True),
    b"z": ReadOptions(frozenset(["ZVZZT"]), quote_unit=10_000, day=date(2016, 12, 12)),
}
_BETWEEN_FILES = b"\n^"
_MOST_FILES = 4
_ROUTES = {b"p": b"/v1/playback", b"e": b"/v1/events"}  # No other: one takes process ids.
_TABLES = [
    "time,symbol,bid,bid_size,ask,ask_size\n10:00:00.25,ZVZZT,9.99,100,10.01,200\n10:01,A,,,1,1\n",
    'Title\nDate;Time (UTC);Ticker;Price;Qty\n12.12.2016;15:00:01;zvzzt;"10,05 $";1.000\n',
    "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition\n"
    "100000123456789|N|BRK B|9.99|1|10.01|2|R\nEND|20161212|1\n",
    "ts_event\taction\tsymbol\tprice\tsize\tcorr\n2016-12-12T15:00:00+00:00\tT\tZVZZT\t10\t1\t0\n"
    "1481554801000\tT\tZVZZT\t1e1\t1\t8\n",
    "date,seconds,price\nMon Dec 12th 2016,36000.5,10\n12/12/16,36001,10.00001\n",
    "date symbol last\n20161212100000 ZVZZT 10\n42716 ZVZZT 10\n",
]
_STEPS = [
    b'{"type":"add","symbol":"ZVZZT","id":"1","side":"buy","shares":300,"price":10,"mpid":"A"}',
    b'{"type":"wait","nanoseconds":1000000000}',
    b'{"type":"execute","symbol":"ZVZZT","id":"1","side":"buy","shares":9,"price":10,"leaves":200}',
    b'{"type":"reduce","symbol":"ZVZZT","id":"1","leaves":100}',
]


def _itch(layout, **values):
    values = {"timestamp": 36_000 * 10**9, "order_ref": 1, "printable": "Y"} | values
    usual = soup.filled(layout)
    return layout.encode(**{name: values.get(name, value) for name, value in usual.items()})


def seeds():
    for kind in _CHOICES:
        yield from (kind + b"-" + table.encode() for table in _TABLES)
    table = _TABLES[0].encode()
    packed = (gzip.compress(table, mtime=0), bz2.compress(table), lzma.compress(table, preset=0))
    yield from (b"a-" + each for each in (*packed, _TABLES[1].encode("utf-16")))
    timed = [b'{"time":"10:00:0%d",%b' % (i, line[1:]) for i, line in enumerate(NEWS)]
    yield from (b"a-" + b"\n".join(timed), b"z-[\n%b\n]" % b",\n".join(timed[:2]))
    others = {"shares": 100, "canceled_shares": 100, "old_ref": 1, "new_ref": 2}
    others |= {"state": "H", "action": "1", "round_lot": 100, "mpid": "ALFA"}
    for layout in itch50.LAYOUTS.values():
        new = {"order_ref": 3} if layout.type in b"AF" else {}
        messages = (_itch(itch50.ADD_ORDER), _itch(layout, **others, **new))
        yield from (kind + b"i" + script(*messages) for kind in (b"a", b"o"))
    yield b"z-" + itch50.ADD_ORDER.size.to_bytes(2) + _itch(itch50.ADD_ORDER)
    files = [b"-" + each.encode() for each in _TABLES]
    files += [b"-" + b"\n".join(timed[:3]), b"-" + NEWS[0], b"i" + _itch(itch50.ADD_ORDER)]
    for i in range(len(files)):
        yield (b"a", b"o")[i % 2] + _BETWEEN_FILES.join((files * 2)[i : i + 3])
    for line in NEWS:
        yield b"p[%b]" % b",".join([_STEPS[0], line, *_STEPS[1:]])
        yield script(b'f%b\n{"type":"pong"}\n%b\n' % (NEWS[0], line), b'f{"type":"pong"}\n')
    yield b'f{"type":"error","message":"x"}\n'
    for name in EVENTS:
        firing = b'e{"name":"%b","symbol":"ZVZZT"}' % name.encode()
        yield script(b"p[%b]" % _STEPS[0], firing, b"p[%b]" % _STEPS[1])


def target(data):
    """`a`, `o` or `z` for the options, then `i` and ITCH messages, or another byte and a file.
    More files may follow, to be merged with it.

    Or a script. `p`, `e`: a route's body. `f`: all that a followed venue sends on one connection.
    """
    if data[:1] not in _CHOICES:
        asyncio.run(_run(data))
        return
    with scratch() as folder:
        for i, file in enumerate(data[1:].split(_BETWEEN_FILES)[:_MOST_FILES]):
            (folder / str(i)).write_bytes(_content_of(file))
        rows = _read(folder, _CHOICES[data[:1]])
    with contextlib.redirect_stdout(io.StringIO()):
        play._print(iter(rows), Pace(), lambda row, cause: None)
    if any(row.steps for row in rows):
        asyncio.run(_play(rows))


def _content_of(file):
    if file[:1] != b"i":
        return file[1:]
    messages = [(kind + body)[:60_000] for kind, body in steps_of(file[1:])]
    return b"".join(len(message).to_bytes(2) + message for message in messages)


def _read(folder, choices):
    rows = []
    try:
        with contextlib.ExitStack() as exits:
            opened = (contextlib.closing(Recording(path)) for path in sorted(folder.iterdir()))
            rows.extend(rows_of([exits.enter_context(each) for each in opened], choices))
    except InputError as error:
        assert str(error).startswith(f"{folder}/")  # noqa: PT017
    return rows


class _Api:
    """For a player in another thread."""

    def __init__(self, bench):
        self._bench, self._loop = bench, asyncio.get_running_loop()

    def get(self, path):
        return self.post(path, b"", "GET")

    def post(self, path, body, method="POST"):
        call = feed.call(self._bench, method, path.encode(), body)
        status, answer = asyncio.run_coroutine_threadsafe(call, self._loop).result()
        if status != 200:
            raise ApiError(json.loads(answer)["error"], status)
        return json.loads(answer)


async def _play(rows):
    """Whatever the venue refuses must be traced to its row."""
    async with open_bench(settings_of(feed.VENUE)) as bench:
        api = _Api(bench)
        await asyncio.to_thread(lambda: Player(api, Pace(None), lambda row, cause: None).play(rows))


async def _run(data):
    async with open_bench(settings_of(feed.VENUE)) as bench:
        spec = follower.FollowSpec("127.0.0.1:1")
        following = follower.Follower(spec, None, 0, lambda: bench.days.turns)
        for kind, body in steps_of(data):
            if kind in _ROUTES:
                await feed.call(bench, "POST", _ROUTES[kind], body)
            elif kind == b"f":
                await _follow(following, body)
            else:
                await bench.take_shared_step(kind, body)
            await bench.settle()


async def _follow(following, data):
    reader, writer = asyncio.StreamReader(), mock.Mock(get_extra_info=lambda name: None)
    reader.feed_data(data)
    reader.feed_eof()
    connect = mock.AsyncMock(return_value=(reader, writer))
    with mock.patch("asyncio.open_connection", connect), contextlib.suppress(follower._Lost):
        await following._follow()
