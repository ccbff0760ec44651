"""A review that is told what the plant is for."""

import json
import pickle
import re

import numpy as np
import pytest
from markdown_it import MarkdownIt

import structctrl as sc
from structctrl import DescriptorSystem as System
from structctrl import Requirements
from structctrl.cli.demo import DOOR, identical_rooms

CALLS = r"\w\(\)|place_[as]|propose_c|choose_p|check_[cov]"


def saved(result, tmp_path, ending="md"):
    result.save(path := tmp_path / f"review.{ending}")
    return path.read_text(encoding="utf-8")


def sections(text):
    return {part.partition("\n")[0]: part.partition("\n")[2].strip() for part in text.split("\n## ")[1:]}


def motor():
    """A load brakes it, its angle is free, and nothing reaches `tip` or the harmless `heat`."""
    A = np.diag([-1.0, 0, 0, 1, -3])
    A[0, 1], A[2, 0] = -1, 1
    return System(A=A, B=np.eye(5)[0], C=np.eye(5)[0], states=["speed", "load", "angle", "tip", "heat"])


def test_it_opens_with_the_table_and_shows_which_loss_breaks_what(tmp_path):
    plant = System(A=-np.eye(2), B=[[1, 1, 1], [1, 1, 2]], C=np.eye(2), inputs=["a", "b", "<c>|"], name="Twins")
    result = sc.review(plant, goal=Requirements(spare=1))
    table = str(sc.verify(plant, Requirements(spare=1))).splitlines()
    assert str(result).splitlines()[:7] == ["Twins: t" + table[0][1:], *table[1:7]]
    text = saved(result, tmp_path)
    page = MarkdownIt().enable("table").render(sections(text)["Failures"])
    cells = np.reshape([cell.split(",")[0].split(":")[0] for cell in re.findall("<td>(.*)</td>", page)], (-1, 3))
    assert cells.tolist() == [
        ["a", "pass", "–"],
        ["b", "pass", "–"],
        ["&lt;c&gt;|", "fail", "–"],
        ["y[0]", "–", "fail"],
        ["y[1]", "–", "fail"],
    ]
    html = saved(result, tmp_path, "html")
    assert "<c>" not in html
    assert html.index("without &lt;c&gt;|") < html.index("<dt>Remedy") < html.index("</header>")
    assert all(sections(text).values())
    assert not re.search(CALLS, text)
    # What a plant lacks that fails only after a loss is a spare, and no coupling.
    assert (result.proposal, result.choices[0].actuators.cost) == (None, 1)


def test_the_json_gains_keys_and_a_stored_review_opens(tmp_path):
    plain, asked = sc.review(motor()), sc.review(motor(), goal=Requirements(steer="speed"))
    data = json.loads(saved(asked, tmp_path, "json"))
    assert data.keys() == plain.to_dict().keys()
    assert (data["verification"]["passed"], data["requirements"]["steer"], data["choices"]) == (True, ["speed"], [])
    older = pickle.loads(pickle.dumps(plain))  # noqa: S301
    for key in ("requirements", "verification", "selection"):
        del vars(older)[key]
    assert (str(older), older.to_dict()["verification"]) == (str(plain), None)


def test_the_remedy_serves_just_the_requirements(tmp_path):
    needs = Requirements(disturbances="load", ignore="angle", decay=0)
    result = sc.review(motor(), goal=needs)
    (mend,) = result.choices
    assert [new.equation for new in mend.couplings.couplings] == ["tip'"]
    assert [new.variable for new in mend.sensors.couplings] == ["tip"]
    assert sc.verify(result.proposal.apply(), Requirements(steer=True, disturbances="load", ignore="angle", decay=0))
    assert not re.search(CALLS, saved(result, tmp_path))
    assert "grows" in str(sc.review(motor(), goal=Requirements(steer="speed")))


@pytest.mark.parametrize(
    ("needs", "options", "words"),
    [
        (Requirements(steer=True), {}, 'Check first: load feeds the model.*disturbances=\\["load"\\]'),
        (Requirements(hold="speed"), {}, "add it to ignore"),
        (Requirements(steer="tip", ignore="angle"), {"allowed": [("angle'", "tip")]}, "Remedy"),
    ],
)
def test_nothing_is_coupled_into_a_disturbance_or_a_free_angle(needs, options, words):
    result = sc.review(motor(), goal=needs, **options)
    proposals = [each for choice in result.choices for each in (choice.couplings, choice.actuators) if each]
    assert not {"load'", "angle'"} & {new.equation for each in proposals for new in each.couplings}
    assert re.search(words, str(result))


def test_no_sensor_is_put_on_a_bias_where_another_will_do():
    # v' = tilt − bias
    plant = System(
        A=[[0, 1, -1, 0], [0, 0, 0, 1], [0] * 4, [0] * 4], C=[1, 0, 0, 0], states=["v", "tilt", "bias", "drift"]
    )
    sensors = sc.review(plant, goal=Requirements(estimate=True)).choices[0].sensors
    assert [new.variable for new in sensors.couplings] == ["tilt"]


def test_with_parts_the_remedy_is_their_list_and_its_proof(tmp_path):
    house, parts = identical_rooms(with_vent=True), {"door": DOOR, "vent": "vent"}
    result = sc.review(house, parts=parts, cost={"vent": 2}, params={"door": 0.25})
    assert (result.selection.parts, result.proposal, result.choices) == (("vent",), None, ())
    assert result.verdict == "The house: 1 part, at a cost of 2, meets the requirements (proved cheapest)."
    text = saved(result, tmp_path)
    assert "With just door, no input moves east − west (eigenvalue −1)." in sections(text)["Parts"]
    assert "coupling" not in text

    refused = sc.review(house, parts=parts, cost={"vent": np.inf})
    assert (refused.selection, refused.verification.passed) == (None, False)
    assert refused.verdict == "The house: no set of the parts meets the requirements."


def test_the_authority_is_plotted_where_there_is_a_curve(tmp_path):
    def has_a_plot(B):
        plant = System(A=[[-1]], B=[B])
        result = sc.review(plant, parts={name: name for name in plant.input_labels})
        return "best authority" in saved(result, tmp_path, "html")

    assert has_a_plot([1, 2, 3, 4])
    assert not has_a_plot([1, 0])


@pytest.mark.parametrize("parts", [None, {"motor": "u[0]"}])
def test_it_goes_on_where_the_requirements_cannot_be_verified(tmp_path, parts):
    pattern = System(A=np.eye(2, dtype=bool), B=[True, False])
    result = sc.review(pattern, goal=Requirements(decay=0), parts=parts)
    assert (result.verdict, result.verification) == ("The requirements could not be verified.", None)
    assert "needs numbers" in dict(result.skipped)["verification"]
    assert "No input reaches x\\[1\\]" in sections(saved(result, tmp_path))["Controllability"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"goal": Requirements(hold="sped")}, 'Did you mean "speed"'),
        ({"goal": Requirements(), "into": "C"}, "into is 'C'"),
        ({"goal": Requirements(), "params": {"k": 1}}, 'no symbol "k"'),
        ({"parts": {"fan": "u[7]"}}, "no input or output is called"),
        ({"parts": {"fan": "u[0]"}, "cost": {"fun": 2}}, 'Did you mean "fan"'),
        ({"parts": {"fan": "u[0]"}, "time_limit": -1}, "time_limit"),
        ({"parts": {"fan": "u[0]"}, "goal": "steerable"}, "controllable"),
    ],
)
def test_bad_input_is_still_an_error(options, message):
    with pytest.raises(sc.ModelError, match=message):
        sc.review(motor(), **options)
