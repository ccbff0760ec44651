"""Random smooth models in mixed units, through each importer that linearizes. The oracle is sympy's exact `diff`."""

import random
import re

import control
import numpy as np
import pytest
import sympy

import structctrl as sc

VARIABLES = sympy.symbols("x v u")
LAWS = [
    lambda z: z,
    lambda z: z**3,
    lambda z: (z - 1) ** 2,
    lambda z: sympy.tanh(5 * (z - 1)),
    lambda z: 1 / (1 + z**2),
    lambda z: sympy.sqrt(2 + z**2),
    lambda z: sympy.exp(-z),
    sympy.sin,
    sympy.cos,
]


def random_model(seed):
    """Rates that vanish at the point, with terms up to 1e6 apart. Each variable stands at 0 or at its unit."""
    draw = random.Random(seed)
    units = {variable: sympy.Rational(10 ** draw.uniform(-3, 7)) for variable in VARIABLES}
    point = {variable: draw.choice([0, 1, 1]) * unit for variable, unit in units.items()}

    def term():
        factors = [draw.choice(LAWS)(variable / units[variable]) for variable in draw.sample(VARIABLES, 2)]
        return sympy.Rational(draw.choice([-1, 1]) * 10 ** draw.uniform(-6, 0)) * sympy.Mul(*factors)

    rates = [sympy.Rational(10 ** draw.uniform(-6, 6)) * (term() + term() + term()) for _ in range(2)]
    slopes = np.array(sympy.Matrix(rates).jacobian(VARIABLES).xreplace(point).evalf(30), float)
    rates = [rate - rate.xreplace(point).evalf() for rate in rates]
    in_floats = [
        rate.xreplace({q: sympy.Float(q, 17) for q in rate.atoms(sympy.Rational) if q.q > 2}) for rate in rates
    ]
    return in_floats, [float(value) for value in point.values()], slopes


def through_control(rates, point):
    law = sympy.lambdify(VARIABLES, rates, "math")
    plant = control.nlsys(lambda t, x, u, params: law(*x, *u), states=2, inputs=1)
    system = sc.from_control(plant, op_point=(point[:2], point[2:]))
    return np.hstack([system.A, system.B]), system.notes


def through_casadi(rates, point):
    ca = pytest.importorskip("casadi")
    x, u = ca.SX.sym("x", 2), ca.SX.sym("u")
    law = sympy.lambdify(
        VARIABLES, rates, [{name: getattr(ca, name) for name in ("sin", "cos", "tanh", "exp", "sqrt")}]
    )
    system = sc.from_casadi({"x": x, "u": u, "ode": law(x[0], x[1], u)}, op_point={"x": point[:2], "u": point[2]})
    return np.hstack([system.A.toarray(), system.B.toarray()]), system.notes


def through_sympy(rates, point):
    t = sympy.Symbol("t")
    signals = {variable: sympy.Function(variable.name)(t) for variable in VARIABLES}
    x, v, u = signals.values()
    equations = [sympy.Eq(state.diff(t), rate.xreplace(signals)) for state, rate in zip((x, v), rates, strict=True)]
    system = sc.from_sympy(equations, [x, v], [u], op_point=dict(zip((x, v, u), point, strict=True)))
    return np.array(system.A.row_join(system.B), float), system.notes


@pytest.fixture(scope="module")
def models():
    return [random_model(seed) for seed in range(30)]


@pytest.mark.parametrize("importer", [through_control, through_casadi, through_sympy])
def test_no_slope_is_invented_or_lost_and_none_is_doubted(models, importer):
    for rates, point, exact in models:
        slopes, notes = importer(rates, point)
        claimed = re.search(r"about (\d) digit", notes[0])  # Differences state their accuracy, and are held to it.
        rtol = min(10.0 ** (1 - int(claimed[1])), 0.01) if claimed else 1e-9
        np.testing.assert_allclose(slopes, exact, rtol=rtol, atol=0)
        assert len(notes) == 1
