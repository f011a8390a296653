"""No key of the venue file, and no variable, lets a parser's words through."""

import os

import pytest
from msgspec import inspect

from gateways.parsing.user_input import InputError
from psxsim.settings import environment
from psxsim.settings.venue_file import Settings
from psxsim.settings.written_values import fields_of
from tests.support.wording import parser_words

WRONG_VALUES = ["'?'", "-1.5", "true", "[[]]", "{}", "12:00:00"]
TABLES = fields_of(inspect.type_info(Settings))


@pytest.fixture
def refusal(monkeypatch):
    for name in [name for name in os.environ if name.startswith("PSXSIM_")]:
        monkeypatch.delenv(name)

    def refusal(toml="#", **variables):
        """Empty if the settings are sound."""
        with monkeypatch.context() as patch:
            for name, value in {"PSXSIM_CONFIG_TOML": toml, **variables}.items():
                patch.setenv(name, value)
            try:
                environment.load(None)
            except InputError as error:
                return str(error)
        return ""

    return refusal


def test_any_wrong_value_of_any_key_is_told_in_plain_words(refusal):
    sentences = []
    for table, kind in TABLES.items():
        is_list = isinstance(kind, inspect.ListType)
        heading = f"[[{table}]]" if is_list else f"[{table}]"
        for key in fields_of(kind.item_type if is_list else kind):
            sentences += [refusal(f"{heading}\n{key} = {value}") for value in WRONG_VALUES]

    assert len(set(sentences)) > 300
    assert parser_words(sentences) == []


VARIABLES = {
    "PSXSIM_LISTEN_OUCH": ("x", "listen.ouch: must be a whole number from 0 to 65,535, not 'x'"),
    "PSXSIM_VENUE_ACCEPT_ANY": ("maybe", "venue.accept_any: must be true or false, not 'maybe'"),
    "PSXSIM_CLOCK_ROLL_AT": (
        "late",
        "clock.roll_at: must be a time of day, such as 17:30:00, not 'late'",
    ),
    "PSXSIM_CLOCK_HOLIDAYS": (
        "2016-12-26,xmas",
        "clock.holidays[1]: must be a date, such as 2016-12-26, not 'xmas'",
    ),
}


@pytest.mark.parametrize("name", VARIABLES)
def test_a_wrong_variable_is_named_with_what_would_be_right(refusal, name):
    value, cause = VARIABLES[name]

    assert refusal(**{name: value}) == f"PSXSIM_CONFIG_TOML with {name}: {cause}"
