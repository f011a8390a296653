"""The pieces of Markdown that the generated pages are made of."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

import jinja2

_WIDTH = 100
_TEMPLATES = Path(__file__).parent / "templates"


def render(template: str, **names: object) -> str:
    """Fills in a file of `templates/`, which holds the prose of one page."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
    )
    return environment.get_template(template).render(names)


def paragraph(text: str) -> str:
    return _wrap(text, "", "")


def bullet(text: str, depth: int = 0) -> str:
    indent = "    " * depth
    return _wrap(text, f"{indent}- ", f"{indent}    ")


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [
        "| " + " | ".join(str(cell).replace("|", r"\|") for cell in row) + " |"
        for row in (headings, *rows)
    ]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def code(text: object) -> str:
    return f"`{text}`"


def link(text: str, heading: str) -> str:
    """A link to a heading of the same page."""
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{text}](#{anchor})"


def series(words: Iterable[str], conjunction: str) -> str:
    """Such as "a, b or c"."""
    listed = list(words)
    return f" {conjunction} ".join(filter(None, [", ".join(listed[:-1]), *listed[-1:]]))


def _wrap(text: str, first_indent: str, later_indent: str) -> str:
    # textwrap never breaks at a no-break space, so this keeps each code span on one line.
    glued = re.sub(r"`[^`]*`", lambda span: span[0].replace(" ", "\xa0"), " ".join(text.split()))
    wrapped = textwrap.fill(
        glued,
        _WIDTH,
        initial_indent=first_indent,
        subsequent_indent=later_indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return wrapped.replace("\xa0", " ")
