"""What a proposal must achieve, and the value check that decides whether it has."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._text import printable
from ..errors import ModelError
from ..model.data import Data
from ..model.system import system_from
from ..structure.wording import Words, dual
from ..values.accuracy import StatedAccuracy
from ..values.analysis import ValueAnalysis
from ..values.check import ValueCheck, check_values
from ..values.readings import readings_of

# Each goal for inputs, and its dual for outputs.
_DUALS = {"structural": "structural", "controllable": "observable", "stabilizable": "detectable"}


@dataclass(frozen=True, eq=False)
class Goal:
    """A goal by its name, with the values and the accuracy at which it is judged."""

    name: str
    params: Mapping[Any, Any] | None = None
    stated: StatedAccuracy = StatedAccuracy()

    @property
    def needs_values(self) -> bool:
        return self.name != "structural"

    @property
    def spares_decaying_modes(self) -> bool:
        """Whether a lost mode may stay lost if it decays."""
        return self.name in ("stabilizable", "detectable")

    def check(self, data: Data) -> ValueCheck:
        return check_values(system_from(data), params=self.params, **self.stated._asdict())

    def analysis(self, data: Data, words: Words) -> ValueAnalysis:
        """The inside of `check`, for the side that the goal speaks of. `data` is the user's system, not its dual."""
        if not words.dual:
            return readings_of(data, self.params, self.stated).inputs
        # A system without outputs has no check of its observability, so then its dual is asked.
        return (
            readings_of(data, self.params, self.stated).outputs
            or readings_of(dual(data), self.params, self.stated).inputs
        )

    def is_met_by(self, data: Data, words: Words) -> bool | None:
        """None where the value check cannot tell."""
        return self.is_met_in(self.analysis(data, words))

    def is_met_in(self, analysis: ValueAnalysis) -> bool | None:
        return analysis.stabilizable if self.spares_decaying_modes else analysis.numerically_controllable


def read_goal(goal: Any, params: Any, stated: StatedAccuracy, data: Data, words: Words) -> Goal:
    """Validate the `goal` and `params` of a call."""
    names = list(_DUALS.values() if words.dual else _DUALS)
    if not isinstance(goal, str) or goal not in names:
        raise ModelError(f'goal is {printable(repr(goal))}: give "{names[0]}", "{names[1]}" or "{names[2]}".')
    # The structural goal uses `params` only later, in the value check. A mistake should show now.
    if params is not None:
        readings_of(data, params, stated)
    return Goal(goal, dict(params) if params else None, stated)
