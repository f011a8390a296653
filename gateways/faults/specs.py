"""A fault as the API and scenarios describe it.

Those that change what the venue does are journaled in this form, so they are a stored format.
"""

from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct

from exchange.orders.causes import Cause
from gateways.parsing.names import check_text
from gateways.parsing.user_input import quote
from gateways.protocols import ProtocolName

MOLD = "mold"  # The datagram feed has no login, and so no port's name.
UNTIL_CLEARED = 0

_Count = Annotated[int, Meta(ge=0, le=1_000_000_000)]
_Milliseconds = Annotated[int, Meta(ge=0, le=10_000)]


class Spec(Struct, forbid_unknown_fields=True, kw_only=True):
    """What every fault has: its port, how many times it strikes, and how likely that is."""

    port: str
    count: _Count = 1
    probability: Annotated[float, Meta(gt=0, le=1)] = 1.0
    seed: Annotated[int, Meta(ge=0, le=2**53)] = 0

    def __post_init__(self) -> None:
        check_text("port", self.port, 80)

    @property
    def type(self) -> str:
        return str(self.__struct_config__.tag)

    def suits(self, protocol: ProtocolName) -> bool:
        return True


class _Lasting(Spec, kw_only=True):
    """A fault that by default lasts until it is cleared."""

    count: _Count = UNTIL_CLEARED


class Latency(_Lasting, tag="latency", kw_only=True):
    """Delays each message."""

    ms: _Milliseconds = 100
    jitter_ms: _Milliseconds = 0


class Split(_Lasting, tag="split", kw_only=True):
    """Writes each message in several pieces."""

    pieces: Annotated[int, Meta(ge=2, le=1000)] = 3
    ms: Annotated[int, Meta(ge=1, le=1000)] = 2
    # With either of these there are two pieces, and the first or the last has so many bytes.
    first_bytes: Annotated[int, Meta(ge=1, le=1000)] | None = None
    last_bytes: Annotated[int, Meta(ge=1, le=1000)] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.first_bytes and self.last_bytes:
            raise ValueError("give first_bytes or last_bytes, but not both")
        if self.first_bytes or self.last_bytes:
            self.pieces = 2


class Join(_Lasting, tag="join", kw_only=True):
    """Holds messages back, and writes several together."""

    messages: Annotated[int, Meta(ge=2, le=1000)] = 10
    ms: _Milliseconds = 100


class WithholdHeartbeats(_Lasting, tag="withhold_heartbeats", kw_only=True):
    """Sends no heartbeats."""

    answers: bool = False  # Also those that answer a FIX TestRequest.


class Disconnect(Spec, tag="disconnect", kw_only=True):
    """Cuts the connection just before or after an acknowledgement."""

    when: Literal["before", "after"] = "before"


class FixSpec(Spec, kw_only=True):
    """A fault that only a FIX session can have."""

    heartbeats: bool = False  # It may strike a Heartbeat as well as a report.

    def suits(self, protocol: ProtocolName) -> bool:
        return protocol.is_fix


class Gap(FixSpec, tag="gap", kw_only=True):
    """Skips a message, which leaves a gap in the sequence numbers."""


class Duplicate(FixSpec, tag="duplicate", kw_only=True):
    """Sends a message twice."""

    poss_dup: bool = True


class Garble(FixSpec, tag="garble", kw_only=True):
    """Sends a message with a wrong checksum."""

    body_length: bool = False  # Its BodyLength is wrong instead.


class VenueSpec(Spec, kw_only=True):
    """A fault that changes what the venue does, and so is journaled."""

    def suits(self, protocol: ProtocolName) -> bool:
        return protocol.takes_orders


class Reject(VenueSpec, tag="reject", kw_only=True):
    """Rejects a new order, whatever the rules say."""

    reason: str | int | None = None  # A reject code of the port's protocol. None is "other".

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.reason is not None:
            self.reason = str(self.reason)
            if not any(self.reason in reject_codes(each) for each in ProtocolName):
                raise ValueError(f"reason {quote(self.reason)} is no protocol's reject code")

    def cause_on(self, protocol: ProtocolName) -> Cause:
        """One that the protocol reports with the chosen code, or else with its code for "other"."""
        return reject_codes(protocol).get(str(self.reason), [Cause.FORCED_REJECT])[0]


def reject_codes(protocol: ProtocolName) -> dict[str, list[Cause]]:
    reasons = protocol.declared.reasons
    return {} if reasons is None else reasons.reject_causes()


class FillBeforeCancel(VenueSpec, tag="fill_before_cancel", kw_only=True):
    """Fills an order just ahead of its owner's cancel or change."""

    shares: Annotated[int, Meta(ge=1, le=1_000_000_000)] | None = None  # None is all that is open.


class MoldSpec(Spec, kw_only=True):
    """A fault of the MoldUDP64 feed."""

    port: str = MOLD

    def __post_init__(self) -> None:
        if self.port.lower() != MOLD:
            raise ValueError(f'port must be "{MOLD}", or left out: the datagram feed has no ports')
        self.port = MOLD


class LoseDatagrams(MoldSpec, tag="lose_datagrams", kw_only=True):
    """Drops a datagram."""


class ReorderDatagrams(MoldSpec, tag="reorder_datagrams", kw_only=True):
    """Sends a datagram after the one that should follow it."""


AnySpec = (
    Latency
    | Split
    | Join
    | Disconnect
    | WithholdHeartbeats
    | Gap
    | Duplicate
    | Garble
    | Reject
    | FillBeforeCancel
    | LoseDatagrams
    | ReorderDatagrams
)
TYPES: list[str] = [kind.__struct_config__.tag for kind in get_args(AnySpec)]


class Clear(Struct, tag="clear"):
    """Every fault that fits. An empty field fits all."""

    port: str = ""
    kind: str = ""

    def fits(self, spec: Spec) -> bool:
        return self.port in ("", spec.port) and self.kind in ("", spec.type)
