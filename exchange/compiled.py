"""Whether this copy is compiled. A few hot functions have a form that suits each case.

Compiled code is quickest when it handles the bytes itself. Pure Python is quickest when it hands
them to `struct`, msgspec or a method of `bytes`. Tests hold the two forms to the same result.
"""

from types import FunctionType
from typing import Final


def _any_function() -> None:
    """Compiled, this is no longer a Python function."""


IS_COMPILED: Final = type(_any_function) is not FunctionType
