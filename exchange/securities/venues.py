"""The other venues, which the consolidated tape names by a letter and FIX by an identifier."""

from typing import Final

PSX: Final = "X"
NASDAQ: Final = "Q"
BX: Final = "B"
NYSE: Final = "N"

MARKET_IDS: Final = {
    "A": "XASE", "B": "XBOS", "C": "XCIS", "H": "EPRL", "J": "EDGA", "K": "EDGX", "L": "LTSE",
    "M": "XCHI", "N": "XNYS", "P": "ARCX", "Q": "XNAS", "U": "MEMX", "V": "IEXG", "Y": "BATY",
    "Z": "BATS",
}  # fmt: skip
# Synthetic venues that routing takes for real ones. A feed's quotes stay apart from theirs.
STAND_INS: Final = {"SYNQ": NASDAQ, "SYNB": BX, "SYNN": NYSE}
_OTHER_NAMES: Final = {"T": NASDAQ, "24EQ": "G", **STAND_INS}
_LETTERS: Final = {name: letter for letter, name in MARKET_IDS.items()} | _OTHER_NAMES


def letter_of(venue: str) -> str:
    """One name for a venue, however the feed spelled it. An unknown name is left as it is."""
    return _LETTERS.get(venue, venue)
