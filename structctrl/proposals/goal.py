"""What a proposal must achieve, and the value check that decides whether it has."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from .._text import printable
from ..errors import ModelError
from ..model.data import Data
from ..model.system import system_from
from ..requirements.names import find_names
from ..requirements.needs import Requirements
from ..requirements.plants import Plants, read_plants
from ..requirements.study import Study
from ..structure.wording import Words, dual
from ..values.accuracy import StatedAccuracy
from ..values.analysis import ValueAnalysis
from ..values.check import ValueCheck, check_values
from ..values.readings import readings_of

# Each goal for inputs, and its dual for outputs.
_DUALS = {"structural": "structural", "controllable": "observable", "stabilizable": "detectable"}


@dataclass(frozen=True, eq=False)
class Goal:
    """A goal by its name or as requirements, with the values and the accuracy at which it is judged."""

    name: str
    params: Mapping[Any, Any] | None = None
    stated: StatedAccuracy = StatedAccuracy()
    needs: Requirements | None = None  # As they were given.
    own_needs: Requirements | None = None  # Those for the inputs, or for the outputs. None if they ask nothing.

    @property
    def asks_nothing(self) -> bool:
        return self.needs is not None and self.own_needs is None

    @property
    def needs_values(self) -> bool:
        return self.name != "structural"

    @property
    def spares_decaying_modes(self) -> bool:
        """Whether a lost mode may stay lost if it decays."""
        if self.needs is not None:
            return self.needs.decay is not None or self.needs.damping is not None
        return self.name in ("stabilizable", "detectable")

    @property
    def depends_on_gains(self) -> bool:
        """Otherwise almost all gains do equally well."""
        return self.spares_decaying_modes or bool(self.needs and (self.needs.limits or self.needs.authority))

    def plants(self, data: Data) -> Plants:
        """The model as the requirements see it. The links that its file offers are not fitted."""
        plants = read_plants(system_from(data), None, self.params, self.stated)
        return replace(plants, parts=[part for part in plants.parts or () if not part.is_link])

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
        if self.needs is None:
            return self.is_met_in(self.analysis(data, words))
        if self.own_needs is None:
            return True
        plants, authority = self.plants(data), self.needs.authority
        for trial in Study(plants, self.own_needs, {}).trials(plants.all_ports):
            if not trial.answer.passed:
                return trial.answer.passed
            if trial.shares_below(authority):
                return False
        return True

    def is_met_in(self, analysis: ValueAnalysis) -> bool | None:
        return analysis.stabilizable if self.spares_decaying_modes else analysis.numerically_controllable


def read_goal(goal: Any, params: Any, stated: StatedAccuracy, data: Data, words: Words) -> Goal:
    """Validate the `goal` and `params` of a call."""
    names = list(_DUALS.values() if words.dual else _DUALS)
    if isinstance(goal, Requirements):
        aim = Goal("requirements", dict(params) if params else None, stated, goal, _own_needs(goal, words))
        find_names(replace(goal, steer=goal.steer or not (goal.estimate or goal.hold)), aim.plants(data).first)
        return aim
    if not isinstance(goal, str) or goal not in names:
        raise ModelError(
            f'goal is {printable(repr(goal))}: give "{names[0]}", "{names[1]}" or "{names[2]}", or Requirements(...).'
        )
    # The structural goal uses `params` only later, in the value check. A mistake should show now.
    if params is not None:
        readings_of(data, params, stated)
    return Goal(goal, dict(params) if params else None, stated)


def _own_needs(needs: Requirements, words: Words) -> Requirements | None:
    is_left_open = not (needs.steer or needs.estimate or needs.hold)
    if words.dual:
        own = replace(
            needs, steer=None, hold=None, estimate=needs.estimate or (is_left_open and needs.estimate is None)
        )
    else:
        own = replace(needs, estimate=None, steer=needs.steer or (is_left_open and needs.steer is None))
    return own if own.steer or own.estimate or own.hold else None
