"""What `verify` takes, refuses and prints."""

import json
import pickle

import control
import numpy as np
import pytest
import sympy
from requirements.plants import from_rates, hexacopter, motor

import structctrl as sc
from structctrl import Requirements
from structctrl.values.numeric import model

PATTERN = (np.ones((2, 2), bool), np.ones((2, 1), bool))
SYMBOLIC = (sympy.Matrix([[sympy.Symbol("k"), 0], [0, 1]]), sympy.Matrix([1, 0]))
BOTH_WAYS = "No limits were given, so the inputs that are left are taken to act both ways."


@pytest.mark.parametrize(
    ("needs", "message"),
    [
        *(({key: "sped"}, f'{key}: no .* "sped". Did you mean "speed"') for key in ("steer", "estimate", "hold")),
        *(({key: "sped"}, f'{key}: no variable is called "sped"') for key in ("ignore", "disturbances")),
        ({"hold": "omega *"}, r'no variable or output is called "omega \*"'),
        ({"biases": "speed"}, 'biases: no input or output is called "speed"'),
        ({"limits": {"torq": (0, 1)}}, 'limits: no input is called "torq". Did you mean "torque"'),
        ({"hold": 5}, "index 5 is out of range"),
        ({"hold": "speed", "ignore": "speed"}, "Both hold and ignore name speed"),
        ({"steer": "speed", "disturbances": "sp*"}, "Both steer and disturbances name speed"),
        ({"estimate": 0, "ignore": "angle"}, "Both estimate and ignore name angle"),
        ({"steer": "angle", "hold": "s*", "ignore": "speed"}, "All that hold names is in ignore"),
        ({"ignore": "*"}, "ask nothing"),
        ({"hold": True}, "give a list of names"),
        ({"decay": -1}, "not negative"),
        ({"damping": 1}, "damping ratio"),
        ({"authority": 1.5}, "a share from 0 to 1"),
        ({"spare": 0.5}, "number of parts that may fail"),
        ({"limits": {"torque": (1, 2)}}, "the operating point, 0, must lie in a range"),
        ({"limits": {"torque": 3}}, r"give \(lowest, highest\)"),
    ],
)
def test_unknown_names_contradictions_and_bad_values(needs, message):
    with pytest.raises(sc.ModelError, match=message):
        sc.verify(motor(), Requirements(**needs))


def test_too_many_failure_cases_and_too_many_states():
    with pytest.raises(sc.ModelError, match="spare=4 with 30 parts makes more than 5,000 failure cases: lower spare"):
        sc.verify((-np.eye(2), np.ones((2, 30))), Requirements(spare=4))
    with pytest.raises(sc.ModelError, match="up to 2,000 states.*2,001 variables"):
        sc.verify((np.eye(2001, k=1, dtype=bool), np.ones((2001, 1), bool)))


@pytest.mark.parametrize("field", [{"decay": 0}, {"damping": 0.1}, {"authority": 0.1}, {"limits": {"u[0]": (-1, 1)}}])
@pytest.mark.parametrize(("plant", "lack"), [(PATTERN, "is a bare pattern"), (SYMBOLIC, "has free symbols")])
def test_a_field_that_needs_numbers_says_so(plant, lack, field):
    with pytest.raises(sc.ModelError, match=f"{next(iter(field))} needs numbers, but the model {lack}"):
        sc.verify(plant, Requirements(**field))


def test_without_numbers_the_answer_is_for_almost_all_values():
    result = sc.verify(PATTERN)
    assert (result.passed, result.checks[0].authority) == (True, None)
    assert "almost all values" in str(result)
    assert sc.verify(SYMBOLIC, Requirements(steer="x[0]", authority=0.1), params={"k": 2}).checks[0].authority == 1


def test_the_table():
    assert str(sc.verify((-np.eye(2), [[1, 1, 1], [1, 1, 2]]), Requirements(spare=1, authority=0.5))).splitlines() == [
        "The requirements are not met after the loss of u[2].",
        "  steer all variables  pass  authority 1",
        "    without u[2]       fail  no input moves x[0] − x[1] (eigenvalue −1)",
        "    any other loss     pass  at worst, without u[1]: authority 0.71 on the modes at −1",
        BOTH_WAYS,
    ]


