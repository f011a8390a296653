"""The paths that the national streams must reach, or agreeing on them would prove little."""

from collections import Counter

from tests.reference import schedule
from tests.reference.routing import TABLES
from tests.reference.self_match import LEVELS

HARD_PATHS = [
    *("F1 odd lot", "F1 outside the bands", "F1 off the tick"),
    *(f"F2 crosses {step}" for step in schedule.STEPS),
    "F3 is the reference",
    *("F4 stops at the away offer", "F4 as if ranked there"),
    "F5",
    *("F6 passed over", "F6 block"),
    *("F7 posts at its limit", "F7 hidden slides"),
    *("F8 slides", "F8 Group Three", "F8 partly filled"),
    *("F9", "F9 in a review"),
    "F10 behind our book",
    *("F11 passed over", "F11 too low"),
    "F12 takes while resting",
    *("route", "F13 routes again"),
    "F14 offset off the tick",
    *("park", "F15 returns"),
    *("F16 collar", "F16 in a review"),
    "F17 expired",
    *("F18 past its limit", "F18 past its limit on entry"),
    "F19 lifted and put back",
    *("F20 falls back", "F20 could take"),
    *(f"F20 follows, peg {peg}" for peg in (None, "midpoint", "primary", "market", "market-maker")),
    "F21 moves",
    *("band", "F22.2", "F22.3 hidden", "F22.3 falls back", "F22.4"),
    *("F22.5 cancel cancels", "F22.5 re-enter cancels", "F22.5 re-enter shows", "F22.5 waits"),
    *("F22.7 hidden", "F22.7 falls back"),
    "F23",
    "F24",
    *("F25 replace refused", "F25 modify ignored"),
    "F26 waits for bands",
    "F27 entered",
    *("F28 not a market maker", "F28 primary peg with an offset"),
    "F29",
    *(
        f"3317(d) {kind} {bullet}"
        for kind in ("comply", "hidden", "post-only")
        for bullet in (
            *("had locked", "had crossed, adjust", "had crossed, cancel"),
            "is locked or crossed",
        )
    ),
    "3317(d) hidden follows the midpoint",
]

# What the extended streams must reach in each edition.
_IN_BOTH = [
    "C16 replenished",
    "C17 on entry",
    *(f"C17 far end {peg}" for peg in (None, "primary", "market", "midpoint")),
    *(f"C19 {way}" for way in ("shown", "reserve", "midpoint", "hidden", "below a dollar")),
    "route",
]
_ONLY_IN_2026 = [
    *("C1 entry", "C1 replace"),
    *("C2 locks", "C2 meets away", "C2 meets our book", "F20 could take"),
    *(f"C3 triggered by {kind}" for kind in ("comply", "post-only", "midpoint-post-only")),
    "C3 by message",
    *("C5 fills", "C5 too small", "C5 limit lowered"),
    *("C6 parked on entry", "C6 no price for an IOC", "C6 waited", "F15 returns"),
    "C7 restamped",
    *(f"C10 {level} meets {level}" for level in (*LEVELS, "any")),
    *("C10 any meets organization", "C10 affiliate meets any"),
    *("C10 use-remover rests", "C10 decrement-no-details rests"),
    "C13 midpoint",
    *(f"C21 {strategy}" for strategy in (*TABLES, "directed")),
    *("C21 our lower offer first", "C21 PMOP takes only what is shown", "C21 dark fill"),
    *(
        f"C21 unfilled: {obstacle}"
        for obstacle in (
            *("halt", "down", "refusing", "no offer"),
            *("band", "Permitted Price", "trade-through"),
        )
    ),
    *("C21 refused", "C21 goes on", "C21 IOC in a halt", "F13 routes again"),
    *("C21 cancel waits", "C21 replace waits", "C21 expiry waits"),
    *("C24 limit", "C24 a peg's limit", "C24 at a slice", "C24 at discretion"),
]
EXTENDED_HARD_PATHS = {"2016": _IN_BOTH, "2026": _IN_BOTH + _ONLY_IN_2026}


def paths_in_the_commands(setup, commands):
    """The readings that are about what is sent, and so have no branch of their own to count."""
    seen, seconds, upper = Counter(), setup.start_seconds, None
    for command in commands:
        if command["do"] == "advance":
            start, seconds = seconds, seconds + command["seconds"]
            seen.update(f"F2 crosses {step}" for step in schedule.STEPS if start < step <= seconds)
        elif command["do"] == "bands":
            upper = command["upper"]
        elif command["do"] == "quote" and command["bid"]:
            seen["F1 odd lot"] += command["bid_size"] < setup.round_lot
            seen["F1 outside the bands"] += upper is not None and command["bid"] > upper
            seen["F1 off the tick"] += setup.pilot_group and command["bid"] % 500 != 0
        elif command["do"] == "enter":
            offset, port = command.get("peg_offset", 0), command["port"]
            seen["F14 offset off the tick"] += setup.pilot_group and offset % 500 != 0
            seen["F28 not a market maker"] += command["type"] == "display" and not port.market_maker
            seen["F28 primary peg with an offset"] += offset and command["peg"] == "primary"
    return seen
