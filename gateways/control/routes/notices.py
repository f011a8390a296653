"""The control API: what went wrong on connections, and what to do about it."""

from itertools import takewhile

from litestar import get
from litestar.params import FromQuery
from msgspec import Struct

from gateways.control import calls
from gateways.control.calls import PAGE_SIZE, After, Call, Limit
from gateways.ports.notice_history import KeptNotice


class Notice(Struct):
    """A refused login, a dropped connection or an ignored message."""

    number: int
    time: str
    port: str | None
    peer: str
    cause: str
    remedy: str

    @classmethod
    def of(cls, kept: KeptNotice) -> "Notice":
        _, cause, remedy = kept.notice
        return cls(
            kept.number, calls.moment(kept.real_ns), kept.port or None, kept.peer, cause, remedy
        )


class Notices(Struct):
    """A page of notices."""

    notices: list[Notice]
    next_after: int | None
    dropped: int


@get("/v1/notices")
async def list_notices(
    request: Call, port: FromQuery[str] = "", after: After = 0, limit: Limit = PAGE_SIZE
) -> Notices:
    """Lists refused logins, dropped connections and ignored messages, oldest first.

    A notice's `port` is the name that the client tried, whether or not there is such a port, or
    null if it gave none. `time` is real time. The venue keeps 20,000 notices in memory, and
    `dropped` counts those that it has had to forget since it started.
    """
    history = calls.operator(request).turns.context.notices
    newer = takewhile(lambda kept: kept.number > after, history.newest_first(port))
    rest = [kept for kept in newer if not kept.is_routine()][::-1]
    page = [Notice.of(kept) for kept in rest[:limit]]
    return Notices(page, page[-1].number if len(rest) > limit else None, history.dropped)


ROUTES = [list_notices]
