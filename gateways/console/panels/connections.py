"""The lists of ports with their connections, and of what has happened to those connections."""

from typing import Any

from gateways.console.panels import paging
from gateways.day.trading_day import TradingDay
from gateways.ports.notice_history import KeptNotice, NoticeHistory
from gateways.transport.turns import TurnScheduler


def ports(today: TradingDay, turns: TurnScheduler, cursor: int | None) -> paging.Page:
    """Connections, then the ports that have none."""
    accounts = today.directory.accounts
    connected = [
        (endpoint.conversation.port_name, endpoint.listener, endpoint.peer)
        for endpoint in turns.endpoints
        if not endpoint.conversation.is_closed()
    ]
    idle = [
        (name, "", "")
        for name, account in accounts.items()
        if not account.conversations and not account.fact.retired
    ]

    def row(connection: tuple[str, str, str]) -> dict[str, Any]:
        name, listener, peer = connection
        found: dict[str, Any] = {"port": name, "protocol": listener, "peer": peer}
        if account := accounts.get(name):
            found |= {"protocol": account.fact.spec.protocol, "mpid": account.fact.spec.mpid}
            found |= {"received": account.received, "sent": account.stream.next_number - 1}
            latest = next(turns.context.notices.newest_first(name), None)
            found["problem"] = latest.notice.cause if latest and not latest.is_routine() else None
        return found

    return paging.in_order(connected + idle, cursor, row)


def notices(history: NoticeHistory, port: str, routine: bool, cursor: int | None) -> paging.Page:
    wanted = {
        kept.number: kept for kept in history.newest_first(port) if routine or not kept.is_routine()
    }
    return paging.newest_first([[*reversed(wanted)]], cursor, lambda key: _notice(wanted[key]))


def _notice(kept: KeptNotice) -> dict[str, Any]:
    place = {"key": kept.number, "real_ms": kept.real_ns // 1_000_000}
    return place | {"port": kept.port, "peer": kept.peer} | kept.notice._asdict()
