"""Nonlinear systems of python-control, linearized by finite differences."""

import control
import numpy as np
import pytest

import structctrl as sc


def nonlinear(law):
    return control.nlsys(lambda t, x, u, params: [law(x[1]), u[0]], None, states=2, inputs=1)


@pytest.mark.parametrize(
    ("law", "at", "slope"),
    [
        (lambda z: z**2, 0, 0),
        (lambda z: z**3, 0, 0),
        (lambda z: z * abs(z), 0, 0),
        (lambda z: np.exp(z) - 1 - z, 0, 0),
        (lambda z: np.sin(z) ** 2 + np.cos(z) ** 2, 0.3, 0),
        (np.cos, np.pi, 0),
        (lambda z: (z - 0.3) ** 3, 0.3, 0),
        (lambda z: z - np.clip(z, -0.01, 0.01), 0, 0),
        (lambda z: 1e-6 * z, 0, 1e-6),
        (lambda z: 1e-12 * z + z**2 + z**3, 0, 1e-12),
        (lambda z: 1e-6 * z + 1000 - 1000, 0, 1e-6),
        (lambda z: np.clip(z, -0.01, 0.01), 0, 1),
        (np.sqrt, 1e-8, 5000),
        (np.log, 1e9, 1e-9),
    ],
)
def test_finite_differences_invent_and_lose_nothing(law, at, slope):
    system = sc.from_control(nonlinear(law), op_point=([0, at], [0]))
    assert system.A[0, 1] == pytest.approx(slope, rel=1e-3, abs=0)
    assert sc.check_controllability(system).controllable == bool(slope)


def test_rounding_of_pi_is_no_coupling():
    plant = control.nlsys(lambda t, x, u, params: [u[0] * np.sin(x[1]), u[1]], None, states=["y", "angle"], inputs=2)
    assert sc.from_control(plant, op_point={"angle": np.pi}).B.tolist() == [[0, 0], [0, 1]]


@pytest.mark.parametrize("law", [abs, np.sign, np.sqrt, np.cbrt, lambda z: max(z, 0)])
def test_kinks_and_jumps_are_refused(law):
    with pytest.raises(sc.ModelError, match=r"x\[0\]' has no derivative by x\[1\]"):
        sc.from_control(nonlinear(law), op_point=(0, 0))


def test_a_nonlinear_system_needs_its_point():
    with pytest.raises(sc.ModelError, match="needs an operating point"):
        sc.check_controllability(nonlinear(np.sin))
    point = control.find_operating_point(nonlinear(np.sin), [0, 0.1], [0])
    assert sc.from_control(nonlinear(np.sin), op_point=point).A[0, 1] == pytest.approx(1)


@pytest.mark.parametrize("op_point", [([2, 3], [5]), ([2, 3], 5), {"x[0]": 2, "x[1]": 3, "u[0]": 5}])
def test_all_four_matrices_equal_the_derivatives(op_point):
    def update(t, x, u, params):
        x *= 2  # A careless model, which writes to its argument.
        return [x[0] * x[1], x[1] * u[0]]

    plant = control.nlsys(update, lambda t, x, u, params: x[0] * u[0] ** 2, states=2, inputs=1, outputs=1)
    linear = sc.from_control(plant, op_point=op_point).to_control()
    slopes = np.block([[linear.A, linear.B], [linear.C, linear.D]])
    assert slopes.tolist() == [[12, 8, 0], [0, 10, 6], [25, 0, 20]]


@pytest.mark.parametrize(
    ("op_point", "cause"),
    [
        ((1, 0), "2 states and 1 input"),
        (([0, 0], [1, 2]), "2 states and 1 input"),
        ({"x[0]": np.complex128(1j)}, "real values"),
        ({"x[0]": 10**400}, "real values"),
        ({"speed": 1}, 'no state or input is called "speed"'),
        (([0, np.nan], None), "NaN"),
    ],
)
def test_bad_operating_points(op_point, cause):
    with pytest.raises(sc.ModelError, match=cause):
        sc.from_control(nonlinear(np.sin), op_point=op_point)


@pytest.mark.parametrize("sizes", [{"states": 2}, {}])
def test_sizes_that_nlsys_was_not_given_come_from_the_point(sizes):
    plant = control.nlsys(lambda t, x, u, params: [x[1] * u[0], u[1] - x[0]], **sizes)
    system = sc.from_control(plant, op_point=([1, 2], [3, 4]))
    assert (system.A.tolist(), system.B.tolist()) == ([[0, 3], [-1, 0]], [[2, 0], [0, 1]])
    assert system.input_labels == ("u[0]", "u[1]")
    assert plant.ninputs is None


def test_a_dict_cannot_tell_the_number_of_inputs():
    with pytest.raises(sc.ModelError, match="give nlsys its inputs="):
        sc.from_control(control.nlsys(lambda t, x, u, params: u[0] - x, states=1), op_point={"x[0]": 1})
    free = control.nlsys(lambda t, x, u, params: -x, states=1)
    assert [sc.from_control(free, op_point=point).ninputs for point in ({}, (0, None), (0, []))] == [0, 0, 0]
