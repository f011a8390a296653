"""QuickFIX's acceptance scripts for an acceptor, unedited."""

from functools import cache, partial

import pytest

from gateways.fix.codec.dictionary import Dictionary
from gateways.fix.codec.validation import validate
from tests.support.fix.acceptance_scripts import play
from tests.support.outside import ROOT, need_shared

FOLDERS = {"4.2": "fix/quickfix/fix42", "4.4": "fix/quickfix/fix44"}

SCRIPTS = [
    (version, path.stem)
    for version, folder in FOLDERS.items()
    for path in sorted((ROOT.parent / "shared" / folder).glob("*.def"))
]


@cache
def stock_dictionary(version):
    return Dictionary(need_shared(f"fix/quickfix/FIX{version.replace('.', '')}.xml").read_text())


def test_every_script_is_found():
    need_shared("fix/quickfix")

    assert len(SCRIPTS) == 58 + 59


# Without the scripts, one case remains to say that they are absent.
@pytest.mark.parametrize(("version", "name"), SCRIPTS or [("4.2", "absent")])
def test_script(version, name):
    script = need_shared(f"{FOLDERS[version]}/{name}.def").read_bytes()

    play(script, version, partial(validate, stock_dictionary(version)))
