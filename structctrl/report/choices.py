"""Work out what an engineer can do about a model that fails: mend it, live with it, or drop what is redundant."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from .._progress import stage
from .._result import Result
from ..errors import InfeasibleError, ModelError
from ..model.system import DescriptorSystem
from ..proposals.calls import place_actuators, place_sensors, propose_couplings
from ..proposals.result import Proposal, summary_of
from ..structure.verdict import check_observability
from ..values.accuracy import StatedAccuracy
from ..values.analysis import MAX_EXACT_VARIABLES
from ..values.check import ValueCheck, check_values
from ..values.controllable_part import controllable_part
from ..values.modes import LostMode
from .sides import Side

# A review asks many questions that nobody put one by one, so it keeps each of them short.
SEARCHED_UP_TO = 400  # Variables. Every step of a search with values decomposes the model again.
_SECONDS_A_SEARCH = 5


@dataclass(frozen=True)
class Choice(Result):
    """One way to deal with the lost modes. `Review` describes the fields."""

    kind: Literal["mend", "accept", "drop"]
    couplings: Proposal | None = None
    actuators: Proposal | None = None
    sensors: Proposal | None = None
    dropped: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    obstacles: tuple[str, ...] = ()
    _keys = ("kind", "couplings", "actuators", "sensors", "dropped", "notes", "obstacles")


class Settings(NamedTuple):
    """The arguments of `review`."""

    goal: str
    params: Mapping[Any, Any] | None
    stated: StatedAccuracy
    design: Mapping[str, Any]  # What may be built, as keywords of `propose_couplings`.

    @property
    def values(self) -> dict[str, Any]:
        """The keywords that every call on values takes."""
        return {"params": self.params, **self.stated._asdict()}

    def check(self, system: DescriptorSystem) -> ValueCheck:
        return check_values(system, **self.values)


class _Found(NamedTuple):
    """What a search added, if anything, and what kept it from its aim, if anything."""

    proposal: Proposal | None = None
    obstacle: str | None = None
    why_actuators: str | None = None  # Given where the proposal adds actuators in place of couplings.


def work_out_choices(
    system: DescriptorSystem, sides: Sequence[Side], settings: Settings, asked_for: Proposal | str
) -> tuple[Choice, ...]:
    """`asked_for` is the proposal for the review's own goal, or the reason that there is none."""
    if not any(side.fails for side in sides):
        return ()
    search = _Search(system, sides[0], settings, asked_for)
    with stage("Looking for a remedy that works with the values"):
        mend = search.mend()
    choices = [mend]
    if not sides[0].ill_posed:
        with stage("Looking for the least that makes it stabilizable"):
            choices.append(search.accept(sides))
        choices += _drop(system, sides[0], settings)
    return tuple(choices)


def conserved_modes(side: Side) -> list[LostMode]:
    """The lost modes that neither grow nor decay nor oscillate."""
    at_rest = 1 if side.analysis.data.dt else 0
    return [mode for mode in side.values.lost if mode.eigenvalue == at_rest and mode.combinations]


