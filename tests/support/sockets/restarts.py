"""The two ways in which a stopped venue gets its day back."""

import pytest

either_way = pytest.mark.parametrize("source", ["snapshot", "journal"])


def leave_only(source, data):
    """Between two runs on the folder `data`. Without its snapshot, the whole day is replayed."""
    [snapshot] = data.glob("*.snapshot")
    if source == "journal":
        snapshot.unlink()
