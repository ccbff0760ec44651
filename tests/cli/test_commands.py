import json
import os
import re
import select
import shlex
import signal
import subprocess
import sys

import numpy as np
import pytest
import sympy
from conftest import ROOT
from proposals.plants import nearly_cut_off, undecided
from scipy.io import savemat

import structctrl as sc
from structctrl.cli import main


@pytest.fixture
def run(capsys):
    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def broken(tmp_path):
    savemat(tmp_path / "broken.mat", {"A": np.diag([-1.0, -2.0]), "B": [[1.0], [0.0]], "C": [[1.0, 0.0]]})
    return tmp_path / "broken.mat"


def test_the_demo_fails_is_mended_and_passes():
    done = subprocess.run([sys.executable, "-m", "structctrl", "demo"], capture_output=True, text=True, check=True)
    marks = ["is not structurally", "No input reaches angle, speed", "2 couplings", "station is structurally"]
    marks += ["east − west decays", "1 coupling makes the system controllable with its", "With that in place"]
    positions = [done.stdout.index(mark) for mark in marks]
    assert positions == sorted(positions)


def test_exit_status_and_json(run, broken):
    status, out, _ = run("check", broken, "--json")
    assert (status, json.loads(out)["unreachable"]) == (1, ["x[1]"])
    status, out, _ = run("propose", broken, "--json")
    assert (status, json.loads(out)["certificate"]) == (0, {"crowded": [], "groups": [[1]], "value": 1})


@pytest.fixture
def twins(tmp_path):
    """Two equal lags, which pass every structural test."""
    savemat(tmp_path / "twins.mat", {"A": -5 * np.eye(2), "B": [[2.0], [3.0]], "C": [[1.0, 1.0]]})
    return tmp_path / "twins.mat"


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["check"], 0, r"not controllable with its own values.*stabilizable.\n3·x\[0\] − 2·x\[1\] decays"),
        (["check", "--values"], 1, "Remedy: Change any one of"),
        (["check", "--values", "--observability"], 1, "not observable with its own values"),
        (["check", "--rtol", "1e-3"], 0, "Remedy: Change any one of"),
        (["check", "--values", "--json"], 1, '"numerically_controllable": false'),
        (["check", "--rtol", "7"], 2, "rtol"),
        (["propose"], 0, "--goal controllable:\n1 coupling makes the system controllable"),
        (["propose", "--sensors"], 0, "--goal observable:\n1 sensor"),
        (["propose", "--into", "B"], 0, "not controllable.\nNo proposal is possible"),
        (["propose", "--into", "B", "--goal", "controllable"], 1, "No proposal is possible"),
        (["propose", "--actuators", "--goal", "controllable"], 0, "1 actuator"),
        (["propose", "--goal", "stabilizable"], 0, "Nothing needs to be added.*stabilizable"),
        (["propose", "--goal", "observable"], 2, '"controllable"'),
        (["review", "--goal", "stabilizable"], 0, "Remedy: Live with it"),
    ],
)
def test_a_plant_that_only_its_values_defeat(run, twins, arguments, status, words):
    found, out, err = run(arguments[0], twins, *arguments[1:])
    assert found == status
    assert re.search(words, out + err)


def test_values_decide_the_status_only_on_request(run, tmp_path, monkeypatch):
    lags = sc.DescriptorSystem(None, sympy.diag(-1, sympy.Symbol("a")), [1, 1])
    lags.save(path := tmp_path / "lags.json")
    statuses = [run("check", path, "--values", *more)[0] for more in ([], ["--param", "a=-1"], ["--param", "a=-1.001"])]
    assert statuses == [0, 1, 0]
    assert run("check", path, "--values", "--param", "a=-1.001", "--rtol", "0.01")[0] == 1
    assert run("check", path, "--param", "a=-1")[0] == 0
    assert "Control is lost where a + 1 = 0." in run("check", path)[1]
    monkeypatch.setattr("structctrl.cli.value_lines.UNASKED_UP_TO", 1)
    assert "its symbols" not in run("check", path)[1]
    assert "its symbols" in run("check", path, "--values")[1]


