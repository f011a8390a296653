"""Venue files, up to the start of a day and its roll, and FIX dictionaries, up to their use.

No address is bound, and no file that a venue file names is opened.
"""

import asyncio
import contextlib

from gateways.decoding import InputError
from gateways.fix import message
from gateways.fix.dictionary import Dictionary
from gateways.fix.rejects import SessionReject
from gateways.fix.validation import validate
from psxsim import settings
from psxsim.text_files import read_text
from tests.fuzz import feed, fix, soup
from tests.fuzz.bench import open_bench, scratch

TOKENS = [
    *feed.JSON_TOKENS,
    *(b"nan", b"inf", b"0x10", b"1_0", b'"""', b"9999-12-31", b"0001-01-01T00:00:00+23:59"),
    *(b"23:59:59.999999", b"2016-11-06T01:30:00", b"2016-03-13T02:30:00", b"wall", b"open"),
    *(b"\xff\xfe", b"\xc2\xa0", b"<!DOCTYPE a>", b"<![CDATA[", b"&#0;", b"&amp;", b"NUMINGROUP"),
    *(b'<component name="C"/>', b'<group name="N">', b"</group>", b'<field name="B"/>'),
]
_VENUES = [
    '[listen]\nhost = "127.0.0.1"\nouch = 1\nglimpse = 2\n[mold]\nport = 3\nttl = 1\n',
    "[venue]\ncomp_id = 'A'\nidle_timeout_seconds = 1.5\nautomatic_ruling_seconds = 60\n"
    "max_open_orders = 1\n[storage]\nkeep_days = 1\nkeep_megabytes = 1\n",
    '[clock]\nmode = "manual"\nstart = 2016-12-12T07:00:00\nroll_at = 02:30:00\n'
    "holidays = [2016-12-13]\n[fix_tls]\ncertificate = 'a'\nkey = 'b'\n",
    '[[symbol]]\nname = "A"\ntick = 0.005\nprior_close = "10.5"\nround_lot = 10\nleverage = -2\n'
    '[[bands]]\nsymbol = "A"\nlower = 9\nupper = 11\n[[order]]\nsymbol = "A"\nside = "buy"\n'
    'shares = 300\nprice = 12\nmax_floor = 100\ntype = "price-to-comply"\nmin_qty = 0\n',
    '[[port]]\nname = "A"\nprotocol = "fix44"\nmpid = "A"\nfat_finger_percent = 1.5\ntcp_port = 0\n'
    'dictionary = "x"\nrestricted_symbols = ["A"]\nmax_notional = 5\nwhen_bid_falls = "cancel"\n',
    feed.VENUE,
    fix.VENUE,
    soup.VENUE,
]
_DICTIONARY = """<?xml version="1.0" encoding="UTF-8"?><fix major="4" minor="2">
<header>{header}</header><trailer><field name="T10"/></trailer>
<messages><message msgtype="D"><component name="C" required="Y"/></message></messages>
<components><component name="C"><group name="N" required="Y"><field name="A" required="Y"/>
<field name="B"/></group></component></components>
<fields>{fields}<field number="453" name="N" type="INT"/><field number="448" name="A" type="PRICE"/>
<field number="452" name="B" type="CHAR"><value enum="1"/></field></fields></fix>""".format(
    header="".join(f'<field name="T{tag}"/>' for tag in (8, 9, 35, 49, 56, 34, 52)),
    fields="".join(
        f'<field number="{tag}" name="T{tag}" type="S"/>' for tag in (8, 9, 35, 49, 56, 34, 52, 10)
    ),
)
_ORDERS = [b"D|453=2|448=1.5|452=1|448=2", b"D|453=1|452=1|448=x", b"D|448=1", b"0"]


def seeds():
    for text in _VENUES:
        yield b"v" + text.encode()
    yield b"v" + _VENUES[3].replace("\n", "\r\n").encode("utf-16")
    yield b"d" + _DICTIONARY.encode()


def target(data):
    """`d` and a dictionary, or any other byte and a venue file."""
    with scratch() as folder:
        path = folder / "file"
        path.write_bytes(data[1:])
        (_read_dictionary if data[:1] == b"d" else _read_venue)(path)


def _read_venue(path):
    try:
        venue = settings.load(path)
    except InputError as error:
        assert str(error).startswith(str(path))  # noqa: PT017
        return
    asyncio.run(_run(venue))


async def _run(venue):
    async with open_bench(venue) as bench:
        bench.check()
        bench.days.roll()


def _read_dictionary(path):
    try:
        dictionary = Dictionary(read_text(path))
    except ValueError:
        return
    for text in _ORDERS:
        with contextlib.suppress(SessionReject):
            validate(dictionary, message.parse(fix.framed(b"2", 1, text)))
