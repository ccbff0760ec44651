"""`verify` on plants whose answers are known from physics."""

import json

import numpy as np
import pytest
import sympy
from requirements import algebra
from requirements.plants import from_rates, hexacopter, inertial_filter, motor, quadrotor, shaft

import structctrl as sc
from structctrl import Requirements

ROTOR_LIMITS = {"rotor *": (0, 2.45, 6)}


def fatal_losses(result):
    assert result.checks[0].passed
    assert all(check.passed is False for check in result.failures)
    return [name for check in result.failures for name in check.failed]


def only_reason(plant, **needs):
    (failure,) = sc.verify(plant, Requirements(**needs)).failures
    assert failure.passed is False
    return failure.reason


def test_a_speed_is_held_only_if_its_angle_is_ignored():
    assert only_reason(motor(), hold="speed") == (
        "speed is 0 in every steady state; if angle may drift, add it to ignore"
    )
    assert sc.verify(motor(), Requirements(hold="speed", ignore="angle"))
    assert only_reason(motor(), hold=["speed", "angle"]) == "one input holds at most one set-point; angle can be held"


def test_an_integrator_of_the_speed_is_tied_to_the_angle():
    assert only_reason(motor(q={"speed": 1})) == "no input moves angle − q (eigenvalue 0)"
    assert sc.verify(motor(q={"speed": 1}), Requirements(ignore="angle"))


def test_the_advice_to_ignore_leaves_out_a_constant_that_has_no_part():
    assert only_reason(motor(mass={}), hold="speed").endswith("; if angle may drift, add it to ignore")


@pytest.mark.parametrize("stiffness", [3, 0.37, sympy.Symbol("k")])
def test_both_ends_of_a_shaft_may_turn(stiffness):
    assert sc.verify(shaft(stiffness), Requirements(hold="load speed", ignore="* angle"))
    assert sc.verify(shaft(stiffness), Requirements(hold="load speed", ignore="load angle")).passed is False


def test_a_shaft_is_driven_by_a_motor_that_only_pushes():
    assert only_reason(shaft(3), hold="load speed").endswith(
        "if motor angle and load angle may drift, add them to ignore"
    )
    assert sc.verify(shaft(3), Requirements(hold="load speed", ignore="* angle", limits={"torque": (0, 1)}))
    assert "holds torque at a limit" in only_reason(shaft(3), hold="load angle", limits={"torque": (0, 1)})


def test_a_quadrotor_holds_its_place_and_heading_but_no_roll():
    assert sc.verify(quadrotor(), Requirements(hold=["x", "y", "z", "yaw"]))
    assert only_reason(quadrotor(), hold="roll") == "roll is 0 in every steady state"
    assert only_reason(quadrotor(), hold=["x", "y", "z", "yaw", "roll"]) == (
        "four inputs hold at most four set-points; x, y, z and yaw can be held together"
    )


def test_an_inertial_filter_at_rest():
    (check,) = sc.verify(inertial_filter()).checks
    assert (check.requirement, check.passed) == ("estimate", False)
    assert check.variables == ("roll", "pitch", "yaw", "bax", "bay", "bgz")
    assert sc.verify(inertial_filter(), Requirements(ignore=check.variables))


def test_a_bias_on_the_sensor_of_an_integrator_hides_it_and_one_on_its_input_does_not():
    plant = from_rates({"x": {"u": 1}}, ["u"], ["x"])
    assert sc.verify(plant, Requirements(estimate="x", biases="x sensor")).failures[0].variables == ("x",)
    assert sc.verify(plant, Requirements(estimate="x", biases="u"))


def test_a_load_is_estimated_and_borne_but_not_steered():
    plant = from_rates({"speed": {"speed": -1, "load": -1, "u": 1}, "load": {}}, ["u"], ["speed"])
    assert only_reason(plant) == "no input moves load (eigenvalue 0)"
    assert sc.verify(plant, Requirements(steer=True, estimate=True, hold="speed", disturbances="load"))


def test_only_the_input_that_differs_is_missed():
    assert fatal_losses(sc.verify((-np.eye(2), [[1, 1, 1], [1, 1, 2]]), Requirements(spare=1))) == ["u[2]"]


@pytest.mark.parametrize("accuracy", [{}, {"atol": 1e-6}], ids=str)
@pytest.mark.parametrize(("spins", "fatal"), [("PNPNPN", range(1, 7)), ("PPNNPN", [5, 6])])
def test_a_hexacopter_that_has_lost_a_rotor(rng, spins, fatal, accuracy):
    """Noise in A within the accuracy makes no equilibrium, and changes no authority."""
    plant = hexacopter(spins, noise=accuracy.get("atol", 0) * rng.uniform(-0.3, 0.3, (8, 8)))
    limited = sc.verify(plant, Requirements(spare=1, limits=ROTOR_LIMITS), **accuracy)
    assert fatal_losses(limited) == [f"rotor {number}" for number in fatal]

    spinning = sc.verify(plant, Requirements(spare=1, limits=ROTOR_LIMITS, ignore=["yaw", "yaw rate"]), **accuracy)
    assert spinning
    assert [check.authority for check in spinning.checks[1:]] == pytest.approx([0.5**0.5] * 6, rel=1e-3)

    unlimited = sc.verify(plant, Requirements(spare=1), **accuracy)
    assert (unlimited.passed, len(unlimited.checks)) == (True, 7)
    exact = hexacopter(spins)
    shares = [algebra.authority(exact.A, exact.B, set(range(6)) - {rotor}, 0) for rotor in range(6)]
    assert [check.authority for check in unlimited.checks[1:]] == pytest.approx(shares, rel=1e-3)


def test_the_airliner_needs_its_elevator_and_its_rudder(models):
    plant = sc.load(models / "simulators" / "airliner.npz")
    assert sc.verify(plant, Requirements(spare=1))
    result = sc.verify(plant, Requirements(spare=1, authority=0.1))
    assert fatal_losses(result) == ["DeCmd", "DrCmd"]
    assert [check.authority for check in result.failures] == pytest.approx([0.012, 0.053], abs=5e-4)


def test_a_grid_has_speeds_that_are_seen_and_held_while_its_angles_turn(models):
    plant = sc.load(models / "simulators" / "grid_kundur.mat")
    assert sc.verify(plant, Requirements(estimate="omega *", spare=1))
    assert not sc.verify(plant, Requirements(estimate="delta *"))
    assert not sc.verify(plant, Requirements(hold="omega GENROU 1"))
    assert sc.verify(plant, Requirements(hold="omega GENROU 1", ignore=["delta *", "a Bus *"]))
    assert not sc.verify(plant, Requirements(hold=["omega GENROU 1", "omega GENROU 2"], ignore=["delta *", "a Bus *"]))


def test_a_floating_robot_steers_its_joints_but_not_its_momentum(models):
    plant = sc.load(models / "simulators" / "hopper_forward.npz")
    assert sc.verify(plant, atol=1e-6).passed is False
    assert sc.verify(plant, Requirements(ignore="root*"), atol=1e-6)


def test_compleib_passes_just_where_no_mode_is_lost(models):
    for name, facts in json.loads((models / "compleib" / "expected.json").read_text()).items():
        plant = sc.load(models / "compleib" / f"{name}.mat")
        if plant.nstates <= 20:
            passes = [check.passed for check in sc.verify(plant).checks]
            assert passes == [not facts["uncontrollable_modes"], not facts["unobservable_modes"]], name
