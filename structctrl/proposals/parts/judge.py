"""Verify a set of parts, and answer a failure with cuts (docs/theory.md).

A further input or output never breaks a requirement, so a failure rules out many sets at once. Links are judged twice:
first by what they could do at best, which gives such cuts, and then with their gains.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...graph.csr import Bools, Floats
from ...requirements.authority import Share
from ...requirements.needs import Requirements
from ...requirements.plants import Plants
from ...requirements.question import Demand
from ...requirements.study import Study, Trial
from ...values.tolerances import NEGLIGIBLE
from ..search import Cut, other_than
from . import links
from .catalogue import Catalogue

_FAILURES_AT_ONCE = 20  # Each teaches cuts, and spares a round of the search.
_PLAIN_ATTEMPTS = 3  # Sets of gains, where almost all do equally well.
_EXACT_UP_TO = 500  # Variables. Up to here a proof that no gains will do takes seconds at most.


class Lack(NamedTuple):
    """Why a cut holds: what a trial found lost, or too weak."""

    trial: Trial
    what: Demand | Share | None


class _Weakness(NamedTuple):
    """The squared authority of any set without links is at most `fixed` plus the `weights` of its parts."""

    weights: Floats
    fixed: float
    lack: Lack


class Judge:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue, self._is_link = catalogue, catalogue.is_link
        extra, self._stand_in_owners = links.stand_ins(catalogue.plants, list(catalogue.names(self._is_link)))
        self.study = Study(catalogue.plants, catalogue.needs, {}, stand_ins=extra)
        self.lasting_cuts: list[Cut] = []  # They hold whatever authority is asked.
        self._weaknesses: list[_Weakness] = []
        self._gains: dict[tuple[bytes, float | None], dict[str, float]] = {}
        # For each side, which ports each part has; then the ports that are fitted already, one a row.
        self._ports = {dual: self._ports_of_parts(dual) for dual in (False, True)}
        # An input whose range leaves out 0 cannot idle, so fitting it can take away an equilibrium.
        limits = self.study.asked.limits
        self._can_idle = bool(np.all((limits[:, 0] <= 0) & (limits[:, 2] >= 0)))

    def cuts(self, chosen: Bools, authority: float | None) -> list[Cut]:
        """None where the set passes, with this much authority."""
        cuts = self.cuts_at_best(chosen, authority)
        return cuts if cuts or not self._is_link[chosen].any() else self._cuts_with_gains(chosen, authority)

    def cuts_at_best(self, chosen: Bools, authority: float | None) -> list[Cut]:
        """The same, where each link does all that it could."""
        has_links = bool(self._is_link[chosen].any())
        failures: list[Trial] = []
        weak: list[_Weakness] = []
        for trial in self.trials_at_best(chosen):
            if failures and trial.failed and not failures[0].failed:
                break
            if trial.answer.passed is False or (trial.answer.passed is None and not has_links):
                failures.append(trial)
            elif not has_links:
                weak += [self._weakness(trial, share) for share in trial.shares_below(authority)]
            if len(failures) >= _FAILURES_AT_ONCE:
                break
        cuts = [cut for trial in failures for cut in self._cuts_for(trial, chosen)]
        self.lasting_cuts += cuts
        self._weaknesses += weak
        if weak:
            cuts += [self._as_cut(weakness, authority or 0) for weakness in weak]
            # The sum overrates a set whose inputs are held at their limits.
            cuts += [] if any(cut.shortfall(chosen) for cut in cuts) else [other_than(chosen)]
        return cuts

    def known_cuts(self, authority: float | None) -> list[Cut]:
        weak = [self._as_cut(weakness, authority) for weakness in self._weaknesses] if authority else []
        return [*self.lasting_cuts, *(cut for cut in weak if cut.need > 0)]

    def gains(self, chosen: Bools, authority: float | None) -> dict[str, float]:
        """Those with which the set passed."""
        return self._gains.get((chosen.tobytes(), authority), {})

    def study_with(self, gains: dict[str, float]) -> Study:
        return Study(self.catalogue.plants, self.catalogue.needs, gains) if self._is_link.any() else self.study

    def authority(self, chosen: Bools, gains: dict[str, float]) -> float | None:
        """The least of all trials. None without numbers."""
        found = [trial.authority for trial in self.study_with(gains).trials(self.catalogue.fitted(chosen))]
        return min((each for each in found if each is not None), default=None)

    def trials_at_best(self, chosen: Bools) -> Iterator[Trial]:
        """With stand-ins for the links. Those may change the equilibria, so limits then wait for the gains."""
        return self.study.trials(self._fitted(chosen), within_limits=not self._is_link[chosen].any())

    def _fitted(self, chosen: Bools) -> dict[bool, Bools]:
        own, chosen_links = self.catalogue.fitted(chosen), chosen[self._is_link]
        return {dual: np.append(own[dual], chosen_links[self._stand_in_owners[dual]]) for dual in own}

    def _ports_of_parts(self, dual: bool) -> sparse.csr_array:
        parts, owners = self.catalogue.parts, self._stand_in_owners[dual]
        is_fixed = self.catalogue.fitted(np.zeros(len(parts), bool))[dual]
        groups = [part.ports(dual) for part in parts] + list(np.flatnonzero(is_fixed)[:, None])
        for number, part in enumerate(np.flatnonzero(self._is_link)):
            groups[part] = len(is_fixed) + np.flatnonzero(owners == number)
        ports, starts = np.concatenate([np.empty(0, int), *groups]), np.cumsum([0, *map(len, groups)])
        return sparse.csr_array((np.ones(len(ports)), ports, starts), shape=(len(groups), len(is_fixed) + len(owners)))

    def _working(self, trial: Trial, is_fitted: Bools) -> Bools:
        is_working = is_fitted.copy()
        for part in trial.failed:
            is_working[part.ports(trial.question.is_dual)] = False
        return is_working

    def _cuts_for(self, trial: Trial, chosen: Bools) -> list[Cut]:
        cuts = [self._demanding(trial, demand) for demand in trial.answer.demands]
        if any(cut.shortfall(chosen) for cut in cuts):
            return cuts
        is_working = self._working(trial, self._fitted(chosen)[trial.question.is_dual])
        is_limited = not np.array_equal(trial.counts, is_working)
        if is_limited and not self._can_idle:
            return [other_than(chosen, Lack(trial, None), proved=trial.answer.passed is False)]
        outside = ~self._grown(trial, is_working, chosen, within_limits=is_limited)
        cut = self._demanding(trial, Demand(outside, 1, None, trial.answer.variables))
        return [cut._replace(proved=trial.answer.passed is False)]

    def _demanding(self, trial: Trial, demand: Demand) -> Cut:
        """The ports must be there even when the spare parts have failed. A link does not fail."""
        spare, parts = self.catalogue.needs.spare, len(self._is_link)
        weights = np.minimum(self._ports[trial.question.is_dual] @ demand.ports, demand.number)
        weights[:parts][self._is_link] *= (demand.number + spare) / demand.number
        return Cut(weights[:parts], demand.number + spare - weights[parts:].sum(), Lack(trial, demand))

    def _grown(self, trial: Trial, is_working: Bools, chosen: Bools, *, within_limits: bool) -> Bools:
        """Add parts for as long as the trial ends as it did: many at once, and the cheap ones first."""
        ports = self._ports[trial.question.is_dual]
        others = np.flatnonzero(~chosen & ~self._is_link & (np.diff(ports.indptr)[: len(chosen)] > 0))
        batches = [others[np.argsort(self.catalogue.prices[others], kind="stable")]]
        while batches:
            batch = batches.pop()
            with_batch = is_working | (ports[batch].sum(axis=0) > 0)
            answer, _ = trial.point.answer(trial.question, with_batch, within_limits=within_limits)
            if answer.passed == trial.answer.passed:
                is_working = with_batch
            elif len(batch) > 1:
                batches += np.array_split(batch, 2)[::-1]
        return is_working

    def _weakness(self, trial: Trial, share: Share) -> _Weakness:
        kept = share.parts * self._working(trial, np.ones(len(share.parts), bool))
        weights, parts = self._ports[trial.question.is_dual] @ kept, len(self._is_link)
        return _Weakness(weights[:parts], float(weights[parts:].sum()), Lack(trial, share))

    def _as_cut(self, weakness: _Weakness, authority: float) -> Cut:
        """In units of what is asked, since shares of 1e-5, squared, are far below the solver's tolerances."""
        wanted = (authority * (1 - NEGLIGIBLE)) ** 2
        need = 1 - weakness.fixed / wanted
        # A link changes the modes, so beside one nothing is known.
        return Cut(np.where(self._is_link, need, np.minimum(weakness.weights / wanted, need)), need, weakness.lack)

    def _cuts_with_gains(self, chosen: Bools, authority: float | None) -> list[Cut]:
        """A set that fails here rules out only itself, and that for sure only if no gains would do."""
        plants, needs = self.catalogue.plants, self.catalogue.needs
        names, fitted = list(self.catalogue.names(chosen & self._is_link)), self.catalogue.fitted(chosen)
        has_excuses = needs.decay is not None or needs.damping is not None
        gains_matter = has_excuses or authority or needs.limits or plants.stated.is_coarse
        for attempt, gains in enumerate(
            itertools.islice(links.trial_gains(plants, names), None if gains_matter else _PLAIN_ATTEMPTS)
        ):
            trials = Study(plants, needs, gains).trials(fitted)
            failure = next(
                (trial for trial in trials if not trial.answer.passed or trial.shares_below(authority)), None
            )
            if failure is None:
                self._gains[chosen.tobytes(), authority] = gains
                return []
            may_be_proved = not (attempt or failure.answer.passed)
            if may_be_proved and exact_failure(plants, needs, links.generic_gains(plants, names), fitted):
                self.lasting_cuts.append(other_than(chosen, Lack(failure, None)))
                return self.lasting_cuts[-1:]
        assert failure is not None
        is_proved = plants.gains.keys() >= set(names) and failure.answer.passed is not None
        return [other_than(chosen, Lack(failure, None), proved=is_proved)]


def exact_failure(
    plants: Plants, needs: Requirements, gains: dict[str, float], fitted: dict[bool, Bools]
) -> Trial | None:
    """With random gains, a failure in exact arithmetic shows that none will do."""
    if plants.first.states.size > _EXACT_UP_TO or needs.decay is not None or needs.damping is not None:
        return None
    study = Study(plants, replace(needs, limits=None, authority=None), gains, generic=True)
    return next((trial for trial in study.trials(fitted) if trial.answer.passed is False), None)
