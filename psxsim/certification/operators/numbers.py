"""A number from a client, an adapter or a keyboard, which may be anything."""

import re
from decimal import Decimal

_MAX_DIGITS = 100  # A double written out in full has about 50.
_NUMBER = re.compile(r"[+-]?([0-9]{1,24}(\.[0-9]{0,30})?|\.[0-9]{1,30})")


def to_decimal(value: object) -> Decimal | None:
    if isinstance(value, Decimal):
        is_fit = abs(value.adjusted()) < 30 and len(value.as_tuple().digits) <= _MAX_DIGITS
        return value if value.is_finite() and is_fit else None
    is_number = isinstance(value, str | int) and _NUMBER.fullmatch(str(value).strip())
    return Decimal(str(value)) if is_number else None
