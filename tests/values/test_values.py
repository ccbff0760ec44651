import numpy as np
import oracles
import pytest
import sympy
from scipy import sparse
from scipy.linalg import block_diag

import structctrl as sc

a, b, q = sympy.symbols("a b q")


def check(A, B, K=None, dt=0, **options):
    return sc.check_values(sc.DescriptorSystem(K, A, B, dt=dt), **options)


def test_mode_counts_agree_with_krylov_spaces_on_small_integers(rng):
    surprises = 0
    for _ in range(300):
        K, A, B = (
            part * rng.choice([-1, 1, 1, 2], part.shape) for part in oracles.random_system(rng, rng.integers(1, 7))
        )
        result, modes = check(A, B, K), oracles.modes(K, A, B, oracles.exact)
        assert (result.uncontrollable_modes, result.controllable) == (modes, modes == 0)
        surprises += modes != oracles.modes(K, A, B)
        assert len(result.eigenvalues or ()) == (modes or 0)
        for z in result.eigenvalues or ():
            assert np.linalg.svd(np.hstack([A - z * K, B]), compute_uv=False)[-1] < 1e-9
        assert str(result)
    assert surprises


def test_two_sensors_with_the_same_lag():
    A, B = [[-1, 0, 0], [2, -5, 0], [3, 0, -5]], [1, 0, 0]
    result = check(A, B)
    assert sc.check_controllability(sc.DescriptorSystem(None, A, B))
    assert (result.controllable, result.eigenvalues, result.stabilizable, result.margin) == (False, (-5,), True, 0)
    assert result.variables == result.findings[0].variables == ("x[1]", "x[2]")


def test_a_system_saved_only_by_rounding_gets_a_caution():
    result = check(np.diag([-0.3, -(0.1 + 0.2)]), [1, 1])
    assert result.controllable
    assert [finding.kind for finding in result.findings] == ["margin"]
    assert not check(np.diag([-0.3, -0.4]), [1, 1]).findings


def test_the_margin_does_not_depend_on_units(rng):
    A, B, units = rng.normal(size=(5, 5)), rng.normal(size=(5, 1)), np.diag(10.0 ** rng.integers(-9, 9, 5))
    scaled = check(1e7 * units @ A @ np.linalg.inv(units), 1e-5 * units @ B)
    assert 0.1 < scaled.margin / check(A, B).margin < 10


@pytest.mark.parametrize(
    ("block", "dt", "stabilizable"),
    [
        ([[-2]], 0, True),
        ([[-2]], 0.1, False),
        ([[0.5]], True, True),
        ([[0]], 0, False),
        ([[0, 1], [-2, 0]], 0, False),
        ([[0, 1], [-1, 0]], 1, False),
    ],
)
def test_stabilizable_goes_by_dt_and_the_boundary_is_not_stable(block, dt, stabilizable):
    assert check(block_diag(block, block), np.ones(2 * len(block)), dt=dt).stabilizable is stabilizable


def test_eigenvalues_beyond_the_exact_method(rng, monkeypatch):
    monkeypatch.setattr("structctrl.values.exact.losses.exact_losses", lambda *_: None)
    twin, rest = rng.normal(size=(3, 3)), rng.normal(size=(70, 70))
    A = block_diag(twin, twin, rest)
    for B in (np.ones(76), np.arange(76) >= 3):  # Lost to symmetry, then to structure.
        result = check(A, 1.0 * B)
        assert result.eigenvalues == pytest.approx(np.sort_complex(np.linalg.eigvals(twin)))
        assert result.stabilizable == (np.linalg.eigvals(twin).real < 0).all()
    assert check(np.diag([1j, 1j]), [1, 1]).eigenvalues == pytest.approx([1j])
    assert check(np.diag([*range(1, 80), np.nextafter(5, 6)]), np.ones(80)).margin < 1e-12


@pytest.mark.parametrize(
    ("first", "second", "controllable"),
    [
        (a, b, True),
        (a, a, False),
        (sympy.sin(q), sympy.cos(q), True),
        (sympy.sin(q) ** 2, 1 - sympy.cos(q) ** 2, False),
        (sympy.sin(2 * q), 2 * sympy.sin(q) * sympy.cos(q), False),
        (sympy.sin(a + b), sympy.sin(a) * sympy.cos(b) + sympy.sin(b) * sympy.cos(a), False),
        (sympy.sqrt(a), sympy.sqrt(b), True),
        ((1 + sympy.sqrt(a)) ** 2, 1 + a + 2 * sympy.sqrt(a), False),
        ((sympy.sqrt(2) + sympy.sqrt(3)) ** 2, 5 + 2 * sympy.sqrt(6), False),
        (sympy.sqrt(a * b), sympy.sqrt(a) * sympy.sqrt(b), None),
        (sympy.sqrt(a**2), a, None),
        (sympy.log(a * b), sympy.log(a) + sympy.log(b), None),
    ],
    ids=str,
)
def test_related_symbols_are_never_independent(first, second, controllable):
    assert check(sympy.diag(first, second), [1, 1]).controllable is controllable


def test_params():
    assert check(sympy.diag(a, b), [1, 1], params={a: -0.1, "b": -0.1}).eigenvalues == (-0.1,)
    for tenth in (0.1, sympy.Rational(1, 10)):
        assert check(sympy.diag(a, tenth), [1, 1], params={"a": 0.1}).controllable is False
    assert check([[sympy.sin(q)]], [sympy.sin(q)], params={q: np.pi}).controllable is False
    with pytest.raises(sc.ModelError, match='no symbol "aa"'):
        check([[a]], [1], params={"aa": 1})


def test_what_cannot_be_decided_says_why():
    for result, reason in (
        (check([[True]], [1]), "bare pattern"),
        (check(sparse.eye_array(2000), sympy.ones(2000, 1) * a), "limit of 1,250"),
    ):
        assert result.controllable is result.uncontrollable_modes is result.margin is None
        assert reason in result.reason


def test_published_eigenvalues(models):
    b767 = sc.check_values(sc.load(models / "compleib_ac10_b767"))
    assert (len(b767.eigenvalues), b767.stabilizable) == (7, True)
    heat = sc.load(models / "slicot_heat_cont")
    every_third = 2 * heat.A[0, 1] * (np.cos(np.arange(198, 0, -3) * np.pi / 201) - 1)
    assert sc.check_values(heat).eigenvalues == pytest.approx(every_third, rel=1e-8)


def test_rounding_never_makes_an_undamped_lost_mode_stable(rng, monkeypatch):
    monkeypatch.setattr("structctrl.values.exact.losses.exact_losses", lambda *_: None)
    for d in rng.uniform(0.1, 0.9, 20):
        undamped = [[d, 1.3], [-1.7, -d]]
        assert check(block_diag(undamped, undamped), [1, 2, 3, 5]).stabilizable is not True


def test_an_unstable_mode_that_the_input_moves_is_never_blamed(rng, monkeypatch):
    monkeypatch.setattr("structctrl.values.exact.losses.exact_losses", lambda *_: None)
    # Floating point computes the eigenvalue of a full Jordan block to only a few digits.
    T = np.eye(4) + np.tri(4, k=-1)
    jordan = np.rint(T @ (np.eye(4, k=1) - np.eye(4)) @ np.linalg.inv(T))
    result = check(block_diag(jordan, jordan, 1), rng.uniform(1, 2, 9))
    assert result.uncontrollable_modes == 4
    assert result.stabilizable is not False
