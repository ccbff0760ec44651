"""What a lost eigenvalue asks of a proposal (docs/theory.md).

A lost eigenvalue λ has g independent vectors w with w [A - λK | B] = 0. New entries in a set of rows leave λ lost
as long as some combination of those vectors is zero in all of these rows. So each row removes at most one vector.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np
import numpy.typing as npt

from ...graph.csr import Bools, Ints
from ...values.tolerances import NOISE
from ..search import Cut

Array = npt.NDArray[Any]


@runtime_checkable
class NullSpace(Protocol):
    """The null vectors of one lost eigenvalue that are still to be removed."""

    @property
    def eigenvalue(self) -> Any:
        """A number or a sympy expression; None where it has no name."""

    @property
    def dimension(self) -> int: ...

    @property
    def conjugates(self) -> int:
        """The number of eigenvalues that it stands for. Conjugate ones are mended by the same rows."""

    @property
    def support(self) -> Bools:
        """Marks the rows in which some vector is not zero. No other row helps."""

    def after(self, rows: Ints) -> NullSpace:
        """The vectors that are zero in all of these rows."""


@dataclass(frozen=True, eq=False)
class RoundedNullSpace:
    """Vectors in floating point. Each combination of them is a null vector within the accuracy, with exact zeros."""

    eigenvalue: Any
    vectors: Array
    conjugates: int = 1

    @property
    def dimension(self) -> int:
        return len(self.vectors)

    @cached_property
    def support(self) -> Bools:
        return np.asarray(self.vectors.any(axis=0))

    def after(self, rows: Ints) -> RoundedNullSpace:
        vectors = self.vectors
        while vectors[:, rows].any():
            # Gaussian elimination, each time on the largest entry in these rows.
            sizes = np.abs(vectors[:, rows])
            pivot, place = np.unravel_index(np.argmax(sizes), sizes.shape)
            row, others = rows[place], np.delete(vectors, pivot, axis=0)
            subtracted = np.outer(others[:, row] / vectors[pivot, row], vectors[pivot])
            vectors = others - subtracted
            vectors[np.abs(vectors) <= NOISE * np.abs(subtracted)] = 0
            vectors[:, row] = 0
        return replace(self, vectors=vectors)


class Unmendable(Exception):
    """Nothing permitted mends this space or this failed trial, if either is known. Unless `proved`, other gains may."""

    def __init__(self, cause: Any = None, *, proved: bool = True) -> None:
        super().__init__()
        self.cause = cause
        self.proved = proved


def cuts_of(spaces: Iterable[NullSpace]) -> list[Cut]:
    """A space with g vectors needs g rows of its support."""
    return [Cut(space.support.astype(float), space.dimension, space) for space in spaces]


def remaining(spaces: Iterable[NullSpace], rows: Sequence[int] | Ints) -> list[NullSpace]:
    """What is left of the spaces once each of these rows has an actuator. Those that are mended drop out."""
    rows = np.asarray(rows, int)
    left = []
    for space in spaces:
        helpful = rows[space.support[rows]]
        if not len(helpful):
            left.append(space)
        elif space.dimension > 1 and (smaller := space.after(helpful)).dimension:
            left.append(smaller)
    return left
