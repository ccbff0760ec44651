"""A proposal: new couplings, their proof, and the mended system."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._program import tidy
from .._progress import stage
from .._result import Result
from ..errors import ModelError
from ..graph.csr import Ints
from ..model.data import Data
from ..model.system import DescriptorSystem, data_of, system_from
from ..requirements.needs import Requirements
from ..structure.coupling import Coupling
from ..structure.plot_bridge import plot
from ..structure.three_conditions import Structure
from ..structure.wording import Words, dual
from ..values.analysis import ValueAnalysis
from ..values.check import SideCheck, ValueCheck, analysis_of
from ..values.text.sentences import with_doubt
from .alternatives import alternatives_in
from .certificate import Certificate, find_certificate
from .new_entries import default_gains, with_entries
from .problem import Problem
from .solvers.solution import Solution
from .text import Explanation, Summary, as_it_stands, as_text, explain, summarize
from .value_text import CHECKED_UP_TO, basis_of_the_need, value_warning


@dataclass(frozen=True, eq=False, repr=False)
class Proposal(Result):
    """New couplings that mend a system, with what is proved about their cost.

    Printed, it gives the first couplings, what can replace each, and why no fewer will do. Every proposal is
    checked a second time before it is returned.

    Attributes
    ----------
    couplings : tuple of Coupling
        The new nonzeros.
    cost : float
        Their total price.
    lower_bound : float
        A cost that no proposal can beat.
    optimal : bool
        Whether the bound meets the cost.
    certificate : Certificate or None
        A proof by counting, where there is one.
    notes : tuple of str
        What was assumed, and what changes beside the couplings.
    goal : str or Requirements
        As it was given.
    gains : tuple
        One for each coupling; what `apply` uses when it is given none.
    values : ValueCheck
        The value check of the mended system, with those gains. For the structural goal and more than 300
        variables, `to_dict` gives None in its place, since it would take far longer than the proposal did.

    See Also
    --------
    propose_couplings, place_actuators, place_sensors : The functions that return a proposal.

    Examples
    --------
    >>> import structctrl as sc
    >>> proposal = sc.propose_couplings(sc.DescriptorSystem(None, [[-1, 0], [0, -2]], [1, 0]))
    >>> proposal.cost, proposal.optimal, proposal.apply(gain=0.5).B.tolist()
    (1, True, [[1.0], [0.5]])
    """

    _problem: Problem
    _solution: Solution
    _keys = ("couplings", "cost", "lower_bound", "optimal", "certificate", "notes", "goal", "gains", "values")

    def __post_init__(self) -> None:
        problem = self._problem
        works_with_values = not problem.goal.needs_values or problem.goal.is_met_by(self._mended, problem.words)
        if not (works_with_values and _passes_structural_check(problem, self._solution)):
            raise RuntimeError("A proposal failed its own check. This is a fault in structctrl: please report it.")

    @cached_property
    def couplings(self) -> tuple[Coupling, ...]:
        """The new nonzeros, in the order of their equations (for sensors, of their variables)."""
        solution = self._solution
        return tuple(map(self._problem.coupling, solution.rows.tolist(), solution.columns.tolist()))

    @property
    def cost(self) -> float:
        """The total cost: by default the number of couplings, and with ``dedicated=False`` that of devices."""
        return tidy(self._solution.cost)

    @property
    def lower_bound(self) -> float:
        """A cost that no proposal can beat."""
        return tidy(min(self._solution.lower_bound, self._solution.cost))

    @property
    def optimal(self) -> bool:
        """Whether it is proved that nothing cheaper will do."""
        return self._solution.optimal

    @cached_property
    def certificate(self) -> Certificate | None:
        """A proof by counting that no fewer will do. None with costs, values, or where only a search proves it."""
        if self._problem.goal.needs_values:
            return None
        return find_certificate(self._problem, self._solution.cost)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the importer assumed, and what the proposal changes beside the couplings."""
        return (*self._problem.data.notes, *summary_of(self).notes)

    @property
    def goal(self) -> str | Requirements:
        """The goal that was asked for."""
        return self._problem.goal.needs or self._problem.goal.name

    @cached_property
    def gains(self) -> tuple[Any, ...]:
        """One for each coupling: fresh symbols for a model with symbols, and otherwise numbers.

        For the structural goal the numbers are 1. For the others they suit their equations, and are known to work.
        """
        if self._solution.gains is not None:
            return self._solution.gains
        return tuple(default_gains(self._problem.data, self._solution.size).tolist())

    @cached_property
    def values(self) -> ValueCheck:
        """The value check of the mended system. For sensors, see its `observability`."""
        return self._problem.goal.check(self._mended)

    @cached_property
    def _mended(self) -> Data:
        """Kept, so that the second check, `values` and a check of `apply()` share their work."""
        if not self._solution.size:
            return self._problem.original
        return _with_gains(self._problem, self._solution, list(self.gains) if self._solution.gains else None)

    def apply(self, gain: Any = None) -> DescriptorSystem:
        """Return the system with the couplings in place.

        Parameters
        ----------
        gain : number, sympy expression, or a list of them, optional
            One value for all couplings, or one for each. By default `gains`.

        Returns
        -------
        DescriptorSystem
            A new system, with any new inputs or outputs. The original is left as it is.

        Raises
        ------
        ModelError
            If a gain is zero or not finite, or their number is wrong.

        See Also
        --------
        check_values : Whether the mended system also works with these gains.

        Examples
        --------
        >>> import structctrl as sc
        >>> lags = sc.DescriptorSystem(None, [[-1, 0, 0], [0, -2, 0], [0, 0, -3]], [1, 0, 0])
        >>> sc.propose_couplings(lags).apply(gain=[2, 5]).B.tolist()
        [[1.0], [2.0], [5.0]]
        """
        return system_from(self._mended if gain is None else _with_gains(self._problem, self._solution, gain))

    def alternatives(self, coupling: Coupling) -> Iterator[Coupling]:
        """Find every other coupling that can replace one of the proposal's at no more cost.

        Each holds with the other couplings left as they are. Two replacements at once may fail.
        For a goal with values they work with those too, given a suitable gain, and the strongest comes first.

        Parameters
        ----------
        coupling : Coupling
            One of `couplings`.

        Returns
        -------
        iterator of Coupling
            They are made as they are asked for, since a large model can have millions.

        Raises
        ------
        ModelError
            If `coupling` is not in this proposal.

        Examples
        --------
        >>> import structctrl as sc
        >>> lags = sc.DescriptorSystem(None, [[-1, 0], [0, -2]], [1, 0], states=["a", "b"])
        >>> proposal = sc.propose_couplings(lags)
        >>> [str(other) for other in proposal.alternatives(proposal.couplings[0])]
        ["Let a enter equation b' (A[1, 0])"]
        """
        if coupling not in self.couplings:
            raise ModelError(f"{coupling!r} is not in this proposal: give one of its couplings.")
        problem, index = self._problem, self.couplings.index(coupling)
        if problem.goal.needs_values:
            from .with_values.explanation import working_alternatives  # Loads flint.

            positions = working_alternatives(problem, self._solution, index)
        else:
            positions = next(alternatives_in(problem, self._solution, [index])).positions()
        found = (problem.coupling(row, column) for row, column in positions)
        return (other for other in found if other != coupling)

    def plot(self, ax: Any = None, *, kind: str = "pattern") -> Any:
        """Draw the system with the new couplings marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        kind : {"pattern", "flow"}
            The nonzeros in block-triangular order, or the flow through the blocks of variables.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        ModelError
            If `kind` is neither of these.

        Examples
        --------
        >>> import structctrl as sc
        >>> from matplotlib.figure import Figure
        >>> proposal = sc.propose_couplings(sc.DescriptorSystem(None, [[-1, 0], [0, -2]], [1, 0]))
        >>> ax = Figure().add_subplot()
        >>> proposal.plot(ax, kind="flow") is ax
        True
        """
        data, structure, words, rows, columns = figure_data(self)
        return plot(data, structure, words, (rows, columns), ax, kind)

    def _for_dict(self, key: str) -> Any:
        return None if key == "values" and not _values_are_checked(self._problem) else getattr(self, key)

    def __repr__(self) -> str:
        return text_of(self, self._problem.data.notes)


