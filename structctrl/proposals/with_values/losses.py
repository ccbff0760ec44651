"""The null spaces that a goal minds, from exact arithmetic and from floating point together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...values.analysis import ValueAnalysis
from ...values.record import ModeRecord, total
from .exact_model import ExactModel, Position
from .exact_null_spaces import ExactNullSpace
from .null_spaces import NullSpace, RoundedNullSpace, remaining

QUICK_UP_TO = 300  # Variables. Beyond this a value check, or the exact null vectors, take seconds.
_ROOTS_UP_TO = 40  # Variables. Beyond this, exact eigenvalues are not worth their time just for a name.


class Losses:
    """What one model loses. With `spare_decaying`, the modes that decay are left out."""

    def __init__(self, analysis: ValueAnalysis, *, spare_decaying: bool) -> None:
        self._analysis = analysis
        self._spare_decaying = spare_decaying

    @cached_property
    def spaces(self) -> list[NullSpace]:
        """Every answer must mend all of these. An eigenvalue may stand twice, once from each arithmetic."""
        analysis = self._analysis
        if analysis.data.states.size > QUICK_UP_TO and not analysis.settled_exactly and analysis.rounded is not None:
            found = sum(len(mode.null_vectors) for mode in analysis.rounded.lost)
            if found >= (analysis.exact_count or 0):  # The exact vectors would take long, and add nothing.
                return self.rounded_spaces
        return [*(self._exact_spaces or ()), *self._binding_rounded_spaces]

    @cached_property
    def rounded_eigenvalues(self) -> list[ModeRecord]:
        """What floating point finds lost, with one of each conjugate pair."""
        side = self._analysis.rounded
        if side is None:
            return []
        lost = [mode for mode in side.lost if mode.eigenvalue.imag >= 0 or not side.is_real]
        return [mode for mode in lost if not (mode.stable and self._spare_decaying)]

    @cached_property
    def rounded_spaces(self) -> list[NullSpace]:
        side = self._analysis.rounded
        if side is None:
            return []
        spaces: list[NullSpace] = []
        for mode in self.rounded_eigenvalues:
            conjugates = 2 if mode.eigenvalue.imag and side.is_real else 1
            vectors = mode.null_vectors / side.model.units.equations  # Pivoting needs balanced units.
            vectors = vectors / np.abs(vectors).max(axis=1, keepdims=True)
            # Each vector passed the test on its own. Their combinations count only if they all do so at once.
            groups = [vectors] if len(vectors) == 1 or side.lost_together(mode) else vectors[:, None]
            spaces += [RoundedNullSpace(mode.eigenvalue, group, conjugates) for group in groups]
        return spaces

    @cached_property
    def exact_arithmetic_sees_all(self) -> bool:
        """Whether nothing is lost to rounding alone."""
        analysis = self._analysis
        if self._exact_spaces is None:
            return False
        if analysis.settled_exactly or analysis.rounded is None:
            return True
        return total(analysis.rounded.lost) <= (analysis.exact_count or 0)

    @property
    def K_is_invertible(self) -> bool:
        return self._exact is not None and self._exact.K_is_invertible

    def spaces_for_all_gains(self, positions: Sequence[Position]) -> list[NullSpace]:
        """What is proved to stay lost with couplings at these positions, whatever their gains."""
        spaces = remaining(self._binding_rounded_spaces, [row for row, _ in positions])
        if self._exact is None or self._exact_spaces is None:
            return spaces
        for space in self._exact.spaces_with(positions):
            if (before := self._own_space_like(space)) is not None:
                spaces.append(replace(space, eigenvalue=before.eigenvalue))
            elif not self._spare_decaying:
                # It decays, or it moves with the gains and may decay for some. Only controllability minds it.
                spaces.append(space)
        return spaces

    def includes(self, space: NullSpace) -> bool:
        """Whether this is one of the model's own lost eigenvalues, and not one that couplings have made."""
        if isinstance(space, ExactNullSpace):
            return self._own_space_like(space) is not None
        own = [mode.eigenvalue for mode in self.rounded_eigenvalues]
        return bool(np.isclose(own, space.eigenvalue, rtol=1e-6, atol=0).any())

    def _own_space_like(self, space: ExactNullSpace) -> ExactNullSpace | None:
        return next((own for own in self._exact_spaces or () if own.has_the_eigenvalues_of(space)), None)

    @property
    def _binding_rounded_spaces(self) -> list[NullSpace]:
        """Whole numbers and fractions lose nothing to rounding, so for them exact arithmetic has the last word."""
        return [] if self._analysis.settled_exactly and self._exact_spaces is not None else self.rounded_spaces

    @cached_property
    def _exact(self) -> ExactModel | None:
        return None if self._analysis.obstacle else ExactModel(self._analysis.data)

    @cached_property
    def _exact_spaces(self) -> list[ExactNullSpace] | None:
        """Those that the goal minds, by name where possible. None where it is not known which they are."""
        analysis, exact = self._analysis, self._exact
        if exact is None:
            return None
        if not analysis.exact_count:  # Nothing is lost, or the model is ill-posed.
            return exact.spaces
        if analysis.symbolic:
            return exact.named_by_expressions([loss.eigenvalue for loss in analysis.losses])

        decay_must_be_exact = self._spare_decaying and analysis.settled_exactly
        if decay_must_be_exact or analysis.data.states.size <= _ROOTS_UP_TO:
            named = exact.named_by_roots(analysis.exact_count)
            if named is not None:
                return [space for space, decays in named if not (decays and self._spare_decaying)]
        return None if self._spare_decaying else [self._named_by_likeness(space) for space in exact.spaces]

    def _named_by_likeness(self, space: ExactNullSpace) -> ExactNullSpace:
        """Borrow the name of a rounded eigenvalue that is lost as often, and in the same equations."""
        for rounded in reversed(self.rounded_spaces):
            if rounded.dimension == space.dimension and (rounded.support == space.support).all():
                return replace(space, eigenvalue=rounded.eigenvalue)
        return space
