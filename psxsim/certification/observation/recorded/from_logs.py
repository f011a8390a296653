"""Audits the FIX sessions in message logs, which show neither directions nor connections."""

import heapq
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gateways.fix.codec import tags
from gateways.fix.codec.message import to_number
from gateways.parsing.user_input import InputError
from gateways.protocols import ProtocolName
from psxsim.captures.files import Omissions
from psxsim.captures.fix_logs import LoggedMessage, read_log
from psxsim.certification.observation.logins import MAX_ID_LENGTH
from psxsim.certification.observation.recorded.audit import Audit
from psxsim.certification.observation.recorded.connections import Conversation, RecordedConnection
from psxsim.certification.observation.recorded.sides import Evidence, undecided

MAX_SESSIONS = 1000

_SECOND_NS = 10**9
_REMEMBERED_FRAMES = 1000
# Clocks that differ by less than this cannot be told from the time that a Logon's answer takes.
_SKEW_DOUBT_NS = _SECOND_NS // 2
_MAX_SKEW_NS = 120 * _SECOND_NS  # Past this, an engine refuses the Logon.
_LIMITATION = (
    "A message log does not show who closed a connection, nor the bytes that an engine could not "
    "read, so a disconnection without a Logout and a garbled message could not be seen."
)
_UNSTAMPED = (
    "A message has no time of the log's own, so it was timed by its SendingTime, and 0.5 seconds "
    "more were allowed"
)
_SKIPPED = "The log skips sequence numbers, so nothing that those could explain was checked"
_NO_NAMES = "A message has no SenderCompID or no TargetCompID, and was not checked"
_NO_CLIENT = "The files have only the venue's side of a session, which was not checked"
_NO_SIDES = "A session with no Logon, order or report was not checked"

_Key = tuple[str, str]  # The two CompIDs, in alphabetical order.


@dataclass(slots=True)
class _Session:
    """All the messages between two CompIDs. A list has an item for each end."""

    place: str
    evidence: Evidence
    files: list[set[int]] = field(default_factory=lambda: [set(), set()])
    first_logon_ns: list[int | None] = field(default_factory=lambda: [None, None])
    has_heartbeats: bool = False  # QuickFIX/J can be told to leave them out.
    client: int | None = None
    skew_ns: int = 0  # How far the venue's clock is ahead of the client's.
    # The rest is the state of the second reading.
    connection: RecordedConnection | None = None
    is_awaiting_logon: bool = False
    time_ns: int = 0
    doubt_ns: int = 0
    next_numbers: list[int] = field(default_factory=lambda: [0, 0])
    last_sent_ns: list[int] = field(default_factory=lambda: [0, 0])


def audit_logs(paths: Sequence[Path], audit: Audit) -> None:
    """Raises InputError."""
    sessions = _survey(paths)
    _choose_clients(sessions, audit, paths)
    audit.limitations.append(_LIMITATION)
    files = [_timed(path, sessions, audit.omissions) for path in paths]
    seen: OrderedDict[int, None] = OrderedDict()
    for time_ns, is_from_venue, session, message in heapq.merge(*files, key=lambda row: row[:2]):
        if session is None:
            for each in sessions.values():  # It could have been any one's.
                if each.connection is not None:
                    _mark_hole(each, audit)
        # An engine's own events quote messages, and both ends' logs may have been given.
        elif hash(message.frame) not in seen:
            seen[hash(message.frame)] = None
            if len(seen) > _REMEMBERED_FRAMES:
                seen.popitem(last=False)
            _pass_on(session, message, not is_from_venue, time_ns, audit)
    for session in sessions.values():
        _disconnect(session, audit)


def _ends(message: LoggedMessage) -> tuple[_Key, int] | None:
    """Its session, and which end of that sent it."""
    sender, target = (
        message.values.get(tag, b"")[:MAX_ID_LENGTH].decode("latin-1")
        for tag in (tags.SENDER_COMP_ID, tags.TARGET_COMP_ID)
    )
    if not (sender and target):
        return None
    return (min(sender, target), max(sender, target)), int(sender > target)


def _survey(paths: Sequence[Path]) -> dict[_Key, _Session]:
    sessions: dict[_Key, _Session] = {}
    for number, path in enumerate(paths):
        for message in read_log(path, Omissions()):
            if (ends := _ends(message)) is None:
                continue
            key, end = ends
            if key not in sessions:
                if len(sessions) == MAX_SESSIONS:
                    raise InputError(f"{message.place}: there are over {MAX_SESSIONS:,} sessions")
                sessions[key] = _Session(message.place, Evidence(names=list(key)))
            session, type = sessions[key], message.values.get(tags.MSG_TYPE)
            session.evidence.note_fix(end, message.values)
            session.files[end].add(number)
            session.has_heartbeats |= type in (tags.HEARTBEAT, tags.TEST_REQUEST)
            is_first_logon = type == tags.LOGON and not session.first_logon_ns[end]
            # A client may try many times, so its Logon is the last before the venue's first.
            is_retry = (
                type == tags.LOGON and not session.first_logon_ns[1 - end] and len(paths) == 1
            )
            if is_first_logon or is_retry:
                session.first_logon_ns[end] = message.time.ns
    return sessions


