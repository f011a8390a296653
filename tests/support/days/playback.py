"""`psxsim play --speed max`, without a process."""

import asyncio
from contextlib import closing

from gateways.parsing.user_input import InputError
from psxsim.playback.player import Pace, Player
from psxsim.playback.reading import rows_of
from psxsim.playback.recording import ReadOptions, Recording


async def played(venue, path, **choices):
    """Gives the `Player`. A bad row raises InputError."""

    def complain(row, cause):
        raise InputError(f"{row.place}: {cause}")

    def play():
        player = Player(venue.api, Pace(None), complain)
        with closing(Recording(path)) as recording:
            player.play(rows_of([recording], ReadOptions(**choices)))
        return player

    return await asyncio.to_thread(play)
