"""A client's own record of its orders, which scenarios and the adapter both keep."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import count
from typing import Generic, TypeVar

from psxsim.dialects.common.dialect import Dialect
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.reports import Report, ReportKind


@dataclass(eq=False)
class OrderState:
    """An order as its owner knows it. The terms and the id are the latest that were confirmed."""

    terms: Order
    client_id: str = ""
    number: int = 0  # The venue's, once accepted.
    open_shares: int = 0
    price: Decimal | None = None  # The price that it is working at.


_StateT = TypeVar("_StateT", bound=OrderState)


class OrderTracker(Generic[_StateT]):
    """Gives one port's requests their ids, and applies the venue's reports to its orders."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self.by_id: dict[str, _StateT] = {}  # By every token or ClOrdID that an order has had.
        self.ids = count(1)
        self._requested: dict[str, Order] = {}

    def encode(self, request: Request, order: _StateT, terms: Order) -> tuple[str, bytes]:
        """The id that the answer will carry, and the message to send."""
        new_id = str(next(self.ids)) if request in self.dialect.requests_with_new_id else ""
        message = self.dialect.encode(request, terms, order.client_id, new_id)
        client_id = new_id or order.client_id
        self.by_id[client_id], self._requested[client_id] = order, terms
        if request is Request.ENTER:
            order.client_id = client_id
        return client_id, message

    def apply(self, report: Report, order: _StateT) -> None:
        order.open_shares = report.open_shares_after(order.open_shares)
        order.number = order.number or report.number
        if report.working_price is not None:
            order.price = report.working_price
        if report.kind in (ReportKind.ACCEPTED, ReportKind.REPLACED, ReportKind.MODIFIED):
            order.client_id, order.terms = report.client_id, self._requested[report.client_id]
            if order.price is None:  # The report gave no price, so it is as it was sent.
                order.price = order.terms.price
