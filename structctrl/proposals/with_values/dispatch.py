"""Find a proposal that works with a model's values, and give it its proof."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..._program import Deadline
from ..._progress import stage
from ...errors import InfeasibleError
from ...graph.csr import Floats
from ...model.data import Data
from ...structure.wording import CONTROL, Words
from ..costs import Prices
from ..goal import Goal
from ..infeasibility import lost_eigenvalue_error, unmet_requirement_error
from ..problem import Kind
from ..search import Cut, least_price, separate_cuts
from ..solvers.dispatch import cheapest_couplings
from ..solvers.solution import NOTHING_TO_ADD, Loss, Solution, Stuck
from .couplings import cheapest_working_couplings, least_by_row
from .devices import dedicated_answer, dedicated_inputs, shared_inputs
from .exact_model import Position
from .named_goal import PlantWithNamedGoal
from .null_spaces import NullSpace, Unmendable, cuts_of
from .plant import Answer, Plant, as_arrays
from .required import PlantWithRequirements

_SHARE_FOR_STRUCTURE = 0.25
_NOTHING = replace(NOTHING_TO_ADD, gains=())


def plant_of(system: Data, goal: Goal, words: Words, kind: Kind, row_price: Floats) -> Plant:
    if goal.own_needs is None:
        return PlantWithNamedGoal(system, goal, words, kind)
    return PlantWithRequirements(system, goal, words, kind, row_price)


@stage("Mending the values")
def couplings_for_values(data: Data, prices: Prices, goal: Goal, deadline: Deadline) -> Solution:
    """The cheapest couplings that meet the goal. Raises `InfeasibleError` if none will do."""
    if goal.asks_nothing:
        return _NOTHING
    plant = plant_of(data, goal, CONTROL, "couplings", prices.least_by_row)
    if goal.is_met_by(data, CONTROL):
        return _NOTHING
    row_price = least_by_row(plant, prices)
    start, bound = _from_the_structure(plant, prices, deadline.share(_SHARE_FOR_STRUCTURE))
    try:
        answer, bound, cuts = cheapest_working_couplings(plant, prices, row_price, start, bound, deadline)
    except Unmendable as error:
        raise _infeasible(plant, error) from None
    return _with_proof(_as_solution(answer, bound), plant, cuts, row_price)


@stage("Mending the values")
def new_inputs_for_values(
    system: Data, words: Words, kind: Kind, row_price: Floats, goal: Goal, deadline: Deadline
) -> Solution:
    """The cheapest dedicated inputs, or the fewest shared ones, that meet the goal."""
    if goal.asks_nothing:
        return _NOTHING
    plant = plant_of(system, goal, words, kind, row_price)
    if plant.works([], ()):
        return _NOTHING
    try:
        if isinstance(plant, PlantWithRequirements):
            return _devices_for_requirements(plant, row_price, deadline)
        assert isinstance(plant, PlantWithNamedGoal)
        return _devices_for_named_goal(plant, row_price, deadline)
    except Unmendable as error:
        raise _infeasible(plant, error) from None


def _devices_for_named_goal(plant: PlantWithNamedGoal, row_price: Floats, deadline: Deadline) -> Solution:
    spaces = plant.losses.spaces
    if plant.analysis.ill_posed:  # B plays no part in A - sK.
        raise Unmendable(spaces[0])
    rows, bound = dedicated_inputs(plant, row_price, deadline)
    if plant.kind == "dedicated":
        return _with_proof(_as_solution(dedicated_answer(plant, rows, row_price), bound), plant, [], row_price)
    largest = sorted(spaces, key=lambda space: (-space.dimension, space.eigenvalue is None))[:1]
    least = sum(space.dimension for space in largest)
    solution = _as_solution(shared_inputs(plant, rows, least, spaces), least)
    return replace(solution, losses=tuple(_as_loss(plant, space, least) for space in largest))


def _devices_for_requirements(plant: PlantWithRequirements, row_price: Floats, deadline: Deadline) -> Solution:
    rows, choice = plant.cheapest_devices(deadline)
    if plant.kind == "dedicated":
        solution = _as_solution(dedicated_answer(plant, rows, row_price), choice.lower_bound)
        return _with_proof(solution, plant, choice.cuts, row_price)
    least = plant.least_inputs(choice.cuts)
    answer = shared_inputs(plant, rows, least)
    if not plant.works(answer.positions, answer.gains):
        raise Unmendable(proved=False)
    return _as_solution(answer, least)


def _from_the_structure(plant: Plant, prices: Prices, deadline: Deadline) -> tuple[list[Position], float]:
    """Couplings that may well work, and a bound. A failure is left to the search, which can name the eigenvalue."""
    if plant.goal.own_needs is not None:
        return [], 0.0
    try:
        solution = cheapest_couplings(plant.structure, prices, deadline)
    except (Stuck, TimeoutError):
        return [], 0.0
    # Where the values make K singular they can cancel a mode, and need less than the structure does.
    is_a_bound = plant.losses.K_is_invertible and not plant.goal.spares_decaying_modes
    return list(zip(solution.rows.tolist(), solution.columns.tolist(), strict=True)), solution.lower_bound * is_a_bound


def _with_proof(solution: Solution, plant: Plant, row_cuts: list[Cut], row_price: Floats) -> Solution:
    """What a reader can count to a lower bound."""
    if isinstance(plant, PlantWithRequirements):
        is_shown = solution.optimal and separate_cuts(row_cuts, plant.prices)[0] >= solution.cost
        return replace(solution, proof=plant.proof(row_cuts, solution.cost) if is_shown else ())
    named_first = sorted(plant.losses.spaces, key=lambda space: space.eigenvalue is None)
    _, cuts = separate_cuts(cuts_of(named_first), row_price)
    losses = [_as_loss(plant, cut.why, least_price(cut, row_price), row_price) for cut in cuts]
    return replace(solution, losses=tuple(sorted(losses, key=lambda loss: (-loss.times, loss.rows))))


def _as_loss(plant: Plant, space: NullSpace, price: float, row_price: Floats | None = None) -> Loss:
    rows = space.support if row_price is None else space.support & (row_price < np.inf)
    return Loss(
        space.eigenvalue, space.dimension, tuple(np.flatnonzero(rows).tolist()), price, plant.analysis.ill_posed
    )


def _infeasible(plant: Plant, error: Unmendable) -> InfeasibleError:
    if isinstance(plant, PlantWithRequirements):
        return unmet_requirement_error(
            *plant.what_still_fails(error.cause), plant.words, plant.kind, proved=error.proved
        )
    space = error.cause or max(plant.losses.spaces, key=lambda space: space.dimension, default=None)
    loss = Loss(None, 1, (), math.inf, ill_posed=False) if space is None else _as_loss(plant, space, math.inf)
    loss = loss._replace(ill_posed=loss.ill_posed and space is not None and plant.losses.includes(space))
    return lost_eigenvalue_error(loss, plant.data, plant.words, plant.kind, proved=error.proved)


def _as_solution(answer: Answer, bound: float) -> Solution:
    rows, columns = as_arrays(answer.positions)
    order = np.lexsort((columns, rows))
    gains = tuple(answer.gains[index] for index in order)
    return Solution(rows[order], columns[order], float(answer.cost), float(bound), gains=gains)
