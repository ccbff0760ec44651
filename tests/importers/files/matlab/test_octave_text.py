"""Octave's text format. Octave 7.3 wrote one workspace to data/octave_workspace.txt, and with -v7 to the .mat file."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import structctrl as sc
from structctrl.importers.files.matlab.versions import read_workspace

DATA = Path(__file__).parents[3] / "data"
TEXT = (DATA / "octave_workspace.txt").read_bytes()
WORKSPACE = {
    "A": [[0, 1.5, 0], [-2, -0.25, 0], [0, 2, -3]],
    "B": [[0], [1], [0]],
    "C": [[1, 2, 3]],  # A range.
    "E": [[1, 0, 0], [0, 2, 0], [0, 0, 0]],  # A diagonal matrix.
    "G": "tf object",
    "Ts": [[0.1]],
    "cube": "3-D array",
    "flags": [[True, False], [True, True]],
    "found": [[1, 3]],
    "g": [[4]],  # A global.
    "mask": [[False, True]],
    "none": [],
    "p.q.r": [[0.5]],
    "plant": "ss object",
    "remark": ["😀\n# name: K\n# type: scalar\n5"],
    "rows": ["ab ", "cde"],
    "runs(1).x": [[1]],
    "runs(2).x": [[2, 3]],
    "small": [[1, 2], [3, 4]],
    "sp": [[0, 2j], [3, 0]],
    "states": ["Höhe", "v", "T"],
    "swap": [[0, 0, 1], [1, 0, 0], [0, 1, 0]],  # A permutation matrix.
    "z": [[1 + 2j, np.nan]],
}


def plain(value):
    value = value.toarray() if sparse.issparse(value) else value
    return value.tolist() if isinstance(value, np.ndarray) else value


@pytest.mark.parametrize(("ending", "extra"), [("txt", {"gain": "function"}), ("mat", {})])
def test_every_kind_of_variable(ending, extra):
    variables = read_workspace(DATA / f"octave_workspace.{ending}").variables
    np.testing.assert_equal({name: plain(value) for name, value in variables.items()}, WORKSPACE | extra)
    assert variables["flags"].dtype == variables["mask"].dtype == bool


@pytest.mark.parametrize(
    "content",
    [TEXT, TEXT.replace(b"\n", b"\r\n"), TEXT.decode().encode("utf-16"), gzip.compress(TEXT), TEXT.partition(b"\n")[2]],
    ids=["as written", "CRLF", "UTF-16", "gzip", "no header"],
)
def test_the_matrices_and_the_object_load(tmp_path, content):
    path = tmp_path / "model"  # Octave adds no ending.
    path.write_bytes(content)
    system = sc.load(path)
    assert [plain(matrix) for matrix in (system.K, system.A, system.B, system.C)] == [WORKSPACE[key] for key in "EABC"]
    assert (system.state_labels, system.dt) == (("Höhe", "v", "T"), 0.1)
    assert sc.load(path, names={"system": "plant"}) == sc.DescriptorSystem(
        [[2, 0], [0, 1]],
        [[-1, 0], [1, -2]],
        [1, 0],
        [0, 1],
        D=[[3]],
        states=["a", "b"],
        inputs=["F"],
        dt=0.5,
        name="model",
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TEXT[: TEXT.index(b"\n2\n0\n")], "cut short .at E: it holds 1 numbers in place of 3"),
        (TEXT.replace(b"\n2\n0\n", b"\n2\n", 1), r"E \(unreadable"),
        (TEXT.replace(b"# type: diagonal matrix\n", b""), "lacks its name or its type"),
        (TEXT.replace("ö".encode(), "öö".encode()), "encoding"),
        (TEXT + b"# name: map\n# type: object\n", "Octave could not save it"),
    ],
    ids=["cut", "a number less", "no type", "encoded twice", "a Map"],
)
def test_damage_is_refused(tmp_path, content, cause):
    (tmp_path / "model.mat").write_bytes(content)
    with pytest.raises(sc.ModelError, match=cause):
        sc.load(tmp_path / "model.mat")


def test_a_set_with_one_matrix_in_each_file(tmp_path):
    for letter in "ABE":
        start = TEXT.index(f"# name: {letter}\n".encode())
        (tmp_path / f"{letter}.txt").write_bytes(b"# Created by Octave\n" + TEXT[start : TEXT.index(b"\n\n", start)])
    for path in (tmp_path, tmp_path / "A.txt"):
        system = sc.load(path)
        assert [plain(matrix) for matrix in (system.K, system.A, system.B)] == [WORKSPACE[key] for key in "EAB"]


def test_damaged_text_gives_a_model_or_an_error(tmp_path, rng):
    refused = 0
    for trial in range(100):
        damaged = bytearray(TEXT)
        damaged[rng.integers(len(TEXT))] = rng.choice(list(b"0129-# \n."))
        (tmp_path / "model.mat").write_bytes(damaged)
        try:
            sc.load(tmp_path / "model.mat", names={"system": "plant"} if trial % 2 else None)
        except sc.ModelError:
            refused += 1
    assert 0 < refused < 100


PLANT = "# name: A\n# type: scalar\n-1\n\n# name: B\n# type: scalar\n1\n\n"


@pytest.mark.parametrize("kind", ["matrix", "diagonal matrix", "sparse matrix", "cell"])
@pytest.mark.parametrize("rows", [0, 1])
def test_a_size_beyond_all_integers(tmp_path, kind, rows):
    record = f"# name: C\n# type: {kind}\n# nnz: 0\n# rows: {rows}\n# columns: {10**23}\n" + "1\n" * rows
    (tmp_path / "model.mat").write_text(record + PLANT)
    with pytest.raises(sc.ModelError, match="columns.*out of range"):
        sc.load(tmp_path)


@pytest.mark.parametrize(
    "body",
    [
        "range\n# base, limit, increment\n1 999999 1\n",
        "diagonal matrix\n# rows: 1000\n# columns: 1000\n" + "1\n" * 1000,
    ],
    ids=["ranges", "diagonals"],
)
def test_unused_variables_take_bounded_memory(tmp_path, body):
    unused = "".join(f"# name: t{number}\n# type: {body}\n" for number in range(600))
    (tmp_path / "model.mat").write_text(unused + PLANT + "# name: C\n# type: range\n3 3 1\n")
    variables = read_workspace(tmp_path / "model.mat").variables
    assert sum(value.nbytes for value in variables.values() if isinstance(value, np.ndarray)) < 2e8
    assert plain(variables["C"]) == [[3]]
