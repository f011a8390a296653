"""Writes a `Report` as report.html, report.json and junit.xml."""

from collections import Counter
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import jinja2
import msgspec

from psxsim.certification.reports.model import CaseResult, Failure, Report, Verdict
from psxsim.text import printable

JSON_NAME = "report.json"
_PROPERTIES = (
    *("firm", "client_version", "tester", "psxsim_version"),
    *("rules", "driver", "build", "result", "notice"),
)


def write(report: Report, folder: Path) -> None:
    """Concludes the report. Each file is replaced whole. Raises OSError."""
    write_json(report, folder)
    _replace(folder / "junit.xml", to_junit(report))
    _replace(folder / "report.html", to_html(report).encode())


def write_json(report: Report, folder: Path) -> None:
    report.conclude()
    folder.mkdir(parents=True, exist_ok=True)
    _replace(folder / JSON_NAME, msgspec.json.format(msgspec.json.encode(report), indent=1) + b"\n")


def to_html(report: Report) -> str:
    mandatory = Counter(case.verdict for case in report.cases if case.mandatory)
    optional = Counter(case.verdict for case in report.cases if not case.mandatory)
    return _template().render(
        report=report, verdicts=list(Verdict), mandatory=mandatory, optional=optional
    )


def to_junit(report: Report) -> bytes:
    """It is red exactly when the exit status is: an optional case's failure counts as skipped."""
    root = ElementTree.Element("testsuites", name=printable(report.title))
    suite = ElementTree.SubElement(root, "testsuite", name=report.protocol)
    properties = ElementTree.SubElement(suite, "properties")
    for name in _PROPERTIES:
        value = printable(getattr(report, name))
        ElementTree.SubElement(properties, "property", name=name, value=value)
    for case in report.cases:
        _add_case(suite, case, report)
    if report.stopped:
        run = ElementTree.SubElement(suite, "testcase", classname=report.protocol, name="the run")
        ElementTree.SubElement(run, "error", message=printable(f"incomplete: {report.stopped}"))
    tags = {"tests": "testcase", "failures": "failure", "errors": "error"}
    for element in (root, suite):
        element.attrib |= {key: str(len(suite.findall(f".//{tag}"))) for key, tag in tags.items()}
    # `junit-10.xsd` has no such count on the root, and Jenkins's xUnit would refuse the file.
    suite.set("skipped", str(len(suite.findall(".//skipped"))))
    suite.set("timestamp", report.started[:19])
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))


def _add_case(suite: ElementTree.Element, case: CaseResult, report: Report) -> None:
    element = ElementTree.SubElement(
        suite,
        "testcase",
        classname=printable(f"{report.protocol}.{case.group}".rstrip(".")),
        name=printable(case.name),
        time=f"{sum(attempt.seconds for attempt in case.attempts):.3f}",
    )
    if failure := case.failure:
        tag, prefix = ("failure", "") if case.mandatory else ("skipped", "optional, and failed: ")
        detail = ElementTree.SubElement(element, tag, message=printable(prefix + failure.message))
        detail.text = _details(failure)
    elif case.is_flaky:  # As Maven writes it, which `junit-10.xsd` allows and CI servers show.
        for failure in filter(None, (attempt.failure for attempt in case.attempts)):
            about = {"type": "flaky", "message": printable(failure.message)}
            ElementTree.SubElement(element, "flakyFailure", about).text = _details(failure)
    elif case.verdict is not Verdict.PASSED:
        reason = f": {case.attempts[-1].reason}" if case.attempts else ""
        tag = "error" if case.mandatory and not report.subset else "skipped"
        ElementTree.SubElement(element, tag, message=printable(case.verdict + reason))


def _details(failure: Failure) -> str:
    facts = msgspec.structs.asdict(failure).items()
    return "\n".join(printable(f"{name}: {text}") for name, text in facts if text)


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html")


def _replace(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{path.name}.part")
    partial.write_bytes(data)
    partial.replace(path)
