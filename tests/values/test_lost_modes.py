"""Which modes are lost and why, on both sides, exactly and within the accuracy."""

import gc
import json
import weakref

import control
import numpy as np
import oracles
import pytest
import sympy
from scipy import sparse
from scipy.linalg import block_diag, null_space

import structctrl as sc
from structctrl.model.system import data_of
from structctrl.values.check import K_rank, analysis_of

a, b, c = sympy.symbols("a b c")


def check(A, B, C=None, K=None, dt=0, **options):
    return sc.check_values(sc.DescriptorSystem(K, A, B, C, dt=dt), **options)


def as_rows(mode, n):
    return np.array([[row.get(f"x[{k}]", 0) for k in range(n)] for row in mode.combinations])


def rotated(rng, A, B):
    Q = np.linalg.qr(rng.normal(size=A.shape))[0]
    return Q @ A @ Q.T, Q @ B


def assert_same_as_algebra(side, K, A, B, over_variables, rng):
    """`over_variables` takes the null vectors of [A - zK | B] to what the result names."""
    roots = [(complex(z), times) for z, times in oracles.lost_polynomial(K, A, B, rng).numer().complex_roots()]
    assert len(side.lost) == len(roots)
    for z, times in roots:
        (mode,) = [mode for mode in side.lost if abs(mode.eigenvalue - z) < 1e-9]
        assert (mode.count, mode.exact, mode.stable) == (times, True, z.real < -1e-12)
        expected = null_space(np.hstack([A - z * K, B]).T, rcond=1e-10).T @ over_variables
        named = as_rows(mode, len(A))
        assert len(named) == len(expected) == np.linalg.matrix_rank(named)
        assert np.linalg.matrix_rank(np.vstack([named, expected]), tol=1e-8) == len(expected)
        if z == round(z.real):
            assert named.dtype.kind == "i"
    assert set(side.variables) >= {label for mode in side.lost for row in mode.combinations for label in row}
    return len(roots)


@pytest.mark.parametrize("by_reduction", [True, False])
def test_lost_modes_and_their_combinations_agree_with_algebra(rng, monkeypatch, by_reduction):
    if not by_reduction:
        monkeypatch.setattr("structctrl.values.exact.losses.lost_space", lambda *_: None)
    found = 0
    for _ in range(80):
        K, A, B, C = oracles.small_integers(rng, rng.integers(1, 6))
        result = check(A, B, C, K)
        if oracles.modes(K, A, B, oracles.exact) is None:
            assert (result.numerically_controllable, result.lost, result.stabilizable) == (False, (), None)
            continue
        found += assert_same_as_algebra(result, K, A, B, K, rng)
        found += assert_same_as_algebra(result.observability, K.T, A.T, C.T, np.eye(len(A)), rng)
        assert result.numerically_controllable == result.controllable == (not result.lost)
        assert result.stabilizable == all(mode.stable for mode in result.lost)
    assert found > 50


def test_the_sparse_count_agrees_with_algebra_and_with_the_dense_one(rng, monkeypatch):
    systems = [oracles.small_integers(rng, rng.integers(1, 8)) for _ in range(100)]
    dense = [check(A, B, C, K) for K, A, B, C in systems]
    expected = [(result.variables, result.observability.variables) for result in dense]
    monkeypatch.setattr("structctrl.values.exact.count._SPARSE_FROM", 0)
    monkeypatch.setattr("structctrl.values.exact.count._SPARSE_SHARE", 1e9)
    monkeypatch.setattr("structctrl.values.exact.count.fixed_modes", None)
    for (K, A, B, C), variables in zip(systems, expected, strict=True):
        result = check(A, B, C, K)
        assert result.uncontrollable_modes == oracles.modes(K, A, B, oracles.exact)
        assert (result.variables, result.observability.variables) == variables


def test_a_mode_that_is_lost_exactly_and_within_rounding_is_listed_once(rng):
    for _ in range(30):
        K, A, B, _ = oracles.small_integers(rng, rng.integers(1, 5))
        whole = check(A, B, K=K)
        for other in (check(A / 8, B / 8, K=K / 8), check(A, B, K=K, rtol=1e-9)):
            assert [mode.count for mode in other.lost] == [mode.count for mode in whole.lost]
            assert other.eigenvalues == (None if whole.eigenvalues is None else pytest.approx(whole.eigenvalues))
            assert other.stabilizable == whole.stabilizable


