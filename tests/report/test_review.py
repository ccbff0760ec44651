import json
import re
import shutil

import matplotlib
import numpy as np
import pytest
import sympy
from matplotlib.figure import Figure

import structctrl as sc
from structctrl.cli.demo import demo_plant

NASTY = ["<b>bold</b>", "a|b", "$x_{", "水位", "</svg><script>alert(1)</script>", "![x](http://h/x) $\\frac$"]
HEADINGS = [
    "The model",
    "Controllability",
    "Observability",
    "Choices",
    "Modes",
    "The structure in figures",
    "Weak points",
    "Definitions",
    "Sign-off",
]


def saved(result, path):
    result.save(path)
    return path.read_text(encoding="utf-8")


def nasty_system():
    A = -sympy.diag(*map(sympy.Symbol, NASTY))
    return sc.DescriptorSystem(None, A, np.eye(6)[0], np.eye(6)[1], states=NASTY, inputs=["<i>u"], name="<u>&")


def long_named_system():
    names = [f"aircraft.pack{k}.{'heatExchanger.' * 6}T" for k in range(6)]
    A = np.diag([-1, -1, -2, -3, 0, 4])
    return sc.DescriptorSystem(None, A, [1, 1, 0, 0, 0, 0], [0, 0, 0, 0, 0, 1], states=names, inputs=["valve" * 20])


def test_every_format_tells_the_same_story_in_order(tmp_path):
    result = sc.review(demo_plant())
    html, markdown, data = (saved(result, tmp_path / f"review.{ending}") for ending in ("html", "md", "json"))
    assert re.findall("<h2>(.*)</h2>", html) == HEADINGS
    assert re.findall("^## (.*)", markdown, re.MULTILINE) == [title for title in HEADINGS if "figures" not in title]
    data = json.loads(data)
    assert (data["schema_version"], data["model"]["version"], data["proposal"]["cost"]) == (1, sc.__version__, 2)
    assert data["values"]["eigenvalues"][0] == {"real": -0.25, "imag": pytest.approx(-np.sqrt(20 - 1 / 16))}
    for text in (html.replace("&#39;", "'"), markdown):
        for sentence in (
            data["verdict"],
            data["model"]["sha256"],
            *(f["message"] for f in data["controllability"]["findings"]),
        ):
            assert sentence in text
    assert "<html" not in result._repr_html_()
    with pytest.raises(sc.ModelError, match="endings"):
        result.save(tmp_path / "review.pdf")


def test_the_html_is_the_same_byte_for_byte_and_the_hash_follows_the_model(tmp_path):
    first = saved(sc.review(demo_plant()), tmp_path / "first.html")
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True, "axes.facecolor": "red"}):
        assert saved(sc.review(demo_plant()), tmp_path / "second.html") == first
    assert "http" not in first
    hashes = {sc.review(sc.DescriptorSystem(None, [[value]], [1])).model.sha256 for value in (1, 1.0, 2)}
    assert len(hashes) == 2


def test_the_report_is_honest_about_values():
    twins = sc.review(sc.DescriptorSystem(None, np.diag([-1, -5, -5]), [1, 0, 0]))
    assert "still fails with its values" in twins.cautions[0].message
    assert twins.mended_values.variables == ("x[1]", "x[2]")
    assert [c.kind for c in sc.review(sc.DescriptorSystem(None, [[-1, 0], [1e-17, -2]], [1, 0])).cautions] == ["tiny"]


def test_impulses_are_mentioned_only_for_a_singular_K():
    plain, singular = (sc.DescriptorSystem(K, np.eye(2), [0, 1]) for K in (None, np.diag([1, 0])))
    assert "impulse" not in sc.review(plain)._repr_html_()
    assert "The system is impulse controllable" in sc.review(singular)._repr_html_()


