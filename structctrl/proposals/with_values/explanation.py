"""The steps and the proof of a proposal that works with values, and the alternatives to its couplings."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..._text import printable
from ..problem import Problem, as_users
from ..solvers.solution import Solution
from ..text import Explanation, Summary
from ..value_text import value_proof
from .dispatch import plant_of
from .exact_model import Position
from .leverage import row_authorities
from .plant import Plant, as_arrays
from .rows import completing_rows
from .wiring import Sources

_SHOWN = 3
_SHOWN_UP_TO = 60  # Variables. Each alternative is a value check of the whole model, so larger ones print none.
_TRIALS_IN_PRINT = 60  # For all couplings together.


def working_alternatives(problem: Problem, solution: Solution, index: int) -> Iterator[Position]:
    """The positions that can replace one coupling at no more cost, best first."""
    return (position for position, works in _trials(_plant_of(problem), problem, solution, index) if works)


def explain_values(problem: Problem, solution: Solution, summary: Summary) -> Explanation:
    """Each step names its gain."""
    plant = _plant_of(problem) if problem.structure.n <= _SHOWN_UP_TO else None
    steps = []
    for index, (coupling, gain) in enumerate(zip(summary.first_couplings, summary.gains, strict=True)):
        sentence = ""
        if plant is not None:
            trials = _trials(plant, problem, solution, index)
            sentence = _alternatives_sentence(plant, problem, trials, _TRIALS_IN_PRINT // len(summary.gains))
        steps.append((f"{coupling}, with gain {gain}", sentence))
    return Explanation(tuple(steps), value_proof(problem, solution))


def _plant_of(problem: Problem) -> Plant:
    system = as_users(problem.data, problem.words) if problem.kind == "couplings" else problem.original
    return plant_of(system, problem.goal, problem.words, problem.kind, problem.prices.least_by_row)


def _trials(plant: Plant, problem: Problem, solution: Solution, index: int) -> Iterator[tuple[Position, bool]]:
    """Yield each position that might replace one entry, best first, and whether it does."""
    others = list(zip(solution.rows.tolist(), solution.columns.tolist(), strict=True))
    own, gains = others.pop(index), solution.gains or ()
    for position in _best_first(plant, problem, own, others):
        trial = [*others[:index], position, *others[index:]]
        # Exact arithmetic rules most of them out sooner, and one unlucky gain must not rule out the rest.
        if plant.kind == "couplings" and plant.rows_still_needed(trial, for_all_gains=True):
            yield position, False
        else:
            kept_gains = (*gains[:index], plant.gains(trial)[index], *gains[index + 1 :])
            yield position, plant.works(trial, kept_gains) or plant.working_gains(trial) is not None


def _best_first(plant: Plant, problem: Problem, own: Position, others: list[Position]) -> Iterator[Position]:
    """The other positions that cost no more, in the rows that can complete the rest."""
    other_rows, _ = as_arrays(others)
    rows = np.flatnonzero(completing_rows(plant, other_rows.tolist()))
    prices = np.array([problem.prices.in_row(row, problem.structure.AB) for row in rows.tolist()])
    is_possible = prices <= problem.prices.at(*as_arrays([own]))
    if plant.kind == "dedicated":  # The other new inputs have their one equation already.
        is_possible &= np.arange(problem.structure.AB.ncols) == own[1]
    strength = Sources(plant, others).strength(rows) if plant.kind == "couplings" else np.ones(prices.shape)
    strength *= (row_authorities(plant.leverages, other_rows, plant.n) * plant.row_preference)[rows, None]
    places, columns = np.nonzero(is_possible)
    order = np.argsort(-strength[places, columns], kind="stable")
    found = zip(rows[places[order]].tolist(), columns[order].tolist(), strict=True)
    return (position for position in found if position != own and position not in others)


def _alternatives_sentence(
    plant: Plant, problem: Problem, trials: Iterator[tuple[Position, bool]], most_trials: int
) -> str:
    found, tried = [], 0
    for position, works in islice(trials, most_trials):
        tried += 1
        found += [position] * works
        if len(found) == _SHOWN:
            break
    if not found:
        tried_all = tried < most_trials
        return "There is no alternative at this cost." if tried_all else "No alternative was found in a short search."

    equations, columns = problem.data.equations, problem.data.columns
    if problem.kind == "dedicated":
        names = [equations.label(row) for row, _ in found]
    elif problem.words.dual:
        names = [f"{equations.label(row)} into {columns.label(column)}" for row, column in found]
    else:
        names = [f"{columns.label(column)} into {equations.label(row)}" for row, column in found]
    order = "" if len(found) == 1 or plant.balanced is None else ", best first"
    return printable(f"Alternatives that also work{order}: {'; '.join(names)}.")
