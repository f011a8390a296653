"""The paths that the national streams must reach, or agreeing on them would prove little."""

from collections import Counter

from tests.reference import schedule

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
