"""The description of a system: all that a JSON model or a saved .mat file says besides its matrices."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...errors import ModelError
from ...model.accuracy import read_saved_accuracy
from ...model.data import Caution
from ...model.system import DescriptorSystem, data_of, system_from
from .assembly import assemble
from .contents import Contents
from .design_table import with_design
from .purpose_tables import TABLES, read_tables, with_tables
from .roles import LABEL_ROLES, Roles

_CONSTRUCTOR_KEYS = ("states", "inputs", "outputs", "equations", "fixed", "name", "dt")
DESCRIPTION_KEYS = (*_CONSTRUCTOR_KEYS, "format", "tol", "notes", "cautions", "design", "accuracy")
_ONLY_FROM_SAVE = ("cautions", "accuracy", *TABLES)  # In a file of the user's own, these words mean something else.


def assemble_described(
    contents: Contents,
    roles: Roles,
    description: dict[str, Any],
    *,
    source: str,
    default_name: str,
    notes: list[str],
    tol: float,
) -> DescriptorSystem:
    """Build the system with the labels, notes, tolerance and tables of `description`, which may be empty."""
    description = _what_applies(description, roles)
    saved_notes = description.get("notes", [])
    if isinstance(saved_notes, str):
        saved_notes = [saved_notes]
    saved_tol = description.get("tol", 0)
    if not isinstance(saved_notes, list) or not isinstance(saved_tol, int | float) or not 0 <= saved_tol < 1e300:
        raise ModelError("notes must be a list of texts, and tol a number that is not negative.")

    # Loading and saving one file again and again must not pile up copies of its first note.
    earlier_notes = [note for note in map(str, saved_notes) if not note.startswith(f"Read from {source}")]

    # `save` writes a format number, and its matrices have been through their tolerance. To apply it again could
    # remove entries that were added since, such as a coupling with a small gain.
    written_by_save = "format" in description
    tol_to_apply = tol if tol or written_by_save else saved_tol

    options = {key: description[key] for key in _CONSTRUCTOR_KEYS if key in description}
    options.setdefault("name", default_name)
    system = assemble(contents, roles, source, [*notes, *earlier_notes], tol_to_apply, **options)
    system = system_from(replace(data_of(system), tol=max(tol, saved_tol), cautions=_cautions(description)))
    if "accuracy" in description:
        data = data_of(system)
        system = system_from(replace(data, accuracy=read_saved_accuracy(description["accuracy"], data.matrices)))
    return with_tables(with_design(system, description.get("design", {})), read_tables(description))


def _what_applies(description: dict[str, Any], roles: Roles) -> dict[str, Any]:
    """Leave out the keys that say nothing of the system, and those that the user's `names` overrule."""

    def applies(key: str, value: Any) -> bool:
        if key in roles.given:
            return False
        if key in _ONLY_FROM_SAVE and "format" not in description:
            return False
        if key in LABEL_ROLES and isinstance(value, int):  # "inputs": 2 counts them, and names none.
            return False
        return value is not None or key in _CONSTRUCTOR_KEYS  # The constructor has its own meanings for None.

    return {key: value for key, value in description.items() if applies(key, value)}


def _cautions(description: dict[str, Any]) -> tuple[Caution, ...]:
    def is_caution(saved: Any) -> bool:
        match saved:
            case [str(), str(), "inputs" | "outputs" | "both"]:
                return True
        return False

    saved = description.get("cautions", [])
    if not isinstance(saved, list) or not all(map(is_caution, saved)):
        raise ModelError('cautions must be a list of [message, remedy, "inputs", "outputs" or "both"].')
    return tuple(Caution(*caution) for caution in saved)
