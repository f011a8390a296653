"""Which edition of the rules applies, and the settings that go with it."""

from typing import NamedTuple


class Rules(NamedTuple):
    edition: str = "2016"
    as_released: bool = False  # The first release: no fees, random reserves or far ends.
    limit_protection: bool = True  # C1
    max_updates: int = 10_000  # C24
    max_peg_updates: int = 1_000
    delay_seconds: float = 0  # C21: how long a child order is away.
    tables: tuple = ()  # C21: (strategy, its venues), in place of the usual table.

    @property
    def is_2026(self):
        return self.edition == "2026"


AS_RELEASED = Rules(as_released=True)
RULES_2016 = Rules("2016")
RULES_2026 = Rules("2026")
DARK_VENUES = ("DIM", "DUSK")
