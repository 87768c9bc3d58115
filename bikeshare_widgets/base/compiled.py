"""Compile loops with numba, which is slow to load: import this only where a loop is to run."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core.caching import FunctionCache


class _OptionalCache(FunctionCache):
    """A cache that is damaged or cannot be written costs only the time to compile again."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # Saving unpickles the index too.
            super().save_overload(sig, data)


def compiled(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile a function on first use, to run without the interpreter lock.

    The machine code is kept beside the package, or else in the user's cache folder. Numba renews
    it only when the function's own file changes, so compiled functions never call across files.
    """
    loop: Any = numba.njit(function, nogil=True, error_model="numpy", **options)
    with suppress(RuntimeError):  # Neither folder can be written, so every process compiles afresh.
        loop._cache = _OptionalCache(function)  # noqa: SLF001 - cache=True takes no other class.
    return loop


def compiled_loosely(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function whose sums may be added in any order, and so several terms at a time."""
    return compiled(function, fastmath={"reassoc", "contract"})
