"""Faults as the page shows them: what can be set, what has been, and what each has struck."""

from typing import Any, get_args

from msgspec import inspect

from gateways.console.panels import paging
from gateways.day.trading_day import TradingDay
from gateways.faults.specs import AnySpec, MoldSpec, Spec
from gateways.faults.table import Fault
from gateways.ports.account import Account
from gateways.protocols import ProtocolName

# A setting's label in the form, and what it does.
_SETTINGS = {
    "count": ("Times", "How many times it strikes. 0 is until it is cleared."),
    "probability": ("Probability", "The chance that it strikes, each time that it could."),
    "seed": ("Seed", "The same seed gives the same strikes."),
    "ms": ("Milliseconds", "How long it delays, or waits between pieces."),
    "jitter_ms": ("Jitter, ms", "A random further delay, of up to this long."),
    "pieces": ("Pieces", "How many pieces each message is written in."),
    "first_bytes": ("First piece, bytes", "Makes two pieces, and the first has so many bytes."),
    "last_bytes": ("Last piece, bytes", "Makes two pieces, and the last has so many bytes."),
    "messages": ("Messages", "How many messages are written together."),
    "answers": ("Also answers to a TestRequest", "Withholds those Heartbeats too."),
    "when": ("Before or after the report", "Whether the report is written before the cut."),
    "heartbeats": ("Also Heartbeats", "It may strike a Heartbeat as well as a report."),
    "body_length": ("Spoil the BodyLength", "The CheckSum is then right."),
    "poss_dup": ("Mark the copy with 43=Y", "Without the flag, a correct client logs out."),
    "reason": ("Reject code", 'A code of the port\'s protocol. By default it is "other".'),
    "shares": ("Shares", "How many shares fill. By default, all that are open."),
}


def types(has_mold: bool) -> list[dict[str, Any]]:
    """Those that this venue can have, with their settings, for the page's form."""
    return [
        {
            "name": kind.__struct_config__.tag,
            "description": kind.__doc__,
            "is_for_mold": issubclass(kind, MoldSpec),
            "protocols": [each for each in ProtocolName if kind(port="mold").suits(each)],
            "settings": _settings(kind),
        }
        for kind in get_args(AnySpec)
        if has_mold or not issubclass(kind, MoldSpec)
    ]


def page(today: TradingDay, cursor: int | None) -> paging.Page:
    """Those that are set and then those that have ended, each with the newest first."""
    rows = [(fault, "set") for fault in _newest_first(today.faults.all())]
    rows += [(fault, _ending(fault)) for fault in _newest_first(today.faults.ended())]
    return paging.in_order(rows, cursor, lambda each: _row(*each))


def describe(today: TradingDay, number: int) -> dict[str, Any] | None:
    """With the latest messages that it withheld or spoiled."""
    present = {fault.number: fault for fault in today.faults.all()}
    fault = (present | {each.number: each for each in today.faults.ended()}).get(number)
    if fault is None:
        return None
    account = today.directory.accounts.get(fault.spec.port)
    struck = [_summary(account, data) for data in reversed(fault.spoiled)] if account else []
    return _row(fault, "set" if number in present else _ending(fault)) | {"messages": struck}


def spoiled_messages(today: TradingDay, account: Account) -> dict[bytes, str]:
    """The type of fault that struck each."""
    split = account.fact.spec.protocol.declared.split
    return {
        message: fault.spec.type
        for fault in today.faults.ended() + today.faults.all()
        if fault.spec.port == account.name
        for data in fault.spoiled
        for message in split(data)
    }


def _newest_first(faults: list[Fault[Spec]]) -> list[Fault[Spec]]:
    return sorted(faults, key=lambda fault: -fault.number)


def _ending(fault: Fault[Spec]) -> str:
    return "spent" if fault.is_spent() else "cleared" if fault.is_cleared else "replaced"


def _row(fault: Fault[Spec], state: str) -> dict[str, Any]:
    return {"key": fault.number, "spec": fault.spec, "struck": fault.struck, "state": state}


def _summary(account: Account, data: bytes) -> dict[str, Any]:
    protocol = account.fact.spec.protocol.declared
    messages = [each for each in protocol.split(data) if each]
    if not messages:  # SoupBinTCP's own packet, which holds no message.
        return {"name": "Server Heartbeat", "fields": []}
    decoded = protocol.describe(messages[0], is_inbound=False)
    fields = [(name, str(value), tag) for name, value, tag in decoded.fields]
    return {"name": decoded.name, "fields": fields}


def _settings(kind: type[Spec]) -> list[dict[str, Any]]:
    """The type's own come before those that all types have."""
    described = inspect.type_info(kind)
    assert isinstance(described, inspect.StructType)
    fields = sorted(described.fields, key=lambda field: field.name in Spec.__struct_fields__)
    return [
        {
            "name": field.name,
            "label": _SETTINGS[field.name][0],
            "help": _SETTINGS[field.name][1],
            "default": field.default,
            "choices": field.type.values if isinstance(field.type, inspect.LiteralType) else None,
            "is_text": field.name == "reason",
        }
        for field in fields
        if field.name != "port"
    ]
