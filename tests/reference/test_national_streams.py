"""The national streams repeat and reach the hard paths, and the model stays lawful on them."""

from collections import Counter

import pytest

from tests.reference import schedule
from tests.reference.model import Model
from tests.reference.streams import generate_national

SEEDS = range(150)
COMMANDS = 400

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


def model_for(setup):
    return Model(
        setup.algorithm,
        setup.round_lot,
        setup.pilot_group,
        setup.luld_tier,
        setup.prior_close,
        setup.start_seconds,
    )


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


def test_a_seed_gives_one_stream():
    assert generate_national(1, 200) == generate_national(1, 200) != generate_national(2, 200)


def test_streams_reach_every_hard_path():
    seen = Counter()
    for seed in SEEDS:
        setup, commands = generate_national(seed, COMMANDS)
        model = model_for(setup)
        seen.update(outcome[0] for command in commands for outcome in model.apply(command))
        seen += model.paths + paths_in_the_commands(setup, commands)

    assert [path for path in HARD_PATHS if not seen[path]] == []


@pytest.mark.parametrize("seed", range(10))
def test_what_we_show_is_on_the_tick_and_neither_locked_nor_crossed(seed):
    setup, commands = generate_national(seed, COMMANDS)
    model = model_for(setup)
    for command in commands:
        model.apply(command)
        bids, offers = ([row[3] for row in model.book(side) if row[3]] for side in ("buy", "sell"))

        assert not (bids and offers) or max(bids) < min(offers)
        for price in bids + offers:
            assert price % (500 if setup.pilot_group else 100 if price >= 10_000 else 1) == 0
