"""Ask every question of one system, and keep the answers together."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._progress import stage
from .._result import Result
from .._text import count
from ..errors import InfeasibleError, ModelError
from ..graph.csr import NO_INTS, Ints
from ..model.data import Data
from ..model.system import DescriptorSystem, data_of
from ..proposals.calls import propose_couplings
from ..proposals.goal import read_goal
from ..proposals.parts.selection import Selection
from ..proposals.result import Proposal, figure_data, summary_of, values_defeat
from ..requirements.names import positions
from ..requirements.needs import Requirements
from ..requirements.verification import Verification
from ..structure.apparent_roles import ApparentRoles
from ..structure.findings import Finding
from ..structure.three_conditions import Structure
from ..structure.verdict import (
    Controllability,
    Observability,
    check_controllability,
    check_observability,
    judged_data,
)
from ..structure.weak_points import WeakPoints, weak_points_within
from ..structure.wording import CONTROL, OBSERVE, dual
from ..values.check import ValueCheck, analysis_of
from ..values.record import total
from ..values.text.sentences import with_doubt
from .choices import BY_DESIGN, Choice, Settings, mend_requirements, work_out_choices
from .facts import ModelFacts, model_facts
from .figures.scene import Scene
from .headline import headline, purpose_headline
from .purpose import Purpose, judge, without_gains
from .sides import Side

SCHEMA_VERSION = 1
_WEAK_POINT_WORK = 500_000_000  # Edges visited at worst: some ten seconds.


@dataclass(frozen=True, eq=False, repr=False)
class Answers(Result):
    """What a review holds. `Review`, which describes the fields, adds the ways to show them."""

    model: ModelFacts
    controllability: Controllability
    proposal: Proposal | None
    values: ValueCheck
    mended_values: ValueCheck | None
    observability: Observability | None
    weak_points: WeakPoints | None
    skipped: tuple[tuple[str, str], ...]
    goal: str = "structural"
    choices: tuple[Choice, ...] = ()
    requirements: Requirements | None = None
    verification: Verification | None = None
    selection: Selection | None = None
    _keys = (
        "schema_version",
        "verdict",
        "model",
        "controllability",
        "proposal",
        "values",
        "mended_values",
        "observability",
        "weak_points",
        "cautions",
        "skipped",
        "goal",
        "choices",
        "requirements",
        "verification",
        "selection",
    )

    @property
    def schema_version(self) -> int:
        """The version of the layout of `to_dict`."""
        return SCHEMA_VERSION

    @property
    def verdict(self) -> str:
        """The verdict in one sentence: the worst thing that is true."""
        if self.requirements is not None:
            return purpose_headline(self.model.name, self.verification, self.selection, dict(self.skipped))
        about_the_verdict = [caution for caution in self.cautions if caution.kind != "mended"]
        sides = sides_of(self)
        sentence = headline(model_data(self).title, sides, len(about_the_verdict))
        return with_doubt(sentence, *(side.analysis for side in sides))

    @cached_property
    def cautions(self) -> tuple[Finding, ...]:
        """What may undo the verdict or the remedy."""
        cautions = []
        mended = self.mended_values
        proposal = self.proposal if self.requirements is None else None  # Requirements may leave modes lost.
        if proposal is not None and mended is not None and values_defeat(proposal, mended):
            cautions.append(_remedy_fails(mended))
        for side in sides_of(self):
            findings = (*side.structure.findings, *side.values.findings)
            cautions += [finding for finding in findings if finding.severity == "caution"]
        # Both verdicts caution against the same doubtful entries of K and A.
        return tuple(dict.fromkeys(cautions))


@stage("Reviewing the model")
def gather(system: DescriptorSystem, settings: Settings, purpose: Purpose | None) -> Answers:
    """Ask every question. A question without an answer stops none of the others."""
    controllability = check_controllability(system)
    observability = check_observability(system) if system.noutputs else None

    own_values = settings if purpose is None else settings._replace(params=without_gains(settings.params, purpose))
    values = own_values.check(system)
    with stage("Checking the values"):
        values.to_dict()  # Its lazy parts are the slow ones, so they are worked out while their stage is shown.
    first = _sides(controllability, observability, values)[0]
    is_unchecked = first.analysis.controllable is None and values.modes is None
    answers = Answers(
        model=model_facts(data_of(system), settings.params, settings.stated),
        controllability=controllability,
        proposal=None,
        values=values,
        mended_values=None,
        observability=observability,
        weak_points=None,
        skipped=(("values", first.values.reason),) if is_unchecked else (),
        goal=settings.goal,
    )
    if purpose is None:
        answers, mended = _for_every_mode(answers, system, _without_harm(system, settings))
    else:
        answers, mended = _for_the_purpose(answers, system, settings, purpose)

    # An uncontrollable system has no control to lose, so it is the mended one whose weak points matter.
    with stage("Finding the weak points"):
        weak_points = weak_points_within(system if mended is None else mended, _WEAK_POINT_WORK)
    too_large = (("weak_points", "Skipped for size."),) if weak_points is None else ()
    return replace(answers, weak_points=weak_points, skipped=(*answers.skipped, *too_large))


def _for_every_mode(
    answers: Answers, system: DescriptorSystem, settings: Settings
) -> tuple[Answers, DescriptorSystem | None]:
    """Add the remedies. Also return the mended model, if there is one."""
    sides = sides_of(answers)
    asked_for = _proposal(system, sides[0], settings)
    answers = replace(answers, choices=work_out_choices(system, sides, settings, asked_for))
    if isinstance(asked_for, str):
        return replace(answers, skipped=(("proposal", asked_for), *answers.skipped)), None
    if not summary_of(asked_for).size:
        return replace(answers, proposal=asked_for), None
    mended = _with_general_gains(system, asked_for) if settings.goal == "structural" else asked_for.apply()
    return replace(answers, proposal=asked_for, mended_values=settings.check(mended)), mended


def _for_the_purpose(
    answers: Answers, system: DescriptorSystem, settings: Settings, purpose: Purpose
) -> tuple[Answers, DescriptorSystem | None]:
    """The same, with the verification, for a remedy that serves just the requirements."""
    verification, selection, skipped = judge(system, purpose, settings)
    answers = replace(answers, requirements=purpose.needs, verification=verification, selection=selection)
    mended, no_proposal = None, "The remedy is chosen from the parts."
    if selection is not None:
        mended, settings = selection.apply(), settings._replace(params=None)  # They have been put in.
    elif purpose.parts is None:
        settings = _without_harm(system, settings, purpose.needs)
        _refuse_bad_options(system, settings)
        no_proposal = skipped.get("verification", "The review proposes no coupling for these requirements.")
        if verification is not None:
            choices = mend_requirements(system, sides_of(answers), settings, purpose.needs, verification)
            answers = replace(answers, choices=choices, proposal=choices[0].couplings if choices else None)
    if answers.proposal is None:
        skipped = {"proposal": no_proposal, **skipped}
    else:
        mended = answers.proposal.apply()
    mended_values = None if mended is None else settings.check(mended)
    return replace(answers, mended_values=mended_values, skipped=(*skipped.items(), *answers.skipped)), mended


def _without_harm(system: DescriptorSystem, settings: Settings, needs: Requirements | None = None) -> Settings:
    """Close the equations of what is ignored or a disturbance.

    Those of what only looks like a disturbance or an integrator are closed too, unless the user lists what is allowed.
    """
    data = data_of(system)
    design = {name: value for name, value in settings.design.items() if value is not None or name == "time_limit"}
    if "allowed" in data.design:
        design.setdefault("allowed", data.design["allowed"])
    closed = NO_INTS if "allowed" in design else ApparentRoles(data).closed_equations
    if needs is not None:
        set_aside = positions("requirements", [*needs.ignore, *needs.disturbances], data.states)
        closed = np.union1d(closed, _equations_of(data, set_aside))
    if len(closed):
        fixed = data.equations.indices(design["fixed"], "fixed") if "fixed" in design else data.fixed
        design["fixed"] = np.union1d(fixed, closed).tolist()
    return settings._replace(design=design)


def _equations_of(data: Data, variables: Ints) -> Ints:
    """Those that give their rates, or for an algebraic variable the one that determines it."""
    K = data.K.graph
    algebraic = np.setdiff1d(variables, K.indices)
    matched = Structure.of(data).pencil_matching.row[algebraic]
    return np.union1d(K.edge_rows[np.isin(K.indices, variables)], matched[matched >= 0])


def _proposal(system: DescriptorSystem, first: Side, settings: Settings) -> Proposal | str:
    """The proposal for the review's goal, or the reason that there is none."""
    read_goal(settings.goal, settings.params, settings.stated, data_of(system), CONTROL)
    if first.analysis.dual:
        reason = "The model has outputs and no inputs, so it is reviewed for observability alone."
    elif first.by_design and "allowed" not in settings.design:
        reason = BY_DESIGN
    else:
        try:
            return propose_couplings(system, goal=settings.goal, **settings.values, **settings.design)
        except (InfeasibleError, TimeoutError) as error:
            return str(error)
        except ModelError as error:
            reason = str(error)
    _refuse_bad_options(system, settings)
    return reason


