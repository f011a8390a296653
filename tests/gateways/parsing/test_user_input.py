"""What people write is read kindly, and a mistake is told in our words and not a parser's."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

import pytest
from msgspec import Meta, Struct

from gateways.parsing.user_input import InputError, load_json, load_toml, read, read_changes


class Row(Struct, forbid_unknown_fields=True):
    name: str
    tier: Literal[1, 2] | None = None
    count: Annotated[int, Meta(ge=1, le=5_000, description="A key may have one.")] = 1


class Table(Struct, forbid_unknown_fields=True):
    rows: Annotated[list[Row], Meta(max_length=2)] = []
    price: Decimal | None = None
    share: Annotated[float, Meta(gt=0, le=1)] = 1
    day: date | None = None
    is_on: bool = False


def sentence(call, *arguments):
    with pytest.raises(InputError) as refusal:
        call(*arguments)
    return str(refusal.value)


ROW = {"name": "A"}
WRONG_VALUES = [
    ({"is_on": "maybe"}, "is_on: must be true or false, not 'maybe'"),
    ({"price": []}, "price: must be a decimal number, such as 10.05, not an empty list"),
    ({"share": 0}, "share: must be a number above 0, and at most 1, not 0"),
    ({"day": "Monday"}, "day: must be a date, such as 2016-12-26, not 'Monday'"),
    ({"rows": ROW}, "rows: must be a list of at most 2 items, not a table of keys"),
    ({"rows": [ROW] * 3}, "rows: must be a list of at most 2 items, not a list of 3"),
    ({"rows": [ROW, None]}, "rows[1]: must be a table of keys (in JSON, an object), not null"),
    ({"rows": [{}]}, "rows[0]: name is missing: give text"),
    ({"rows": [{"name": 1234}]}, "rows[0].name: must be text: put it in quotes"),
    ({"rows": [ROW | {"tier": 3}]}, "rows[0].tier: must be 1 or 2, not 3"),
    ({"rows": [ROW | {"tier": "3"}]}, "rows[0].tier: '3' is not a choice: choose from 1, 2"),
    (
        {"rows": [ROW | {"count": Decimal("1.5")}]},
        "rows[0].count: must be a whole number from 1 to 5,000, not 1.5",
    ),
]


@pytest.mark.parametrize(("data", "expected"), WRONG_VALUES)
def test_a_wrong_value_is_named_with_what_would_be_right(data, expected):
    assert sentence(read, data, Table) == expected


def test_a_number_may_come_in_quotes_even_where_it_is_a_choice():
    assert read({"name": "A", "tier": "2", "count": "30"}, Row) == Row("A", 2, 30)


def test_changes_leave_the_other_keys_and_a_null_restores_the_default():
    before = Row("A", 2, 30)

    assert read_changes({"Count": 5}, before, fixed=("name",)) == Row("A", 2, 5)
    assert read_changes({"count": None}, before, fixed=("name",)) == Row("A", 2, 1)


BAD_JSON = {
    b" ": 'not valid JSON: it is empty: send an object, such as {"symbol": "ZVZZT"}',
    b'{"a": [1': "not valid JSON: it ends too soon: close each quotation mark, brace and bracket",
    b'{"a":1,}': "not valid JSON at byte 7: take out the comma before the closing brace or bracket",
    b"{'a': 1}": (
        "not valid JSON at byte 1: put each key and text in double quotes, with a colon after a "
        'key and a comma between items, as in {"symbol": "ZVZZT", "shares": 100}'
    ),
    b'"caf\xe9"': "not valid JSON: the text must be UTF-8",
    "{}".encode("utf-16"): "not valid JSON: the text must be UTF-8",
}


@pytest.mark.parametrize("data", BAD_JSON)
def test_bad_json_is_told_with_its_remedy(data):
    assert sentence(load_json, data) == BAD_JSON[data]


BAD_TOML = {
    "mode = manual\n": (
        "line 1, column 8",
        'the value is missing or unreadable: put text in straight quotes, as in mode = "manual", '
        "and write true and false in small letters",
    ),
    "size = 1,000\n": (
        "line 1, column 9",
        "there is more after the value: put text in quotes, write a number without commas or "
        "units, and give each key a line of its own",
    ),
    "[venue\n": (
        "line 1, column 7",
        "a table's name needs its closing bracket, as in [venue] or [[port]]",
    ),
    "name: 1\n": (
        "line 1, column 5",
        'write each line as key = value, as in name = "ZVZZT", or as a [table]',
    ),
    "[port]\n[port]\n": (
        "line 2, column 6",
        "this key or table is given twice: keep one, or for a list of tables write [[name]]",
    ),
    'password = "hunter2\n': (
        "line 1, column 20",
        "the text has no closing quotation mark, or holds a control character",
    ),
    "days = [1": ("at its end", "a list needs commas between its items, and a closing ]"),
}


@pytest.mark.parametrize("text", BAD_TOML)
def test_bad_toml_is_told_with_its_place_and_remedy(text):
    place, remedy = BAD_TOML[text]

    assert sentence(load_toml, text) == f"{place}: not valid TOML: {remedy}"
