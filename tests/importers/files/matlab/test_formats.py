"""The binary formats: against scipy's reader, and on what MATLAB and Octave write that scipy cannot read."""

import struct
import warnings
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
from scipy import sparse

import structctrl as sc
from structctrl.importers.files.matlab.versions import read_workspace

A = np.array([[0.0, 1.0], [-2.0, -3.0]])
B = np.array([[0.0], [1.0]])
SAMPLE_A = [[0, 1.5, 0], [-2, -0.25, 0], [0, 2, -3]]


def dense(matrix):
    return (matrix.toarray() if sparse.issparse(matrix) else matrix).tolist()


def element(data_type, data):
    return struct.pack("<II", data_type, len(data)) + data + bytes(-len(data) % 8)


def array(name, flags, shape, *parts, excess=0):
    """An array of version 5, whose tag overstates its length by `excess`. An object has no shape."""
    head = element(6, struct.pack("<II", flags, 0))
    head += element(5, np.int32(shape).tobytes()) if shape else b""
    body = head + element(1, name.encode()) + b"".join(parts)
    return struct.pack("<II", 14, len(body) + excess) + body


def matrix(name, values):
    return array(name, 6, values.shape, element(9, values.tobytes("F")))


def opaque(name, class_name):
    return array(name, 17, (), element(1, b"MCOS"), element(1, class_name.encode()), matrix("", B))


def text(name, rows, encoding, data_type):
    units = np.array([np.frombuffer(row.encode(encoding), "u1" if encoding == "utf-8" else "<u2") for row in rows])
    return array(name, 4, units.shape, element(data_type, units.tobytes("F")))


@pytest.fixture(params=["plain", "compressed"])
def load(request, tmp_path):
    def pack(variable):
        packed = zlib.compress(variable)
        return variable if request.param == "plain" else struct.pack("<II", 15, len(packed)) + packed

    def load(*variables, writer="MATLAB", **options):
        header = f"MATLAB 5.0 MAT-file, written by {writer}".encode().ljust(124) + b"\x00\x01IM"
        variables = (*variables, matrix("A", A), matrix("B", B))
        (tmp_path / "model.mat").write_bytes(header + b"".join(map(pack, variables)))
        system = sc.load(tmp_path / "model.mat", **options)
        assert (dense(system.A), dense(system.B)) == (dense(A), dense(B))
        return system

    return load


def test_the_files_of_many_matlab_versions_read_as_in_scipy():
    paths = sorted((Path(scipy.io.matlab.__file__).parent / "tests" / "data").glob("test*_[4-7].*.mat"))
    if not paths:
        pytest.skip("scipy is installed without its test files")
    compared = 0
    for path in paths:
        ours = read_workspace(path).variables
        if "hdf5" in path.name:  # It is headed "MATLAB 7.0", and scipy cannot read it.
            assert ours["testdouble"] == pytest.approx(np.pi / 4 * np.arange(9)[np.newaxis])
            continue
        with warnings.catch_warnings(action="ignore"):
            theirs = scipy.io.loadmat(path)
        for name, value in theirs.items():
            if not name.startswith("__") and value.ndim <= 2 and value.dtype.kind in "biufcU":
                assert (ours[name] if value.dtype.kind == "U" else dense(ours[name])) == dense(value), path.name
                compared += 1
    assert compared > 40


def test_random_workspaces_come_back(tmp_path, rng):
    for trial in range(40):
        written = {}
        for dtype in ("bool", "int8", "uint16", "int64", "float32", "float64", "complex128"):
            shape = rng.integers(1, 5, 2)
            values = rng.integers(0, 3, shape) * (1 + 2j if dtype == "complex128" else 1)
            as_sparse = dtype in ("bool", "float64", "complex128") and rng.random() < 0.5
            written[dtype] = sparse.csc_array(values.astype(dtype)) if as_sparse else values.astype(dtype)
        labels = {"cell": np.array(["é", "", "😀"], object), "rows": ["aö", "速度"]}
        scipy.io.savemat(tmp_path / "w.mat", {"s": {"t": written}, **labels}, do_compression=trial % 2)
        found = read_workspace(tmp_path / "w.mat").variables
        assert (found["cell"], found["rows"]) == (["é", "", "😀"], ["aö", "速度"])
        for name, values in written.items():
            assert dense(found[f"s.t.{name}"]) == dense(values)
            assert (found[f"s.t.{name}"].dtype == bool) == (name == "bool")


@pytest.mark.parametrize(
    ("labels", "encoding", "data_type"),
    [(["Höhe ", "speed!"], "utf-8", 16), (["a😀", "θ_2"], "utf-16-le", 4), (["a😀", "θ_2"], "utf-16-le", 17)],
)
def test_a_character_may_take_several_units(load, labels, encoding, data_type):
    system = load(text("remark", ["done 😀"], "utf-16-le", data_type=17), text("states", labels, encoding, data_type))
    assert system.state_labels == tuple(label.strip() for label in labels)


def test_text_in_a_code_page_is_not_garbled(load):
    system = load(array("states", 4, (2, 1), element(16, "öü".encode("cp1252"))))
    assert system.state_labels == ("x[0]", "x[1]")
    assert "states (unreadable: text that is not Unicode)" in str(system)


def nested(depth):
    value = matrix("", A)
    for level in range(depth):
        value = array("deep" if level == depth - 1 else "", 1, (1, 1), value)
    return value


UNUSABLE = {
    "object": lambda name: opaque(name, "sym"),
    "function": lambda name: array(name, 16, (1, 1), matrix("", A)),
    "unknown class": lambda name: array(name, 99, (2, 2), element(9, A.tobytes())),
    "false size": lambda name: array(name, 6, (10**6, 10**6), element(9, A.tobytes())),
    "huge sparse": lambda name: array(name, 5, (2**30, 1), element(5, b""), element(5, bytes(8)), element(9, b"")),
}


