"""Verdicts at a stated accuracy, against interval arithmetic, conservation laws and planted losses."""

import itertools

import numpy as np
import pytest
from values.numeric.plants import rotation

import structctrl as sc
from structctrl.values.numeric import input_test


def check(A, B, C=None, K=None, dt=0, **accuracy):
    return sc.check_values(sc.DescriptorSystem(K, A, B, C, dt=dt), **accuracy)


def lags(rates, **accuracy):
    return check(np.diag(rates), np.ones(len(rates)), **accuracy)


def lost_count(result):
    return sum(mode.count for mode in result.lost)


def first_sentence(result):
    return str(result).splitlines()[0].split(". ")[0]


def test_a_sum_that_printed_decimals_conserve():
    B = [[0.0022, -0.0009, -0.0013], [-0.0009, 0.0016, -0.0006], [-0.0013, -0.0006, 0.0019]]
    result = check(np.zeros((3, 3)), B, atol=5e-5)
    (mode,) = result.lost
    assert (result.controllable, mode.eigenvalue, mode.count) == (False, 0, 1)
    assert list(mode.combinations[0].values()) == pytest.approx([1, 1, 1], abs=0.1)
    assert check(np.zeros((3, 3)), B, atol=5e-7).controllable


@pytest.mark.parametrize("count", range(2, 9))
def test_any_number_of_close_unstable_lags_is_not_stabilizable(count):
    result = lags(1 + 0.0005 * np.arange(count), rtol=1e-3)
    assert (result.controllable, result.stabilizable) == (False, False)
    assert "Jordan" not in str(result)


def test_lags_are_lost_exactly_when_two_of_their_intervals_overlap(rng):
    outcomes = []
    for _ in range(100):
        rates = rng.choice([-1, 1]) * (1 + rng.uniform(0, 0.15, rng.integers(2, 7)))
        rtol = 10 ** rng.uniform(-3, -1.7)
        overlap = any(abs(a - b) <= rtol * abs(a + b) for a, b in itertools.combinations(rates, 2))
        result = lags(rates, rtol=rtol)
        assert result.controllable in (not overlap, None)
        assert "Jordan" not in str(result)
        outcomes.append(result.controllable)
    assert outcomes.count(None) <= 5
    assert min(outcomes.count(True), outcomes.count(False)) > 20


def test_the_errors_of_K_count():
    # The rates differ by 0.3 %. The errors of A alone close 0.2 % of that.
    assert check(-np.eye(2), [1, 1], K=np.diag([1, 1.003]), rtol=1e-3).controllable is False
    assert check(-np.eye(2), [1, 1], K=np.diag([1, 1.005]), rtol=1e-3).controllable is True


@pytest.mark.parametrize("name", ["rtol", "atol"])
def test_a_verdict_never_improves_as_the_accuracy_gets_coarser(rng, name):
    rank = {True: 0, None: 1, False: 1}
    for _ in range(15):
        n = rng.integers(2, 7)
        A, B = rng.normal(size=(n, n)) * (rng.random((n, n)) < 0.6), rng.normal(size=(n, 1))
        results = [check(A, B, **{name: size}) for size in 10.0 ** np.arange(-6, 0, 0.5)]
        for verdicts in ([each.controllable for each in results], [each.stabilizable for each in results]):
            ranks = [rank[verdict] for verdict in verdicts]
            assert ranks == sorted(ranks)


def test_a_lost_mode_that_grows_is_not_averaged_with_one_that_decays():
    A, B = [[0.5, 0, 0], [0, -0.53, -0.05], [-1, 1.47, 0.41]], [-1.7, 0.14, 0.41]
    assert [check(A, B, atol=atol).stabilizable for atol in (0.1, 0.3, 0.32)] == [False] * 3


@pytest.mark.parametrize("name", ["rtol", "atol"])
def test_no_yes_for_a_plant_that_noise_moved_off_a_loss(rng, name):
    found = 0
    for _ in range(40):
        n, size = rng.integers(2, 8), 10 ** rng.uniform(-9, -3)
        AB, Q = rng.normal(size=(n, n + 1)), rotation(rng, n)
        AB[-1] = 0
        AB[-1, -2] = abs(rng.normal()) + 0.1
        AB = Q @ np.hstack([AB[:, :n] @ Q.T, AB[:, n:]])
        AB += 0.9 * size * rng.choice([-1, 1], AB.shape) * (np.abs(AB) if name == "rtol" else 1)
        result = check(AB[:, :n], AB[:, n:], **{name: size})
        assert not result.controllable
        assert not result.stabilizable
        found += result.stabilizable is False
    assert found >= 38


