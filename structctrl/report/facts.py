"""What a report says about the model itself."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._result import Result
from .._text import listing
from .._version import __version__
from ..model.system import Data


@dataclass(frozen=True)
class ModelFacts(Result):
    name: str | None
    nstates: int
    ninputs: int
    noutputs: int
    nonzeros: int
    dt: float | None
    source: str
    assumptions: tuple[str, ...]
    tol: float
    sha256: str
    version: str
    _keys = (
        "name",
        "nstates",
        "ninputs",
        "noutputs",
        "nonzeros",
        "dt",
        "source",
        "assumptions",
        "tol",
        "sha256",
        "version",
    )

    @classmethod
    def of(cls, data: Data, params: Mapping[Any, Any] | None) -> ModelFacts:
        sizes = data.states.size, data.inputs.size, data.outputs.size
        nonzeros = sum(len(entries.values) for entries in data.matrices.values())
        notes = list(data.notes)
        if len(data.fixed):
            notes.append(f"Fixed equations, which take no coupling: {data.equations.listing(data.fixed)}.")
        if params:
            notes.append(f"The value check uses {listing([f'{key} = {value}' for key, value in params.items()], 30)}.")
        return cls(
            data.name, *sizes, nonzeros, data.dt, data.source, tuple(notes), data.tol, _digest(data), __version__
        )


def _digest(data: Data) -> str:
    """A hash of the matrices, labels, fixed equations and time step, whatever file they came from."""
    digest = hashlib.sha256()
    labels = [labels.all for labels in data.labels.values()]
    digest.update(json.dumps([labels, data.fixed.tolist(), data.dt]).encode())
    for entries in data.matrices.values():
        digest.update(entries.graph.indptr.astype("<i8").tobytes() + entries.graph.indices.astype("<i8").tobytes())
        if entries.is_sympy:
            import sympy

            digest.update(sympy.srepr(sympy.Tuple(*entries.values)).encode("utf-8", "backslashreplace"))
        else:
            digest.update(entries.values.astype(entries.values.dtype.newbyteorder("<")).tobytes())
    return digest.hexdigest()
