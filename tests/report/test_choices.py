"""What a review says first, and the choices that it lays out."""

import copy
import json
import pickle

import numpy as np
import pytest
import sympy
from scipy import sparse

import structctrl as sc

System = sc.DescriptorSystem
a, L, C, R1, R2 = sympy.symbols("a L C R1 R2")
ROUNDED = -(0.1 + 0.2)


def markdown(result, folder):
    result.save(folder / "review.md")
    return (folder / "review.md").read_text(encoding="utf-8").replace("\\", "")


def unreached_part(A, B):
    """A on the orthogonal complement of the Krylov space, in exact arithmetic."""
    A, B = (sympy.Matrix(np.asarray(M, float)).applyfunc(sympy.Rational) for M in (A, B))
    rows = sympy.Matrix.hstack(*(A**k * B for k in range(A.rows))).T.nullspace()
    if not rows:
        return np.zeros((0, 0))
    W = sympy.Matrix.hstack(*rows).T
    return np.array(W * A * W.T * (W * W.T).inv(), float)


def lost_on_either_side(system):
    parts = unreached_part(system.A, system.B), unreached_part(system.A.T, system.C.T)
    return np.concatenate([np.linalg.eigvals(part) for part in parts])


def lost_after(system, choice):
    """The inputs and the outputs are each mended on the plant as it stands."""
    moved, seen = (new.apply() if new else system for new in (choice.actuators or choice.couplings, choice.sensors))
    parts = unreached_part(moved.A, moved.B), unreached_part(seen.A.T, seen.C.T)
    return np.concatenate([np.linalg.eigvals(part) for part in parts])


@pytest.mark.parametrize(
    ("system", "options", "said", "not_said"),
    [
        (
            System(None, [[-1, 0, 0], [2, -5, 0], [3, 0, -5]], [1, 0, 0]),
            {},
            ["is stabilizable but not controllable", "3·x[1] − 2·x[2] decays at −5", "Live with"],
            "structurally",
        ),
        (
            System(None, np.eye(2), np.eye(2), [1, 1], dt=0.01),
            {},
            ["The system is not detectable.", "(1, −1)", "Remedy: 1 sensor"],
            "None is needed",
        ),
        (
            System(None, sympy.Matrix([[-1, 0], [a, -2]]), [1, 0]),
            {"params": {a: 0}},
            ["not controllable", "Remedy: 1 coupling"],
            "None is needed",
        ),
        (
            System(None, [[ROUNDED, 0.3], [0.3, ROUNDED]], [1, -1]),
            {},
            ["a lost mode may not decay", "1 actuator makes"],
            "Live with",
        ),
        (
            System(sympy.diag(L, C), sympy.diag(-R1, -1 / R2), [1, 1 / R2]),
            {},
            ["where C·R1·R2 − L = 0", "stay clear"],
            "Or:",
        ),
        (System(None, [[0, 1], [0, 0]], [0, 1]), {}, ["all nonzero values", "None is needed"], "almost all"),
        (System(None, np.diag([-1, -1.0001]), [1, 1]), {"rtol": 1e-3}, ["within rtol = 0.001"], "None is needed"),
        (
            System(None, -np.eye(2), [1, 1]),
            {"into": "B"},
            ["No permitted couplings", "1 actuator", "Or: Live"],
            "1 coupling",
        ),
        (
            System(None, np.diag([-1, -1, 2, 2]), np.ones(4)),
            {"goal": "stabilizable"},
            ["Remedy: 1 coupling makes the system stabilizable", "Or: 2 couplings"],
            "Live with",
        ),
        (System(None, np.diag([-1, 0]), [1, 0], states=["w", "q0"]), {}, ["q0 is conserved", "keeps q0 fixed"], "Live"),
        (System(None, -np.eye(2), [1, 1]), {"fixed": [0, 1]}, ["Remedy: No proposal is possible"], "actuator makes"),
        (System(None, np.diag([-1, 0, 3]), [1, 0, 0]), {}, ["not stabilizable"], "controllable part"),
        (System(None, -np.eye(2), np.eye(2), [1, 0]), {"goal": "controllable"}, ["Remedy: 1 sensor"], "coupling"),
        (System(None, np.eye(2, dtype=bool), np.ones(2, bool)), {}, ["values were not checked"], "None is needed"),
    ],
)
def test_the_summary_leads_with_the_truth(system, options, said, not_said, tmp_path):
    result = sc.review(system, **options)
    assert [words for words in said if words not in str(result)] == []
    assert not_said not in str(result)
    assert "Nothing needs to be added" not in markdown(result, tmp_path)


def test_the_worse_side_comes_first():
    A = np.diag([-1, 2, -3])
    blind_to_growth, deaf_to_growth = System(None, A, [1, 1, 0], [1, 0, 1]), System(None, A, [1, 0, 1], [1, 1, 0])
    first, second, *_ = str(sc.review(blind_to_growth)).splitlines()
    assert first == "The system is not detectable."
    assert second.startswith("Outputs:")
    first, second, *_ = str(sc.review(deaf_to_growth)).splitlines()
    assert first == "The system is not stabilizable."
    assert second.startswith("Inputs:")


def test_each_choice_does_what_it_says(rng):
    kinds = []
    for _ in range(20):
        A = np.diag(rng.choice([-1, 0, 2], 3)) + np.tril(rng.random((3, 3)) < 0.25, -1)
        system = System(None, A, [1, *rng.integers(0, 2, 2)], [*rng.integers(0, 2, 2), 1])
        choices = {choice.kind: choice for choice in sc.review(system).choices}
        kinds += choices
        assert bool(choices) == bool(len(lost_on_either_side(system)))
        assert ("drop" in choices) == np.isclose(np.linalg.eigvals(unreached_part(system.A, system.B)), 0).any()
        if choices and choices["mend"].obstacles:
            assert "Requirements(" in choices["mend"].notes[0]
        elif choices:
            assert len(lost_after(system, choices["mend"])) == 0
            assert (lost_after(system, choices["accept"]).real < -1e-6).all()
    assert set(kinds) == {"mend", "accept", "drop"}


def test_a_search_ends_by_its_time_limit_and_not_by_the_size():
    n = 410
    plant = System(None, -sparse.diags([1.0, *range(1, n)]), np.ones(n))
    (mend, _) = sc.review(plant, time_limit=None).choices
    assert (mend.couplings.goal, mend.couplings.cost, mend.obstacles) == ("controllable", 1, ())


@pytest.mark.parametrize(
    ("K", "words"),
    [
        ([[2, 4], [4, 8]], "K is singular (rank 1)"),
        ([[0.1, 0.3], [0.2, 0.1 + 0.2 + 0.3]], "K is singular within"),
        ([[2, 4], [4, 9]], "K is nonsingular"),
    ],
)
def test_K_is_described_by_its_values(K, words, tmp_path):
    assert words in markdown(sc.review(System(K, [[-1, 0], [0, -2]], [1, 0])), tmp_path)


def test_released_keys_keep_their_meaning_and_the_choices_have_their_own():
    result = sc.review(System(None, [[-5, 0], [0, -5]], [2, 3]))
    data = json.loads(json.dumps(result.to_dict()))
    assert (data["goal"], data["proposal"]["couplings"], data["mended_values"]) == ("structural", [], None)
    assert [(choice["kind"], bool(choice["couplings"])) for choice in data["choices"]] == [
        ("mend", True),
        ("accept", False),
    ]
    assert str(pickle.loads(pickle.dumps(result))) == str(copy.deepcopy(result)) == str(result)  # noqa: S301
