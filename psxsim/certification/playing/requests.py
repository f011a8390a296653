"""Checks that a client's message is the request that it was asked for.

The dialect says what each field may hold, and owes nothing to the venue's reading of orders. Only
the fields that carry the request are looked at, so any other tag or option may be there.
"""

from decimal import Decimal

from gateways.fix.codec import order_tags as tag
from gateways.fix.codec.names import TAG_NAMES
from psxsim.certification.endings import Failed
from psxsim.certification.operators.numbers import to_decimal
from psxsim.certification.venue.client_session import ClientSession
from psxsim.certification.venue.tap import fields_of
from psxsim.dialects.common.dialect import Dialect
from psxsim.dialects.common.orders import Order, Request
from psxsim.records.transcript import Line

_IGNORED_INSTRUCTIONS = {"N", "b"}  # Values of ExecInst that change nothing here.


def check(
    session: ClientSession, line: Line, request: Request, terms: Order, latest_id: str
) -> str:
    """Raises Failed. Returns the token or ClOrdID that the message used up, if any."""
    dialect, sent = session.dialect, line.decoded.name
    name = dialect.message_name(request)
    clause = f"{dialect.specification}: {name}."
    if not sent.startswith(name):
        remedy = f"To {request}, send a {name}."
        raise Failed(f"The client sent a {sent}.", name, fields_of(line), remedy, clause)
    if client_id := new_id(dialect, line):
        _use_up(session, client_id, clause)
    first_id = "".join(line.decoded.client_ids[:1])
    named = text(line, tag.ORIG_CL_ORD_ID) if dialect.is_fix else first_id
    if request is not Request.ENTER and named != latest_id:
        message = f"The {sent} does not name the order's latest confirmed token or ClOrdID."
        remedy = "Take on a new one when the venue confirms the replace, and only then."
        raise Failed(message, latest_id, named or "nothing", remedy, clause)
    for key, allowed in dialect.expected(request, terms).items():
        value = _value_of(line, key)
        if allowed and not any(_equals(value, each) for each in allowed):
            field = key if isinstance(key, str) else f"{TAG_NAMES[key]} ({key})"
            wanted, got = _shown(allowed[0]), _shown(value)
            message = f"The {sent} has the wrong {field}: {got} in place of {wanted}."
            raise Failed(message, f"{field} {wanted}", f"{field} {got}", "", clause)
    return client_id


def new_id(dialect: Dialect, line: Line) -> str:
    """The token or ClOrdID that the message uses up; empty if it uses none."""
    if not dialect.is_fix:
        keeps_its_token = line.decoded.name in ("Cancel Order", "Modify Order")
        return "" if keeps_its_token else "".join(line.decoded.client_ids[-1:])
    is_cancel = line.decoded.name == dialect.message_name(Request.CANCEL)
    has_none = is_cancel and Request.CANCEL not in dialect.requests_with_new_id
    return "" if has_none else text(line, tag.CL_ORD_ID)


def text(line: Line, key: str | int) -> str:
    value = line.get(key)
    return "" if value is None else str(value)


def _use_up(session: ClientSession, client_id: str, clause: str) -> None:
    if client_id in session.used_ids:
        message = f"The client reuses a token or ClOrdID: {client_id!r} was used earlier today."
        remedy = "The venue ignores a repeat. Keep the counter across rejects and reconnects."
        raise Failed(message, "one that is new today", client_id, remedy, clause)
    if session.dialect.ids_must_rise:
        number, _, channel = client_id.partition("/")
        series = (each.partition("/") for each in session.used_ids)
        last = max((int(each) for each, _, index in series if index == channel), default=0)
        if int(number) <= last:
            remedy = "The venue ignores a number that does not rise. Keep the counter all day."
            raise Failed("UserRefNum does not rise.", f"over {last}", number, remedy, clause)
    session.used_ids.add(client_id)


def _value_of(line: Line, key: str | int) -> object:
    value = line.get(key)
    if key == tag.EXEC_BROKER and value is None:  # FIX 4.4 has it as the executing party.
        party = None
        for field in line.decoded.fields:
            party = field.value if field.tag == tag.PARTY_ID else party
            if (field.tag, field.value) == (tag.PARTY_ROLE, tag.EXECUTING_FIRM.decode()):
                return party
    if key == tag.EXEC_INST and value:
        return " ".join(sorted(set(str(value).split()) - _IGNORED_INSTRUCTIONS))
    return value


def _equals(value: object, wanted: object) -> bool:
    return (to_decimal(value) if isinstance(wanted, Decimal | int) else value) == wanted


def _shown(value: object) -> str:
    return "none" if value in (None, "") else str(value)
