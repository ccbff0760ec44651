"""Proposals for a model's own values, on plants whose answers are known."""

import copy
import json
import math
import pickle

import control
import numpy as np
import pytest
import sympy
from proposals.lost_polynomial import meets
from scipy import linalg, sparse

import structctrl as sc
from structctrl.proposals.with_values import dispatch

ROBOT = sc.DescriptorSystem(None, np.eye(3), [[0.1, 0], [0, 0], [0, 0.1]], dt=0.1)
GYRO = sc.DescriptorSystem(None, np.eye(2), None, [1, 1], dt=0.01)
ONE_ACTUATOR_TWO_COUPLINGS = sc.DescriptorSystem(None, linalg.block_diag(1, 2, [[0, 1], [-2, 3]]), [1, 1, 0, 0])


def equal_lags(n, pole=-5.0):
    return sc.DescriptorSystem(None, pole * np.eye(n), np.ones(n))


def assert_the_loop_closes(proposal):
    """A regulator, or for sensors an observer, of the mended model is stable."""
    plant = proposal.apply().to_control()
    n = plant.nstates
    if proposal.goal in ("observable", "detectable"):
        design = control.dlqe if plant.dt else control.lqe
        poles = design(plant.A, np.eye(n), plant.C, np.eye(n), np.eye(plant.noutputs))[2]
    else:
        poles = control.lqr(plant, np.eye(n), np.eye(plant.ninputs))[2]
    assert (np.abs(poles) < 1 - 1e-6).all() if plant.dt else (poles.real < -1e-6).all()


def test_the_robot_needs_a_state_and_not_an_input():
    proposal = sc.propose_couplings(ROBOT, goal="controllable")
    ((matrix, row),) = [(coupling.matrix, coupling.row) for coupling in proposal.couplings]
    assert (matrix, row, proposal.optimal, proposal.goal) == ("A", 1, True, "controllable")
    assert 0.03 < abs(proposal.gains[0]) < 0.3  # As large as the other changes in one step.
    assert proposal.values.numerically_controllable
    assert {other.matrix for other in proposal.alternatives(proposal.couplings[0])} == {"A"}
    assert_the_loop_closes(proposal)


@pytest.mark.parametrize("n", [1, 2, 4, 7])
def test_equal_lags(n):
    proposal = sc.propose_couplings(equal_lags(n, pole=0.5), goal="controllable")
    assert (proposal.cost, proposal.optimal) == (n - 1, True)
    assert_the_loop_closes(proposal)
    assert sc.propose_couplings(equal_lags(n), goal="stabilizable").cost == 0
    if n > 1:
        with pytest.raises(sc.InfeasibleError, match=r"eigenvalue −5 is lost.*x\[0\]', x\[1\]'") as caught:
            sc.propose_couplings(equal_lags(n), goal="controllable", into="B")
        assert caught.value.stuck == equal_lags(n).equation_labels


def test_the_proof_is_in_an_engineers_words():
    text = str(sc.propose_couplings(equal_lags(4), goal="controllable"))
    assert text.startswith("3 couplings make the system controllable with its own values (proved minimal).")
    assert text.endswith("the eigenvalue −5 is lost three times over, and each coupling restores at most one.")


def test_a_rate_and_a_bias_need_one_more_sensor():
    for goal in ("observable", "detectable"):
        proposal = sc.place_sensors(GYRO, goal=goal)
        assert (proposal.cost, proposal.optimal, proposal.gains) == (1, True, (1.0,))
        assert proposal.values.observability.numerically_observable
        assert_the_loop_closes(proposal)


def test_couplings_can_need_more_than_actuators():
    actuators = sc.place_actuators(ONE_ACTUATOR_TWO_COUPLINGS, goal="controllable")
    couplings = sc.propose_couplings(ONE_ACTUATOR_TWO_COUPLINGS, goal="controllable")
    assert (actuators.cost, couplings.cost, couplings.optimal) == (1, 2, True)
    assert "exact search" in str(couplings)
    assert_the_loop_closes(actuators)
    assert_the_loop_closes(couplings)

    hurried = sc.propose_couplings(ONE_ACTUATOR_TWO_COUPLINGS, goal="controllable", time_limit=0)
    assert (hurried.lower_bound, hurried.optimal) == (1, False)
    assert "at least 1" in str(hurried)
    assert_the_loop_closes(hurried)


