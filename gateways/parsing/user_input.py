"""Reads what people write, in a venue file, a feed line or a request, into typed objects.

Keys and choices may be in any letter case. Every error says where, and what was probably meant.
"""

import re
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from typing import Any, TypeVar, cast

import msgspec
from msgspec import inspect

from exchange.securities.prices import MAX_PRICE, format_price, parse_price

_T = TypeVar("_T")
_MAX_QUOTED = 40
_PLACE = re.compile(r"(.*?)(?: - at `\$\.?(.*)`)?", re.DOTALL)
_NUMBERS = (inspect.IntType, inspect.FloatType)
_NUMBER = re.compile(r"-?[0-9]{1,18}(\.[0-9]{1,9})?")
_json = msgspec.json.Decoder(float_hook=Decimal)  # A price never passes through a float.


class InputError(ValueError):
    """The message names the place and the cause, and is fit to show."""


def load_json(data: bytes) -> object:
    try:
        return _json.decode(data.removeprefix(b"\xef\xbb\xbf"))
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except (msgspec.DecodeError, UnicodeDecodeError, ArithmeticError) as error:
        raise InputError(f"not valid JSON: {error}".replace("JSON is malformed: ", "")) from None


def read(data: object, model: type[_T], place: str = "") -> _T:
    """`model` is a `msgspec.Struct`, or a union of tagged ones."""
    tidy = _tidy(data, _describe(cast(Any, model)), place)
    try:
        return msgspec.convert(tidy, model)
    except (msgspec.ValidationError, UnicodeError) as error:
        found = _PLACE.fullmatch(str(error))
        assert found is not None
        cause = found[1][:1].lower() + found[1][1:]
        raise InputError(at(_join(place, found[2] or ""), cause)) from None


def to_price(dollars: Decimal, name: str) -> int:
    """For `__post_init__`, whose ValueError `read` gives its place. Zero is allowed."""
    if dollars.is_finite() and -20 < dollars.adjusted() < 20 and len(str(dollars)) < _MAX_QUOTED:
        try:
            price = parse_price(f"{dollars:f}")
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        if 0 <= price <= MAX_PRICE:
            return price
    raise ValueError(f"{name} must be from 0 to {format_price(MAX_PRICE)}, not {quote(dollars)}")


def at(place: str, cause: str) -> str:
    return f"{place}: {cause}" if place else cause


def quote(value: object) -> str:
    text = str(value)
    return ascii(text if len(text) <= _MAX_QUOTED else text[:_MAX_QUOTED] + "...")


def suggest(word: str, choices: list[str]) -> str:
    by_lower = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word[:_MAX_QUOTED].lower(), by_lower, n=1)
    if close:
        return f"did you mean {by_lower[close[0]]!r}?"
    return f"choose from {', '.join(choices)}" if 0 < len(choices) <= 30 else "check its spelling"


def as_spelled(key: str, table: dict[str, Any]) -> str:
    """As `table` writes it, if it has it."""
    return next((written for written in table if _key(written) == key), key)


@cache
def _describe(model: Any) -> inspect.Type:
    return inspect.type_info(model)


def _join(place: str, key: str) -> str:
    return f"{place}.{key}" if place and key and not key.startswith("[") else place + key


def _tidy(data: object, kind: inspect.Type, place: str) -> object:
    if isinstance(kind, inspect.Metadata):
        return _tidy(data, kind.type, place)
    if isinstance(kind, inspect.UnionType) and data is not None:
        return _tidy(data, _choose_member(data, kind, place), place)
    if isinstance(kind, inspect.StructType) and isinstance(data, dict):
        return _tidy_object(data, kind, place)
    if isinstance(kind, inspect.ListType) and isinstance(data, list):
        return [_tidy(item, kind.item_type, f"{place}[{i}]") for i, item in enumerate(data)]
    if isinstance(kind, inspect.EnumType) and isinstance(data, str):
        return _choose(data, [member.value for member in kind.cls], place)
    if isinstance(kind, inspect.LiteralType) and isinstance(data, str):
        return _choose(data, [str(value) for value in kind.values], place)
    if isinstance(kind, _NUMBERS) and isinstance(data, str) and _NUMBER.fullmatch(data.strip()):
        data = Decimal(data)  # Templates and spreadsheets quote everything.
    if isinstance(kind, inspect.IntType) and isinstance(data, Decimal):
        # Spreadsheets and data frames write 100 as 100.0.
        is_whole = data.is_finite() and abs(data.adjusted()) < 18 and data == data.to_integral()
        return int(data) if is_whole else data
    if isinstance(kind, inspect.FloatType) and isinstance(data, Decimal):
        return float(data)
    return data


def _choose_member(data: object, union: inspect.UnionType, place: str) -> inspect.Type:
    tagged = {
        str(member.tag): member
        for member in union.types
        if isinstance(member, inspect.StructType) and member.tag is not None
    }
    if not tagged or not isinstance(data, dict):
        return union.types[0]
    tag = next((value for key, value in data.items() if _key(key) == "type"), None)
    if tag is None:
        raise InputError(at(place, f'"type" is missing: choose from {", ".join(tagged)}'))
    return tagged[_choose(str(tag), list(tagged), _join(place, "type"))]


def _tidy_object(data: dict[str, object], kind: inspect.StructType, place: str) -> object:
    fields = {field.encode_name: field.type for field in kind.fields}
    tidy: dict[str, object] = {}
    for written, value in data.items():
        key = _key(written)
        if key in tidy:
            raise InputError(at(place, f"{key!r} is given twice"))
        if key == kind.tag_field:
            tidy[key] = kind.tag
        elif key in fields:
            tidy[key] = _tidy(value, fields[key], _join(place, key))
        else:
            cause = f"unknown key {quote(written)}: {suggest(key, list(fields))}"
            raise InputError(at(place, cause))
    return tidy


def _key(written: str) -> str:
    return written.strip().lower().replace("-", "_")


def _choose(written: str, choices: list[str], place: str) -> str:
    for choice in choices:
        if _key(choice) == _key(written):
            return choice
    raise InputError(at(place, f"{quote(written)} is not a choice: {suggest(written, choices)}"))
