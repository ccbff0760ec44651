"""`verify`, `choose`, and `review` with requirements."""

import json

import numpy as np
import pytest
from conftest import ROOT
from proposals.plants import nearly_cut_off, undecided

import structctrl as sc
from structctrl.cli import main

ROOMS = ROOT / "examples" / "two_rooms.toml"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, B in {"hover": [[1, 3, 0], [1, 0, 4]], "cruise": [[1, 3, 0], [0, 0, 4]]}.items():
        sc.DescriptorSystem(A=np.diag([-1, -2]), B=B, inputs=["both", "a", "b"]).save(f"{name}.mat")
    (tmp_path / "spare.toml").write_text("[requirements]\nspare = 1")
    (tmp_path / "parts.toml").write_text('[parts]\nboth = {cost = 3}\npair = {has = ["a", "b"], cost = 2}')

    def call(line, *files):
        status = main([*line.split(), *map(str, files)])
        return status, "".join(capsys.readouterr())

    return call


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("verify hover.mat", 0, "The requirements are met."),
        ("verify hover.mat --requirements spare.toml", 0, "any loss"),
        ("verify cruise.mat --requirements spare.toml", 1, "not met after the loss of b."),
        ("verify hover.mat cruise.mat --requirements spare.toml", 1, "steer all variables at cruise"),
        ("verify hover.mat --requirements none.toml", 2, "none.toml cannot be read"),
        ("verify hover.mat spare.toml", 2, "give this with --requirements"),
        ("choose hover.mat --requirements parts.toml", 0, "at a cost of 2, meets the requirements (proved cheapest)"),
        ("choose cruise.mat --requirements spare.toml", 1, "No set of these parts will do"),
        ("choose cruise.mat --budget 1", 1, "above the budget of 1"),
        ("choose hover.mat --cost bth=1", 2, 'Did you mean "both"'),
        ("choose hover.mat --time-limit -1", 2, "time_limit"),
        ("review cruise.mat --requirements spare.toml", 0, "requirements are not met after the loss of b"),
        ("review hover.mat --requirements parts.toml --cost both=1", 0, "Remedy: Fit both."),
        ("review hover.mat --requirements parts.toml --into A", 2, "into applies to couplings"),
        ("review hover.mat --requirements spare.toml --goal stabilizable", 2, "give one of them"),
    ],
)
def test_statuses_and_messages(run, line, status, words):
    found, output = run(line)
    assert found == status
    assert words in output


@pytest.mark.parametrize(
    ("line", "parts"),
    [
        ("hover.mat", ["both"]),
        ("hover.mat cruise.mat --cost both=2", ["a", "b"]),
        ("hover.mat --budget 2", ["a", "b"]),
        ("hover.mat --requirements parts.toml", ["pair"]),
        ("hover.mat --requirements parts.toml --cost p*=4", ["both"]),
        ("hover.mat --requirements parts.toml --cost both=2.5", ["pair"]),
    ],
)
def test_the_parts_that_are_chosen(run, line, parts):
    answer = json.loads(run(f"choose --json {line}")[1])
    assert (answer["parts"], answer["optimal"], answer["verification"]["passed"]) == (parts, True, True)


def test_operating_points_are_named_after_their_files(run):
    answer = json.loads(run("verify --json --requirements spare.toml hover.mat cruise.mat")[1])
    assert [(check["case"], check["failed"]) for check in answer["failures"]] == [("cruise", ["b"])]


def test_the_tables_of_any_operating_point_hold_for_all(run, tmp_path):
    model = 'states = ["x"]\ninputs = ["u"]\n[equations]\nlag = "x\' = u - x"\n'
    for name, table in {"bare": "", "one": "[requirements]\nspare = 1", "nil": "[requirements]\nspare = 0"}.items():
        (tmp_path / f"{name}.toml").write_text(model + table)
    assert [run(f"verify bare.toml {other}.toml")[0] for other in ("nil", "one")] == [0, 1]
    assert "differ in their requirements" in run("verify nil.toml one.toml")[1]
    assert run("verify nil.toml one.toml --requirements spare.toml")[0] == 1


def test_the_accuracy_decides_and_undecided_is_no_pass(run):
    nearly_cut_off().save("near.json")
    assert [run(f"verify near.json --atol {atol}")[0] for atol in (0, 1e-13)] == [0, 1]
    plant, atol = undecided()
    plant.save("open.json")
    status, output = run(f"verify open.json --json --atol {atol}")
    assert (status, json.loads(output)["passed"]) == (1, None)


def test_a_model_file_brings_its_tables(run):
    assert run("verify --param door=0.3", ROOMS)[0] == 0
    assert json.loads(run("choose --json --param flow=0.3", ROOMS)[1])["cost"] == 2.7
    assert json.loads(run("review --json --param door=0.3", ROOMS)[1])["selection"]["cost"] == 2.7


def test_the_demo_shows_a_requirement_and_its_part(run):
    answer = json.loads(run("demo --json")[1])
    assert (answer["verification"]["passed"], answer["selection"]["parts"]) == (False, ["vent"])
    text = run("demo")[1]
    assert text.index("The requirements are not met.") < text.index("meets the requirements (proved cheapest)")
