"""Each cause's paragraph, and a sentence for people, whose blanks `explain` fills in."""

from typing import Final

from exchange.orders.causes import Cause

_MARKET_ACCESS: Final = "15c3-5"
NO_RULE: Final = "Fault on demand"

# cause: (paragraph, sentence)
PARAGRAPHS: Final[dict[Cause, tuple[str, str]]] = {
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
    Cause.DUPLICATE: ("3306", "a later message reused {client_id}, and an id is good once a day"),
    Cause.AWAITING_OPEN: ("3301B", "a market-hours order is held off the book until 9:30"),
    Cause.MARKET_OPENED: ("3301B", "{placement}, now that market hours have begun"),
    Cause.CHILD_SENT: ("3315", "a child order for {fill}, to the away venue {venue}"),
    Cause.CHILD_RETURNED: ("3315", "{shares} shares, which {venue} did not fill at {price}"),
    Cause.AWAITING_CHILDREN: ("3315", "it is off the book until its child orders are answered"),
    Cause.REQUEST_WAITS: ("3315", "a cancel or change must wait for its child orders' answers"),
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
    Cause.LARGEST_FIRST: (
        "3301B",
        "{fill}, largest first, to a taker whose minimum each resting order must meet",
    ),
    Cause.TRADED_NOW: ("3301B", "{fill}, by Trade Now, from an order that locked or crossed it"),
    Cause.ROUTED: ("3315", "{fill} at the away venue {venue}"),
    Cause.FORCED_FILL: (
        NO_RULE,
        "{fill}, just ahead of its owner's cancel or change, because a fill_before_cancel fault "
        "was set on its port",
    ),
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
        "the {band_name} band is now {band}, {behind} this order's {price}, and OUCH "
        "orders are repriced only on entry",
    ),
    Cause.IOC_TRADE_THROUGH: (
        "Regulation NMS 611",
        "{shares} shares of this IOC could have traded only {beyond} the away {far}, {away}",
    ),
    Cause.IOC_TRADE_AT: (
        "3317(c)(3)(D)",
        "{shares} shares of this IOC could have traded only with hidden shares at the price of an "
        "away quote, and no exception to Trade-at applies",
    ),
    Cause.AWAY_CROSSED: (
        "3301A(b)(3)",
        "the away {far} {retreated} to {away}, {behind} this order's {price}, and OUCH orders are "
        "repriced only on entry",
    ),
    Cause.LOCK_CLEARED_CANCELED: (
        "3301A(b)({type_paragraph})",
        "the price that it had locked or crossed is free, and its port's when_lock_clears says "
        "not to leave it at {price}",
    ),
    Cause.WOULD_LOCK_OUR_QUOTE: (
        "Regulation NMS 610(d)",
        "it would show at or {beyond} our own {far}, which it may not trade with while the away "
        "market is {away_market}",
    ),
    Cause.NO_VALID_PRICE: ("3301B", "the rules would move it to zero or beyond 199,999.99"),
    Cause.MIDPOINT_MOVED: (
        "3301B",
        "the NBBO is now {nbbo}, which has no midpoint at or {beyond} this order's {price}, and "
        "OUCH midpoint orders are priced only on entry",
    ),
    Cause.COLLAR: (
        "3301B",
        "it could trade more than $0.25 and 5% {beyond} the national best {far} that it arrived to",
    ),
    Cause.MARKET_MAKER_LIMIT: (
        "3301A(b)",
        "a Market Maker Peg's price would now be {beyond} its limit, {limit}",
    ),
    Cause.SHORT_AT_BID: (
        "3303",
        "the national best bid is now {nbb}, a hidden short sale may not trade at or below it, "
        "and OUCH orders are repriced only on entry",
    ),
    Cause.BID_FELL: (
        "3303",
        "the Permitted Price is now below the one that it slid to, and its port is set to cancel",
    ),
    Cause.PILOT_REMAINDER: (
        "3317(d)(2)",
        "it traded in part on entry, and the other {shares} shares would lock or cross the away "
        "{far}, {away}",
    ),
    Cause.PILOT_CROSS_CANCELED: (
        "3317(d)({pilot_paragraph})",
        "it could now be ranked at the away {far} that it crossed on entry, and its port is set "
        "to cancel",
    ),
    Cause.PILOT_LOCKED: (
        "3317(d)({pilot_paragraph})",
        "the away {far} is now {away}, which locks or crosses its non-displayed price, {price}",
    ),
    Cause.ENDLESS: ("3301B", "it and another order kept repricing each other, 1,000 times over"),
    Cause.UPDATE_LIMIT: (
        "3301B",
        "the system may update an order only 10,000 times, or 1,000 if it is a primary or Market "
        "Maker Peg",
    ),
    Cause.POST_ONLY_MEETS_AWAY: (
        "3301A(b)(4)",
        "it would lock or cross the away {far}, {away}, and its port is set to cancel a Post-Only "
        "rather than slide it",
    ),
    Cause.POST_ONLY_MEETS_BOOK: (
        "3301A(b)(4)",
        "it would lock or cross a displayed {far} on our book, and its port is set to cancel a "
        "Post-Only rather than slide it",
    ),
    Cause.SMALLER_THAN_MINIMUM: (
        "3301B",
        "{shares} shares, since its port makes each resting order meet its minimum, and the next "
        "was smaller",
    ),
    Cause.PEG_WAIT_ENDED: ("3301B", "it has had no price to peg to for one second"),
    Cause.MIDPOINT_HALTED: ("3301B", "a midpoint order does not outlast a halt or a pause"),
    Cause.AWAY_REFUSED: ("3315", "{shares} shares, since an away venue refused its child order"),
    Cause.TIMED_OUT: ("3301B", "its time in force ran out"),
    Cause.MARKET_HOURS_ENDED: (
        "3301B",
        "market hours have ended, and with them market-hours and pegged orders",
    ),
    Cause.SYSTEM_HOURS_ENDED: ("3301B", "system hours have ended"),
    Cause.DAY_ENDED: ("3301B", "the trading day has ended"),
    Cause.DISCONNECTED: ("3306", "its port disconnected, and has cancel_on_disconnect set"),
    Cause.SUPERVISOR: ("3306", "{shares} shares, by the venue's operator"),
    Cause.KILLED: (_MARKET_ACCESS, "the kill switch was turned on for its port or its firm"),
    Cause.PURGED: ("3306", "{shares} shares, by its firm's request to cancel many orders at once"),
    Cause.RESET: ("3306", "the operator reset the simulated market"),
    # Breaks
    Cause.CLEARLY_ERRONEOUS: (
        "3312(a)(2)(C)(i)",
        "{fill}, match {match}, which review {review} found clearly erroneous",
    ),
    Cause.MULTI_STOCK_EVENT: (
        "3312(a)(2)(C)(ii)",
        "{fill}, match {match}, 30% or more from its Reference Price in the period of review "
        "{review}, an event of 20 or more securities",
    ),
    Cause.ADDITIONAL_FACTORS: (
        "3312(a)(2)(C)(iii)",
        "{fill}, match {match}, which review {review} found clearly erroneous in the light of "
        "additional factors",
    ),
    Cause.OWN_MOTION: (
        "3312(b)(2)",
        "{fill}, match {match}, by a Senior Official acting unasked in review {review}",
    ),
    Cause.BROKEN_ON_APPEAL: ("3312(c)(1)", "{fill}, match {match}, on appeal in review {review}"),
    Cause.BROKEN_BY_SUPERVISOR: ("3312(b)(1)", "{fill}, match {match}, by the venue's operator"),
    Cause.BROKEN_BY_CONSENT: ("3306", "{fill}, match {match}, since both parties agreed"),
    Cause.BROKEN_BY_OUTSIDE_PARTY: ("3306", "{fill}, match {match}, by an outside party"),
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
    Cause.SLID_BEFORE_ROUTING: (
        "3100(a)(5)(E)(4)",
        "{placement}, since a routable order slides to the {band_name} band, {band}, before it is "
        "routed",
    ),
    Cause.SHORT_BELOW_BAND: (
        "3100(a)(5)(E)(5)",
        "{placement}, the higher of the lower band, {band}, and the Permitted Price over the "
        "national best bid, {nbb}",
    ),
    Cause.PERMITTED_PRICE: (
        "3303",
        "{placement}, since during the Short Sale Price Test it must stay above the national best "
        "bid, {nbb}",
    ),
    Cause.FOLLOWED_BID: (
        "3303",
        "{placement}, since the Short Sale Price Test no longer holds it back",
    ),
    Cause.PEGGED: (
        "3301B",
        "{placement}, following its peg within its limit, with the NBBO at {nbbo}",
    ),
    Cause.MARKET_MAKER_PEGGED: (
        "3301A(b)",
        "{placement}, the Designated Percentage {behind} the national best {near}, or the last "
        "sale or close",
    ),
    Cause.SLID_TO_COMPLY: (
        "3301A(b)({type_paragraph})",
        "{placement}, since it would lock or cross the away {far}, {away}",
    ),
    Cause.SLID_TO_DISPLAY: (
        "3301A(b)({type_paragraph})",
        "{placement}, one tick {behind} the away {far}, {away}, which it would lock or cross",
    ),
    Cause.RANKED_AT_AWAY: (
        "3301A(b)(3)",
        "{placement}, since a hidden order may lock the away {far}, {away}, but not cross it",
    ),
    Cause.FOLLOWED_QUOTE: (
        "3301A(b)({type_paragraph})",
        "{placement}, its limit, since the away {far} no longer holds it back",
    ),
    Cause.SHOWN_PRICE_STANDS: (
        "3301A(b)({type_paragraph})",
        "{placement}: with the NBBO at {nbbo} its shown price stands, but it may not rank "
        "{beyond} it",
    ),
    Cause.LOCK_CLEARED: (
        "3301A(b)({type_paragraph})",
        "{placement}, since the price that it locked is free and its port is set to re-enter",
    ),
    Cause.POST_ONLY_BEHIND: (
        "3301A(b)(4)",
        "{placement}, one tick {behind} an order on our book that a Post-Only would lock, or gain "
        "too little by taking",
    ),
    Cause.POST_ONLY_FREED: (
        "3301A(b)(4)",
        "{placement}, since the order that it would have locked is gone",
    ),
    Cause.ROUTED_AGAIN: (
        "3315",
        "taken off the book to be routed again, since an away {far} locks or crosses it",
    ),
    Cause.ROUTING_ENDED: ("3315", "{placement}, now that its child orders have been answered"),
    Cause.DISCRETION_RETURNED: (
        "3301B",
        "{placement} with a new time priority, since its discretionary IOC did not fill in full",
    ),
    Cause.BEHIND_SMALLER_ORDERS: (
        "3301B",
        "{placement}, one tick {behind} resting orders that are each smaller than its minimum",
    ),
    Cause.PILOT_MIDPOINT: (
        "3317(d)({pilot_paragraph})",
        "{placement}: it would lock or cross the away {far}, {away}, so it shows one tick "
        "{behind} that and ranks at the midpoint, if there is one",
    ),
    Cause.PILOT_HIDDEN: (
        "3317(d)(3)",
        "{placement}: it would lock or cross the away {far}, {away}, so it ranks one tick "
        "{behind} the national best {far} or at the midpoint, whichever is nearer",
    ),
    Cause.PILOT_FOLLOWED: (
        "3317(d)(1)",
        "{placement}, since the NBBO is now {nbbo} and a FIX order is adjusted repeatedly toward "
        "its limit",
    ),
    Cause.PILOT_LOCK_CLEARED: (
        "3317(d)({pilot_paragraph})",
        "{placement}, its entered price, since the away {far} that it locked has moved off",
    ),
    Cause.PILOT_CROSS_CLEARED: (
        "3317(d)({pilot_paragraph})",
        "{placement}, the price of the away {far} that it crossed on entry, which has moved off",
    ),
    Cause.PILOT_NEW_MIDPOINT: (
        "3317(d)(3)",
        "{placement}, the new midpoint of the NBBO, {nbbo}, which is nearer its limit",
    ),
    # Rejects
    Cause.BAD_SYMBOL: ("3306", "the symbol is not listed; add a [[symbol]] to the venue file"),
    Cause.BAD_SIDE: ("3306", "the side is not buy, sell, short or short exempt"),
    Cause.BAD_SHARES: ("3301B", "the size must be a whole number of shares, at least 1"),
    Cause.TOO_MANY_SHARES: ("3301B", "the size must be at most 999,999 shares"),
    Cause.MODIFY_ENLARGES: ("3306", "a Modify cannot enlarge an order; send a Replace"),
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
        "OUCH the order must be IOC; today's OUCH 5.0 also needs whole round lots",
    ),
    Cause.BAD_RESERVE: (
        "3301B",
        "the displayed size of a reserve order must be whole round lots, on a displayed type, and "
        "any random range must be fewer whole lots than that",
    ),
    Cause.NO_PEG_PRICE: (
        "3301B",
        "the NBBO, {nbbo}, gives it no price to peg to; post a quote to the feed",
    ),
    Cause.NO_MIDPOINT: ("3301B", "the NBBO, {nbbo}, is crossed and has no midpoint"),
    Cause.MIDPOINT_TOO_LOW: ("3301A(b)", "a Midpoint Peg Post-Only must be priced above $1.00"),
    Cause.OFF_PILOT_TICK: ("3317(d)(1)", "in a Test Group the price must be a multiple of $0.05"),
    Cause.BAD_PEG: (
        "3301B",
        "a peg cannot be a sweep or Post-Only, only primary and market pegs take an offset, and a "
        "Market Maker Peg needs a limit and nothing else",
    ),
    Cause.BAD_DISCRETION: (
        "3301B",
        "discretion needs a valid range, and an order that is not a market order, Post-Only, "
        "routable, fill-or-kill or with a minimum; 388 must be 0, with 389 and no peg",
    ),
    Cause.BAD_EXPIRY: ("3301B", "the expiry time must be later today, by the venue's clock"),
    Cause.BAD_ROUTE: ("3315", "the route is not one that this edition of the rules offers"),
    Cause.NOT_ROUTABLE: (
        "3315",
        "a routable order cannot be Post-Only, pegged, fill-or-kill or have a minimum; only a "
        "directed order may be a sweep, and it must be IOC; it and PTFY need a limit",
    ),
    Cause.NOT_MARKET_MAKER: (
        "3301A(b)",
        "a Market Maker Peg needs a port with market_maker = true",
    ),
    Cause.HALTED: ("3100", "trading in the symbol is halted or paused"),
    Cause.LIMIT_PROTECTION: (
        "Equity Trader Alert 2016-172",
        "with the NBBO at {nbbo}, its limit is more than both 10% and $0.50 {beyond} the national "
        "best {far}",
    ),
    Cause.DESTINATION_DOWN: ("3315", "the venue that it is directed to is down"),
    Cause.CLOSED: (
        "3301B",
        "it is outside system hours, which are 8:00 to 17:00 in New York on trading days",
    ),
    Cause.MARKET_CLOSED: ("3301B", "market hours have ended, and its time in force ends with them"),
    Cause.PEG_OUTSIDE_HOURS: ("3301B", "pegging works only in market hours, 9:30 to 16:00"),
    Cause.BAD_FIRM: ("3306", "the firm is neither the port's mpid nor among its firms"),
    Cause.NO_LOCATE: ("Regulation SHO 203(b)", "a short sale must say LocateReqd (114) = N"),
    Cause.NO_CROSSES: ("3301A(b)", "PSX runs no opening or closing cross"),
    Cause.UNSUPPORTED: (
        "3301B",
        "it carries an instruction that the port's dialect, the edition or this simulator lacks",
    ),
    Cause.DISABLED: (_MARKET_ACCESS, "a kill switch is on for its port or its firm"),
    Cause.RESTRICTED_SYMBOL: (_MARKET_ACCESS, "the symbol is among its port's restricted_symbols"),
    Cause.SHARE_LIMIT: (_MARKET_ACCESS, "its size is above its port's max_shares"),
    Cause.NOTIONAL_LIMIT: (_MARKET_ACCESS, "its value is above its port's max_notional"),
    Cause.FAT_FINGER: (
        _MARKET_ACCESS,
        "its limit is more than its port's fat_finger_percent {beyond} the national best {far}, "
        "or the last sale or close",
    ),
    Cause.TOO_MANY_ORDERS: (_MARKET_ACCESS, "its port has reached the venue's max_open_orders"),
    Cause.FORCED_REJECT: (NO_RULE, "a reject fault was set on its port"),
    Cause.CORE_FAILED: (
        "3100",
        "a fault in this simulator halted the symbol and ended its orders; the log has the details",
    ),
    Cause.MESSAGE_RATE: (_MARKET_ACCESS, "its port has reached its max_orders_per_second"),
}
