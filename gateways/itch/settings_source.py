"""The day's ITCH settings. They are journaled, since they decide what a replay must send."""

from collections.abc import Callable
from typing import Final

import msgspec

from exchange.sequencer import Sequencer
from exchange.sources import Source
from gateways.itch.settings import ItchChoices, ItchSpec

_SOURCE: Final = "#itch-settings"


class ItchSettings(Source):
    """`announce_levels` is called whenever the index's close becomes known, or changes."""

    def __init__(self, sequencer: Sequencer, announce_levels: Callable[[int], None]) -> None:
        self.choices = ItchChoices()
        self._announce_levels = announce_levels
        sequencer.sources[_SOURCE] = self

    def restore(self, fact: bytes) -> None:
        earlier_close = self.choices.index_close
        self.load(fact)
        if self.choices.index_close not in (0, earlier_close):
            self._announce_levels(self.choices.index_close)

    def save(self) -> bytes:
        return msgspec.msgpack.encode(self.choices)

    def load(self, data: bytes) -> None:
        self.choices = msgspec.msgpack.decode(data, type=ItchChoices)


def choices_in_force(sequencer: Sequencer) -> ItchChoices:
    settings = sequencer.sources[_SOURCE]
    assert isinstance(settings, ItchSettings)
    return settings.choices


def apply_itch_settings(spec: ItchSpec, sequencer: Sequencer) -> None:
    """Within a turn."""
    choices = spec.choices(sequencer.venue.rulebook.edition)
    if choices != choices_in_force(sequencer):
        sequencer.record_fact(_SOURCE, msgspec.msgpack.encode(choices))
