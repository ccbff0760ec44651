"""The rules that hold for every format, on files as common programs write them."""

import io
import json
import pickle
import re
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite, savemat

import structctrl as sc

A, B, C = [[0, 1.5, 0], [-2, -0.25, 0], [0, 2, -3]], [[0], [1], [0]], [[1, 0, 0], [0, 1, 0]]
STATES = ["pos", "vel", "T"]
SAMPLE = {"A": A, "B": B}
FULL = [[0, 1], [-2, -3]]


def dense(matrix):
    return (matrix.toarray() if sparse.issparse(matrix) else np.array(matrix)).tolist()


def is_sample(system):
    return (dense(system.K), dense(system.A), dense(system.B)) == (np.eye(3).tolist(), A, B)


@pytest.fixture
def load(tmp_path):
    """Write variables in the format of an ending, and load them."""

    def write_and_load(ending, variables, **options):
        path = tmp_path / f"model.{ending}"
        if ending == "json":
            path.write_text(json.dumps(variables))
        elif ending == "npz":
            np.savez(path, **variables)
        elif ending == "mat":
            savemat(path, variables)
        elif ending == "xlsx":
            workbook(variables).save(path)
        else:  # A set of text files, in the encoding that `ending` names.
            path = tmp_path
            for role, text in variables.items():
                (tmp_path / f"{role}.csv").write_bytes(text.encode(ending))
        return sc.load(path, **options)

    return write_and_load


def workbook(sheets):
    """Each sheet is a list of rows, and may end in a dictionary of further cells."""
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            if isinstance(row, dict):
                for place, value in row.items():
                    sheet[place] = value
            else:
                sheet.append(row)
    return book


# Nothing is invented.


@pytest.mark.parametrize(("stored", "is_calculated"), [(0, False), (0, True), (-2, False), (-2, True)])
def test_a_formula_that_was_never_calculated_is_no_zero(tmp_path, stored, is_calculated):
    written = io.BytesIO()
    workbook({"A": [[0, 1], ["=B1*0", -1]], "B": [[0], [1]]}).save(written)
    with zipfile.ZipFile(written) as source, zipfile.ZipFile(tmp_path / "model.xlsx", "w") as target:
        for name in source.namelist():
            text = re.sub(r"</f><v ?/>|</f><v></v>", f"</f><v>{stored}</v>", source.read(name).decode())
            target.writestr(name, text.replace('fullCalcOnLoad="1"', "") if is_calculated else text)
    if stored or is_calculated:
        assert dense(sc.load(tmp_path).A) == [[0, 1], [stored, -1]]
    else:
        with pytest.raises(sc.ModelError, match="row 2, column 1.*formula without a saved value"):
            sc.load(tmp_path)


def test_the_decimal_sign_is_decided_once_for_a_set(load):
    with pytest.raises(sc.ModelError, match='B.csv holds "1.250", which may be a decimal or thousands'):
        load("ascii", {"A": "0;1\n-2;-0,5\n", "B": "0\n1.250\n"})
    assert dense(load("ascii", {"A": "0\t1\n-2\t-0,5\n", "B": "0\n1,250\n"}).B) == [[0], [1.25]]
    assert dense(load("ascii", {"A": "0;1\n-2;-0.5\n", "B": "0\n1.250\n"}).B) == [[0], [1.25]]
    assert dense(load("ascii", {"A": "1,5\t\n\t\n", "B": "\t-0,25\n1,0\t\n"}).B) == [[0, -0.25], [1, 0]]


@pytest.mark.parametrize("blanks", [False, True])
@pytest.mark.parametrize("options", [{"index": False}, {"header": False}, {"header": False, "index": False}])
@pytest.mark.parametrize("margin", [0, 2])
def test_pandas_workbooks_with_fewer_labels(tmp_path, options, blanks, margin):
    with pd.ExcelWriter(tmp_path / "model.xlsx", engine="openpyxl") as writer:
        for role, matrix in SAMPLE.items():
            frame = pd.DataFrame(matrix)
            frame = frame.where(frame != 0) if blanks else frame
            frame.to_excel(writer, sheet_name=role, startrow=margin, startcol=margin, **options)
    assert is_sample(sc.load(tmp_path))


