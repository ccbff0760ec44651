"""Run one source as plain Python on small inputs and compiled by numba on large ones."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
T = TypeVar("T")

# Plain Python takes about as long for this many edges as importing numba and loading a cached kernel.
COMPILE_FROM = 200_000

_unregistered: list[Callable[..., Any]] = []


def kernel(function: Callable[P, T], *, passes: int = 1) -> Callable[P, T]:
    """Compile `function` once the work of its calls adds up to `COMPILE_FROM`. Small calls always run plain.

    The work of a call is its longest array, times `passes`.
    """
    spent = 0

    @functools.wraps(function)
    def dispatch(*args: P.args, **kwargs: P.kwargs) -> T:
        nonlocal spent
        work = passes * max(argument.size for argument in args if isinstance(argument, np.ndarray))
        if work < COMPILE_FROM / 20:
            return function(*args, **kwargs)
        spent += work
        run: Callable[P, T] = function if spent < COMPILE_FROM else _compiled(function)
        return run(*args, **kwargs)

    return dispatch


def heavy_kernel(function: Callable[P, T]) -> Callable[P, T]:
    """A `kernel` that may visit each edge many times, so that compiling pays sooner."""
    return kernel(function, passes=25)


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
