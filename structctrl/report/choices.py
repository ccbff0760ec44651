"""Work out what an engineer can do about a model that fails: mend it, live with it, or drop what is redundant."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from .._progress import stage
from .._result import Result
from ..errors import InfeasibleError, ModelError
from ..model.system import DescriptorSystem, data_of
from ..proposals.calls import place_actuators, place_sensors, propose_couplings
from ..proposals.result import Proposal, summary_of
from ..requirements.needs import Requirements
from ..requirements.verification import Check, Verification
from ..structure.apparent_roles import ApparentRoles
from ..values.accuracy import StatedAccuracy
from ..values.check import ValueCheck, check_values
from ..values.controllable_part import controllable_part
from ..values.modes import LostMode
from ..values.text.intent import questions_of_intent, roles_in
from .sides import Side

_SECONDS_A_SEARCH = 5  # A review asks many questions that nobody put one by one, so it keeps each of them short.
BY_DESIGN = "No coupling or actuator is proposed until it is known what the model is for."
_A_SPARE = "The plant fails only after a loss, so what it lacks is a spare."
_NOTHING_HARMLESS = (
    "No permitted coupling or actuator was found that does it. "
    "None is offered into what is ignored, or looks like a disturbance or an integrator."
)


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

    @property
    def time_limit(self) -> Any:
        return self.design.get("time_limit", _SECONDS_A_SEARCH)

    def check(self, system: DescriptorSystem) -> ValueCheck:
        return check_values(system, **self.values)


class _Found(NamedTuple):
    """What a search added, if anything, and what kept it from its aim, if anything."""

    proposal: Proposal | None = None
    obstacle: str | None = None
    why_actuators: str | None = None  # Given where the proposal adds actuators in place of couplings.
    is_infeasible: bool = False
    note: str | None = None


def work_out_choices(
    system: DescriptorSystem, sides: Sequence[Side], settings: Settings, asked_for: Proposal | str
) -> tuple[Choice, ...]:
    """`asked_for` is the proposal for the review's own goal, or the reason that there is none."""
    if not any(side.fails for side in sides):
        return ()
    search = _Search(system, sides, settings, asked_for)
    questions = tuple(questions_of_intent(*(side.analysis for side in sides)))
    with stage("Looking for a remedy that works with the values"):
        choices = [search.choice("mend", questions)]
    if not sides[0].ill_posed:
        with stage("Looking for the least that makes it stabilizable"):
            choices.append(search.choice("accept"))
        choices += _drop(system, sides[0], settings)
    return tuple(choices)


def mend_requirements(
    system: DescriptorSystem, sides: Sequence[Side], settings: Settings, needs: Requirements, verification: Verification
) -> tuple[Choice, ...]:
    """The one choice of a plant that fails its requirements. It serves just those."""
    failures = [check for check in verification.failures if check.passed is False]
    if not failures:
        return ()
    search = _Search(system, sides, settings, asked_for="")
    with stage("Looking for a remedy that meets the requirements"):
        return (search.choice_for(needs, failures),)


def conserved_modes(side: Side) -> list[LostMode]:
    """The lost modes that neither grow nor decay nor oscillate."""
    at_rest = 1 if side.analysis.data.dt else 0
    return [mode for mode in side.values.lost if mode.eigenvalue == at_rest and mode.combinations]


