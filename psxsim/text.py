"""Makes text fit to show, in a terminal or in a report."""

_MOST_NAMES = 8


def printable(value: object) -> str:
    """A token or ClOrdID may hold anything, even a terminal's escape codes."""
    text = "" if value is None else str(value)
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def abridged(names: list[str]) -> str:
    """The first few of a list that may be long."""
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more
