"""Dictionaries: reading one, what the acceptance scripts leave untested, and the port's setting."""

import shutil

import pytest

from gateways.fix.codec.dictionary import Dictionary
from gateways.fix.codec.message import parse
from gateways.fix.codec.rejects import SessionReject
from gateways.fix.codec.validation import validate
from psxsim.api import ApiError
from psxsim.client.fix import LogonRejected
from tests.support.fix.order_entry import pick, replayed, venue_file
from tests.support.fix.session import frame_of
from tests.support.outside import ROOT, need_shared
from tests.support.venue import FREE_PORTS, psxsim, spawned

OURS = ROOT / "config" / "fix" / "PSX42.xml"
XML = """<fix major="4" minor="4">
<header><field name="Begin"/><field name="Length"/><field name="Type"/><field name="Sub"/></header>
<trailer><field name="Sum"/></trailer>
<messages><message name="M" msgtype="M">
  <field name="Codes"/><component name="Optional" required="N"/>
  <group name="Outer"><field name="First"/><field name="Date" required="Y"/>
    <group name="Inner"><field name="Flag"/></group></group>
</message></messages>
<components><component name="Optional"><field name="Size" required="Y"/></component></components>
<fields>
  <field number="8" name="Begin" type="STRING"/><field number="9" name="Length" type="LENGTH"/>
  <field number="35" name="Type" type="STRING"/><field number="10" name="Sum" type="STRING"/>
  <field number="50" name="Sub" type="STRING"/><field number="6" name="Size" type="QTY"/>
  <field number="1" name="Outer" type="NUMINGROUP"/><field number="2" name="First" type="CHAR"/>
  <field number="3" name="Date" type="LOCALMKTDATE"/><field number="4" name="Inner" type="INT"/>
  <field number="5" name="Flag" type="BOOLEAN"/>
  <field number="7" name="Codes" type="MULTIPLEVALUESTRING">
    <value enum="a"/><value enum="b"/></field>
</fields></fix>"""

# message: its SessionRejectReason and tag, by the standard's list
MESSAGES = {
    "35=M": None,
    "35=M|1=2|2=x|3=20161212|4=2|5=Y|5=N|2=y|3=20161213|7=b a|6=1.": None,
    "35=N": (11, None),
    "35=M|7=a c": (5, 7),
    "35=M|6=1e3": (6, 6),
    "35=M|2=x": (2, 2),
    "35=M|1=1|2=xy|3=20161212": (6, 2),
    "35=M|1=1|2=x|3=20161312": (6, 3),
    "35=M|1=1|2=x": (1, 3),
    "35=M|1=1|3=20161212|2=x": (15, 3),
    "35=M|1=1|2=x|4=1|5=Y|3=20161212": (15, 3),
    "35=M|1=2|2=x|3=20161212|4=1|5=Y|2=y|3=20161213": None,
    "35=M|1=1|2=x|3=20161212|4=2|5=Y": (16, 4),
    "35=M|1=0|2=x|3=20161212": (16, 1),
    "35=M|7=a|50=desk": (14, 50),
}


@pytest.mark.parametrize("text", MESSAGES)
def test_a_message_is_held_to_the_dictionary(text):
    try:
        validate(Dictionary(XML), parse(frame_of(text)))
        fault = None
    except SessionReject as reject:
        fault = (reject.reason, reject.tag)

    assert fault == MESSAGES[text]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("</fix>", "", r"line \d+, column \d+: not valid XML: check that each tag is closed"),
        ("fix", "html", "not a QuickFIX dictionary"),
        ("trailer", "footer", "<trailer> is missing"),
        ('<field name="Codes"/>', '<field name="Code"/>', "'Code' in message 'M' is not defined"),
        ('number="7"', 'number="x"', "'Codes' needs a number"),
        ('field name="Size" required', 'component name="Optional" required', "holds itself"),
        ('<field name="Flag"/>', "", "group 'Inner' has no fields"),
        ("<fix ", '<!DOCTYPE fix [<!ENTITY a "b">]><fix ', "entities"),
    ],
)
def test_a_bad_dictionary_names_its_fault(old, new, cause):
    with pytest.raises(ValueError, match=cause):
        Dictionary(XML.replace(old, new))


