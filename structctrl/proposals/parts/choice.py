"""The cheapest set that passes, and the most authority at no more than a given cost."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._program import Deadline
from ...graph.csr import Bools
from ...values.tolerances import NEGLIGIBLE
from ..search import Cut, Search, no_answer_in_time
from .judge import Judge
from .proof import infeasible

_STEP = 1 + 1e-5  # Authorities that are nearer than this factor count as equal. The solver resolves 1e-6.
# Equally cheap sets are compared for this many rounds, over the product of parts, failure cases and hundreds of states.
_WORK_ON_TIES = 3000
_LEAST_TRIALS_ON_TIES = 16  # Even in a large model, since the first cheapest set can be very weak.


class Choice(NamedTuple):
    """`cuts` prove the `lower_bound` on the cost. `is_strongest` says that no set this cheap has more authority."""

    chosen: Bools
    gains: dict[str, float]
    lower_bound: float
    cuts: list[Cut]
    is_strongest: bool = False


def cheapest(judge: Judge, authority: float | None, deadline: Deadline, known: Bools | None = None) -> Choice:
    """Raises `InfeasibleError` if no set passes, and `TimeoutError` if none was found in time."""
    catalogue = judge.catalogue
    everything = catalogue.prices < np.inf
    if known is None and not catalogue.is_link.any() and not judge.cuts(everything, authority):
        known = everything
    search = _search(judge, authority)
    found = search.cheapest(deadline, known)
    if found.chosen is None and not found.finished:
        raise no_answer_in_time()
    if found.chosen is None:
        raise infeasible(judge, is_proved=found.lower_bound == math.inf)
    return Choice(found.chosen, judge.gains(found.chosen, authority), found.lower_bound, search.cuts)


def strongest_among_equals(judge: Judge, choice: Choice, deadline: Deadline) -> Choice:
    """A bounded effort, since nobody needs a proof of it. It is counted and not timed, so that answers repeat."""
    catalogue = judge.catalogue
    cases = len(catalogue.plants.models) * math.comb(
        int(choice.chosen.sum()) + catalogue.needs.spare, catalogue.needs.spare
    )
    size = max(len(catalogue.parts), 1) * cases * max(catalogue.plants.first.states.size / 100, 1)
    rounds = max(_WORK_ON_TIES / size, _LEAST_TRIALS_ON_TIES / cases) if len(catalogue.parts) > 12 else 200
    return strongest(judge, choice, math.fsum(catalogue.prices[choice.chosen]), deadline, int(rounds))


def strongest(judge: Judge, choice: Choice, budget: float, deadline: Deadline, rounds: float = math.inf) -> Choice:
    """Ask in turn for just more authority than the best set has, and for halfway to what is known to be too much."""
    prices = judge.catalogue.prices
    reached = judge.authority(choice.chosen, choice.gains) if rounds and budget else None
    if reached is None:
        return choice
    affordable = Cut(-np.where(prices < np.inf, prices, 0) / budget, -1)
    too_much, just_more = 1.0, True
    while (least := max(reached, NEGLIGIBLE) * _STEP) < too_much:
        wanted = least if just_more else max(least, math.sqrt(least * too_much))
        search = _search(judge, wanted, affordable)
        found = search.first(deadline, rounds)
        rounds -= search.rounds
        if found.chosen is not None:
            choice = choice._replace(chosen=found.chosen, gains=judge.gains(found.chosen, wanted))
            reached = judge.authority(choice.chosen, choice.gains) or wanted
        elif found.lower_bound == math.inf:
            too_much = wanted
        elif just_more or not found.finished:
            return choice._replace(is_strongest=False)
        just_more = not just_more
    return choice._replace(is_strongest=True)


def _search(judge: Judge, authority: float | None, *further: Cut) -> Search:
    cuts = [*judge.known_cuts(authority), *further]
    return Search(judge.catalogue.prices, lambda chosen: judge.cuts(chosen, authority), cuts)
