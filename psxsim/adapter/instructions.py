"""The keys that each type of instruction must have. Any others are ignored."""

from decimal import Decimal
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct

from gateways.parsing.user_input import convert
from psxsim.dialects.common.orders import Order, Request

Instruction = dict[str, Any]
_Count = Annotated[int, Meta(ge=0, lt=2**32)]
_TcpPort = Annotated[int, Meta(ge=1, le=65_535)]
_DECIMAL = r"^[+-]?[0-9]{1,12}(\.[0-9]{1,12})?$"
_Dollars = Annotated[str, Meta(pattern=_DECIMAL, extra={"expectation": 'dollars, such as "10.05"'})]

# An order's instruction has every field of an `Order`, with limits on its numbers. It may leave
# out those that the first release lacked.
_LATER_KEYS = (
    *("showing_range", "discretion_peg", "discretion_offset", "trade_now"),
    *("self_match", "self_match_level", "self_match_group"),
)
_LIMITED: dict[object, object] = {int: _Count, Decimal | None: _Dollars | None}
_ORDER_KEYS = {f.encode_name: _LIMITED.get(f.type, f.type) for f in msgspec.structs.fields(Order)}
_OPTIONAL_ORDER_KEYS = [(key, _ORDER_KEYS.pop(key), None) for key in _LATER_KEYS]
_KEYS: dict[str, dict[str, Any]] = {
    "connect": {
        "protocol": str,
        "host": str,
        "port": _TcpPort,
        "login": str,
        "password": str,
        "target_comp_id": str | None,
        "heartbeat_seconds": _Count,
        "new_day": bool,
    },
    "state": {"order": str},
    "position": {"symbol": str},
    "reconcile": {"symbol": str},
    "cancel-all": {},
    "limits": {
        "max_shares": _Count | None,
        "max_value": _Dollars | None,
        "orders_per_second": _Count | None,
    },
    **{request: {"order": str, **_ORDER_KEYS} for request in Request},
}
_OPTIONAL_KEYS: dict[str, list[Any]] = {
    "connect": [
        ("tls_certificate", str | None, None),
        ("dialect", Literal["psx", "stock"] | None, None),
        ("auto_reconnect", bool, False),
        *((key, _TcpPort, 0) for key in ("backup_port", "drop_port")),
        *(
            (key, str, "")
            for key in ("state_folder", "drop_login", "drop_password", "drop_target_comp_id")
        ),
    ],
    **dict.fromkeys(Request, _OPTIONAL_ORDER_KEYS),
}
_MODELS = {
    kind: msgspec.defstruct("Instruction", [*keys.items(), *_OPTIONAL_KEYS.get(kind, [])])
    for kind, keys in _KEYS.items()
}


class _Any(Struct):
    """The keys that every instruction has."""

    id: int
    type: str


def check(instruction: object) -> None:
    """Raises ValueError, which names the key."""
    if isinstance(instruction, dict) and instruction.get("protocol") == "itch":
        convert(instruction, _Any)  # A feed handler checks its own keys.
        return
    convert(instruction, _MODELS.get(convert(instruction, _Any).type, _Any))