def test_symbolic_combinations_obey_their_eigenvalue(rng):
    found = 0
    for _ in range(40):
        _, A, B, _ = oracles.small_integers(rng, rng.integers(1, 4), "identity")
        A, B = (sympy.Matrix(part).xreplace({sympy.Integer(2): a, sympy.Integer(-1): -b}) for part in (A, B))
        if not (A.free_symbols or B.free_symbols):
            continue
        result = check(A, B)
        assert sum(mode.count for mode in result.lost) == result.uncontrollable_modes
        for mode in result.lost:
            Q = sympy.Matrix(as_rows(mode, A.rows))
            assert (Q * B).expand().is_zero_matrix
            if mode.eigenvalue is not None:
                assert (Q * A - mode.eigenvalue * Q).applyfunc(sympy.cancel).is_zero_matrix
                found += 1
    assert found > 10


def test_twin_lags_and_the_entries_that_mend_them():
    A, B = np.array([[-1, 0, 0], [2, -5, 0], [3, 0, -5]]), [1, 0, 0]
    result = check(A, B)
    assert result.lost[0].combinations == ({"x[1]": 3, "x[2]": -2},)
    assert "3·x[1] − 2·x[2] decays at −5 whatever the inputs do." in str(result)
    # The gains 2 and 3 and the input's own gain change nothing.
    assert "Change any one of A[x[1]', x[1]], A[x[2]', x[2]]:" in result.findings[0].remedy
    assert result.observability is None


def test_no_entry_is_named_where_none_would_mend():
    assert "No single entry" in check(-np.eye(3), [1, 1, 1]).findings[0].remedy
    assert "Change" not in check(np.diag([-1, -1, -2, -2]), [1, 1, 1, 1]).findings[0].remedy


def test_the_entries_that_mend_the_outputs_are_named_the_right_way_round():
    remedy = check([[-2, 1], [3, -4]], [1, 0], [3, 1]).observability.findings[0].remedy
    assert "C[y[0], x[" in remedy
    assert "B[" not in remedy


def test_a_gyros_bias_is_not_detectable():
    result = check(np.eye(2), np.eye(2), [1, 1], dt=0.01)
    seen = result.observability
    assert (seen.observable, seen.numerically_observable, seen.unobservable_modes, seen.detectable) == (0, 0, 1, False)
    assert (seen.lost[0].eigenvalue, seen.lost[0].combinations) == (1, ({"x[0]": 1, "x[1]": -1},))
    assert result.numerically_controllable
    assert str(result).startswith("The model is not observable")


def test_momentum_is_conserved_in_a_model_linearized_by_differences():
    def masses(t, x, u, params):
        force = 11 * (x[1] - x[0]) + u[0]
        return [x[2], x[3], force / 3, -force / 7]

    plant = control.nlsys(masses, None, states=["x0", "x1", "x2", "x3"], inputs=1)
    result = sc.check_values(sc.from_control(plant, op_point=([0, 0, 0, 0], [0])))
    assert (result.controllable, result.uncontrollable_modes, result.stabilizable) == (False, 2, False)
    assert [(mode.eigenvalue, mode.count, mode.exact) for mode in result.lost] == [(0, 2, False)]
    assert "3·x2 + 7·x3 is conserved" in str(result)
    assert "exact arithmetic" not in str(result)


def test_a_mode_that_is_zero_to_rounding_is_not_stable():
    d = -(0.1 + 0.2)
    results = [
        check([[d, 0.3], [0.3, d]], [1, -1]),
        check(sympy.Matrix([[a, 0.3], [0.3, a]]), [1, -1], params={a: d}),
        check([[d, 0.3], [0.3, d]], sympy.Matrix([a, -a])),
    ]
    for result in results:
        assert result.stabilizable is None
        assert "cannot be called stabilizable" in str(result)
    assert check([[-0.31, 0.3], [0.3, -0.31]], [1, -1]).stabilizable is True