def _refuse_bad_options(system: DescriptorSystem, settings: Settings) -> None:
    """A goal that is out of reach stops nothing, but a bad option does. The structural goal fails only on those."""
    with contextlib.suppress(InfeasibleError, TimeoutError):
        propose_couplings(system, goal="structural", **{**settings.design, "time_limit": 0})


def sides_of(answers: Answers) -> list[Side]:
    """The inputs, and then the outputs if there are any. A model for an estimator has only the outputs."""
    return _sides(answers.controllability, answers.observability, answers.values)


def _sides(controllability: Controllability, observability: Observability | None, values: ValueCheck) -> list[Side]:
    inputs = Side(controllability, values)
    if observability is None or values.observability is None:
        return [inputs]
    outputs = Side(observability, values.observability)
    return [inputs, outputs] if judged_data(controllability).inputs.size else [outputs]


def model_data(answers: Answers) -> Data:
    """The system that was reviewed."""
    return judged_data(answers.controllability)


def scene_of(answers: Answers, *, outputs: bool = False) -> Scene:
    """What the figures of one side show: the system, with the additions that the review puts first."""
    wanted = "accept" if answers.goal == "stabilizable" else "mend"
    for choice in answers.choices:
        proposal = choice.sensors if outputs else choice.couplings
        if choice.kind == wanted and proposal is not None:
            return Scene(*figure_data(proposal))
    data = dual(model_data(answers)) if outputs else model_data(answers)
    return Scene(data, Structure.of(data), OBSERVE if outputs else CONTROL, new_rows=NO_INTS, new_columns=NO_INTS)


def _with_general_gains(system: DescriptorSystem, proposal: Proposal) -> DescriptorSystem:
    """The mended system, with gains that stand for all gains."""
    if data_of(system).has_symbols:
        return proposal.apply()  # Each coupling gets a symbol of its own.
    # Equal gains could fail where others would not. The seed keeps the review the same on every run.
    return proposal.apply(np.random.default_rng(0).uniform(1, 2, summary_of(proposal).size))


def _remedy_fails(mended_values: ValueCheck) -> Finding:
    analysis = analysis_of(mended_values)
    outcome = "it is ill-posed" if analysis.ill_posed else f"{count(total(analysis.losses), 'mode')} cannot be moved"
    return Finding(
        kind="mended",
        severity="caution",
        message=f"With only the couplings that the structure needs, the model still fails with its values: {outcome}.",
        remedy="Take the couplings that were checked with the values, or change the parameters that are equal.",
        variables=mended_values.variables,
    )
