"""Works out which end of a conversation is the client, from what each end sent."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from gateways.fix.codec import order_tags, tags
from gateways.parsing.user_input import InputError
from gateways.protocols import ProtocolName

_FROM_A_CLIENT = (b"D", b"F", b"G", b"H", b"V", b"PQ")
_FROM_A_VENUE = (b"8", b"9", b"W", b"X", b"h")
_UP_TO_FIX_42 = (b"FIX.4.0", b"FIX.4.1", b"FIX.4.2")


@dataclass(frozen=True)
class Hints:
    """What the user has said of the files. `clients` are CompIDs or addresses, in capitals."""

    clients: frozenset[str] = frozenset()
    protocol: ProtocolName | None = None


@dataclass(slots=True)
class Evidence:
    """What a first reading showed of a conversation between ends 0 and 1."""

    lean: int = 0  # Above 0 if end 0 behaved more like a client, and below if end 1 did.
    opener: int | None = None  # Which end sent the first Logon, where that is known.
    has_sent: list[bool] = field(default_factory=lambda: [False, False])
    names: list[str] = field(default_factory=lambda: ["", ""])  # Each end's login or CompID.
    protocols: Counter[ProtocolName] = field(default_factory=Counter)
    is_fix: bool = False
    has_trading_status: bool = False
    has_cancel_without_id: bool = False

    def note_role(self, end: int, is_client: bool) -> None:
        self.has_sent[end] = True
        self.lean += 1 if is_client == (end == 0) else -1

    def note_fix(self, end: int, values: Mapping[int, bytes]) -> None:
        type = values.get(tags.MSG_TYPE)
        self.is_fix = self.has_sent[end] = True
        if type in _FROM_A_CLIENT or type in _FROM_A_VENUE:
            self.note_role(end, type in _FROM_A_CLIENT)
        elif type == tags.LOGON and self.opener is None and not self.has_sent[1 - end]:
            self.opener = end
        is_old = values.get(tags.BEGIN_STRING) in _UP_TO_FIX_42
        self.protocols[ProtocolName.FIX42 if is_old else ProtocolName.FIX44] += 1
        self.has_trading_status |= type == b"h"
        if type == b"F":
            named = values.get(order_tags.ORIG_CL_ORD_ID)
            self.has_cancel_without_id |= values.get(order_tags.CL_ORD_ID, named) == named

    def protocol(self, hints: Hints) -> ProtocolName | None:
        if hints.protocol is not None and hints.protocol.is_fix == self.is_fix:
            return hints.protocol
        found = max(self.protocols, key=self.protocols.__getitem__, default=None)
        # These are all that tell FLITE from FIX 4.2, and all of the difference that is checked.
        is_flite = self.has_trading_status and self.has_cancel_without_id
        return ProtocolName.FLITE if found is ProtocolName.FIX42 and is_flite else found

    def client(
        self, hints: Hints, addresses: tuple[Collection[str], Collection[str]]
    ) -> int | None:
        """The end that the user named, or else that acted as a client, or else that logged on."""
        named = [
            end
            for end in (0, 1)
            if any(name.upper() in hints.clients for name in (self.names[end], *addresses[end]))
        ]
        if len(named) == 1:
            return named[0]
        return self.opener if not self.lean else int(self.lean < 0)


def undecided(place: str, one: str, other: str) -> InputError:
    return InputError(
        f"{place}: nothing shows whether {one} or {other} is the client, since there is no Logon, "
        "order or report between them: name it with --client"
    )
