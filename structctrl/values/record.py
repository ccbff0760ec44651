"""The one record that the exact, the symbolic and the floating-point test all return, on indices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

Status = Literal["lost", "clear", "undecided"]
Combination = dict[int, Any]  # From the index of a variable to its coefficient.


@dataclass(frozen=True, eq=False)
class ModeRecord:
    """What a test found for `count` modes at one eigenvalue.

    "lost" rests on exact arithmetic or on checked vectors, and "clear" on a bound that holds for all errors within
    the accuracy. Whatever is neither is "undecided".
    """

    eigenvalue: Any  # None where it is unknown, or known only as a root of `polynomial`.
    count: int
    status: Status
    stable: bool | None  # Whether the modes decay. For undecided ones: whether all that may be lost do.
    exact: bool = False
    # In floating point, a row w for each independent w [A - λK | B] = 0. Only lost modes have any.
    null_vectors: Any = None
    span: Any = None  # From the floating-point test, a row for each mode: those, and the further links of chains.
    combinations: tuple[Combination, ...] | None = None  # Where they are known exactly.
    polynomial: tuple[Any, ...] = ()  # The lowest coefficient is first.
    # Where the vectors are fewer than the modes: whether that is sure to mean Jordan chains, and not close eigenvalues.
    chains_are_sure: bool = True
    open_because: Literal["boundary", "infinity"] | None = None  # Why the numbers leave `stable` open.

    @property
    def has_number(self) -> bool:
        return isinstance(self.eigenvalue, float | complex)


def growth(eigenvalue: Any, discrete: bool) -> Any:
    """How far an eigenvalue, or each in an array, lies beyond the boundary of stability."""
    return abs(eigenvalue) - 1 if discrete else eigenvalue.real


def growth_signs(eigenvalues: Any, discrete: bool) -> Any:
    """-1 where a mode decays, 1 where it grows, and 0 on the boundary, which for a circle is a last digit wide."""
    growths = growth(eigenvalues, discrete)
    return np.sign(growths) * (np.abs(growths) > 2 * np.spacing(float(discrete)))


def nearest_on_boundary(eigenvalue: complex, discrete: bool) -> complex:
    if discrete:
        return plain(eigenvalue / abs(eigenvalue) if eigenvalue else 1)
    return plain(complex(0, eigenvalue.imag))


def plain(eigenvalue: complex) -> complex:
    """A Python number, and a float where it is real. Real matrices are decomposed several times as fast."""
    return complex(eigenvalue) if eigenvalue.imag else float(eigenvalue.real)


def total(records: Iterable[ModeRecord]) -> int:
    return sum(record.count for record in records)


def all_decay(records: Iterable[ModeRecord]) -> bool | None:
    answers = {record.stable for record in records}
    if False in answers:
        return False
    return None if None in answers else True


def in_order(records: Iterable[ModeRecord]) -> tuple[ModeRecord, ...]:
    """Numbers by rising real part, then expressions, then the unknown ones."""

    def key(record: ModeRecord) -> tuple[Any, ...]:
        if record.has_number:
            return 0, record.eigenvalue.real, record.eigenvalue.imag
        return (2, str(record.polynomial)) if record.eigenvalue is None else (1, str(record.eigenvalue))

    return tuple(sorted(records, key=key))


def worst_first(records: Sequence[ModeRecord], discrete: bool) -> list[int]:
    """The positions of the modes that do not decay, then of those that may not, and then from slow to fast."""

    def key(position: int) -> tuple[float, ...]:
        record = records[position]
        z = complex(record.eigenvalue) if record.has_number else 0j
        return (False, None, True).index(record.stable), -growth(z, discrete), -z.imag

    return sorted(range(len(records)), key=key)