def summary_of(proposal: Proposal) -> Summary:
    """The headline, the notes and the first couplings. It makes no label for the other couplings."""
    return summarize(*_contents(proposal))


@stage("Looking for alternatives")
def explanation_of(proposal: Proposal) -> Explanation:
    """The alternatives to the first couplings, and the proof that no fewer will do."""
    problem, solution = _contents(proposal)
    if not solution.size:
        return Explanation(steps=(), proof="")
    if problem.goal.needs_values:
        from .with_values.explanation import explain_values  # Loads flint.

        return explain_values(problem, solution, summary_of(proposal))
    return explain(problem, solution, proposal.certificate)


def values_defeat(proposal: Proposal, mended: SideCheck | None = None) -> bool:
    """Whether the mended model is known to fail with its values. `mended` is its check with other gains."""
    problem, _ = _contents(proposal)
    if problem.goal.needs is not None:
        return False
    analysis = _analysis_after(proposal) if mended is None else analysis_of(mended)
    return analysis is not None and not analysis.unchecked and problem.goal.is_met_in(analysis) is False


def doubted(proposal: Proposal) -> list[ValueAnalysis]:
    """The check that has doubts, if any: that of the model as it is, or else with the gains that were chosen for it."""
    problem, _ = _contents(proposal)
    if not _values_are_checked(problem):
        return []
    before = problem.goal.analysis(problem.original, problem.words)
    checked = _analysis_after(proposal) if problem.goal.needs_values and not before.doubts else before
    return [checked] if checked is not None and checked.doubts else []


