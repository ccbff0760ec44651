"""The cheapest set of parts that a judge accepts, with a proof (docs/theory.md).

Solve an integer program, ask the judge, and add the *cuts* with which it answers a set that fails: linear conditions
that every accepted set meets. The program's optimum is then a lower bound. Where it needs many rounds, as with the
ties of a symmetric plant, a greedy answer often meets that bound first.

A cut that is only likely proves nothing. Such cuts wait until the proved ones can raise the bound no further.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._program import Deadline, Program, settled
from ..graph.csr import Bools, Floats

_ROUNDS_BEFORE_GREEDY = 2
OVERTIME = 3.0  # Seconds. A first answer is worth these.
_SLACK = 1e-12
_NEARLY = 1e-9


class Cut(NamedTuple):
    """The weights of the chosen parts add up to at least `need`. Unless it is `proved`, that is only likely."""

    weights: Floats
    need: float
    why: Any = None
    proved: bool = True

    def shortfall(self, chosen: Bools) -> float:
        return max(self.need - float(self.weights @ chosen) - _SLACK, 0)


def other_than(chosen: Bools, why: Any = None, *, proved: bool = True) -> Cut:
    """The cut that rules out this one set."""
    return Cut(np.where(chosen, -1.0, 1.0), 1 - int(chosen.sum()), why, proved)


class Found(NamedTuple):
    """The best set, if any. The bound is infinite if there is none, and `finished` False if time ran out."""

    chosen: Bools | None
    lower_bound: float
    finished: bool


def no_answer_in_time() -> TimeoutError:
    return TimeoutError(
        "The time limit ended the search before any answer was found; one may still exist. Give a longer time_limit."
    )


class Search:
    """`judge` returns nothing for a set that it accepts, and otherwise cuts, at least one of which that set fails.

    An infinite price forbids a part. `prefer` gives each part a score beside a set, which breaks the greedy ties.
    With it the greedy answer comes first, since the integer program prefers nothing.
    """

    def __init__(
        self,
        prices: Floats,
        judge: Callable[[Bools], Sequence[Cut]],
        cuts: Iterable[Cut] = (),
        prefer: Callable[[Bools], Floats] | None = None,
    ) -> None:
        self.prices, self._judge, self._prefer = prices, judge, prefer
        self._cuts: dict[tuple[bytes, float], Cut] = {}
        self._is_proving = True
        self.rounds = 0
        self._learn(cuts)

    @property
    def cuts(self) -> list[Cut]:
        return list(self._cuts.values())

    def cost(self, chosen: Bools | None) -> float:
        return math.inf if chosen is None else math.fsum(self.prices[chosen])

    def cheapest(
        self, deadline: Deadline, best: Bools | None = None, bound: float = 0.0, patience: float = math.inf
    ) -> Found:
        """`best` is a set that is known to pass, and `bound` a cost that none can beat.

        Once no proof can come of it, a better answer is sought for `patience` more rounds.
        """
        first_greedy = 0 if self._prefer else _ROUNDS_BEFORE_GREEDY
        candidate, finished = np.zeros(len(self.prices), bool), False
        for round_ in itertools.count():
            passes = self._passes(candidate)
            self._is_proving &= passes or any(cut.shortfall(candidate) for cut in self._binding_cuts)
            bound = max(bound, separate_cuts(self.cuts, self.prices)[0])
            if passes:
                best = min(best, candidate, key=self.cost)
            elif (round_ >= first_greedy or deadline.passed) and bound < self.cost(best):
                is_first = round_ <= first_greedy
                until = Deadline(max(deadline.left, 0) + OVERTIME) if is_first else deadline
                starts = [np.zeros_like(candidate)] * bool(is_first and candidate.any()) + [candidate]
                for start in starts:
                    best = min(best, self._completed(start, bound, self.cost(best), until), key=self.cost)
            finished = settled(bound, self.cost(best)) >= self.cost(best)
            patience -= best is not None and not self._is_proving
            if finished or deadline.passed or patience < 0:
                break
            solution, least_cost = self._solve(deadline, self.cost(best))
            # Beside a known answer, "infeasible" can only mean that nothing is cheaper, or come from rounding.
            if self._is_proving and (best is None or least_cost < math.inf):
                bound = max(bound, least_cost)
            finished = settled(least_cost, self.cost(best)) >= self.cost(best)
            if finished:
                break
            candidate = candidate if solution is None else solution
        return Found(best, bound if best is None else settled(bound, self.cost(best)), finished)

    def first(self, deadline: Deadline, most_rounds: float) -> Found:
        """Any set that passes, by the integer program alone."""
        self._is_proving = False
        while self.rounds < most_rounds and not deadline.passed:
            solution, least_cost = self._solve(deadline, math.inf)
            if solution is None:
                is_proved = all(cut.proved for cut in self.cuts)
                return Found(None, least_cost if is_proved else 0.0, least_cost == math.inf)
            if self._passes(solution):
                return Found(solution, 0.0, True)
        return Found(None, 0.0, False)

    @property
    def _binding_cuts(self) -> list[Cut]:
        return [cut for cut in self.cuts if cut.proved or not self._is_proving]

    def _passes(self, chosen: Bools) -> bool:
        if any(cut.shortfall(chosen) for cut in self._binding_cuts):
            return False
        return not self._learn(self._judge(chosen))

    def _learn(self, cuts: Iterable[Cut]) -> list[Cut]:
        new = list(cuts)
        for cut in new:
            key = (cut.weights.tobytes(), cut.need)
            if key not in self._cuts or not self._cuts[key].proved:
                self._cuts[key] = cut
        return new

    def _solve(self, deadline: Deadline, ceiling: float) -> tuple[Bools | None, float]:
        """The cheapest set that meets the binding cuts, and a bound on its cost."""
        self.rounds += 1
        cuts = self._binding_cuts
        is_open, chosen = self.prices < np.inf, np.zeros(len(self.prices), bool)
        if not any(cut.shortfall(chosen) for cut in cuts):
            return chosen, 0.0
        if not is_open.any():
            return None, math.inf
        program = Program()
        variables = program.binaries(self.prices[is_open])
        weights = np.array([cut.weights[is_open] for cut in cuts])
        rows, columns = np.nonzero(weights)
        needs = np.array([cut.need for cut in cuts])
        program.require(len(weights), (rows, variables[columns], weights[rows, columns]), lower=needs)
        outcome = program.solve(deadline, ceiling)
        if outcome.chosen is None:
            return None, outcome.bound
        chosen[is_open] = outcome.chosen
        if missed := [cut for cut in cuts if cut.shortfall(chosen)]:  # By less than the solver's tolerance.
            self._learn([other_than(chosen, proved=any(cut.proved for cut in missed))])
        return chosen, outcome.bound

    def _completed(self, start: Bools, bound: float, ceiling: float, deadline: Deadline) -> Bools | None:
        """Add the part that does most for its price until the set passes, and then drop what is needless."""
        chosen = start.copy()
        while cuts := self._learn(self._judge(chosen)):
            is_open = ~chosen & (self.prices < np.inf)
            helps, is_forced = np.zeros(len(chosen)), np.zeros_like(chosen)
            for cut in cuts:
                shortfall = cut.shortfall(chosen)
                met = np.clip(cut.weights, 0, shortfall) * is_open
                helps += met / max(cut.need, 1)
                if met.sum() <= shortfall * (1 + _NEARLY):
                    is_forced |= met > 0
            if not helps.any() or deadline.passed or self.cost(chosen) > 2 * ceiling:
                return None
            if is_forced.any():
                chosen |= is_forced
                continue
            worth, scores = helps / self.prices, 0 if self._prefer is None else self._prefer(chosen)
            chosen[np.argmax(np.where(worth >= worth.max() * (1 - _NEARLY), scores, -np.inf))] = True
        for part in sorted(np.flatnonzero(chosen), key=lambda part: -self.prices[part]):
            if deadline.passed or settled(bound, self.cost(chosen)) >= self.cost(chosen):
                break
            chosen[part] = False
            chosen[part] = not self._passes(chosen)
        return chosen


def separate_cuts(cuts: Iterable[Cut], prices: Floats) -> tuple[float, list[Cut]]:
    """A bound that a reader can follow: proved cuts with no part in common each need parts of their own.

    They are picked greedily, in two orders, and the better bound is returned with its cuts.
    """
    priced = [
        (least_price(cut, prices), (cut.weights > 0) & (prices < np.inf), cut)
        for cut in cuts
        if cut.proved and cut.need > 0 and not (cut.weights < 0).any()
    ]
    dearest_first = sorted(priced, key=lambda item: (-item[0], item[1].sum()))
    narrowest_first = sorted(dearest_first, key=lambda item: item[1].sum() / item[2].need)
    bounds = []
    for order in (dearest_first, narrowest_first):
        is_taken, separate = np.zeros(len(prices), bool), []
        for price, parts, cut in order:
            if not (is_taken & parts).any():
                is_taken |= parts
                separate.append((price, cut))
        bounds.append((math.fsum(price for price, _ in separate), [cut for _, cut in separate]))
    return max(bounds, key=lambda bound: bound[0])


def least_price(cut: Cut, prices: Floats) -> float:
    """It takes at least as many parts as the heaviest ones need, and none are cheaper than the cheapest."""
    helps = (cut.weights > 0) & (prices < np.inf)
    number = int(np.searchsorted(np.cumsum(np.sort(cut.weights[helps])[::-1]), cut.need - _SLACK)) + 1
    return math.fsum(np.sort(prices[helps])[:number]) if number <= helps.sum() else math.inf
