"""The one way that ppglab calls numba."""

from collections.abc import Callable
from typing import Any

import numba


def jit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Compile with `numba.njit`, cached on disk wherever a cache folder is writable."""

    def compile_lazily(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # numba found no writable folder
            return numba.njit(nogil=True, **options)(function)

    return compile_lazily
