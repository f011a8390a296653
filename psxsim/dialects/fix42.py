"""FIX 4.2."""

from psxsim.dialects.common.fix import FixDialect


class Fix42(FixDialect):
    """FIX 4.2 is what `FixDialect` speaks by default."""

    command_login = "CLI42"


DIALECT = Fix42()