@dataclass(frozen=True)
class _Search:
    system: DescriptorSystem
    inputs: Side
    settings: Settings
    asked_for: Proposal | str

    def mend(self) -> Choice:
        couplings = self._couplings_or_actuators("controllable") if self.inputs.fails else _Found()
        if not self.inputs.structure and couplings.proposal is None:
            # Mending the structure is then the most that can be offered.
            structural = self._couplings("structural")
            couplings = _Found(structural.proposal, structural.obstacle or couplings.obstacle)
        return self._with_sensors("mend", couplings, "observable")

    def accept(self, sides: Sequence[Side]) -> Choice:
        if all(side.lost_modes_decay for side in sides):
            return Choice("accept")
        couplings = _Found() if self.inputs.lost_modes_decay else self._couplings_or_actuators("stabilizable")
        if couplings.obstacle:
            return Choice("accept", obstacles=(couplings.obstacle,))
        return self._with_sensors("accept", couplings, "detectable")

    def _with_sensors(self, kind: Literal["mend", "accept"], couplings: _Found, goal: str) -> Choice:
        """A coupling in A changes what the outputs see, so the sensors are placed on the model that has them."""
        sensors = _Found()
        if self.system.noutputs:
            coupled = couplings.proposal.apply() if couplings.proposal else self.system
            sensors = self._sensors(coupled, goal)
        obstacles = dict.fromkeys(filter(None, [couplings.obstacle, sensors.obstacle]))
        choice = Choice(kind, sensors=sensors.proposal, obstacles=tuple(obstacles))
        if couplings.why_actuators:
            return replace(choice, actuators=couplings.proposal, notes=(couplings.why_actuators,))
        return replace(choice, couplings=couplings.proposal)

    def _couplings_or_actuators(self, goal: str) -> _Found:
        """A model whose matrices are full has no place for a coupling, but can still get another input."""
        couplings = self._couplings(goal)
        if couplings.obstacle is None or _obstacle_to_a_search(self.inputs, goal):
            return couplings
        design = self.settings.design
        restrictions = {"fixed": design.get("fixed")}
        if design.get("cost") is not None:
            # The prices of pairs are for columns that exist, and say nothing of a new input.
            restrictions["cost"] = {key: price for key, price in design["cost"].items() if not isinstance(key, tuple)}
        actuators = self._try(place_actuators, self.system, goal, **restrictions)
        return _Found(actuators.proposal, why_actuators=couplings.obstacle) if actuators.proposal else couplings

    def _couplings(self, goal: str) -> _Found:
        if goal == self.settings.goal:
            return _Found(obstacle=self.asked_for) if isinstance(self.asked_for, str) else _found(self.asked_for)
        if goal != "structural" and (obstacle := _obstacle_to_a_search(self.inputs, goal)):
            return _Found(obstacle=obstacle)
        return self._try(propose_couplings, self.system, goal, **self.settings.design)

    def _sensors(self, coupled: DescriptorSystem, goal: str) -> _Found:
        structure = check_observability(coupled)
        if coupled is not self.system and coupled.nstates > SEARCHED_UP_TO:
            # Its values would have to be checked all over again.
            found = _Found(obstacle=_too_large(goal, coupled.nstates))
        else:
            values = self.settings.check(coupled).observability
            assert values is not None
            outputs = Side(structure, values)
            if outputs.lost_modes_decay if goal == "detectable" else not (outputs.fails or outputs.analysis.undecided):
                return _Found()
            obstacle = _obstacle_to_a_search(outputs, goal)
            found = _Found(obstacle=obstacle) if obstacle else self._try(place_sensors, coupled, goal)
        if found.proposal is None and not structure and goal == "observable":
            structural = self._try(place_sensors, coupled, "structural")
            return _Found(structural.proposal, structural.obstacle or found.obstacle)
        return found

    def _try(self, propose: Any, system: DescriptorSystem, goal: str, **design: Any) -> _Found:
        settings = self.settings
        design["time_limit"] = settings.design.get("time_limit", _SECONDS_A_SEARCH)
        try:
            proposal = propose(system, goal=goal, **settings.values, **design)
        except (InfeasibleError, TimeoutError, ModelError) as error:
            # The arguments have passed the review's first proposal, so a ModelError is about the goal.
            return _Found(obstacle=str(error))
        return _found(proposal)


def _found(proposal: Proposal) -> _Found:
    return _Found(proposal if summary_of(proposal).size else None)


def _obstacle_to_a_search(side: Side, goal: str) -> str | None:
    analysis = side.analysis
    if any(entries.lacks_values for entries in analysis.matrices):
        if goal in ("controllable", "observable"):
            return "The model is a bare pattern, so this was not checked with values."
        return "Whether the lost modes decay cannot be told from a bare pattern."
    if analysis.symbolic and goal in ("stabilizable", "detectable"):
        return "Whether the lost modes can be made to decay depends on the symbols: give them values with params."
    nstates = analysis.data.states.size
    return _too_large(goal, nstates) if nstates > SEARCHED_UP_TO else None


def _too_large(goal: str, nstates: int) -> str:
    if nstates > MAX_EXACT_VARIABLES:
        return (
            f"What makes the model {goal} with its values can be searched for only up to "
            f"{MAX_EXACT_VARIABLES:,} variables: reduce the model first."
        )
    call = "place_sensors" if goal in ("observable", "detectable") else "propose_couplings"
    return (
        f"Above {SEARCHED_UP_TO} variables a review does not look for what makes the model {goal} with its values: "
        f'see {call}(goal="{goal}").'
    )


def _drop(system: DescriptorSystem, inputs: Side, settings: Settings) -> list[Choice]:
    """This is a choice only where a quantity is conserved."""
    if not inputs.fails or not system.ninputs or not conserved_modes(inputs):
        return []
    if system.nstates > SEARCHED_UP_TO:
        obstacle = f"Above {SEARCHED_UP_TO} variables a review does not work the part out: see controllable_part."
        return [Choice("drop", obstacles=(obstacle,))]
    try:
        part = controllable_part(system, **settings.values)
    except ModelError as error:
        return [Choice("drop", obstacles=(str(error),))]
    kept = set(part.state_labels)
    dropped = tuple(label for label in system.state_labels if label not in kept)
    return [Choice("drop", dropped=dropped, notes=tuple(note for note in part.notes if note not in system.notes))]