def test_a_header_counts_for_all_sheets_even_where_the_last_row_is_blank(load):
    without_zeros = [[value or None for value in row] for row in A]
    assert is_sample(load("xlsx", {"A": [[0, 1, 2], *without_zeros], "B": [[0], [None], [1]]}))
    assert is_sample(load("xlsx", {"A": [STATES, *without_zeros], "B": [["F"], [None], [1]]}))
    with pytest.raises(sc.ModelError, match="labels or data"):  # A's last row may be the blank one.
        load("xlsx", {"A": [[0, 1, 2], [None, 5], [4, None, 3]], "B": [[0], [None], [1]]})
    assert dense(load("xlsx", {"A": FULL, "B": [[0], [1]]}).A) == FULL


@pytest.mark.parametrize(
    "sheets",
    [
        {"A": FULL, "B": [[0], [1], {"A6": 1}]},
        {"A": FULL, "B": [[0], [1], {"A1048576": 1}]},
        {"A": FULL, "B": [[0], [1], [1]]},
        {"A": [[None, 1], [-2]], "B": [[None], [1], {"A6": 1}]},
        {"A": [*FULL, {"A6": 1}], "B": [[None], [1]]},
        {"A": [*FULL, {"XFD1": 1}], "B": [[0], [1]]},
        {"A": A, "B": [[0], [1]]},
        {"A": A[:2], "B": B},
        {**SAMPLE, "E": FULL},
    ],
)
def test_the_size_of_A_rules(load, sheets):
    with pytest.raises(sc.ModelError, match="to fit the other tables|does not fit sheet A|square"):
        load("xlsx", sheets)


def test_an_empty_last_line_does_not_make_a_header_of_a_symbol(load):
    assert str(load("ascii", {"A": ",1\n2,\n", "B": "k\n1\n\n"}).B.tolist()) == "[[k], [1]]"
    with pytest.raises(sc.ModelError, match="labels or symbols"):  # Here k may name an input, whose last cell is blank.
        load("ascii", {"A": ",p,v\np,,1\nv,2,\n", "B": "k\n1\n\n"})


def test_margins_are_no_variables(load):
    shifted = {role: [[], *([None, *row] for row in matrix)] for role, matrix in SAMPLE.items()}
    assert is_sample(load("xlsx", shifted))
    assert is_sample(load("ascii", {"A": ",,,\n,0,1.5,0\n,-2,-0.25,0\n,0,2,-3\n", "B": ",\n,0\n,1\n,0\n"}))
    with pytest.raises(sc.ModelError, match="zeros or a margin"):
        load("xlsx", {"A": [[], [None, None, 1], [None, -2, -3]], "B": [[], [], [None, 1]]})


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"A": ",10,20\n10,,1\n20,2,3\n", "B": ",1\n10,\n20,1\n"}, "A.csv are labels or data"),
        ({"A": "p,v\n0,1\n2,3\n", "B": "F\n0\n1\n", "C": "0,1\n1,0\n"}, "C.csv are labels or data"),
        ({"A": "1 2\n3 4\n", "B": "1 \n 2\n"}, "blank cells between spaces"),
    ],
)
def test_what_the_rules_leave_open_is_refused(load, tables, cause):
    with pytest.raises(sc.ModelError, match=cause):
        load("ascii", tables)


# Nothing is dropped in silence, and nothing is taken from elsewhere.


@pytest.mark.parametrize("role", ["K", "E", "C", "D", "Ts"])
@pytest.mark.parametrize(
    ("ending", "value"),
    [
        ("npz", np.array(sparse.eye_array(3), object)),
        ("mat", np.ones((3, 3, 3))),
        ("json", [[1, 0, 0], [0, 1]]),
        ("json", {"data": [1, 2]}),
        ("json", "none"),
    ],
    ids=["pickled", "3-D", "ragged", "table", "text"],
)
def test_a_part_that_cannot_be_used_is_refused_by_name(load, ending, value, role):
    variables = {**SAMPLE, "C": C, role: value}
    with pytest.raises(sc.ModelError, match=rf": {role} \(.*=None"):
        load(ending, variables)
    assert is_sample(load(ending, variables, names={{"E": "K", "Ts": "dt"}.get(role, role): None}))


def test_a_feedthrough_that_does_not_fit(load):
    assert "D (1×1) was left out: its shape does not fit." in load("mat", {**SAMPLE, "C": C, "D": 2}).notes
    assert "D (1×1) was left out: there is no C." in load("mat", {**SAMPLE, "D": 2}).notes
    with pytest.raises(sc.ModelError, match="D must have a row for each output"):
        load("json", {**SAMPLE, "C": C, "D": 2})
    assert len(load("json", {**SAMPLE, "C": C, "D": 0}).notes) == 1


