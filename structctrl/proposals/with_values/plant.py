"""A model with values and a goal: what it loses, and whether some new entries mend it."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import ModelError
from ...graph.csr import Floats, Ints
from ...model.data import Data
from ...structure.three_conditions import Structure
from ...structure.wording import Words, dual
from ...values.analysis import MAX_EXACT_VARIABLES, ValueAnalysis
from ..goal import Goal
from ..new_entries import fresh_gains, with_entries, with_inputs
from ..problem import Kind, as_users
from ..solvers.choose_rows import is_definition
from .balanced_model import BalancedModel
from .exact_model import Position
from .gains import GainSizes, rounded, varied_factors
from .leverage import Leverage, leverages_of
from .losses import Losses
from .null_spaces import NullSpace

Gains = tuple[Any, ...]

_MANY_ATTEMPTS_UP_TO = 40  # Variables.
_CLEAR_OF_NOISE = 100  # A gain is at least this many times `atol`, or the accuracy could explain it away.
_DEFINITION_HANDICAP = 3  # An equation such as x' = v is chosen only for a margin this many times as large.


def as_arrays(positions: Sequence[Position]) -> tuple[Ints, Ints]:
    """The rows and the columns."""
    rows, columns = np.array(positions, np.int32).reshape(-1, 2).T
    return rows, columns


class Plant:
    """The entries go into `data`: the system, or for sensors its dual. A column beyond its B is a new input.

    Raises `ModelError` where the model has no values on which the goal could be judged.
    """

    def __init__(self, system: Data, goal: Goal, words: Words, kind: Kind) -> None:
        data = dual(system) if words.dual else system
        self.data, self.goal, self.words, self.kind = data, goal, words, kind
        self.n = data.states.size
        self.structure = Structure.of(data)
        self.analysis = goal.analysis(system, words)
        self._refuse_unless_the_goal_can_be_judged()
        self.losses = Losses(self.analysis, spare_decaying=goal.spares_decaying_modes)

    def as_dedicated(self) -> Plant:
        """The same plant for inputs that each act on one row. What is known of its losses is shared."""
        twin = copy.copy(self)
        twin.kind = "dedicated"
        return twin

    @property
    def spaces(self) -> list[NullSpace]:
        return self.losses.spaces

    @property
    def needs_nothing(self) -> bool:
        return self.goal.is_met_in(self.analysis) is True

    def spaces_for_first_gains(self, positions: Sequence[Position]) -> list[NullSpace]:
        """What floating point finds lost with the gains that are tried first."""
        analysis = self._analysis_with(positions, self.gains(positions))
        return Losses(analysis, spare_decaying=self.goal.spares_decaying_modes).rounded_spaces

    def gains(self, positions: Sequence[Position], attempt: int = 0) -> Gains:
        """One gain for each position: fresh symbols for a model with symbols, and otherwise numbers."""
        if self.analysis.symbolic:
            return tuple(fresh_gains([self.data, self.analysis.data], len(positions)))
        gains = self._numeric_gains(positions, attempt).tolist()
        if not any(self.data.matrices[name].is_sympy for name in "KAB"):
            return tuple(gains)
        import sympy

        return tuple(sympy.Rational(repr(gain)) for gain in gains)  # An exact model stays exact.

    def works(self, positions: Sequence[Position], gains: Gains) -> bool:
        return self.goal.is_met_in(self._analysis_with(positions, gains)) is True

    def working_gains(self, positions: Sequence[Position]) -> Gains | None:
        """The first gains with which the goal is met, of a few that are tried."""
        if self.analysis.symbolic or self.kind == "dedicated" or not positions:
            attempts = 1
        elif self.goal.spares_decaying_modes and self.n <= _MANY_ATTEMPTS_UP_TO:
            attempts = 16  # A coupling may move a mode that it cannot control, but only some gains make it decay.
        else:
            attempts = 3
        tried = (self.gains(positions, attempt) for attempt in range(attempts))
        return next((gains for gains in tried if self.works(positions, gains)), None)

    def margin(self, positions: Sequence[Position], gains: Gains) -> float:
        """The margin of the mended model. There must be a `balanced` one."""
        assert self.balanced is not None
        spare = self.goal.spares_decaying_modes
        return self.balanced.margin(*as_arrays(positions), np.array(gains, float), spare_decaying=spare)

    @cached_property
    def balanced(self) -> BalancedModel | None:
        side = self.analysis.rounded
        return None if side is None else BalancedModel.of(self.analysis.data, side.model.units)

    @cached_property
    def leverages(self) -> list[Leverage]:
        return [] if self.balanced is None else leverages_of(self.balanced, self.losses.rounded_eigenvalues)

    @cached_property
    def row_preference(self) -> Floats:
        """A factor on each row's margin. A new term in a definition seldom means anything physically."""
        if self.words.dual:
            return np.ones(self.n)
        return np.where(is_definition(self.structure, np.arange(self.n)), 1 / _DEFINITION_HANDICAP, 1.0)

    def _refuse_unless_the_goal_can_be_judged(self) -> None:
        analysis = self.analysis
        if any(entries.lacks_values for entries in analysis.matrices):
            need, remedy = (
                "values, but the model is a bare pattern",
                'give numbers or symbols, or use goal="structural"',
            )
        elif self.n > MAX_EXACT_VARIABLES:
            need = f"a model of at most {MAX_EXACT_VARIABLES:,} variables, but this one has {self.n:,}"
            remedy = 'reduce it, or use goal="structural"'
        elif self.goal.spares_decaying_modes and analysis.symbolic:
            need = "numbers, since whether a mode decays depends on the model's free symbols"
            remedy = f'give them values with params, or use goal="{self.words.able}"'
        elif not (analysis.every_mode_tested or analysis.ill_posed and not analysis.obstacle):
            need = f"a test of every mode, but {analysis.obstacle or 'floating point could not test them all'}"
            remedy = (
                'or else use goal="structural"'
                if analysis.symbolic
                else 'rescale or reduce the model, or use goal="structural"'
            )
        else:
            return
        raise ModelError(f'goal="{self.goal.name}" needs {need}: {remedy}.')

    def _analysis_with(self, positions: Sequence[Position], gains: Gains) -> ValueAnalysis:
        if not positions:
            return self.analysis
        rows, columns = as_arrays(positions)
        extra = max(int(columns.max()) + 1 - self.data.columns.size, 0)
        widened = with_inputs(self.data, extra, "y" if self.words.dual else "u")
        mended = with_entries(widened, rows, columns, list(gains))
        return self.goal.analysis(as_users(mended, self.words), self.words)

    @cached_property
    def _sizes(self) -> GainSizes | None:
        return None if self.balanced is None else GainSizes(self.balanced, self.data.dt)

    def _numeric_gains(self, positions: Sequence[Position], attempt: int) -> Floats:
        rows, columns = as_arrays(positions)
        factors = np.ones(len(rows)) if self.kind == "dedicated" else varied_factors(len(rows), attempt)
        if self._sizes is not None and not self.words.dual:
            factors *= self._sizes.at(rows, columns)
        elif self._sizes is not None:
            for column in np.unique(columns):
                here = columns == column
                factors[here] *= self._sizes.of_sensors(rows[here]) / factors[here][0]
        least = _CLEAR_OF_NOISE * (self.goal.stated.atol or 0)
        return rounded(factors * np.maximum(least / np.abs(factors), 1))
