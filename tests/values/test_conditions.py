"""The conditions on symbols, against the minors of the Kalman matrix."""

import itertools

import oracles
import sympy
from sympy import Matrix, cos, diag, sin
from sympy.polys.matrices import DomainMatrix

import structctrl as sc

a, b, c, q = sympy.symbols("a b c q")


def check(A, B, C=None, K=None, **options):
    return sc.check_values(sc.DescriptorSystem(K, A, B, C), **options)


def up_to_sign(expressions):
    return {frozenset([sympy.expand(expression), sympy.expand(-expression)]) for expression in expressions}


def kalman_conditions(A, B):
    """The common factors of the largest minors of [B, AB, …] that are not all zero."""
    kalman = DomainMatrix.from_Matrix(Matrix.hstack(*(A**power * B for power in range(A.rows))).expand())
    for size in range(A.rows, 0, -1):
        places = itertools.product(*(itertools.combinations(range(count), size) for count in kalman.shape))
        minors = [kalman.domain.to_sympy(kalman.extract(list(rows), list(columns)).det()) for rows, columns in places]
        if divisor := sympy.gcd_list(minors):
            return [factor for factor, _ in sympy.factor_list(divisor)[1]]
    return []


def test_conditions_agree_with_the_kalman_matrix(rng):
    found = 0
    for _ in range(30):
        n, m = rng.integers(2, 4), rng.integers(1, 3)
        A, B = (Matrix(rng.choice([0, 0, 0, 1, -1, a, b, c, a + b], shape)) for shape in ((n, n), (n, m)))
        if A.free_symbols:
            expected = up_to_sign(kalman_conditions(A, B))
            assert up_to_sign(check(A, B).conditions) == expected
            assert up_to_sign(check(A.T, None, B.T).observability.conditions) == expected
            found += len(expected)
    assert found > 12


def test_with_a_singular_K_the_conditions_are_the_values_that_lose_a_mode(rng):
    found = 0
    for _ in range(80):
        K, A, B, _ = oracles.small_integers(rng, rng.integers(2, 6))
        generic = [Matrix(part) for part in (K, A, B)]
        place = tuple(rng.integers(0, len(A), 2))
        generic[1][place] = a
        result = check(generic[1], generic[2], K=generic[0])
        for value in range(-2, 3):
            A[place] = value
            lost = oracles.modes(K, A, B, oracles.exact)
            if lost is not None:
                vanishes = any(condition.subs(a, value) == 0 for condition in result.conditions)
                assert vanishes == (lost > result.uncontrollable_modes)
                found += vanishes
    assert found > 10


def test_two_pendulums_on_a_cart():
    M, m1, m2, l1, l2, g = sympy.symbols("M m1 m2 l1 l2 g", positive=True)
    mass = Matrix([[M + m1 + m2, m1 * l1, m2 * l2], [m1 * l1, m1 * l1**2, 0], [m2 * l2, 0, m2 * l2**2]])
    result = sc.check_values(sc.from_second_order(mass, None, diag(0, -m1 * g * l1, -m2 * g * l2), [1, 0, 0]))
    assert result.conditions == (l1 - l2,)
    assert "Control is lost where l1 − l2 = 0." in str(result)


def test_a_bridge_of_two_branches():
    L, C, R1, R2 = sympy.symbols("L C R1 R2")
    # L = 0 and C = 0 lower the rank of K, and R2 = 0 makes an entry infinite.
    assert check(diag(-R1, -1 / R2), [1, 1 / R2], K=diag(L, C)).conditions == (C * R1 * R2 - L,)


def test_functions_and_floats_in_conditions():
    assert check([[-1]], [sin(q) * cos(q)]).conditions == (cos(q), sin(q))
    assert check(Matrix([[0, -1], [1, 0]]), [cos(q), sin(q)]).conditions == ()
    (condition,) = check(diag(a, -0.3), [1, 1]).conditions
    assert str(condition.evalf(3)) == "a + 0.3"


def test_what_was_not_tried_is_said():
    assert "two equations at once" in str(check(diag(a, b, c), Matrix([[1, 0], [0, 1], [1, 1]])))
    assert check([[-1]], [1]).conditions is None
    tied = check(diag(sin(q) ** 2, 1 - cos(q) ** 2), [1, 1])
    assert tied.conditions is None
    assert "not worked out" in str(tied)


def test_guesses_stand_in_where_the_reduction_is_too_much_work(monkeypatch):
    monkeypatch.setattr("structctrl.values.exact.fields._MAX_TERM_PRODUCTS", 3)
    k1, k2, k3 = sympy.symbols("k1:4")
    result = check(diag(k1, k2, k3, a + b), [1, 1, 1, c])
    assert {k1 - k2, k1 - k3, k2 - k3, c} <= set(result.conditions)
    assert "other relations may lose a mode too" in str(result)
