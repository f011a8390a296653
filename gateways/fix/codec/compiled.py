"""Whether this copy is compiled, as in `exchange.compiled`, which a codec may not import."""

from types import FunctionType
from typing import Final


def _any_function() -> None:
    """Compiled, this is no longer a Python function."""


IS_COMPILED: Final = type(_any_function) is not FunctionType
