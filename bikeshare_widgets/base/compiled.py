"""Compile loops with numba, which is slow to load: import this only where a loop is to run."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile a function on first use, to run without the interpreter lock.

    The machine code is kept beside the package, or else in the user's cache folder. Numba renews
    it only when the function's own file changes, so compiled functions never call across files.
    """
    try:
        return numba.njit(function, nogil=True, cache=True, error_model="numpy", **options)
    except RuntimeError:  # Neither folder can be written, so every process compiles afresh.
        return numba.njit(function, nogil=True, error_model="numpy", **options)


def compiled_loosely(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function whose sums may be added in any order, and so several terms at a time."""
    return compiled(function, fastmath={"reassoc", "contract"})
