"""An order entry port whose messages ride on SoupBinTCP."""

from typing import Any, Final

from exchange.messages.public_events import Phase
from exchange.sequencer import Sequencer
from gateways.ports.account import Account
from gateways.ports.specs import PortFact
from gateways.ports.start_of_day import StartOfDay
from gateways.transport.soup.packets import sequenced

_MIRRORED_CONNECTIONS: Final = 2


class SoupAccount(Account):
    """It sends the day's System Events. A subclass reads and writes the other messages."""

    def __init__(self, fact: PortFact, sequencer: Sequencer) -> None:
        super().__init__(fact, sequencer)
        self.remedy = ""  # For whatever `check` finds.
        self._start = StartOfDay(sequencer.venue)
        if not self._start.is_owed:
            self._send_start()
        if Phase.SYSTEM_CLOSED in sequencer.venue.phases:
            self.send(self.system_event(b"E"))

    def check(self, message: bytes) -> str | None:
        """What makes the message unreadable, if anything does. The connection must then close."""
        raise NotImplementedError

    def system_event(self, code: bytes) -> bytes:
        raise NotImplementedError

    def is_full(self) -> bool:
        """Whether it has as many connections as it takes."""
        return len(self.conversations) >= (_MIRRORED_CONNECTIONS if self.fact.spec.mirrored else 1)

    def on_phase(self, phase: Phase) -> None:
        if phase is Phase.SYSTEM_CLOSED:
            self.send(self.system_event(b"E"))
        elif self._start.falls_due(phase):
            self._send_start()

    def send(self, message: bytes) -> None:
        """Whatever can be said before the open must be sent by this, and not by the stream."""
        if self._start.is_owed and self._start.settle():
            self._send_start()
        self.stream.append(sequenced(message))

    def _send_start(self) -> None:
        self.stream.append(sequenced(self.system_event(b"S")))

    def _state(self) -> dict[str, Any]:
        return super()._state() | self._start.save()

    def _set_state(self, state: dict[str, Any]) -> None:
        super()._set_state(state)
        self._start.load(state)
