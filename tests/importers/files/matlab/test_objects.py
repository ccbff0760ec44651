"""ss objects. Reading one of MATLAB's starts a process, so most rules are tested on the layout that Octave writes."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat
from scipy.io.matlab import MatlabObject

import structctrl as sc
from structctrl.importers.files.matlab import object_reader, object_worker
from structctrl.importers.files.matlab.object_reader import Realization
from structctrl.importers.files.matlab.object_system import system_of
from structctrl.model.system import data_of

A, B, C, D = np.array([[0.0, 1.0], [-2.0, -3.0]]), np.array([[0.0], [1.0]]), np.array([[1.0, 0.0]]), np.array([[4.0]])
EMPTY = np.zeros((0, 0))


def record(**fields):
    struct = np.empty((1, 1), [(name, object) for name in fields])
    for name, value in fields.items():
        struct[name][0, 0] = value
    return struct


def cell(*items):
    cells = np.empty((len(items), 1), object)
    for row, item in enumerate(items):
        cells[row, 0] = item
    return cells


def octave_ss(a=A):
    lti = MatlabObject(record(tsam=0.0, inname=cell("F"), outname=cell("")), "lti")
    return MatlabObject(record(a=a, b=B, c=C, d=D, e=EMPTY, stname=cell("p", "q"), lti=lti), "ss")


@pytest.fixture
def load(tmp_path):
    def load(variables, **names):
        savemat(tmp_path / "model.mat", variables)
        return sc.load(tmp_path / "model.mat", names=names or None)

    return load


def test_the_only_object_is_taken_beside_parameters_and_inside_structs(load):
    wanted = sc.DescriptorSystem(A=A, B=B, C=C, D=D, states=["p", "q"], inputs=["F"], name="model")
    assert load({"sys": octave_ss(), "a": 1.0, "b": 2.0, "m": 3.0, "K": A}) == wanted
    assert load({"results": {"linear": octave_ss()}}) == wanted
    assert load({"models": cell(1.0, octave_ss())}).notes[0].startswith("Read from model.mat: the ss object models{2}")


def test_a_step_beside_an_object_may_not_be_that_of_the_matrices(load):
    workspace = {"sampled": octave_ss(), "A": A, "B": B, "Ts": 0.1}
    assert "dt=None" in load(workspace).notes[-1]
    assert load(workspace, dt=None).dt == 0
    assert "dt=None" not in str(load(workspace, dt="Ts"))


def test_names_chooses_between_objects_and_matrices(load):
    several = {"G": {"one": octave_ss(), "two": octave_ss(2 * A)}}
    with pytest.raises(sc.ModelError, match=r"several ss objects: G.one, G.two.*system=G.one"):
        load(several)
    assert (load(several, system="G.two").A == 2 * A).all()
    both = {"sys": octave_ss(), "A": 3 * A, "B": B}
    assert (load(both).A == 3 * A).all()
    assert "system=sys" in str(load(both))
    assert (load(both, system="sys").A == A).all()
    with pytest.raises(sc.ModelError, match="Or take an ss object"):
        load(both | {"E": np.eye(3)})


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ({"system": "sis"}, 'Did you mean "sys"'),
        ({"system": "sys[1]"}, "no array"),
        ({"system": "A"}, "is no ss object"),
        ({"system": "G"}, "A transfer function has no state equations"),
        ({"system": "sys", "B": "A"}, "no other role"),
    ],
)
def test_a_wrong_choice(load, names, cause):
    with pytest.raises(sc.ModelError, match=cause):
        load({"sys": octave_ss(), "A": A, "G": MatlabObject(record(num=1.0), "tf")}, **names)


def test_a_transfer_function_alone_is_refused(load):
    with pytest.raises(sc.ModelError, match="G is a tf object.*structure belongs to a realization"):
        load({"G": MatlabObject(record(num=1.0), "tf")})


@pytest.mark.parametrize(("letters", "role"), [("ABC", "A"), ("MKB", "mass")])
def test_the_coefficients_of_a_transfer_function_are_no_plant(load, letters, role):
    workspace = dict.fromkeys(letters, 2.0) | {"G": MatlabObject(record(num=1.0), "tf")}
    with pytest.raises(sc.ModelError, match=f'G is a tf object.*coefficient.*"{role}={letters[0]}"'):
        load(workspace)
    assert load(workspace, **{role: letters[0]}).ninputs == 1
    assert load(workspace | {"A": A, "B": B, "C": C}).nstates == 2


def test_equal_objects_are_one_model(load):
    system = load({"plant": octave_ss(), "copy": octave_ss()})
    assert (system.A == A).all()
    assert "plant, copy are equal" in str(system)
    with pytest.raises(sc.ModelError, match="several ss objects"):
        load({"plant": octave_ss(), "copy": octave_ss(), "other": octave_ss(2 * A)})


@pytest.mark.parametrize("name", ["A", "B", "C", "E"])
def test_a_symbolic_matrix_is_told_how_to_become_numbers(load, name):
    parameters = {"a": 1.0, "b": 2.0, "c": 3.0, "M": 4.0, "k": 5.0}  # None of them may stand in for it.
    with pytest.raises(sc.ModelError, match=rf"{name} = double\(subs\({name}\)\)"):
        load({"A": A, "B": B, **parameters, name: MatlabObject(record(s="x"), "sym")})


def test_an_object_in_matlabs_old_layout_is_searched_like_a_struct(load):
    assert (load({"sys": MatlabObject(record(a=A, b=B, c=C, d=D, e=EMPTY), "ss")}).A == A).all()


def build(**changes):
    fields = {"a": A, "b": B, "c": C, "d": D, "e": EMPTY, "time_step": 0.0, "ninputs": 1, "noutputs": 1}
    fields |= {"state_names": [], "input_names": [], "output_names": []}
    return system_of(Realization(**fields | changes), "sys", Path("model.mat"), 0)


@pytest.mark.parametrize(
    ("names", "paths", "labels"),
    [
        (["", ""], [], ("x[0]", "x[1]")),
        (["v", ""], [], ("v", "x[1]")),
        (["Integrator"] * 2, [], ("Integrator[0]", "Integrator[1]")),
        (["Integrator"] * 2, ["m/a/Integrator", "m/b/Integrator"], ("m/a/Integrator", "m/b/Integrator")),
        (["Int(1)"] * 2, ["m/a/Int", "m/b/Int"], ("m/a/Int(1)", "m/b/Int(1)")),
        (["w", "w"], ["m/left", "m/right"], ("m/left/w", "m/right/w")),
        (["v", "Transfer\nFcn"], ["m/a", "m/b"], ("v", "Transfer Fcn")),
        ([], ["m/Plant", "m/Plant"], ("m/Plant[0]", "m/Plant[1]")),
        (["", "x[0]"], [], ("x[0][0]", "x[0]")),
    ],
)
def test_names_are_made_distinct(names, paths, labels):
    assert build(state_names=names, state_paths=paths).state_labels == labels


def test_signals_named_like_states():
    system = build(state_names=["p", "q"], input_names=["q"], output_names=["p"])
    assert (system.input_labels, system.output_labels) == (("q[0]",), ("p",))


def test_time_steps_delays_and_static_gains():
    assert build(time_step=-1).dt is True
    assert "delays at the inputs u[0] were left out" in str(build(input_delays=[0.3]))
    with pytest.raises(sc.ModelError, match=r"1 internal delay.*pade"):
        build(b=np.eye(2), c=np.eye(2), d=np.eye(2), ninternal_delays=1)
    with pytest.raises(sc.ModelError, match="do not fit its 1 input"):
        build(b=np.eye(2))
    with pytest.raises(sc.ModelError, match="static gain"):
        build(a=EMPTY, b=np.zeros((0, 1)), c=np.zeros((1, 0)))


def save_matlab_object(path, version, internal_delays=0):
    """Write, with mat-io, an ss object in a struct."""
    matio = pytest.importorskip("matio")
    from matio.utils.matclass import MatlabOpaque

    def strings(*texts):
        return np.array([texts], np.dtypes.StringDType()).T

    delay = record(Input=np.zeros((1, 1)), Output=np.ones((1, 1)), Internal=np.ones((internal_delays, 1)))
    data = {"a": A, "b": B, "c": C, "d": D, "e": 2 * np.eye(2), "Ts": np.array([[0.25]]), "Delay": delay}
    data |= {"StateName": strings("Höhe", "Höhe"), "StatePath": strings("m/a", "m/b")}
    properties = {"Data_": MatlabOpaque(data, "ltipack.ssdata"), "IOSize_": np.ones((1, 2))}
    properties |= {"InputName_": cell(np.array(["F"])), "OutputName_": EMPTY}
    matio.save_to_mat(path, {"G": record(plant=MatlabOpaque(properties, "ss"), gain=A)}, version=version)
    return path


def test_a_matlab_object_in_version_73(tmp_path):
    system = sc.load(save_matlab_object(tmp_path / "model.mat", "v7.3"))
    labels = {"states": ["m/a/Höhe", "m/b/Höhe"], "inputs": ["F"]}
    assert system == sc.DescriptorSystem(2 * np.eye(2), A, B, C, D=D, dt=0.25, name="model", **labels)
    assert "delays at the outputs" in str(system)


@pytest.fixture
def in_this_process(monkeypatch):
    """Sound files need no guard against crashes, and this saves a start of Python for each."""
    pytest.importorskip("matio")
    monkeypatch.setattr(object_reader, "_run_worker", object_worker.read_object)


@pytest.mark.usefixtures("in_this_process")
def test_internal_delays_are_found_in_the_file(tmp_path):
    with pytest.raises(sc.ModelError, match=r"G.plant has 2 internal delays"):
        sc.load(save_matlab_object(tmp_path / "model.mat", "v7", internal_delays=2))


@pytest.mark.parametrize("failure", ["os.abort()", "any(iter(int, 1))", "1 / 0"], ids=["crash", "hang", "error"])
def test_a_failure_of_the_library_ends_in_a_model_error(tmp_path, monkeypatch, failure):
    path = save_matlab_object(tmp_path / "model.mat", "v7")
    (tmp_path / "matio.py").write_text(f"import os\ndef load_from_mat(*args, **options):\n    {failure}\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(object_reader, "_SECONDS", 0.2)
    with pytest.raises(sc.ModelError, match=r"G.plant cannot be read.*damaged.*dssdata"):
        sc.load(path)


@pytest.mark.usefixtures("in_this_process")
def test_the_published_objects(models):
    for folder, entry in json.loads((models / "ss" / "expected.json").read_text()).items():
        path = models / "ss" / folder / entry["file"]
        for name, facts in entry["models"].items():
            if shape := facts.pop("array_shape", None):
                with pytest.raises(sc.ModelError, match=f"array of {np.prod(shape)} models"):
                    sc.load(path)
                assert sc.load(path, names={"system": f"{name}[3]"}).pattern("A").nnz == 14  # The models differ.
                name += "[0]"
            system = sc.load(path, names={"system": name} if shape or len(entry["models"]) > 1 else None)
            found = {key: getattr(system, key) for key in ("nstates", "ninputs", "noutputs")}
            found |= {f"nnz{key}": system.pattern(key.replace("E", "K")).nnz for key in "EABC"}
            found |= {key: list(labels.all) for key, labels in data_of(system).labels.items()} | {"Ts": system.dt}
            assert {key: found[key] for key in facts} == facts, name
            assert ("BlockReduction" in str(system)) == name.startswith("linsys")


@pytest.mark.usefixtures("in_this_process")
def test_the_published_vibration_model(models):
    system = sc.load(models / "ss_object_vibration")
    assert (system.nstates, system.input_labels[:2], system.noutputs) == (20, ("Ftip", "Va1"), 6)