def _values_are_checked(problem: Problem) -> bool:
    return problem.goal.needs_values or problem.structure.n <= CHECKED_UP_TO


def _analysis_after(proposal: Proposal) -> ValueAnalysis | None:
    problem, _ = _contents(proposal)
    return problem.goal.analysis(data_of(proposal.apply()), problem.words) if _values_are_checked(problem) else None


def text_of(proposal: Proposal, model_notes: Iterable[str] = (), *, warn: bool = True) -> str:
    """The printed proposal. The importer's notes are left out where they already stand above it."""
    problem, solution = _contents(proposal)
    summary, doubts = summary_of(proposal), doubted(proposal)
    headline = summary.headline
    if doubts and not solution.size:
        headline = f"It is in doubt whether anything must be added: {as_it_stands(problem)}."
    summary = replace(summary, headline=with_doubt(headline, *doubts))
    if problem.goal.needs_values:
        warning = basis_of_the_need(problem) if solution.size else ""
    else:
        warning = value_warning(problem, solution, _analysis_after(proposal), values_defeat(proposal)) if warn else ""
    return as_text(summary, explanation_of(proposal), model_notes, warning)


def figure_data(proposal: Proposal) -> tuple[Data, Structure, Words, Ints, Ints]:
    """What a figure shows: the system with any new inputs, and the rows and columns of the couplings."""
    problem, solution = _contents(proposal)
    return problem.data, problem.structure, problem.words, solution.rows, solution.columns


def _contents(proposal: Proposal) -> tuple[Problem, Solution]:
    return proposal._problem, proposal._solution  # noqa: SLF001 (this module's own class)


def _with_gains(problem: Problem, solution: Solution, gain: Any) -> Data:
    mended = with_entries(problem.data, solution.rows, solution.columns, gain)
    if problem.words.dual:
        # Transposing forgets the fixed equations.
        mended = replace(dual(mended), fixed=problem.original.fixed)
    return mended


def _passes_structural_check(problem: Problem, solution: Solution) -> bool:
    """Judge the mended system as any other, so that a fault in a solver cannot become wrong advice."""
    before = problem.structure
    if not solution.size and not problem.goal.needs_values:
        return before.controllable
    after = before.with_couplings(solution.rows, solution.columns, hint=solution.matching_hint)
    all_new = len(after.AB.indices) == len(before.AB.indices) + solution.size
    all_permitted = bool(np.isfinite(problem.prices.at(solution.rows, solution.columns)).all())
    # A goal with values is judged by those alone: a stabilizable system need not be structurally controllable.
    return all_new and all_permitted and (problem.goal.needs_values or after.controllable)
