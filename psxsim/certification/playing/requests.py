"""Checks that a client's message is the request that it was asked for.

The dialect says what each field may hold, and owes nothing to the venue's reading of orders. Only
the fields that carry the request, and a few codes, are looked at. Any other may be there.
"""

from decimal import Decimal

from gateways.fix.codec import order_tags as tag
from gateways.fix.codec.names import TAG_NAMES
from psxsim.certification.endings import Diagnosis, Failed
from psxsim.certification.operators.numbers import to_decimal
from psxsim.certification.playing.case_order import CaseOrder
from psxsim.certification.playing.wrong_field import WrongField
from psxsim.certification.venue.client_session import ClientSession
from psxsim.certification.venue.tap import fields_of
from psxsim.dialects.common.dialect import Dialect, Spellings
from psxsim.dialects.common.orders import Order, Request
from psxsim.records.transcript import Line

_SHORTEST_CYCLE = 9  # Of ids, as a counter of one digit has.
_RULE_80A = 47  # The capacity, on FIX 4.2.
_TERMS = ("stock", "side", "shares", "price", tag.SYMBOL, tag.SIDE, tag.ORDER_QTY, tag.PRICE)
_CODES: Spellings = {
    "capacity": ("A", "P", "R", "O"),
    "cross_type": ("N",),
    "customer_type": ("N", "R"),
    _RULE_80A: ("A", "P", "R"),
}
_IGNORED_INSTRUCTIONS = {"N", "b"}  # Values of ExecInst that change nothing here.


def check(
    session: ClientSession, line: Line, request: Request, terms: Order, order: CaseOrder
) -> str:
    """Raises Failed. Returns the token or ClOrdID that the message used up, if any."""
    dialect, sent = session.dialect, line.decoded.name
    name = dialect.message_name(request)
    clause = f"{dialect.specification}: {name}."
    if not sent.startswith(name):
        remedy = f"To {request}, send {name}."
        raise Failed(
            f"The client sent {sent} in place of {name}.", name, fields_of(line), remedy, clause
        )
    if client_id := new_id(dialect, line):
        _use_up(session, client_id, clause)
    first_id = "".join(line.decoded.client_ids[:1])
    named = text(line, tag.ORIG_CL_ORD_ID) if dialect.is_fix else first_id
    if request is not Request.ENTER and named != order.client_id:
        message = f"The {sent} does not name the order's latest confirmed token or ClOrdID."
        remedy = "Take on a new one when the venue confirms the replace, and only then."
        is_unconfirmed = order.undone is not None and named == order.undone.client_id
        cause = "it takes a request's new token or ClOrdID before the venue has confirmed it."
        failed = Failed(message, order.client_id, named or "nothing", remedy, clause)
        raise failed.explain(Diagnosis(cause, remedy) if is_unconfirmed else None)
    for key, allowed in (_given_codes(session, line) | dialect.expected(request, terms)).items():
        value = _value_of(line, key)
        if allowed and not any(_equals(value, each) for each in allowed):
            field = key if isinstance(key, str) else f"{TAG_NAMES[key]} ({key})"
            wanted, got = _shown(allowed[0]), _shown(value)
            message = f"The {sent} has the wrong {field}: {got} in place of {wanted}."
            failed = Failed(message, f"{field} {wanted}", f"{field} {got}", "", clause)
            wrong = WrongField(dialect, request, terms, order.terms, key, allowed[0], value)
            failed.failure.remedy = f"Send {wanted} there."
            raise failed.explain(wrong.diagnosis())
    return client_id


def is_like(request: Line, other: Line) -> bool:
    """Whether they are of one type, and have the same symbol, side, shares and price."""
    is_same_type = request.decoded.name == other.decoded.name
    return is_same_type and all(request.get(key) == other.get(key) for key in _TERMS)


def of_unasked(dialect: Dialect, line: Line, requests: list[Line]) -> Diagnosis | None:
    """Why the client sent a request of its own accord, if an earlier one is just like it."""
    for earlier in requests[: requests.index(line)]:
        if is_like(earlier, line):
            is_new = new_id(dialect, line) != new_id(dialect, earlier)
            how = "under a new token or ClOrdID, and so doubles it" if is_new else "unmarked"
            remedy = "Wait, or send it again with the same id, marked on FIX with 43=Y or 97=Y."
            return Diagnosis(f"it sends a request again {how}.", remedy)
    return None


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


def _given_codes(session: ClientSession, line: Line) -> Spellings:
    """The fields that no instruction decides, but that still have only so many right values."""
    port = session.plan.port
    firms = (port.mpid, *port.firms)
    codes: Spellings = {"firm": firms, **_CODES}
    return {key: values for key, values in codes.items() if line.get(key) not in (None, "")} | (
        {"capacity": _CODES["capacity"]} if line.get("capacity") is not None else {}
    )


def _use_up(session: ClientSession, client_id: str, clause: str) -> None:
    if client_id in session.used_ids:
        message = f"The client reuses a token or ClOrdID: {client_id!r} was used earlier today."
        remedy = "The venue ignores a repeat. Keep the counter across rejects and reconnects."
        failed = Failed(message, "one that is new today", client_id, remedy, clause)
        raise failed.explain(_of_reuse(session, client_id))
    if session.dialect.ids_must_rise:
        number, _, channel = client_id.partition("/")
        series = (each.partition("/") for each in session.used_ids)
        last = max((int(each) for each, _, index in series if index == channel), default=0)
        if int(number) <= last:
            remedy = "The venue ignores a number that does not rise. Keep the counter all day."
            raise Failed("UserRefNum does not rise.", f"over {last}", number, remedy, clause)
    session.used_ids[client_id] = session.connection


def _of_reuse(session: ClientSession, client_id: str) -> Diagnosis | None:
    ids = list(session.used_ids)
    since = len(ids) - ids.index(client_id)
    if session.used_ids[ids[-1]] is not session.connection:
        cause = "it begins its tokens or ClOrdIDs again when it logs in again."
        return Diagnosis(cause, "Keep the counter all day, across connections and restarts.")
    if since >= _SHORTEST_CYCLE:
        cause = f"its tokens or ClOrdIDs wrap round after about {since:,}, or come from a clock."
        return Diagnosis(cause, "Use a counter that is wide enough for a whole day.")
    return None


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
