"""The reference tests' `Exchange`, stopped and loaded from a snapshot before every command."""

import msgspec

from exchange.journal.file import Journal
from exchange.sequencer import Sequencer
from exchange.snapshot import loading, saved, saving
from exchange.sources import Source
from tests.reference.adapter import SYMBOL, Exchange


class _PortSource(Source):
    """As little of a gateway as a snapshot needs. An order's echo is the model's id for it."""

    def __init__(self, port, orders):
        self._port, self._orders = port, orders

    def policy(self):
        return self._port.policy

    def save_echo(self, order):
        return b"%d" % order.terms.echo

    def load_echo(self, order, data):
        order.terms.echo = int(data)
        self._orders[order.terms.echo] = order


class RestoredExchange(Exchange):
    def __init__(self, journal: Journal, *settings):
        super().__init__(*settings)
        self._journal = journal

    def apply(self, command):
        stopped, started = self._sequencer(), self._sequencer()
        stopped._venue = self._venue
        stored = msgspec.msgpack.encode(saving.save(stopped))
        with self._our_rulebook():
            loading.load(msgspec.msgpack.decode(stored, type=saved.Snapshot), started)
        self._venue = started._venue
        self._state = self._invariants._state = self._venue.cores[SYMBOL].state
        return super().apply(command)

    def _sequencer(self):
        sequencer = Sequencer(self._journal)
        for port in self._ports.values():
            sequencer.sources[port.name] = _PortSource(port, self._orders)
        return sequencer
