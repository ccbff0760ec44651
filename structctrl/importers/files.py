"""Read a model from a file of any known kind."""

from __future__ import annotations

import os
from pathlib import Path

from ..errors import ModelError
from ..model.system import DescriptorSystem
from .variables import Names, Variables


def load(path: str | os.PathLike[str], *, names: Names | None = None, tol: float = 0) -> DescriptorSystem:
    """Read a .mat file that holds A, B and optionally E and C."""
    from .matlab import read_matlab

    path = Path(path)
    if not path.exists():
        raise ModelError(f"{path}: no such file. Check the name and the folder.")
    try:
        variables = Variables(read_matlab(path), names)
    except (OSError, ValueError, NotImplementedError) as error:
        raise ModelError(f"{path}: cannot be read as a .mat file ({error}).") from error
    variables.choose()
    return variables.build(path.name, tol, name=path.stem)
