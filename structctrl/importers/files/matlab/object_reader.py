"""Get the matrices and names out of an ss object, whether MATLAB or Octave saved it.

MATLAB's are read in a child process, so that a damaged file cannot crash or hang the user's.
"""

from __future__ import annotations

import importlib.util
import io
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...._progress import stage
from ...._text import count, printable
from ....errors import ModelError
from ..contents import names_option
from ..limits import MAX_ARRAY_BYTES
from . import object_worker
from .versions import is_hdf5
from .workspace import Cell, Object, texts_in

# A reader that takes more than this has been sent astray by damage. Both limits grow with the file.
_SECONDS = 15
_SECONDS_PER_MEGABYTE = 10
_BYTES = 2**31
_BYTES_PER_BYTE = 2000  # zlib packs zeros a thousand to one, and the reader copies them.
_SECONDS_TO_START = 120


@dataclass(frozen=True)
class Realization:
    """One model e x' = a x + b u, y = c x + d u, as it was saved. Any list of names may be empty."""

    a: Any
    b: Any
    c: Any
    d: Any
    e: Any
    time_step: float
    ninputs: int
    noutputs: int
    state_names: Sequence[str]
    input_names: Sequence[str]
    output_names: Sequence[str]
    state_paths: Sequence[str] = ()  # The Simulink block of each state.
    title: str = ""  # The object's property Name.
    input_delays: Sequence[float] = ()
    output_delays: Sequence[float] = ()
    ninternal_delays: int = 0


def read_realization(path: Path, name: str, saved: Object, index: int | None) -> Realization:
    """`index` chooses from an array of models, and counts from 0."""
    if saved.fields is None:
        return _from_matlab(path, name, index)
    if index:
        raise _choose_from_array(name, 1)
    return _from_octave(name, saved.fields)


def _cannot_read(name: str, cause: str) -> ModelError:
    name = printable(name)
    return ModelError(
        f"The ss object {name} cannot be read: {cause}. Export its matrices in MATLAB: "
        f"[A,B,C,D,E,Ts] = dssdata({name}); save('model.mat','A','B','C','D','E','Ts')"
    )


def _choose_from_array(name: str, nmodels: int) -> ModelError:
    name = printable(name)
    if nmodels <= 1:
        return ModelError(f"{name} holds {count(nmodels, 'model')}, and is no array of them: leave out the index.")
    return ModelError(
        f"{name} is an array of {count(nmodels, 'model')}, {name}[0] to {name}[{nmodels - 1}]. "
        f"Say which to take with {names_option(f'system={name}[0]')}."
    )


def _from_octave(name: str, fields: Mapping[str, Any]) -> Realization:
    """Octave's control package keeps what all kinds of model share in a parent object, called lti."""

    def names(cell: Any) -> list[str]:
        return (texts_in(cell) if isinstance(cell, Cell) else None) or []

    try:
        shared = fields["lti"].fields
        a, b, c, d, e = (fields[matrix] for matrix in "abcde")
        return Realization(
            *(a, b, c, d, e),
            time_step=float(shared["tsam"].item()),
            ninputs=b.shape[1],
            noutputs=c.shape[0],
            state_names=names(fields["stname"]),
            input_names=names(shared["inname"]),
            output_names=names(shared["outname"]),
        )
    except (KeyError, AttributeError, TypeError, ValueError):
        raise _cannot_read(name, "it is damaged, or of an unknown version") from None


def _from_matlab(path: Path, name: str, index: int | None) -> Realization:
    if importlib.util.find_spec("matio") is None:
        raise _cannot_read(name, "that takes the package mat-io (pip install mat-io)")
    if is_hdf5(path):
        from .version73 import refuse_outside_data

        refuse_outside_data(path)
    with np.load(io.BytesIO(_run_worker(path, name, index)), allow_pickle=False) as archive:
        reply = {key: array if array.ndim >= 2 else array.tolist() for key, array in archive.items()}
    if "failure" in reply:
        raise _cannot_read(name, f"it is damaged, or of an unknown version ({printable(reply['failure'][:200])})")
    if "nmodels" in reply:
        raise _choose_from_array(name, reply["nmodels"])
    return Realization(**reply)


@stage("Reading the ss object")
def _run_worker(path: Path, name: str, index: int | None) -> bytes:
    """A plain subprocess, unlike multiprocessing, works in a notebook and in the worker of a pool."""
    # In a frozen or embedding application, `sys.executable` would start the application itself.
    if getattr(sys, "frozen", False) or not Path(sys.executable or "").name.lower().startswith("python"):
        raise _cannot_read(name, "there is no Python interpreter to start for it")
    file_bytes = path.stat().st_size
    seconds = _SECONDS + _SECONDS_PER_MEGABYTE * file_bytes / 1e6
    nbytes = _BYTES + min(_BYTES_PER_BYTE * file_bytes, 2 * MAX_ARRAY_BYTES)
    arguments = [path.resolve(), name, "" if index is None else index, seconds, nbytes]
    # With -P and this PYTHONPATH, the child imports the very packages that its parent would.
    # Each thread of the linear algebra library would take memory, and the child needs none of them.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    try:
        return subprocess.run(
            [sys.executable, "-P", object_worker.__file__, *map(str, arguments)],
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=seconds + _SECONDS_TO_START,
            check=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ).stdout
    except subprocess.SubprocessError:
        raise _cannot_read(name, "the reader crashed or did not finish, so the file is probably damaged") from None
    except (OSError, ValueError) as error:
        raise _cannot_read(name, f"its reader did not start ({printable(error)})") from None
