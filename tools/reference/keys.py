"""The table of a struct's keys, for a table of the venue file or the body of a request.

A key's meaning is the docstring under its field. Python discards those, so they are read from
the source. A key without one is an error.
"""

import ast
import json
from collections.abc import Iterable
from datetime import date, time
from enum import Enum
from inspect import getsource
from itertools import pairwise

import msgspec
from msgspec import Struct, inspect

from gateways.parsing.expectations import expectation
from tools.reference.markdown import code, series, table

# Shorter than the wording of an error message, which has an example in each.
_NOUNS: dict[type[inspect.Type], str] = {
    inspect.BoolType: "`true` or `false`",
    inspect.DecimalType: "a decimal number",
    inspect.DateType: "a date",
    inspect.TimeType: "a time of day",
    inspect.DateTimeType: "a date and time",
    inspect.DictType: "an object",
}


def fields_of(model: type[Struct]) -> dict[str, inspect.Field]:
    described = inspect.type_info(model)
    assert isinstance(described, inspect.StructType)
    return {field.encode_name: field for field in described.fields}


def key_table(model: type[Struct], keys: Iterable[str]) -> str:
    fields, meanings = fields_of(model), _docstrings(model)
    rows = []
    for key in keys:
        field = fields[key]
        if field.name not in meanings:
            raise LookupError(f"{model.__name__}.{field.name} needs a docstring under it")
        value = _value(field.type)
        rows.append(
            (code(key), value[0].upper() + value[1:], _default(field), meanings[field.name])
        )
    return table(["Key", "Value", "Default", "Meaning"], rows)


def without_none(kind: inspect.Type) -> inspect.Type:
    """Of a whole number and a decimal one, it is the decimal, which includes the other."""
    if isinstance(kind, inspect.UnionType):
        kinds = [each for each in kind.types if not isinstance(each, inspect.NoneType)]
        (kind,) = [each for each in kinds if isinstance(each, inspect.DecimalType)] or kinds
    return kind


def _docstrings(model: type[Struct]) -> dict[str, str]:
    """By field name, with those of inherited fields."""
    found = {}
    for base in reversed(model.__mro__[: model.__mro__.index(Struct)]):
        (definition,) = ast.parse(getsource(base)).body
        assert isinstance(definition, ast.ClassDef)
        for statements in pairwise(definition.body):
            match statements:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    found[name] = " ".join(text.split())
    return found


def _value(kind: inspect.Type) -> str:
    kind = without_none(kind)
    if isinstance(kind, inspect.EnumType):
        return series((code(member.value) for member in kind.cls), "or")
    if isinstance(kind, inspect.LiteralType):
        return series(map(code, kind.values), "or")
    return _NOUNS.get(type(kind)) or expectation(kind)


def _default(field: inspect.Field) -> str:
    if field.required:
        return "Required"
    if field.default_factory in (list, dict):
        return "Empty"
    assert field.default is not msgspec.NODEFAULT, f"{field.name} has a default that is computed"
    value = field.default.value if isinstance(field.default, Enum) else field.default
    if value is None or value == "":
        return "Not set"
    if isinstance(value, date | time):
        return code(value.isoformat())
    return code(json.dumps(value) if isinstance(value, str | bool) else value)
