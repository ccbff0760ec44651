"""A page depends on the model alone, and making one leaves the rest of the program as it was."""

import io
import os
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import matplotlib.style
import pytest
from conftest import ROOT
from matplotlib.backends.backend_svg import RendererSVG

import structctrl as sc
from structctrl._progress import stage
from structctrl.cli.demo import demo_plant
from structctrl.report.figures.flow import FlowFigure

# Some are read when an artist is made, some when it is drawn, and some only when the file is written.
ODD_SETTINGS = {
    "font.size": 30,
    "font.family": "serif",
    "text.usetex": True,
    "axes.facecolor": "red",
    "axes.grid": True,
    "figure.constrained_layout.use": True,
    "hatch.linewidth": 4,
    "path.sketch": (1, 100, 2),
    "savefig.pad_inches": 1,
    "savefig.transparent": True,
    "svg.fonttype": "path",
    "svg.hashsalt": "mine",
}


def page(system):
    return sc.review(system)._repr_html_()


def rare_letters():
    """No usual font has cuneiform, so matplotlib warns of it."""
    return sc.DescriptorSystem(None, [[-1]], [1], states=["\N{CUNEIFORM SIGN A}"])


def settings():
    """Read as a user does. Reading the backend would choose one."""
    return {key: matplotlib.rcParams[key] for key in dict.keys(matplotlib.rcParams) if key != "backend"}


@pytest.fixture(scope="module")
def serial_page():
    return page(demo_plant())


@pytest.fixture
def meanwhile(monkeypatch):
    """Run a function in another thread whenever a page's figure is about to be written, and list what it returns."""

    def arrange(function):
        results, start_writing = [], RendererSVG.__init__

        def interrupted(*args, **kwargs):
            with ThreadPoolExecutor(1) as other:
                results.append(other.submit(function).result(timeout=60))
            start_writing(*args, **kwargs)

        monkeypatch.setattr(RendererSVG, "__init__", interrupted)
        return results

    return arrange


def test_pages_made_in_four_threads_are_the_serial_page(serial_page):
    with matplotlib.rc_context(ODD_SETTINGS):
        before = settings(), list(warnings.filters)
        with ThreadPoolExecutor(4) as pool:
            pages = list(pool.map(page, [demo_plant() for _ in range(4)]))
        assert (settings(), warnings.filters) == before
    assert [found == serial_page for found in pages] == [True] * 4


@pytest.mark.parametrize("style", ["classic", "dark_background"])
def test_the_users_style_does_not_reach_the_page(serial_page, style):
    with matplotlib.style.context(style):
        assert page(demo_plant()) == serial_page


def test_no_attribute_of_rcparams_is_replaced_during_or_after_drawing(meanwhile):
    def replaced():
        now = dict(vars(matplotlib.RcParams))
        return [name for name in before.keys() | now.keys() if before.get(name, ...) is not now.get(name, ...)]

    before = dict(vars(matplotlib.RcParams))
    during = meanwhile(replaced)
    page(demo_plant())
    assert len(during) >= 2  # There are two figures.
    assert not any(during)
    assert not replaced()


@pytest.mark.usefixtures("serial_page")  # The first page imports libraries, which may add filters.
def test_labels_in_ascii_need_no_warning_filter(meanwhile):
    seen = meanwhile(lambda: list(warnings.filters))
    before = list(warnings.filters)
    page(demo_plant())
    assert seen
    assert all(filters == before for filters in seen)


def test_a_warning_filter_that_another_thread_sets_meanwhile_is_kept(meanwhile):
    undisturbed = page(rare_letters())
    meanwhile(lambda: warnings.filterwarnings("error", "the user's own"))
    with warnings.catch_warnings():
        before = list(warnings.filters)
        assert page(rare_letters()) == undisturbed
        assert warnings.filters[0][1].pattern == "the user's own"
        assert warnings.filters[1:] == before


def test_a_missing_letter_warns_in_the_users_own_figures_but_not_in_the_page(meanwhile):
    meanwhile(lambda: warnings.warn("Glyph 1 (in the user's figure) missing from font", stacklevel=1))
    with pytest.warns(UserWarning, match="Glyph") as caught:
        page(rare_letters())
    assert all("the user's figure" in str(warning.message) for warning in caught)


def test_a_figure_that_fails_leaves_nothing_behind(monkeypatch):
    def interrupt(self, ax):
        raise KeyboardInterrupt

    monkeypatch.setattr(FlowFigure, "draw", interrupt)
    with matplotlib.rc_context(ODD_SETTINGS):
        before = settings()
        with pytest.raises(KeyboardInterrupt):
            page(demo_plant())
        assert settings() == before


def test_a_first_page_ignores_matplotlibrc_and_chooses_no_backend(serial_page, tmp_path):
    (tmp_path / "matplotlibrc").write_text("font.size: 30\nfont.family: serif\nlines.linewidth: 9\n")
    script = """
import sys, matplotlib, structctrl as sc
from structctrl.cli.demo import demo_plant
before = dict(dict.items(matplotlib.rcParams))
sys.stdout.buffer.write(sc.review(demo_plant())._repr_html_().encode())
assert dict(dict.items(matplotlib.rcParams)) == before and before["font.size"] == 30
assert "matplotlib.pyplot" not in sys.modules  # So no figure is open, either.
"""
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.decode() == serial_page


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_progress_shows_from_the_main_thread_only_and_leaves_the_streams_in_place(monkeypatch):
    terminal, stdout = Terminal(), sys.stdout
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr("structctrl._progress._DELAY", 0)
    finished = threading.Event()

    def work_in_a_thread():
        with stage("In a thread"):
            finished.wait(60)

    def wait_for(name):
        deadline = time.monotonic() + 60
        while name not in terminal.getvalue():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    worker = threading.Thread(target=work_in_a_thread)
    worker.start()
    try:
        with stage("Outer stage"):
            with stage("Inner stage"):
                wait_for("Inner stage")
            wait_for("Outer stage")
            assert sys.stdout is stdout
            assert sys.stderr is terminal
    finally:
        finished.set()
        worker.join()
    assert "In a thread" not in terminal.getvalue()


@pytest.mark.parametrize(
    "call",
    [sc.check_controllability, sc.check_observability, sc.check_values, sc.propose_couplings, sc.place_actuators]
    + [sc.place_sensors, sc.weak_points, sc.review, lambda plant: sc.dmi.decompose(plant.A)],
)
def test_library_calls_start_the_progress_display_once(call, monkeypatch):
    events = []
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr("structctrl._progress._Spinner.start", lambda _: events.append("start"))
    monkeypatch.setattr("structctrl._progress._Spinner.stop", lambda _: events.append("stop"))
    call(demo_plant())
    assert events == ["start", "stop"]
