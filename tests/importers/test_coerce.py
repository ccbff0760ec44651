"""What is accepted in place of a system."""

import control
import numpy as np
import pytest
from scipy import signal

import structctrl as sc


def test_a_users_subclass_of_state_space_is_accepted():
    class Plant(control.StateSpace):
        pass

    assert sc.check_controllability(Plant([[-1]], [[1]], [[1]], [[0]]))


@pytest.mark.parametrize(("given", "remedy"), [("plant.mat", "structctrl.load"), (3, "structctrl.DescriptorSystem")])
def test_anything_else_gets_a_remedy(given, remedy):
    with pytest.raises(sc.ModelError, match=remedy):
        sc.check_controllability(given)


A, B, C, D = np.diag([-1.0, -2, -3]), np.array([[1.0], [1], [0]]), np.array([[0.0, 1, 1]]), np.array([[4.0]])
QUESTIONS = [
    *(sc.check_controllability, sc.check_observability, sc.check_values, sc.weak_points, sc.review),
    *(sc.propose_couplings, sc.place_actuators, sc.place_sensors),
]


@pytest.mark.parametrize("question", QUESTIONS)
def test_every_question_takes_tuples_and_scipys_systems(question):
    expected = str(question(sc.DescriptorSystem(None, A, B, C)))
    for given in [(A, B, C), (A, B, C, D), (A, B, C, 0), signal.StateSpace(A, B, C, D)]:
        assert str(question(given)) == expected


@pytest.mark.parametrize("question", [*QUESTIONS, sc.controllable_part])
def test_separate_matrices_are_told_what_to_type(question):
    with pytest.raises(sc.ModelError, match=rf"{question.__name__}\(\(A, B"):
        question(A, B)


def test_a_pair_is_A_and_B_and_never_A_and_C():
    assert sc.check_controllability((A, B)).unreachable == ("x[2]",)
    assert sc.check_observability((A, None, C)).unobservable == ("x[0]",)
    with pytest.raises(sc.ModelError, match=r"check_observability\(\(A, B, C\)\)"):
        sc.check_observability((A, np.eye(3)))


@pytest.mark.parametrize("dt", [0.1, True])
def test_scipys_time_step_and_feedthrough_are_kept(dt):
    back = sc.place_actuators(signal.StateSpace(A, np.ones((3, 1)), C, D, dt=dt)).apply().to_control()
    assert (back.dt, back.D.tolist()) == (dt, [[4]])


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (A, "in one tuple"),
        ([A, B], "in one tuple"),
        ((A,), "1 item"),
        ((A, A, B), r"read as \(A, B\)"),
        (signal.TransferFunction([1], [1, 1]), "realization"),
        (signal.ZerosPolesGain([], [-1], 1, dt=1), "realization"),
    ],
)
def test_near_misses_name_the_cause(given, cause):
    with pytest.raises(sc.ModelError, match=cause):
        sc.check_controllability(given)


def test_the_remedy_keeps_every_matrix_that_was_given():
    A, B, C = [[-1, 0], [0, -2]], [1, 0], [0, 1]
    with pytest.raises(sc.ModelError, match=r"review\(\(A, B, C\)\)"):
        sc.review(A, B, C)
    with pytest.raises(sc.ModelError, match=r"check_values\(\(A, B, C, D\)\)"):
        sc.check_values(A=A, B=B, C=C, D=0)
    with pytest.raises(sc.ModelError, match=r"place_sensors\(\(A, B, C\)\)"):
        sc.place_sensors(A=A, C=C)


def test_a_sampled_tuple_and_a_whole_system_are_told_what_to_type():
    from scipy import signal

    plant = signal.StateSpace(-1, 1, 1, 0)
    with pytest.raises(sc.ModelError, match="dt=dt"):
        sc.check_values(signal.cont2discrete((plant.A, plant.B, plant.C, plant.D), 0.1))
    with pytest.raises(sc.ModelError, match="not a whole system"):
        sc.DescriptorSystem(plant)
    with pytest.raises(sc.ModelError, match="need no importer"):
        sc.from_control(plant)


@pytest.mark.parametrize(
    "call",
    [
        lambda text: sc.DescriptorSystem(A=text, B=B),
        lambda text: sc.check_controllability((text, "[0; 1]")),
        lambda text: sc.check_controllability(text, "[0; 1]"),
        sc.check_controllability,
        sc.load,
    ],
)
@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("[0 1.5; -2, -3e2]", ": [[0, 1.5], [-2, -3e2]]."),
        ("A = [1 2\n 3 4]';", ": [[1, 3], [2, 4]]."),
        ("[1 - 2; 3 * 4]", "as in [[0, 1], [-2, -3]]"),
        ("[" + "1 " * 500 + "]", "as in [[0, 1], [-2, -3]]"),
    ],
    ids=["plain", "transposed", "computed", "long"],
)
def test_a_matlab_literal_is_told_what_to_type(call, text, advice):
    with pytest.raises(sc.ModelError) as refusal:
        call(text)
    assert advice in str(refusal.value)


def test_a_matlab_literal_in_json(tmp_path):
    (tmp_path / "plant.json").write_text('{"A": "[0 1; -2 -3]", "B": [0, 1]}')
    with pytest.raises(sc.ModelError, match=r"A is a matrix between quotes.*\[\[0, 1\], \[-2, -3\]\]"):
        sc.load(tmp_path)
