"""The [fees] table of the venue file."""

from decimal import Decimal

from msgspec import Struct
from msgspec.structs import asdict

from exchange.rules import strategies
from exchange.rules.fees import DIRECTED, FEE_DOLLAR
from gateways.parsing.user_input import quote, suggest

_ROWS = {row.upper(): row for row in [*map(str, strategies.STRATEGIES), DIRECTED]}
_PERCENT = "_percent"
_BASIS_POINTS = 100  # In a percent.


class RoutedFees(Struct, forbid_unknown_fields=True):
    """One strategy's rates, in dollars a share."""

    nasdaq: Decimal | None = None
    bx: Decimal | None = None
    nyse: Decimal | None = None
    other: Decimal | None = None


class FeeSpec(Struct, forbid_unknown_fields=True):
    """Changes to the edition's fees."""

    removed: Decimal | None = None
    """For removing liquidity."""

    removed_midpoint: Decimal | None = None
    """For removing liquidity at the midpoint."""

    added: Decimal | None = None
    """For adding displayed liquidity."""

    added_large: Decimal | None = None
    """For adding displayed liquidity with an order of 2,000 shares or more, under pro rata."""

    added_reserve: Decimal | None = None
    """For adding liquidity from a reserve."""

    added_midpoint: Decimal | None = None
    """For adding liquidity with a midpoint order."""

    added_hidden: Decimal | None = None
    """For adding other non-displayed liquidity."""

    sub_dollar_removed_percent: Decimal | None = None
    """For removing liquidity below $1.00, in percent of the fill's value."""

    sub_dollar_added_percent: Decimal | None = None
    """For adding liquidity below $1.00, in percent of the fill's value."""

    sub_dollar_routed_percent: Decimal | None = None
    """For a routed fill below $1.00, in percent of the fill's value."""

    routed: dict[str, RoutedFees] = {}
    """For a routed fill, by strategy and venue, as in `routed.PSCN.bx = 0.0005`. The venues are
    `nasdaq`, `bx`, `nyse` and `other`. `directed` stands for every route to a single venue.
    """

    def __post_init__(self) -> None:
        self.changes()  # What it raises here gets its place in the input.

    def changes(self) -> dict[str, int]:
        """By the names and in the units of `exchange.rules.fees`."""
        written = {key: rate for key, rate in asdict(self).items() if key != "routed"}
        for name, rates in self.routed.items():
            if name.upper() not in _ROWS:
                hint = suggest(name, list(_ROWS.values()))
                raise ValueError(f"routed: {quote(name)} is not a strategy: {hint}")
            written |= {f"{_ROWS[name.upper()]}.{key}": rate for key, rate in asdict(rates).items()}
        return {
            key.removesuffix(_PERCENT): _in_units(key, rate)
            for key, rate in written.items()
            if rate is not None
        }


def _in_units(key: str, rate: Decimal) -> int:
    is_percent = key.endswith(_PERCENT)
    most, scale, decimals = (100, _BASIS_POINTS, 2) if is_percent else (1, FEE_DOLLAR, 8)
    if not (rate.is_finite() and rate.copy_abs() <= most and rate == round(rate, decimals)):
        raise ValueError(f"{key} must be from -{most} to {most}, with at most {decimals} decimals")
    return int(rate * scale)
