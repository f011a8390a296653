"""`psxsim observe`: watch whoever trades, live or in a file, and report."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from psxsim.cli.checking.certify import ClientVersion, Firm, ReportFolder, Tester, print_report
from psxsim.cli.common import BAD_INPUT, Config, Rules, fail
from psxsim.cli.output import AsJson, text_to_stderr
from psxsim.cli.running.starting import Data, Host, ReadyFile
from psxsim.text import printable

if TYPE_CHECKING:
    from psxsim.certification.observation.recorded.audit import Audit
    from psxsim.certification.observation.watched_logins import WatchedLogins
    from psxsim.certification.reports.model import Report
    from psxsim.serving.service import Service

_Files = Annotated[
    list[Path] | None,
    typer.Argument(
        help="QuickFIX message logs, or pcap or pcapng captures. Without any, a venue is run.",
        show_default=False,
    ),
]
_Clients = Annotated[
    list[str] | None,
    typer.Option(
        "--client", metavar="NAME", help="In files, the client's CompID, host or host:port."
    ),
]
_Protocol = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="In files, the protocol. By default the messages show it."),
]


def observe(
    files: _Files = None,
    config: Config = None,
    report: ReportFolder = None,
    port: Annotated[list[str] | None, typer.Option(help="Watch only this login.")] = None,
    keep_serving: Annotated[
        bool, typer.Option("--keep-serving", help="Do not stop when the last client logs out.")
    ] = False,
    client: _Clients = None,
    protocol: _Protocol = None,
    build: Annotated[
        str, typer.Option(metavar="ID", help="The client's build, for the report.")
    ] = "",
    firm: Firm = "",
    client_version: ClientVersion = "",
    tester: Tester = "",
    data: Data = None,
    ready_file: ReadyFile = None,
    host: Host = None,
    rules: Rules = None,
    as_json: AsJson = False,
) -> None:
    """Report what a client did wrong, as it trades or from a log or a capture.

    Without files, it runs a venue: point any bot at it. When the bot logs out, or at Ctrl-C, the
    report says what the bot exercised and which mistakes it made. With files, it audits the
    sessions in them. The exit status is 0 only if the client passed every check.

    Examples:
        psxsim observe --report report
        psxsim observe FIX.4.2-FIRM-NQPX.messages.current.log
        psxsim observe yesterday.pcap.gz --report report
    """
    from psxsim.certification.observation import summary
    from psxsim.certification.reports.model import Report, Result

    # The venue's other options may come from the environment, and be meant for another command.
    for_a_venue = {"--ready-file": ready_file, "--keep-serving": keep_serving}
    for_files = {"--client": client, "--protocol": protocol}
    for flag, value in (for_a_venue if files else for_files).items():
        if value:
            fail(f"{flag} has no meaning {'with' if files else 'without'} files to read", BAD_INPUT)

    findings = Report("", "observed", "Observation report", firm, client_version, tester)
    findings.build = build
    findings.stopped = (
        "the files were not read" if files else "the venue has not stopped in good order"
    )
    # A bad folder shows at once, and no earlier run's report is taken for this one's.
    _save(findings, report)
    with text_to_stderr(as_json):
        watched: WatchedLogins
        if files:
            findings.rules = _edition(rules)
            watched = audit = _audit(findings, files, port or [], client or [], protocol)
            gaps = audit.gaps()
        else:
            from psxsim.serving.serve import serve

            venue = partial(serve, config, data, ready_file, host, new_day=False, rules=rules)
            watched, gaps = _watch(findings, venue, port or [], keep_serving), []
        summary.fill_in(findings, watched)
        for line in summary.lines(findings, watched, gaps):
            print(printable(line))
        _save(findings, report)
        if report is not None:
            print(f"The report is {printable(report / 'report.html')}")
    if as_json:
        print_report(findings)
    raise typer.Exit(0 if findings.result is Result.PASSED else 1)


def _watch(
    findings: "Report", serve: Callable[..., int], logins: list[str], keep_serving: bool
) -> "WatchedLogins":
    from psxsim.certification.observation.observer import Observer

    observer = Observer(logins)

    def prepare(service: "Service") -> None:
        findings.rules = service.settings.venue.rules
        service.taps.append(observer)
        observer.on_done = None if keep_serving else service.stopping.set

    status = serve(prepare=prepare)
    if status == BAD_INPUT:
        raise typer.Exit(status)
    observer.finish()
    findings.stopped = findings.stopped if status else ""
    return observer


def _audit(
    findings: "Report",
    files: list[Path],
    logins: list[str],
    clients: list[str],
    protocol: str | None,
) -> "Audit":
    from gateways.parsing.user_input import InputError, quote, suggest
    from gateways.protocols import ProtocolName
    from psxsim.certification.observation.recorded.audit import Audit
    from psxsim.certification.observation.recorded.reading import read_files
    from psxsim.certification.observation.recorded.sides import Hints
    from psxsim.dialects.common.registry import DIALECTS

    if protocol and protocol.lower() not in DIALECTS:
        fail(f"--protocol {quote(protocol)}: {suggest(protocol, list(DIALECTS))}", BAD_INPUT)
    chosen = ProtocolName(protocol.lower()) if protocol else None
    audit = Audit(logins, Hints(frozenset(name.upper() for name in clients), chosen))
    try:
        read_files(files, audit)
    except InputError as error:
        fail(str(error), BAD_INPUT)
    findings.facts["Files"] = printable(", ".join(map(str, files)))
    findings.facts["Recorded"] = audit.period()
    findings.stopped = ""
    return audit


def _edition(rules: str | None) -> str:
    """Only for the report's heading: no check on a file depends on it."""
    from exchange.rules.rulebook import EDITIONS

    if rules is not None and rules not in EDITIONS:
        fail(f"--rules must be {' or '.join(EDITIONS)}", BAD_INPUT)
    return rules or "2016"


def _save(findings: "Report", folder: Path | None) -> None:
    from psxsim.certification.reports.writers import write

    try:
        if folder is not None:
            write(findings, folder)
    except OSError as error:
        fail(f"{error.filename or folder}: {error.strerror}", BAD_INPUT)
