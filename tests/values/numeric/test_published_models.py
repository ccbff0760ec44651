"""The floating-point test on published models, whose counts come from exact arithmetic."""

import json

import pytest
from values.numeric.plants import Side, published_variant

import structctrl as sc


def test_compleib_as_stored_loses_its_modes_and_no_others(models):
    expected = json.loads((models / "compleib" / "expected.json").read_text())
    for name, facts in expected.items():
        system = sc.load(models / "compleib" / f"{name}.mat")
        for side, key in ((Side(system), "uncontrollable_modes"), (Side(system, outputs=True), "unobservable_modes")):
            assert (name, side.count, side.complete) == (name, facts[key], True)


@pytest.mark.parametrize("change", ["rotated", "sampled", "rescaled"])
@pytest.mark.parametrize(
    ("name", "counts"), [("AC10", (7, 0)), ("AC13", (4, 0)), ("REA3", (7, 2)), ("AC14", (9, 12)), ("BDT2", (0, 0))]
)
def test_lost_modes_survive_rounding(models, rng, name, counts, change):
    system = published_variant(sc.load(models / "compleib" / f"{name}.mat"), change, rng)
    sides = Side(system), Side(system, outputs=True)
    assert [(side.count, side.complete) for side in sides] == [(count, True) for count in counts]


@pytest.mark.parametrize("step", [0.01, 0.1, 2, 4])
def test_the_residue_of_sampling_hides_no_lost_mode(models, rng, step):
    for name, count in (("AC10", 7), ("AC13", 4)):
        system = published_variant(sc.load(models / "compleib" / f"{name}.mat"), "sampled", rng, step)
        assert Side(system).count == count


@pytest.mark.parametrize(
    ("name", "count"), [("slicot_build", 0), ("slicot_pde", 0), ("slicot_mna_1", 0), ("slicot_heat_cont", 66)]
)
def test_slicot_models(models, name, count):
    side = Side(sc.load(models / name))
    assert (side.count, side.complete) == (count, True)


def test_the_inputs_of_bips98_move_its_one_unstable_mode(models):
    system = sc.load(models / "bips98_606")
    side = Side(system)
    model = side.test.model
    assert model.eigenvalues[model.eigenvalues.real >= 0] == pytest.approx([0.003], rel=0.05)
    assert (side.complete, side.decided) == (True, 606)
    assert {mode.stable for mode in side.lost} == {True}
    K, A, B = system.K, system.A, system.B
    for mode in side.lost:
        w, z = mode.null_vectors, mode.eigenvalue
        assert (abs(w @ (A - z * K)) <= 1e-9 * (abs(w) @ (abs(A) + abs(z) * abs(K)))).all()
        assert (abs(w @ B) <= 1e-9 * (abs(w) @ abs(B))).all()


def test_no_side_of_compleib_that_can_be_stabilized_gets_a_doubt(models):
    sides = []
    for path in sorted((models / "compleib").glob("*.mat")):
        check = sc.check_values(sc.load(path))
        sides += [
            (path.stem, check.stabilizable, check),
            (path.stem, check.observability.detectable, check.observability),
        ]
    assert None not in [is_sound for _, is_sound, _ in sides]
    assert [name for name, is_sound, side in sides if is_sound and side.doubts] == []
