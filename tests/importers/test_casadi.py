"""CasADi's integrator dictionaries. The oracle is the Jacobian worked out by hand."""

import numpy as np
import pytest

import structctrl as sc

ca = pytest.importorskip("casadi")
tools = pytest.importorskip("casadi.tools")
both_kinds = pytest.mark.parametrize("kind", [ca.SX, ca.MX], ids=["SX", "MX"])


def cart(kind):
    q, x, flow, force, k = kind.sym("q", 2), kind.sym("x"), kind.sym("flow"), kind.sym("F"), kind.sym("k")
    return {
        "x": ca.vertcat(q, x),
        "z": flow,
        "u": force,
        "p": k,
        "ode": ca.vertcat(q[1], -k * ca.sin(q[0]) + flow, q[1] ** 2 - x),
        "alg": 2 * flow - force * (1 + x),
        "y": {"angle": q[0], "mix": x + 3 * force},
    }


def scalar(law, kind=ca.SX):
    x, u, t = kind.sym("x"), kind.sym("u"), kind.sym("t")
    return {"x": x, "u": u, "t": t, "ode": law(x, u, t)}


@both_kinds
def test_names_and_pattern(kind):
    system = sc.from_casadi(cart(kind))
    assert system.state_labels == ("q_0", "q_1", "x", "flow")
    assert (system.input_labels, system.output_labels) == (("F",), ("angle", "mix"))
    assert system.equation_labels == ("q_0'", "q_1'", "x'", "alg[0]")
    assert system.A.dtype == bool
    assert system.A.toarray().tolist() == [[0, 1, 0, 0], [1, 0, 0, 1], [0, 1, 1, 0], [0, 0, 1, 1]]
    assert system.K.diagonal().tolist() == [1, 1, 1, 0]
    assert sc.check_controllability(system)


@both_kinds
def test_values_at_a_point_however_it_is_written(kind):
    dae = cart(kind)
    for op_point in [
        {"q": [0.5, 2], "x": 3, "F": 7, "k": 4},
        {"x": np.array([0.5, 2, 3]), "z": 0, "u": ca.DM([7]), "p": [4]},
        {"q_0": 0.5, "q_1": 2, "x": 3, dae["u"]: 7, dae["p"]: 4},
    ]:
        system = sc.from_casadi(dae, op_point=op_point)
        expected = [[0, 1, 0, 0], [-4 * np.cos(0.5), 0, 0, 1], [0, 4, -1, 0], [0, 0, -7, 2]]
        np.testing.assert_allclose(system.A.toarray(), expected, rtol=1e-15)
        assert system.B.toarray().ravel().tolist() == [0, 0, 0, -4]
        assert system.C.toarray().tolist() == [[1, 0, 0, 0], [0, 0, 1, 0]]
        assert system.to_control().D.tolist() == [[0], [3]]
        assert "no equilibrium (off balance: q_0' by 2," in system.notes[1]


@both_kinds
def test_control_that_is_lost_at_rest(kind):
    at_rest = sc.from_casadi(cart(kind), op_point={"k": 1})
    assert sc.check_controllability(at_rest).unreachable == ("x",)
    assert len(at_rest.notes) == 1


@both_kinds
def test_the_zeros_of_a_dense_constant_are_no_entries(kind):
    x, u = kind.sym("x", 2), kind.sym("u")
    system = sc.from_casadi({"x": x, "u": u, "ode": ca.DM(np.diag([-1, -2])) @ x + ca.DM([1, 0]) * u})
    assert sc.check_controllability(system).unreachable == ("x_1",)


def test_an_MX_model_that_cannot_be_expanded():
    x, u = ca.MX.sym("x", 2), ca.MX.sym("u")
    ode = ca.solve(ca.diag(2 + x**2), ca.vertcat(x[1], u), "csparse")
    system = sc.from_casadi({"x": x, "u": u, "ode": ode}, op_point={})
    assert system.A.toarray().tolist() == [[0, 0.5], [0, 0]]
    assert sc.check_controllability(sc.from_casadi({"x": x, "u": u, "ode": ode}))


def test_symbols_that_share_a_name_are_numbered():
    first, second = ca.SX.sym("T"), ca.SX.sym("T")
    system = sc.from_casadi({"x": [first, second], "ode": [second, 0]})
    assert system.state_labels == ("T[0]", "T[1]")
    assert "no inputs" in system.notes[-1]


def test_rounding_of_pi_is_no_coupling_but_a_tiny_slope_is():
    assert sc.from_casadi(scalar(lambda x, u, t: u * ca.sin(x)), op_point={"x": np.pi}).B.nnz == 0
    assert sc.from_casadi(scalar(lambda x, u, t: 1e-30 * u * x), op_point={"x": np.pi}).B.nnz == 1


@both_kinds
def test_rounding_in_a_parameter_is_no_coupling_but_a_switch_stays_on(kind):
    x, u, angle, mode = (kind.sym(name) for name in ("x", "u", "angle", "mode"))
    dae = {"x": x, "u": u, "p": [angle, mode], "ode": ca.cos(angle) * u - (mode == 2) * x}
    across = sc.from_casadi(dae, op_point={"angle": np.pi / 2, "mode": 2})
    assert (across.A[0, 0], across.B.nnz) == (-1, 0)
    assert not sc.check_controllability(across)
    nearly = sc.from_casadi(dae, op_point={"angle": np.pi / 2 - 1e-12, "mode": 2})
    assert nearly.B[0, 0] == pytest.approx(1e-12, rel=1e-3, abs=0)


