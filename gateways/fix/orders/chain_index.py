"""One port's orders of the day, by any ClOrdID that they have had. Only the live are in memory."""

from exchange.history.finished_orders import FinishedOrderStore
from exchange.orders.split_dict import SplitDict
from gateways.fix.orders.chain import Chain, unpack_chain
from gateways.ports.used_ids import UsedIds


class Chains:
    """Finds a `Chain` by ClOrdID or by order id, and stores one whose order has ended."""

    def __init__(self, finished_orders: FinishedOrderStore) -> None:
        self.used = UsedIds()  # Each with its order's id, or 0 if its request named no order.
        self.live: SplitDict[int, Chain] = SplitDict()
        self._finished_orders = finished_orders

    def free_ids(self) -> None:
        self.used = UsedIds()
        for chain in self.live.values():
            self.used.add(chain.cl_ord_id, chain.order_id)

    def is_used(self, cl_ord_id: bytes) -> bool:
        return self.used.get(cl_ord_id) >= 0

    def find(self, cl_ord_id: bytes) -> Chain | None:
        order_id = self.used.get(cl_ord_id)
        return self.of(order_id) if order_id > 0 else None

    def of(self, order_id: int) -> Chain:
        """A finished order's is a copy: `save` it after any change."""
        return self.live.get(order_id) or unpack_chain(self._finished_orders.get(order_id))

    def save(self, chain: Chain) -> None:
        if chain.order is None:
            self.live.discard(chain.order_id)
            self._finished_orders.put(chain.order_id, chain.pack())
