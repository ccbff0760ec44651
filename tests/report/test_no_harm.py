"""Without requirements, no text advises a coupling into a disturbance, a bias or an integrator."""

import control
import numpy as np
import pytest
import sympy

import structctrl as sc
from structctrl.cli import main

System = sc.DescriptorSystem
HARM = ("Couple an input", "a term in a further", "Change ", " into z'", " into load'", " into angle'", " into b")


def inertial_filter(B=None):
    names = ["pn", "pe", "pd", "vn", "ve", "vd", "roll", "pitch", "yaw", "bax", "bay", "baz", "bgx", "bgy", "bgz"]
    terms = [("pn", "vn", 1), ("pe", "ve", 1), ("pd", "vd", 1), ("vn", "pitch", -9.81), ("ve", "roll", 9.81)]
    terms += [(driven, bias, -1) for driven, bias in zip(names[3:9], names[9:], strict=True)]
    A = np.zeros((15, 15))
    for row, column, value in terms:
        A[names.index(row), names.index(column)] = value
    return System(None, A, B, np.eye(15)[:6], states=names)


def servo(C=None, spring=0, dt=0):
    """A motor's angle and speed, and the integrator z of the speed."""
    plant = control.ss([[0, 1, 0], [-spring, -1, 0], [0, 1, 0]], [0, 1, 0], np.eye(3), 0)
    plant = plant.sample(dt) if dt else plant
    return System(None, plant.A, plant.B, C, states=["angle", "speed", "z"], dt=dt)


def loaded(dt=0):
    plant = control.ss([[-1, -1], [0, 0]], [1, 0], [1, 0], 0)
    plant = plant.sample(dt) if dt else plant
    return System(None, plant.A, plant.B, plant.C, states=["speed", "load"], dt=dt)


def washout():
    """The integrator z of an output with a zero at the origin, which only the values show."""
    return System(None, [[-1, 0, 0], [0, -2, 0], [1, -2, 0]], [1, 1, 0], states=["p", "q", "z"])


def ramp():
    return System(None, [[-1, 1, 0], [0, 0, 1], [0, 0, 0]], [1, 0, 0], states=["speed", "load", "bend"])


CASES = {
    "servo": (servo, 'Requirements(hold=["speed"], ignore=["angle", "z"])'),
    "servo with an encoder": (lambda: servo([1, 0, 0]), 'ignore=["z"]'),
    "servo with all states as outputs": (lambda: servo(np.eye(3)), 'ignore=["angle", "z"]'),
    "servo on a spring": (lambda: servo(spring=1), 'Requirements(hold=["speed"], ignore=["z"])'),
    "sampled servo": (lambda: servo(dt=0.1), 'ignore=["angle", "z"]'),
    "sampled servo on a spring": (lambda: servo(spring=2, dt=0.1), 'ignore=["z"]'),
    "washout": (washout, 'Requirements(ignore=["z"])'),
    "load": (loaded, 'Requirements(disturbances=["load"])'),
    "sampled load": (lambda: loaded(0.1), 'Requirements(disturbances=["load"])'),
    "ramp": (ramp, 'Requirements(disturbances=["load", "bend"])'),
    "filter": (inertial_filter, 'Requirements(ignore=["roll", "pitch", "yaw", "bax", "bay", "bgz"])'),
    "driven filter": (lambda: inertial_filter(np.eye(15)[:, 3:9]), '"bax", "bay", "baz", "bgx", "bgy", "bgz"]'),
}


@pytest.mark.parametrize("goal", ["structural", "controllable", "stabilizable"])
@pytest.mark.parametrize("case", CASES)
def test_the_review_names_the_role_and_offers_no_coupling(case, goal, tmp_path):
    build, line = CASES[case]
    result = sc.review(build(), goal=goal)
    assert result.proposal is None
    assert not any(choice.couplings or choice.actuators for choice in result.choices)
    result.save(tmp_path / "review.md")
    first_screen, _, rest = (tmp_path / "review.md").read_text(encoding="utf-8").replace("\\", "").partition("\n## ")
    for text in (str(result), str(result.values), first_screen, rest):
        assert text.count(line) in (1, 2)  # A line for integral action repeats the other one's fields.
        assert text.count("say what the model is for") == 1
        assert [words for words in HARM if words in text] == []


@pytest.mark.parametrize("case", CASES)
def test_the_command_line_does_no_harm_either(case, tmp_path, capsys):
    CASES[case][0]().save(path := str(tmp_path / "model.json"))
    for command in (["check"], ["check", "--values"], ["review"]):
        main([*command, path])
        text = " ".join(capsys.readouterr().out.split())
        assert [words for words in HARM if words in text] == []
        assert "Requirements(" in text or (case == "filter" and "add --observability" in text)
    main(["propose", path])
    text = " ".join(capsys.readouterr().out.split())
    assert "changes what the variable stands for" in text