def test_large_terms_that_cancel_leave_neither_slope_nor_kink(rng):
    dae = scalar(lambda x, u, t: 1e6 * (3 * x * u) / (7 * u))
    for x0, u0 in rng.uniform(0.1, 5, (10, 2)):
        system = sc.from_casadi(dae, op_point={"x": x0, "u": u0})
        assert (system.A[0, 0], system.B.nnz) == (pytest.approx(3e6 / 7), 0)


@both_kinds
@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_a_kink_that_shows_in_one_sector_only_is_refused(kind, signs):
    x, v = kind.sym("x"), kind.sym("v")
    dae = {"x": [x, v], "ode": [v, ca.fmax(0, ca.fmin(signs[0] * x, signs[1] * v))]}
    with pytest.raises(sc.ModelError, match="v' has no derivative"):
        sc.from_casadi(dae, op_point={})
    inside = sc.from_casadi(dae, op_point={"x": signs[0], "v": 2 * signs[1]})
    assert inside.A.toarray().tolist() == [[0, 1], [signs[0], 0]]


@both_kinds
def test_events_are_left_out_with_a_note(kind):
    dae = scalar(lambda x, u, t: u - 2 * x, kind)
    system = sc.from_casadi(dae | {"zero": dae["x"] - 1}, op_point={})
    assert system.A[0, 0] == -2
    assert "only between events" in system.notes[-1]


@pytest.mark.parametrize(
    ("symbols", "expressions"), [(tools.struct_symSX, tools.struct_SX), (tools.struct_symMX, tools.struct_MX)]
)
def test_structs_keep_their_names(symbols, expressions):
    x, u = symbols(["height", tools.entry("w", shape=2)]), symbols(["F"])
    rates, x0 = expressions(x), x(0)
    rates["height"], rates["w"] = x["w", 0], ca.vertcat(u["F"], x["height"] ** 2)
    x0["height"] = 2
    for op_point in ({"x": x0}, {"height": 2}):
        system = sc.from_casadi({"x": x, "u": u, "ode": rates}, op_point=op_point)
        assert (system.state_labels, system.input_labels) == (("height", "w_0", "w_1"), ("F",))
        assert system.A.toarray().tolist() == [[0, 1, 0], [0, 0, 0], [4, 0, 0]]


@pytest.mark.parametrize("shape", [(3,), (3, 1)])
def test_numpy_arrays_of_expressions(shape):
    a, b, c = (ca.SX.sym(name) for name in "abc")
    states, rates = np.empty((2, 3), object)
    for row, (state, rate) in enumerate([(a, 2 * b), (b, 0), (c, -a)]):
        states[row], rates[row] = state, rate
    system = sc.from_casadi({"x": states.reshape(shape), "ode": rates.reshape(shape)}, op_point={})
    assert system.state_labels == ("a", "b", "c")
    assert system.A.toarray().tolist() == [[0, 2, 0], [0, 0, 0], [-1, 0, 0]]


@pytest.mark.parametrize("law", [ca.fabs, ca.sign, ca.sqrt, ca.log, lambda x: ca.fmax(x, 0)])
def test_kinks_and_jumps_are_refused(law):
    with pytest.raises(sc.ModelError, match="x' has no derivative"):
        sc.from_casadi(scalar(lambda x, u, t: law(x) + u), op_point={})


@pytest.mark.parametrize("law", [lambda x: x * ca.fabs(x), lambda x: 1e9 * x**2, lambda x: ca.cos(x) - 1])
def test_flat_laws_are_no_kinks(law):
    assert sc.from_casadi(scalar(lambda x, u, t: law(x) + u), op_point={}).A.nnz == 0


@both_kinds
@pytest.mark.parametrize("gain", [ca.sin, lambda t: ca.if_else(t > 1, 1, 0), ca.floor, lambda t: t > 1])
def test_a_slope_that_varies_with_time_must_be_frozen(kind, gain):
    dae = scalar(lambda x, u, t: -x + gain(t) * u, kind)
    for op_point in (None, {}):
        with pytest.raises(sc.ModelError, match="vary with time"):
            sc.from_casadi(dae, op_point=op_point)
    assert sc.from_casadi(dae, op_point={"t": np.pi / 2}).B[0, 0] == 1


@both_kinds
def test_a_term_in_time_alone_needs_no_time(kind):
    system = sc.from_casadi(scalar(lambda x, u, t: -x + u + ca.sin(t), kind), op_point={})
    assert (system.A[0, 0], system.notes[1:]) == (-1, ("Time enters x', but changes no slope; that term is left out.",))


@both_kinds
def test_bad_input_names_the_cause(kind):
    dae = cart(kind)
    other = ca.MX if kind is ca.SX else ca.SX
    for change, cause in [
        ({"odes": 1}, 'Did you mean "ode"'),
        ({"x": None}, 'needs "x"'),
        ({"x": 2 * dae["x"]}, "whole symbols"),
        ({"alg": None}, '"alg" has 0 equations but "z" has 1'),
        ({"ode": dae["ode"][:2]}, '"ode" has 2 equations'),
        ({"ode": "x"}, "must hold numbers"),
        ({"p": None}, "hold k, which is not listed"),
        ({"p": ca.vertcat(dae["p"], dae["u"])}, "listed twice"),
        ({"u": other.sym("F")}, 'like "x"'),
    ]:
        with pytest.raises(sc.ModelError, match=cause):
            sc.from_casadi(dae | change)
    for op_point, cause in [
        ({}, "no value for k"),
        ({"k": 1, "q": [1]}, "1 value, but it has 2"),
        ({"k": 1, "flo": 1}, 'Did you mean "flow"'),
        ({"k": np.nan}, "finite real"),
        ({"k": dae["u"]}, "finite real"),
        (([0, 0, 0], [0]), "must be a dict"),
    ]:
        with pytest.raises(sc.ModelError, match=cause):
            sc.from_casadi(dae, op_point=op_point)
