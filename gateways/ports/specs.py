"""A port as a venue file or the API describes it.

Ports are journaled in this form, so field names are a stored format as well as a public one.
"""

from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Literal

from msgspec import Meta, Struct

from exchange.orders.ports import REPRICED_ONCE, Limits, Port, SelfMatch, WhenLockClears
from exchange.securities.prices import DOLLAR
from gateways.parsing.names import check_text, tidy_mpid, tidy_symbol
from gateways.protocols import ProtocolName

DEFAULT_COMP_ID = "NQPX"
_BASIS_POINT = Decimal("0.01")


class PortSpec(Struct, forbid_unknown_fields=True, omit_defaults=True):
    """A [[port]] of the venue file."""

    name: str
    protocol: ProtocolName
    mpid: str = ""
    password: str | None = None
    firms: list[str] = []
    market_maker: bool = False
    self_match: SelfMatch = SelfMatch.OFF
    self_match_group: str = ""
    when_band_leaves: Literal["stay", "cancel"] = "stay"
    when_cross_clears: Literal["adjust", "cancel"] = "adjust"
    when_lock_clears: WhenLockClears = WhenLockClears.STAY
    when_bid_falls: Literal["stay", "cancel"] = "stay"
    cancel_on_disconnect: bool = False
    max_shares: Annotated[int, Meta(ge=1, le=999_999)] | None = None
    max_notional: Annotated[int, Meta(ge=1, le=10**12)] | None = None
    fat_finger_percent: Decimal | None = None
    restricted_symbols: list[str] = []
    max_orders_per_second: Annotated[int, Meta(ge=1, le=1_000_000)] | None = None
    tcp_port: Annotated[int, Meta(ge=0, le=65_535)] | None = None
    comp_id: str | None = None
    adopt_sequence_numbers: bool = False
    reset_on_logon: bool = False
    custom_tags: bool = False
    duplicate_orders: Literal["ignore", "reject"] = "ignore"
    dictionary: str | None = None
    market_data: Literal["book", "nbbo"] = "book"
    copies: Literal["everything", "executions"] = "everything"
    drop_version: Literal["fix42", "fix44"] = "fix42"

    def __post_init__(self) -> None:
        is_fix = self.protocol.is_fix
        check_text("name", self.name, 64 if is_fix else 6)
        if self.password is not None:
            check_text("password", self.password, 128 if is_fix else 10)
        if self.comp_id is not None:
            check_text("comp_id", self.comp_id, 64)
        if self.dictionary is not None and not is_fix:
            raise ValueError("dictionary is only for a port on a FIX session")
        if self.self_match_group:
            check_text("self_match_group", self.self_match_group, 16)
        if self.mpid:
            self.mpid = tidy_mpid(self.mpid)
        elif self.protocol.declared.publisher is None:
            raise ValueError('mpid is missing: name the firm, as in mpid = "ALFA"')
        self.firms = [tidy_mpid(firm) for firm in self.firms]
        self.restricted_symbols = [tidy_symbol(symbol) for symbol in self.restricted_symbols]
        percent = self.fat_finger_percent
        if percent is not None and not (percent.is_finite() and _BASIS_POINT <= percent <= 1000):
            raise ValueError("fat_finger_percent must be from 0.01 to 1000")

    @property
    def listener(self) -> str:
        return self.protocol.declared.listener

    @property
    def begin_string(self) -> str:
        """For a port on a FIX session. One that takes no orders chooses its own version."""
        protocol = self.protocol if self.protocol.takes_orders else ProtocolName(self.drop_version)
        return protocol.declared.fix_version

    def limits(self) -> Limits | None:
        limits = Limits()
        limits.restricted_symbols = set(self.restricted_symbols)
        limits.shares = self.max_shares or 0
        limits.notional = (self.max_notional or 0) * DOLLAR
        limits.fat_finger_basis_points = int((self.fat_finger_percent or 0) / _BASIS_POINT)
        limits.orders_per_second = self.max_orders_per_second or 0
        amounts = (self.max_shares, self.max_notional, self.max_orders_per_second)
        return limits if any((*amounts, self.fat_finger_percent, self.restricted_symbols)) else None

    def port(self, name: str) -> Port:
        """The port as the rules see it."""
        port = Port(name, self.mpid, self.protocol.declared.policy or REPRICED_ONCE)
        port.firms = self.firms
        port.is_market_maker = self.market_maker
        port.self_match = self.self_match
        port.self_match_group = self.self_match_group
        port.cancels_when_band_leaves = self.when_band_leaves == "cancel"
        port.cancels_when_cross_clears = self.when_cross_clears == "cancel"
        port.when_lock_clears = self.when_lock_clears
        port.cancels_when_bid_falls = self.when_bid_falls == "cancel"
        return port


class Origin(StrEnum):
    """Where a port was defined."""

    FILE = "file"
    API = "api"
    LOGIN = "login"  # Made on first use, under `accept_any`.


class PortFact(Struct, omit_defaults=True):
    """A port as journaled. Its password is only a mark that it has one.

    `name` is the spec's, unless two protocols use the same login.
    """

    name: str
    spec: PortSpec
    origin: Origin
    retired: bool = False  # Removed, from the venue file or by the operator.
