"""Proposals for a model's own values, against exhaustive search on small systems with repeated values."""

import itertools
import math
import os

import numpy as np
import oracles
import pytest
from proposals.lost_polynomial import lost_polynomial, meets, repeated_values, with_gains
from proposals.support import places, random_options

import structctrl as sc

DUAL = {"controllable": "observable", "stabilizable": "detectable"}
TRIALS = int(os.environ.get("STRUCTCTRL_TRIALS", "6"))


def actuated(B, rows):
    return np.hstack([B, np.eye(len(B))[:, list(rows)]])


@pytest.mark.parametrize("singular", [False, True])
@pytest.mark.parametrize("goal", DUAL)
def test_actuators_and_sensors(rng, goal, singular):
    for trial in range(TRIALS):
        n, dt = rng.integers(3, 7), trial % 3 == 0
        K, A, B = repeated_values(rng, n, singular)
        B = B[:, : trial % 4]
        prices = dict(enumerate(rng.choice([1, 1.5, 4, math.inf], n, p=[0.3, 0.3, 0.3, 0.1]) if trial % 2 else [1] * n))
        permitted = {row: price for row, price in prices.items() if price < math.inf}
        best = oracles.cheapest(permitted, lambda rows: meets(goal, K, A, actuated(B, rows), dt))  # noqa: B023
        calls = [
            (sc.place_actuators, sc.DescriptorSystem(K, A, B, dt=dt), goal, lambda mended: mended.B),
            (sc.place_sensors, sc.DescriptorSystem(K.T, A.T, None, B.T, dt=dt), DUAL[goal], lambda mended: mended.C.T),
        ]
        for place, system, name, inputs_of in calls:
            if best == math.inf:
                with pytest.raises(sc.InfeasibleError, match="is lost|ill-posed"):
                    place(system, goal=name, cost=prices)
                continue
            dedicated = place(system, goal=name, cost=prices)
            assert (dedicated.cost, dedicated.lower_bound, dedicated.optimal) == (best, best, True)
            assert meets(goal, K, A, inputs_of(dedicated.apply()), dt)

            shared = place(system, goal=name, cost=prices, dedicated=False)
            dense = rng.integers(1, 10**6, (n, n)) * np.isin(np.arange(n), list(permitted))[:, None]
            fewest = next(k for k in range(n + 1) if meets(goal, K, A, np.hstack([B, dense[:, :k]]), dt))
            assert (shared.cost, shared.optimal) == (fewest, True)
            assert inputs_of(shared.apply()).shape[1] == B.shape[1] + fewest
            assert meets(goal, K, A, inputs_of(shared.apply()), dt)


def lags(rng, accuracy):
    """The rates of some lags, the keywords for their accuracy, and how far each rate may be off.

    `atol` also lets the zeros of A be off, which joins lags whose intervals nearly meet. So with it they overlap or
    lie far apart.
    """
    n = rng.integers(3, 7)
    if accuracy == "rtol":
        rates = rng.choice([-1, 1], n, p=[0.3, 0.7]) * rng.uniform(1, 1.07, n)
        return rates, {"rtol": 0.01}, 0.01 * np.abs(rates)
    rates = rng.choice([-2, -1, 1], n) + rng.uniform(-1e-4, 1e-4, n)
    return rates, {"atol": 1e-4}, np.full(n, 1e-4)


@pytest.mark.parametrize("accuracy", ["rtol", "atol"])
@pytest.mark.parametrize("goal", DUAL)
def test_actuators_and_sensors_within_an_accuracy(rng, goal, accuracy):
    """Two lags on one input are lost exactly when their intervals overlap and neither has an actuator."""
    for trial in range(2 * TRIALS):
        rates, stated, errors = lags(rng, accuracy)
        n = len(rates)
        lost = [
            {i, j}
            for i, j in itertools.combinations(range(n), 2)
            if abs(rates[i] - rates[j]) <= errors[i] + errors[j] and (goal == "controllable" or rates[i] > 0)
        ]

        def works(rows, lost=lost):
            return all(pair & set(rows) for pair in lost)

        prices = dict(enumerate(rng.choice([1, 1.5, 4], n) if trial % 2 else [1] * n))
        best = oracles.cheapest(prices, works)
        system = sc.DescriptorSystem(None, np.diag(rates), np.ones(n), np.ones(n))
        actuators = sc.place_actuators(system, goal=goal, cost=prices, **stated)
        sensors = sc.place_sensors(system, goal=DUAL[goal], cost=prices, **stated)
        for proposal, axis in ((actuators, "row"), (sensors, "column")):
            assert works([getattr(new, axis) for new in proposal.couplings])
            assert (proposal.cost, proposal.lower_bound, proposal.optimal) == (best, best, True)


def some_gains_work(rng, goal, K, A, B, dt, chosen):
    """Almost all gains decide controllability. But only some may move a lost mode to where it decays."""
    for _ in range(12 if goal == "stabilizable" else 1):
        gains = rng.uniform(-6, 6, len(chosen))
        if meets(goal, K, *with_gains(A, B, chosen, gains), dt):
            return True
    return False


@pytest.mark.parametrize("style", ["unit", "rows", "allowed"])
@pytest.mark.parametrize("singular", [False, True])
@pytest.mark.parametrize("goal", DUAL)
def test_couplings(rng, goal, singular, style):
    for trial in range(TRIALS):
        n, dt = rng.integers(2, 5), trial % 3 == 0
        K, A, B = repeated_values(rng, n, singular)
        system = sc.DescriptorSystem(K, A, B, dt=dt)
        options, prices = random_options(rng, system, style)

        def works(chosen, K=K, A=A, B=B, dt=dt):
            return some_gains_work(rng, goal, K, A, B, dt, chosen)

        if len(prices) > 7 and not works(list(prices)):
            continue  # Proving that no subset works would take too long.
        best = oracles.cheapest(prices, works)
        try:
            proposal = sc.propose_couplings(system, goal=goal, **options)
        except sc.InfeasibleError as error:
            proved = str(error).startswith("No proposal is possible")
            assert best == math.inf if proved else goal == "stabilizable"
            continue
        chosen = places(proposal, n)
        assert proposal.cost == pytest.approx(sum(prices[place] for place in chosen))
        assert meets(goal, K, *with_gains(A, B, chosen, proposal.gains), dt)
        assert proposal.lower_bound <= best + 1e-9
        assert proposal.optimal == (proposal.lower_bound == proposal.cost)
        if goal == "controllable":
            assert (proposal.cost, proposal.optimal) == (pytest.approx(best), True)


@pytest.mark.parametrize("singular", [False, True])
def test_the_alternatives_are_all_that_work(rng, singular):
    for _ in range(TRIALS // 2):
        n = rng.integers(2, 5)
        K, A, B = repeated_values(rng, n, singular)
        if lost_polynomial(K, A, B) is None:
            continue
        system = sc.DescriptorSystem(K, A, B)
        try:
            proposal = sc.propose_couplings(system, goal="controllable")
        except sc.InfeasibleError:
            continue
        chosen = places(proposal, n)
        vacant = set(map(tuple, np.argwhere(np.hstack([A, B]) == 0).tolist())) - set(chosen)
        for coupling in proposal.couplings[:1]:
            working = {p for p in vacant if some_gains_work(rng, "controllable", K, A, B, False, [p, *chosen[1:]])}
            assert {(c.row, c.column + n * (c.matrix == "B")) for c in proposal.alternatives(coupling)} == working
