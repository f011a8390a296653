"""Makes a client's text safe to show, in a terminal or in a report."""


def printable(value: object) -> str:
    """A token or ClOrdID may hold anything, even a terminal's escape codes."""
    text = "" if value is None else str(value)
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
