"""Venue files and variables, up to a day's start and roll; FIX dictionaries, up to their use;
and the command line's KEY=VALUE words, up to the venue's answer.

No address is bound or followed, and no file that a venue file names is opened.
"""

import asyncio
import contextlib
import json
import os
from unittest import mock

from exchange.day.calendar import SECOND_NS
from gateways.day.symbol_spec import SymbolWithMarket
from gateways.fix.codec import message
from gateways.fix.codec.dictionary import Dictionary
from gateways.fix.codec.rejects import SessionReject
from gateways.fix.codec.validation import validate
from gateways.parsing.user_input import InputError
from gateways.ports.specs import PortSpec
from psxsim.settings import environment, venue_file
from psxsim.settings.text_files import read_text
from psxsim.settings.written_values import typed_keys
from tests.fuzz import feed, fix, soup
from tests.fuzz.bench import open_bench, scratch, settings_of, steps_of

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
    '[clock]\nmode = "manual"\n[market]\nseed = 1\nvolatility = 30\ndepth = 500\nrate = 30\n'
    'on_first_use = true\nprocessor = "all"\ndoubled_bands = "close"\npause_seconds = 1\n'
    '[[market.symbol]]\nname = "A"\nprice = 10.00\nspread = 0.02\nluld_tier = 2\n',
    '[[symbol]]\nname = "A"\nprior_close = 0.5\nround_lot = 10\ntick = 0.01\n[[market.symbol]]\n'
    'name = "A"\nvolatility = 1000\ndepth = 1\nrate = 0.01\n',
    '[follow]\nfeed = "tcp://[::1]:15200"\nsymbols = ["a", "B"]\n',
    feed.VENUE,
    fix.VENUE,
    soup.VENUE,
]
_VARIABLES = [
    b"eFOLLOW=127.0.0.1:1\n~eFOLLOW_SYMBOLS=[a, 'B']\n~eHOST=::\n~eLISTEN_OUCH=1",
    b"eCLOCK_MODE=manual\n~eCLOCK_START=2016-12-12T09:00:00\n~eCLOCK_HOLIDAYS=2016-12-13",
    b'eMARKET_SEED="7"\n~eMARKET_RATE=1.5\n~eMARKET_ON_FIRST_USE=no\n~eMARKET_SYMBOL=A',
    b"eMOLD_PORT=tcp://127.0.0.1:1\n~eMOLD_TTL=1\n~eSTORAGE_KEEP_DAYS=1\n~eFIX_TLS_KEY=a",
    b"eCONFIG_TOML=[Venue]\nAccept_Any = false\n~eVENUE_ACCEPT_ANY=yes",
]
_COMMANDS = {
    b"P": (PortSpec, "POST", b"/v1/ports"),
    b"p": (PortSpec, "PATCH", b"/v1/ports/F"),
    b"S": (SymbolWithMarket, "POST", b"/v1/symbols"),
    b"s": (SymbolWithMarket, "PATCH", b"/v1/symbols/ZWZZT"),
}
_WORDS = [
    b"kPname=B protocol=ouch50 mpid=B firms=C,D market-maker=yes max_notional=5.5 password='x'",
    b"kpmax_shares= Cancel_On_Disconnect=ON restricted_symbols=[a,'B'] self_match=decrement",
    b"kSname=A prior_close=42.50 tick=0.005 pilot_group=0 luld_tier=2 leverage=-2 market=no",
    b'ksround_lot="10" algorithm=price-time prior_close=',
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
    yield from _VARIABLES
    yield from _WORDS
    yield b"d" + _DICTIONARY.encode()


def target(data):
    """`d` and a dictionary; steps of `e` and a variable; `k`, a command's letter and its words;
    or any other byte and a venue file.
    """
    if data[:1] == b"k" and data[1:2] in _COMMANDS:
        asyncio.run(_give_words(*_COMMANDS[data[1:2]], data[2:]))
        return
    if data[:1] == b"e":
        _read_variables(data)
        return
    with scratch() as folder:
        path = folder / "file"
        path.write_bytes(data[1:])
        (_read_dictionary if data[:1] == b"d" else _read_venue)(path)


def _read_venue(path):
    try:
        venue = venue_file.load(path)
    except InputError as error:
        assert str(error).startswith(str(path))  # noqa: PT017
        return
    asyncio.run(_run(venue))


def _read_variables(data):
    pairs = (os.fsdecode(body.replace(b"\0", b"")).partition("=") for _, body in steps_of(data))
    given = {f"PSXSIM_{name}": value for name, _, value in pairs if name != "CONFIG"}
    given["PSXSIM_CONFIG_TOML"] = given.get("PSXSIM_CONFIG_TOML", "") + "\n#"  # Not the demo.
    try:
        with mock.patch("os.environ", given):
            venue = environment.load(None).settings
    except InputError as error:
        assert str(error).startswith("PSXSIM_")  # noqa: PT017
        return
    asyncio.run(_run(venue))


async def _give_words(model, method, path, data):
    pairs = (os.fsdecode(word).partition("=") for word in data.split(b" "))
    keys = typed_keys({key: value for key, _, value in pairs}, model)
    async with open_bench(settings_of(feed.VENUE)) as bench:
        await feed.call(bench, method, path, json.dumps(keys).encode())


async def _run(venue):
    async with open_bench(venue) as bench:
        bench.check()
        if venue.market is not None and venue.clock.mode == "manual":
            bench.days.advance(SECOND_NS)
        bench.days.roll()


def _read_dictionary(path):
    try:
        dictionary = Dictionary(read_text(path))
    except ValueError:
        return
    for text in _ORDERS:
        with contextlib.suppress(SessionReject):
            validate(dictionary, message.parse(fix.framed(b"2", 1, text)))
