"""`choose_parts` on plants whose answers are known from physics, or from searches that share no code with it."""

import json
import pickle

import numpy as np
import pytest
import sympy
from matplotlib.figure import Figure

import structctrl as sc
from structctrl import Requirements

DOOR = {("east'", "east"): -1, ("east'", "west"): 1, ("west'", "east"): 1, ("west'", "west"): -1}


def house(rate=-0.5, flow=0):
    A = [[-1, 0, 0], [2, rate - flow, flow], [2, flow, rate - flow]]
    return sc.DescriptorSystem(
        None,
        sympy.Matrix(A) if flow else A,
        [[1, 0], [0, 1], [0, 0]],
        states=["boiler", "east", "west"],
        inputs=["fuel", "vent"],
    )


def between(n, first, second):
    """The Laplacian of one spring or conductor."""
    ends = np.eye(n)[first] - np.eye(n)[second]
    return np.outer(ends, ends)


def beam():
    k = np.arange(1, 7)
    A = np.block([[np.zeros((6, 6)), np.eye(6)], [-np.diag(k**4.0), -np.diag(0.02 * k**2)]])
    C = np.hstack([np.sin(np.pi * np.outer(np.arange(1, 20) / 20, k)), np.zeros((19, 6))])
    return sc.DescriptorSystem(None, A, None, C)


def buses(lines):
    """A unit measures its bus, and the difference along each of its lines."""
    n, rows, parts = max(map(max, lines)), [], {}
    for bus in range(1, n + 1):
        others = sorted({sum(line) - bus for line in lines if bus in line})
        parts[f"unit {bus}"] = [f"y[{len(rows) + number}]" for number in range(1 + len(others))]
        rows += [np.eye(n)[bus - 1], *(np.eye(n)[bus - 1] - np.eye(n)[other - 1] for other in others)]
    return sc.DescriptorSystem(None, np.zeros((n, n)), None, np.array(rows)), parts


@pytest.mark.parametrize(("plant", "door"), [(house(), DOOR), (house(flow=sympy.Symbol("k")), "k")])
def test_a_door_keeps_the_symmetry_of_two_rooms(plant, door):
    choice = sc.choose_parts(plant, parts={"door": door, "vent": "vent"}, cost={"vent": 2})
    assert (choice.parts, choice.cost, choice.lower_bound, choice.optimal) == (("vent",), 2, 2, True)
    assert "With just door, no input moves east − west" in str(choice)
    assert sc.check_values(choice.apply()).numerically_controllable
    with pytest.raises(sc.InfeasibleError, match="No set of these parts will do.*steer.*east − west") as error:
        sc.choose_parts(plant, parts={"door": door, "vent": "vent"}, cost={"vent": np.inf})
    assert error.value.stuck == ("east", "west")


def test_a_door_makes_the_difference_of_two_rooms_decay():
    parts = {"door": DOOR, "vent": "vent"}
    choice = sc.choose_parts(house(rate=0.5), "stabilizable", parts, cost={"vent": 2})
    assert (choice.parts, choice.optimal) == (("door",), True)
    assert 0.5 - 2 * choice.gains["door"] < 0
    assert choice.apply().input_labels == ("fuel",)
    too_small = sc.choose_parts(house(rate=0.5), "stabilizable", parts, cost={"vent": 2}, params={"door": 0.1})
    assert (too_small.parts, too_small.optimal) == (("vent",), True)


def test_one_stiffer_spring_mends_a_ring():
    springs = [between(8, mass, (mass + 1) % 8) for mass in range(8)]
    nothing = np.zeros((8, 8))
    ring = sc.DescriptorSystem(None, np.block([[nothing, np.eye(8)], [-sum(springs), nothing]]), np.eye(16)[8])
    parts = {f"spring {k}": np.block([[nothing, nothing], [-spring, nothing]]) for k, spring in enumerate(springs)}
    choice = sc.choose_parts(ring, "controllable", parts)
    assert (len(choice.parts), choice.optimal) == (1, True)
    assert sc.check_values(choice.apply()).numerically_controllable


def test_a_plate_needs_as_many_conductors_as_actuators():
    pairs = [(cell, cell + step) for cell in range(25) for step in (1, 5) if cell + step < 25]
    conductors = {f"{a}-{b}": -between(25, a, b) for a, b in pairs if b - a == 5 or b % 5}
    plate = sc.DescriptorSystem(None, sum(conductors.values()), np.eye(25)[12])
    choice = sc.choose_parts(plate, "controllable", conductors)
    assert (choice.cost, choice.optimal) == (sc.place_actuators(plate, goal="controllable").cost, True)
    assert sc.check_values(choice.apply()).numerically_controllable


@pytest.mark.parametrize("case", ["case14", "case30", "case57", "case118"])
@pytest.mark.parametrize(("spare", "key"), [(0, "fewest_units"), (1, "with_one_spare")])
def test_bus_networks(models, case, spare, key):
    network = json.loads((models / "simulators" / "bus_networks.json").read_text())[case]
    plant, parts = buses(network["lines"])
    choice = sc.choose_parts(plant, Requirements(spare=spare), parts)
    assert (choice.cost, choice.optimal) == (network[key], True)


