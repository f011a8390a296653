"""Corrections that change what a replay would send, each with the revision that brought it.

A journal records its revision in `SetOptions`, at every start. So what an earlier release wrote
replays as that release behaved, and a correction applies from the moment of the upgrade.
"""

from typing import Final

FIRST: Final = 0

REJECTED_ORDER_LISTS_NOTHING: Final = 1
MARKET_MAKER_PEG_KEEPS_LIMIT: Final = 1
FIX_SUB_IDS_RETURN: Final = 1
FILLS_HAVE_FEES: Final = 2
RANDOM_RESERVE_AND_PEGGED_RANGE: Final = 2
MODIFY_TO_ZERO_CANCELS: Final = 2
REPLACE_KEEPS_GROUP: Final = 2

LATEST: Final = 2
