"""What a trial teaches the search for parts must hold for every set of ports, or a proof of minimality is false."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from requirements.algebra import Plant
from requirements.cases import DISGUISES, KINDS, Case, as_system, random_case, random_plant, repeats, sparse_integers
from requirements.plants import from_rates

import structctrl as sc
from structctrl.requirements.plants import read_plants
from structctrl.requirements.study import Study
from structctrl.values.accuracy import StatedAccuracy


def with_three_ports(rng, plant):
    B, C = sparse_integers(rng, plant.n, 3, 0.4), sparse_integers(rng, 3, plant.n, 0.4)
    return replace(plant, B=B, C=C, D=sparse_integers(rng, 3, 3, 0.15))


def trial_of_each_set(case, plant):
    study = Study(read_plants(as_system(plant), None, None, StatedAccuracy()), case.needs(spare=0), {})
    (p, m), dual = plant.D.shape, case.kind == "estimate"
    for kept in case.all_sets():
        fitted = {False: np.ones(m, bool), True: np.ones(p, bool), dual: np.isin(range(len(case.ports)), kept)}
        yield tuple(kept), next(study.trials(fitted))


def demands_tested(case, plant):
    """Assert that every set that passes meets every demand, and return how many pairs that makes."""
    passing = [kept for kept in case.all_sets() if case.passes(kept)]
    demands = [demand for _, trial in trial_of_each_set(case, plant) for demand in trial.answer.demands]
    for demand, kept in itertools.product(demands, passing):
        assert np.count_nonzero(demand.ports[kept]) >= demand.number, f"{case}: {demand}: {kept}"
    return len(demands) * len(passing)


@pytest.mark.parametrize("disguise", DISGUISES)
@pytest.mark.parametrize("kind", KINDS)
def test_every_set_that_passes_meets_every_demand(rng, kind, disguise):
    cases = [random_case(rng, kind, with_three_ports(rng, random_plant(rng))) for _ in repeats(4)]
    assert sum(demands_tested(case, DISGUISES[disguise](rng, case)) for case in cases)


@pytest.mark.parametrize("kind", KINDS)
def test_the_demands_on_a_bare_pattern_hold_too(rng, kind):
    tested = 0
    for _ in repeats(10):
        plant = with_three_ports(rng, random_plant(rng, index=0))
        pattern = {name: getattr(plant, name) != 0 for name in "ABCD"}
        values = {name: marks * rng.integers(1, 10**7, marks.shape) for name, marks in pattern.items()}
        case = random_case(rng, kind, replace(plant, **values), with_harm=False)
        tested += demands_tested(case, replace(plant, **pattern))
    assert tested


@pytest.mark.parametrize("disguise", ["whole numbers", "rotated"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_parts_of_a_share_bound_the_authority_of_every_set(rng, kind, disguise):
    tested = 0
    for _ in repeats(8):
        case = random_case(rng, kind)
        trials = dict(trial_of_each_set(case, DISGUISES[disguise](rng, case)))
        shares = [share for trial in trials.values() for share in trial.shares or ()]
        for share, (kept, trial) in itertools.product(shares, trials.items()):
            assert trial.authority**2 <= share.parts[list(kept)].sum() + 1e-9, f"{case}: {share}: {kept}"
            tested += 1

        # A set that fails has no authority, unless it lacks an input that acts at once, and on no mode. The converse is
        # for `estimate` alone: a mode that no input moves may show in a variable that is steered or held all the same.
        acts_at_once = kind == "steer" and (case.plant.index or case.plant.D.any())
        if case.passes(range(len(case.ports))) and not (acts_at_once or (kind == "hold" and case.harm)):
            if kind == "hold":  # A mode that shows in nothing held has no authority, so it counts as free to drift.
                case = replace(case, ignore=sorted(set(range(case.plant.n)) - set(case.named)))
            for kept, trial in trials.items():
                has_authority, passes = trial.authority > 1e-7, case.passes(kept)
                assert has_authority == passes or (passes and kind != "estimate"), f"{case}: {kept}"
    assert tested


def test_a_demand_on_a_pattern_names_the_input_of_a_lag_that_is_to_be_held():
    A, B = np.eye(2, dtype=bool), np.eye(2, dtype=bool)
    case = Case(Plant(np.eye(2, dtype=int), A * [3, 5], B * 1, B * 1, 0 * B, dt=1), "hold", [0, 1], [], [], {}, 0)
    assert demands_tested(case, replace(case.plant, A=A, B=B, C=B, D=B & False))


def test_a_link_that_lets_ignored_variables_drift_is_not_ruled_out():
    rates = {"p1": {"v": 1}, "p2": {"w": 1}, "v": {"p1": -1, "v": -1}, "w": {"w": -1, "u": 1}}
    parts = {"damper": {("v'", "w"): 1}, "spring": {("v'", "p2"): 1}}
    choice = sc.choose_parts(from_rates(rates, ["u"]), sc.Requirements(hold="v", ignore="p?"), parts)
    assert (choice.parts, choice.optimal) == (("spring",), True)