@pytest.mark.parametrize("damping", [np.eye(2), np.ones((3, 3, 3))])
def test_damping_that_cannot_be_used_is_refused(load, damping):
    with pytest.raises(sc.ModelError, match=r": D \(.*damping=None"):
        load("mat", {"M": np.eye(3), "K": A, "D": damping, "B": B})


def test_the_time_step_in_every_format(load):
    for ending in ("json", "npz", "mat"):
        assert load(ending, {**SAMPLE, "Ts": 0.1}).dt == 0.1
    assert load("xlsx", {**SAMPLE, "Ts": [[0.1]]}).dt == 0.1
    assert load("ascii", {"A": "1", "B": "1", "Ts": "0.1"}).dt == 0.1
    assert "names: dt=dt" in load("npz", {**SAMPLE, "dt": 0.1}).notes[1]
    assert load("mat", {**SAMPLE, "ts": [0, 0.1, 0.2]}).dt == 0
    with pytest.raises(sc.ModelError, match="different time steps"):
        load("json", {**SAMPLE, "Ts": 0.1, "dt": 0.2})


def test_nothing_is_taken_from_another_struct(load):
    kalman = {"K": np.ones((3, 3)), "C": C, "Ts": 0.1, "states": STATES}
    for variables in ({**SAMPLE, "kalman": kalman}, {"plant": {**SAMPLE, "kalman": kalman | {"states": 1}}}):
        system = load("mat", variables)
        assert (is_sample(system), system.noutputs, system.dt, system.state_labels[0]) == (True, 0, 0, "x[0]")
        assert "kalman.K (3×3) was left out: it lies in another struct" in str(system)
    with pytest.raises(sc.ModelError, match="other.E may be the matrix of x'"):
        load("mat", {**SAMPLE, "other": {"E": A}})
    with pytest.raises(sc.ModelError, match="No input matrix"):
        load("mat", {"A": A, "controller": {"B": B}})
    assert dense(load("mat", {"Problem": {"A": A, "aux": {"B": B, "E": A, "C": C}}}).C) == C


def test_a_matrix_in_another_format_is_not_passed_over(load, tmp_path):
    np.save(tmp_path / "E", [[0]])
    with pytest.raises(sc.ModelError, match="E.npy has another format"):
        load("ascii", {"A": "1", "B": "1"})


# What the model does not use cannot make a file unreadable.


def test_unused_parts_do_no_harm(load, tmp_path):
    assert is_sample(load("xlsx", {**SAMPLE, "Notes": [["1,250", "=1/0"], {"XFD1048576": 1}]}))
    assert is_sample(load("json", {**SAMPLE, "log": [1, float("nan")], "other": {"entries": 3}, "notes": "Rig 2"}))
    assert is_sample(load("json", {**SAMPLE, "c": {"front": 1}, "k": {"front": 2}}))
    assert is_sample(load("npz", {**SAMPLE, "author": np.array("Müller".encode()), "log": np.array([{}])}))
    assert load("ascii", {"A": "1", "B": "1", "K": '"\0'}, names={"K": None}).nstates == 1


# A format is recognized by its content.


@pytest.mark.parametrize("ending", ["json", "npz", "mat", "xlsx"])
@pytest.mark.parametrize("name", ["model", "model.txt", "plant.mat", "plant.json"])
def test_the_ending_does_not_matter(load, tmp_path, ending, name):
    load(ending, SAMPLE)
    assert is_sample(sc.load((tmp_path / f"model.{ending}").rename(tmp_path / name)))


def test_matrix_market_under_the_ending_of_a_table(tmp_path):
    for role, matrix in SAMPLE.items():
        with (tmp_path / f"{role}.txt").open("wb") as stream:
            mmwrite(stream, sparse.coo_array(matrix))
    assert is_sample(sc.load(tmp_path / "B.txt"))


# Common writers' output.


def test_unsigned_integers_in_matrix_market(tmp_path):
    mmwrite(tmp_path / "A.mtx", sparse.coo_array(np.array([[0, 1], [0, 0]], np.uint32)))
    assert dense(sc.load(tmp_path, names={"B": None}).A) == [[0, 1], [0, 0]]


