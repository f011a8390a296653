"""What a session needs kept for it."""

from typing import Protocol


class Store(Protocol):
    """Both sequence numbers, and every frame sent since they were last reset."""

    @property
    def next_outbound(self) -> int: ...

    @property
    def next_inbound(self) -> int: ...

    def set_next_inbound(self, number: int, /) -> None: ...

    def set_next_outbound(self, number: int, /) -> None:
        """The frames saved so far may be lost."""

    def save(self, frame: bytes, from_application: bool, /) -> None:
        """Keep `frame` under the number `next_outbound`, which then goes up by one."""

    def load(self, first: int, /) -> list[bytes]:
        """One or more consecutive frames from number `first` on; none if that one is lost.

        Called only from `Connection.take_output`, for any number saved by then.
        """

    def reset(self) -> None:
        """Forget the frames and set both numbers to 1."""