@dataclass(frozen=True)
class _Search:
    system: DescriptorSystem
    sides: Sequence[Side]
    settings: Settings
    asked_for: Proposal | str

    def choice(self, kind: Literal["mend", "accept"], notes: tuple[str, ...] = ()) -> Choice:
        """The inputs and the outputs are each mended on the plant as it stands, since the other may never be."""
        inputs = outputs = _Found()
        for side in self.sides:
            needs_work = (side.fails or side.analysis.undecided) if kind == "mend" else not side.lost_modes_decay
            goal = side.words.able if kind == "mend" else side.words.weaker
            if needs_work and side.analysis.dual:
                outputs = self._sensors(side, goal)
            elif needs_work and (side.fails or kind == "accept"):
                inputs = self._for_inputs(side, goal)
        return _choice(kind, inputs, outputs, notes)

    def choice_for(self, needs: Requirements, failures: Sequence[Check]) -> Choice:
        inputs = outputs = _Found()
        questions = []
        if at_fault := [check for check in failures if check.requirement != "estimate"]:
            roles = roles_in(self.sides[0].analysis)
            named = {name for check in at_fault for name in check.variables}
            is_unexplained = named.intersection(roles.data.states.pick(np.flatnonzero(roles.not_steered)))
            if is_unexplained and "allowed" not in self.settings.design:
                inputs, questions = _Found(obstacle=BY_DESIGN), [roles.advice()]
            else:
                inputs = self._inputs_for(needs, only_after_a_loss=all(check.failed for check in at_fault))
        if any(check.requirement == "estimate" for check in failures):
            outputs = self._sensors_for(needs)
        return _choice("mend", inputs, outputs, tuple(filter(None, questions)))

    def _inputs_for(self, needs: Requirements, *, only_after_a_loss: bool) -> _Found:
        """A coupling that stands in for a lost rotor, such as height into pitch, is of use to nobody."""
        if only_after_a_loss and "allowed" not in self.settings.design:
            found = self._new_inputs(needs)
            found = found._replace(why_actuators=_A_SPARE) if found.proposal else found
        else:
            found = self._try(propose_couplings, needs, **self.settings.design)
            found = self._actuators(needs, found) if found.obstacle else found
        return _Found(obstacle=_NOTHING_HARMLESS) if found.is_infeasible else found

    def _sensors_for(self, needs: Requirements) -> _Found:
        """No sensor measures a bias, so one on a constant is offered only where no other set is as small."""
        found, data = self._try(place_sensors, needs), data_of(self.system)
        constants = data.states.pick(np.flatnonzero(ApparentRoles(data).constants))
        if (
            found.proposal
            and found.proposal.optimal
            and any(new.variable in constants for new in found.proposal.couplings)
        ):
            others = self._try(place_sensors, needs, fixed=constants)
            if others.proposal and others.proposal.cost == found.proposal.cost:
                return others._replace(note="Constants, such as biases, are taken as impossible to measure.")
        return found

    def _for_inputs(self, side: Side, goal: str) -> _Found:
        if side.by_design and "allowed" not in self.settings.design:
            return _Found(obstacle=BY_DESIGN)
        found = self._couplings_or_actuators(side, goal)
        if found.proposal is None and not side.structure and goal == "controllable":
            # Mending the structure is then the most that can be offered.
            structural = self._couplings(side, "structural")
            return _Found(structural.proposal, structural.obstacle or found.obstacle)
        return found

    def _couplings_or_actuators(self, side: Side, goal: str) -> _Found:
        """A model whose matrices are full has no place for a coupling, but can still get another input."""
        couplings = self._couplings(side, goal)
        if couplings.obstacle is None or _obstacle_to_a_search(side, goal) or side.by_design:
            return couplings
        return self._actuators(goal, couplings)

    def _actuators(self, goal: str | Requirements, couplings: _Found) -> _Found:
        """In place of the couplings that were not found."""
        actuators = self._new_inputs(goal)
        return _Found(actuators.proposal, why_actuators=couplings.obstacle) if actuators.proposal else couplings

    def _new_inputs(self, goal: str | Requirements) -> _Found:
        design = self.settings.design
        restrictions = {"fixed": design.get("fixed")}
        if design.get("cost") is not None:
            # The prices of pairs are for columns that exist, and say nothing of a new input.
            restrictions["cost"] = {key: price for key, price in design["cost"].items() if not isinstance(key, tuple)}
        return self._try(place_actuators, goal, **restrictions)

    def _couplings(self, side: Side, goal: str) -> _Found:
        if goal == self.settings.goal:
            return _Found(obstacle=self.asked_for) if isinstance(self.asked_for, str) else _found(self.asked_for)
        if goal != "structural" and (obstacle := _obstacle_to_a_search(side, goal)):
            return _Found(obstacle=obstacle)
        return self._try(propose_couplings, goal, **self.settings.design)

    def _sensors(self, side: Side, goal: str) -> _Found:
        if side.ill_posed:
            return _Found(obstacle="Sensors can be placed once the model is well-posed.")
        obstacle = _obstacle_to_a_search(side, goal)
        found = _Found(obstacle=obstacle) if obstacle else self._try(place_sensors, goal)
        if found.proposal is None and not side.structure and goal == "observable":
            structural = self._try(place_sensors, "structural")
            return _Found(structural.proposal, structural.obstacle or found.obstacle)
        return found

    def _try(self, propose: Any, goal: str | Requirements, **design: Any) -> _Found:
        settings = self.settings
        design["time_limit"] = settings.time_limit
        try:
            proposal = propose(self.system, goal=goal, **settings.values, **design)
        except (InfeasibleError, TimeoutError, ModelError) as error:
            # The arguments have passed the review's first proposal, so a ModelError is about the goal.
            return _Found(obstacle=str(error), is_infeasible=isinstance(error, InfeasibleError))
        return _found(proposal)


def _choice(kind: Literal["mend", "accept"], inputs: _Found, outputs: _Found, notes: tuple[str, ...]) -> Choice:
    return Choice(
        kind,
        couplings=None if inputs.why_actuators else inputs.proposal,
        actuators=inputs.proposal if inputs.why_actuators else None,
        sensors=outputs.proposal,
        notes=(*notes, *filter(None, [inputs.why_actuators, outputs.note])),
        obstacles=tuple(dict.fromkeys(filter(None, [inputs.obstacle, outputs.obstacle]))),
    )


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
    return None


def _drop(system: DescriptorSystem, inputs: Side, settings: Settings) -> list[Choice]:
    """This is a choice only where a quantity is conserved."""
    if not system.ninputs or not inputs.fails or not conserved_modes(inputs):
        return []
    try:
        part = controllable_part(system, **settings.values)
    except ModelError as error:
        return [Choice("drop", obstacles=(str(error),))]
    kept = set(part.state_labels)
    dropped = tuple(label for label in system.state_labels if label not in kept)
    return [Choice("drop", dropped=dropped, notes=tuple(note for note in part.notes if note not in system.notes))]
