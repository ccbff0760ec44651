"""Run one source as plain Python on small inputs and compiled by numba on large ones."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
T = TypeVar("T")

# Importing numba and loading a cached kernel takes about as long as plain Python needs for
# a graph of this many edges.
COMPILE_FROM = 20_000

_unregistered: list[Callable[..., Any]] = []


def kernel(function: Callable[P, T], *, passes: int = 1) -> Callable[P, T]:
    """Compile `function` once its longest array, times `passes`, reaches `COMPILE_FROM`."""

    @functools.wraps(function)
    def dispatch(*args: P.args, **kwargs: P.kwargs) -> T:
        size = max(argument.size for argument in args if isinstance(argument, np.ndarray))
        run: Callable[P, T] = function if size * passes < COMPILE_FROM else _compiled(function)
        return run(*args, **kwargs)

    return dispatch


def heavy_kernel(function: Callable[P, T]) -> Callable[P, T]:
    """A `kernel` that may visit each edge many times, so that compiling pays sooner."""
    return kernel(function, passes=5)


def step(function: Callable[P, T]) -> Callable[P, T]:
    """Mark a function that kernels call."""
    _unregistered.append(function)
    return function


@functools.cache
def _compiled(function: Callable[..., Any]) -> Any:
    import numba
    from numba.extending import register_jitable

    while _unregistered:
        register_jitable(_unregistered.pop())
    try:
        return numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:  # A read-only install has nowhere to cache.
        return numba.njit(nogil=True)(function)
