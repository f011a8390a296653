"""The MoldUDP64 feed's datagrams on their way to the socket. Answers to requests are spared."""

from gateways.faults.specs import MOLD, LoseDatagrams, ReorderDatagrams
from gateways.faults.table import FaultTable

_COUNT = slice(18, 20)  # The message count, in the MoldUDP64 header.
_HEARTBEAT, _END_OF_SESSION = b"\x00\x00", b"\xff\xff"


class FaultyDatagrams:
    """Loses and reorders datagrams, as the faults on the feed ask."""

    def __init__(self) -> None:
        self.late = b""  # It follows the next one, which at the latest is a heartbeat.

    def in_place_of(self, datagram: bytes, table: FaultTable) -> list[bytes]:
        count = datagram[_COUNT]
        if count not in (_HEARTBEAT, _END_OF_SESSION):
            if table.strike(MOLD, LoseDatagrams):
                return []
            if not self.late and table.strike(MOLD, ReorderDatagrams):
                self.late = datagram
                return []
        late, self.late = self.late, b""
        if not late:
            return [datagram]
        return [late, datagram] if count == _END_OF_SESSION else [datagram, late]
