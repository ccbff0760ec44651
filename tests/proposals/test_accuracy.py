"""Proposals for numbers that are not exact: `atol`, doubts, undecided modes, and what may be called proved."""

import numpy as np
import pytest
from proposals.plants import nearly_cut_off, undecided

import structctrl as sc

CALLS = [
    (sc.propose_couplings, ["structural", "controllable", "stabilizable"]),
    (sc.place_actuators, ["structural", "controllable", "stabilizable"]),
    (sc.place_sensors, ["structural", "observable", "detectable"]),
]


def first_sentence(result):
    return str(result).split("\n")[0].split(". ")[0]


@pytest.mark.parametrize(("propose", "goals"), CALLS)
def test_atol_decides_what_is_needed(propose, goals):
    structural, *with_values = goals
    assert "But with its own values the system is not" in str(propose(nearly_cut_off(), goal=structural, atol=1e-13))
    for goal in with_values:
        assert propose(nearly_cut_off(), goal=goal, atol=0).cost == 0
        proposal = propose(nearly_cut_off(), goal=goal, atol=1e-13)
        assert (proposal.cost, proposal.optimal) == (1, True)
        check = sc.check_values(proposal.apply(), atol=1e-13)
        assert check.observability if propose is sc.place_sensors else check


@pytest.mark.parametrize("atol", [-1e-3, float("nan"), float("inf"), "1e-3", True, [1e-3], 1j])
@pytest.mark.parametrize("call", [sc.propose_couplings, sc.place_actuators, sc.place_sensors, sc.review])
def test_a_bad_atol_is_refused(call, atol):
    with pytest.raises(sc.ModelError, match=r"^atol is .{,100}$"):
        call(nearly_cut_off(), atol=atol)


@pytest.mark.parametrize(("propose", "goals"), CALLS)
@pytest.mark.parametrize("rates", [(-1, -3), (-1, -1)])
def test_a_doubt_is_in_the_first_sentence(propose, goals, rates):
    for goal in goals:
        proposal = propose(nearly_cut_off(rates), goal=goal)
        assert "all but lost" in first_sentence(proposal)
        assert "atol=1e-13" in first_sentence(proposal)
        assert "Nothing needs" not in str(proposal)
        assert str(proposal).startswith("It is in doubt") == (not proposal.couplings)
        assert "all but lost" not in str(propose(nearly_cut_off(rates), goal=goal, atol=0))


def test_a_doubt_about_the_mended_model_is_told():
    """The only permitted coupling comes from a lag that the input hardly reaches."""
    plant = sc.DescriptorSystem(None, np.diag([-1.0, -3.0, 2.0]), [1, 5e-14, 0])
    proposal = sc.propose_couplings(plant, goal="controllable", allowed=[(2, 1)])
    assert not sc.check_values(plant).doubts
    assert "all but lost" in first_sentence(proposal)


def test_a_floating_robot(models):
    robot = sc.load(models / "simulators" / "humanoid_forward.npz")
    for result in (sc.propose_couplings(robot), sc.place_actuators(robot, goal="stabilizable"), sc.review(robot)):
        assert "12 modes that do not decay (at 1) are all but lost to the inputs: give atol=" in first_sentence(result)


def test_undecided_is_no_yes_and_no_proof():
    plant, atol = undecided()
    assert "stayed undecided" in str(sc.place_actuators(plant, atol=atol))
    for dedicated in (True, False):
        proposal = sc.place_actuators(plant, goal="controllable", dedicated=dedicated, atol=atol)
        assert proposal.couplings
        assert (proposal.lower_bound, proposal.optimal) == (0, False)
        assert "as it stands stayed undecided" in str(proposal)


def test_one_actuator_parts_three_lags_of_which_the_outer_two_differ():
    lags = sc.DescriptorSystem(None, np.diag([-1.013, -1.032, -1.035]), np.ones(3))
    proposal = sc.place_actuators(lags, goal="controllable", rtol=0.01)
    assert ([new.row for new in proposal.couplings], proposal.optimal) == ([1], True)
    assert not list(proposal.alternatives(proposal.couplings[0]))


def test_eigenvalues_that_share_an_equation_are_counted_once():
    """The eigenvalue -1 is lost in a' and b', and -2 in b' and c'. The dear b' mends both."""
    A = [[-1, 2, 0], [0, -3, 0], [0, 1, -2]]
    plant = sc.DescriptorSystem(None, A, [-1, 1, -1])
    proposal = sc.place_actuators(plant, goal="controllable", cost={0: 2, 1: 6, 2: 5})
    assert ([new.row for new in proposal.couplings], proposal.lower_bound) == ([1], 6)


def test_gains_that_were_not_tried_prove_nothing():
    """The cheap coupling makes both modes decay, but only with a gain between -1 and -0.999."""
    plant = sc.DescriptorSystem(None, [[1.999, 1], [0, 0]], [0, 0], dt=1)
    assert np.abs(np.linalg.eigvals([[1.999, 1], [-0.9995, 0]])).max() < 1
    proposal = sc.propose_couplings(plant, goal="stabilizable", allowed=[(1, 0), (0, 2)], cost={(0, 2): 5})
    assert (proposal.cost, proposal.lower_bound, proposal.optimal) == (5, 1, False)


def test_a_gain_that_the_accuracy_explains_away_is_no_proof_that_none_works():
    plant = sc.DescriptorSystem(None, np.diag([-1, -0.9999]), [1, 1e4])
    options = {"goal": "controllable", "allowed": [(1, 0)]}
    assert sc.check_values(sc.DescriptorSystem(None, [[-1, 0], [1e6, -0.9999]], plant.B), rtol=0.01)
    with pytest.raises(sc.InfeasibleError, match="No proposal was found"):
        sc.propose_couplings(plant, rtol=0.01, **options)


def test_a_structural_proposal_promises_nothing_of_another_goal():
    twins = sc.DescriptorSystem(None, -np.eye(2), [1, 1])
    with pytest.raises(sc.InfeasibleError):
        sc.propose_couplings(twins, goal="controllable", into="B")
    assert 'goal="controllable" searches for' in str(sc.propose_couplings(twins, into="B"))
