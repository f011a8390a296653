"""Scenario results as JUnit XML: a suite for each file, and a case for each run."""

from collections import Counter
from xml.etree import ElementTree

from psxsim.scenario.runner import Result, Verdict
from psxsim.text import printable


def to_xml(results: list[Result]) -> bytes:
    by_file: dict[str, list[Result]] = {}
    for result in results:
        by_file.setdefault(printable(result.run.scenario.path), []).append(result)
    root = ElementTree.Element("testsuites", _totals(results), name="psxsim scenarios")
    for path, of_file in by_file.items():
        suite = ElementTree.SubElement(root, "testsuite", _totals(of_file), name=path)
        for result in of_file:
            scenario = result.run.scenario
            case = ElementTree.SubElement(
                suite,
                "testcase",
                classname=printable(scenario.path.stem),
                name=printable(result.run),
                file=path,
                line=str(scenario.line),
                time=f"{result.seconds:.3f}",
            )
            if result.verdict is not Verdict.PASSED:
                tag = "failure" if result.verdict is Verdict.FAILED else "skipped"
                detail = ElementTree.SubElement(case, tag, message=printable(result.place))
                detail.text = "\n".join(map(printable, result.difference))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))


def _totals(results: list[Result]) -> dict[str, str]:
    counts = Counter(result.verdict for result in results)
    return {
        "tests": str(len(results)),
        "failures": str(counts[Verdict.FAILED]),
        "errors": "0",
        "skipped": str(counts[Verdict.SKIPPED] + counts[Verdict.INAPPLICABLE]),
        "time": f"{sum(result.seconds for result in results):.3f}",
    }