def test_the_structure_is_no_bound_where_values_make_K_singular():
    system = sc.DescriptorSystem([[1, 1], [1, 1]], [[1, 0], [0, -1]], [0, 0])  # det(A - sK) is -1.
    assert sc.propose_couplings(system).lower_bound == 1
    assert sc.propose_couplings(system, goal="controllable").cost == 0


def test_a_leak_stabilizes_what_no_input_can_reach():
    drift = sc.DescriptorSystem(None, [[0, 0], [0, -1]], [0, 1])
    proposal = sc.propose_couplings(drift, goal="stabilizable", allowed=[(0, 0)])
    assert proposal.optimal
    assert proposal.apply().A[0, 0] < 0
    with pytest.raises(sc.InfeasibleError):
        sc.propose_couplings(drift, goal="controllable", allowed=[(0, 0)])


def test_tied_symbols_and_params():
    a, b, g1 = sympy.symbols("a b g1")
    lags = sc.DescriptorSystem(None, sympy.diag(-a, -a, -b), [1, g1, 1])
    tied = sc.propose_couplings(lags, goal="controllable")
    assert (tied.cost, tied.optimal, tied.values.controllable) == (1, True, True)
    assert tied.gains[0].is_Symbol
    assert tied.gains[0] != g1
    assert "the eigenvalue −a is lost" in str(tied)
    assert sc.propose_couplings(lags, goal="controllable", params={b: a}).cost == 2

    params = {a: -0.1, b: sympy.Rational(-1, 10), g1: 2}
    numeric = sc.propose_couplings(lags, goal="stabilizable", params=params)
    assert numeric.cost == 2
    assert numeric.apply().A.free_symbols == {a, b}
    assert sc.check_values(numeric.apply(), params=params).numerically_controllable


def test_an_entry_that_params_makes_zero_is_no_place_for_a_coupling():
    a = sympy.Symbol("a")
    system = sc.DescriptorSystem(None, sympy.Matrix([[-1, 0], [a, -2]]), [1, 0])
    assert sc.propose_couplings(system, goal="controllable", params={a: 0}).couplings[0].matrix == "B"
    with pytest.raises(sc.InfeasibleError):
        sc.propose_couplings(system, goal="controllable", params={a: 0}, into="A")


def test_rounded_numbers_are_judged_at_their_accuracy(rng):
    Q = np.linalg.qr(rng.normal(size=(5, 5)))[0]
    A, B = Q @ np.diag([-1, -1, -1, 2, 3]) @ Q.T, Q @ np.ones(5)
    rotated = sc.DescriptorSystem(None, A, B)
    assert sc.check_values(rotated).controllable  # Exact arithmetic on the rounded digits sees nothing.
    assert sc.place_actuators(rotated, goal="controllable").cost == 2
    assert sc.place_actuators(rotated, goal="stabilizable").cost == 0
    with pytest.raises(sc.InfeasibleError, match="no room for a coupling.*place_actuators"):
        sc.propose_couplings(rotated, goal="controllable")

    nearly_equal = sc.DescriptorSystem(None, np.diag([1.0001, 1.0002, 0.9999]), np.ones(3))
    assert sc.propose_couplings(nearly_equal, goal="controllable").cost == 0
    coarse = sc.propose_couplings(nearly_equal, goal="controllable", rtol=1e-3)
    assert (coarse.cost, coarse.optimal) == (2, True)
    assert sc.check_values(coarse.apply(), rtol=1e-3).numerically_controllable


@pytest.mark.parametrize("rate", [1e-6, 1e6])
def test_gains_suit_their_equations(rate):
    lags = sc.DescriptorSystem(None, np.diag([-1, -rate, -rate]), [1, rate, rate])
    (gain,) = sc.propose_couplings(lags, goal="controllable").gains
    assert 0.1 < abs(gain) / rate < 10


def test_the_strongest_of_equally_cheap_answers_comes_first():
    # One sensor anywhere sees this chain, but the far end hardly shows at the others.
    A = np.array([[-1, 1e-3, 0], [1, -2, 1e-3], [0, 1, -3]])

    def margin(variable):
        pencils = (np.vstack([A - z * np.eye(3), 3 * np.eye(3)[variable]]) for z in np.linalg.eigvals(A))
        balancing = linalg.matrix_balance(A, permute=False)[1]
        left = linalg.block_diag(np.linalg.inv(balancing), 1 / balancing[variable, variable])
        return min(np.linalg.svd(left @ pencil @ balancing, compute_uv=False)[-1] for pencil in pencils)

    proposal = sc.place_sensors(sc.DescriptorSystem(None, A, None), goal="observable")
    order = [sensor.column for sensor in (*proposal.couplings, *proposal.alternatives(proposal.couplings[0]))]
    assert order == sorted(range(3), key=margin, reverse=True)
    assert margin(order[0]) > 3 * margin(order[-1])


