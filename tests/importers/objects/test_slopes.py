"""Finite differences beside kinks and under coarse rounding. The right slopes are worked out by hand."""

import control
import numpy as np
import pytest

import structctrl as sc

single = np.float32


def linearized(law, x0, u0, **params):
    plant = control.nlsys(lambda t, x, u, params: [law(x[0], u[0], **params)], states=1, inputs=1, params=params)
    return sc.from_control(plant, op_point=(x0, u0))


def says(system, words):
    return any(words in note for note in system.notes)


@pytest.mark.parametrize(
    ("law", "x0", "u0", "slopes"),
    [
        (lambda x, u: 1e-3 * max(u - x, 0), 2e7 + 100, 2e7, (0, 0)),
        (lambda x, u: 1e-3 * max(u - x, 0), 2e7 - 100, 2e7, (-1e-3, 1e-3)),
        (lambda x, u: np.clip(u, 0, 100) - x, 100, 100.0001, (-1, 0)),
        (lambda x, u: np.clip(u, 0, 100) - x, 100, 99.9999, (-1, 1)),
        (lambda x, u: max(u, 0) - x, 0, -1e-6, (-1, 0)),
        (lambda x, u: u - np.clip(u, -1e-6, 1e-6) - x, 0, 0, (-1, 0)),
    ],
)
def test_beside_a_kink_the_slope_at_the_point_is_taken_with_a_note(law, x0, u0, slopes):
    system = linearized(law, x0, u0)
    assert (system.A[0, 0], system.B[0, 0]) == pytest.approx(slopes, rel=1e-6, abs=0)
    assert says(system, "Steps of different lengths disagree on the slope of x[0]' by")
    assert sc.check_controllability(system).controllable == bool(slopes[1])


def test_a_saturation_at_any_scale_and_distance(rng):
    for _ in range(40):
        limit, gain = 10 ** rng.uniform(0, 8), 10 ** rng.uniform(-4, 3)
        u0 = limit * (1 + rng.choice([-1, 1]) * 10 ** rng.uniform(-8, -2))
        system = linearized(lambda x, u, limit, gain: gain * (min(u, limit) - x), limit, u0, limit=limit, gain=gain)
        assert system.B[0, 0] == pytest.approx(gain * (u0 < limit), rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("law", "x0", "u0"),
    [
        (lambda x, u: 1e-3 * max(u - x, 0), 2e7, 2e7),
        (lambda x, u: max(0, min(x, -u)), 0, 0),
        (lambda x, u: abs(single(u) - 3) + 5 - single(x), 5, 3),
    ],
)
def test_on_a_kink_the_model_is_refused(law, x0, u0):
    with pytest.raises(sc.ModelError, match=r"x\[0\]' has no derivative"):
        linearized(law, x0, u0)


@pytest.mark.parametrize(
    "law",
    [
        lambda x, u: single(0.1) * single(u) + single(300) - single(x),
        lambda x, u: float(single(0.1 * u + 300)) - x,
        lambda x, u: round(0.1 * u + 300, 4) - x,
    ],
)
def test_coarse_rounding_keeps_its_slope_and_claims_few_digits(law):
    system = linearized(law, 300.1, 1)
    assert system.B[0, 0] == pytest.approx(0.1, rel=0.01)
    assert says(system, "Rounding in x[0]' is coarser than double precision")
    assert not says(system, "9 digits")
    assert sc.check_values(system).controllable


def test_a_saturation_in_single_precision_stays_flat():
    assert linearized(lambda x, u: np.clip(single(u), 0, 100) - single(x), 100, 150).B[0, 0] == 0


@pytest.mark.parametrize(
    "law", [lambda x, u: single(1e-5 * u) + single(300) - single(x), lambda x, u: round(u, 2) + 299 - x]
)
def test_a_slope_that_rounding_may_hide_is_not_called_zero(law):
    with pytest.raises(sc.ModelError, match=r"disagree on whether x\[0\]' has a slope by u\[0\]"):
        linearized(law, 300, 1.002)


def test_terms_that_cancel_for_all_values_leave_neither_slope_nor_doubt(rng):
    for x0, u0 in rng.uniform(0.1, 5, (10, 2)):
        for law in (lambda x, u: np.sin(u) ** 2 + np.cos(u) ** 2 - 1, lambda x, u: u * x / u - x):
            system = linearized(law, x0, u0)
            assert (system.A[0, 0], system.B[0, 0], len(system.notes)) == (0, 0, 1)


def test_the_square_of_a_rounding_error_is_no_slope():
    assert linearized(lambda x, u: u * (x * (1 / 49) - 1) ** 2 + (49 - x) * 1e3, 49, 1).B[0, 0] == 0
    assert linearized(lambda x, u: 1e-20 * u + (49 - x), 49, 1).B[0, 0] == pytest.approx(1e-20, rel=1e-6, abs=0)


def test_a_right_angle_among_the_parameters_is_no_coupling_but_a_switch_stays_on():
    def law(x, u, angle, mode):
        return np.cos(angle) * u - (mode == 2) * x

    system = linearized(law, 0, 0, angle=np.pi / 2, mode=2.0)
    assert (system.A[0, 0], system.B[0, 0]) == (-1, 0)
    assert linearized(law, 0, 0, angle=np.pi / 2 - 1e-9, mode=2.0).B[0, 0] == pytest.approx(1e-9, rel=1e-6, abs=0)
