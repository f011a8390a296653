"""A key's value where all is text: in a variable, or as KEY=VALUE on the command line."""

import re
from collections.abc import Mapping

from msgspec import inspect

from gateways.parsing.user_input import as_spelled

_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True)
_TRUTH |= dict.fromkeys(("false", "no", "off", "0"), False)


def fields_of(kind: inspect.Type) -> dict[str, inspect.Type]:
    """The keys of a table, with their types. Anything else has none."""
    table = _bare(kind)
    fields = table.fields if isinstance(table, inspect.StructType) else ()
    return {field.encode_name: _bare(field.type) for field in fields}


def typed_keys(written: Mapping[str, str], model: type) -> dict[str, object]:
    """An empty value is None. An unknown key is left as it is, for `read` to refuse."""
    keys: dict[str, object] = {key: value or None for key, value in written.items()}
    for name, kind in fields_of(inspect.type_info(model)).items():
        key = as_spelled(name, keys)
        if written.get(key):
            # A shell has removed its own quotes, so any that are left belong to the text.
            is_text = isinstance(kind, inspect.StrType)
            keys[key] = written[key] if is_text else typed_value(written[key], kind)
        if key in keys:
            keys[name] = keys.pop(key)
    return keys


def typed_value(written: str, kind: inspect.Type) -> object:
    """`read` takes numbers, dates and choices as text. An env file leaves its quotes on."""
    if isinstance(kind, inspect.ListType):
        return [typed_value(item, kind.item_type) for item in split_list(written)]
    written = written.strip("\"'")
    return _TRUTH.get(written.lower(), written) if isinstance(kind, inspect.BoolType) else written


def split_list(written: str) -> list[str]:
    return re.findall(r"""[^][\s,"']+""", written)


def _bare(kind: inspect.Type) -> inspect.Type:
    """Without its `| None`."""
    return kind.types[0] if isinstance(kind, inspect.UnionType) else kind