def test_a_proposal_that_is_asked_for_has_a_caution():
    for proposal in (sc.propose_couplings(servo([1, 0, 0])), sc.place_actuators(loaded(), goal="controllable")):
        assert proposal.cost == 1
        assert "changes what the variable stands for" in proposal.notes[-1]
    allowed = sc.review(loaded(), allowed=[("load'", "speed")]).proposal
    assert "looks like a disturbance" in str(allowed)
    assert "Caution" not in str(sc.propose_couplings(System(None, np.diag([-1, -2]), [1, 0])))


def test_an_integrator_that_is_cut_off_is_mended_upstream():
    result = sc.review(System(None, [[-1, 0, 0], [0, -2, 0], [0, 1, 0]], [1, 0, 0], states=["a", "speed", "z"]))
    assert [new.equation for new in result.choices[0].couplings.couplings] == ["speed'"]
    assert "Requirements" not in str(result)


def test_a_verdict_asks_once_and_gives_every_fault_a_remedy():
    A = np.array([[0, 1, 0, 0], [0, -1, 0, -1], [0, 1, 0, 0], [0, 0, 0, 0]])
    assert str(sc.check_controllability((A[:3, :3], [0, 1, 0]))).count("what the model is for") == 1
    assert str(sc.check_controllability((A, [0, 1, 0, 0]))).count("what the model is for") == 1
    ill_posed = System(np.diag([0, 1]), [[0, 2], [0, 0]], [1, 0])
    assert all(finding.remedy for finding in sc.check_controllability(ill_posed).findings)


def test_a_load_hides_no_other_fault():
    plant = System(None, [[-1, -1, 0], [0, 0, 0], [0, 0, 2]], [1, 0, 0], states=["speed", "load", "tilt"])
    text = str(sc.review(plant))
    assert text.startswith("The system is not stabilizable.\nReason: 2 modes cannot be moved. tilt grows at 2")
    assert "into tilt'." in text
    assert sc.review(loaded()).verdict == "The system is not stabilizable, perhaps by design."


def test_outputs_without_inputs_are_reviewed_for_observability_alone():
    plant = System(None, np.zeros((2, 2)), None, [1, 1])
    result = sc.review(plant)
    assert [(choice.couplings, choice.sensors.cost) for choice in result.choices] == [(None, 1), (None, 1)]
    assert str(result.values).startswith("The model is not observable")
    for text in (str(result), str(result.values), result._repr_html_()):
        assert not any(words in text.lower() for words in ("controllab", "stabilizab", "lost to the inputs"))
    assert sc.review(System(None, [[0, 1], [0, 0]], None, [1, 0])).verdict.endswith(
        "is observable with its own values."
    )


def test_sensors_are_counted_on_the_plant_as_it_stands():
    mend = sc.review(System(None, -np.eye(3), np.ones(3), np.ones(3))).choices[0]
    assert (mend.couplings.cost, mend.sensors.cost) == (2, 2)
    assert np.array_equal(mend.sensors.apply().A, -np.eye(3))


def test_the_common_angle_of_a_grid_is_called_free(models):
    text = str(sc.review(sc.load(models / "simulators" / "grid_kundur.mat")))
    assert text.startswith("grid_kundur is not detectable.\n")
    assert 'Requirements(ignore=["delta *", "a *"], decay=0)' in text


def test_noise_in_a_conserved_momentum_makes_no_joint_an_integrator(models):
    text = str(sc.review(sc.load(models / "simulators" / "hopper_forward.npz"), atol=1e-6))
    assert text.startswith("hopper_forward is not stabilizable.\n")
    assert "Requirements(" not in text


def test_a_no_for_a_linearization_holds_at_its_operating_point():
    t = sympy.Symbol("t")
    x, y, heading, v, turn = (sympy.Function(name)(t) for name in ("x", "y", "heading", "v", "turn"))
    rates = {x: v * sympy.cos(heading), y: v * sympy.sin(heading), heading: turn}
    equations = [sympy.Eq(state.diff(t), rate) for state, rate in rates.items()]
    car = sc.from_sympy(equations, states=list(rates), inputs=[v, turn], op_point={heading: 0, v: 0, turn: 0})
    for ask in (sc.check_controllability, sc.check_values, sc.review):
        assert str(ask(car)).count("may not while the plant moves") == 1
        assert "never" not in str(ask(car))
        assert "while the plant moves" not in str(ask(loaded()))


@pytest.mark.parametrize("goal", ["controllable", "stabilizable"])
def test_a_goal_that_is_out_of_reach_stops_nothing_but_a_bad_option_is_an_error(goal):
    pattern = System(None, np.eye(2, dtype=bool), [True, False])
    result = sc.review(pattern, goal=goal)
    assert "pattern" in dict(result.skipped)["proposal"]
    assert result.choices[0].couplings.goal == "structural"
    for plant in (pattern, loaded(), inertial_filter()):
        for bad in ({"into": "C"}, {"fixed": ["nothing"]}, {"time_limit": -1}, {"goal": "best"}):
            with pytest.raises(sc.ModelError):
                sc.review(plant, **{"goal": goal} | bad)
