"""Prices: integers of $0.0001, read from text exactly and never through a float.

The rules are written for a buy and mirrored for a sell. So that each is coded once, the
core works in *signed* prices: a buy's price as it is, a sell's negated. On either side a
greater number is then more aggressive, and two orders can trade when their sum is not
negative. Events and commands carry ordinary prices.
"""

import re
from typing import Final

DOLLAR: Final = 10_000
CENT: Final = 100
MAX_PRICE: Final = 199_999 * DOLLAR + 99 * CENT

# As a signed price, more aggressive than any real one; negated, less.
UNLIMITED: Final = 1 << 40

# No signed price is zero, so zero can mean "not displayed" or "not on the book".
NO_PRICE: Final = 0

_DECIMAL: Final = re.compile(r"([+-]?)([0-9]{0,20})(?:\.([0-9]{0,30}))?")


def ordinary(signed_price: int) -> int:
    """Without its sign, and 0 for a missing one."""
    price = abs(signed_price)
    return 0 if price == UNLIMITED else price


def parse_price(text: str) -> int:
    """Read decimal dollars. Raises ValueError for anything that $0.0001 cannot express."""
    match = _DECIMAL.fullmatch(text)
    if match is None or not (match[2] or match[3]):
        raise ValueError(f"{text[:40]!r} is not a price: write decimal dollars, such as 10.05")
    fraction = (match[3] or "").rstrip("0")
    if len(fraction) > 4:
        raise ValueError(f"{text} is finer than $0.0001")
    price = int(match[2] or "0") * DOLLAR + int(fraction.ljust(4, "0"))
    return -price if match[1] == "-" else price


def format_price(price: int) -> str:
    """Decimal dollars, with two to four decimals."""
    if price < 0:
        return "-" + format_price(-price)
    fraction = str(DOLLAR + price % DOLLAR)[1:]
    return f"{price // DOLLAR}.{fraction[:2]}{fraction[2:].rstrip('0')}"
