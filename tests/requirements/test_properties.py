"""`verify` against exact algebra, on random plants. STRUCTCTRL_CASES and STRUCTCTRL_SEED give more, and others."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
import sympy
from requirements import algebra
from requirements.algebra import Plant
from requirements.cases import (
    DISGUISES,
    KINDS,
    Case,
    as_system,
    between,
    in_other_units,
    labels,
    random_case,
    random_plant,
    repeats,
    rotated,
    some,
    sparse_integers,
    with_noise,
)

import structctrl as sc


def verdicts(case, result):
    """Assert that none is wrong, and return them."""
    for check in result.checks:
        working = case.working(check.failed)
        assert check.passed in (None, case.passes(working)), f"{case}: {check}"
        if check.passed is False:
            assert check.variables, f"{case}: {check}"
            assert set(check.variables) <= set(getattr(case.needs(), case.kind)), f"{case}: {check}"
            if case.kind == "estimate":
                assert list(check.variables) == [f"x{index}" for index in case.not_estimated(working)], (
                    f"{case}: {check}"
                )
    return [check.passed for check in result.checks]


def assert_telling(answers, undecided=0.0):
    assert {True, False} <= set(answers)
    assert answers.count(None) <= undecided * len(answers)


@pytest.mark.parametrize("disguise", DISGUISES)
@pytest.mark.parametrize("kind", KINDS)
def test_each_requirement_agrees_with_exact_algebra(rng, kind, disguise):
    answers = []
    for _ in repeats(12):
        case = random_case(rng, kind)
        answers += verdicts(case, sc.verify(as_system(DISGUISES[disguise](rng, case)), case.needs()))
    assert_telling(answers, undecided=0.01)


@pytest.mark.parametrize("accuracy", [{"rtol": 1e-7}, {"atol": 1e-8}], ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_noise_within_the_stated_accuracy_makes_no_pass_and_a_fail_has_a_plant_that_fails(rng, kind, accuracy):
    answers, unexplained = [], 0
    for _ in repeats(12):
        case = random_case(rng, kind)
        noisy = with_noise(rng, case.plant, **accuracy)
        given = in_other_units(rng, noisy) if "rtol" in accuracy else rotated(rng, replace(case, plant=noisy))
        for check in sc.verify(as_system(given), case.needs(), **accuracy).checks:
            working = case.working(check.failed)
            if check.passed:
                assert case.passes(working), f"{case}: {check}"
            elif check.passed is False:
                plants = itertools.chain([case.plant], between(case.plant, noisy))
                unexplained += all(replace(case, plant=plant).passes(working) for plant in plants)
            answers.append(check.passed)
    assert_telling(answers, undecided=0.15)
    assert unexplained <= len(answers) / 100  # Where it takes errors in two entries, and in a certain ratio.


@pytest.mark.parametrize("kind", KINDS)
def test_a_bare_pattern_gets_the_answer_for_almost_all_values(rng, kind):
    answers = []
    for _ in repeats(12):
        plant = random_plant(rng)
        pattern = {name: getattr(plant, name) != 0 for name in "KABCD"}
        values = {name: marks * rng.integers(1, 10**7, marks.shape) for name, marks in pattern.items()}
        if not plant.index:  # Without K, it is the identity.
            values["K"], pattern["K"] = plant.K, None
        case = random_case(rng, kind, replace(plant, **values), with_harm=False)
        result = sc.verify(sc.DescriptorSystem(**pattern, dt=plant.dt, **labels(plant)), case.needs())
        assert all(check.authority is None for check in result.checks) or not pattern["A"].any()
        answers += verdicts(case, result)
    assert_telling(answers)


@pytest.mark.parametrize("kind", KINDS)
def test_symbols_keep_their_ties(rng, kind):
    """Each 2 of A, B and C becomes the same symbol."""
    answers, a, value = [], sympy.Symbol("a"), 7919
    for _ in repeats(8):
        plant = random_plant(rng)
        symbolic = {name: sympy.Matrix(getattr(plant, name)).subs({2: a, -2: -a}) for name in "ABC"}
        numbers = {name: np.array(matrix.subs(a, value), int) for name, matrix in symbolic.items()}
        case = random_case(rng, kind, replace(plant, **numbers), with_harm=False)
        system = sc.DescriptorSystem(plant.K, **symbolic, D=plant.D, dt=plant.dt, **labels(plant))
        answers += verdicts(case, sc.verify(system, case.needs()))
        if any(matrix.has(a) for matrix in symbolic.values()):
            answers += verdicts(replace(case, plant=plant), sc.verify(system, case.needs(), params={a: 2}))
    assert_telling(answers)


@pytest.mark.parametrize("kind", KINDS)
def test_groups_fail_together_at_each_operating_point(rng, kind):
    answers = []
    for _ in repeats(3):
        plant = random_plant(rng)
        B, C = sparse_integers(rng, plant.n, 4, 0.5), sparse_integers(rng, 4, plant.n, 0.5)
        plant = replace(plant, B=B, C=C, D=np.zeros((4, 4), int))
        plants = {"low": plant, "high": replace(plant, B=B[:, ::-1] * [1, 1, 0, 1], C=C[::-1])}
        case = replace(random_case(rng, kind, plant), spare=2)
        systems = {name: as_system(each) for name, each in plants.items()}
        result = sc.verify(systems, case.needs(), parts={"box": ["u0", "u1", "y0", "y1"]})

        units = ["box", *case.ports[2:]]
        losses = [failed for size in range(3) for failed in itertools.combinations(units, size)]
        assert [(check.case, check.failed) for check in result.checks] == list(itertools.product(plants, losses))
        for check in result.checks:
            failed = [*check.failed, *case.ports[: 2 * ("box" in check.failed)]]
            assert check.passed == replace(case, plant=plants[check.case]).passes(case.working(failed))
            answers.append(check.passed)
    assert_telling(answers)


@pytest.mark.parametrize("kind", ["steer", "estimate"])
def test_true_is_all_variables_but_those_set_aside(rng, kind):
    answers = []
    for _ in repeats(10):
        plant = random_plant(rng)
        ignore = some(rng, range(1, plant.n), 2, 0)
        disturbances = some(rng, set(range(1, plant.n)) - set(ignore), 2, 0)
        named = sorted(set(range(plant.n)) - set(ignore) - set(disturbances if kind == "steer" else ()))
        case = Case(plant, kind, named, ignore, [], {}, 1)
        needs = replace(case.needs(disturbances=[f"x{index}" for index in disturbances]), **{kind: True})
        answers += verdicts(case, sc.verify(as_system(plant), needs))
    assert_telling(answers)


def turning_plant(rng):
    """The first two or three variables integrate the others, and feed them through their differences alone."""
    angles, others, m, dt = rng.integers(2, 4), rng.integers(1, 4), rng.integers(1, 4), int(rng.integers(2))
    n = angles + others
    A = sparse_integers(rng, n, n, 0.5)
    A[:, 0] = -A[:, 1:angles].sum(axis=1)
    ones = np.eye(n, dtype=int)
    return Plant(ones, A + dt * ones, sparse_integers(rng, n, m, 0.5), ones[-1:], np.zeros((1, m), int), dt), angles


@pytest.mark.parametrize("disguise", DISGUISES)
def test_ignored_variables_may_drift_together(rng, disguise):
    answers, mended = [], 0
    for _ in repeats(5):
        plant, angles = turning_plant(rng)
        case = Case(plant, "hold", some(rng, range(angles, plant.n), 2), list(range(angles)), [], {}, 1)
        answers += verdicts(case, sc.verify(as_system(DISGUISES[disguise](rng, case)), case.needs()))
        mended += any(case.passes(kept) and not replace(case, ignore=[]).passes(kept) for kept in case.all_sets())
    assert_telling(answers)
    assert mended


def test_the_advice_of_a_failed_hold_is_sound(rng):
    """What "can be held" can, and after what "may drift" is ignored, one set-point can be held."""
    followed = {"held": 0, "drift": 0}
    for number in repeats(24):
        plant = turning_plant(rng)[0] if number % 2 else random_plant(rng)
        case = Case(plant, "hold", some(rng, range(plant.n), 3), [], [], {}, 0)
        for clause in sc.verify(as_system(plant), case.needs()).checks[0].reason.split("; "):
            variables = [int(index) for index in re.findall(r"x(\d+)", clause)]
            if "can be held" in clause:
                assert algebra.holds(plant, variables), f"{case}: {clause}"
                followed["held"] += 1
            elif "may drift" in clause and len(case.named) == 1:
                assert algebra.holds(plant, case.named, variables), f"{case}: {clause}"
                followed["drift"] += 1
    assert all(followed.values())


@pytest.mark.parametrize("accuracy", [{}, {"atol": 1e-8}], ids=str)
@pytest.mark.parametrize("kind", ["steer", "hold"])
def test_limits_agree_with_a_plain_linear_program(rng, kind, accuracy):
    answers = []
    for number in repeats(5):
        plant, angles = turning_plant(rng)
        n, m, ignore = plant.n, rng.integers(2, 6), list(range(angles))
        if number % 2:
            A = np.tril(sparse_integers(rng, n, n, 0.3), -1) + np.diag(rng.choice([0, 0, -1], n))
            plant, ignore = replace(plant, A=A + plant.dt * plant.K), some(rng, range(n - 1), 2, 0)
        plant = replace(plant, B=sparse_integers(rng, n, m, 0.6), D=np.zeros((1, m), int))
        case = Case(plant, kind, some(rng, set(range(n)) - set(ignore), n if kind == "steer" else 2), ignore, [], {}, 1)
        limits = np.array([(0, 1, 3), (0, 0, 2), (-1, 0, 1), (0, 2, 3), (0, 2, 2)])[rng.integers(5, size=m)]

        units, variables = (10 ** rng.uniform(-3, 3, size) if not accuracy else np.ones(size) for size in (m, n))
        other = replace(plant, A=plant.A * variables / variables[:, None], B=plant.B * units / variables[:, None])
        given = {name: tuple(values / unit) for name, values, unit in zip(case.ports, limits, units, strict=True)}
        result = sc.verify(as_system(with_noise(rng, other, **accuracy)), case.needs(limits=given), **accuracy)
        for check in result.checks:
            free = algebra.free_inputs(plant, limits, case.working(check.failed), algebra.drift(plant, ignore, []))
            passes = free is not None and case.passes(free)
            # Noise can take away an equilibrium that lies on a limit.
            assert bool(check.passed) == passes or (accuracy and passes), f"{case}: {limits}: {check}"
            answers.append((bool(check.passed), passes))
    assert {(True, True), (False, False)} <= set(answers)
    assert answers.count((False, True)) <= 0.1 * len(answers)
