"""Where the fields of an inbound OUCH 4.2 message begin, for reading it without unpacking it."""

from typing import Final

from gateways.ouch.v42.ouch42 import CANCEL_ORDER, ENTER_ORDER, MODIFY_ORDER
from gateways.parsing.layout import Layout


def _start(layout: Layout, field: str) -> int:
    return int(layout.spans[field].start)


TOKEN: Final = _start(ENTER_ORDER, "token")
SIDE: Final = _start(ENTER_ORDER, "side")
SHARES: Final = _start(ENTER_ORDER, "shares")
STOCK: Final = _start(ENTER_ORDER, "stock")
PRICE: Final = _start(ENTER_ORDER, "price")
TIF: Final = _start(ENTER_ORDER, "tif")
FIRM: Final = _start(ENTER_ORDER, "firm")
DISPLAY: Final = _start(ENTER_ORDER, "display")
CAPACITY: Final = _start(ENTER_ORDER, "capacity")
ISO: Final = _start(ENTER_ORDER, "iso")
MIN_QTY: Final = _start(ENTER_ORDER, "min_qty")
CROSS_TYPE: Final = _start(ENTER_ORDER, "cross_type")
END: Final[int] = ENTER_ORDER.size

CANCEL_SHARES: Final = _start(CANCEL_ORDER, "shares")
MODIFY_SIDE: Final = _start(MODIFY_ORDER, "side")
MODIFY_SHARES: Final = _start(MODIFY_ORDER, "shares")
