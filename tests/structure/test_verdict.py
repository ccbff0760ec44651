import dataclasses
import json

import numpy as np
import oracles
import pytest
import sympy

import structctrl as sc

KINDS = ["identity", "nonsingular", "diagonal", "any"]


def check(K, A, B, **labels):
    return sc.check_controllability(sc.DescriptorSystem(K, A, B, **labels))


@pytest.mark.parametrize("kind", KINDS)
def test_verdicts_and_mode_counts_agree_with_algebra(rng, kind):
    answers = set()
    for _ in range(400):
        n = rng.integers(1, 8)
        K, A, B = oracles.random_system(rng, n, kind)
        result, modes = check(K, A, B), oracles.modes(K, A, B)
        assert (result.controllable, result.regular) == (modes == 0, modes is not None)
        assert result.uncontrollable_modes == modes
        assert result.rank_deficit == n - oracles.generic(np.hstack([A, B])).rank()
        assert any(finding.severity == "fault" for finding in result.findings) == (modes != 0)
        if result.regular:
            assert result.impulse_controllable == oracles.impulse_controllable(K, A, B)
            assert result.controllable_at_infinity == (oracles.generic(np.hstack([K, B])).rank() == n)
        answers.add(result.controllable)
    assert answers == {True, False}


def test_unreachable_variables_are_those_with_no_transfer_from_any_input(rng):
    for _ in range(200):
        K, A, B = oracles.random_system(rng, rng.integers(1, 8))
        result = check(K, A, B)
        if result.regular:
            transfer = (oracles.generic(K | A).inv() * oracles.generic(B)).tolist()
            assert result.unreachable == tuple(f"x[{k}]" for k, row in enumerate(transfer) if not any(map(int, row)))


def test_observability_agrees_with_algebra_on_the_transpose(rng):
    for _ in range(300):
        K, A, B = oracles.random_system(rng, rng.integers(1, 7))
        result = sc.check_observability(sc.DescriptorSystem(K.T, A.T, None, B.T))
        assert result.unobservable_modes == oracles.modes(K, A, B)
        assert result.observable == oracles.controllable(K, A, B)
        assert "steer" not in str(result)
        assert "No input" not in str(result)


def test_permuting_changes_no_verdict_and_no_count(rng):
    for _ in range(150):
        n = rng.integers(2, 25)
        K, A, B = oracles.random_system(rng, n, rng.choice(KINDS), m=2)
        rows, columns = rng.permutation(n), rng.permutation(n)
        first, second = check(K, A, B), check(K[rows][:, columns], A[rows][:, columns], B[rows, ::-1])
        for name in ("controllable", "regular", "rank_deficit", "uncontrollable_modes", "impulse_controllable"):
            assert getattr(first, name) == getattr(second, name)
        assert len(first.unreachable) == len(second.unreachable)


@pytest.mark.parametrize(
    ("K", "A", "B", "answer"),
    [
        (None, [[0, 0, 0], [1, 0, 0], [1, 0, 0]], [1, 0, 0], False),
        (None, [[0, 1], [1, 0]], None, False),
        (np.diag([1, 0]), np.diag([-1, 1]), [1, 0], True),
        ([[0, 1], [0, 0]], np.eye(2), [0, 0], True),
        ([[0, 1], [0, 0]], [[1, 0], [1, 1]], [0, 0], False),
    ],
)
def test_known_traps(K, A, B, answer):
    assert check(K, A, B).controllable is answer


def test_findings_name_the_fault():
    carts = check(None, np.kron(np.eye(2), [[0, 1], [-1, 0]]), [0, 1, 0, 0], states=["x1", "v1", "x2", "v2"])
    assert [finding.message for finding in carts.findings] == ["No input reaches x2, v2."]
    assert "holds for all values" in str(carts)
    tanks = check(None, [[-1, 0, 0], [1, 0, 0], [1, 0, 0]], [1, 0, 0], states=["flow", "level1", "level2"])
    assert tanks.findings[0].message == (
        "Equations level1', level2' depend only on flow, so one combination of them cannot be steered."
    )
    assert "for all nonzero values" in str(check(None, [[0]], [1]))


def test_ill_posed_model_names_both_sides_in_either_question():
    system = sc.DescriptorSystem(np.zeros((2, 2)), [[1, 0], [1, 0]], [1, 0], [1, 1], states=["a", "b"])
    for result in (sc.check_controllability(system), sc.check_observability(system)):
        over, under = result.findings[:2]
        assert (over.equations, over.variables) == (("eq[0]", "eq[1]"), ("a",))
        assert (under.equations, under.variables) == ((), ("b",))
        assert "ill-posed" in str(result)


def test_long_lists_are_cut_in_text_but_whole_in_data():
    result = check(None, -np.eye(500), np.eye(500)[0])
    assert "and 491 more" in result.findings[0].message
    assert len(result.findings[0].variables) == 499
    assert len(str(result)) < 800


def test_a_verdict_that_hangs_on_rounding_error_gets_a_caution():
    result = check(None, [[-1, 0], [1e-16, -2]], [1, 0])
    assert result.controllable
    assert [(f.kind, f.equations, f.variables) for f in result.findings] == [("tiny", ("x[1]'",), ("x[0]",))]
    assert not check(None, [[-1, 1e-16], [1, -2]], [1, 0]).findings


def test_an_undecided_entry_counts_as_nonzero_with_a_caution():
    x = sympy.Symbol("x", positive=True)
    result = check(None, [[0, 0], [sympy.atan(x) + sympy.atan(1 / x) - sympy.pi / 2, 0]], [1, 0])
    assert result.controllable
    assert "A[x[1]', x[0]]" in result.findings[0].message


def test_results_are_frozen_plain_and_safe():
    result = check(None, -np.eye(2), [1, 0], states=["a", "<b>\x1b"])
    with pytest.raises(dataclasses.FrozenInstanceError):
        result._data = None
    with pytest.raises(AttributeError):
        result.controllable = True
    assert json.loads(json.dumps(result.to_dict()))["unreachable"] == ["<b>\x1b"]
    assert "<b>" not in result._repr_html_()
    assert "\x1b" not in str(result)


def test_a_finding_of_observability_names_variables_and_equations_the_right_way_round():
    system = sc.DescriptorSystem(None, [[0, 1], [0, -1]], None, [0, 1], states=["x", "v"], equations=["move", "drag"])
    (finding,) = [finding for finding in sc.check_observability(system).findings if finding.kind == "unreachable"]
    assert (finding.variables, finding.equations) == (("x",), ("move",))
