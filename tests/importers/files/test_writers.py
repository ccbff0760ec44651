"""Random models through pandas, numpy and scipy. Each loads exactly or is refused, and default options always load."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite, savemat

import structctrl as sc

VALUES = ([1, 1, 2], [1, 2, -1, 3], [1.5, -0.25, 1, 2], [1.125, -2.375, 1250.5, 1e-7, 1 / 3])


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def random_model(rng):
    """Small whole numbers are common, since those can be mistaken for row and column numbers."""
    n, m, p = rng.integers(1, 6), rng.integers(1, 4), rng.integers(1, 4)
    shapes = {"A": (n, n), "B": (n, m)} | pick(rng, {}, {"C": (p, n)}, {"E": (n, n), "C": (p, n), "D": (p, m)})
    values, density = pick(rng, *VALUES), pick(rng, 0.3, 0.6, 1)
    model = {role: rng.choice(values, shape) * (rng.random(shape) < density) + 0 for role, shape in shapes.items()}
    if rng.random() < 0.4:  # The first or the last variable has an empty row, an empty column or both.
        index = pick(rng, 0, -1)
        model["A"][index, :] *= rng.integers(2)
        model["A"][:, index] *= rng.integers(2)
        model["B"][index, :] *= rng.integers(2)
    return model


def data_frames(model, rng, *, blanks=False, numbers=None):
    n, m = model["B"].shape
    names = {"x": ["pos", "vel", "T", "Höhe", "q 1"][:n], "u": ["F", "G", "H"][:m], "y": ["y1", "y2", "y3"]}
    if numbers is not None:
        names["x"] = numbers[:n]
    named = pick(rng, "", "x", "xuy")
    frames = {}
    for role, matrix in model.items():
        axes = {"B": "xu", "C": "yx", "D": "yu"}.get(role, "xx")
        index, columns = (
            names[axis][:k] if axis in named else None for axis, k in zip(axes, matrix.shape, strict=True)
        )
        frame = pd.DataFrame(matrix, index, columns)
        frames[role] = frame.where(frame != 0) if blanks else frame
    if m == 1 and rng.random() < 0.3:
        frames["B"] = frames["B"].iloc[:, 0]
    return frames


def side_options(rng):
    return {"header": pick(rng, True, False), "index": pick(rng, True, False)}


def pandas_csv(model, folder, rng, usual):
    style = pick(rng, {}, {"sep": "\t"}, {"sep": ";", "decimal": ","}, {"sep": ";"}, {"quoting": 1}, {"sep": " "})
    options = side_options(rng) | style | {"encoding": pick(rng, "utf-8", "utf-8-sig", "cp1252")} if usual else {}
    blanks = usual and rng.random() < 0.4
    for role, frame in data_frames(model, rng, blanks=blanks).items():
        frame.to_csv(folder / f"{role}.csv", **options)


def pandas_spaces(model, folder, rng, usual):
    options = side_options(rng) | {"sep": " "} if usual else {}
    for role, frame in data_frames(model, rng, blanks=usual and rng.random() < 0.5).items():
        frame.to_csv(folder / f"{role}.txt", **options)


def pandas_labels_on_A_alone(model, folder, rng, usual):
    model["B"][0, 0] = 7  # Otherwise B could start with 0, 1, 2 as if it were numbered too.
    options = side_options(rng) if usual else {"header": False, "index": False}
    for role, frame in data_frames(model, rng, blanks=usual and rng.random() < 0.5).items():
        frame.to_csv(folder / f"{role}.csv", **(options if role == "A" else {"header": False, "index": False}))


def typed_workbook(model, folder, rng, usual):
    """Zeros that are left blank are not stored, so a sheet may end early."""
    for matrix in model.values():
        matrix[-1, -1] = matrix[-1, -1] if matrix is model["A"] else 3  # A blank last input would leave no trace.
    model["A"][0, 0] += not model["A"].any()  # Labels with no number beside them would be symbols.
    header, index = rng.random(2) < 0.5
    margin = pick(rng, 0, 0, 1) if usual else 0
    book = openpyxl.Workbook()
    for role, matrix in model.items():
        row_stem, column_stem = {"B": "xu", "C": "yx", "D": "yu"}.get(role, "xx")
        rows = [[value or None for value in row] for row in matrix.tolist()] if usual else matrix.tolist()
        if usual and index:
            rows = [[f"{row_stem}{k}", *row] for k, row in enumerate(rows)]
        if usual and header:
            rows.insert(0, [None] * int(index) + [f"{column_stem}{k}" for k in range(matrix.shape[1])])
        sheet = book.create_sheet(role)
        for row in [[]] * margin + rows:
            sheet.append([None] * margin + row)
    book.save(folder / "model.xlsx")


def pandas_excel(model, folder, rng, usual):
    options = side_options(rng) | pick(rng, {}, {}, {"startrow": 2}, {"startrow": 1, "startcol": 1}) if usual else {}
    with pd.ExcelWriter(folder / "model.xlsx", engine="openpyxl") as writer:
        for role, frame in data_frames(model, rng, blanks=usual and rng.random() < 0.4).items():
            frame.to_excel(writer, sheet_name=role, **options)


def pandas_xlsxwriter(model, folder, rng, usual):
    """pandas prefers this engine where it is installed. It stores no blanks, so the zeros are written."""
    options = side_options(rng) | pick(rng, {}, {}, {"startrow": 2}, {"startrow": 1, "startcol": 1}) if usual else {}
    with pd.ExcelWriter(folder / "model.xlsx", engine="xlsxwriter") as writer:
        for role, frame in data_frames(model, rng).items():
            frame.to_excel(writer, sheet_name=role, **options)


def pandas_numbered_variables(model, folder, rng, usual):
    numbers = (
        pick(rng, [1, 2, 3, 4, 5], [30, 10, 20, 7, 8], [0, 2, 5, 6, 9], [-1, -0.5, 0, 0.5, 1])
        if len(model["A"]) > 1
        else None
    )
    corner = pick(rng, None, "node") if usual else None
    for role, frame in data_frames(model, rng, blanks=usual and rng.random() < 0.2, numbers=numbers).items():
        frame.to_csv(folder / f"{role}.csv", index_label=corner)


def pandas_excel_files(model, folder, rng, usual):
    options = side_options(rng) if usual else {}
    for role, frame in data_frames(model, rng).items():
        frame.to_excel(folder / f"{role}.xlsx", engine="openpyxl", **options)


def as_vectors(model, rng):
    """One input or one output is often kept as a vector."""
    flat = {"B": model["B"].shape[1] == 1, "C": "C" in model and len(model["C"]) == 1}
    return {role: matrix.ravel() if flat.get(role) and rng.random() < 0.5 else matrix for role, matrix in model.items()}


def numpy_savetxt(model, folder, rng, usual):
    options = (
        {"delimiter": pick(rng, " ", ",", "\t", ";"), "fmt": pick(rng, "%.18e", "%.17g", "%24.17g")} if usual else {}
    )
    comment = pick(rng, None, "header", "footer", "names") if usual else None
    for role, matrix in as_vectors(model, rng).items():
        if comment == "names":
            stem = "u" if role in "BD" else "y" if matrix.ndim == 1 else "x"
            ncols = matrix.shape[1] if matrix.ndim == 2 else 1
            options["header"] = options["delimiter"].join(f"{stem}{k}" for k in range(ncols))
        elif comment:
            options[comment] = f"The matrix {role} of our plant, at 20 degrees"
        np.savetxt(folder / f"{role}.txt", matrix, **options)


def numpy_save(model, folder, rng, usual):
    for role, matrix in as_vectors(model, rng).items():
        np.save(folder / role, np.asfortranarray(matrix) if usual else matrix)


def numpy_savez(model, folder, rng, usual):
    (np.savez_compressed if usual else np.savez)(folder / "model", **as_vectors(model, rng))


def scipy_mmwrite(model, folder, rng, usual):
    for role, matrix in model.items():
        options = {"comment": "A comment", "symmetry": "general"} if usual else {}
        mmwrite(folder / f"{role}.mtx", pick(rng, np.array, sparse.coo_array)(matrix), **options)


def scipy_save_npz(model, folder, rng, usual):
    for role, matrix in model.items():
        storage = pick(rng, sparse.csr_array, sparse.csc_matrix, sparse.coo_array, sparse.dia_array)
        sparse.save_npz(folder / role, storage(matrix), compressed=not usual)


def scipy_savemat(model, folder, rng, usual):
    variables = pick(rng, as_vectors(model, rng), {role: sparse.csc_array(1.0 * M) for role, M in model.items()})
    options = pick(rng, {"do_compression": True}, {"format": "4"}) if usual else {}
    savemat(folder / "model.mat", variables, **options)


def json_dump(model, folder, rng, usual):
    document = {role: matrix.tolist() for role, matrix in as_vectors(model, rng).items()}
    (folder / "model.json").write_text(json.dumps(document, indent=2 if usual else None))


def dense(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else np.array(matrix)


def differences(system, model, folder):
    system.save(folder / "copy.json")  # The saved file shows D without a conversion.
    D = np.zeros((system.noutputs, system.ninputs))
    for row, column, value in json.loads((folder / "copy.json").read_text())["D"]["entries"]:
        D[row, column] = value
    loaded = {"E": dense(system.K), "A": dense(system.A), "B": dense(system.B), "C": dense(system.C), "D": D}
    n, m = model["B"].shape
    wanted = {"E": np.eye(n), "C": np.zeros((0, n)), "D": np.zeros((len(model.get("C", ())), m))} | model
    # Workbooks, and older versions of `mmwrite`, keep only 16 digits.
    return [
        role
        for role, matrix in loaded.items()
        if matrix.shape != wanted[role].shape or not np.allclose(matrix.astype(float), wanted[role], 1e-15, 0)
    ]


TRIALS = {pandas_csv: 200, pandas_excel: 40, pandas_excel_files: 6, numpy_savetxt: 100}
TRIALS |= {pandas_spaces: 80, pandas_labels_on_A_alone: 80, typed_workbook: 40}
TRIALS |= {pandas_xlsxwriter: 40, pandas_numbered_variables: 60}
TRIALS |= dict.fromkeys((numpy_save, numpy_savez, scipy_mmwrite, scipy_save_npz, scipy_savemat, json_dump), 20)


@pytest.mark.parametrize("write", TRIALS)
def test_what_is_written_loads_exactly_or_is_refused(write, tmp_path, rng):
    refused = 0
    for trial in range(TRIALS[write]):
        folder = tmp_path / str(trial)
        folder.mkdir()
        model, has_options = random_model(rng), trial % 4 > 0
        write(model, folder, rng, has_options)
        try:
            system = sc.load(folder)
        except sc.ModelError:
            if not has_options:
                raise
            refused += 1
            continue
        assert differences(system, model, folder) == [], (folder, model, system.notes)
    assert refused <= TRIALS[write] / (2 if write is pandas_spaces else 4)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_B_of_another_size_is_refused(ending, tmp_path, rng):
    for trial in range(25):
        folder = tmp_path / str(trial)
        folder.mkdir()
        n = rng.integers(3, 5)
        model = {"A": rng.choice([0, 1.5, -2], (n, n)), "B": rng.choice([0, 1.5], (n + pick(rng, -1, 1), 2))}
        model["A"][0, 0] = 0
        options = side_options(rng)
        # Under a header alone, a B that lacks a row is a whole B that starts with 0, 1. Only "0.0" tells them apart.
        model["B"][0, 0] = 0
        options["index"] |= ending == "xlsx" and len(model["B"]) < n
        for role, matrix in model.items():
            write = pd.DataFrame.to_csv if ending == "csv" else pd.DataFrame.to_excel
            write(pd.DataFrame(matrix), folder / f"{role}.{ending}", **options)
        with pytest.raises(sc.ModelError):
            sc.load(folder)
