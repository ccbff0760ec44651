"""Modes lost within the accuracy, on plants that are built to lose known ones."""

import copy

import numpy as np
import pytest
import sympy
from scipy import sparse
from values.numeric.plants import (
    Side,
    in_bad_units,
    in_brief,
    inputs_of,
    kalman_form,
    rotated,
    rotation,
    table_of,
    with_algebraic_part,
)

import structctrl as sc
from structctrl.values.numeric import input_test


def assert_finds(plant, side, tolerance=1e-6):
    assert side.complete
    assert len(side.lost) == len(plant.lost)
    for mode in side.lost:
        eigenvalue = min(plant.lost, key=lambda z: abs(z - mode.eigenvalue))
        assert abs(mode.eigenvalue - eigenvalue) < tolerance
        assert (mode.count, len(mode.null_vectors)) == (plant.lost[eigenvalue], plant.chains[eigenvalue])
        assert bool(mode.stable) == (eigenvalue.real < 0)


@pytest.mark.parametrize(
    "changes",
    [(), (rotated,), (rotated, in_bad_units), (with_algebraic_part, rotated), (with_algebraic_part, in_bad_units)],
    ids=lambda changes: ", ".join(change.__name__ for change in changes),
)
def test_jordan_chains_are_found_in_any_coordinates(rng, changes):
    for _ in range(20):
        plant = kalman_form(rng)
        finite_modes = len(plant.A)
        for change in changes:
            plant = change(rng, plant)
        side = inputs_of(plant.K, plant.A, plant.B)
        assert_finds(plant, side)
        assert side.decided == finite_modes


def test_the_vectors_annihilate_the_pencil_on_both_sides(rng):
    for _ in range(15):
        K, A, B, *_ = plant = rotated(rng, with_algebraic_part(rng, kalman_form(rng)))
        for side in (inputs_of(K, A, B), Side(sc.DescriptorSystem(K.T, A.T, None, B.T), outputs=True)):
            for mode in side.lost:
                assert np.abs(mode.null_vectors @ np.hstack([A - mode.eigenvalue * K, B])).max() < 1e-8
            W = side.test.lost_span
            assert W.dtype == float
            assert np.linalg.matrix_rank(W @ K) == len(W) == sum(plant.lost.values())
            T = W @ A @ np.linalg.pinv(W @ K)
            assert np.abs(np.hstack([W @ A - T @ W @ K, W @ B])).max() < 1e-7


def test_counts_equal_those_of_the_exact_kalman_matrix(rng):
    for _ in range(80):
        n = rng.integers(1, 8)
        A, B = (rng.integers(-2, 3, (n, width)) * (rng.random((n, width)) < 0.35) for width in (n, 2))
        kalman = np.hstack([np.linalg.matrix_power(A, power) @ B for power in range(n)])
        assert inputs_of(None, A, B, dt=int(rng.integers(2))).count == n - sympy.Matrix(kalman).to_DM().rank()


def test_a_controllable_plant_loses_nothing_in_any_units(rng):
    for _ in range(20):
        n = rng.integers(2, 15)
        units = 10.0 ** rng.integers(-9, 9, (n, 1))
        assert inputs_of(None, units * rng.normal(size=(n, n)) / units.T, units * rng.normal(size=(n, 1))).count == 0


def test_a_chain_driven_at_its_end_loses_nothing_however_faint_its_far_modes(rng):
    # No values lose a mode here, yet some modes reach the input by less than 1e-30.
    n = 120
    A = sparse.diags_array([np.ones(n - 1), -8 * rng.random(n), np.ones(n - 1)], offsets=[-1, 0, 1])
    side = inputs_of(None, A, np.eye(n, 1))
    assert (side.count, side.complete) == (0, True)


@pytest.mark.parametrize(("B", "count"), [([1, 1e-17], 1), ([1e6, 1e-6], 0), ([1e-20, 1e-20], 0)])
def test_what_rounding_left_of_a_zero_is_no_coupling(B, count):
    assert inputs_of(None, np.diag([-1.0, -2.0]), B).count == count


def test_an_rtol_of_zero_takes_the_digits_as_exact():
    system = sc.DescriptorSystem(None, np.diag([-1.0, -2.0]), [1, 1e-17])
    assert [Side(system, rtol=rtol).count for rtol in (None, 0, 1e-3)] == [1, 0, 1]


