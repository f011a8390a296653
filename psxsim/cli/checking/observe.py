"""`psxsim observe`: serve, watch whoever trades, and report."""

from typing import TYPE_CHECKING, Annotated

import typer

from psxsim.cli.checking.certify import ClientVersion, Firm, ReportFolder, Tester, print_report
from psxsim.cli.common import BAD_INPUT, Config, Rules, fail
from psxsim.cli.output import AsJson, text_to_stderr
from psxsim.cli.running.starting import Data, Host, ReadyFile
from psxsim.text import printable

if TYPE_CHECKING:
    from psxsim.serving.service import Service


def observe(
    config: Config = None,
    report: ReportFolder = None,
    port: Annotated[list[str] | None, typer.Option(help="Watch only this login.")] = None,
    keep_serving: Annotated[
        bool, typer.Option("--keep-serving", help="Do not stop when the last client logs out.")
    ] = False,
    firm: Firm = "",
    client_version: ClientVersion = "",
    tester: Tester = "",
    data: Data = None,
    ready_file: ReadyFile = None,
    host: Host = None,
    rules: Rules = None,
    as_json: AsJson = False,
) -> None:
    """Run a venue, and report what its clients did wrong.

    Point any bot at it. When the bot logs out, or at Ctrl-C, the report says what the bot
    exercised and which mistakes it made. The exit status is 0 only if it passed every check.

    Examples:
        psxsim observe --report report
    """
    from psxsim.certification.observation import summary
    from psxsim.certification.observation.observer import Observer
    from psxsim.certification.reports.model import Report, Result
    from psxsim.certification.reports.writers import write
    from psxsim.serving.serve import serve

    observer = Observer(port or ())
    findings = Report("", "observed", "Observation report", firm, client_version, tester)

    def watch(service: "Service") -> None:
        findings.rules = service.settings.venue.rules
        service.taps.append(observer)
        observer.on_done = None if keep_serving else service.stopping.set

    def save() -> None:
        try:
            if report is not None:
                write(findings, report)
        except OSError as error:
            fail(f"{error.filename or report}: {error.strerror}", BAD_INPUT)

    findings.stopped = "the venue has not stopped in good order"
    save()  # A bad folder shows at once, and no earlier run's report is taken for this one's.
    with text_to_stderr(as_json):
        status = serve(config, data, ready_file, host, new_day=False, prepare=watch, rules=rules)
        if status == BAD_INPUT:
            raise typer.Exit(status)
        observer.finish()
        findings.stopped = findings.stopped if status else ""
        summary.fill_in(findings, observer)
        for line in summary.lines(findings, observer):
            print(printable(line))
        save()
        if report is not None:
            print(f"The report is {printable(report / 'report.html')}")
    if as_json:
        print_report(findings)
    raise typer.Exit(0 if findings.result is Result.PASSED else 1)