def test_savetxt_with_vectors_and_headers(tmp_path):
    np.savetxt(tmp_path / "A.txt", A, delimiter=",", header=",".join(STATES))
    np.savetxt(tmp_path / "B.txt", [0, 1, 0], header="F")
    np.savetxt(tmp_path / "C.txt", [1, 0, 2])
    system = sc.load(tmp_path)
    assert (is_sample(system), dense(system.C)) == (True, [[1, 0, 2]])
    assert (list(system.state_labels), system.input_labels) == (STATES, ("F",))


def test_pandas_series(tmp_path):
    pd.DataFrame(A, STATES, STATES).to_csv(tmp_path / "A.csv")
    pd.Series([0, 1, 0], STATES).to_csv(tmp_path / "B.csv")
    pd.Series([2, 0, 1], STATES[::-1], name="y").to_csv(tmp_path / "C.csv")
    system = sc.load(tmp_path)
    assert (is_sample(system), dense(system.C), system.output_labels) == (True, [[1, 0, 2]], ("y",))


@pytest.mark.parametrize("matrix", [np.array(A) * (1 - 2j), np.array(A) * 1j, np.array(A) != 0])
def test_complex_numbers_and_patterns_as_text(tmp_path, matrix):
    pd.DataFrame(matrix).to_csv(tmp_path / "A.csv")
    np.savetxt(tmp_path / "plant_A.txt", matrix)
    for name in ("A.csv", "plant_A.txt"):
        assert dense(sc.load(tmp_path / name, names={"B": None}).A) == matrix.tolist()


# A refusal names the true cause.


@pytest.mark.parametrize("number", ["-1,250.5", "1.250,5", "1,234,567", "1'250", "1\u00a0250,5"])
def test_grouped_digits(load, number):
    with pytest.raises(sc.ModelError, match="separator of thousands: write it without grouping"):
        load("utf-8", {"A": f'0,1\n"{number}",0\n', "B": "0\n1\n"})
    with pytest.raises(sc.ModelError, match="separator of thousands"):
        load("utf-8", {"A": "0;1\n2;0\n", "B": f"0\n{number}\n"})


def test_files_that_hold_no_model_say_what_they_are(tmp_path):
    sparse.save_npz(tmp_path / "plant.npz", sparse.csr_array(A))
    np.save(tmp_path / "plant.npy", A)
    (tmp_path / "plant.pkl").write_bytes(pickle.dumps(SAMPLE))
    (tmp_path / "plant.xlsx").write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
    causes = {"npz": "holds one sparse matrix", "npy": "A.npy, B.npy", "pkl": "pickle", "xlsx": "save it as a plain"}
    for ending, cause in causes.items():
        with pytest.raises(sc.ModelError, match=cause):
            sc.load(tmp_path / f"plant.{ending}")


@pytest.mark.parametrize("opening", ["(", "sin("])
def test_the_limit_of_nesting_is_reached(load, opening):
    def nested(depth):
        return {"A": [[opening * depth + "k" + ")" * depth]], "B": [1]}

    assert load("json", nested(50)).nstates == 1
    with pytest.raises(sc.ModelError, match="limit of 50"):
        load("json", nested(51))


@pytest.mark.skipif(sys.platform != "linux", reason="the memory is capped in Linux's way")
def test_a_model_at_the_size_limit_loads_or_says_that_memory_is_short(tmp_path):
    for role, ncols in (("A", 20_000_000), ("B", 1)):
        (tmp_path / f"{role}.mtx").write_text(
            f"%%MatrixMarket matrix coordinate real general\n20000000 {ncols} 1\n1 1 1"
        )
    script = """if True:
        import resource, sys
        import structctrl as sc, structctrl.cli.commands
        in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        for spare in (50e6, 2e9):
            resource.setrlimit(resource.RLIMIT_AS, (in_use + int(spare), resource.getrlimit(resource.RLIMIT_AS)[1]))
            try:
                print(sc.load(sys.argv[1]).nstates)
            except sc.ModelError as error:
                print(error)
        print(structctrl.cli.main(["check", sys.argv[1]]))
    """
    run = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True, check=True)
    assert re.search("Memory is short.*\n20000000\n2", run.stdout)
    assert "Memory is short" in run.stderr


def test_full_width_digits_are_numbers(load):
    assert dense(load("utf-8", {"A": "－１．５", "B": "１"}).A) == [[-1.5]]


@pytest.mark.parametrize(("text", "cause"), [("2-", "put it in front"), ("5%", "percent"), ("```\n1\n```", "Markdown")])
def test_other_spellings_name_their_cause(load, text, cause):
    with pytest.raises(sc.ModelError, match=cause):
        load("utf-8", {"A": text, "B": "1"})