def test_saving_says_if_the_saved_model_fails(run, twins, tmp_path):
    saved = tmp_path / "mended.json"
    assert "it is not controllable: try --goal" in run("propose", twins, "--save", saved)[1]
    assert run("check", saved, "--values")[0] == 1
    assert "try --goal" not in run("propose", twins, "--save", saved, "--goal", "controllable")[1]
    assert run("check", saved, "--values")[0] == 0


@pytest.mark.parametrize("rates", [(-1, -3), (-1, -1)])
@pytest.mark.parametrize(
    "arguments",
    ["check", "check --values", "check --observability", "propose", "propose --sensors", "review"]
    + ["propose --goal stabilizable", "propose --actuators --goal controllable"],
)
def test_a_doubt_comes_first_until_atol_is_given(run, tmp_path, arguments, rates):
    nearly_cut_off(rates).save(path := tmp_path / "plant.json")
    first_sentence = run(*arguments.split(), path)[1].split("\n")[0].split(". ")[0]
    assert re.search("all but lost.*atol=1e-13", first_sentence)
    assert "all but lost" not in run(*arguments.split(), path, "--atol", 0)[1]


def test_atol(run, tmp_path):
    nearly_cut_off().save(path := tmp_path / "plant.json")
    assert [run("check", path, "--values", *more)[0] for more in ([], ["--atol", 0], ["--atol", 1e-13])] == [0, 0, 1]
    assert json.loads(run("check", path, "--json", "--atol", 1e-13)[1])["values"]["stabilizable"] is False
    assert json.loads(run("propose", path, "--json", "--goal", "stabilizable", "--atol", 1e-13)[1])["cost"] == 1
    assert "neither stabilizable" in run("review", path, "--atol", 1e-13)[1]
    for command in ("check", "propose", "review"):
        for bad in ("-1", "nan", "inf"):
            status, out, err = run(command, path, "--atol", bad)
            assert (status, out, err.count("\n")) == (2, "", 1)
            assert err.startswith("structctrl: atol is")


def test_undecided_is_no_yes(run, tmp_path):
    plant, atol = undecided()
    plant.save(path := tmp_path / "plant.json")
    assert run("check", path, "--values", "--atol", atol)[0] == 1
    assert all("stayed undecided" in run(name, path, "--atol", atol)[1] for name in ("check", "propose", "review"))


def test_a_missing_file_is_bad_input(run, tmp_path):
    status, out, err = run("check", tmp_path / "none.mat")
    assert (status, out) == (2, "")
    assert "no such file" in err


def test_a_crash_is_no_verdict(broken):
    script = (
        "import structctrl.cli.commands, structctrl.cli as cli; cli.commands.load = lambda *a, **k: 1 / 0; cli.run()"
    )
    done = subprocess.run([sys.executable, "-c", script, "check", broken], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stdout) == (4, "")
    assert "ZeroDivisionError" in done.stderr


def test_encoding(run, tmp_path):
    (tmp_path / "A.csv").write_text(",Uя,Iя\nUя,-1,0\nIя,0,-2\n", encoding="cp1251")
    (tmp_path / "B.csv").write_text("1\n0\n")
    status, out, _ = run("check", tmp_path, "--encoding", "cp1251")
    assert status == 1
    assert "No input reaches Iя" in out
    assert [run("check", tmp_path, "--encoding", bad)[0] for bad in ("utf-8", "russian", "hex", "")] == [2] * 4


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pytest.mark.parametrize("struct", ["tank 1, hot", "$HOME (old)", "it's [0]"])
def test_suggested_names_survive_the_shell(run, tmp_path, struct):
    (path := tmp_path / "two.json").write_text(json.dumps({key: {"A": [[-1]], "B": [[1]]} for key in (struct, "b")}))
    suggested = run("check", path)[2].split("(--names): ")[1].removesuffix(".\n")
    pasted = subprocess.run(f"printf %s {suggested}", shell=True, capture_output=True, text=True).stdout
    assert [pasted] == shlex.split(suggested) == [f"A={struct}.A"]
    assert run("check", path, "--names", pasted)[0] == 0


