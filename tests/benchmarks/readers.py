"""Ten times the size should take about ten times as long in every reader."""

import json
import tempfile
from pathlib import Path

import h5py
import numpy as np
import openpyxl
from measure import table, timed
from scipy import sparse
from scipy.io import mmwrite, savemat
from sympy.core.cache import clear_cache

import structctrl as sc


def chain(n):
    A = sparse.diags_array([1.0, -2.5, 1.0], offsets=[-1, 0, 1], shape=(n, n), format="csc")
    return {"A": A, "B": sparse.csc_array(np.eye(n, 1))}


def dense_chain(cells):
    return {role: matrix.toarray() for role, matrix in chain(round(cells**0.5)).items()}


def labelled_rows(role, matrix):
    states = [f"x{k}" for k in range(len(matrix))]
    yield ["", *(states if role == "A" else ["u"])]
    yield from ([state, *row] for state, row in zip(states, matrix.tolist(), strict=True))


def write_model_file(folder, n, *, op_point=False):
    states = [f"x{k}" for k in range(n)]
    lines = [f"states = {json.dumps(states)}", 'inputs = ["u"]', "[equations]"]
    lines += [f'e{x} = "{x}\' = k*{left} - sin({x})"' for left, x in zip(["u", *states], states, strict=False)]
    if op_point:
        lines += ["[op_point]", *(f"{x} = 0" for x in states)]
    (folder / "model.toml").write_text("\n".join(lines))


def write_csv(folder, cells):
    for role, matrix in dense_chain(cells).items():
        (folder / f"{role}.csv").write_text("\n".join(",".join(map(str, row)) for row in labelled_rows(role, matrix)))


def write_symbols(folder, cells):
    n = round(cells**0.5)
    (folder / "A.csv").write_text("\n".join(",".join(f"-2*k{i}_{j}" for j in range(n)) for i in range(n)))
    (folder / "B.csv").write_text("1\n" * n)


def write_workbook(folder, cells):
    book = openpyxl.Workbook()
    for role, matrix in dense_chain(cells).items():
        sheet = book.create_sheet(role)
        for row in labelled_rows(role, matrix):
            sheet.append(row)
    book.save(folder / "model.xlsx")


def write_matrix_market(folder, n):
    for role, matrix in chain(n).items():
        mmwrite(folder / f"{role}.mtx", matrix)


def write_typed_json(folder, cells):
    (folder / "model.json").write_text(json.dumps({role: M.tolist() for role, M in dense_chain(cells).items()}))


def write_saved_json(folder, n):
    sc.DescriptorSystem(None, *chain(n).values()).save(folder / "model.json")


def write_hdf(folder, n):
    with h5py.File(folder / "model.mat", "w") as file:
        for role, matrix in chain(n).items():
            group = file.create_group(role)
            group.update(data=matrix.data, ir=matrix.indices, jc=matrix.indptr)
            group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=n)


def write_octave_text(folder, n):
    lines = ["# Created by Octave"]
    for role, matrix in chain(n).items():
        lines += [f"# name: {role}", "# type: sparse matrix", f"# nnz: {matrix.nnz}"]
        lines += [f"# rows: {n}", f"# columns: {matrix.shape[1]}"]
        entries = matrix.tocoo()
        lines += [
            f"{i + 1} {j + 1} {value}" for i, j, value in zip(entries.row, entries.col, entries.data, strict=True)
        ]
    (folder / "model.mat").write_text("\n".join(lines) + "\n")


def write_fmi(folder, n):
    # Variable 1 is the input. State k is variable 2k, and its derivative follows it.
    variables = ['<ScalarVariable name="u" valueReference="1" causality="input"><Real start="0"/></ScalarVariable>']
    unknowns = []
    for k in range(1, n + 1):
        variables.append(f'<ScalarVariable name="x{k}" valueReference="{2 * k}"><Real/></ScalarVariable>')
        rate = f'name="der(x{k})" valueReference="{2 * k + 1}"'
        variables.append(f'<ScalarVariable {rate}><Real derivative="{2 * k}"/></ScalarVariable>')
        unknowns.append(f'<Unknown index="{2 * k + 1}" dependencies="{max(2 * k - 2, 1)} {2 * k}"/>')
    (folder / "modelDescription.xml").write_text(
        '<fmiModelDescription fmiVersion="2.0" modelName="chain"><ModelExchange modelIdentifier="chain"/>'
        f"<ModelVariables>{''.join(variables)}</ModelVariables>"
        f"<ModelStructure><Derivatives>{''.join(unknowns)}</Derivatives></ModelStructure></fmiModelDescription>"
    )


