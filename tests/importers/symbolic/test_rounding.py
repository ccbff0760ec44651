"""What cancels to the rounding of its floats is zero, and nothing else is."""

import math

import pytest
import sympy

import structctrl as sc

t, k, a, b = sympy.symbols("t k a b")
T, r, c, Q, outside = (sympy.Function(name)(t) for name in ("T", "r", "c", "Q", "Tout"))


def room(inside, outdoors, heat, resistance, capacity):
    """Its resistance and capacity are unknown, and so are states."""
    balance = sympy.Eq(T.diff(t), ((outside - T) / sympy.exp(r) + Q) / sympy.exp(c))
    op_point = {T: inside, outside: outdoors, Q: heat, r: math.log(resistance), c: math.log(capacity)}
    return sc.from_sympy([balance, r.diff(t), c.diff(t)], [T, r, c], [Q, outside], [T], op_point=op_point)


def test_an_equilibrium_does_not_show_the_capacity():
    system = room(20, 6, 5, 2.8, 10.5)
    assert system.A[0, 2] == 0
    assert float(system.A[0, 1]) == pytest.approx(5 / 10.5)
    assert sc.check_observability(system).unobservable == ("c",)


def test_any_equilibrium_cancels_and_a_point_beside_it_does_not(rng):
    for _ in range(10):
        inside, drop, resistance, capacity = 293.15, *(10 ** rng.uniform([-0.5, -3, 0], [1.5, 1, 7]))
        heat = drop / resistance
        assert room(inside, inside - drop, heat, resistance, capacity).A[0, 2] == 0
        beside = room(inside, inside - drop, heat * (1 + 1e-9), resistance, capacity)
        assert float(beside.A[0, 2]) == pytest.approx(-1e-9 * heat / capacity, rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("gain", "values", "slope"),
    [
        (a * k - 3 * b * k, (0.3, 0.1), 0),
        (sympy.cos(a + b), (0.4, math.pi / 2 - 0.4), 0),
        (a - b, (1 + 2.0**-45, 1), 2.0**-45),
        (a - b, (1 + sympy.Rational(1, 10**30), 1), 1e-30),
        (a + b, (1e-30, 2e-30), 3e-30),
    ],
)
def test_parameters_that_cancel(gain, values, slope):
    system = sc.from_sympy([T.diff(t) + T - gain * Q], [T], [Q], op_point=dict(zip((a, b), values, strict=True)))
    assert float(system.B[0, 0]) == pytest.approx(slope, rel=1e-12, abs=0)