@pytest.mark.parametrize("kind", UNUSABLE)
def test_what_cannot_be_read_matters_only_where_the_model_needs_it(load, kind):
    assert dense(load(UNUSABLE[kind]("other"), opaque("G", "tf"), nested(300)).K) == dense(np.eye(2))
    with pytest.raises(sc.ModelError, match=r"model.mat: E \("):
        load(UNUSABLE[kind]("E"), opaque("G", "tf"))


def test_octave_misstates_lengths_and_the_class_of_sparse_logicals(load):
    fields = element(5, struct.pack("<i", 8)) + element(1, b"p".ljust(8, b"\0"))
    instance = array("thing", 3, (1, 1), element(1, b"my"), fields, matrix("", B), excess=8)
    indices = element(5, np.int32([1, 0]).tobytes()) + element(5, np.int32([0, 1, 2]).tobytes())
    logical = array("E", 0x209, (2, 2), indices, element(9, np.ones(2).tobytes()))
    assert dense(load(instance, logical, writer="Octave 7.3.0").K) == [[False, True], [True, False]]


def test_octave_misstates_the_length_of_text_that_is_no_unicode_too(load):
    latin = array("", 4, (1, 3), struct.pack("<HH", 16, 3) + b"H\xf6h\0", excess=4)
    cell = array("notes", 1, (1, 2), latin, matrix("", B))
    assert "notes (unreadable" in str(load(cell, writer="Octave 7.3.0"))


def test_damage_to_a_compressed_file_never_gives_another_model(tmp_path):
    path = tmp_path / "model.mat"
    scipy.io.savemat(path, {"A": A, "B": B, "E": 2 * A}, do_compression=True)
    whole, original = path.read_bytes(), sc.load(path)
    refused = 0
    for position in range(116, len(whole)):
        path.write_bytes(whole[:position] + bytes([whole[position] ^ 0x14]) + whole[position + 1 :])
        try:
            assert sc.load(path) == original
        except sc.ModelError:
            refused += 1
    assert refused > 100


def test_hdf5_is_known_by_its_version_and_unused_variables_do_no_harm(tmp_path):
    path = tmp_path / "model.mat"
    with h5py.File(path, "w", userblock_size=512) as file:

        def put(name, values, matlab_class="double"):
            file[name] = values.T
            file[name].attrs["MATLAB_class"] = np.bytes_(matlab_class)
            return file[name].ref

        for name, values in (("A", [A, 2 * A]), ("B", [B, B])):
            references = [put(f"#refs#/{name}{k}", value) for k, value in enumerate(values)]
            file[f"plants/{name}"] = np.array([references], h5py.ref_dtype)
        put("G", np.uint32([[1]]), "tf")
        file["elsewhere"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "/")
        file["loop/self"] = file.create_group("loop")
    path.write_bytes((b"MATLAB 7.0 MAT-file".ljust(124) + b"\x00\x02IM").ljust(512) + path.read_bytes()[512:])
    assert dense(sc.load(path, names={"A": "plants(2).A"}).A) == dense(2 * A)
    with pytest.raises(sc.ModelError, match=r"elsewhere.*not followed"):
        sc.load(path, names={"A": "elsewhere"})


def test_version_4(tmp_path):
    scipy.io.savemat(tmp_path / "old.mat", {"A": sparse.csc_array(A), "B": B, "states": ["pos", "vel"]}, format="4")
    system = sc.load(tmp_path / "old.mat")
    assert (dense(system.A), system.state_labels) == (dense(A), ("pos", "vel"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"Octave-1-L\x00\x01\x00\x00\x00A", "Octave's binary format.*save -v7"),
        (b" 0.00000000e+00 1.50000000e+00\n -2.00000000e+00 Inf\n", "save -ascii.*save -v7"),
        (b"MATLAB 5.0 MAT-file", "cut short"),
        (b"<!DOCTYPE html>", "no MATLAB or Octave file"),
    ],
)
def test_other_formats_are_named(tmp_path, content, cause):
    (tmp_path / "model.mat").write_bytes(content)
    with pytest.raises(sc.ModelError, match=cause):
        sc.load(tmp_path / "model.mat")


@pytest.fixture
def ordinary(models):
    if not (models.parent / "inputs").is_dir():
        pytest.skip("the ordinary files are absent")
    return models.parent / "inputs"


def test_the_ordinary_files_that_load(ordinary):
    assert dense(sc.load(ordinary / "octave_object_beside_AB.mat").A) == SAMPLE_A
    assert dense(sc.load(ordinary / "octave_object_beside_AB.mat", names={"system": "sys"}).C) == [[1, 0, 0]]
    assert dense(sc.load(ordinary / "octave_sparse_logical.mat").A) == dense(A)
    assert sc.load(ordinary / "octave_umlaut.mat").state_labels == ("Höhe", "velocity", "T")
    assert dense(sc.load(ordinary / "gain_in_struct.mat").K) == dense(np.eye(2))
    assert "D (1×1) was left out" in str(sc.load(ordinary / "scalar_D.mat"))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("two_objects", r"E \(sym object\)"),
        ("octave_binary", "Octave's binary format.*save -v7"),
        ("octave_hdf5", "Octave's HDF5 format.*save -v7"),
        ("save_ascii", "save -ascii.*save -v7"),
    ],
)
def test_the_ordinary_files_that_are_refused(ordinary, name, cause):
    with pytest.raises(sc.ModelError, match=cause):
        sc.load(ordinary / f"{name}.mat")
