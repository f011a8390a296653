"""`psxsim observe`: serve, watch whoever trades, and report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from psxsim.cli.common import fail, printable

if TYPE_CHECKING:
    from psxsim.serving.service import Service


def observe(
    config: Annotated[Path | None, typer.Option(help="A venue file. Default: the demo.")] = None,
    report: Annotated[
        Path | None, typer.Option(help="Write report.html, report.json and junit.xml here.")
    ] = None,
    port: Annotated[
        list[str] | None, typer.Option(help="Watch only this login. May be repeated.")
    ] = None,
    keep_serving: Annotated[
        bool, typer.Option("--keep-serving", help="Do not stop when the last client logs out.")
    ] = False,
    firm: Annotated[str, typer.Option(help="For the report's heading.")] = "",
    client_version: Annotated[str, typer.Option(help="For the report's heading.")] = "",
    tester: Annotated[str, typer.Option(help="For the report's heading.")] = "",
    data: Annotated[Path | None, typer.Option(help="As for `serve`.")] = None,
    ready_file: Annotated[Path | None, typer.Option(help="As for `serve`.")] = None,
    host: Annotated[str | None, typer.Option(envvar="PSXSIM_HOST", help="As for `serve`.")] = None,
) -> None:
    """Run a venue, and report what its clients exercised and what they did wrong."""
    from psxsim.certification.observation import summary
    from psxsim.certification.observation.observer import Observer
    from psxsim.certification.reports.model import Report, Result
    from psxsim.certification.reports.writers import write
    from psxsim.serving.serve import serve

    observer = Observer(port or ())
    findings = Report("", "observed", "Observation report", firm, client_version, tester)

    def watch(service: "Service") -> None:
        service.taps.append(observer)
        observer.on_done = None if keep_serving else service.stopping.set

    def save() -> None:
        try:
            if report is not None:
                write(findings, report)
        except OSError as error:
            fail(f"{error.filename or report}: {error.strerror}", 2)

    findings.stopped = "the venue has not stopped in good order"
    save()  # A bad folder shows at once, and no earlier run's report is taken for this one's.
    status = serve(config, data, ready_file, host, new_day=False, prepare=watch)
    if status == 2:
        raise typer.Exit(status)
    observer.finish()
    findings.stopped = findings.stopped if status else ""
    summary.fill_in(findings, observer)
    for line in summary.lines(findings, observer):
        print(printable(line))
    save()
    if report is not None:
        print(f"The report is {printable(report / 'report.html')}")
    raise typer.Exit(0 if findings.result is Result.PASSED else 1)
