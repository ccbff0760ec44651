"""Validate and copy the matrices that a user gives."""

from __future__ import annotations

import numbers
import re
import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import sparse

from .._text import count
from ..errors import ModelError
from ..graph.csr import Graph, canonical
from .entries import Entries
from .entry_checks import check_size, not_finite

_EMPTY_SHAPES = ((0, 0), (0, 1), (1, 0))  # What [] and MATLAB's empty matrix become.
_TYPED_MATRIX = re.compile(r"\s*(?:\w+\s*=\s*)?\[(.*)\]('?)[;\s]*", re.DOTALL)
_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_LONGEST_ECHO = 300  # Characters.
_BY_NAME = "write DescriptorSystem(A=A, B=B, C=C, D=D), with those that you have"


def read_matrices(K: Any, A: Any, B: Any, C: Any, tol: float) -> tuple[Entries, Entries, Entries, Entries]:
    """Read the four matrices of a system, and check that their sizes fit."""
    if A is None and hasattr(K, "A") and hasattr(K, "B"):
        raise ModelError(f"DescriptorSystem takes matrices, not a whole system: {_BY_NAME}. The questions take either.")
    if A is None:
        raise ModelError(f"A is None: the positional arguments are K, A, B, C. Where K is the identity, {_BY_NAME}.")
    try:
        return _read_in_order(K, A, B, C, tol)
    except ModelError as error:
        if K is not None and _fit_as_for_ss(K, A, B):
            raise ModelError(
                f"{error} The positional arguments are K, A, B, C. If you gave A, B, C as for ss, {_BY_NAME}."
            ) from None
        raise


def read_feedthrough(matrix: Any, shape: tuple[int, int], tol: float = 0) -> Entries | None:
    """Read a D that must have this shape. None stands for zero, which may come in any shape, as a plain 0 does."""
    if matrix is None:
        return None
    noutputs, ninputs = shape
    D = read_entries("D", matrix, tol, vector="row" if noutputs == 1 else "column")
    if len(D.values) == 0:
        return None
    if 0 in shape:
        missing = "C" if noutputs == 0 else "B"
        raise ModelError(f"D is not zero, but there is no {missing}: give {missing} too, or leave D out.")
    if D.shape != shape:
        raise ModelError(
            f"D must have a row for each output and a column for each input: {noutputs}×{ninputs}, not {_size(D)}."
        )
    return D


def is_matrix(candidate: Any) -> bool:
    """Whether `candidate` is of a type in which users give one matrix."""
    return isinstance(candidate, list | np.ndarray) or sparse.issparse(candidate) or _is_sympy_matrix(candidate)


def refuse_typed_matrix(name: str, candidate: Any) -> None:
    """Say what to type in place of a MATLAB literal between quotes, such as "[0 1; -2 -3]"."""
    literal = _TYPED_MATRIX.fullmatch(candidate) if isinstance(candidate, str) else None
    if not literal:
        return
    rows = [cells for row in re.split("[;\n]", literal[1]) if (cells := row.replace(",", " ").split())]
    example = "as in [[0, 1], [-2, -3]] for [0 1; -2 -3]"
    is_plain = len(candidate) <= _LONGEST_ECHO and all(_PLAIN_NUMBER.fullmatch(cell) for row in rows for cell in row)
    if is_plain and len(set(map(len, rows))) == 1:
        in_order = zip(*rows, strict=True) if literal[2] else rows
        example = "[" + ", ".join(f"[{', '.join(row)}]" for row in in_order) + "]"
    raise ModelError(f"{name} is a matrix between quotes. Type it as a list of rows, without the quotes: {example}.")


def _fit_as_for_ss(A: Any, B: Any, C: Any) -> bool:
    """Whether the arguments have the sizes of an A, a B and a C."""
    try:
        n, columns = read_entries("A", A).shape
        inputs = read_entries("B", B, vector="column")
        outputs = None if C is None else read_entries("C", C, vector="row")
    except ModelError:
        return False
    C_fits = outputs is None or outputs.shape[1] == n
    return columns == n and inputs.shape[0] == n and C_fits


def _read_in_order(K: Any, A: Any, B: Any, C: Any, tol: float) -> tuple[Entries, Entries, Entries, Entries]:
    A = read_entries("A", A, tol)
    n = A.shape[0]
    if n == 0:
        raise ModelError("A is empty: a system needs at least one variable.")
    if A.shape[1] != n:
        raise ModelError(f"A is {_size(A)} but must be square: give one equation for each variable.")
    K = Entries.identity(n, A.dense) if K is None else read_entries("K", K, tol)
    if K.shape != (n, n):
        raise ModelError(f"K is {_size(K)} but A is {_size(A)}: make them the same size, or give K=None.")
    return K, A, _read_B(B, A, tol), _read_C(C, A, tol)