@pytest.mark.parametrize(("row", "column"), [(5, 5), (2, 3)])
def test_a_square_plate_keeps_one_mode_of_each_eigenvalue_that_has_no_node_at_the_input(row, column):
    size = 11
    line = sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(size, size))
    angles = np.arange(1, size + 1) * np.pi / (size + 1)
    at_input = np.outer(np.sin((row + 1) * angles), np.sin((column + 1) * angles))
    eigenvalues = np.cos(angles)[:, None] + np.cos(angles)
    moved = len(np.unique(np.round(eigenvalues[np.abs(at_input) > 1e-9], 9)))
    B = np.eye(size**2)[row * size + column]
    assert inputs_of(None, sparse.kronsum(line, line), B).count == size**2 - moved


def test_a_long_delay_line_driven_halfway():
    line = sc.DescriptorSystem(None, sparse.eye_array(110, k=-1), np.eye(110)[30], dt=1)
    assert [in_brief(mode) for mode in Side(line).lost] == [(0, 30, True)]
    assert sum(mode.lost_to_inputs for mode in table_of(line)) == 30


def test_a_complex_model_has_no_conjugates():
    (mode,) = inputs_of(None, np.diag([1j - 1, 1j - 1, 2]), [1, 1j, 1]).lost
    assert in_brief(mode) == (pytest.approx(1j - 1), 1, True)
    assert mode.null_vectors @ [1, 1j, 1] == pytest.approx([0])


def test_a_mode_that_is_zero_to_rounding_does_not_decay():
    d = -(0.1 + 0.2)
    (mode,) = inputs_of(None, [[d, 0.3], [0.3, d]], [1, -1]).lost
    assert in_brief(mode) == (0, 1, False)
    assert mode.null_vectors.tolist() == [pytest.approx([1, 1])]
    assert inputs_of(None, np.diag([-1e-17, -1]), [0, 1]).lost[0].stable is True


@pytest.mark.parametrize(("radius", "stable"), [(1, False), (1 - 1e-9, True), (1 + 1e-9, False)])
def test_the_unit_circle_is_the_boundary_in_discrete_time(rng, radius, stable):
    for _ in range(5):
        A, Q = np.diag([0.5, 0, 0]), rotation(rng, 3)
        A[1:, 1:] = radius * np.array([[0.6, 0.8], [-0.8, 0.6]])
        assert [mode.stable for mode in inputs_of(None, Q @ A @ Q.T, Q[:, 0], dt=0.1).lost] == [stable] * 2


def test_rtol_finds_the_modes_of_a_plant_typed_with_five_digits(rng):
    typed = np.vectorize(lambda value: float(f"{value:.5g}"))
    for _ in range(20):
        plant = rotated(rng, kalman_form(rng, longest_chain=1))
        assert_finds(plant, inputs_of(None, typed(plant.A), typed(plant.B), rtol=1e-4), tolerance=0.03)


@pytest.mark.parametrize(("rtol", "count"), [(None, 0), (2e-4, 0), (1e-3, 1)])
def test_rtol_is_the_relative_change_that_each_entry_may_take(rtol, count):
    # Both rates must move by 5e-4 to meet.
    assert inputs_of(None, np.diag([-1, -1.001]), [1, 1], rtol=rtol).count == count


def test_rtol_can_leave_stability_open():
    A = [[-1.0001, 1], [1, -1.0001]]
    assert [inputs_of(None, A, [1, -1], rtol=rtol).lost[0].stable for rtol in (1e-6, 1e-3)] == [True, None]
    assert inputs_of(None, [[-1, 1], [1, -1]], [1, -1], rtol=1e-3).lost[0].stable is False


def test_a_test_that_runs_out_of_work_says_so(rng, monkeypatch):
    monkeypatch.setattr(input_test, "MAX_WORK", 0)
    Q = rotation(rng, 4)
    side = inputs_of(None, Q @ np.diag([1.0, 1, 0], k=1) @ Q.T, Q[:, 3])
    assert not side.complete
    assert side.decided < 4


def test_results_hold_no_factorization_that_could_not_be_copied(rng):
    plant = rotated(rng, kalman_form(rng))
    assert_finds(plant, copy.deepcopy(inputs_of(plant.K, plant.A, plant.B)))
