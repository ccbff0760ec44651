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
from ..model.data import Data
from ..values.accuracy import StatedAccuracy

_PARAMS_LISTED = 30


@dataclass(frozen=True)
class ModelFacts(Result):
    """Enough to tell later which model a review was about, and what was assumed of it."""

    name: str | None
    nstates: int
    ninputs: int
    noutputs: int
    nonzeros: int  # In K, A, B and C together.
    dt: float | None
    source: str
    assumptions: tuple[str, ...]
    tol: float
    sha256: str
    version: str  # Of structctrl.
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


def model_facts(data: Data, params: Mapping[Any, Any] | None, stated: StatedAccuracy) -> ModelFacts:
    assumptions = list(data.notes)
    if len(data.fixed):
        assumptions.append(f"Fixed equations, which take no coupling: {data.equations.listing(data.fixed)}.")
    if params:
        settings = [f"{symbol} = {value}" for symbol, value in params.items()]
        assumptions.append(f"The value check uses {listing(settings, _PARAMS_LISTED)}.")
    if str(stated):
        assumptions.append(f"The entries are taken to be accurate to {stated}.")
    return ModelFacts(
        name=data.name,
        nstates=data.states.size,
        ninputs=data.inputs.size,
        noutputs=data.outputs.size,
        nonzeros=sum(len(entries.values) for entries in data.matrices.values()),
        dt=data.dt,
        source=data.source,
        assumptions=tuple(assumptions),
        tol=data.tol,
        sha256=_sha256(data),
        version=__version__,
    )


def _sha256(data: Data) -> str:
    """A hash of the matrices, labels, fixed equations and time step, whatever file they came from.

    Users compare it with the hash in reviews that they have stored, so what goes into it must never change.
    """
    digest = hashlib.sha256()
    all_labels = [labels.all for labels in data.labels.values()]
    digest.update(json.dumps([all_labels, data.fixed.tolist(), data.dt]).encode())
    for entries in data.matrices.values():
        # The width and the byte order are spelt out, so that every machine hashes the same bytes.
        digest.update(entries.graph.indptr.astype("<i8").tobytes())
        digest.update(entries.graph.indices.astype("<i8").tobytes())
        if entries.is_sympy:
            import sympy

            # Unlike `str`, `srepr` shows a symbol's assumptions and all of a float's digits.
            digest.update(sympy.srepr(sympy.Tuple(*entries.values)).encode("utf-8", "backslashreplace"))
        else:
            little_endian = entries.values.dtype.newbyteorder("<")
            digest.update(entries.values.astype(little_endian).tobytes())
    return digest.hexdigest()
