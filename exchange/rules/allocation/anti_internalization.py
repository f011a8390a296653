"""Rule 3307(c): which orders must not trade with each other (reading R14; rules C10 and C23)."""

from exchange.orders.order import Order
from exchange.orders.ports import SelfMatch, SelfMatchLevel
from exchange.rules.rulebook import Rulebook


def option(taker: Order, maker: Order, rulebook: Rulebook) -> SelfMatch:
    """What is done about this pair: one of the rule's three options, or OFF if they may trade."""
    if rulebook.self_match_has_levels:
        governs = _strategy(taker) if _conflict_at_a_level(taker, maker) else SelfMatch.OFF
    elif _protects(taker, maker):
        governs = taker.port.self_match
    else:
        governs = maker.port.self_match if _protects(maker, taker) else SelfMatch.OFF
    return SelfMatch.DECREMENT if governs is SelfMatch.DECREMENT_NO_DETAILS else governs


def compared_level(taker: Order, maker: Order) -> SelfMatchLevel:
    level = _level(taker)
    return _level(maker) if level is SelfMatchLevel.ANY else level


def wants_details(order: Order, taker: Order, rulebook: Rulebook) -> bool:
    """Whether its owner is told of the trade that was prevented."""
    strategy = _strategy(order)
    if strategy is SelfMatch.USE_REMOVER and rulebook.self_match_has_levels:
        strategy = _strategy(taker)
    return strategy is not SelfMatch.DECREMENT_NO_DETAILS


def _protects(order: Order, other: Order) -> bool:
    """Without levels, either order's wish is enough."""
    if not _can_govern(order.port.self_match) or order.firm != other.firm:
        return False
    group = order.port.self_match_group
    return not group or group == other.port.self_match_group


def _conflict_at_a_level(taker: Order, maker: Order) -> bool:
    """With levels, both orders must ask for it, and the taker says how."""
    if not _can_govern(_strategy(taker)) or _strategy(maker) is SelfMatch.OFF:
        return False
    group = _group(taker)
    if group and group != _group(maker):
        return False
    level = compared_level(taker, maker)
    if _level(maker) is not level and _level(maker) is not SelfMatchLevel.ANY:
        return False
    ours, theirs = taker.port, maker.port
    is_same = {
        SelfMatchLevel.MPID: taker.firm == maker.firm,
        SelfMatchLevel.ORGANIZATION: ours.organization == theirs.organization != "",
        SelfMatchLevel.AFFILIATE: ours.affiliate == theirs.affiliate != "",
    }
    return any(is_same.values()) if level is SelfMatchLevel.ANY else is_same[level]


def _can_govern(strategy: SelfMatch) -> bool:
    return strategy is not SelfMatch.OFF and strategy is not SelfMatch.USE_REMOVER


def _strategy(order: Order) -> SelfMatch:
    own = order.terms.self_match
    return order.port.self_match if own is None else own


def _level(order: Order) -> SelfMatchLevel:
    own = order.terms.self_match_level
    return order.port.self_match_level if own is None else own


def _group(order: Order) -> str:
    own = order.terms.self_match_group
    return order.port.self_match_group if own is None else own