def test_skipped_sections_say_so_and_the_rest_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr("structctrl.values.analysis.MAX_EXACT_VARIABLES", 2)
    monkeypatch.setattr("structctrl.values.analysis.numeric_model", lambda data, stated: None)
    monkeypatch.setattr("structctrl.report.answers._WEAK_POINT_WORK", -1)
    result = sc.review(demo_plant(), allowed=[])
    assert [name for name, _ in result.skipped] == ["proposal", "values", "weak_points"]
    text = saved(result, tmp_path / "review.md")
    assert all(
        words in text for words in ("No proposal is possible", "size limit", "Skipped for size", "No input reaches")
    )


def test_labels_stay_text_in_markdown(tmp_path):
    from markdown_it import MarkdownIt

    text = saved(sc.review(nasty_system()), tmp_path / "review.md")
    page = MarkdownIt().enable("table").render(text)
    assert (
        " ".join(sorted(set(re.findall(r"<(\w+)", page)))) == "em h1 h2 h3 li ol p strong table tbody td th thead tr ul"
    )
    assert all(label in page for label in NASTY[1:4])
    assert not re.search(r"(?<!\\)\$x", text)


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("kind", ["pattern", "flow"])
def test_plots_of_any_system_draw(rng, kind):
    import oracles

    systems = [sc.DescriptorSystem(*oracles.random_system(rng, n), np.eye(n)[0]) for n in (1, 3, 6, 6, 40, 300)]
    for system in (*systems, nasty_system()):
        for result in (sc.propose_couplings(system, time_limit=1), sc.check_observability(system)):
            ax = Figure(dpi=30).add_subplot()
            assert result.plot(ax, kind=kind) is ax
            ax.figure.draw_without_rendering()
            assert len(ax.patches) < 200
    assert NASTY[2] in "".join(text.get_text() for text in (*ax.texts, *ax.get_yticklabels()))


def test_the_page_in_a_browser(tmp_path):
    executable = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if executable is None:
        pytest.skip("no Chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        for system in (demo_plant(), long_named_system(), nasty_system()):
            result, path, page, requests, failures = (
                sc.review(system),
                tmp_path / "review.html",
                browser.new_page(),
                [],
                [],
            )
            result.save(path)
            page.on("request", lambda request, seen=requests: seen.append(request.url))
            page.on("requestfailed", lambda request, seen=failures: seen.append(request.url))
            page.goto(path.as_uri())
            assert (requests, failures) == ([path.as_uri()], [])
            assert page.inner_text("h1") == result.verdict
            heights = [figure.bounding_box()["height"] for figure in page.locator("figure svg").all()]
            assert len(heights) >= 4
            assert min(heights) > 100
            assert page.locator("math").count() > 5
            assert page.locator("b, i, u, script, img").count() == 0
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
            assert page.locator("header").bounding_box()["height"] < page.viewport_size["height"]
            assert page.inner_text("body").split()[-3:] == ["Reviewer", "Date", "Decision"]
        assert all(label in page.inner_text("body") for label in NASTY)
        browser.close()


@pytest.mark.parametrize("name", ["grid_kundur.mat", "humanoid_forward.npz", "hopper_forward.npz"])
def test_a_report_says_each_thing_once_and_has_no_noise_or_method_names(models, name, tmp_path):
    result = sc.review(sc.load(models / "simulators" / name))
    first_screen, _, rest = saved(result, tmp_path / "review.md").partition("\n## ")
    prose = "\n".join(line for line in rest.splitlines() if not line.startswith(("|", "- *Equation")))
    for text in (str(result), str(result.values), first_screen, prose):
        sentences = [sentence for sentence in re.split(r"(?<=\.)\s+", text) if len(sentence) > 40]
        assert len(sentences) == len(set(sentences))
    assert not re.search(r"\w\(\)|and [12] more|10\^\{-1\d\}|^None\.$", rest, re.MULTILINE)
    assert " means that " not in rest.partition("## Definitions")[0]
