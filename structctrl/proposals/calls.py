"""Propose couplings, actuators and sensors: read the options, call a solver, and wrap its answer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._program import Deadline
from .._progress import stage
from ..graph.csr import Floats
from ..importers.coerce import as_system, question_on_inputs, question_on_outputs
from ..model.data import Data
from ..model.system import DescriptorSystem, data_of
from ..requirements.names import positions
from ..requirements.needs import Requirements
from ..structure.three_conditions import Structure
from ..structure.wording import CONTROL, OBSERVE, Words, dual
from ..values.accuracy import read_accuracy
from .costs import Prices, read_fixed, read_prices, read_row_prices
from .goal import Goal, read_goal
from .infeasibility import infeasible_error
from .new_entries import with_inputs
from .problem import Kind, Problem
from .result import Proposal
from .solvers.dispatch import cheapest_couplings, cheapest_new_inputs
from .solvers.solution import Solution, Stuck


class _Default(str):
    """A default that can be told from the same text given on purpose."""


# A model file's `into` outranks this default, but not an "AB" that the caller gives.
_INTO_NOT_GIVEN = _Default("AB")


@question_on_inputs
@stage("Looking for the fewest couplings")
def propose_couplings(
    sys: DescriptorSystem | Any,
    *,
    goal: str | Requirements = "structural",
    into: str = _INTO_NOT_GIVEN,
    cost: Mapping[Any, float] | None = None,
    allowed: Iterable[Any] | None = None,
    fixed: Any = None,
    time_limit: float | None = 30,
    params: Mapping[Any, Any] | None = None,
    rtol: float | None = None,
    atol: float | None = None,
) -> Proposal:
    """Find the fewest, or the cheapest, new nonzeros in A and B that make `sys` controllable.

    A system without inputs gets one. In an ill-posed model the couplings also make the pencil regular.
    Options that are not given come from the model file's ``[design]`` table, if it has one.

    Parameters
    ----------
    sys : DescriptorSystem, StateSpace or tuple
        The system ``K x' = A x + B u``.
    goal : {"structural", "controllable", "stabilizable"} or Requirements
        What the mended system must be: controllable for almost all values; controllable with its own numbers or
        symbols; or stabilizable with its own numbers. Of `Requirements`, `steer` and `hold` are met, and nothing
        goes into the equation of a disturbance.
    into : {"AB", "A", "B"}
        The matrices that may change.
    cost : mapping, optional
        From an equation's label, or an (equation, variable) pair of labels, to a positive number.
        A pair outranks its equation, anything missing costs 1, and ``inf`` forbids.
    allowed : list of (equation, variable), optional
        The only pairs that may be used.
    fixed : list of str, optional
        Equations that take no coupling, whatever `cost` and `allowed` say. By default ``sys.fixed``.
    time_limit : float or None
        Seconds for the NP-hard cases. After that the best answer so far returns with its lower bound.
    params : mapping, optional
        Values for symbols, as in `check_values`. The goal is judged with them; `Proposal.apply` keeps the symbols.
    rtol : float, optional
        The relative accuracy of the numbers, as in `check_values`.
    atol : float, optional
        Their absolute accuracy, as in `check_values`.

    Returns
    -------
    Proposal
        The couplings, their cost and its proof. It has no couplings where none is needed.

    Raises
    ------
    InfeasibleError
        If nothing permitted will do.
    ModelError
        If an option names an unknown label or holds a bad value. If the goal needs values, also for a bare pattern,
        for more than 2,000 states, and where decay would depend on free symbols.
    TimeoutError
        If time ran out with no answer at all, which takes restricted pairs, and a singular K or values.

    See Also
    --------
    place_actuators : Add new inputs in place of couplings.
    check_controllability : Say what is at fault.

    Notes
    -----
    With a nonsingular K and at most a price for each equation, the structural goal takes polynomial time. A
    singular K or a goal with values can make the problem contain set cover, and prices on pairs make it NP-hard.

    References
    ----------
    * K. Bérczi, S. Iwata, J. Kato, Y. Yamaguchi, Making bipartite graphs DM-irreducible,
      SIAM J. Discrete Math. 32(1), 2018; arXiv:1612.08828.

    Examples
    --------
    >>> import structctrl as sc
    >>> plant = sc.DescriptorSystem(None, [[-1, 0], [0, -2]], [1, 0], states=["a", "b"])
    >>> print(sc.propose_couplings(plant, into="A").couplings[0])
    Let a enter equation b' (A[1, 0])

    Two equal lags on one input are structurally controllable, but not with their values:

    >>> twins = sc.DescriptorSystem(None, [[-1, 0], [0, -1]], [1, 1])
    >>> sc.propose_couplings(twins).cost, sc.propose_couplings(twins, goal="controllable").cost
    (0, 1)
    """
    deadline = Deadline(time_limit)
    original = data_of(as_system(sys))
    aim = read_goal(goal, params, read_accuracy(rtol, atol), original, CONTROL)
    needs_input = original.inputs.size == 0
    data = with_inputs(original, 1) if needs_input else original
    structure = Structure.of(data)

    if into is _INTO_NOT_GIVEN:
        into = data.design.get("into", into)
    if cost is None:
        cost = data.design.get("cost")
    if allowed is None:
        allowed = data.design.get("allowed")
    prices = read_prices(data, structure.AB, into, cost, allowed, _with_disturbances(fixed, data, aim))

    solution = _solve_for_couplings(data, prices, aim, deadline)

    # A model without modes may do without the input that it was offered.
    if needs_input and (solution.columns < structure.n).all():
        data, structure, prices = original, Structure.of(original), prices.without_inputs()
    return Proposal(Problem(original, data, structure, prices, CONTROL, "couplings", aim), solution)


@question_on_inputs
@stage("Looking for the fewest actuators")
def place_actuators(
    sys: DescriptorSystem | Any,
    *,
    goal: str | Requirements = "structural",
    dedicated: bool = True,
    cost: Mapping[Any, float] | None = None,
    fixed: Any = None,
    time_limit: float | None = 30,
    params: Mapping[Any, Any] | None = None,
    rtol: float | None = None,
    atol: float | None = None,
) -> Proposal:
    """Find the fewest, or the cheapest, new inputs that make `sys` controllable.

    Parameters
    ----------
    sys : DescriptorSystem, StateSpace or tuple
        The system ``K x' = A x + B u``. The inputs that it has are kept.
    goal : {"structural", "controllable", "stabilizable"} or Requirements
        What the mended system must be: controllable for almost all values; controllable with its own numbers or
        symbols; or stabilizable with its own numbers. Of `Requirements`, `steer` and `hold` are met, and nothing
        goes into the equation of a disturbance.
    dedicated : bool
        Whether each new input acts on one equation. Otherwise an input may act on several: the proposal's
        cost is then the number of new inputs, and the prices only choose the equations.
    cost : mapping, optional
        From an equation's label to a positive number. Anything missing costs 1, and ``inf`` forbids.
        By default, the prices of equations in the model file's ``[design]`` table.
    fixed : list of str, optional
        Equations that take no actuator. By default ``sys.fixed``.
    time_limit : float or None
        Seconds for the NP-hard cases, which take a singular K or a goal with values. After that the best answer
        so far returns with its lower bound.
    params : mapping, optional
        Values for symbols, as in `check_values`. The goal is judged with them; `Proposal.apply` keeps the symbols.
    rtol : float, optional
        The relative accuracy of the numbers, as in `check_values`.
    atol : float, optional
        Their absolute accuracy, as in `check_values`.

    Returns
    -------
    Proposal
        Its couplings are the entries of the new columns of B.

    Raises
    ------
    InfeasibleError
        If the model is ill-posed, or the permitted equations will not do.
    ModelError
        If an option names an unknown label or holds a bad value. If the goal needs values, also for a bare pattern,
        for more than 2,000 states, and where decay would depend on free symbols.

    See Also
    --------
    propose_couplings : Use the inputs that there are.
    place_sensors : The dual.

    Examples
    --------
    >>> import structctrl as sc
    >>> lags = sc.DescriptorSystem(None, [[-1, 0], [0, -2]], None)
    >>> sc.place_actuators(lags).apply().ninputs, sc.place_actuators(lags, dedicated=False).apply().ninputs
    (2, 1)
    """
    original = data_of(as_system(sys))
    if cost is None:
        # The file's prices on pairs speak of columns that exist, so they say nothing of a new input.
        cost = {key: price for key, price in original.design.get("cost", {}).items() if isinstance(key, str)}
    aim = read_goal(goal, params, read_accuracy(rtol, atol), original, CONTROL)
    fixed = _with_disturbances(fixed, original, aim)
    return _place_devices(original, CONTROL, aim, dedicated, cost, fixed, Deadline(time_limit))


@question_on_outputs
@stage("Looking for the fewest sensors")
def place_sensors(
    sys: DescriptorSystem | Any,
    *,
    goal: str | Requirements = "structural",
    dedicated: bool = True,
    cost: Mapping[Any, float] | None = None,
    fixed: Any = None,
    time_limit: float | None = 30,
    params: Mapping[Any, Any] | None = None,
    rtol: float | None = None,
    atol: float | None = None,
) -> Proposal:
    """Find the fewest, or the cheapest, new outputs that make `sys` observable.

    Parameters
    ----------
    sys : DescriptorSystem, StateSpace or tuple
        The system ``K x' = A x + B u``, ``y = C x``. The outputs that it has are kept.
    goal : {"structural", "observable", "detectable"} or Requirements
        What the mended system must be: observable for almost all values; observable with its own numbers or
        symbols; or detectable with its own numbers. Of `Requirements`, `estimate` is met; their `authority` is a share
        of what a sensor on every variable would see.
    dedicated : bool
        Whether each new output measures one variable. Otherwise an output may combine several: the proposal's
        cost is then the number of new outputs, and the prices only choose the variables.
    cost : mapping, optional
        From a variable's label to a positive number. Anything missing costs 1, and ``inf`` forbids.
    fixed : list of str, optional
        Variables that cannot be measured. ``sys.fixed`` names equations, so it plays no part.
    time_limit : float or None
        Seconds for the NP-hard cases, which take a singular K or a goal with values. After that the best answer
        so far returns with its lower bound.
    params : mapping, optional
        Values for symbols, as in `check_values`. The goal is judged with them; `Proposal.apply` keeps the symbols.
    rtol : float, optional
        The relative accuracy of the numbers, as in `check_values`.
    atol : float, optional
        Their absolute accuracy, as in `check_values`.

    Returns
    -------
    Proposal
        Its couplings are the entries of the new rows of C.

    Raises
    ------
    InfeasibleError
        If the model is ill-posed, or the variables that may be measured will not do.
    ModelError
        If an option names an unknown label or holds a bad value. If the goal needs values, also for a bare pattern,
        for more than 2,000 states, and where decay would depend on free symbols.

    See Also
    --------
    place_actuators : The dual.
    check_observability : Say what the outputs miss.

    Examples
    --------
    >>> import structctrl as sc
    >>> cart = sc.DescriptorSystem(None, [[0, 1], [0, -1]], None, states=["x", "v"])
    >>> print(sc.place_sensors(cart).couplings[0])
    Measure x with output y[0] (C[0, 0])
    """
    original = data_of(as_system(sys))
    aim = read_goal(goal, params, read_accuracy(rtol, atol), original, OBSERVE)
    return _place_devices(original, OBSERVE, aim, dedicated, cost, fixed, Deadline(time_limit))


def _with_disturbances(fixed: Any, data: Data, goal: Goal) -> Any:
    """Nothing can be built into an equation that gives only the rate of a disturbance."""
    if goal.needs is None:
        return fixed
    is_disturbance = np.isin(data.K.graph.indices, positions("disturbances", goal.needs.disturbances, data.states))
    rows = np.setdiff1d(data.K.graph.edge_rows[is_disturbance], data.K.graph.edge_rows[~is_disturbance])
    return np.union1d(read_fixed(data, fixed), rows).tolist()


def _place_devices(
    original: Data, words: Words, goal: Goal, dedicated: bool, cost: Any, fixed: Any, deadline: Deadline
) -> Proposal:
    """Place actuators. Sensors are the actuators of the dual system."""
    data = dual(original) if words.dual else original
    kind: Kind = "dedicated" if dedicated else "shared"
    structure = Structure.of(data)
    row_price = read_row_prices(data, cost, fixed)
    solution = _solve_for_new_inputs(original, words, kind, row_price, goal, deadline)

    # Only the solution tells how many inputs are new. They alone are open to it and to its alternatives.
    ncols_before = structure.AB.ncols
    ncols = int(solution.columns.max(initial=ncols_before - 1)) + 1
    data = with_inputs(data, ncols - ncols_before, stem="y" if words.dual else "u")
    structure = structure.with_AB(structure.AB.widened(ncols))
    prices = Prices.by_row(row_price, open_columns=np.arange(ncols) >= ncols_before)
    return Proposal(Problem(original, data, structure, prices, words, kind, goal), solution)


def _solve_for_couplings(data: Data, prices: Prices, goal: Goal, deadline: Deadline) -> Solution:
    if goal.needs_values:
        from .with_values.dispatch import couplings_for_values  # Loads flint.

        return couplings_for_values(data, prices, goal, deadline)
    try:
        return cheapest_couplings(Structure.of(data), prices, deadline)
    except Stuck as stuck:
        raise infeasible_error(stuck, data, CONTROL, "couplings") from None


def _solve_for_new_inputs(
    original: Data, words: Words, kind: Kind, row_price: Floats, goal: Goal, deadline: Deadline
) -> Solution:
    if goal.needs_values:
        from .with_values.dispatch import new_inputs_for_values  # Loads flint.

        return new_inputs_for_values(original, words, kind, row_price, goal, deadline)
    data = dual(original) if words.dual else original
    try:
        return cheapest_new_inputs(Structure.of(data), row_price, deadline, dedicated=kind == "dedicated")
    except Stuck as stuck:
        raise infeasible_error(stuck, data, words, kind) from None
