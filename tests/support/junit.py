"""JUnit XML, read as strictly as Jenkins's xUnit reads it by `junit-10.xsd`."""

from xml.etree import ElementTree

_OUTCOME = ("", "message type")
# element: (the attributes that it must have, others that it may)
_ATTRIBUTES = {
    "testsuites": ("", "name time tests failures errors"),
    "testsuite": ("name tests failures errors", "time skipped file timestamp"),
    "properties": ("", ""),
    "property": ("name value", ""),
    "testcase": ("name", "classname time group"),
    "flakyFailure": ("type", "message"),
    **dict.fromkeys(("failure", "error", "skipped"), _OUTCOME),
}


def read_junit(path):
    """The root, whose children are the suites."""
    root = ElementTree.parse(path).getroot()
    for element in root.iter():
        required, optional = (set(names.split()) for names in _ATTRIBUTES[element.tag])
        assert required <= set(element.attrib) <= required | optional, element.attrib
    return root
