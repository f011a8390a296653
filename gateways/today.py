"""One trading day: its journal, and everything that the journal's inputs build."""

from exchange.declarations import Declarations
from exchange.journal import Journal
from exchange.reviews.desk import Desk
from exchange.sequencer import Sequencer
from gateways.directory import Directory
from gateways.faults.desk import Faults
from gateways.house import House
from gateways.itch.publisher import ItchPublisher
from gateways.playback.desk import Playback


class Today:
    def __init__(self, journal: Journal) -> None:
        self.sequencer = Sequencer(journal)
        self.venue = self.sequencer.venue
        self.itch = ItchPublisher(self.sequencer)
        self.directory = Directory(self.sequencer, self.itch.stream)
        self.declared = Declarations(self.sequencer)
        self.house = House(self.sequencer)
        self.playback = Playback(self.sequencer)
        self.reviews = Desk(self.sequencer)
        self.faults = Faults(self.sequencer, self.directory.accounts)

    def open_orders(self) -> int:
        return sum(source.open_orders for source in self.sequencer.sources.values())
