"""QuickFIX's acceptance scripts for an acceptor, unedited."""

import pytest

from tests.support.fix_scripts import play
from tests.support.outside import ROOT, need_shared

FOLDERS = {"4.2": "fix/quickfix/fix42", "4.4": "fix/quickfix/fix44"}

# script: what only a dictionary knows
NEED_A_DICTIONARY = {
    "14a_BadField": "which tags exist",
    "14b_RequiredFieldMissing": "the required fields of an order",
    "14c_TagNotDefinedForMsgType": "which tags a type may have",
    "14e_IncorrectEnumValue": "the values of an enumeration",
    "14f_IncorrectDataFormat": "the type of a field",
    "14h_RepeatedTag": "which tags may repeat in a group",
    "14i_RepeatingGroupCountNotEqual": "the members of a group",
    "RejectResentMessage": "the type of a field",
    "ReverseRoute": "the values of an enumeration",
}

SCRIPTS = [
    (version, path.stem)
    for version, folder in FOLDERS.items()
    for path in sorted((ROOT.parent / "shared" / folder).glob("*.def"))
]


def test_every_script_is_found():
    need_shared("fix/quickfix")

    assert len(SCRIPTS) == 58 + 59


@pytest.mark.parametrize(("version", "name"), SCRIPTS)
def test_script(version, name, request):
    if name in NEED_A_DICTIONARY:
        reason = f"no dictionary validation yet: needs {NEED_A_DICTIONARY[name]}"
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))

    play(need_shared(f"{FOLDERS[version]}/{name}.def").read_bytes(), version)
