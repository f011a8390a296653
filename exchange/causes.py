"""Why something happened to an order: each cause, its paragraph, and a sentence for people.

Journals store a cause by its value, so values are never renamed. The gateways' reason codes
are in `gateways/reasons.py`. `exchange/explain.py` fills in the sentences.
"""

from enum import StrEnum
from typing import Final


class Cause(StrEnum):
    ENTERED = "entered"
    REPLACED = "replaced"
    REPLACED_IN_PLACE = "replaced-in-place"
    MODIFIED = "modified"
    ENLARGED = "enlarged"
    REPLENISHED = "replenished"
    DUPLICATE = "duplicate"

    TIME_DISPLAYED = "time-displayed"
    TIME_HIDDEN = "time-hidden"
    PRO_RATA_DISPLAYED = "pro-rata-displayed"
    PRICE_SETTER = "price-setter"
    DISPLAYED_ODD_LOT = "displayed-odd-lot"
    PRO_RATA_HIDDEN = "pro-rata-hidden"
    MINIMUM_QUANTITY = "minimum-quantity"
    HIDDEN_ODD_LOT = "hidden-odd-lot"
    TOOK = "took"

    USER = "user"
    INVALID_REPLACE = "invalid-replace"
    IOC = "ioc"
    IOC_AT_BAND = "ioc-at-band"
    MINIMUM_NOT_MET = "minimum-not-met"
    MARKET_WITHOUT_BANDS = "market-without-bands"
    SELF_MATCH_DECREMENT = "self-match-decrement"
    SELF_MATCH_OLDEST = "self-match-oldest"
    SELF_MATCH_NEWEST = "self-match-newest"
    BAND_LEFT = "band-left"
    BAND_CROSSED = "band-crossed"

    MARKET_AT_BAND = "market-at-band"
    SLID_TO_BAND = "slid-to-band"
    FOLLOWED_BAND = "followed-band"

    BAD_SYMBOL = "bad-symbol"
    BAD_SIDE = "bad-side"
    BAD_SHARES = "bad-shares"
    TOO_MANY_SHARES = "too-many-shares"
    BAD_PRICE = "bad-price"
    OFF_TICK = "off-tick"
    BAD_ORDER_TYPE = "bad-order-type"
    BAD_DISPLAY = "bad-display"
    BAD_MINIMUM = "bad-minimum"
    BAD_RESERVE = "bad-reserve"
    BAD_FIRM = "bad-firm"
    NO_LOCATE = "no-locate"
    NO_CROSSES = "no-crosses"
    UNSUPPORTED = "unsupported"


