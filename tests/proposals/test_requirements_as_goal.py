"""The three calls with `Requirements` as their goal, against a search through all sets in exact arithmetic."""

import itertools
import pickle

import numpy as np
import pytest
import sympy
from proposals.parts.test_against_search import CASES, meets, sparse_integers

import structctrl as sc
from structctrl import Requirements

CART = sc.DescriptorSystem(
    None, [[0, 1, 0], [0, -1, 1], [0, 0, 0]], [0, 1, 0], [[0, 1, 0]], states=["x", "v", "load"], outputs=["tacho"]
)


def random_question(rng, keys):
    n = int(rng.integers(2, 5))
    A = sparse_integers(rng, n, n) * rng.integers(2) - rng.integers(2) * np.eye(n, dtype=int)
    asked = {"steer": [], "estimate": [], "hold": []}
    asked[str(rng.choice(keys))] = sorted(rng.choice(n, rng.integers(1, n + 1), replace=False).tolist())
    return A, sparse_integers(rng, n, rng.integers(1, 3)), asked


def by_cost(prices, most):
    sets = itertools.chain.from_iterable(itertools.combinations(range(len(prices)), size) for size in range(most + 1))
    return sorted(((sum(prices[k] for k in chosen), list(chosen)) for chosen in sets), key=lambda item: item[0])


