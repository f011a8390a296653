"""A port on a FIX session, whatever application sits behind it."""

from typing import Any, Final

from exchange.sequencer import Sequencer
from gateways.fix import dialects
from gateways.fix.codec.message import Message
from gateways.fix.codec.rejects import UnsupportedMessageType
from gateways.fix.market_data.publisher import MarketDataPublisher
from gateways.fix.session.journal_store import JournalStore
from gateways.fix.session.session import Session, SessionSettings
from gateways.ports.account import Account
from gateways.ports.specs import DEFAULT_COMP_ID, PortFact

_VERSION: Final = b"V"  # Begins the fact that gives the BeginString of a Logon.


class SessionAccount(Account):
    """It owns the port's session and its store. A subclass ends its `__init__` with `redefine`."""

    def __init__(self, fact: PortFact, sequencer: Sequencer) -> None:
        super().__init__(fact, sequencer)
        self.store = JournalStore(self.name, sequencer, self.stream)
        settings = SessionSettings(fact.spec.begin_string, "", fact.spec.name)
        # SendingTime is the turn's real time, so that a replay gives the same bytes.
        self.session = Session(settings, self.store, self, sequencer)
        # The connection's, once it has asked for any.
        self.market_data: MarketDataPublisher | None = None
        self.dialect = dialects.STOCK
        self._version = b""  # The latest Logon's, once one has had other than the port's own.

    def redefine(self, fact: PortFact) -> None:
        super().redefine(fact)
        settings = self.session.settings
        settings.reset_on_logon = fact.spec.reset_on_logon
        settings.adopts_numbers = fact.spec.adopt_sequence_numbers
        name = fact.spec.dialect_in(self.venue.rulebook.edition)
        self.dialect = settings.dialect = dialects.BY_NAME[name or dialects.STOCK.name]
        self.session.answer_as(fact.spec.comp_id or DEFAULT_COMP_ID)
        self._settle_version()

    def adopt_version(self, begin_string: bytes) -> None:
        """That of a Logon. It lasts until the next, so what is stored meanwhile is in it too."""
        if begin_string != self.session.begin_string:
            self.sequencer.record_fact(self.name, _VERSION + begin_string)

    def restore(self, fact: bytes) -> None:
        if fact.startswith(_VERSION):
            self._version = fact.removeprefix(_VERSION)
            self._settle_version()
        else:
            self.store.restore(fact)

    def _settle_version(self) -> None:
        """The port's settings, or the version that its client speaks, may have changed."""
        is_older = self._version in self.dialect.older_versions
        self.session.speak(self._version if is_older else self.fact.spec.begin_string.encode())

    def _state(self) -> dict[str, Any]:
        state = super()._state() | {"next_inbound": self.store.next_inbound}
        return state | {"version": self._version} if self._version else state

    def _set_state(self, state: dict[str, Any]) -> None:
        super()._set_state(state)
        self.store.load_next_inbound(state["next_inbound"])
        if "version" in state:
            self.restore(_VERSION + state["version"])

    def on_logon(self, session: Session, /) -> None:
        self.end_market_data()

    def on_message(self, session: Session, message: Message, /) -> None:
        raise UnsupportedMessageType

    def end_market_data(self) -> None:
        if self.market_data is not None:
            self.market_data.close()
            self.market_data = None
