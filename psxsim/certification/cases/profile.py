"""A profile says what a client supports, and so which cases it must pass."""

import hashlib
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, get_args

from msgspec import Meta, Struct

from exchange.orders.terms import OrderType, TimeInForce
from gateways.parsing.expectations import either
from gateways.parsing.user_input import InputError, load_toml, quote, read
from psxsim import installation
from psxsim.dialects.common.orders import Order, Request
from psxsim.settings.text_files import read_text

Feature = Literal[
    "replace", "reduce", "modify", "short", "market", "ioc", "fok", "timed", "market-hours",
    "hidden", "post-only", "price-to-display", "midpoint", "peg", "minimum", "reserve",
    "discretion", "iso", "route", "self-match", "cancel-on-disconnect",
    "midpoint-post-only", "market-maker-peg", "trade-at", "strict-recovery",
    "restart", "auto-reconnect", "watchdog", "failover", "refused-login", "cancel-all", "limits",
    "throttle", "drop-copy",
    "mold", "glimpse", "last-sale", "attribution", "queue-position",
]  # fmt: skip
FEATURES: frozenset[str] = frozenset(get_args(Feature))

_Name = Annotated[str, Meta(max_length=200)]


class Profile(Struct, forbid_unknown_fields=True):
    """What a profile's file holds."""

    supports: list[Feature]
    firm: _Name = ""
    client_version: _Name = ""
    tester: _Name = ""
    heartbeat_seconds: Annotated[int, Meta(ge=1, le=300)] = 2  # Asked of a driven FIX client.
    max_shares: Annotated[int, Meta(ge=1)] = 2**32  # The client's own limit on an order.

    @property
    def has_strict_recovery(self) -> bool:
        return "strict-recovery" in self.supports


class ProfileFile(NamedTuple):
    """A profile, with the name and the checksum by which a report cites it."""

    name: str
    profile: Profile
    checksum: str


def load(name: str) -> ProfileFile:
    """A shipped profile, or a file. Raises InputError."""
    shipped = {path.stem: path for path in (installation.config_folder() / "profiles").iterdir()}
    path = shipped.get(name.lower(), Path(name))
    if not path.exists():
        raise InputError(f"{quote(name)} is no file, and not {either(sorted(shipped))}")
    text = read_text(path)
    try:
        profile = read(load_toml(text), Profile)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    return ProfileFile(path.name, profile, checksum(text))


def checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def features_of(request: Request, order: Order) -> set[str]:
    """What a client must support to send this."""
    tif = order.time_in_force
    asked: dict[str, object] = {
        request: True,
        tif: True,
        order.type: True,
        "short": order.is_short,
        "market": order.is_market,
        "market-hours": tif in (TimeInForce.MARKET_DAY, TimeInForce.MARKET_CLOSE),
        "hidden": order.type is OrderType.NON_DISPLAYED,
        "midpoint": order.is_midpoint,
        "peg": order.peg and not order.is_midpoint,
        "minimum": order.minimum,
        "reserve": order.showing,
        "discretion": order.discretion,
        "iso": order.sweep,
        "route": order.route,
    }
    return {str(name) for name, is_asked in asked.items() if is_asked and name in FEATURES}
