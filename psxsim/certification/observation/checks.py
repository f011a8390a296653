"""What an observed client is checked for. A check's name is public: reports carry it."""

from enum import Enum
from typing import NamedTuple

from exchange.orders.causes import Cause


class CheckDescription(NamedTuple):
    """What a report says about a check."""

    title: str
    remedy: str
    soup_clause: str  # Empty if it does not apply to OUCH and RASH.
    fix_clause: str = ""  # Empty if it is the same.
    mandatory: bool = True


_SOUP, _FIX = "SoupBinTCP 3.0", "FIX session layer"


class Check(Enum):
    """Every check, in the order of the report."""

    LOGIN = CheckDescription(
        "Every login is accepted",
        "Correct what the refusal names.",
        f"{_SOUP}, Login Request",
        f"{_FIX}, Logon",
    )
    WELL_FORMED = CheckDescription(
        "Every message can be read, and has its required fields",
        "Build each message as the specification lays it out.",
        f"{_SOUP}, and the protocol's message layouts",
        f"{_FIX}, garbled messages and Reject",
    )
    NOT_DROPPED = CheckDescription(
        "The venue never has to end the connection",
        "Correct what the venue's reason names.",
        _SOUP,
        _FIX,
    )
    HEARTBEATS = CheckDescription(
        "Heartbeats are on time",
        "Send a heartbeat from a timer whenever nothing else has been sent for the interval.",
        f"{_SOUP}, heartbeats",
        f"{_FIX}, Heartbeat",
    )
    TEST_REQUESTS = CheckDescription(
        "Test requests are answered",
        "Answer a TestRequest at once with a Heartbeat that has its TestReqID (112).",
        "",
        f"{_FIX}, TestRequest",
    )
    RESEND_REQUESTS = CheckDescription(
        "Resend requests are answered",
        "Resend the range with PossDupFlag (43) = Y, or cover it with a SequenceReset-GapFill.",
        "",
        f"{_FIX}, ResendRequest",
    )
    RECOVERY = CheckDescription(
        "Messages that were missed are asked for",
        "Keep the next number expected. Log in with it, or on FIX send a ResendRequest from it.",
        f"{_SOUP}, Login Request",
        f"{_FIX}, message recovery",
    )
    SEQUENCE_NUMBERS = CheckDescription(
        "No sequence number is skipped",
        "Number messages one by one. A gap is natural only after a lost connection.",
        "",
        f"{_FIX}, sequence numbers",
        mandatory=False,
    )
    LOGOUT = CheckDescription(
        "It logs out before it disconnects",
        "Send a Logout Request or a Logout, and on FIX answer the venue's.",
        f"{_SOUP}, Logout Request",
        f"{_FIX}, Logout",
        mandatory=False,
    )
    UNIQUE_IDS = CheckDescription(
        "No token, UserRefNum or ClOrdID is used twice",
        "Use a new and, on OUCH 5.0, higher one for each request all day, also after a restart.",
        "Enter Order: the token is unique for the day",
        "ClOrdID (11) is unique for the day",
    )
    ON_TICK = CheckDescription(
        "Prices are on the tick",
        "Round each price to the symbol's increment, in decimal arithmetic.",
        "Regulation NMS 612; Rule 3317(d)(1)",
    )
    VALID_ORDERS = CheckDescription(
        "Orders and replaces are valid",
        "Check an order for what the venue's reason names before sending it.",
        "Rules 3301A, 3301B and 3306",
    )
    RISK_LIMITS = CheckDescription(
        "Orders keep within the port's risk limits",
        "Apply the port's limits in the client too.",
        "SEC Rule 15c3-5",
        mandatory=False,
    )
    KNOWN_ORDERS = CheckDescription(
        "Cancels and replaces name an order that was sent",
        "Name an order exactly as it was entered or last replaced.",
        "Cancel Order",
        "OrigClOrdID (41)",
    )
    LIVE_ORDERS = CheckDescription(
        "Cancels and replaces name an order that is still open",
        "Follow each order's open shares and its latest id from the venue's reports.",
        "Cancel Order",
        "OrderCancelReject, too late to cancel",
    )
    RUNAWAY_REPEATS = CheckDescription(
        "No request is repeated in a runaway loop",
        "Stop after a few tries of a request that has no effect, and wait longer before each.",
        "SEC Rule 15c3-5(c)(1)(ii)",
    )
    REPEATED_REQUESTS = CheckDescription(
        "No request is repeated many times over",
        "Unless the repeats are meant, limit how often the same request may be sent.",
        "SEC Rule 15c3-5(c)(1)(ii)",
        mandatory=False,
    )
    RESENT_ORDERS = CheckDescription(
        "No unanswered order is sent again under a new id",
        "Unless two orders are meant, wait for the answer or resend under the same id: the venue "
        "can execute both.",
        "Enter Order: an order that is sent again keeps its token",
        "ClOrdID (11) and PossResend (97)",
        mandatory=False,
    )
    SELF_TRADES = CheckDescription(
        "It does not trade with itself or with its own firm",
        "Turn on self-match prevention, or cancel the resting order before crossing it.",
        "FINRA Rule 5210, Supplementary Material .02",
        mandatory=False,
    )

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


# The check that a reject fails. None: a client cannot always know, or another check has it.
_REJECTS: dict[str, Check | None] = {
    **dict.fromkeys((Cause.OFF_TICK, Cause.OFF_PILOT_TICK), Check.ON_TICK),
    **dict.fromkeys((Cause.RESTRICTED_SYMBOL, Cause.SHARE_LIMIT), Check.RISK_LIMITS),
    **dict.fromkeys((Cause.NOTIONAL_LIMIT, Cause.FAT_FINGER), Check.RISK_LIMITS),
    **dict.fromkeys((Cause.MESSAGE_RATE, Cause.TOO_MANY_ORDERS), Check.RISK_LIMITS),
    **dict.fromkeys((Cause.HALTED, Cause.CLOSED, Cause.MARKET_CLOSED, Cause.PEG_OUTSIDE_HOURS)),
    **dict.fromkeys((Cause.NO_PEG_PRICE, Cause.NO_MIDPOINT, Cause.MIDPOINT_TOO_LOW)),
    **dict.fromkeys((Cause.DISABLED, Cause.FORCED_REJECT, Cause.CORE_FAILED, Cause.DUPLICATE)),
}


def failed_by(reject_cause: str) -> Check | None:
    return _REJECTS.get(reject_cause, Check.VALID_ORDERS)