def test_rotated_twins_are_lost_within_rounding(rng):
    result = check(*rotated(rng, np.diag([2.0, 2, -3]), np.array([1, 2, 1])))
    assert (result.controllable, result.numerically_controllable, result.stabilizable) == (True, False, False)
    assert [(mode.count, mode.exact) for mode in result.lost] == [(1, False)]
    assert str(result).startswith("The model is not controllable with its own values: 1 mode cannot be moved, within")
    assert [finding.severity for finding in result.findings] == ["fault"]


def test_exact_and_rounded_losses_stand_side_by_side():
    result = check(np.diag([-1, -1, -0.3, -(0.1 + 0.2)]), [1, 1, 1, 1])
    assert [(round(mode.eigenvalue, 9), mode.exact) for mode in result.lost] == [(-1, True), (-0.3, False)]
    assert (result.uncontrollable_modes, result.eigenvalues) == (1, (-1,))
    assert result.findings[0].variables == ("x[0]", "x[1]", "x[2]", "x[3]")


def test_whole_numbers_have_no_rounding_but_the_near_loss_is_told():
    result = check(np.diag([10**15, 10**15 + 1]), [1, 1])
    assert (result.numerically_controllable, result.lost) == (True, ())
    assert [(finding.kind, finding.severity) for finding in result.findings] == [("margin", "caution")]


def test_rtol_decides_the_verdict():
    A, B = np.diag([-1.0001, -1, -3]), [1, 2, 1]
    coarse, fine = check(A, B, rtol=1e-3), check(A, B, rtol=1e-6)
    assert (coarse.controllable, coarse.uncontrollable_modes, coarse.variables) == (False, 1, ("x[0]", "x[1]"))
    assert fine.controllable
    assert "exact arithmetic" not in str(fine)
    assert "rtol = 0.001, was not used" in str(check([[a]], [1], rtol=1e-3))
    with pytest.raises(sc.ModelError, match="rtol is -1"):
        check(A, B, rtol=-1)


def test_a_parameter_that_cuts_a_link_is_a_fault_with_a_remedy():
    (finding,) = check(sympy.Matrix([[-1, 0], [a, -2]]), [1, 0], params={a: 0}).findings
    assert finding.severity == "fault"
    assert "do not make A[x[1]', x[0]] zero" in finding.remedy


def test_the_signs_of_symbols_decide_stability():
    k, m = sympy.symbols("k m", positive=True)
    damped, undamped = sympy.Matrix([[0, 1], [-k, -m]]), sympy.Matrix([[0, 1], [-k, 0]])
    for part, stabilizable in ((-k, True), (k, False), (a, None), (damped, True), (undamped, False)):
        A = sympy.diag(part, part)
        assert check(A, [1] * A.rows).stabilizable is stabilizable
    assert check(sympy.diag(1 + k, 1 + k), [1, 1], dt=1).stabilizable is False
    assert "at the roots of s^2 + m·s + k" in str(check(sympy.diag(damped, damped), [0, 1, 0, 1]))


def test_combinations_are_the_sparsest_at_hand():
    # The reduced echelon form of these two has four terms in each.
    B = null_space([[1, 1, 0, 0, 0], [0, 1, 1, 1, 1]]).T
    whole = np.array([[1, -1, 1, 0, 0], [0, 0, 1, -1, 0], [0, 0, 0, 1, -1]])
    for columns in (whole, B):
        assert sorted(map(len, check(-np.eye(5), columns.T).lost[0].combinations)) == [2, 4]


def test_a_partial_test_is_never_a_yes():
    n = 2100
    chain = sparse.diags_array([1.0, -2.5, 1.0], offsets=[-1, 0, 1], shape=(n, n))
    result = check(chain, sparse.eye_array(n, 1))
    assert result.controllable is result.numerically_controllable is result.stabilizable is None
    assert "only the slowest" in str(result)


def test_a_bare_pattern_keeps_its_structural_no():
    result = check(np.eye(2, dtype=bool), [True, False])
    assert (result.controllable, result.numerically_controllable, result.stabilizable) == (None, False, None)
    assert [(mode.eigenvalue, mode.count) for mode in result.lost] == [(None, 1)]


