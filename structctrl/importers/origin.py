"""Record on a system where it came from."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..errors import ModelError
from ..model.entries import read_entries
from ..model.system import DescriptorSystem


def with_origin(system: DescriptorSystem, source: str, notes: Iterable[str] = ()) -> DescriptorSystem:
    """Name the source, and put `notes` before those that the system has."""
    return system._replace(source=source, notes=(*notes, *system.notes))


def with_feedthrough(system: DescriptorSystem, D: Any) -> DescriptorSystem:
    if D is None or not system.ninputs * system.noutputs:
        return system
    entries = read_entries("D", D)
    if not len(entries.values):
        return system
    if entries.shape != system._data.D.shape:
        raise ModelError(f"D must have a row for each output and a column for each input, not {entries.shape}.")
    return system._replace(D=entries)
