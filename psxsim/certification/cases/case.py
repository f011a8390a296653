"""What a run and its report know of a case, whatever kind of client it examines."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Case:
    """One thing to examine. An `Examiner` knows how to play its own kind of case."""

    name: str
    title: str
    group: str
    checksum: str  # Of all that decides what it does.
    needs: frozenset[str] = frozenset()  # Features of a profile.
    most_shares: int = 0  # In any order that the client is asked to send.
    unverified: str = ""  # What it rests on that we could not verify for PSX.
    clause: str = ""