def rows_as_text(matrix, between_cells, between_rows, number="{:.16g}"):
    return between_rows.join(between_cells.join(map(number.format, row)) for row in matrix.tolist())


def write_script(ending, line, between_cells=", ", between_rows=";\n"):
    def write(folder, cells):
        matrices = dense_chain(cells).items()
        lines = [line.format(role, rows_as_text(matrix, between_cells, between_rows)) for role, matrix in matrices]
        (folder / f"model.{ending}").write_text("\n".join(lines))

    return write


def write_long_script(folder, n):
    lines = [f"p{k} = {k}; q{k} = f(p{k}, 'text'); % A comment." for k in range(n)]
    (folder / "model.m").write_text("\n".join([*lines, "A = [0 1; -2 -3];", "B = [0; 1];"]))


def write_openfast(folder, cells):
    matrices = dense_chain(cells)
    sizes = {"continuous states": len(matrices["A"]), "inputs": 1, "outputs": 0}
    lines = ["Linearized model: a chain", *(f"Number of {title}: {size}" for title, size in sizes.items())]
    for title, size in sizes.items():
        lines += [f"Order of {title}:", "Row  Operating Point  Rotating Frame?  Description", "---"]
        lines += [f"{k + 1}  0.000E+00  F  {title} {k}" for k in range(size)]
    for role, matrix in matrices.items():
        lines += ["{}: {} x {}".format(role, *matrix.shape), rows_as_text(matrix, " ", "\n", "{:10.3E}")]
    (folder / "model.lin").write_text("\n".join(lines) + "\n")


def write_packed(folder, cells):
    A, B = dense_chain(cells).values()
    names = [f"v{k}" for k in range(len(A) + 1)]
    savemat(folder / "dslin.mat", {"ABCD": np.hstack([A, B]), "nx": len(A), "xuyName": names}, format="4")


def write_julia_tables(folder, cells):
    for role, matrix in dense_chain(cells).items():
        (folder / f"{role}_chain.csv").write_text(rows_as_text(matrix, ",", "\n", "{} + 0.0im"))


CASES = [
    ("Model file", "equations", 100, write_model_file),
    ("Model file with `[op_point]`", "equations", 100, lambda folder, n: write_model_file(folder, n, op_point=True)),
    ("CSV of numbers", "cells", 100_000, write_csv),
    ("CSV of symbols", "cells", 500, write_symbols),
    ("Workbook", "cells", 10_000, write_workbook),
    ("Matrix Market", "variables", 20_000, write_matrix_market),
    ("JSON as typed", "cells", 50_000, write_typed_json),
    ("JSON as saved", "variables", 5_000, write_saved_json),
    ("`.npz`", "cells", 1_000_000, lambda folder, cells: np.savez(folder / "model", **dense_chain(cells))),
    ("`.mat`, version 7", "variables", 100_000, lambda folder, n: savemat(folder / "model.mat", chain(n))),
    ("`.mat`, version 7.3", "variables", 100_000, write_hdf),
    ("Octave's text", "variables", 10_000, write_octave_text),
    ("FMI", "variables", 2_000, write_fmi),
    ("Dymola's packed `.mat`", "cells", 1_000_000, write_packed),
    ("OpenModelica's `.mo`", "cells", 50_000, write_script("mo", "parameter Real {}[:, :] = [{}];")),
    ("OpenModelica's `.py`", "cells", 50_000, write_script("py", "{} = [[{}]]", between_rows="],\n[")),
    ("OpenModelica's `.jl`", "cells", 50_000, write_script("jl", "local {} = [{}]", between_cells=" ")),
    ("MATLAB script", "cells", 50_000, write_script("m", "{} = [{}];")),
    ("MATLAB script of many lines", "lines", 2_000, write_long_script),
    ("OpenFAST", "cells", 100_000, write_openfast),
    ("CSV from Julia, with a suffix", "cells", 50_000, write_julia_tables),
]


def seconds_to_load(write, size):
    def load():
        clear_cache()  # sympy would otherwise remember the first run.
        return sc.load(folder)

    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder), size)
        return timed(load, 2)[0]


def readers():
    def rows():
        for name, unit, size, write in CASES:
            small, large = seconds_to_load(write, size), seconds_to_load(write, 10 * size)
            yield name, f"{size:,} {unit}", small, large, large / small

    table("Reading files", ["format", "size", "s", "s at ten times the size", "ratio"], rows())
