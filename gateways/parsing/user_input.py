"""Reads what people write, in a venue file, a feed line or a request, into typed objects.

Keys and choices may be in any letter case. Every error says where, and what was probably meant.
"""

import re
import tomllib
from bisect import bisect_left
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from typing import Any, TypeVar, cast

import msgspec
from msgspec import inspect

from exchange.securities.prices import MAX_PRICE, format_price, parse_price
from gateways.parsing.expectations import expectation
from gateways.parsing.syntax_errors import json_fault, toml_fault

_T = TypeVar("_T")
_Struct = TypeVar("_Struct", bound=msgspec.Struct)
_MAX_COMPARED = 1_000
_MAX_QUOTED = 40
_PLACE = re.compile(r"(.*?)(?: - at `\$\.?(.*)`)?", re.DOTALL)
_STEP = re.compile(r"\[([0-9]+)\]|\.?(\w+)")  # Of a path such as port[0].name.
_NUMBERS = (inspect.IntType, inspect.FloatType)
_NUMBER = re.compile(r"-?[0-9]{1,18}(\.[0-9]{1,9})?")
_json = msgspec.json.Decoder(float_hook=Decimal)  # A price never passes through a float.


class InputError(ValueError):
    """The message names the place and the cause, and is fit to show."""


def load_json(data: bytes) -> object:
    data = data.removeprefix(b"\xef\xbb\xbf")
    try:
        return _json.decode(data)
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except (msgspec.DecodeError, UnicodeDecodeError, ArithmeticError) as error:
        raise InputError(json_fault(data, error)) from None


def load_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise InputError("the file is nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(toml_fault(error)) from None
    except (ValueError, ArithmeticError):
        raise InputError("not valid TOML: a number is too large") from None


def read(data: object, model: type[_T], place: str = "") -> _T:
    """`model` is a `msgspec.Struct`, or a union of tagged ones."""
    return convert(_tidy(data, _describe(cast(Any, model)), place), model, place)


def convert(data: object, model: type[_T], place: str = "") -> _T:
    """Like `read`, for what a program wrote: keys and choices must be spelled exactly."""
    try:
        return msgspec.convert(data, model)
    except UnicodeError:
        raise InputError(at(place, "a text holds half of a Unicode character")) from None
    except msgspec.ValidationError as error:
        found = _PLACE.fullmatch(str(error))
        assert found is not None
        path = found[2] or ""
        # Only an error from our own `__post_init__` has a cause, and its words are fit to show.
        cause = found[1] if error.__cause__ else _fault(data, _describe(cast(Any, model)), path)
        raise InputError(at(_join(place, path), cause)) from None


def read_changes(data: object, before: _Struct, fixed: tuple[str, ...]) -> _Struct:
    """`before`, with the keys that `data` gives. A null puts a key back to its default."""
    model = type(before)
    changes = _tidy(data, _describe(model), "")
    if not isinstance(changes, dict):
        return read(data, model)
    keys = msgspec.to_builtins(before) | changes
    after = read({key: value for key, value in keys.items() if value is not None}, model)
    for key in fixed:
        if getattr(after, key) != getattr(before, key):
            raise InputError(f"{key} cannot be changed: remove this one, and add another")
    return after


def gives(data: object, key: str) -> bool:
    """Whether it is a table with this key, however that is spelled."""
    return isinstance(data, dict) and as_spelled(key, data) in data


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
    if len(by_lower) > _MAX_COMPARED:  # Comparing a word with every symbol would stall the venue.
        names = sorted(by_lower)
        first = max(0, bisect_left(names, word.lower()) - _MAX_COMPARED // 2)
        by_lower = {name: by_lower[name] for name in names[first : first + _MAX_COMPARED]}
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


def _fault(data: Any, kind: inspect.Type, path: str) -> str:
    """Why the value at this path was refused."""
    for index, key in _STEP.findall(path):
        whole = _bare(data, kind)
        if isinstance(whole, inspect.ListType):
            data, kind = data[int(index)], whole.item_type
        elif isinstance(whole, inspect.TupleType):
            data, kind = data[int(index)], whole.item_types[int(index)]
        elif isinstance(whole, inspect.StructType):
            types = {field.encode_name: field.type for field in whole.fields}
            data, kind = data[key], types.get(key, inspect.LiteralType((str(whole.tag),)))
    whole = _bare(data, kind)
    if isinstance(whole, inspect.StructType) and isinstance(data, dict):
        for field in whole.fields:
            if field.required and field.encode_name not in data:
                return f"{field.encode_name} is missing: give {expectation(field.type)}"
    if isinstance(whole, inspect.StrType) and isinstance(data, int | Decimal):
        return "must be text: put it in quotes"  # It is not repeated, since it may be a password.
    return f"must be {expectation(kind, data)}, not {_describe_value(data)}"


def _bare(data: object, kind: inspect.Type) -> inspect.Type:
    """The type that this value was meant to be, without its union or metadata."""
    if isinstance(kind, inspect.Metadata):
        return _bare(data, kind.type)
    if isinstance(kind, inspect.UnionType):
        return _bare(data, _choose_member(data, kind, ""))
    return kind


def _describe_value(value: object) -> str:
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, list):
        return f"a list of {len(value):,}" if value else "an empty list"
    if isinstance(value, dict):
        return "a table of keys"
    if isinstance(value, int) and abs(value) >= 10**_MAX_QUOTED:
        return "a number so large"
    return quote(value) if isinstance(value, str) else quote(value).strip("'")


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
    if isinstance(kind, inspect.LiteralType):
        choices = {str(value): value for value in kind.values}  # A choice may be a number.
        if isinstance(data, str):
            return choices[_choose(data, list(choices), place)]
        if type(data) is int and abs(data) < 10**_MAX_QUOTED:
            return choices.get(str(data), data)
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
