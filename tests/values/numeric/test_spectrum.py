"""The modes of descriptor models and of large ones, and their table."""

import control
import numpy as np
import pytest
import sympy
from scipy import sparse
from scipy.linalg import eigvals
from values.numeric.plants import Side, decomposed, in_brief, rotation, table_of

import structctrl as sc


def line(n):
    return sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(n, n))


@pytest.mark.parametrize("transposed", [False, True])
def test_finite_eigenvalues_equal_those_of_qz(rng, transposed):
    K, A = rng.normal(size=(2, 8, 8))
    K[5:] = 0
    if transposed:
        K = K.T
    expected = sorted(eigvals(A, K), key=abs)[:5]
    found = decomposed(sc.DescriptorSystem(K, A, None)).eigenvalues
    assert np.poly(found) == pytest.approx(np.poly(expected))


def test_a_K_that_is_singular_by_its_values_has_fewer_modes():
    assert decomposed(sc.DescriptorSystem([[2, 4], [4, 8]], -np.eye(2), [1, 0])).eigenvalues == pytest.approx([-0.1])


def test_models_without_an_answer(rng):
    singular = rotation(rng, 3) @ np.diag([1.0, 2, 0])
    assert decomposed(sc.DescriptorSystem(singular @ singular.T, 0.3 * singular @ singular.T, None)) is None
    assert decomposed(sc.DescriptorSystem(None, [[sympy.Symbol("a")]], [1])) is None
    assert sc.check_values(sc.DescriptorSystem(None, [[-1]], [True], [1])).numerically_controllable is None


def test_the_limit_goes_by_states_and_not_by_variables():
    # Three lags, each driven through 1,000 algebraic equations. The last two are alike.
    n = 3003
    passes_on = np.where(np.arange(n - 1) % 1001 == 1000, 0.0, 1.0)
    is_state = np.arange(n) % 1001 == 1000
    rates = np.ones(n)
    rates[is_state] = [3, 2, 2]
    A = sparse.diags_array([passes_on, -rates], offsets=[-1, 0])
    side = Side(sc.DescriptorSystem(sparse.diags_array(1.0 * is_state), A, 1.0 * (np.arange(n) % 1001 == 0)))
    assert (side.complete, side.decided) == (True, 3)
    assert [in_brief(mode) for mode in side.lost] == [(pytest.approx(-2), 1, True)]


@pytest.mark.parametrize("dt", [0, 0.1])
def test_of_a_large_rod_the_slowest_modes_are_tested(dt):
    n = 2999  # Heated at a third of its length, where every third mode has a node.
    A = sparse.eye_array(n) + dt * line(n) if dt else line(n)
    rod = sc.DescriptorSystem(None, A, np.eye(1, n, 999).T, np.eye(1, n), dt=dt)
    side = Side(rod)
    rates = 2 * np.cos(np.arange(12, 0, -3) * np.pi / 3000) - 2
    assert [mode.eigenvalue for mode in side.lost] == pytest.approx(1 + dt * rates if dt else rates, rel=1e-8)
    assert (side.complete, side.decided, Side(rod, outputs=True).count) == (False, 12, 0)


def test_a_network_whose_factors_would_fill_up_is_declined(rng):
    A = sparse.random_array((20_000, 20_000), density=2e-4, rng=rng) - 3 * sparse.eye_array(20_000)
    assert decomposed(sc.DescriptorSystem(None, A, None)) is None


@pytest.mark.parametrize("dt", [0, 0.1])
def test_damping_and_frequency_are_python_controls(rng, dt):
    plant = control.ss(rng.normal(size=(6, 6)), np.ones((6, 1)), np.ones((1, 6)), 0, dt)
    frequencies, dampings, _ = control.damp(plant, doprint=False)
    order = np.argsort(frequencies)
    modes = table_of(sc.from_control(plant))
    assert [mode.frequency for mode in modes] == pytest.approx(frequencies[order])
    assert [mode.damping for mode in modes] == pytest.approx(dampings[order])


def test_the_table_names_variables_and_marks_lost_and_weak_modes():
    B = [[1, 0], [0, 1], [1e-9, 0], [0, 0]]
    modes = table_of(sc.DescriptorSystem(None, np.diag([-1.0, -2, -3, -4]), B, [0, 1, 1, 1]))
    assert [mode.variables.tolist() for mode in modes] == [[0], [1], [2], [3]]
    assert [mode.inputs.round(6).tolist() for mode in modes] == [[1, 0], [0, 1], [0, 0], [0, 0]]
    assert [mode.weak_for_inputs for mode in modes] == [False, False, True, False]
    assert [mode.lost_to_inputs for mode in modes] == [False, False, False, True]
    assert [mode.lost_to_outputs for mode in modes] == [True, False, False, False]


def test_of_a_chain_with_a_lost_head_the_other_link_is_moved():
    modes = table_of(sc.DescriptorSystem(None, [[0, 1], [0, 0]], [1, 0]))
    assert sorted((mode.lost_to_inputs, *mode.inputs) for mode in modes) == [(False, 1), (True, 0)]


def test_rounding_makes_no_free_body_or_undamped_mode_look_unstable(rng):
    A, Q = np.diag([1.0, 0, 2], k=1), rotation(rng, 4)
    A[3, 2] = -2
    modes = table_of(sc.DescriptorSystem(None, Q @ A @ Q.T, rng.normal(size=4)))
    assert [mode.damping for mode in modes] == [None, None, 0, 0]
