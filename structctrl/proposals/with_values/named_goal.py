"""A plant that must be controllable or stabilizable. Its lost null vectors say what is needed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import ModelError
from ...graph.csr import Bools
from ...model.data import Data
from ...structure.wording import Words
from ...values.numeric.model import MAX_STATES
from ..goal import Goal
from ..problem import Kind
from ..search import Cut
from .exact_model import Position
from .losses import Losses
from .null_spaces import NullSpace, Unmendable, cuts_of, remaining
from .plant import Need, Plant


class PlantWithNamedGoal(Plant):
    """Raises `ModelError` where the model has no values on which the goal could be judged."""

    def __init__(self, system: Data, goal: Goal, words: Words, kind: Kind) -> None:
        super().__init__(system, goal, words, kind)
        self._refuse_unless_the_goal_can_be_judged()
        self._last: tuple[Bools, list[NullSpace]] | None = None

    def row_cuts(self, rows: Bools) -> list[Cut]:
        # A greedy search adds one row at a time, so the last answer saves most of the work.
        if self._last is None or (self._last[0] & ~rows).any():
            self._last = np.zeros_like(rows), self.losses.spaces
        self._last = rows.copy(), remaining(self._last[1], np.flatnonzero(rows & ~self._last[0]))
        return cuts_of(self._last[1])

    def rows_still_needed(self, positions: Sequence[Position], *, for_all_gains: bool) -> list[Need]:
        if not for_all_gains:
            return [Need(space.support, space.dimension) for space in self.spaces_for_first_gains(positions)]
        spaces = self.losses.spaces_for_all_gains(positions)
        return [Need(space.support, space.dimension, self._is_lost_by_fewer(space)) for space in spaces]

    def hopeless(self, everything: Sequence[Position]) -> Unmendable | None:
        lost = list(filter(self._is_lost_by_fewer, self.losses.spaces_for_all_gains(everything)))
        # Within a coarse accuracy, a mode that is lost with some gains may be clear with larger ones.
        proved = bool(lost) or not self.analysis.judged_at_accuracy
        if not lost and not self.losses.exact_arithmetic_sees_all:
            lost = list(filter(self.losses.includes, self.spaces_for_first_gains(everything)))
        worst = min(lost, key=lambda space: (space.eigenvalue is None, -space.dimension), default=None)
        return None if worst is None else Unmendable(worst, proved=proved)

    def spaces_for_first_gains(self, positions: Sequence[Position]) -> list[NullSpace]:
        """What floating point finds lost with the gains that are tried first."""
        analysis = self.goal.analysis(self.mended(positions, self.gains(positions)), self.words)
        return Losses(analysis, spare_decaying=self.goal.spares_decaying_modes).rounded_spaces

    def _is_lost_by_fewer(self, space: NullSpace) -> bool:
        """With a singular K, couplings can create modes that fewer would not."""
        return self.losses.K_is_invertible or self.losses.includes(space)

    def _refuse_unless_the_goal_can_be_judged(self) -> None:
        analysis = self.analysis
        if any(entries.lacks_values for entries in analysis.matrices):
            need, remedy = "values, but the model is a bare pattern", "give numbers or symbols"
        elif self.goal.spares_decaying_modes and analysis.symbolic:
            raise ModelError(
                f'goal="{self.goal.name}" needs numbers, since whether a mode decays depends on the model\'s free '
                f'symbols: give them values with params, or use goal="{self.words.able}".'
            )
        elif len(np.unique(self.data.K.graph.edge_rows)) > MAX_STATES:
            need, remedy = f"a model of at most {MAX_STATES:,} states, and this one has more", "reduce it"
        elif analysis.every_mode_tested or (analysis.ill_posed and not analysis.obstacle):
            return
        elif analysis.symbolic:
            need, remedy = f"a test of every mode, but {analysis.obstacle}", "do that"
        else:
            need, remedy = "a test of every mode, but floating point could not test them all", "rescale or reduce it"
        raise ModelError(f'goal="{self.goal.name}" needs {need}: {remedy}, or use goal="structural".')
