"""[requirements] and [parts]: in a model file, in a file of their own, in a saved system and in a chosen one."""

import itertools

import numpy as np
import pytest
from conftest import ROOT

import structctrl as sc
from structctrl.importers.files.purpose_tables import load_tables

HOUSE = """
states = ["east", "west"]
inputs = ["boiler", "vent", "fan"]
[equations]
east_room = "2*east' = east + boiler + vent"
west_room = "2*west' = west + boiler + fan"
[design]
allowed = [["east_room", "fan"], ["east_room", "west"]]
cost = { east_room = { fan = 2 } }
[requirements]
decay = 0
limits = { boiler = [-1, inf], "f*" = [-inf, 1] }
[parts]
vent = { cost = 2 }
blower = { has = ["fan"], cost = inf }
"""
DOOR = """door = [
    ["east_room", "east", -1], ["east_room", "west", 1], ["west_room", "east", 1], ["west_room", "west", -1.0],
]"""
WITH_ENTRIES = HOUSE + DOOR
WITH_A_SYMBOL = HOUSE.replace('+ vent"', '+ vent + k*(west - east)"').replace('+ fan"', '+ fan + k*(east - west)"')
WITH_A_SYMBOL += 'door = "k"'


def loaded(tmp_path, text):
    (tmp_path / "house.toml").write_text(text)
    return sc.load(tmp_path / "house.toml")


def saved_and_loaded(system, path):
    system.save(path)
    return sc.load(path)


@pytest.mark.parametrize(("text", "ending"), [(WITH_ENTRIES, "json"), (WITH_ENTRIES, "mat"), (WITH_A_SYMBOL, "json")])
def test_the_tables_survive_saving_and_choosing(tmp_path, text, ending):
    house = loaded(tmp_path, text)
    assert house.notes == ("Read from house.toml.",)
    for system in (house, saved_and_loaded(house, tmp_path / f"saved.{ending}")):
        choice = sc.choose_parts(system)
        assert (choice.parts, choice.cost, choice.optimal) == (("door",), 1, True)
        # Without enough of a door it takes the vent, since the blower is forbidden.
        assert sc.choose_parts(system, params={"door": 0.25}).to_dict()["cost"] == 2
        built = saved_and_loaded(choice.apply(), tmp_path / "built.json")
        gain = choice.gains["door"]
        assert pytest.approx(np.array([[1 - gain, gain], [gain, 1 - gain]])) == built.to_control().A * 2
        assert built.input_labels == ("boiler",)
        assert sc.verify(built)
        assert not sc.verify(built, "controllable")


def test_a_chosen_model_keeps_its_groups_and_what_it_must_estimate(tmp_path):
    outputs = ["a1", "a2", "b1", "b2", "c", "soft"]
    C = [[1, 0], [0, 1], [1, 1], [1, -1], [1, 2], [3, 1]]
    plant = sc.DescriptorSystem(A=-np.eye(2), C=C, outputs=outputs)
    needs = sc.Requirements(estimate="so*", spare=1, biases=["c"])
    parts = {"a": ["a1", "a2"], "b": "b?", "c": "c", "soft": "soft"}
    choice = sc.choose_parts(plant, needs, parts, cost={"soft": np.inf})
    built = saved_and_loaded(choice.apply(), tmp_path / "built.mat")
    assert (built.output_labels, built.state_labels[-1]) == (("a1", "a2", "b1", "b2"), "soft")
    assert [(check.failed, check.passed) for check in sc.verify(built).checks] == [
        ((), True),
        (("a",), True),
        (("b",), True),
    ]