def test_a_swinging_mode_is_told_in_real_variables():
    plant = from_rates({"x": {"x": -1, "u": 1}, "a": {"a": -1, "b": 2}, "b": {"a": -2, "b": -1}}, ["u"])
    assert sc.verify(plant).checks[0].reason == "no input moves a (eigenvalue −1 ± 2j); b is at fault too"


@pytest.mark.parametrize(("gain", "word"), [(0.0009, "barely"), (0.0011, "pass")])
def test_a_pass_with_less_than_a_thousandth_reads_barely(gain, word):
    result = sc.verify(([[-1]], [[1, gain]]), Requirements(spare=1))
    headline, _, any_loss, _ = str(result).splitlines()
    assert result.passed
    assert any_loss.split()[2] == word
    assert f"without u[0]: authority {gain}" in any_loss
    assert ("barely" in headline) == (word == "barely")


def test_the_note_on_both_ways_is_for_spare_inputs_without_limits():
    plant = from_rates({"x": {"x": -1, "u": 1, "w": 1}}, ["u", "w"], ["x"])
    assert sc.verify(plant, Requirements(spare=1)).cautions == (BOTH_WAYS,)
    for needs in ({}, {"spare": 1, "limits": {"*": (-1, 1)}}, {"spare": 1, "estimate": True}):
        assert sc.verify(plant, Requirements(**needs)).cautions == ()


def test_an_input_that_only_pushes_fails_for_sure_on_an_integrator_alone():
    needs = Requirements(limits={"u": (0, 1)})
    assert sc.verify(from_rates({"x": {"u": 1}}, ["u"]), needs).passed is False
    assert sc.verify(from_rates({"x": {"x": -1, "u": 1}}, ["u"]), needs).passed is True
    # The input must stay at 0 to keep a still, which says nothing against x.
    plant = from_rates({"a": {"u": 1}, "x": {"x": -1, "u": 1}}, ["u"])
    result = sc.verify(plant, Requirements(steer="x", limits={"u": (0, 1)}))
    assert (result.passed, bool(result)) == (None, False)
    assert "pushing one way may still do" in str(result)


@pytest.mark.parametrize("needs", [{"steer": "a"}, {"hold": "a"}, {"estimate": "a", "ignore": "b"}])
@pytest.mark.parametrize("rate", [-1, sympy.Symbol("k")])
def test_a_lost_mode_that_grows_is_reported_whatever_was_asked(needs, rate):
    result = sc.verify(from_rates({"a": {"a": rate, "u": 1}, "b": {"b": 2}}, ["u"], ["a"]), Requirements(**needs))
    assert result.passed
    assert str(result).startswith("The requirements are met, but a lost mode grows.")
    assert "a mode grows that no input moves (eigenvalue 2)" in str(result)
    assert "a mode grows that no output sees (eigenvalue 2)" in str(result)


@pytest.mark.parametrize("kind", ["steer", "hold"])
def test_so_is_each_loss_after_which_one_grows(kind):
    rates = {"a": {"a": -1, "u1": 1, "u2": 1}, "b": {"b": 2, "v": 1}, "c": {"c": 3, "w": 1}}
    result = sc.verify(from_rates(rates, ["u1", "u2", "v", "w"]), Requirements(**{kind: "a"}, spare=1))
    assert result.passed
    assert str(result).startswith("The requirements are met, but a mode grows after some losses.")
    told = {line.split()[1]: line.split("; ")[-1] for line in str(result).splitlines()[1:] if "grows" in line}
    assert told == {name: f"a mode grows that no input moves (eigenvalue {z})" for name, z in (("v", 2), ("w", 3))}


def test_a_set_point_that_is_held_by_noise_alone_is_doubted():
    plant = motor(angle={"speed": 1, "angle": -1e-12})
    assert "all but lost" in str(sc.verify(plant, Requirements(hold="speed")))
    assert sc.verify(plant, Requirements(hold="speed"), atol=1e-11).passed is False
    assert str(sc.verify(plant, Requirements(hold="speed", ignore="angle"))).startswith("The requirements are met.")


