"""Typer's commands, with our own `--help` and with errors in plain words."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup

from psxsim.cli.common import BAD_INPUT, fail
from psxsim.cli.usage import Usage, usage_of

Commands = Mapping[str, Callable[..., None] | typer.Typer]

_MAX_QUOTED = 40


class Command(TyperCommand):
    """One command. Its help comes from its docstring and its annotations."""

    allow_extra_args = True  # So that `parse_args` is the one to refuse them.

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*(each.label for each in usage_of(self).arguments), "[OPTIONS]"]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        self.format_usage(ctx, formatter)
        _write_help(formatter, usage_of(self), {})

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        written = list(args)
        try:
            with _refusing_bad_options(ctx):
                extra = super().parse_args(ctx, args)
        except typer.BadParameter as error:
            given = self.make_parser(ctx).parse_args(written)[0]
            _refuse(ctx, _cause(usage_of(self), error, given))
        if extra:
            _refuse(ctx, f"{extra[0][:_MAX_QUOTED]!a} is one argument too many")
        return extra


class Group(TyperGroup):
    """A command that has commands of its own, which its help lists under their headings."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["COMMAND", "..."]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        self.format_usage(ctx, formatter)
        _write_help(formatter, usage_of(self), self.by_heading())
        formatter.write_paragraph()
        formatter.write_text(f"`{ctx.command_path} COMMAND --help` has its options and examples.")

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        with _refusing_bad_options(ctx):
            return super().parse_args(ctx, args)

    def by_heading(self) -> dict[str, dict[str, Any]]:
        headings: dict[str, dict[str, Any]] = {}
        for name, command in self.commands.items():
            assert isinstance(command, Command | Group)
            headings.setdefault(str(command.rich_help_panel), {})[name] = command
        return headings


def group(help: str, commands: Commands) -> typer.Typer:
    return group_with_headings(help, {"Commands": commands})


def group_with_headings(help: str, headings: Mapping[str, Commands]) -> typer.Typer:
    app = typer.Typer(
        cls=Group,
        help=help,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for heading, commands in headings.items():
        for name, command in commands.items():
            if isinstance(command, typer.Typer):
                app.add_typer(command, name=name, rich_help_panel=heading)
            else:
                app.command(name, cls=Command, rich_help_panel=heading)(command)
    return app


def _write_help(formatter: Any, usage: Usage, headings: dict[str, dict[str, Any]]) -> None:
    with formatter.indentation():
        for paragraph in usage.paragraphs:
            formatter.write_paragraph()
            formatter.write_text(paragraph)
    with formatter.section("Examples"):
        for example in usage.examples:
            formatter.write(f"  {example}\n")  # It is not wrapped, so that it can be copied.
    width = max((len(name) for commands in headings.values() for name in commands), default=0)
    tables = {
        heading: [(name.ljust(width), usage_of(each).summary) for name, each in commands.items()]
        for heading, commands in headings.items()
    }
    tables["Arguments"] = [(each.name, each.help) for each in usage.arguments]
    tables["Options"] = [(each.label, each.help) for each in usage.options]
    for title, rows in tables.items():
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows)


def _refuse(ctx: Any, cause: str) -> NoReturn:
    fail(f"{cause}. See `{ctx.command_path} --help`.", BAD_INPUT)


@contextmanager
def _refusing_bad_options(ctx: Any) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Typer does not export the classes of these errors.
        name = getattr(error, "option_name", None)
        if name is None:
            raise
        _refuse(ctx, _option_cause(name, ctx.command.get_params(ctx)))


def _option_cause(name: str, parameters: list[Any]) -> str:
    options = {word: each for each in parameters for word in each.opts if word.startswith("-")}
    if name in options:
        return f"{name} takes no value" if options[name].is_flag else f"{name} needs a value"
    if name[1:].isdigit():
        return "an argument cannot be negative"
    close = get_close_matches(name[:_MAX_QUOTED], options, n=1, cutoff=0.7)
    return f"there is no option {name[:_MAX_QUOTED]!a}" + (f": try {close[0]}" if close else "")


def _cause(usage: Usage, error: typer.BadParameter, given: Mapping[str, object]) -> str:
    assert error.param is not None
    key = str(error.param.name)
    parameter, value = usage.parameters[key], given.get(key)
    if not isinstance(value, str | list | tuple) or not (value or isinstance(value, str)):
        if error.param.required:
            return f"{parameter.name} is missing, as in: {usage.examples[0]}"
        value = ""  # It came from a variable.
    if not parameter.expectation:
        return f"{parameter.name}: {error.message.rstrip('.')}"
    text = value if isinstance(value, str) else " ".join(value)
    return f"{parameter.name} must be {parameter.expectation}, not {text[:_MAX_QUOTED]!a}"
