"""The keys that each type of instruction must have. Any others are ignored."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

_Count = Annotated[int, Meta(ge=0, lt=2**32)]
_Dollars = Annotated[str, Meta(pattern=r"^[+-]?[0-9]{1,12}(\.[0-9]{1,12})?$")]


class _Connect(Struct):
    protocol: str
    host: str
    port: Annotated[int, Meta(ge=1, le=65_535)]
    login: str
    password: str
    target_comp_id: str | None
    heartbeat_seconds: _Count
    new_day: bool


class _Order(Struct):
    order: str
    symbol: str
    side: Literal["buy", "sell", "short", "short-exempt"]
    shares: _Count
    price: _Dollars | None
    order_type: str
    time_in_force: str
    seconds: _Count
    expire_time: str | None
    peg: str | None
    offset: _Dollars | None
    minimum: _Count
    showing: _Count
    discretion: _Dollars | None
    sweep: str | None
    route: str | None


class _State(Struct):
    order: str


class _Position(Struct):
    symbol: str


class _Any(Struct):
    id: int
    type: str


_KEYS: dict[str, type[Struct]] = {"connect": _Connect, "state": _State, "position": _Position}
_KEYS |= dict.fromkeys(("enter", "cancel", "reduce", "replace", "modify"), _Order)


def check(told: object) -> None:
    """Raises ValueError, which names the key."""
    try:
        msgspec.convert(told, _KEYS.get(msgspec.convert(told, _Any).type, _Any))
    except msgspec.ValidationError as error:
        raise ValueError(str(error)) from None
