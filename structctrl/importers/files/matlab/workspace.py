"""What every reader returns, and how it becomes the flat list of variables in which a model is looked for.

A *value* is a matrix, a list of texts (the rows of a character array), a `Struct`, a `Cell`, an `Object`, or a few
words that say what else it is. A value that cannot be read becomes such words too, since the model may not need it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...._text import printable
from ..contents import Unreadable
from ..limits import MAX_STRUCT_DEPTH

MAX_ELEMENTS = 100  # A longer array of structs or cells is a log of results, so only its start is searched.
TOO_DEEP = f"nested more than {MAX_STRUCT_DEPTH} deep"
UNREADABLE = "unreadable: "


@dataclass(frozen=True)
class Struct:
    """The fields of each struct in an array, in MATLAB's order, column by column. It may stop at `MAX_ELEMENTS`."""

    elements: Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Cell:
    """The values in a cell array, column by column."""

    items: Sequence[Any]


@dataclass(frozen=True)
class Object:
    """An instance of a class. Octave's show their `fields`; MATLAB keeps those of its own elsewhere in the file."""

    class_name: str
    fields: Mapping[str, Any] | None = None


@dataclass
class Workspace:
    """A file's `variables` in the form that `Contents` describes, and the `objects` among them."""

    variables: dict[str, Any] = field(default_factory=dict)
    objects: dict[str, Object] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # On how the file was read.

    def add(self, name: str, value: Any) -> None:
        """Add a variable, or all that it holds. Names are as in MATLAB: plant.A, plants(2).A, models{2}."""
        if isinstance(value, Struct):
            for number, element in enumerate(value.elements[:MAX_ELEMENTS], start=1):
                prefix = f"{name}({number})" if len(value.elements) > 1 else name
                for key, inner in element.items():
                    self.add(f"{prefix}.{key}", inner)
        elif isinstance(value, Cell):
            self._add_cell(name, value)
        elif isinstance(value, Object):
            self._add_object(name, value)
        elif isinstance(value, np.ndarray) and value.ndim > 2:
            self.variables[name] = f"{value.ndim}-D array"
        else:
            self.variables[name] = value

    def _add_object(self, name: str, saved: Object) -> None:
        self.variables[name] = kind = f"{saved.class_name} object"
        if saved.class_name in ("sym", "symfun"):
            shown = printable(name)
            cause = (
                f"{shown} ({kind}) holds no numbers. In MATLAB, give its symbols values, "
                f"run {shown} = double(subs({shown})) and save again. "
                "To keep the symbols, write the entries into a table or a model file."
            )
            self.variables[name] = Unreadable(cause, kind)
            return
        fields = saved.fields or {}
        is_octave_ss = saved.class_name == "ss" and "stname" in fields
        if fields and not is_octave_ss and saved.class_name not in ("tf", "zpk", "frd"):
            # Other objects that show their fields, as MATLAB's did before 2008, are searched like structs.
            self.add(name, Struct([fields]))
        else:
            self.objects[name] = saved

    def _add_cell(self, name: str, cell: Cell) -> None:
        """A cell array is of use as labels, or for the objects in it."""
        labels = texts_in(cell)
        faults = (item for item in cell.items if isinstance(item, str) and item.startswith(UNREADABLE))
        self.variables[name] = next(faults, "cell array") if labels is None else labels
        for number, item in enumerate(cell.items[:MAX_ELEMENTS], start=1):
            if isinstance(item, Object):
                self.add(f"{name}{{{number}}}", item)


def texts_in(cell: Cell) -> list[str] | None:
    """The texts of a cell array that holds one text, or nothing, in each cell."""
    texts = []
    for item in cell.items:
        if isinstance(item, list) and len(item) <= 1:
            texts.append("".join(item))
        elif isinstance(item, np.ndarray) and item.size == 0:
            texts.append("")
        else:
            return None
    return texts


def unreadable(cause: object) -> str:
    """The words that stand for a value which could not be read."""
    return UNREADABLE + printable(cause).rstrip(".")


def decode_rows(units: Any, encoding: str) -> list[str] | str:
    """Decode each row of a matrix of code units. One character may take several, as an emoji or an umlaut does."""
    try:
        return [row.tobytes().decode(encoding) for row in units]
    except UnicodeDecodeError:
        return unreadable("text that is not Unicode")
