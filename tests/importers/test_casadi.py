"""CasADi's integrator dictionaries. The oracle is the Jacobian worked out by hand."""

import numpy as np
import pytest

import structctrl as sc

ca = pytest.importorskip("casadi")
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
