"""A FIX connection to a port: the session layer, joined to the day's accounts."""

from functools import partial

import msgspec

from gateways import protocols
from gateways.fix import dialects
from gateways.fix.codec import tags
from gateways.fix.codec.dictionary import Dictionary
from gateways.fix.codec.validation import validate
from gateways.fix.session.connection import Connection
from gateways.fix.session.logon import LogonRefused, comp_id_fault
from gateways.fix.session.session import Session
from gateways.fix.session_account import SessionAccount
from gateways.ports.conversation import Conversation
from gateways.ports.directory import PortDirectory
from gateways.ports.specs import USUAL_DIALECTS, Origin
from gateways.protocols import ProtocolName
from gateways.transport.context import ConnectionContext


def protocol_of_logon(directory: PortDirectory, begin_string: str, login: str) -> ProtocolName:
    """That of the login's port for this version, or else plain order entry."""
    for protocol in protocols.at_listener("fix"):
        known = directory.find(protocol, login)
        if known and not known.fact.retired and known.fact.spec.begin_string == begin_string:
            return protocol
    return ProtocolName.FIX44 if begin_string == "FIX.4.4" else ProtocolName.FIX42


class FixConversation(Conversation):
    """`dictionaries` are those that the venue file names, by path."""

    def __init__(self, context: ConnectionContext, dictionaries: dict[str, Dictionary]) -> None:
        self._context = context
        self._connection = Connection(self._resolve, context, self._admit)
        super().__init__(self._connection.notices)
        self._dictionaries = dictionaries
        self._account: SessionAccount | None = None
        self._resolved: SessionAccount | None = None
        self._addressed = ""  # The TargetCompID of the Logon.
        self._begin_string = b""  # Likewise.
        self._day_is_over = False

    def backlog(self) -> int:
        return 0 if self._day_is_over else self._connection.backlog

    def feed(self, data: bytes, now_ns: int) -> None:
        if not self._day_is_over:
            self._connection.feed(data)

    def excuse_silence(self) -> None:
        self._connection.excuse_silence()

    def process(self, limit: int) -> bool:
        if self._day_is_over:
            return False
        account = self._account
        market_data = None if account is None else account.market_data
        if market_data is not None and market_data.is_due() and not self._connection.has_output:
            market_data.send_updates()
        more = self._connection.process(limit)
        if self._account is not None:
            self._account.store.record_inbound()
        self._detach_if_closed()
        return more

    def tick(self) -> None:
        if not (self._day_is_over and self.is_closed()):  # Then we await no answer.
            self._connection.tick()
        self._detach_if_closed()

    def has_output(self) -> bool:
        """Market data that is due counts, so that we get a turn to make it once we can write."""
        market_data = None if self._account is None else self._account.market_data
        return self._connection.has_output or (market_data is not None and market_data.is_due())

    def take_output(self) -> bytes:
        return self._connection.take_output()

    def is_closed(self) -> bool:
        return self._connection.closed or (self._day_is_over and not self._connection.has_output)

    def end_day(self) -> None:
        if self._account is not None:
            self._connection.logout("End of day")
            self._day_is_over = True

    def hang_up(self, reason: str) -> None:
        self._connection.logout(reason)

    def lost(self) -> None:
        self._connection.lost()
        self._detach_if_closed()

    def _resolve(self, begin_string: str, theirs: str, ours: str) -> Session | str:
        context = self._context
        self._check_version(begin_string, theirs)
        account = context.logins.admit(
            protocol_of_logon(context.directory, begin_string, theirs),
            theirs,
            self.own_port,
            context.monotonic_ns,
        )
        if isinstance(account, tuple):
            return account[0]
        assert isinstance(account, SessionAccount)
        session = account.session
        self._check_comp_id(account, theirs)
        if ours != session.settings.our_comp_id and not context.sequencer.venue.accept_any:
            return f"this port's TargetCompID is {session.settings.our_comp_id!a}"
        path = account.fact.spec.dictionary
        if path is not None and path not in self._dictionaries:
            return "this port's dictionary is no longer named in the venue file"
        validator = None if path is None else partial(validate, self._dictionaries[path])
        session.settings.validator = validator
        session.settings.password = context.logins.password_of(account)
        self._resolved, self._addressed = account, ours
        self._begin_string = begin_string.encode()
        return session

    def _check_version(self, begin_string: str, login: str) -> None:
        """Before first use can make a port for a Logon that would be refused."""
        directory, venue = self._context.directory, self._context.sequencer.venue
        known = directory.find(ProtocolName.FIX42, login)
        dialect, is_known = dialects.BY_NAME[USUAL_DIALECTS[venue.rulebook.edition]], False
        if isinstance(known, SessionAccount) and not known.fact.retired:
            dialect, is_known = known.dialect, True
        version = begin_string.encode()
        if version in tags.BEFORE_FIX_42 and version not in dialect.older_versions:
            remedy = 'Use FIX.4.2 or FIX.4.4, or a fix42 port that has `dialect = "psx"`.'
            raise LogonRefused(f"BeginString (8) is {begin_string!a}", remedy, answered=False)
        if version == tags.FIX_44 and is_known and dialect.older_versions and not venue.accept_any:
            other = directory.find(protocol_of_logon(directory, begin_string, login), login)
            if other is None:
                remedy = (
                    "Use FIX.4.0, FIX.4.1 or FIX.4.2, or give the port "
                    '`protocol = "fix44"`, which always has `dialect = "stock"`.'
                )
                raise LogonRefused("PSX has no FIX.4.4", remedy, answered=False)

    def _check_comp_id(self, account: SessionAccount, login: str) -> None:
        fault = comp_id_fault(login, account.dialect)
        if not fault:
            return
        remedy = f"Give the port such a name, {dialects.OR_USE_STOCK}"
        if account.fact.origin is not Origin.LOGIN:
            raise LogonRefused(fault, remedy, answered=False)
        # `accept_any` promises to take any name, but the client must not go on to PSX unwarned.
        self.notices.warn(f"Only `accept_any` lets {login!a} in: {fault}.", remedy)

    def _admit(self) -> None:
        account = self._account = self._resolved
        assert account is not None
        # The last connection may have closed between turns. What its going cancels must not
        # include this one's orders.
        for previous in account.conversations.copy():
            previous.tick()
        if self._addressed != account.session.settings.our_comp_id:
            spec = msgspec.structs.replace(account.fact.spec, comp_id=self._addressed)
            self._context.directory.record(msgspec.structs.replace(account.fact, spec=spec))
        account.adopt_version(self._begin_string)
        self._context.logins.note_login(account, self.notices)
        self.port_name = account.name
        self.session_name = account.sequencer.venue.session
        account.conversations.append(self)
        account.stream.readers.append(self.wake)

    def _detach_if_closed(self) -> None:
        account = self._account
        if account is not None and self._connection.closed:
            self._account = None
            account.end_market_data()
            account.stream.readers.remove(self.wake)
            account.disconnected(self, self._day_is_over)
