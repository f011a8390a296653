"""A port on a FIX session, whatever application sits behind it."""

from typing import Any

from exchange.sequencer import Sequencer
from gateways.fix.codec.message import Message
from gateways.fix.codec.rejects import UnsupportedMessageType
from gateways.fix.market_data.publisher import MarketDataPublisher
from gateways.fix.session.journal_store import JournalStore
from gateways.fix.session.session import Session, SessionSettings
from gateways.ports.account import Account
from gateways.ports.specs import DEFAULT_COMP_ID, PortFact


class SessionAccount(Account):
    """It owns the port's session and its store. A subclass ends its `__init__` with `redefine`."""

    def __init__(self, fact: PortFact, sequencer: Sequencer) -> None:
        super().__init__(fact, sequencer)
        self.store = JournalStore(self.name, sequencer, self.stream)
        settings = SessionSettings(fact.spec.begin_string, "", fact.spec.name)
        # SendingTime is the turn's real time, so that a replay gives the same bytes.
        self.session = Session(settings, self.store, self, sequencer)
        self.market_data: MarketDataPublisher | None = (
            None  # The connection's, once it has asked for any.
        )

    def redefine(self, fact: PortFact) -> None:
        super().redefine(fact)
        settings = self.session.settings
        settings.reset_on_logon = fact.spec.reset_on_logon
        settings.adopts_numbers = fact.spec.adopt_sequence_numbers
        settings.begin_string = fact.spec.begin_string
        self.session.begin_string = settings.begin_string.encode()
        self.session.answer_as(fact.spec.comp_id or DEFAULT_COMP_ID)

    def restore(self, fact: bytes) -> None:
        self.store.restore(fact)

    def _state(self) -> dict[str, Any]:
        return super()._state() | {"next_inbound": self.store.next_inbound}

    def _set_state(self, state: dict[str, Any]) -> None:
        super()._set_state(state)
        self.store.load_next_inbound(state["next_inbound"])

    def on_logon(self, session: Session, /) -> None:
        self.end_market_data()

    def on_message(self, session: Session, message: Message, /) -> None:
        raise UnsupportedMessageType

    def end_market_data(self) -> None:
        if self.market_data is not None:
            self.market_data.close()
            self.market_data = None