async def test_only_a_port_with_a_dictionary_rejects_an_unknown_tag(tmp_path):
    copy = shutil.copy(OURS, tmp_path)
    async with (
        replayed(venue_file("FIX.4.2", f"dictionary = '{copy}'"), tmp_path / "data") as venue,
        venue.fix("FIRM") as strict,
        venue.fix("OTHER") as lenient,
    ):
        (tmp_path / OURS.name).unlink()  # The replay must do without.
        for client in (strict, lenient):
            client.enter("A", "1", 100, "ZVZZT", "10.00", fields={5001: "x"})
        strict.enter("B", "1", 100, "ZVZZT", "10.00")

        assert pick(await strict.sync(), 35, 371, 373) == [("3", "5001", "0"), ("8", None, None)]
        assert pick(await lenient.sync(), 35, 39) == [("8", "0")]


async def test_the_members_of_a_group_must_come_in_the_dictionarys_order(tmp_path):
    toml = venue_file("FIX.4.4", f"dictionary = '{need_shared('fix/quickfix/FIX44.xml')}'")
    order = [(55, "ZVZZT"), (54, 1), (60, "20161212-15:00:00"), (38, 100), (40, 2), (44, 10)]
    async with replayed(toml, tmp_path) as venue, venue.fix("FIRM", version="FIX.4.4") as client:
        client.send("D", [(11, "A"), (78, 1), (79, "ACCOUNT"), (661, 1), (736, "USD"), *order])
        client.send("D", [(11, "B"), (78, 1), (79, "ACCOUNT"), (736, "USD"), (661, 1), *order])

        assert pick(await client.sync(), 35, 371, 373) == [("8", None, None), ("3", "661", "15")]


async def test_the_api_can_name_only_a_dictionary_of_the_venue_file(tmp_path):
    port = {"name": "NEW", "protocol": "fix42", "mpid": "NEW"}
    async with replayed(venue_file("FIX.4.2", f"dictionary = '{OURS}'"), tmp_path / "d") as venue:
        with pytest.raises(ApiError, match="dictionary must be"):
            await venue.post("/v1/ports", port | {"dictionary": shutil.copy(OURS, tmp_path)})
        await venue.post("/v1/ports", port | {"dictionary": str(OURS)})
        async with venue.fix("NEW") as client:
            client.send("ZZ", {})
            assert pick(await client.sync(), 35, 373) == [("3", "11")]

    async with replayed(venue_file("FIX.4.2"), tmp_path / "d") as venue:
        with pytest.raises(LogonRejected):
            await venue.fix("NEW")


async def test_a_dictionary_lies_beside_the_venue_file_in_any_encoding(tmp_path):
    (tmp_path / "ours.xml").write_text(OURS.read_text(), encoding="utf-16", newline="\r\n")
    toml = venue_file("FIX.4.2", 'dictionary = "ours.xml"')
    async with spawned(toml, tmp_path) as venue, venue.fix("FIRM") as client:
        client.enter("A", "1", 100, "ZVZZT", "10.00", fields={21: "2"})

        assert pick(await client.sync(), 35, 371, 373) == [("3", "21", "5")]


@pytest.mark.parametrize(("xml", "cause"), [(None, "No such file"), (XML, "it is for 'FIX.4.4'")])
async def test_an_unusable_dictionary_stops_the_start(xml, cause, tmp_path):
    if xml:
        (tmp_path / "d.xml").write_text(xml)
    config = tmp_path / "venue.toml"
    config.write_text(FREE_PORTS + venue_file("FIX.4.2", 'dictionary = "d.xml"'))

    result = await psxsim("serve", "--config", config)

    assert result.status == 2
    assert f"port[1].dictionary: {tmp_path / 'd.xml'}: {cause}" in result.err
