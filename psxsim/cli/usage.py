"""What a command takes, read from its function: for `--help`, for errors and for the manual.

A command's docstring is a summary, then any details, then "Examples:" with a command a line.
"""

import inspect
from datetime import datetime
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, get_args, get_origin

_EXAMPLES = "Examples:"
_PLACEHOLDERS = {int: "N", float: "N", datetime: "DATE", Path: "PATH"}


class Parameter(NamedTuple):
    """An argument or an option."""

    name: str  # Such as SYMBOL, or --port.
    label: str  # Such as [SYMBOL], or --port NAME.
    help: str  # With its choices, its default and its variable.
    is_argument: bool
    expectation: str  # To follow "must be"; empty if any text will do.


class Usage(NamedTuple):
    """All that is said of one command, or of a group of them."""

    paragraphs: list[str]
    examples: list[str]
    parameters: dict[str, Parameter]  # By their names in the function.

    @property
    def summary(self) -> str:
        return self.paragraphs[0]

    @property
    def arguments(self) -> list[Parameter]:
        return [each for each in self.parameters.values() if each.is_argument]

    @property
    def options(self) -> list[Parameter]:
        return [each for each in self.parameters.values() if not each.is_argument]


def usage_of(command: Any) -> Usage:
    """`command` is what Typer made of a function."""
    prose, _, examples = inspect.cleandoc(command.help).partition(_EXAMPLES)
    declared = inspect.signature(command.callback).parameters if command.callback else {}
    return Usage(
        [" ".join(paragraph.split()) for paragraph in prose.strip().split("\n\n")],
        [line.strip() for line in examples.strip().splitlines()],
        {each.name: _parameter(each, declared[each.name]) for each in command.params},
    )


def _parameter(made: Any, declared: inspect.Parameter) -> Parameter:
    kind, settings = get_args(declared.annotation)
    is_many, kind = _unwrap(kind)
    is_argument = made.param_type_name == "argument"
    expectation = _expectation(kind, settings.min, settings.max)
    if is_argument:
        name = settings.metavar or made.name.upper()
        label = name + "..." * is_many
        label = label if made.required else f"[{label}]"
    else:
        name = max(made.opts, key=len)
        placeholder = settings.metavar or _PLACEHOLDERS.get(kind) or made.name.upper()
        label = ", ".join(sorted(made.opts, key=len)) + ("" if kind is bool else f" {placeholder}")

    notes = [settings.help]
    if issubclass(kind, Enum) or settings.max is not None:
        notes.append(f"It is {expectation}.")
    if not is_argument:
        notes += ["Required."] * made.required + ["It can be repeated."] * is_many
    if not made.required and declared.default not in (None, False, ""):
        notes.append(f"The default is {declared.default}.")
    if settings.envvar:
        notes.append(f"{settings.envvar} sets it too.")
    return Parameter(name, label, " ".join(notes), is_argument, expectation)


def _unwrap(kind: Any) -> tuple[bool, Any]:
    """Whether it is a list, and the type without that list and without its `| None`."""
    if get_origin(kind) in (UnionType, Annotated):
        return _unwrap(next(each for each in get_args(kind) if each is not NoneType))
    return (True, get_args(kind)[0]) if get_origin(kind) is list else (False, kind)


def _expectation(kind: type, least: float | None, most: float | None) -> str:
    if issubclass(kind, Enum):
        *others, last = (each.value for each in kind)
        return f"{', '.join(others)} or {last}"
    if kind is datetime:
        return "a date, such as 2016-12-12"
    if kind not in (int, float):
        return ""
    noun = "a whole number" if kind is int else "a number"
    if least is None:
        return noun
    return f"{noun} of {least:,} or more" if most is None else f"{noun} from {least:,} to {most:,}"
