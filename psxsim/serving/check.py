"""`psxsim check`: whether a venue file and a data folder would be served, and what they hold."""

import contextlib
import time
from collections.abc import Iterator
from pathlib import Path

from exchange.journal.file import Journal
from gateways.fix.dialects import OR_USE_STOCK, PSX
from gateways.fix.session.logon import comp_id_fault
from gateways.parsing.user_input import InputError
from psxsim.serving.day_cycle import check_edits, is_over
from psxsim.settings import environment, fix_files
from psxsim.storage import recovery
from psxsim.storage.data_folder import journals_in


def examine(
    config: Path | None, data: Path | None, edition: str | None = None
) -> Iterator[tuple[str, dict[str, object]]]:
    """A finding for each file, as a sentence and as facts.

    Raises InputError or JournalError at the first fault.
    """
    source = environment.load(config, edition)
    venue = source.settings
    try:
        fix_files.dictionaries(venue)
        fix_files.tls_context(venue)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    symbols, ports, rules = len(venue.symbol), len(venue.port), venue.venue.rules
    yield (
        f"{source.name}: valid. Symbols: {symbols}. Ports: {ports}. Rules: {rules}.",
        {
            "type": "venue",
            "source": source.name,
            "symbols": symbols,
            "ports": ports,
            "rules": rules,
        },
    )
    for port in venue.port:
        if port.dialect_in(rules) == PSX.name and (fault := comp_id_fault(port.name, PSX)):
            warning = f"{port.name} can never log on. {fault}: rename it, {OR_USE_STOCK}"
            yield warning, {"type": "warning", "port": port.name, "cause": fault}
    if data is None:
        return
    journals = journals_in(data)
    for file in journals:
        with contextlib.closing(Journal(file, writable=False)) as journal:
            count = sum(1 for _ in journal.records())
            is_torn = journal.end < journal.size()
        torn = " Its last record is cut short, and was never answered." if is_torn else ""
        yield (
            f"{file}: {count:,} sound records.{torn}",
            {"type": "journal", "file": str(file), "records": count, "is_cut_short": is_torn},
        )
    if not journals:
        yield f"{data}: no day is stored.", {"type": "new_day"}
        return

    recovered = recovery.Recovered(journals[-1], writable=False)
    today = recovered.today
    today.sequencer.journal.close()
    if recovered.divergence and not venue.storage.new_day_if_replay_differs:
        raise recovery.refusal(recovered.divergence)
    if recovered.divergence or not today.venue.phases or is_over(today, time.time_ns()):
        yield "A new day would begin.", {"type": "new_day"}
        return
    try:
        check_edits(venue, today)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    session, orders = today.venue.session, today.open_orders()
    yield (
        f"Session {session} would resume. Open orders: {orders:,}.",
        {"type": "resume", "session": session, "open_orders": orders},
    )