def test_any_chosen_model_verifies_after_saving(rng, tmp_path):
    chosen = 0
    for spare, decay, asked in itertools.product((0, 1), (None, 0), [{}, {"hold": "y[0]"}, {"steer": [0]}] * 2):
        plant = sc.DescriptorSystem(
            None, np.diag(rng.choice([-2, -1, 1], 2)), *(rng.integers(-1, 2, shape) for shape in ((2, 4), (4, 2)))
        )
        needs = sc.Requirements(spare=spare, decay=decay, estimate=True, limits={"u[3]": (-1, 1)}, **asked)
        try:
            choice = sc.choose_parts(plant, needs)
        except sc.InfeasibleError:
            continue
        chosen += 1
        checks = sc.verify(saved_and_loaded(choice.apply(), tmp_path / "built.json")).checks
        assert [(check.requirement, check.failed, check.passed) for check in checks] == [
            (check.requirement, check.failed, True) for check in choice.verification.checks
        ]
    assert chosen > 12


def test_the_example_and_the_name_of_a_goal(tmp_path):
    choice = sc.choose_parts(sc.load(ROOT / "examples" / "two_rooms.toml"))
    assert (choice.parts[0], choice.parts[-1], choice.cost) == ("vent", "duct probe", 2.7)
    lag = loaded(tmp_path, 'states = ["x"]\nrequirements = "stabilizable"\n[equations]\nlag = "x\' = -x"')
    assert sc.verify(saved_and_loaded(lag, tmp_path / "lag.json")).passed is True


def test_in_a_users_own_json_these_words_mean_something_else(tmp_path):
    (tmp_path / "own.json").write_text('{"requirements": 3, "parts": {"A": [[-1]], "B": [[2]]}}')
    assert sc.load(tmp_path / "own.json").B.tolist() == [[2]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_of_their_own_as_windows_saves_it(tmp_path, encoding):
    text = '[requirements]\r\nhold = ["Höhe"]\r\n[parts]\r\n"Düse 1"\u00a0= { cost = 2.5 }\r\n'
    (tmp_path / "needs.toml").write_bytes(text.encode(encoding))
    assert load_tables(tmp_path / "needs.toml") == {
        "requirements": {"hold": ["Höhe"]},
        "parts": {"Düse 1": ["Düse 1"]},
        "part_costs": {"Düse 1": 2.5},
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('hold = ["v"]', r"needs a line \[requirements\]"),
        ("", r"needs a line \[requirements\]"),
        ("[requirement]", 'Did you mean "requirements"'),
        ("spare = 1\n[requirements]", 'unknown key "spare"'),
        ("format = 2\n[requirements]", "upgrade"),
        ("[requirements]\nhold = [v]", "not valid TOML"),
        ("[requirements]\ndecay = 2026-01-01", "decay must be"),
        ("[requirements]\ndecay = nan", "decay must be"),
        ("[requirements]\nlimits.pump.flow = [0, 1]", "a dot goes in quotes"),
        ("[requirements]\nlimits.pump = [0, nan]", "must be numbers"),
        ("[requirements]\nspare = '1'", "without quotes"),
        ("[[parts]]\nname = 'fan'", "one part on each line"),
        ("[parts]\nfan = 3", "A price goes in"),
        ("[parts]\nfan = { costs = 3 }", 'Did you mean "cost"'),
        ("[parts]\nfan = { cost = '3,5' }", "positive number"),
        ("[parts]\ndoor = [['a', 'b', 1], ['a', 'b', 2]]", "two entries"),
        ("[parts]\ndoor = [['a', 'b', true]]", "entries of a link"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    (tmp_path / "needs.toml").write_text(text)
    with pytest.raises(sc.ModelError, match=f"needs.toml: .*{message}"):
        load_tables(tmp_path / "needs.toml")


def test_mistakes_in_a_model_file(tmp_path):
    with pytest.raises(sc.ModelError, match="only requirements or parts"):
        loaded(tmp_path, "[requirements]\nspare = 1")
    with pytest.raises(sc.ModelError, match=r"k is both in \[parts\] and in \[parameters\]"):
        loaded(tmp_path, WITH_A_SYMBOL + "\n[parameters]\nk = 1")
    with pytest.raises(sc.ModelError, match='Did you mean "decay"'):
        sc.verify(loaded(tmp_path, HOUSE.replace("decay", "decays")))
