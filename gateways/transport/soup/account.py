"""An order entry port whose messages ride on SoupBinTCP."""

from exchange.messages.public_events import Phase
from exchange.sequencer import Sequencer
from gateways.ports.account import Account
from gateways.ports.specs import PortFact
from gateways.transport.soup.packets import sequenced


class SoupAccount(Account):
    """It sends the day's System Events. A subclass reads and writes the other messages."""

    def __init__(self, fact: PortFact, sequencer: Sequencer) -> None:
        super().__init__(fact, sequencer)
        self.remedy = ""  # For whatever `check` finds.
        self.send(self.system_event(b"S"))  # Always the day's first message.
        if Phase.SYSTEM_CLOSED in sequencer.venue.phases:
            self.send(self.system_event(b"E"))

    def check(self, message: bytes) -> str | None:
        """What makes the message unreadable, if anything does. The connection must then close."""
        raise NotImplementedError

    def system_event(self, code: bytes) -> bytes:
        raise NotImplementedError

    def on_phase(self, phase: Phase) -> None:
        if phase is Phase.SYSTEM_CLOSED:
            self.send(self.system_event(b"E"))
        elif phase is Phase.START_OF_DAY:  # Again, after a reset.
            self.send(self.system_event(b"S"))

    def send(self, message: bytes) -> None:
        self.stream.append(sequenced(message))
