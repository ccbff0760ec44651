from fractions import Fraction

import numpy as np
import oracles
import pytest
import sympy
from scipy import sparse
from scipy.linalg import block_diag

import structctrl as sc

a, b = sympy.symbols("a b")


def matrices(system):
    return [
        matrix.toarray() if hasattr(matrix, "toarray") else matrix
        for matrix in (system.K, system.A, system.B, system.C)
    ]


def response(system, s):
    K, A, B, C = (np.array(matrix, complex) for matrix in matrices(system))
    return C @ np.linalg.solve(s * K - A, B)


def test_the_part_is_controllable_and_has_exactly_the_same_transfer_function(rng):
    reduced = 0
    for _ in range(80):
        K, A, B, C = oracles.small_integers(rng, rng.integers(1, 6))
        lost = oracles.modes(K, A, B, oracles.exact)
        if lost is None or lost == len(A):
            continue
        system = sc.DescriptorSystem(*map(sympy.Matrix, (K, A, B, C)))
        part = sc.controllable_part(system)
        assert part.nstates == len(A) - lost
        assert set(part.state_labels) <= set(system.state_labels)
        assert sc.check_values(part).controllable
        for numerator in range(2 * len(A) + 1):  # So many points fix a rational function of this degree.
            s = Fraction(97 * numerator + 1, 97)
            assert oracles.transfer(*matrices(part), s) == oracles.transfer(K, A, B, C, s)
        reduced += lost > 0
    assert reduced > 15


def test_the_part_of_a_rotated_model_has_the_same_response(rng):
    for algebraic in (0, 1, 2) * 5:
        twin = rng.normal(size=(2, 2))
        A = block_diag(twin, twin, -1, np.eye(algebraic))
        left, other = (block_diag(np.linalg.qr(rng.normal(size=(5, 5)))[0], np.eye(algebraic)) for _ in range(2))
        right = other if algebraic else left.T
        K = left @ np.diag([1] * 5 + [0] * algebraic) @ right if algebraic else None
        system = sc.DescriptorSystem(K, left @ A @ right, left @ rng.normal(size=len(A)), rng.normal(size=(2, len(A))))
        part = sc.controllable_part(system)
        assert part.nstates == system.nstates - 2
        assert response(part, 0.3 + 1j) == pytest.approx(response(system, 0.3 + 1j), rel=1e-8)
        assert algebraic or np.array_equal(part.K, np.eye(3))


def test_a_part_in_symbols():
    A, B, C = sympy.Matrix([[-1, 0, 0], [a, -b, 0], [1, 0, -b]]), sympy.Matrix([1, 0, 0]), sympy.Matrix([[0, 1, b]])
    system = sc.DescriptorSystem(None, A, B, C, states=["u1", "p", "q"])
    part = sc.controllable_part(system)
    s = sympy.Symbol("s")
    transfers = [C * (s * sympy.Matrix(K) - A).inv() * B for K, A, B, C in map(matrices, (system, part))]
    assert sympy.cancel(transfers[0][0] - transfers[1][0]) == 0
    assert part.notes[-1] == "p = a·q"
    assert sc.controllable_part(system, params={a: 0.1, b: 2}).A.dtype == float


def test_a_quaternion_at_rest_drops_its_first_component():
    A = np.zeros((7, 7))
    A[1:4, 4:] = np.eye(3) / 2
    B = np.vstack([np.zeros((4, 3)), np.diag([1 / 2, 1 / 3, 1 / 5])])
    states = ["q0", "q1", "q2", "q3", "wx", "wy", "wz"]
    body = sc.DescriptorSystem(None, A, B, states=states, fixed=["q1'"], dt=0, name="Body")
    assert "q0 is conserved" in str(sc.check_values(body))
    part = sc.controllable_part(body)
    assert (part.state_labels, part.fixed, part.name, part.notes[-1]) == (tuple(states[1:]), ("q1'",), "Body", "q0 = 0")
    assert any("does not decay" in note for note in part.notes)
    assert np.array_equal(part.to_control().A, A[1:, 1:])


def test_an_added_integrator_goes_before_a_variable_that_feeds_others():
    A = [[0, 0, 1], [0, 0, 1], [0, -4, -1]]
    system = sc.DescriptorSystem(None, A, [0, 0, 1], states=["integral", "x", "v"])
    assert sc.controllable_part(system).state_labels == ("x", "v")


def test_a_part_can_be_saved(tmp_path):
    part = sc.controllable_part(sc.DescriptorSystem(None, np.diag([-1.0001, -1]), [1, 2], [1, 1], dt=0.1), rtol=1e-3)
    part.save(tmp_path / "part.json")
    assert (part.nstates, sc.load(tmp_path / "part.json")) == (1, part)


def test_the_part_of_a_square_plate_where_the_reduction_and_floating_point_both_fall_short(monkeypatch):
    monkeypatch.setattr("structctrl.values.exact.losses.lost_space", lambda *_: None)
    monkeypatch.setattr("structctrl.values.numeric.input_test.InputTest.lost", ())
    line = sparse.diags_array([1.0, -2, 1], offsets=[-1, 0, 1], shape=(7, 7))
    plate = sc.DescriptorSystem(None, sparse.kronsum(line, line), np.eye(49)[0], np.eye(49)[20])
    (middle,) = [mode for mode in sc.check_values(plate).lost if mode.eigenvalue == -4]
    assert len(middle.combinations) == middle.count == 6
    part = sc.controllable_part(plate)
    assert part.nstates == 25  # One for each distinct eigenvalue.
    assert response(part, 0.1j) == pytest.approx(response(plate, 0.1j), rel=1e-6)


def test_the_parts_of_published_models(models):
    for name, lost in (("compleib/AC14.mat", 9), ("slicot_heat_cont", 66)):
        system = sc.load(models / name)
        part = sc.controllable_part(system)
        assert part.nstates == system.nstates - lost
        assert response(part, 1j) == pytest.approx(response(system, 1j), rel=1e-7, abs=1e-12)


@pytest.mark.parametrize(
    ("K", "A", "B", "message"),
    [
        (None, [[-1]], None, "part is empty"),
        ([[0]], [[0]], [1], "ill-posed"),
        (None, [[True]], [1], "bare pattern"),
    ],
)
def test_what_has_no_part_is_refused(K, A, B, message):
    with pytest.raises(sc.ModelError, match=message):
        sc.controllable_part(sc.DescriptorSystem(K, A, B))
