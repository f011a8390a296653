"""Which two orders may not trade with each other: Rule 3307(c), R14 and C10."""

LEVELS = ("mpid", "organization", "affiliate")
NO_DETAILS = "decrement-no-details"


def option_between(taker, maker):
    """The option that keeps the two apart, or None if they may trade."""
    if taker.rules.is_2026:
        governs = taker if _conflict(taker, maker) else None
    else:
        pairs = (taker, maker), (maker, taker)
        governs = next((own for own, other in pairs if _protects(own, other)), None)
    return governs and ("decrement" if governs.self_match == NO_DETAILS else governs.self_match)


def is_told_details(order, taker):
    """C10."""
    follows = order.self_match == "use-remover" and order.rules.is_2026
    return (taker if follows else order).self_match != NO_DETAILS


def _protects(own, other):
    """R14."""
    return _asks(own, other) and own.port.mpid == other.port.mpid


def _asks(own, other):
    in_its_group = own.self_match_group in (None, other.self_match_group)
    return own.self_match not in ("off", "use-remover") and in_its_group


def _conflict(taker, maker):
    """C10, C23."""
    named = {taker.self_match_level, maker.self_match_level} - {"any"}
    if not _asks(taker, maker) or maker.self_match == "off" or len(named) > 1:
        return False
    ids = [(getattr(taker.port, level), getattr(maker.port, level)) for level in named or LEVELS]
    return any(own and own == other for own, other in ids)