def read_entries(name: str, matrix: Any, tol: float = 0, *, vector: str = "") -> Entries:
    """Validate and copy a user's matrix. A 1-D one becomes a `vector`: "row" or "column"."""
    if isinstance(matrix, Entries):
        return _without_small(matrix, tol)
    if _is_sympy_matrix(matrix):
        return read_cells(name, matrix.shape, matrix.todok(), tol)
    if not sparse.issparse(matrix):
        matrix = _as_array(name, matrix)
    if matrix.ndim == 0 or (matrix.ndim == 1 and (vector or matrix.shape[0] <= 1)):
        length = matrix.shape[0] if matrix.ndim else 1
        matrix = matrix.reshape((1, length) if vector == "row" else (length, 1))
    if matrix.ndim != 2:
        raise ModelError(f"{name} has {matrix.ndim} dimension(s) but must have 2: give it as a list of rows.")
    check_size(name, matrix.shape)
    if matrix.dtype == object:
        return read_cells(name, matrix.shape, dict(np.ndenumerate(matrix)), tol)
    if matrix.dtype.kind not in "biufc":
        raise ModelError(f"{name} holds text or other non-numbers: give numbers, booleans or sympy expressions.")
    return _without_small(_read_numbers(name, matrix), tol)


def read_cells(name: str, shape: tuple[int, int], cells: Mapping[Any, Any], tol: float = 0) -> Entries:
    """Read a mapping from (row, column) to numbers and sympy expressions."""
    from .symbolic.cells import nonzero_cells

    kept, undecided = nonzero_cells(name, cells)
    rows, columns = np.array(list(kept), np.int32).reshape(-1, 2).T
    entries = Entries.from_triples(rows, columns, np.fromiter(kept.values(), object, len(kept)), shape)
    return _without_small(replace(entries, undecided=undecided), tol)


def _is_sympy_matrix(matrix: Any) -> bool:
    sympy = sys.modules.get("sympy")  # Whoever has such a matrix has imported sympy; nobody else should wait for it.
    return sympy is not None and isinstance(matrix, sympy.MatrixBase)


def _as_array(name: str, matrix: Any) -> npt.NDArray[Any]:
    refuse_typed_matrix(name, matrix)
    if np.ma.is_masked(matrix):
        raise ModelError(f"{name} has masked entries: fill them first, as in {name}.filled(0).")
    try:
        array = np.asarray(matrix)
    except ValueError:
        raise ModelError(f"{name} is ragged: give every row the same number of entries.") from None
    if array.dtype == object and array.ndim == 0 and not hasattr(matrix, "free_symbols"):
        raise ModelError(f"{name} is a {type(matrix).__name__}: give a list, or a numpy, scipy or sympy matrix.")
    if array.dtype == object and all(isinstance(x, float | complex) or _is_small_integer(x) for x in array.flat):
        return np.array(array.tolist())  # Plain numbers after all, so sympy is not needed.
    if array.dtype.kind in "iu" and array.size and not all(map(_is_small_integer, (array.min(), array.max()))):
        return array.astype(object)  # Floats would round them.
    return array


def _is_small_integer(value: Any) -> bool:
    """Whether `value` is an integer that a float holds exactly."""
    return isinstance(value, numbers.Integral) and abs(int(value)) <= 2**53


def _read_numbers(name: str, matrix: Any) -> Entries:
    try:
        copy = canonical(matrix)
    except ValueError as error:
        raise ModelError(f"{name} is a damaged sparse matrix ({error}): build it again.") from None
    entries = Entries(Graph.from_sparse(copy), copy.data, dense=not sparse.issparse(matrix))
    if not np.isfinite(copy.data).all():
        first = int(np.argmin(np.isfinite(copy.data)))
        raise not_finite(name, entries.graph.edge_rows[first], copy.indices[first], copy.data[first])
    return entries


def _without_small(entries: Entries, tol: float) -> Entries:
    if not tol:
        return entries
    large = ~(entries.magnitudes() <= tol)  # Not "> tol": a symbol has the magnitude NaN, and must stay.
    return replace(entries, graph=entries.graph.keep(large), values=entries.values[large])


def _read_B(matrix: Any, A: Entries, tol: float) -> Entries:
    n = A.shape[0]
    B = None if matrix is None else read_entries("B", matrix, tol, vector="column")
    if B is None or B.shape in _EMPTY_SHAPES:
        return Entries.zeros((n, 0), A.dense)
    if B.shape[0] != n:
        remedy = ". It looks transposed: give B.T." if B.shape[1] == n else ": give it one for each equation."
        raise ModelError(f"B is {_size(B)} but needs {count(n, 'row')}, like A{remedy}")
    return B


def _read_C(matrix: Any, A: Entries, tol: float) -> Entries:
    n = A.shape[0]
    C = None if matrix is None else read_entries("C", matrix, tol, vector="row")
    if C is None or C.shape in _EMPTY_SHAPES:
        return Entries.zeros((0, n), A.dense)
    if C.shape[1] != n:
        remedy = ". It looks transposed: give C.T." if C.shape[0] == n else ": give it one for each variable."
        raise ModelError(f"C is {_size(C)} but needs {count(n, 'column')}, like A{remedy}")
    return C


def _size(entries: Entries) -> str:
    return "{}×{}".format(*entries.shape)
