"""MATLAB files of version 4, which hold only matrices and texts. scipy reads them."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

from scipy.io import loadmat

from ....errors import ModelError


def read_version4(path: Path) -> dict[str, Any]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # scipy warns of the number formats of VAX and Cray machines.
            loaded = loadmat(path, appendmat=False)
    except Exception as error:  # scipy reports damage with errors of many kinds.
        raise ModelError(
            "This is no readable .mat file of version 4. It is damaged, or was given a struct, a cell or an integer "
            "matrix, which that version cannot hold: write it with save -v7."
        ) from error
    return {name: _texts(value) if value.dtype.kind == "U" else value for name, value in loaded.items()}


def _texts(rows: Any) -> list[str]:
    """scipy makes a character of each byte, but Octave's bytes are UTF-8."""
    texts: list[str] = rows.ravel().tolist()
    try:
        return [text.encode("latin-1").decode("utf-8") for text in texts]
    except UnicodeError:
        return texts
