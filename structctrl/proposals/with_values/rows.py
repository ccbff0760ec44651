"""The cheapest rows in which actuators would meet the goal: a list of parts, one for each row."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..._program import Deadline
from ...graph.csr import Bools, Floats, mask
from ..search import Cut, Search
from .leverage import Leverage, leverages_after, row_authorities
from .null_spaces import NullSpace, Unmendable
from .plant import Plant

_WORTH_A_CHANGE = 1.05
_SWEEPS = 3
_MOST_WORK = 20_000  # Rows times squared numbers of null vectors, in one sweep.


def cheapest_rows(plant: Plant, row_price: Floats, deadline: Deadline) -> tuple[list[int], float, list[Cut]]:
    """The rows, a lower bound and its cuts. Raises `Unmendable` if all permitted rows together will not do."""
    is_open = row_price < np.inf
    if not is_open.all() and (cuts := plant.row_cuts(is_open)) and all(cut.proved for cut in cuts):
        raise unmendable_by(cuts)
    search = row_search(plant, row_price, plant.row_cuts)
    found = search.cheapest(deadline)
    if found.chosen is None and found.finished:
        raise unmendable_by(search.cuts)
    rows = np.flatnonzero(is_open if found.chosen is None else found.chosen).tolist()
    return _with_more_authority(plant, rows, row_price, deadline), found.lower_bound, search.cuts


def row_search(
    plant: Plant, row_price: Floats, judge: Callable[[Bools], list[Cut]], cuts: Sequence[Cut] = ()
) -> Search:
    """Among equals it takes the row with the most authority on what is still lost."""
    done, left = np.zeros(plant.n, bool), plant.leverages

    def prefer(rows: Bools) -> Floats:
        nonlocal done, left
        if (done & ~rows).any():
            done, left = np.zeros_like(rows), plant.leverages
        for row in np.flatnonzero(rows & ~done).tolist():
            left = leverages_after(left, row)
        done = rows.copy()
        return _log_authority(left, plant.row_preference)

    return Search(row_price, judge, cuts, prefer)


def unmendable_by(cuts: Sequence[Cut]) -> Unmendable:
    """Name an eigenvalue where one of the cuts has one."""
    spaces = [cut.why for cut in cuts if isinstance(cut.why, NullSpace)]
    named = min(spaces, key=lambda space: space.eigenvalue is None, default=None)
    return Unmendable(named, proved=all(cut.proved for cut in cuts))


def completing_rows(plant: Plant, rows: Sequence[int]) -> Bools:
    """Marks the rows that, added to these, may be enough."""
    chosen = mask(np.array(rows, int), plant.n)
    is_enough = np.ones(plant.n, bool)
    for cut in plant.row_cuts(chosen):
        is_enough &= cut.weights >= cut.shortfall(chosen)
    return is_enough


def _log_authority(leverages: Sequence[Leverage], preference: Floats) -> Floats:
    """Logarithms let the weakest count most."""
    logarithms = [np.log(preference), *(np.log(leverage.of_rows + 1e-16) for leverage in leverages)]
    return np.asarray(np.sum(logarithms, axis=0).round(6))


def _with_more_authority(plant: Plant, rows: list[int], row_price: Floats, deadline: Deadline) -> list[int]:
    """Exchange rows for others that cost no more, while the authority grows."""
    if len(rows) * sum(each.dimension**2 for each in plant.leverages) > _MOST_WORK:
        return rows
    for _ in range(_SWEEPS):
        before = list(rows)
        for index, row in enumerate(before):
            if deadline.passed:
                break
            others = rows[:index] + rows[index + 1 :]
            scores = row_authorities(plant.leverages, np.array(others, int), plant.n) * plant.row_preference
            is_better = (row_price <= row_price[row]) & (scores > _WORTH_A_CHANGE * scores[row])
            is_better[others] = False
            if is_better.any() and (is_better := is_better & completing_rows(plant, others)).any():
                rows[index] = int(np.argmax(np.where(is_better, scores, 0)))
        if rows == before:
            break
    return sorted(rows)
