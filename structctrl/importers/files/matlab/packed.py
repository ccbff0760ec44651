"""Dymola and Modelica_LinearSystems2 pack a model into one matrix, ABCD = [A B; C D], and save `nx` beside it."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ...._text import printable
from ....errors import ModelError
from ..contents import Contents, field_name, struct_prefix


def packed_matrices(contents: Contents) -> list[str]:
    return [name for name in contents.variables if field_name(name) == "ABCD" and contents.is_matrix(name)]


def unpack(contents: Contents, name: str, notes: list[str]) -> dict[str, Any]:
    """The four matrices and their labels, as variables beside the packed one."""
    variables, prefix = contents.variables, struct_prefix(name)
    n = _number_of_states(contents, name)
    header = variables.get("Aclass")
    if isinstance(header, list) and any(row.startswith("binTrans") for row in header):
        raise ModelError("The file says that it is stored transposed (binTrans): save A, B, C and D by themselves.")
    packed = sparse.csr_array(variables[name]) if sparse.issparse(variables[name]) else variables[name]
    parts = {"A": packed[:n, :n], "B": packed[:n, n:], "C": packed[n:, :n], "D": packed[n:, n:]}
    notes.append(f"{contents.describe(name)} was split into [A B; C D] at nx = {n}.")

    labels = variables.get(prefix + "xuyName")
    nrows, ncols = contents.shape(name)
    if isinstance(labels, list) and len(labels) == ncols + nrows - n:
        labels = [label.partition("\0")[0] for label in labels]  # Dymola ends each with a NUL, and then pads it.
        parts |= {"states": labels[:n], "inputs": labels[n:ncols], "outputs": labels[ncols:]}
    elif labels is not None:
        notes.append("xuyName was left out: it does not have one name for each state, input and output.")
    return {prefix + key: part for key, part in parts.items()}


def _number_of_states(contents: Contents, name: str) -> int:
    nx = contents.variables.get(struct_prefix(name) + "nx")
    most = min(contents.shape(name))
    if not (isinstance(nx, np.ndarray) and nx.size == 1 and nx.item() in range(1, most + 1)):
        raise ModelError(
            f"{printable(name)} seems to pack [A B; C D], but no nx from 1 to {most} says how many states it has: "
            "save that number beside it."
        )
    return int(nx.item().real)