def test_the_table_of_modes_has_the_plants_labels():
    A = block_diag([[0, 1], [-4, -0.4]], -7)
    plant = sc.DescriptorSystem(None, A, [0, 1, 0], [0, 0, 1], states=["x", "v", "T"], inputs=["F"], outputs=["probe"])
    *swings, lag = sc.check_values(plant).modes
    assert (swings[0].frequency, swings[0].damping) == pytest.approx((2, 0.1))
    assert (set(swings[0].variables), swings[0].outputs) == ({"x", "v"}, {"probe": 0})
    assert (lag.eigenvalue, lag.variables, lag.inputs) == (pytest.approx(-7), ("T",), {"F": 0})
    assert check([[a]], [1]).modes is None


def test_symbols_become_text_in_json_and_combinations_are_frozen():
    result = check(sympy.diag(a, a), [b, 1])
    saved = json.loads(json.dumps(result.to_dict()))["lost"][0]
    assert (saved["eigenvalue"], saved["combinations"]) == ("a", [{"x[0]": 1, "x[1]": "-b"}])
    with pytest.raises(TypeError, match="frozen"):
        result.lost[0].combinations[0]["x[0]"] = 2


def test_the_rank_of_K_goes_by_its_values():
    assert K_rank(check(-np.eye(2), [1, 0], K=[[2, 4], [4, 8]])) == 1


def test_a_check_is_kept_for_its_arguments_and_freed_with_its_system():
    system = sc.DescriptorSystem(None, sympy.diag(a, 1), [1, 1], [1, 1])
    first = sc.check_values(system, params={a: 1})
    assert analysis_of(first) is analysis_of(sc.check_values(system, params={a: 1}))
    assert sc.check_values(system, params={a: 2}).controllable
    assert sc.check_values(system).observability.observable
    alive = weakref.ref(data_of(system))
    del system
    gc.collect()
    assert alive() is None


def test_compleib_counts_on_both_sides(models):
    expected = json.loads((models / "compleib" / "expected.json").read_text())
    for name, facts in expected.items():
        result = sc.check_values(sc.load(models / "compleib" / f"{name}.mat"))
        counts = (result.uncontrollable_modes, result.observability.unobservable_modes)
        assert counts == (facts["uncontrollable_modes"], facts["unobservable_modes"]), name
        if any(counts):
            listed = tuple(sum(mode.count for mode in side.lost) for side in (result, result.observability))
            assert listed == counts, name


def test_a_large_sparse_model_is_counted_exactly(models):
    # Its symmetry hides 299 oscillators from the input.
    assert sc.check_values(sc.load(models / "stykel_msd_index3_g600")).uncontrollable_modes == 598


def test_values_that_send_a_cut_off_mode_to_infinity_are_called_a_coincidence():
    result = check([[1, 1], [-1, 1]], [0, 0], K=[[2, 0], [2, 0]])
    assert result.controllable is result.numerically_controllable is True
    assert "coincidence" in str(result)


def test_rtol_zero_takes_the_stored_digits_as_exact():
    assert check(np.diag([-0.3, -(0.1 + 0.2)]), [1, 1], rtol=0).numerically_controllable is True


@pytest.mark.parametrize(("dt", "stabilizable"), [(0, False), (0.1, None)])
def test_a_pattern_that_loses_a_mode_at_zero_is_not_stabilizable_in_continuous_time(dt, stabilizable):
    two_integrators = sc.DescriptorSystem(None, np.zeros((2, 2), bool), np.ones((2, 1), bool), dt=dt)
    assert sc.check_values(two_integrators).stabilizable is stabilizable


def test_the_table_blames_neither_of_two_equal_rooms_alone():
    house = sc.DescriptorSystem(None, [[-1, 0, 0], [1, -0.5, 0], [1, 0, -0.5]], [1, 0, 0], states=["water", "w", "e"])
    assert [mode.variables for mode in sc.check_values(house).modes] == [("w", "e"), ("w", "e"), ("water",)]
