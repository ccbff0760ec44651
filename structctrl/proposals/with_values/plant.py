"""A model with values and a goal: what it loses, and whether some new entries mend it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...graph.csr import Bools, Floats, Ints
from ...model.data import Data
from ...structure.three_conditions import Structure
from ...structure.wording import Words, dual
from ...values.tolerances import CLEAR_OF_NOISE
from ..goal import Goal
from ..new_entries import fresh_gains, with_entries, with_inputs
from ..problem import Kind, as_users
from ..search import Cut
from ..solvers.choose_rows import is_definition
from .balanced_model import BalancedModel
from .exact_model import Position
from .gains import GainSizes, rounded, varied_factors
from .leverage import Leverage, leverages_of
from .losses import QUICK_UP_TO, Losses
from .null_spaces import Unmendable

Gains = tuple[Any, ...]

_MANY_ATTEMPTS_UP_TO = 40  # Variables.
_DEFINITION_HANDICAP = 3  # An equation such as x' = v is chosen only for this many times the authority.


class Answer(NamedTuple):
    """The model meets its goal with `gains` at `positions` of [A | B]."""

    positions: list[Position]
    gains: Gains
    cost: float


class Need(NamedTuple):
    """Some couplings fail until `number` more stand in the marked `rows`. With `by_fewer`, any part of them does."""

    rows: Bools
    number: int
    by_fewer: bool = False


def as_arrays(positions: Sequence[Position]) -> tuple[Ints, Ints]:
    """The rows and the columns."""
    rows, columns = np.array(positions, np.int32).reshape(-1, 2).T
    return rows, columns


class Plant(ABC):
    """The entries go into `data`: the system, or for sensors its dual. A column beyond its B is a new input."""

    def __init__(self, system: Data, goal: Goal, words: Words, kind: Kind) -> None:
        data = dual(system) if words.dual else system
        self.system, self.data, self.goal, self.words, self.kind = system, data, goal, words, kind
        self.n = data.states.size
        self.structure = Structure.of(data)
        self.analysis = goal.analysis(system, words)
        self.losses = Losses(self.analysis, spare_decaying=goal.spares_decaying_modes)

    @abstractmethod
    def row_cuts(self, rows: Bools) -> list[Cut]:
        """Cuts on the rows, none of whose weights is negative. Empty where actuators in these seem to be enough."""

    @abstractmethod
    def rows_still_needed(self, positions: Sequence[Position], *, for_all_gains: bool) -> list[Need]:
        """What these couplings leave to do: whatever their gains, or else as far as the first gains show."""

    @abstractmethod
    def hopeless(self, everything: Sequence[Position]) -> Unmendable | None:
        """What stays lost with every permitted coupling, and so with any fewer."""

    def mended(self, positions: Sequence[Position], gains: Gains) -> Data:
        """The user's system with these entries."""
        if not positions:
            return self.system
        rows, columns = as_arrays(positions)
        extra = max(int(columns.max()) + 1 - self.data.columns.size, 0)
        widened = with_inputs(self.data, extra, "y" if self.words.dual else "u")
        return as_users(with_entries(widened, rows, columns, list(gains)), self.words)

    def one_input_each(self, rows: Sequence[int]) -> list[Position]:
        return [(row, self.data.columns.size + number) for number, row in enumerate(sorted(rows))]

    def gains(self, positions: Sequence[Position], attempt: int = 0) -> Gains:
        """One gain for each position: fresh symbols for a model with symbols, and otherwise numbers."""
        if self.analysis.symbolic:
            return tuple(fresh_gains([self.data, self.analysis.data], len(positions)))
        gains = self._numeric_gains(positions, attempt).tolist() if positions else []
        if not any(self.data.matrices[name].is_sympy for name in "KAB"):
            return tuple(gains)
        import sympy

        return tuple(sympy.Rational(repr(gain)) for gain in gains)  # An exact model stays exact.

    def works(self, positions: Sequence[Position], gains: Gains) -> bool:
        return self.goal.is_met_by(self.mended(positions, gains), self.words) is True

    def working_gains(self, positions: Sequence[Position]) -> Gains | None:
        """The first gains with which the goal is met, of a few that are tried."""
        if self.analysis.symbolic or not positions or self._is_dedicated(positions) or self.n > QUICK_UP_TO:
            attempts = 1
        elif self.goal.depends_on_gains and self.n <= _MANY_ATTEMPTS_UP_TO:
            attempts = 16  # A coupling may move a mode that it cannot control, but only some gains make it decay.
        else:
            attempts = 3
        tried = (self.gains(positions, attempt) for attempt in range(attempts))
        return next((gains for gains in tried if self.works(positions, gains)), None)

    @cached_property
    def balanced(self) -> BalancedModel | None:
        side = self.analysis.rounded
        return None if side is None else BalancedModel.of(self.analysis.data, side.model)

    @cached_property
    def leverages(self) -> list[Leverage]:
        if self.balanced is None:
            return []
        return leverages_of(self.balanced, self.losses.rounded_eigenvalues, with_columns=self.kind == "couplings")

    @cached_property
    def row_preference(self) -> Floats:
        """A factor on each row's authority. A new term in a definition seldom means anything physically."""
        if self.words.dual:
            return np.ones(self.n)
        return np.where(is_definition(self.structure, np.arange(self.n)), 1 / _DEFINITION_HANDICAP, 1.0)

    def _is_dedicated(self, positions: Sequence[Position]) -> bool:
        """Then a gain is only the unit of its input."""
        return self.kind != "couplings" and len({column for _, column in positions}) == len(positions)

    @cached_property
    def _sizes(self) -> GainSizes | None:
        return None if self.balanced is None else GainSizes(self.balanced, self.data.dt)

    def _numeric_gains(self, positions: Sequence[Position], attempt: int) -> Floats:
        rows, columns = as_arrays(positions)
        factors = np.ones(len(rows)) if self._is_dedicated(positions) else varied_factors(len(rows), attempt)
        if self._sizes is not None and not self.words.dual:
            factors *= self._sizes.at(rows, columns)
        elif self._sizes is not None:
            for column in np.unique(columns):
                here = columns == column
                factors[here] *= self._sizes.of_sensors(rows[here]) / factors[here][0]
        least = CLEAR_OF_NOISE * (self.goal.stated.atol or 0)
        return rounded(factors * np.maximum(least / np.abs(factors), 1))
