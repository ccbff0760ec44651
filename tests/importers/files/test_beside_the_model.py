"""What lies beside a model in its file or folder: it neither gets in the way nor is passed over in silence."""

import bz2
import gzip
import json

import h5py
import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite, savemat

import structctrl as sc
from structctrl.cli import main

A, B = [[0, 1.5, 0], [-2, -0.25, 0], [0, 2, -3]], [[0], [1], [0]]
EYE = np.eye(3).tolist()
SAMPLE = {"A": A, "B": B}
SECOND_ORDER = {"M": EYE, "K": A, "D": EYE, "B": B}
every_ending = pytest.mark.parametrize("ending", ["mat", "npz", "json"])


def is_sample(system):
    matrices = [sparse.csr_array(matrix).toarray().tolist() for matrix in (system.K, system.A, system.B)]
    return (matrices, system.noutputs, system.dt) == ([EYE, A, B], 0, 0)


@pytest.fixture
def write(tmp_path):
    def write(ending, variables):
        path = tmp_path / f"model.{ending}"
        if ending == "json":
            path.write_text(json.dumps(variables))
        elif ending == "npz":
            np.savez(path, **variables)
        else:
            savemat(path, variables, format="4" if ending == "v4" else "5", appendmat=False)
        return path

    return write


@pytest.fixture
def npy_set(tmp_path):
    for role, matrix in SAMPLE.items():
        np.save(tmp_path / role, matrix)
    return tmp_path


@every_ending
@pytest.mark.parametrize("others", [{"m": 1, "k": 2, "c": 0.1, "d": 3, "e": 4}, {"b": [1, 2], "a": [1, 2, 3]}])
def test_parameters_and_a_filter_beside_the_matrices(write, ending, others):
    assert is_sample(sc.load(write(ending, SAMPLE | others)))


@every_ending
def test_an_area_beside_mass_and_stiffness_is_no_state_matrix(write, ending):
    system = sc.load(write(ending, SECOND_ORDER | {"A": 1e-4, "E": 2e11}))
    assert system.A.tolist() == sc.from_second_order(EYE, EYE, A, B).A.tolist()
    assert "A (1×1) was left out: it is no state matrix for this B." in system.notes
    assert sc.load(write(ending, {"M": EYE, "K": A, "A": -1, "B": 1}), names={"K": None}).nstates == 1


@every_ending
def test_a_second_order_model_may_measure_velocities(write, ending):
    C = [[0, 0, 0, 0, 1, 0]]
    assert sc.load(write(ending, SECOND_ORDER | {"C": C})).C.tolist() == C


@every_ending
def test_a_fault_is_reported_under_the_variables_own_name(write, ending):
    with pytest.raises(sc.ModelError, match=r"E\[0, 0\] is NaN"):
        sc.load(write(ending, SAMPLE | {"E": np.full((3, 3), np.nan).tolist()}))


def test_nothing_may_be_written_in_many_ways(write):
    assert is_sample(sc.load(write("npz", SAMPLE | dict.fromkeys(["E", "C", "D", "Ts", "states"]))))
    assert is_sample(sc.load(write("json", SAMPLE | dict.fromkeys(["E", "C", "Ts", "notes", "tol", "design"]))))
    assert is_sample(sc.load(write("mat", SAMPLE | {"C": np.empty((0, 0), object), "E": "", "Ts": ""})))
    for pickled in ({"x": None}, np.array([None])):
        with pytest.raises(sc.ModelError, match=r"E \(pickled"):
            sc.load(write("npz", SAMPLE | {"E": pickled}))


def test_words_that_a_format_uses_may_mean_something_else(write):
    words = {"accuracy": 0.99, "cautions": "hot", "schema_version": 2, "states": 3, "inputs": 1}
    system = sc.load(write("json", SAMPLE | words))
    assert (is_sample(system), system.input_labels) == (True, ("u[0]",))
    assert is_sample(sc.load(write("npz", SAMPLE | {"data": [1, 2], "shape": (3, 3), "format": "dense"})))


def test_names_overrule_the_keys_of_a_json_file(write):
    path = write("json", SAMPLE | {"dt": 0.1, "step": 0.5, "states": ["p", "v", "T"]})
    assert [sc.load(path, names=names).dt for names in (None, {"dt": None}, {"dt": "step"})] == [0.1, 0, 0.5]
    assert sc.load(path, names={"states": None}).state_labels[0] == "x[0]"


def test_labels_as_bytes(write):
    labels = ("Höhe", "v", "T")
    assert sc.load(write("npz", SAMPLE | {"states": [label.encode() for label in labels]})).state_labels == labels
    as_octave_writes = np.array([label.encode().ljust(5).decode("latin-1") for label in labels])
    assert sc.load(write("v4", SAMPLE | {"states": as_octave_writes})).state_labels == labels