def test_what_stays_undecided_is_None_and_says_so(monkeypatch):
    monkeypatch.setattr(input_test, "MAX_WORK", 0)
    result = lags([1, 1.003], rtol=1e-3)
    assert (result.controllable, result.stabilizable, result.uncontrollable_modes) == (None, None, None)
    assert "undecided" in first_sentence(result)


def test_a_growing_mode_that_is_all_but_lost_is_a_doubt():
    A, B = np.diag([-1, -3, 2]), [1, 0.7, 5e-14]
    result = check(A, B)
    (doubt,) = result.doubts
    assert (doubt.eigenvalue, doubt.count) == (2, 1)
    assert f"atol={doubt.atol:g}" in first_sentence(result)
    assert result.margin < 1e-12
    assert check(A, B, atol=doubt.atol).stabilizable is False
    assert (check(A, B, atol=0).controllable, check(A, B, atol=0).doubts) == (True, ())
    assert check(np.diag([-1, -3, -2]), B).doubts == ()


def test_a_change_of_coordinates_there_and_back_leaves_a_loss_or_a_doubt(rng):
    for _ in range(40):
        n = rng.integers(3, 9)
        A, B = rng.normal(size=(n, n)), rng.normal(size=(n, 1))
        A[-1], B[-1] = np.eye(n)[-1] * rng.uniform(0.5, 2), 0
        T = rotation(rng, n) @ np.diag(np.geomspace(1, 100, n)) @ rotation(rng, n)
        back = np.linalg.inv(T)
        A, B = back @ (T @ A @ back) @ T, back @ (T @ B)
        result = check(A, B)
        if result.stabilizable is not False:
            assert check(A, B, atol=result.doubts[0].atol).stabilizable is False


def test_the_outputs_have_no_say_in_the_verdict_on_the_inputs(rng):
    for _ in range(10):
        Q = rotation(rng, 2)
        A, B = (Q @ np.diag([-1, 2]) @ Q.T).astype(np.float32), Q[:, :1].astype(np.float32)
        assert [check(A, B, C).stabilizable for C in (None, [1 / 3, 2 / 3], [1, 2])] == [False] * 3


def test_a_loss_that_rests_on_a_guess_says_how_to_turn_it_off(rng):
    Q = rotation(rng, 2)
    single = (Q @ np.diag([-1, -2]) @ Q.T).astype(np.float32), Q[:, :1].astype(np.float32)
    for (A, B), guess in ((single, "single precision"), ((np.diag([-1.0, -2]), [1, 1e-17]), "tiny entry")):
        assert guess in check(A, B).reason
        assert "atol=0 turns it off" in check(A, B).reason
        assert (lost_count(check(A, B)), lost_count(check(A, B, atol=0))) == (1, 0)
    assert "guess" not in str(check(np.diag([-0.1, -0.1]), [1, 0.3]))


@pytest.mark.parametrize("atol", [-1, np.nan, np.inf, "1e-3", True])
def test_a_bad_atol_is_refused(atol):
    with pytest.raises(sc.ModelError, match="absolute accuracy"):
        lags([-1], atol=atol)


@pytest.mark.parametrize("differences", ["central", "forward"])
@pytest.mark.parametrize(("robot", "count"), [("hopper", 6), ("humanoid", 12)])
def test_the_joints_of_a_floating_robot_change_no_momentum(models, robot, count, differences):
    plant = sc.load(models / "simulators" / f"{robot}_{differences}.npz")
    unstated = sc.check_values(plant)
    assert lost_count(unstated) + sum(doubt.count for doubt in unstated.doubts) == count
    for atol in (1e-6, 1e-5, *(doubt.atol for doubt in unstated.doubts)):
        assert sc.check_values(plant, atol=atol).uncontrollable_modes == count
        assert sc.controllable_part(plant, atol=atol).nstates == plant.nstates - count


def test_a_reactor_conserves_its_five_elements_in_any_units(models, rng):
    stored = np.load(models / "simulators" / "methane_reactor.npz")
    for units in (1, *10 ** rng.uniform(-6, 6, (3, 53, 1))):
        (mode,) = check(units * stored["A"] / np.transpose(units), units * stored["B"], atol=0).lost
        assert (mode.eigenvalue, mode.count, len(mode.combinations)) == (0, 5, 5)
    assert "atol=0 turns it off" in check(stored["A"], stored["B"]).reason
