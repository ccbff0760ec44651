"""Plants whose lost modes are known by construction, after rounding that the numbers do not declare."""

import control
import numpy as np
import pytest

import structctrl as sc

CHAIN = np.array([[1, -1, 0], [-1, 2, -1], [0, -1, 1]])


def three_masses(masses, damping, stiffness):
    """The input acts between the first mass and the last, so momentum and the centre of mass are lost."""
    inverse = np.diag(1 / np.array(masses))
    A = np.block([[np.zeros((3, 3)), np.eye(3)], [-stiffness * inverse @ CHAIN, -inverse @ damping]])
    return A, np.concatenate([np.zeros(3), inverse @ [1, 0, -1]])[:, None]


def lost_count(check):
    return sum(mode.count for mode in check.lost)


@pytest.mark.parametrize("stored_as", [np.float32, np.float64])
def test_single_precision_does_not_hide_a_conserved_momentum(stored_as):
    A, B = (
        matrix.astype(np.float32).astype(stored_as) for matrix in three_masses([0.21, 3.7, 91], 0.05 * CHAIN, 1.2e4)
    )
    check = sc.check_values((A, B))
    assert (lost_count(check), check.stabilizable) == (2, False)
    assert "single-precision" in str(check)
    assert sc.controllable_part((A, B)).nstates == 4
    assert sc.place_actuators((A, B), goal="controllable").cost == 1
    assert sc.check_values((A, B), rtol=0).numerically_controllable


def test_rtol_0_turns_the_guess_off_beyond_exact_arithmetic_too(monkeypatch):
    monkeypatch.setattr("structctrl.values.analysis.MAX_EXACT_VARIABLES", 2)
    Q = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    plant = (Q @ np.diag([1, -1, -2]) @ Q.T).astype(np.float32), (Q @ [0, 1, 1]).astype(np.float32)
    assert [lost_count(sc.check_values(plant, rtol=rtol)) for rtol in (None, 0)] == [1, 0]


@pytest.mark.parametrize("rates", [(1234567.5, 1234567.75), (2.0**-30, 2.0**-30 + 2.0**-60), (1 / 3, 1 / 3 + 1e-9)])
def test_double_precision_keeps_its_digits(rates):
    assert sc.check_values((-np.diag(rates), [1, 1])).numerically_controllable


def test_a_long_step_does_not_hide_the_common_angle_of_a_grid():
    inertias = [0.0265, 0.031, 0.017]
    plant = control.ss(*three_masses(inertias, 0.3 * np.diag(inertias), 1.7), np.eye(6), 0)
    check = sc.check_values(control.c2d(plant, 100 / np.abs(plant.poles()).max()))
    assert lost_count(check) == 2
    assert not check.stabilizable


def test_a_rounding_error_in_K_is_no_unstable_mode():
    # Two capacitors join three nodes, so K is singular. Its middle entry is rounded, one way or the other.
    outcomes = set()
    for first, second in [(0.1, 0.2), (0.1, 0.7)]:
        K = np.eye(4)
        K[:3, :3] = [[first, -first, 0], [-first, first + second, -second], [0, -second, second]]
        check = sc.check_values(sc.DescriptorSystem(K, -np.eye(4), [0, 0, 0, 1]))
        outcomes.add(check.stabilizable)
        assert ("only a rounding error" in str(check)) == (check.stabilizable is None)
    assert outcomes == {True, None}


def test_a_fast_unstable_mode_of_a_sound_K_is_one():
    assert sc.check_values(sc.DescriptorSystem(np.diag([1, 1e-12]), np.diag([-1, 1]), [1, 0])).stabilizable is False


def test_no_part_is_claimed_where_the_modes_could_not_be_tested():
    nearly_ill_posed = sc.DescriptorSystem([[0.1, 0.3], [0.2, 0.6000000000000001]], [[1 / 3, 1], [1, 3]], [1, 0])
    assert sc.check_values(nearly_ill_posed).numerically_controllable is None
    with pytest.raises(sc.ModelError, match="needs a verdict on every mode"):
        sc.controllable_part(nearly_ill_posed)


def test_the_part_of_two_masses_has_no_stray_terms():
    def update(t, x, u, params):
        force = 11 * (x[1] - x[0]) + u[0]
        return [x[2], x[3], force / 3, -force / 7]

    plant = sc.from_control(control.nlsys(update, None, states=4, inputs=1), op_point=([0] * 4, [0]))
    assert sc.controllable_part(plant).notes[-2:] == ("x[1] = −0.428571·x[0]", "x[3] = −0.428571·x[2]")


def test_a_proposal_survives_a_pencil_on_which_real_QZ_cycles():
    A = 0.1 * np.array([[-1, 0, -1, 0], [-1, -1, 0, 0], [0, 1, -1, 0], [0, 1, 1, -1]])
    plant = sc.DescriptorSystem(0.1 * np.eye(4), A, [0.1, 0, 0.1, 0], dt=0.1)
    proposal = sc.propose_couplings(plant, goal="stabilizable")
    assert proposal.cost == 1
    assert proposal.values.stabilizable


def test_copies_of_an_eigenvalue_that_rounding_moved_apart_are_one_lost_mode(models):
    # The beam's damping is 0.01 K + 100 M, so -100 is an eigenvalue 18 times over, and one output sees one of them.
    lost = sc.check_values(sc.load(models / "lf10_second_order" / "LF10.mat")).observability.lost
    copies = [mode for mode in lost if mode.eigenvalue == pytest.approx(-100)]
    assert [(mode.count, len(mode.combinations)) for mode in copies] == [(17, 17)]