@pytest.mark.parametrize("letter", "KECD")
def test_a_struct_with_the_name_of_a_matrix_is_noted(write, letter):
    system = sc.load(write("mat", SAMPLE | {letter: {"i": [1, 2], "j": [1, 2], "v": [5, 6]}}))
    assert system.notes[1:] == (f"The struct {letter} was left out: it is no matrix.",)


def test_a_mass_matrix_that_cannot_be_used(write, npy_set):
    np.save(npy_set / "M", sparse.csr_array(EYE))  # numpy pickles it.
    with pytest.raises(sc.ModelError, match=r"M \(pickled"):
        sc.load(npy_set)
    assert is_sample(sc.load(npy_set, names={"K": None}))
    assert is_sample(sc.load(write("json", SAMPLE | {"m": {"cart": 2, "pole": 1}})))
    for mass in (np.eye(2), np.ones((3, 3, 2))):
        assert sc.load(write("mat", SAMPLE | {"M": mass})).notes[1].startswith("M (")


@pytest.mark.parametrize("name", ["E.mat", "E.json", "E.npz", "E.mtx.bz2", "E.xls", "E.mm"])
def test_a_descriptor_matrix_in_any_other_format_is_refused(npy_set, name):
    (npy_set / name).write_bytes(b"1")
    with pytest.raises(sc.ModelError, match=f"{name} has another format"):
        sc.load(npy_set)


def test_a_gain_a_step_and_a_picture_beside_a_set(npy_set):
    savemat(npy_set / "K.mat", {"K": [[1, 2, 3]]})
    np.save(npy_set / "dt", 0.1)
    (npy_set / "E.png").write_bytes(b"\x89PNG")
    system = sc.load(npy_set)
    assert is_sample(system)
    assert [note.split(" was ")[0] for note in system.notes[1:]] == ["K.mat", "dt"]
    assert sc.load(npy_set, names={"dt": "dt"}).dt == 0.1


def test_a_table_called_dt_is_noted(tmp_path):
    for name, table in (SAMPLE | {"dt": [0.1]}).items():
        np.savetxt(tmp_path / f"{name}.csv", table, delimiter=",")
    assert "names: dt=dt" in str(sc.load(tmp_path))


def test_matrix_market_under_the_ending_mm(tmp_path):
    for role, matrix in SAMPLE.items():
        with (tmp_path / f"{role}.mm").open("wb") as stream:
            mmwrite(stream, np.array(matrix))
    assert is_sample(sc.load(tmp_path))


@pytest.mark.parametrize("name", ["model", "model.csv", "model.json", "~model.mat"])
def test_version_4_is_known_by_its_content(write, tmp_path, monkeypatch, name):
    write("v4", SAMPLE).rename(tmp_path / name)
    monkeypatch.chdir(tmp_path)
    assert is_sample(sc.load(name))


@pytest.mark.parametrize(("ending", "packer"), [("mat", gzip), ("v4", gzip), ("npz", gzip), ("json", bz2)])
def test_a_compressed_file_is_called_so(write, tmp_path, ending, packer):
    path = write(ending, SAMPLE)
    path.write_bytes(packer.compress(path.read_bytes()))
    for given in (path, tmp_path):
        with pytest.raises(sc.ModelError, match="unpack"):
            sc.load(given)


def test_plain_hdf5_with_groups_is_called_so(tmp_path):
    with h5py.File(tmp_path / "model.h5", "w") as file:
        file.create_group("plant").update(SAMPLE)
    with pytest.raises(sc.ModelError, match="not written by MATLAB"):
        sc.load(tmp_path / "model.h5")


def test_a_name_must_be_text(write):
    with pytest.raises(sc.ModelError, match="has no variable"):
        sc.load(write("json", SAMPLE), names={"A": ["A"]})


LAG = """# name: lag
# type: first order
states = ["x"]
inputs = ["u"]
[equations]
lag = "m*x' = -k*x + u"
"""


def test_comments_that_look_like_octaves_leave_a_model_file_what_it_is(tmp_path):
    (tmp_path / "lag.toml").write_text(LAG)
    assert sc.load(tmp_path).state_labels == ("x",)


@pytest.mark.parametrize("command", ["check", "propose", "review"])
def test_a_name_that_is_given_a_value_is_not_said_to_have_none(tmp_path, capsys, command):
    (tmp_path / "lag.toml").write_text(LAG)
    main([command, str(tmp_path), "--param", "k=2"])
    assert "kept as symbols: m." in capsys.readouterr().out
    main([command, str(tmp_path), "--param", "k=2", "--param", "m=1"])
    assert "kept as symbols" not in capsys.readouterr().out