@pytest.mark.parametrize("sensors", [False, True])
def test_devices(rng, sensors):
    for _ in range(CASES // 2):
        A, B, asked = random_question(rng, ["estimate"] if sensors else ["steer", "hold"])
        n, spare = len(A), int(rng.random() < 0.3)
        prices = rng.integers(1, 4, n)

        def passes(rows, A=A, B=B, asked=asked, spare=spare):
            ports = np.hstack([B, np.eye(len(A), dtype=int)[:, rows]])
            kept = itertools.combinations(range(ports.shape[1]), ports.shape[1] - spare)
            return all(meets(A, ports[:, list(each)], ports[:, list(each)].T, asked) for each in kept)

        offered = np.repeat(np.arange(n), 1 + spare)
        least = next(cost for cost, chosen in by_cost(prices[offered], len(offered)) if passes(offered[chosen]))
        needs = Requirements(spare=spare, **{key: names or False for key, names in asked.items()})
        ask = sc.place_sensors if sensors else sc.place_actuators
        proposal = ask((A, B, B.T), goal=needs, cost=dict(enumerate(prices.tolist())))
        assert (proposal.cost, proposal.optimal) == (least, True)
        assert passes([each.column if sensors else each.row for each in proposal.couplings])
        shared = ask((A, B, B.T), goal=needs, dedicated=False)
        assert shared.cost <= len(proposal.couplings)
        assert sc.verify(shared.apply(), needs)


def test_couplings(rng):
    solved = proved = 0
    for _ in range(CASES // 2):
        A, B, asked = random_question(rng, ["steer", "steer", "hold"])
        AB, n = np.hstack([A, B]), len(A)
        free = rng.permutation(np.argwhere(AB == 0))[:7]
        prices = rng.integers(1, 4, len(free))

        def passes(chosen, AB=AB, n=n, free=free, asked=asked):
            mended = AB.copy()
            mended[tuple(free[chosen].T)] = rng.integers(10**3, 10**6, len(chosen))
            return meets(mended[:, :n], mended[:, n:], mended[:0, :n], asked)

        least = next((cost for cost, chosen in by_cost(prices, len(free)) if passes(chosen)), None)
        plant = sc.DescriptorSystem(None, A, B)
        columns = (*plant.state_labels, *plant.input_labels)
        pairs = [(plant.equation_labels[row], columns[column]) for row, column in free]
        needs = Requirements(**{key: names or False for key, names in asked.items()})
        options = {"goal": needs, "allowed": pairs, "cost": dict(zip(pairs, prices.tolist(), strict=True))}
        if least is None:
            with pytest.raises(sc.InfeasibleError):
                sc.propose_couplings(plant, **options)
            continue
        proposal = sc.propose_couplings(plant, **options)
        assert proposal.lower_bound <= least == proposal.cost
        solved, proved = solved + 1, proved + proposal.optimal
    assert proved >= 0.9 * solved > CASES / 8


def test_sensors_serve_just_the_variables_that_matter():
    assert sc.place_sensors(CART, goal=Requirements(estimate=["v", "load"])).cost == 0
    needs = Requirements(spare=1)
    proposal = sc.place_sensors(CART, goal=needs)
    assert [each.variable for each in proposal.couplings] == ["x", "x"]
    assert (proposal.goal, proposal.to_dict()["goal"]["spare"]) == (needs, 1)
    assert "takes a sensor on x and a further sensor on x" in str(proposal)
    assert str(pickle.loads(pickle.dumps(proposal))) == str(proposal)  # noqa: S301 (our own bytes)
    with pytest.raises(sc.InfeasibleError, match="estimate fails, since x") as caught:
        sc.place_sensors(CART, goal=needs, fixed=["x"])
    assert caught.value.stuck == ("x",)


def test_no_couplings_let_one_input_hold_two_set_points():
    chain = sc.DescriptorSystem(None, np.eye(30, k=-1) - np.eye(30), np.eye(30)[0])
    with pytest.raises(sc.InfeasibleError, match="No proposal is possible.*at most one set-point"):
        sc.propose_couplings(chain, goal=Requirements(hold=[3, 9]))


def test_a_side_of_which_nothing_is_asked_says_so():
    assert "ask nothing of the outputs" in str(sc.place_sensors(CART, goal=Requirements(hold=["x", "v"])))
    with pytest.raises(sc.ModelError, match="no variable or output is called"):
        sc.place_sensors(CART, goal=Requirements(hold="speed"))


@pytest.mark.parametrize("ask", [sc.propose_couplings, sc.place_actuators])
def test_nothing_goes_into_a_disturbance(ask):
    plant = sc.DescriptorSystem(None, [[-1, 1], [0, 0]], [0, 0], states=["room", "sun"])
    assert [each.equation for each in ask(plant, goal=Requirements(steer="room"), cost={"room'": 5}).couplings] == [
        "sun'"
    ]
    proposal = ask(plant, goal=Requirements(disturbances="sun"), cost={"room'": 5})
    assert ([each.equation for each in proposal.couplings], proposal.optimal) == (["room'"], True)
    assert "Caution" not in str(proposal)


@pytest.mark.parametrize(
    ("A", "least"), [(-np.eye(4), 2), (np.eye(4, dtype=bool), 1), (sympy.eye(4) * sympy.Symbol("a"), 2)]
)
@pytest.mark.parametrize("ask", [sc.propose_couplings, sc.place_actuators])
def test_numbers_patterns_and_symbols(ask, A, least):
    needs = Requirements(steer=[0, 1, 3])
    proposal = ask(sc.DescriptorSystem(None, A, [1, 1, 1, 0]), goal=needs)
    assert (proposal.cost, proposal.optimal) == (least, True)
    assert sc.verify(proposal.apply(), needs)


def test_authority_is_a_share_of_a_sensor_on_every_variable():
    # The modes are (1, 0) and (0.1, 1): the first variable sees a tenth of the second mode.
    plant = sc.DescriptorSystem(None, [[-1, -0.1], [0, -2]], None)
    assert sc.place_sensors(plant, goal=Requirements(authority=0.09)).cost == 1
    assert sc.place_sensors(plant, goal=Requirements(authority=0.11)).cost == 2


def test_a_grid_of_more_variables_than_exact_arithmetic_takes(models):
    grid = sc.load(models / "simulators" / "grid_npcc.mat")
    proposal = sc.place_sensors(grid, goal="detectable")
    assert (proposal.cost, proposal.optimal) == (1, True)


def test_a_coupling_says_once_that_it_acts_one_way():
    assert str(sc.propose_couplings((-np.eye(3), np.ones(3)), goal="controllable")).count("acts one way") == 1


def test_a_new_input_is_said_to_have_no_limits():
    boat = sc.DescriptorSystem(A=[[0]], B=[1], inputs=["ahead"])
    assert "without limits" in str(sc.place_actuators(boat, goal=Requirements(limits={"ahead": (0, 1)})))
