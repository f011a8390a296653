"""A symbol and a port as a venue file or the API describes them.

Ports are journaled in this form, so field names are a stored format as well as a public one.
"""

import re
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Literal

from msgspec import Meta, Struct

from exchange.messages.commands import ListSymbol
from exchange.orders.ports import Limits, Policy, Port, SelfMatch, WhenLockClears
from exchange.securities.listing import Algorithm, is_symbol
from exchange.securities.prices import CENT, DOLLAR
from gateways.parsing.user_input import quote, to_price

_MPID = re.compile(r"[A-Z0-9]{1,4}")
_BASIS_POINT = Decimal("0.01")
_PRINTABLE = re.compile(r"[!-~]([ -~]*[!-~])?")


class ProtocolName(StrEnum):
    OUCH42 = "ouch42"
    OUCH50 = "ouch50"
    RASH = "rash"
    FIX42 = "fix42"
    FIX44 = "fix44"
    FLITE = "flite"
    DROP = "drop"
    ITCH = "itch"

    @property
    def is_fix(self) -> bool:
        """It runs on a FIX session."""
        return self in (
            ProtocolName.FIX42,
            ProtocolName.FIX44,
            ProtocolName.FLITE,
            ProtocolName.DROP,
        )


_OUCH_POLICY = Policy(
    reprices_repeatedly=False,
    replace_is_new_order=True,
    minimum_needs_ioc=True,
    rounds_minimum=False,
)
_FIX_POLICY = Policy(
    reprices_repeatedly=True,
    replace_is_new_order=False,
    minimum_needs_ioc=False,
    rounds_minimum=True,
)


def tidy_symbol(written: str) -> str:
    symbol = written.strip().upper()
    if not is_symbol(symbol):
        raise ValueError(f"{quote(written)} is no symbol: use up to 8 capitals, as in BRK.B")
    return symbol


def tidy_mpid(written: str) -> str:
    mpid = written.strip().upper()
    if not _MPID.fullmatch(mpid):
        raise ValueError(f"{quote(written)} is no MPID: use up to 4 letters or digits")
    return mpid


def check_text(name: str, text: str, size: int) -> None:
    """The error leaves the text out, since it may be a password."""
    if len(text) > size or not _PRINTABLE.fullmatch(text):
        raise ValueError(f"{name} must be 1 to {size} printable ASCII characters")


class SymbolSpec(Struct, forbid_unknown_fields=True):
    name: str
    algorithm: Algorithm = Algorithm.PRICE_TIME
    pilot_group: Literal[1, 2, 3] | None = None
    prior_close: Decimal | None = None
    round_lot: Annotated[int, Meta(ge=1, le=100_000)] = 100
    leverage: Annotated[int, Meta(ge=-10, le=10)] = 1
    luld_tier: Literal[1, 2] = 2
    tick: Decimal | None = None

    def __post_init__(self) -> None:
        self.name = tidy_symbol(self.name)
        if not self.leverage:
            raise ValueError("leverage must not be 0")
        if self.tick is not None and self.pilot_group:
            raise ValueError("tick cannot be set with pilot_group, which makes it 0.05")
        tick = self.command().tick
        if not tick or DOLLAR % tick:
            raise ValueError("tick must divide 1.00 evenly, as 0.01 and 0.005 do")

    def command(self) -> ListSymbol:
        return ListSymbol(
            self.name,
            self.algorithm,
            self.round_lot,
            self.leverage,
            to_price(self.prior_close or Decimal(), "prior_close"),
            self.pilot_group or 0,
            self.luld_tier,
            CENT if self.tick is None else to_price(self.tick, "tick"),
        )


class PortSpec(Struct, forbid_unknown_fields=True, omit_defaults=True):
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
        elif self.protocol is not ProtocolName.ITCH:
            raise ValueError('mpid is missing: name the firm, as in mpid = "ALFA"')
        self.firms = [tidy_mpid(firm) for firm in self.firms]
        self.restricted_symbols = [tidy_symbol(symbol) for symbol in self.restricted_symbols]
        percent = self.fat_finger_percent
        if percent is not None and not (percent.is_finite() and _BASIS_POINT <= percent <= 1000):
            raise ValueError("fat_finger_percent must be from 0.01 to 1000")

    @property
    def listener(self) -> str:
        """The key under [listen] of the TCP port that it logs in at."""
        if self.protocol is ProtocolName.ITCH:
            return "itch"
        return "fix" if self.protocol.is_fix else "ouch"

    @property
    def begin_string(self) -> str:
        """For a port on a FIX session."""
        version = self.drop_version if self.protocol is ProtocolName.DROP else self.protocol.value
        return "FIX.4.4" if version == "fix44" else "FIX.4.2"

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
        is_like_fix = self.protocol in (ProtocolName.FIX42, ProtocolName.FIX44, ProtocolName.RASH)
        port = Port(name, self.mpid, _FIX_POLICY if is_like_fix else _OUCH_POLICY)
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
    retired: bool = False  # No longer in the venue file.
