"""A number from a client, an adapter or a keyboard, which may be anything."""

import re
from decimal import Decimal

_NUMBER = re.compile(r"[+-]?([0-9]{1,24}(\.[0-9]{0,30})?|\.[0-9]{1,30})")


def to_decimal(value: object) -> Decimal | None:
    if isinstance(value, Decimal):
        return value if value.is_finite() and abs(value.adjusted()) < 30 else None
    is_number = isinstance(value, str | int) and _NUMBER.fullmatch(str(value).strip())
    return Decimal(str(value)) if is_number else None
