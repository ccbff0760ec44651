"""Names of variables and equations. Default names are made only when they are read."""

from __future__ import annotations

import itertools
import numbers
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import sparse

from .._text import LIST_SLACK, count, listing, printable, suggestion
from ..errors import ModelError
from ..graph.csr import Graph, Ints


@dataclass(frozen=True, eq=False)
class Labels:
    """The labels of things of one kind.

    Attributes
    ----------
    noun : str
        What messages call one of the things, such as "input".
    size : int
        How many there are.
    label : callable
        Makes the label at an index, so that a million default labels cost nothing until they are read.
        It is never a lambda or a local function, since those cannot be pickled.
    given : bool
        False for default labels, which a saved file leaves out.
    """

    noun: str
    size: int
    label: Callable[[int], str]
    given: bool = True

    @classmethod
    def of(cls, noun: str, names: Sequence[str]) -> Labels:
        """Labels with these names, which must be distinct."""
        return cls(noun, len(names), tuple(names).__getitem__)

    @classmethod
    def numbered(cls, noun: str, size: int, stem: str) -> Labels:
        """The default labels, such as x[0], x[1] for the stem "x"."""
        return cls(noun, size, (stem + "[{}]").format, given=False)

    @cached_property
    def all(self) -> tuple[str, ...]:
        return tuple(map(self.label, range(self.size)))

    def pick(self, indices: Ints) -> tuple[str, ...]:
        """The labels at these indices."""
        return tuple(map(self.label, indices.tolist()))

    def listing(self, indices: Ints, limit: int = 8) -> str:
        """The labels at these indices for a message, cut after `limit`."""
        return listing(self.pick(indices[: limit + LIST_SLACK]), limit, len(indices))

    def index(self, key: Any, option: str) -> int:
        """The position of a label (or of an index) that the user gave in `option`."""
        if isinstance(key, numbers.Integral) and not isinstance(key, bool):
            if 0 <= int(key) < self.size:
                return int(key)
            raise ModelError(f"{option}: index {key} is out of range; the model has {count(self.size, self.noun)}.")
        name = label_of(key)
        if name not in self._positions:
            raise ModelError(f'{option}: no {self.noun} is called "{printable(name)}". {suggestion(name, self.all)}')
        return self._positions[name]

    def indices(self, keys: Any, option: str) -> Ints:
        """The sorted, distinct positions of one label or several."""
        return np.unique(np.array([self.index(key, option) for key in as_list(keys)], np.int32))

    def extended(self, extra: int, stem: str, taken: Labels | None = None) -> Labels:
        """Add `extra` numbered labels, unlike any here or in `taken`."""
        if not extra:
            return self
        used = set(self.all)
        if taken is not None and taken.given:
            used.update(taken.all)
        candidates = (f"{stem}[{number}]" for number in itertools.count(self.size))
        unused = (name for name in candidates if name not in used)
        return Labels.of(self.noun, [*self.all, *itertools.islice(unused, extra)])

    def followed_by(self, other: Labels, noun: str) -> Labels:
        """These labels and then the others, as one list."""
        return Labels(noun, self.size + other.size, partial(_joined_label, self, other))

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.all)}


def as_list(keys: Any) -> list[Any]:
    """The items of a collection or a sympy matrix, or the one thing that is neither."""
    if isinstance(keys, np.ndarray) and keys.ndim == 0:
        return [keys.item()]
    if sparse.issparse(keys):
        return [keys]
    if getattr(keys, "is_Matrix", False) or (isinstance(keys, Iterable) and not isinstance(keys, str)):
        return list(keys)
    return [keys]


def label_of(key: Any) -> str:
    """A label as text. sympy's x(t) is "x", and its derivative "x'"."""
    # Asking for attributes, not classes, spares numeric models the import of sympy.
    if getattr(key, "is_Derivative", False):
        return label_of(key.expr) + "'" * int(key.derivative_count)
    if (getattr(key, "is_Function", False) or getattr(key, "is_Dummy", False)) and hasattr(key, "name"):
        return str(key.name)
    return str(key)


def read_labels(option: str, given: Any, default: Labels) -> Labels:
    """Validate the labels that the user gave as `option`."""
    if given is None:
        return default
    if isinstance(given, set | frozenset | Mapping):
        raise ModelError(f"{option} is a {type(given).__name__}: give the labels as a list, in order.")
    names = [label_of(key) for key in as_list(given)]
    if len(names) != default.size:
        raise ModelError(
            f"{option} has {count(len(names), 'label')} but the model has "
            f"{count(default.size, default.noun)}: give one label for each."
        )
    if not all(map(str.strip, names)):
        raise ModelError(f"{option} has an empty label: give each {default.noun} a name.")
    if len(set(names)) < len(names):
        twice = [name for name, times in Counter(names).items() if times > 1]
        raise ModelError(f"{option} has duplicate labels ({listing(twice)}): make them distinct.")
    return Labels.of(default.noun, names)


def default_equations(K: Graph, states: Labels) -> Labels:
    """Name an equation after its derivative where its row of K holds only the diagonal entry."""
    return Labels("equation", K.nrows, partial(_equation_label, K, states), given=False)


def _equation_label(K: Graph, states: Labels, row: int) -> str:
    start, end = K.indptr[row], K.indptr[row + 1]
    only_diagonal = end - start == 1 and K.indices[start] == row
    return states.label(row) + "'" if only_diagonal else f"eq[{row}]"


def _joined_label(first: Labels, second: Labels, index: int) -> str:
    return first.label(index) if index < first.size else second.label(index - first.size)
