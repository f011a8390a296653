"""Says what is wrong with JSON or TOML that cannot be parsed, and how to write it.

The parsers only locate the fault. No message repeats the text, which may hold a password.
"""

import re
import tomllib

_JSON_PLACE = re.compile(r"\(byte ([0-9]+)\)")
_TOML_ERROR = re.compile(
    r"(.*) \(at (?:line ([0-9]+), column ([0-9]+)|end of document)\)", re.DOTALL
)

_TOML_KEY_AND_VALUE = 'write each line as key = value, as in name = "ZVZZT", or as a [table]'
_TOML_TWICE = "this key or table is given twice: keep one, or for a list of tables write [[name]]"
_TOML_BACKSLASH = "a backslash starts an escape here: double it, or put the text in single quotes"
_TOML_OPEN_TEXT = "the text has no closing quotation mark, or holds a control character"
# By how the parser's own message begins.
_TOML_REMEDIES = {
    "Invalid value": (
        'the value is missing or unreadable: put text in straight quotes, as in mode = "manual", '
        "and write true and false in small letters"
    ),
    "Expected newline": (
        "there is more after the value: put text in quotes, write a number without commas or "
        "units, and give each key a line of its own"
    ),
    "Expected ']": "a table's name needs its closing bracket, as in [venue] or [[port]]",
    "Expected '='": _TOML_KEY_AND_VALUE,
    "Invalid statement": _TOML_KEY_AND_VALUE,
    "Invalid initial": _TOML_KEY_AND_VALUE,
    "Invalid date": "there is no such date or time: write it as in 2016-12-12T10:00:00",
    "Cannot": _TOML_TWICE,
    "Duplicate": _TOML_TWICE,
    "Unclosed array": "a list needs commas between its items, and a closing ]",
    "Unclosed inline": "a table in braces needs commas between its keys, and a } on the same line",
    "Unescaped": _TOML_BACKSLASH,
    "Invalid hex": _TOML_BACKSLASH,
    "Escaped": _TOML_BACKSLASH,
}


def toml_fault(error: tomllib.TOMLDecodeError) -> str:
    found = _TOML_ERROR.fullmatch(str(error))
    cause, line, column = found.groups() if found else ("", None, None)
    remedies = (words for start, words in _TOML_REMEDIES.items() if cause.startswith(start))
    place = f"line {line}, column {column}" if line else "at its end"
    return f"{place}: not valid TOML: {next(remedies, _TOML_OPEN_TEXT)}"


def json_fault(data: bytes, error: Exception) -> str:
    """`error` is msgspec's."""
    if data.decode(errors="ignore").encode() != data:
        return "not valid JSON: the text must be UTF-8"
    if isinstance(error, ArithmeticError) or "out of range" in str(error):
        return "not valid JSON: a number is too large"
    found = _JSON_PLACE.search(str(error))
    if found is None:
        return f"not valid JSON: {json_remedy(data, len(data))}"
    return f"not valid JSON at byte {found[1]}: {json_remedy(data, int(found[1]))}"


def json_remedy(data: bytes, offset: int) -> str:
    """For a fault that a parser met at this offset."""
    if not data.strip():
        return 'it is empty: send an object, such as {"symbol": "ZVZZT"}'
    if offset >= len(data.rstrip()):
        return "it ends too soon: close each quotation mark, brace and bracket"
    if re.match(rb",\s*[]}]", data[max(data.rfind(b",", 0, offset + 1), 0) :]):
        return "take out the comma before the closing brace or bracket"
    return (
        "put each key and text in double quotes, with a colon after a key and a comma between "
        'items, as in {"symbol": "ZVZZT", "shares": 100}'
    )