# cause: (paragraph, sentence)
CAUSES: Final[dict[Cause, tuple[str, str]]] = {
    Cause.ENTERED: ("3306", "{terms}"),
    Cause.REPLACED: ("3306", "now {terms}, as a new order with a new time priority"),
    Cause.REPLACED_IN_PLACE: ("3306", "now {terms}; a reduction keeps its time priority"),
    Cause.MODIFIED: ("3306", "now {terms}, with its time priority kept"),
    Cause.ENLARGED: ("3306", "a larger size takes a new time priority"),
    Cause.REPLENISHED: (
        "3301B",
        "less than a round lot was left showing, so {shares} more shares came from the reserve "
        "with a new time priority",
    ),
    Cause.DUPLICATE: ("3306", "{client_id} was sent again, and an id is good once a day"),
    # Fills
    Cause.TIME_DISPLAYED: ("3307(a)(2)", "{fill}, as displayed interest in time priority"),
    Cause.TIME_HIDDEN: ("3307(a)(3)", "{fill}, as non-displayed interest in time priority"),
    Cause.PRO_RATA_DISPLAYED: (
        "3307(b)(2)(A)",
        "{fill}, pro rata among displayed round lots: {pro_rata}",
    ),
    Cause.PRICE_SETTER: (
        "3307(b)(2)(B)",
        "{fill}, as the Price-Setting Order, which is guaranteed 40% of the {taker_shares} "
        "incoming shares up to its size of {size}",
    ),
    Cause.DISPLAYED_ODD_LOT: ("3307(b)(3)", "{fill}, as a displayed odd lot, largest first"),
    Cause.PRO_RATA_HIDDEN: (
        "3307(b)(4)",
        "{fill}, pro rata among non-displayed round lots: {pro_rata}",
    ),
    Cause.MINIMUM_QUANTITY: (
        "3307(b)(5)",
        "{fill}, as a Minimum Quantity Order, smallest minimum first",
    ),
    Cause.HIDDEN_ODD_LOT: ("3307(b)(6)", "{fill}, as a non-displayed odd lot, largest first"),
    Cause.TOOK: ("3307(e)", "{fill}, the resting order's price: any improvement is the taker's"),
    # Cancels
    Cause.USER: ("3306", "{shares} shares, at the owner's request"),
    Cause.INVALID_REPLACE: (
        "3306",
        "a replace cancels the old order even when the new one is invalid",
    ),
    Cause.IOC: ("3301B", "{shares} shares could not trade at once, and an IOC never rests"),
    Cause.IOC_AT_BAND: (
        "3100(a)(5)(E)(3)",
        "{shares} shares of this IOC could not trade at or within the {band_name} band, {band}",
    ),
    Cause.MINIMUM_NOT_MET: ("3301B", "its minimum quantity could not trade at once"),
    Cause.MARKET_WITHOUT_BANDS: (
        "3100(a)(5)(E)(1)",
        "a market order can rest only at a price band, and there is none",
    ),
    Cause.SELF_MATCH_DECREMENT: (
        "3307(c)(A)",
        "{shares} shares, which would have traded with the same firm's order {contra}",
    ),
    Cause.SELF_MATCH_OLDEST: (
        "3307(c)(B)",
        "it would have traded with the same firm's order {contra}, and was the older",
    ),
    Cause.SELF_MATCH_NEWEST: (
        "3307(c)(C)",
        "it would have traded with the same firm's order {contra}, and was the more recent",
    ),
    Cause.BAND_LEFT: (
        "3100(a)(5)(E)(2)(a)(i)",
        "the bands moved to {lower}-{upper}, leaving this slid order's {price} behind, and its "
        "port is set to cancel",
    ),
    Cause.BAND_CROSSED: (
        "3100(a)(5)(E)(2)(a)(ii)",
        "the {band_name} band {retreated} to {band}, {behind} this order's {price}, and OUCH "
        "orders are repriced only on entry",
    ),
    # Reprices
    Cause.MARKET_AT_BAND: (
        "3100(a)(5)(E)(1)",
        "{placement}, since a market order rests at the {band_name} band, {band}",
    ),
    Cause.SLID_TO_BAND: (
        "3100(a)(5)(E)(2)",
        "{placement}, since its limit is {beyond} the {band_name} band, {band}",
    ),
    Cause.FOLLOWED_BAND: (
        "3100(a)(5)(E)(2)(b)",
        "{placement}, since the {band_name} band is now {band} and a FIX order takes the less "
        "aggressive of the band and its limit",
    ),
    # Rejects
    Cause.BAD_SYMBOL: ("3306", "the symbol is not listed; add a [[symbol]] to the venue file"),
    Cause.BAD_SIDE: ("3306", "the side is not buy, sell, short or short exempt"),
    Cause.BAD_SHARES: ("3301B", "the size must be a whole number of shares, at least 1"),
    Cause.TOO_MANY_SHARES: ("3301B", "the size must be at most 999,999 shares"),
    Cause.BAD_PRICE: ("3301B", "the price must be above 0 and at most 199,999.99"),
    Cause.OFF_TICK: (
        "Regulation NMS 612",
        "the price must be in whole ticks: $0.01, or $0.0001 below $1.00",
    ),
    Cause.BAD_ORDER_TYPE: ("3301A(b)", "the order type is not one that this protocol offers"),
    Cause.BAD_DISPLAY: ("3301A(b)", "the display instruction is not one that PSX offers"),
    Cause.BAD_MINIMUM: (
        "3301B",
        "a minimum quantity must be at least a round lot and at most the order's size, and on "
        "OUCH the order must be IOC",
    ),
    Cause.BAD_RESERVE: (
        "3301B",
        "the displayed size of a reserve order must be whole round lots, on a displayed type",
    ),
    Cause.BAD_FIRM: ("3306", "the firm is neither the port's mpid nor among its firms"),
    Cause.NO_LOCATE: ("Regulation SHO 203(b)", "a short sale must say LocateReqd (114) = N"),
    Cause.NO_CROSSES: ("3301A(b)", "PSX runs no opening or closing cross"),
    Cause.UNSUPPORTED: ("3301B", "it carries an instruction that this simulator does not support"),
}
