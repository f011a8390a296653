"""Writes docs/reference/commands.md from the same descriptions that `--help` prints."""

import re
from collections.abc import Iterator
from typing import Any

import typer

from psxsim.api import DEFAULT_URL
from psxsim.cli.app import app
from psxsim.cli.help import Group
from psxsim.cli.usage import Parameter, usage_of
from tools.reference.markdown import code, link, paragraph, render, series, table

# Options that the page explains once. A command that words one differently keeps its own row.
_COMMON_OPTIONS = {"--url": "Finding the venue", "--json": "Output for programs"}
_COMMON_COMMAND = "status"  # It has both, in their usual words.
# What a terminal shows bare, and a page shows as code. The first branch skips what is code already.
_CODE = re.compile(r"`[^`]*`|(--[a-z][a-z-]*|PSXSIM_[A-Z_]+|\[[a-z_]+\]|\*)")


def page() -> str:
    """The whole page, as Markdown."""
    root = typer.main.get_command(app)
    assert isinstance(root, Group)
    common = usage_of(root.commands[_COMMON_COMMAND]).options
    index, blocks = [], []
    for job, commands in root.by_heading().items():
        links = [link(code(name), f"psxsim {name}") for name in commands]
        index.append((link(job, job), ", ".join(links)))
        blocks.append(f"## {job}")
        for name, command in commands.items():
            blocks += _section(f"psxsim {name}", command, common)
    return render(
        "commands.md",
        default_url=DEFAULT_URL,
        index=table(["Job", "Commands"], index),
        commands="\n\n".join(blocks),
    )


def _section(path: str, command: Any, common: list[Parameter]) -> Iterator[str]:
    usage = usage_of(command)
    yield f"{'#' * (len(path.split()) + 1)} {path}"
    yield paragraph(_marked_up(" ".join(usage.paragraphs)))
    if isinstance(command, Group):
        for name, subcommand in command.commands.items():
            yield from _section(f"{path} {name}", subcommand, common)
        return

    yield "\n".join(["```sh", *usage.examples, "```"])
    own = [*usage.arguments, *(each for each in usage.options if each not in common)]
    if own:
        rows = [(code(each.label), _marked_up(each.help)) for each in own]
        yield table(["Argument or option", "Meaning"], rows)
    if shared := [each.name for each in usage.options if each in common]:
        links = series((link(code(name), _COMMON_OPTIONS[name]) for name in shared), "and")
        yield paragraph(f"It {'also takes' if own else 'takes'} {links}.")


def _marked_up(text: str) -> str:
    return _CODE.sub(lambda found: code(found[1]) if found[1] else found[0], text)
