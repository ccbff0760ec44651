"""The note that lists a model file's symbols, so that a misspelt state shows."""

from __future__ import annotations

from collections.abc import Collection

from ..._text import listing
from ...model.system import DescriptorSystem
from ..origin import with_notes

_START = "Names without a value, kept as symbols: "


def symbol_notes(names: Collection[str]) -> list[str]:
    return [f"{_START}{listing(sorted(names), 20)}."] if names else []


def with_values_noted(system: DescriptorSystem, given: Collection[str]) -> DescriptorSystem:
    """The same system, but its note no longer lists the names that are `given` a value elsewhere."""
    notes = []
    for note in system.notes:
        if not note.startswith(_START):
            notes.append(note)
            continue
        listed = note.removeprefix(_START).removesuffix(".").split(", ")
        if left := [name for name in listed if name not in given]:
            notes.append(f"{_START}{', '.join(left)}.")
    return with_notes(system, notes)
