"""A script with what only a case can say of itself."""

from dataclasses import dataclass

from psxsim.scenario.language.script import Script


@dataclass
class CaseScript(Script):
    """Reading a case's lines fills it in."""

    # From the first symbol's prices to the second's. None if there is no second.
    to_second_symbol: int | None = None
    is_in_second_symbol: bool = False  # At the line that is being read.
    is_about_a_timer: bool = False  # So only a missed deadline points to the bug that it looks for.
    takes_any_outcome: bool = False
    has_own_prices: bool = False  # They mean nothing if they are moved to a firm's symbol.
    needs_adapter: bool = False  # No person could do it.
