"""What brackets limit a scenario, a step or an outcome to: a family of protocols, or an edition."""

import re
from typing import NamedTuple

from exchange.rules.rulebook import EDITIONS
from gateways.parsing.user_input import InputError
from psxsim.dialects.common.dialect import Family
from psxsim.scenario.language.words import PriceMapping, Words

_BRACKETS = re.compile(r"\[([^\]]*)\]\s*(.*)")
_FAMILIES = [family.value for family in Family]


class Scope(NamedTuple):
    """None is no limit."""

    family: Family | None = None
    edition: str | None = None

    def covers(self, family: Family, edition: str) -> bool:
        return self.family in (None, family) and self.edition in (None, edition)

    def within(self, outer: "Scope") -> "Scope":
        """What this leaves open is as `outer` says."""
        return Scope(self.family or outer.family, self.edition or outer.edition)


def split_scope(text: str) -> tuple[Scope, str]:
    """`[fix]`, `[2026]`, `[fix 2026]` or `[fix] [2026]`, and the text that follows."""
    limits: dict[bool, str] = {}  # By whether it is a family.
    while found := _BRACKETS.fullmatch(text):
        if not found[2]:
            raise InputError("a family or edition in brackets goes on the line that it limits")
        words, text = Words(found[1], PriceMapping()), found[2]
        while True:
            word = words.keyword("a family of protocols or an edition", [*_FAMILIES, *EDITIONS])
            if limits.setdefault(word in _FAMILIES, word) != word:
                raise InputError(f"[{limits[word in _FAMILIES]}] and [{word}] exclude each other")
            if not words:
                break
    return Scope(Family(limits[True]) if True in limits else None, limits.get(False)), text
