"""The site's navigation matches the pages under docs/, which a strict build does not check."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]


def pages_in(entry):
    """An entry is a page, a list of entries, or a title with an entry."""
    if isinstance(entry, str):
        return [entry]
    children = entry.values() if isinstance(entry, dict) else entry
    return [page for child in children for page in pages_in(child)]


def test_the_navigation_lists_every_page_once():
    navigation = tomllib.loads((ROOT / "zensical.toml").read_text("utf-8"))["project"]["nav"]
    docs = ROOT / "docs"
    written = [page.relative_to(docs).as_posix() for page in docs.rglob("*.md")]

    assert sorted(pages_in(navigation)) == sorted(written)
