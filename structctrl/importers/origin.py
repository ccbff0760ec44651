"""What an importer adds to a system once it is built: where it came from, its notes and its feedthrough."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..model.reading import read_feedthrough
from ..model.system import DescriptorSystem, data_of, system_from


def with_origin(system: DescriptorSystem, source: str, notes: Iterable[str] = ()) -> DescriptorSystem:
    """Name the source, and put `notes` before those that the system has."""
    all_notes = (*notes, *system.notes)
    return system_from(replace(data_of(system), source=source, notes=all_notes))


def with_notes(system: DescriptorSystem, notes: Iterable[str]) -> DescriptorSystem:
    """Put `notes` in place of those that the system has."""
    return system_from(replace(data_of(system), notes=tuple(notes)))


def with_feedthrough(system: DescriptorSystem, D: Any) -> DescriptorSystem:
    """Attach the D of ``y = C x + D u``, so that `to_control` and `save` give it back."""
    feedthrough = read_feedthrough(D, (system.noutputs, system.ninputs))
    if feedthrough is None:
        return system
    return system_from(replace(data_of(system), D=feedthrough))