def test_the_b767_needs_three_couplings(run, models):
    status, out, _ = run("propose", models / "compleib_ac10_b767" / "ac10.mat")
    assert status == 0
    assert "No input reaches x[28], x[43], x[44], x[51], x[52], x[53], x[54]." in out
    assert "3 couplings make the system structurally controllable (proved minimal)" in out


@pytest.mark.parametrize(
    ("options", "matrix", "cost"),
    [
        (["--into", "A"], "A", 1),
        (["--cost", "x[1]'=4", "--cost", "x[1]':x[0]=2.5"], "A", 2.5),
        (["--allow", "x[1]':u[0]"], "B", 1),
        (["--actuators", "--shared"], "B", 1),
        (["--sensors", "--cost", "x[1]=3"], "C", 3),
    ],
)
def test_design_options(run, broken, options, matrix, cost):
    proposal = json.loads(run("propose", broken, "--json", *options)[1])
    assert ([coupling["matrix"] for coupling in proposal["couplings"]], proposal["cost"]) == ([matrix], cost)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["check", "--observability", "--modes"], 1, "1 mode is unobservable"),
        (["check", "--names", "B=None"], 1, "has no inputs"),
        (["check", "--tol", "1.5"], 1, "ill-posed|No input reaches"),
        (["check", "--names", "B=Bf"], 2, 'no variable "Bf"'),
        (["propose", "--fixed", "x[1]'"], 1, "No proposal is possible.*x\\[1\\]'"),
        (["propose", "--cost", "x[1]'=free"], 2, "needs a number"),
        (["propose", "--shared"], 2, "needs --actuators"),
        (["review", "-o", "report.pdf"], 2, "endings"),
        (["review", "--param", "k=2"], 2, 'no symbol "k"'),
        (["review"], 0, "Remedy: 1 coupling"),
    ],
)
def test_statuses_and_messages(run, broken, arguments, status, words):
    found, out, err = run(arguments[0], broken, *arguments[1:])
    assert found == status
    assert re.search(words, out + err)


def test_the_mended_model_is_saved_but_never_over_the_original(run, broken, tmp_path):
    assert run("propose", broken, "--save", tmp_path / "mended.json", "--gain", "3")[0] == 0
    assert run("check", tmp_path / "mended.json")[0] == 0
    mended = sc.load(tmp_path / "mended.json")
    assert mended.A[1, 0] + mended.B[1, 0] == 3  # The one new entry is in either place.
    assert run("propose", broken, "--save", broken)[0] == 2
    assert run("check", broken)[0] == 1


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX terminal")
def test_long_work_shows_progress_and_ctrl_c_ends_it_cleanly(tmp_path):
    os.mkfifo(tmp_path / "never")  # Reading it stands for work that does not end.
    script = (
        "import structctrl.cli.commands, structctrl.cli as cli, sys;"
        "sys.argv[1:] = ['review', 'model.mat', '-o', 'report.html'];"
        "from structctrl._progress import stage;"
        "cli.commands.load = stage('Reading the model')(lambda *a, **k: open('never').read()); cli.run()"
    )
    reader, terminal = os.openpty()
    environment = {**os.environ, "TERM": "xterm", "PYTHONPATH": str(ROOT)}
    process = subprocess.Popen(
        [sys.executable, "-c", script],
        stderr=terminal,
        cwd=tmp_path,
        env=environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    shown = b""
    try:
        for awaited in (b"Reading the model", b"Interrupted"):
            while awaited not in shown:
                assert select.select([reader], [], [], 60)[0], shown
                shown += os.read(reader, 4096)
            if awaited != b"Interrupted":
                process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    finally:
        process.kill()
    assert b"Traceback" not in shown
    assert b"\x1b[?25h" in shown  # The cursor is back.
    assert not (tmp_path / "report.html").exists()
