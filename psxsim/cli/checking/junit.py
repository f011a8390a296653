"""Scenario results as JUnit XML: a suite for each file, and a case for each run.

It has only the attributes of `junit-10.xsd`, since Jenkins's xUnit refuses a file with any other.
"""

from xml.etree import ElementTree

from psxsim.scenario.runner import Result, Verdict
from psxsim.text import printable

_NOT_PLAYED = (Verdict.SKIPPED, Verdict.INAPPLICABLE)


def to_xml(results: list[Result]) -> bytes:
    by_file: dict[str, list[Result]] = {}
    for result in results:
        by_file.setdefault(printable(result.run.scenario.path), []).append(result)
    root = ElementTree.Element("testsuites", _totals(results), name="psxsim scenarios")
    for path, of_file in by_file.items():
        suite = ElementTree.SubElement(root, "testsuite", _totals(of_file), name=path, file=path)
        suite.set("skipped", str(sum(result.verdict in _NOT_PLAYED for result in of_file)))
        for result in of_file:
            scenario = result.run.scenario
            case = ElementTree.SubElement(
                suite,
                "testcase",
                classname=printable(scenario.path.stem),
                name=printable(result.run),
                time=f"{result.seconds:.3f}",
            )
            if result.verdict is not Verdict.PASSED:
                tag = "failure" if result.verdict is Verdict.FAILED else "skipped"
                detail = ElementTree.SubElement(case, tag, message=printable(result.place))
                lines = [f"{path}:{scenario.line}", *map(printable, result.difference)]
                detail.text = "\n".join(lines)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))


def _totals(results: list[Result]) -> dict[str, str]:
    return {
        "tests": str(len(results)),
        "failures": str(sum(result.verdict is Verdict.FAILED for result in results)),
        "errors": "0",
        "time": f"{sum(result.seconds for result in results):.3f}",
    }
