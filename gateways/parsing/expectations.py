"""What a key may hold, in plain words, for error messages and for the manual's tables."""

from msgspec import inspect

_NO_LIMIT = 10**12  # A bound as large as this only guards the arithmetic, and is seldom news.
_SIMPLE = {
    inspect.BoolType: "true or false",
    inspect.DecimalType: "a decimal number, such as 10.05",
    inspect.DateType: "a date, such as 2016-12-26",
    inspect.TimeType: "a time of day, such as 17:30:00",
    inspect.DateTimeType: "a date and time, such as 2016-12-12T10:00:00",
    inspect.StructType: "a table of keys (in JSON, an object)",
    inspect.DictType: "a table of keys (in JSON, an object)",
    inspect.NoneType: "null",
}


def expectation(kind: inspect.Type, given: object = None) -> str:
    """To follow "must be". `given` is the value that was refused, if there is one."""
    if isinstance(kind, inspect.Metadata):
        return (kind.extra or {}).get("expectation") or expectation(kind.type, given)
    if isinstance(kind, inspect.UnionType):
        members = [each for each in kind.types if not isinstance(each, inspect.NoneType)]
        return either(list(dict.fromkeys(expectation(each, given) for each in members)))
    if isinstance(kind, inspect.IntType | inspect.FloatType):
        return _number(kind, given)
    if isinstance(kind, inspect.EnumType):
        return either([str(member.value) for member in kind.cls])
    if isinstance(kind, inspect.LiteralType):
        return either([str(value) for value in kind.values])
    if isinstance(kind, inspect.StrType):
        return "text" + _length(kind.min_length, kind.max_length, "character")
    if isinstance(kind, inspect.ListType):
        return "a list" + _length(kind.min_length, kind.max_length, "item")
    if isinstance(kind, inspect.TupleType):
        return f"a list of {len(kind.item_types)} items"
    return _SIMPLE.get(type(kind), "another kind of value")


def either(choices: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))


def _number(kind: inspect.IntType | inspect.FloatType, given: object) -> str:
    noun = "a whole number" if isinstance(kind, inspect.IntType) else "a number"
    most = kind.le if kind.lt is None else kind.lt - 1
    if most is not None and most >= _NO_LIMIT and not (isinstance(given, int) and given > most):
        most = None
    if kind.gt is not None:
        limit = "" if most is None else f", and at most {_figure(most)}"
        return f"{noun} above {_figure(kind.gt)}{limit}"
    if kind.ge is None:
        return noun if most is None else f"{noun} of at most {_figure(most)}"
    if most is None:
        return f"{noun} of {_figure(kind.ge)} or more"
    return f"{noun} from {_figure(kind.ge)} to {_figure(most)}"


def _figure(number: float) -> str:
    return f"{int(number):,}" if number == int(number) else str(number)


def _length(least: int | None, most: int | None, unit: str) -> str:
    if least and most:
        return f" of {least:,} to {most:,} {unit}s"
    if least:
        return f" of at least {least:,} {unit}{'s' * (least > 1)}"
    return f" of at most {most:,} {unit}s" if most else ""
