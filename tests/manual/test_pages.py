"""The manual's links lead somewhere, and its venue files and feed lines are taken."""

import json
import re
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from exchange.history.paragraphs import NO_RULE, PARAGRAPHS
from gateways.feed import objects
from gateways.parsing.user_input import read
from psxsim.certification.cases.profile import Profile
from psxsim.settings.venue_file import Settings

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.glob("**/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!http)([^)#]*)#?([^)]*)\)")


def blocks(language, pages=PAGES):
    return [
        pytest.param(text, id=f"{page.name}-{i}")
        for page in pages
        for i, (found, text) in enumerate(BLOCK.findall(page.read_text()))
        if found == language
    ]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in LINK.findall(page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or target.suffix != ".md" or anchor in anchors(target), (path, anchor)


def test_links_are_found_with_and_without_anchors():
    links = [link for page in PAGES for link in LINK.findall(page.read_text())]
    assert {bool(anchor) for _, anchor in links} == {True, False}


def test_the_index_leads_to_every_page():
    index = DOCS / "index.md"
    listed = {DOCS / path for path, _ in LINK.findall(index.read_text())}

    assert listed | {index} == set(DOCS.glob("**/*.md"))


def test_every_page_that_the_source_names_exists():
    folders = ("exchange", "gateways", "psxsim", "config", "examples", "benchmarks", "docker")
    files = [path for folder in folders for path in (ROOT / folder).rglob("*") if path.is_file()]
    texts = [path.read_bytes() for path in files if path.suffix not in (".pyc", ".so")]
    named = {name.decode() for text in texts for name in re.findall(rb"docs/[\w/-]+\.md", text)}

    assert named
    assert {name for name in named if not (ROOT / name).exists()} == set()


@pytest.mark.parametrize("text", blocks("toml"))
def test_a_toml_sample_is_a_venue_file_or_a_profile(text):
    table = tomllib.loads(text, parse_float=Decimal)
    model = Profile if "supports" in table else Settings
    assert isinstance(read(table, model), model)


@pytest.mark.parametrize("text", blocks("json", [DOCS / "reference/protocols/feed.md"]))
def test_a_feed_sample_is_taken_unless_only_the_venue_says_it(text):
    for line in text.splitlines():
        assert json.loads(line)["type"] in (
            "error",
            "nbbo",
            "broken_trade",
            "pong",
        ) or objects.read_line(line.encode())


def test_every_source_path_that_a_page_names_exists():
    pattern = re.compile(r"`((?:exchange|gateways|psxsim|tests|benchmarks)/[\w/.]*)`")
    named = {path for page in PAGES for path in pattern.findall(page.read_text())}

    assert named
    assert {path for path in named if not (ROOT / path).exists()} == set()


def test_every_paragraph_that_an_explanation_can_cite_has_a_row_among_the_rules():
    rules = (DOCS / "reference/rules.md").read_text()
    cited = {
        paragraph.format(type_paragraph=number, pilot_paragraph=number)
        for paragraph, _ in PARAGRAPHS.values()
        for number in (1, 2, 3, 4)
    }

    assert cited - set(re.findall(r"(?m)^\| (?:Rule )?(.*?)(?:,| \|)", rules)) == {NO_RULE}
