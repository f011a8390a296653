"""Symbols, MPIDs and other short names as people write them. Each check raises ValueError."""

import re

from exchange.securities.listing import is_symbol
from gateways.parsing.user_input import quote

_MPID = re.compile(r"[A-Z0-9]{1,4}")
_PRINTABLE = re.compile(r"[!-~]([ -~]*[!-~])?")


def tidy_symbol(written: str) -> str:
    symbol = written.strip().upper()
    if not is_symbol(symbol):
        raise ValueError(f"{quote(written)} is no symbol: use up to 8 capitals, as in BRK.B")
    return symbol


def tidy_mpid(written: str) -> str:
    mpid = written.strip().upper()
    if not _MPID.fullmatch(mpid):
        raise ValueError(f"{quote(written)} is no MPID: use up to 4 letters or digits")
    return mpid


def check_text(name: str, text: str, size: int) -> None:
    """The error leaves the text out, since it may be a password."""
    if len(text) > size or not _PRINTABLE.fullmatch(text):
        raise ValueError(f"{name} must be 1 to {size} printable ASCII characters")
