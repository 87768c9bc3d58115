"""Compile loops with numba, which is slow to load: import this only where a loop is to run.

A kernel is plain loops over arrays that are made outside it. Each numpy call or slice in one would
take longer to compile than the rest. It reads nothing from another file, because numba renews its
machine code only when the kernel's own file changes. A test holds every kernel to both rules.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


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

    def is_filled(self) -> bool:
        with suppress(Exception):
            return bool(self._cache_file._load_index())  # noqa: SLF001
        return False


def compiled(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile a function on first use, to run without the interpreter lock.

    The machine code is kept beside the package, or else in the user's cache folder.
    """
    loop: Any = numba.njit(function, nogil=True, **_OPTIONS, **options)
    with suppress(RuntimeError):  # Neither folder can be written, so every process compiles afresh.
        loop._cache = _OptionalCache(function)  # noqa: SLF001 - cache=True takes no other class.
    return loop


def compiled_loosely(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function whose sums may be added in any order, and so several terms at a time."""
    return compiled(function, fastmath={"reassoc"})


def compiled_in_place(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a kernel that makes and returns no array, and so need not count references to any."""
    return compiled(function, _nrt=False)


def inner(function: _Function) -> _Function:
    """Let kernels call a function. It stays plain Python, and is compiled as a part of them."""
    register_jitable(**_OPTIONS)(function)
    return function


class CompiledWhenHot:
    """A kernel that runs as plain Python until it has been given enough work to repay compiling.

    It must compute in 64 bits throughout, as Python does, so that both ways give one result.
    """

    def __init__(self, function: Callable[..., Any], enough: int) -> None:
        self._plain, self._compiled, self.work_left = function, compiled(function), enough

    def __call__(self, work: int, *arguments: Any) -> Any:
        self.work_left -= work
        cache = getattr(self._compiled, "_cache", None)
        if self.work_left < 0 or (isinstance(cache, _OptionalCache) and cache.is_filled()):
            return self._compiled(*arguments)
        return self.uncompiled(*arguments)

    def uncompiled(self, *arguments: Any) -> Any:
        return self._plain(*map(_viewed, arguments))


def _viewed(value: Any) -> Any:
    """Put memory views in place of arrays. Python reads their items several times as fast."""
    if isinstance(value, tuple):
        return type(value)(*map(_viewed, value))
    return value.data if isinstance(value, np.ndarray) else value
