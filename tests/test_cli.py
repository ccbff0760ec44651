import json
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import savemat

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
    positions = [done.stdout.index(mark) for mark in marks]
    assert positions == sorted(positions)


def test_exit_status_and_json(run, broken):
    status, out, _ = run("check", broken, "--json")
    assert (status, json.loads(out)["unreachable"]) == (1, ["x[1]"])
    status, out, _ = run("propose", broken, "--json")
    assert (status, json.loads(out)["certificate"]) == (0, {"crowded": [], "groups": [[1]], "value": 1})


def test_a_missing_file_is_bad_input(run, tmp_path):
    status, out, err = run("check", tmp_path / "none.mat")
    assert (status, out) == (2, "")
    assert "no such file" in err


def test_the_b767_needs_three_couplings(run, models):
    status, out, _ = run("propose", models / "compleib_ac10_b767" / "ac10.mat")
    assert status == 0
    assert "No input reaches x[28], x[43], x[44], x[51], x[52], x[53], x[54]." in out
    assert "3 couplings make the system structurally controllable (proved minimal)" in out