@pytest.mark.parametrize(
    ("grid", "authorities", "fewest"),
    [
        ("kundur", {1: 0.164, 2: 0.627, 3: 0.806}, {0.1: 1, 0.3: 2}),
        ("npcc", {1: 2e-5, 2: 1.9e-4, 3: 6.6e-4, 5: 0.0054, 10: 0.136}, {0.1: 10, 0.3: 15}),
    ],
)
def test_speed_sensors_on_a_grid(models, grid, authorities, fewest):
    plant = sc.load(models / "simulators" / f"grid_{grid}.mat")
    for budget, authority in authorities.items():
        choice = sc.choose_parts(plant, Requirements(estimate="omega *", damping=0.1), budget=budget)
        digits = 0.25 if authority < 1e-4 else 0.03 if authority < 0.1 else 0.004
        assert (choice.authority, choice.optimal) == (pytest.approx(authority, rel=digits), True)
    for authority, count in fewest.items():
        choice = sc.choose_parts(plant, Requirements(estimate="omega *", damping=0.1, authority=authority))
        assert (choice.cost, choice.optimal) == (count, True)


def test_the_best_sensors_on_a_beam_and_their_plot():
    best = [0.0977, 0.2739, 0.3873, 0.4472]
    choices = [sc.choose_parts(beam(), budget=budget) for budget in (1, 2, 3, 4)]
    assert [choice.authority for choice in choices] == pytest.approx(best, abs=5e-5)
    assert all(choice.optimal for choice in choices)
    assert sc.choose_parts(beam()).authority == pytest.approx(best[0], abs=5e-5)
    curve = choices[1].plot(Figure().add_subplot()).lines[0]
    assert curve.get_xydata()[:4] == pytest.approx(np.column_stack([[1, 2, 3, 4], best]), abs=5e-5)


def test_a_budget_that_is_too_small_or_more_than_enough():
    plant = sc.DescriptorSystem(None, np.diag([-1, -2]), [[1, 0, 0], [0, 1, 0]])
    with pytest.raises(sc.InfeasibleError, match="costs 2, above the budget of 1.5"):
        sc.choose_parts(plant, budget=1.5)
    ample = sc.choose_parts(plant, budget=10)
    assert (ample.parts, ample.authority, ample.optimal) == (("u[0]", "u[1]"), 1, True)


def test_only_the_side_that_is_asked_loses_its_ports():
    plant = sc.DescriptorSystem(None, [[0]], [[1, 1]], [[1], [2]], states=["x"])
    mended = sc.choose_parts(plant, Requirements(estimate="x")).apply()
    assert (mended.input_labels, mended.output_labels) == (("u[0]", "u[1]"), ("y[1]",))


def test_alternatives_are_all_the_swaps_that_pass():
    B = np.array([[1, 1, 0, 1, 0], [0, 0, 1, 0, 1]])
    choice = sc.choose_parts((np.diag([-1, -2]), B), cost={"u[3]": 2})
    for name in choice.parts:
        same_row = {f"u[{k}]" for k in (0, 1, 2, 4) if B[0, k] == B[0, int(name[2])]}
        assert set(choice.alternatives(name)) == same_row - {name}
    with pytest.raises(sc.ModelError, match="was not chosen"):
        choice.alternatives("u[3]")


def test_without_time_the_answer_passes_and_claims_no_proof(rng):
    covers = np.array([rng.permutation([1, 1, 1] + [0] * 27) for _ in range(60)])
    plant = sc.DescriptorSystem(None, -np.diag(np.arange(1, 61)), covers)
    hasty, proved = sc.choose_parts(plant, time_limit=0), sc.choose_parts(plant)
    assert (hasty.verification.passed, hasty.optimal, proved.optimal) == (True, False, True)
    assert hasty.lower_bound <= proved.cost <= hasty.cost < 30
    assert "not proved" in str(hasty)


def test_a_selection_is_plain_data():
    choice = sc.choose_parts({"day": house(), "night": house(-2)}, parts={"door": DOOR, "<vent>": "vent"})
    copy = pickle.loads(pickle.dumps(choice))  # noqa: S301 (our own bytes)
    assert (str(copy), copy.to_dict()) == (str(choice), json.loads(json.dumps(choice.to_dict())))
    assert list(copy.apply()) == ["day", "night"]
    assert "&lt;vent&gt;" in choice._repr_html_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parts": {"door": DOOR}, "budget": 3}, "Links and a budget do not go together"),
        ({"parts": {"fan": "vnet"}}, 'Did you mean "vent"'),
        ({"parts": {"a": "vent", "b": ["vent", "fuel"]}}, "is in a and in b"),
        ({"parts": {"door": np.eye(2)}}, "3×3 matrix"),
        ({"parts": {"door": DOOR}, "params": {"door": -1}}, "positive number"),
        ({"parts": ["vent"]}, "parts must map"),
        ({"cost": {"vnet": 2}}, 'Did you mean "vent"'),
        ({"cost": {"vent": -2}}, "positive number"),
        ({"cost": [1, 2]}, "map parts to prices"),
        ({"budget": "ten"}, "the most that the parts may cost"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(sc.ModelError, match=message):
        sc.choose_parts(house(), **options)
