"""Models that were linearized by differences are judged at the accuracy of those."""

import json

import control
import numpy as np
import pytest
from values.numeric.plants import Side, free_chain, in_brief, rigid_body

import structctrl as sc
from structctrl.model.system import data_of, system_from
from structctrl.structure.wording import dual


def two_masses():
    def update(t, x, u, params):
        force = 11 * (x[1] - x[0]) + u[0]
        return [x[2], x[3], force / 3, -force / 7]

    return sc.from_control(control.nlsys(update, None, states=4, inputs=1), op_point=(0, 0))


def test_two_masses_conserve_their_momentum():
    (mode,) = Side(two_masses()).lost
    assert in_brief(mode) == (0, 2, False)
    assert mode.null_vectors.tolist() == [pytest.approx([0, 0, 3 / 7, 1], rel=1e-7, abs=0)]


def test_internal_forces_never_move_the_centre_of_mass(rng):
    for _ in range(8):
        system, masses = free_chain(rng)
        (mode,) = Side(system).lost
        assert in_brief(mode) == (0, 2, False)
        assert mode.null_vectors.tolist() == [pytest.approx([*0 * masses, *masses / masses.max()], abs=1e-5)]


def test_a_normalized_quaternion_keeps_its_length_at_any_attitude(rng):
    for attitude in ([1, 0, 0, 0], [1, 1e-5, 1e-9, 0.3], *rng.normal(size=(3, 4))):
        attitude = attitude / np.linalg.norm(attitude)
        (mode,) = Side(rigid_body(attitude)).lost
        assert (mode.eigenvalue, mode.count) == (0, 1)
        assert abs(mode.null_vectors[0, :4] @ attitude) == pytest.approx(np.linalg.norm(mode.null_vectors))


def test_a_small_slope_keeps_its_own_small_error():
    plant = control.nlsys(lambda t, x, u, params: [1e-12 * x[1] - x[0], u[0] - x[1]], None, states=2, inputs=1)
    assert Side(sc.from_control(plant, op_point=(0, 0))).count == 0


def test_the_errors_bound_the_true_ones(rng):
    def update(t, x, u, params):
        return [np.exp(x[0]) * np.sin(x[1]) + 100, np.tanh(5 * x[0] * u[0])]

    for a, b, u in rng.normal(size=(8, 3)):
        system = sc.from_control(control.nlsys(update, None, states=2, inputs=1), op_point=([a, b], u))
        true_A = [[np.exp(a) * np.sin(b), np.exp(a) * np.cos(b)], [5 * u / np.cosh(5 * a * u) ** 2, 0]]
        errors = data_of(system).accuracy.errors["A"].to_array()
        assert (np.abs(system.A - true_A) <= errors).all()
        assert errors.max() < 2e-6
        assert errors[1, 1] == 0


def test_the_dual_has_the_same_errors():
    assert Side(system_from(dual(data_of(two_masses()))), outputs=True).count == 2


@pytest.mark.parametrize("ending", ["json", "mat"])
def test_save_keeps_the_errors(tmp_path, ending):
    system = two_masses()
    system.save(tmp_path / f"masses.{ending}")
    before, after = data_of(system).accuracy, data_of(sc.load(tmp_path / f"masses.{ending}")).accuracy
    assert after.relative == before.relative
    assert all(after.errors[name].same_as(before.errors[name]) for name in "ABC")


@pytest.mark.parametrize(
    "damaged", [3, {}, {"relative": -1}, {"relative": 1e-8, "A": [[9, 0, 1]]}, {"relative": 1e-8, "B": [[0, 0, "x"]]}]
)
def test_damaged_errors_are_refused(tmp_path, damaged):
    path = tmp_path / "masses.json"
    two_masses().save(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"accuracy": damaged}))
    with pytest.raises(sc.ModelError, match='"accuracy" is damaged'):
        sc.load(path)