def test_all_operating_points_must_pass():
    stalled = from_rates({"angle": {"speed": 1}, "speed": {"speed": -1}}, ["torque"])
    result = sc.verify({"running": motor(), "stalled": stalled}, Requirements(hold="angle"))
    assert [(check.case, check.passed) for check in result.checks] == [("running", True), ("stalled", False)]
    assert "hold angle at stalled  fail" in str(result)
    with pytest.raises(sc.ModelError, match='"a" and "b" differ in their states'):
        sc.verify({"a": motor(), "b": motor(q={})})


@pytest.mark.parametrize("dt", [0, 0.1])
def test_decay_is_a_rate_in_continuous_and_in_discrete_time(dt):
    plant = control.ss(np.diag([-1.0, -2.0]), [[1], [0]], np.eye(2), 0)
    plant = plant.sample(dt) if dt else plant
    goals = ["controllable", "stabilizable", Requirements(decay=1.9), Requirements(decay=2.1)]
    assert [sc.verify(plant, goal).passed for goal in goals] == [False, True, True, False]


@pytest.mark.parametrize("plant", [hexacopter("PPNNPN"), PATTERN, SYMBOLIC])
def test_results_are_plain_data_and_can_be_pickled(plant):
    needs = Requirements(spare=1, limits={"*": (0, 2.45, 6)} if isinstance(plant, sc.DescriptorSystem) else None)
    result = sc.verify(plant, needs)
    copy, needs_copy = pickle.loads(pickle.dumps((result, needs)))  # noqa: S301
    assert (str(copy), copy.checks, needs_copy) == (str(result), result.checks, needs)
    stored = json.loads(json.dumps(result.to_dict()))
    assert stored["passed"] is False
    assert stored["failures"] == [check for check in stored["checks"] if not check["passed"]]
    assert list(stored["checks"][0]) == ["requirement", "case", "failed", "passed", "variables", "authority", "reason"]
    assert Requirements(**json.loads(json.dumps(needs.to_dict()))) == needs
    with pytest.raises(AttributeError):
        result.checks = ()


def test_names_stay_text():
    plant = from_rates({"<b>x</b>": {"<i>u\x1b[31m": 1}}, ["<i>u\x1b[31m"])
    needs = Requirements(hold="<b>x</b>", spare=1)
    result = sc.verify({"<script>": plant}, needs)
    for shown in (result, result.failures[0], needs):
        assert "&lt;" in shown._repr_html_()
        assert not any(tag in shown._repr_html_() for tag in ("<b>", "<i>", "<script>", "\x1b"))


def test_one_decomposition_serves_all_failure_cases(monkeypatch, rng):
    calls, decompose = [], model.whole_spectrum
    monkeypatch.setattr(model, "whole_spectrum", lambda dynamics: calls.append(1) or decompose(dynamics))
    plant = [rng.normal(size=shape) for shape in ((8, 8), (8, 5), (5, 8))]
    result = sc.verify(tuple(plant), Requirements(spare=2, authority=0.01, limits={"u*": (0, 1, 2)}))
    assert (len(result.checks), len(str(result).splitlines()), len(calls)) == (32, 5, 1)
    sc.verify(tuple(plant), Requirements(hold="y[0]", spare=2))
    assert len(calls) == 3  # The plant anew, and the plant with its integrator.


def test_what_a_file_may_misstate_is_told_with_the_table(models):
    unit = sc.load(models / "fmi" / "jmodelica_empty_lists")
    caution = next(each for each in sc.check_controllability(unit).findings if each.kind == "source")
    assert str(sc.verify(unit)).count(caution.message) == 1


def test_a_failure_of_a_pattern_is_not_hedged():
    assert "almost all values" not in str(sc.verify((np.eye(2, dtype=bool), [1, 0])))
    assert "almost all values" in str(sc.verify((np.eye(2, dtype=bool), [1, 1])))


def test_a_doubt_does_not_deny_that_a_ringing_mode_decays():
    ringing = sc.DescriptorSystem(A=[[-1, 0, 0], [0, -1e-8, 1], [0, -1, -1e-8]], B=[1, 1e-13, 0])
    assert "2 modes that are hardly damped" in str(sc.verify(ringing))