def _choose_clients(sessions: dict[_Key, _Session], audit: Audit, paths: Sequence[Path]) -> None:
    for session in sessions.values():
        evidence, (one, other) = session.evidence, session.first_logon_ns
        if session.files[0] != session.files[1]:  # The order of the files says nothing.
            evidence.opener = int(other < one) if one and other and one != other else None
        client = evidence.client(audit.hints, ((), ()))
        if client is None or not evidence.has_sent[client]:
            audit.omissions.add(_NO_SIDES if client is None else _NO_CLIENT, session.place)
            continue
        session.client = client
        skew_ns = (other - one) * (-1 if client else 1) if one and other else 0
        if -_MAX_SKEW_NS < skew_ns < 0 or _SKEW_DOUBT_NS < skew_ns < _MAX_SKEW_NS:
            session.skew_ns = skew_ns
    if any(session.client is not None for session in sessions.values()):
        return
    for key, session in sessions.items():
        if session.evidence.client(audit.hints, ((), ())) is None:
            raise undecided(session.place, *map(ascii, key))
    lack = "only the venue's messages: give the log of outgoing messages too"
    lack = lack if sessions else "no message with a SenderCompID (49) and a TargetCompID (56)"
    raise InputError(f"{', '.join(map(str, paths))}: the log has {lack}")


def _timed(
    path: Path, sessions: dict[_Key, _Session], omissions: Omissions
) -> Iterator[tuple[int, bool, _Session | None, LoggedMessage]]:
    """Each message's time, whether the venue sent it, and its session: None if it is damaged."""
    for message in read_log(path, omissions):
        ends = _ends(message)
        if ends is None:
            if message.frame:
                omissions.add(_NO_NAMES, message.place)
            yield message.time.ns, False, None, message
        # A file that is still being written may have gained a session since the first reading.
        elif (session := sessions.get(ends[0])) and session.client is not None:
            is_from_venue = ends[1] != session.client
            skew_ns = session.skew_ns if is_from_venue and not message.is_stamped else 0
            yield max(0, message.time.ns - skew_ns), is_from_venue, session, message


def _pass_on(
    session: _Session, message: LoggedMessage, is_inbound: bool, time_ns: int, audit: Audit
) -> None:
    assert session.client is not None
    end = session.client if is_inbound else 1 - session.client
    is_logon = message.values.get(tags.MSG_TYPE) == tags.LOGON
    if is_logon and is_inbound and not session.is_awaiting_logon:
        _disconnect(session, audit)
    session.is_awaiting_logon = False
    if session.connection is None:
        session.connection = audit.connect(_conversation(session, session.client, audit))
        session.next_numbers = [0, 0]
        # With two files and two clocks, the answer may be read before the Logon.
        session.is_awaiting_logon = is_logon and not is_inbound
    if session.connection is None:
        return
    session.time_ns, session.doubt_ns = max(session.time_ns, time_ns), message.time.precision_ns
    if not message.is_stamped:
        session.doubt_ns += _SKEW_DOUBT_NS
        audit.omissions.add(_UNSTAMPED, message.place)
    if _is_after_omission(session, end, message):
        audit.omissions.add(_SKIPPED, message.place)
        _mark_hole(session, audit)
    audit.set_time(session.time_ns, session.doubt_ns)
    session.connection.on_message(message.frame, is_inbound, message.place)


def _conversation(session: _Session, client: int, audit: Audit) -> Conversation:
    evidence = session.evidence
    return Conversation(
        evidence.protocol(audit.hints) or ProtocolName.FIX42,
        evidence.names[client],
        shows_answers=evidence.has_sent[1 - client],
        may_be_misordered=session.files[0] != session.files[1],
    )


def _is_after_omission(session: _Session, end: int, message: LoggedMessage) -> bool:
    """Whether the log, and not the network, has left out the messages before this one.

    A client's log has all that it sent. A gap in the venue's numbers is the client's to mend,
    unless it can be heartbeats that were not logged.
    """
    values, expected = message.values, session.next_numbers[end]
    number = to_number(values.get(tags.MSG_SEQ_NUM)) or 0
    quiet_ns, session.last_sent_ns[end] = (
        session.time_ns - session.last_sent_ns[end],
        session.time_ns,
    )
    if values.get(tags.POSS_DUP_FLAG) == b"Y":
        return False
    session.next_numbers[end] = number + 1
    may_be_heartbeats = not session.has_heartbeats and quiet_ns >= _SECOND_NS
    return 0 < expected < number and (end == session.client or may_be_heartbeats)


def _mark_hole(session: _Session, audit: Audit) -> None:
    assert session.connection is not None
    audit.set_time(session.time_ns, session.doubt_ns)
    session.connection.on_hole()


def _disconnect(session: _Session, audit: Audit) -> None:
    """As of its last message, since a log does not say when a connection ended."""
    if session.connection is not None:
        audit.set_time(session.time_ns, session.doubt_ns)
        if not session.has_heartbeats:
            session.connection.checker.excuse_silence()
        session.connection.checker.finish(has_closed=False)
        session.connection = None
