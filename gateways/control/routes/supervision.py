"""The control API: what the operator does to orders, firms and symbols."""

from litestar import get, post
from litestar.exceptions import NotFoundException
from msgspec import Struct

from exchange.messages.commands import CancelOrders, SetKillSwitch, SetStatus, Status
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from gateways.control import calls
from gateways.control.calls import Call
from gateways.control.routes.market import Applied
from gateways.control.routes.orders import OrderLife, life_of
from gateways.day.trading_day import TradingDay
from gateways.feed.objects import TradingStatus
from gateways.house.house_orders import HouseOrder
from gateways.parsing.names import tidy_mpid


class Cancellation(Struct, forbid_unknown_fields=True):
    """The live orders that fit all that is given."""

    order: calls.Number | None = None
    """Cancels only the order that has had this reference number."""

    port: str | None = None
    """Cancels only the orders of this port."""

    mpid: str | None = None
    """Cancels only the orders of this firm."""

    symbol: str | None = None
    """Cancels only the orders in this symbol."""

    def __post_init__(self) -> None:
        if self.mpid is not None:
            self.mpid = tidy_mpid(self.mpid)
        if (self.order, self.port, self.mpid, self.symbol) == (None,) * 4:
            raise ValueError("give an order, port, mpid or symbol")


class Canceled(Struct, omit_defaults=True):
    """How many orders were cancelled."""

    canceled: int
    waiting: int = 0
    """Routed orders that are cancelled only once their children are back, and may fill first."""


class KillSwitch(Struct, forbid_unknown_fields=True):
    """For one port or one MPID."""

    port: str | None = None
    """The port to stop. Give either this or `mpid`."""

    mpid: str | None = None
    """The firm to stop, on all its ports. Give either this or `port`."""

    on: bool = True
    """`false` turns the switch off, so that the port or firm can trade again."""

    def __post_init__(self) -> None:
        if (self.port is None) == (self.mpid is None):
            raise ValueError("give either a port or an mpid")
        if self.mpid is not None:
            self.mpid = tidy_mpid(self.mpid)


class KillSwitchState(Struct):
    """A kill switch that is on."""

    port: str | None
    mpid: str | None
    by_firm: bool


class KillSwitches(Struct):
    """Every kill switch that is on."""

    kill_switches: list[KillSwitchState]


class Halt(Struct, forbid_unknown_fields=True):
    """The symbol to halt, and ITCH's reason code."""

    symbol: str
    """The symbol to halt."""

    reason: str = ""
    """The reason code for ITCH's Trading Action message, such as `T1`."""

    def __post_init__(self) -> None:
        self.symbol = TradingStatus(self.symbol, Status.HALTED, self.reason).symbol


class Resumption(Struct, forbid_unknown_fields=True):
    """The symbol to resume."""

    symbol: str
    """The symbol to resume."""


@post("/v1/orders", status_code=200, body=HouseOrder)
async def enter_house_order(request: Call) -> OrderLife:
    """Enters a house order: an order that needs no client or login.

    House orders belong to the port `#house`, and are repriced as FIX orders are. The answer is the
    order's life so far. An order that the rules reject also gets a 200, with the rejection among
    its events.
    """
    spec = await calls.body(request, HouseOrder)
    today = calls.today(request)
    if not today.venue.would_list(spec.symbol):
        calls.symbol_of(today, spec.symbol)
    with calls.operator(request).turns.turn_in_this_day():
        order = today.house.enter(spec)
    return await life_of(request, order)


@post("/v1/cancellations", status_code=200, body=Cancellation)
async def cancel_orders(request: Call) -> Canceled:
    """Cancels the live orders that fit all the keys given, of which there must be at least one.

    The cancel is the supervisor's, so it works on the orders of any port.
    """
    wanted = await calls.body(request, Cancellation)
    today = calls.today(request)
    command = CancelOrders(Cause.SUPERVISOR, mpid=wanted.mpid or "")
    if wanted.port is not None:
        command.port = calls.port_of(today, wanted.port)
    if wanted.symbol is not None:
        command.symbol = calls.symbol_of(today, wanted.symbol).name
    if wanted.order is not None:
        command.order = today.sequencer.history.order_of(wanted.order)
        if not command.order:
            raise NotFoundException(f"no order has had the number {wanted.order} today")
    orders = today.venue.live_orders(command)
    calls.submit(request, command)
    return _canceled(orders)


@post("/v1/kill-switches", status_code=200, body=KillSwitch)
async def set_kill_switch(request: Call) -> Canceled:
    """Turns the kill switch of a port or a firm on or off.

    Turning it on cancels their live orders. New orders are then rejected until the switch is turned
    off or the venue is reset.
    """
    wanted = await calls.body(request, KillSwitch)
    today = calls.today(request)
    port = "" if wanted.port is None else calls.port_of(today, wanted.port)
    command = SetKillSwitch(port, wanted.mpid or "", wanted.on)
    killed = CancelOrders(Cause.KILLED, port, command.mpid)
    orders = today.venue.live_orders(killed) if wanted.on else []
    calls.submit(request, command)
    return _canceled(orders)


def _canceled(orders: list[Order]) -> Canceled:
    waiting = sum(order.open_shares > 0 for order in orders)
    return Canceled(len(orders) - waiting, waiting)


@get("/v1/kill-switches")
async def list_kill_switches(request: Call) -> KillSwitches:
    """Lists the kill switches that are on.

    `by_firm` is true for one that the firm set itself, with a FIX Purge Request.
    """
    return KillSwitches(kill_switches_of(calls.today(request)))


def kill_switches_of(today: TradingDay) -> list[KillSwitchState]:
    switches = today.venue.kill_switches()
    return [KillSwitchState(s.port or None, s.mpid or None, s.by_firm) for s in switches]


@post("/v1/halts", status_code=200, body=Halt)
async def halt(request: Call) -> Applied:
    """Halts trading in a symbol."""
    wanted = await calls.body(request, Halt)
    symbol = calls.symbol_of(calls.today(request), wanted.symbol).name
    calls.submit(request, SetStatus(symbol, Status.HALTED, wanted.reason))
    return Applied(1)


@post("/v1/resumptions", status_code=200, body=Resumption)
async def resume(request: Call) -> Applied:
    """Ends a halt. Under Rule 3100(a)(4), it also ends a pause that has lasted ten minutes."""
    symbol = (await calls.body(request, Resumption)).symbol
    listed = calls.symbol_of(calls.today(request), symbol)
    if bar := listed.why_not_resumable():
        raise calls.conflict(f"Rule 3100(a)(4) does not let {listed.name} resume: {bar}")
    calls.submit(request, SetStatus(listed.name, Status.TRADING))
    return Applied(1)


ROUTES = [enter_house_order, cancel_orders, set_kill_switch, list_kill_switches, halt, resume]