def test_an_input_is_the_plainest_source():
    lags = sc.DescriptorSystem(None, np.diag([-1, -2, -3]), [1, 1, 0])
    assert sc.propose_couplings(lags, goal="controllable").couplings == sc.propose_couplings(lags).couplings


def test_a_structural_proposal_says_when_the_values_fail():
    assert str(sc.propose_couplings(equal_lags(2))).endswith(
        'goal="controllable" searches for a proposal that works with them.'
    )
    assert 'still not controllable: goal="controllable"' in str(sc.propose_couplings(ROBOT))
    assert 'not observable: goal="observable"' in str(
        sc.place_sensors(sc.DescriptorSystem(None, -np.eye(2), None, [1, 1]))
    )
    assert "goal=" not in str(sc.propose_couplings(sc.DescriptorSystem(None, np.diag([-1, -2]), [1, 0])))
    large = sc.DescriptorSystem(None, -sparse.eye_array(400), np.ones(400))
    assert str(sc.propose_couplings(large)).endswith("Its own were not tested: see check_values.")
    assert sc.propose_couplings(large).to_dict()["values"] is None
    assert sc.propose_couplings(ROBOT).to_dict()["values"]["controllable"] is False
    assert sc.propose_couplings(ROBOT).gains == (1.0,)
    assert sc.propose_couplings(ROBOT).values.controllable is False


@pytest.mark.parametrize(
    ("system", "options", "message"),
    [
        (sc.DescriptorSystem(None, np.eye(2, dtype=bool), [1, 1]), {}, 'bare pattern.*goal="structural"'),
        (sc.DescriptorSystem(None, sparse.eye_array(2001), np.ones(2001)), {}, "at most 2,000 states.*reduce"),
        (sc.DescriptorSystem(None, sympy.diag(sympy.Symbol("a")), [0]), {"goal": "stabilizable"}, "symbols.*params"),
        (sc.DescriptorSystem(None, sympy.diag(sympy.log(sympy.Symbol("a"))), [0]), {}, "log.*params"),
        (ROBOT, {"goal": "observable"}, 'give "structural", "controllable" or "stabilizable"'),
        (ROBOT, {"rtol": -1}, "rtol"),
        (ROBOT, {"goal": "structural", "params": {"k": 1}}, "no symbol"),
    ],
)
@pytest.mark.parametrize("ask", [sc.propose_couplings, sc.place_actuators])
def test_what_cannot_be_judged_is_refused(ask, system, options, message):
    with pytest.raises(sc.ModelError, match=message):
        ask(system, **{"goal": "controllable"} | options)


def test_gains_that_fail_are_withheld(monkeypatch):
    positions = [(1, 3)]  # From the first input: structurally right, and wrong at every gain.
    answer = dispatch.Answer(positions, gains=(1.0,), cost=1)
    monkeypatch.setattr(dispatch, "cheapest_working_couplings", lambda *_: (answer, 1, []))
    with pytest.raises(RuntimeError, match="failed its own check"):
        sc.propose_couplings(ROBOT, goal="controllable")


@pytest.mark.parametrize("pole", [2, sympy.Symbol("p")])
def test_it_can_be_copied_and_written_as_json(pole):
    proposal = sc.propose_couplings(sc.DescriptorSystem(None, sympy.diag(pole, pole), [1, 1]), goal="controllable")
    text, plain = str(proposal), json.dumps(proposal.to_dict())
    for twin in (copy.deepcopy(proposal), pickle.loads(pickle.dumps(proposal))):  # noqa: S301 (our own bytes)
        assert (str(twin), json.dumps(twin.to_dict())) == (text, plain)


def test_a_plate_meets_the_bound_of_its_most_repeated_eigenvalue():
    line = np.eye(5, k=1) + np.eye(5, k=-1) - 2 * np.eye(5)
    A, B = np.kron(line, np.eye(5)) + np.kron(np.eye(5), line), np.eye(25)[:, [12]]
    for ask in (sc.propose_couplings, sc.place_actuators):
        proposal = ask(sc.DescriptorSystem(None, A, B), goal="controllable", cost={0: math.inf})
        assert (proposal.cost, proposal.optimal) == (4, True)
        assert meets("controllable", np.eye(25), proposal.apply().A, proposal.apply().B)
