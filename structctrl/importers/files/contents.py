"""The variables of a file, in one form for every format."""

from __future__ import annotations

import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..._text import listing, printable
from ...errors import ModelError
from ...model.entries import Entries
from ...model.reading import refuse_typed_matrix


@dataclass(frozen=True)
class Unreadable:
    """A variable that could not be read. That is an error only if the model needs it."""

    cause: str  # A whole message, with the remedy.
    kind: str = "unreadable"  # What a list of the file's variables says of it.


@dataclass(frozen=True)
class Contents:
    """A file's variables by dotted name, such as "plant.A" for the field A of the struct plant.

    Each value is a matrix, a list of texts, `Unreadable`, or a few words that say what else it is ("cell array").
    Those words let an error list everything that the file holds.
    """

    variables: Mapping[str, Any]
    shapes_known: bool = True  # False for tables: their shapes depend on which rows turn out to be labels.

    def is_matrix(self, name: str) -> bool:
        value = self.variables[name]
        if isinstance(value, np.ndarray):
            return value.ndim <= 2 and value.dtype.kind in "biufc"  # Booleans and every kind of number.
        return isinstance(value, Entries) or bool(sparse.issparse(value))

    def is_vector(self, name: str) -> bool:
        """Whether a matrix has one dimension only, and so may be meant as a row or as a column."""
        return len(self.variables[name].shape) == 1

    def is_text(self, name: str) -> bool:
        return isinstance(self.variables[name], list)

    def is_unreadable(self, name: str) -> bool:
        return isinstance(self.variables[name], Unreadable)

    def is_empty(self, name: str) -> bool:
        """Whether it is MATLAB's [], {} or '', all of which say that there is nothing."""
        return 0 in self.shape(name) if self.is_matrix(name) else self.variables[name] == []

    def shape(self, name: str) -> tuple[int, int]:
        """The rows and columns of a matrix. A vector counts as a column, and a scalar as 1×1."""
        padded = (*self.variables[name].shape, 1, 1)
        return padded[0], padded[1]

    def is_zero(self, name: str) -> bool:
        """Whether a matrix has no entry but zeros. For a table that is not known yet."""
        value = self.variables[name]
        if isinstance(value, Entries):
            return len(value.values) == 0
        return self.shapes_known and not np.any(value.data if sparse.issparse(value) else value)

    def named(self, fields: Collection[str]) -> list[str]:
        """The variables with one of these lower-case field names, in whatever struct."""
        return [name for name in self.variables if field_name(name).lower() in fields]

    def describe(self, name: str) -> str:
        """Name a variable for a message, as in "A (3×3)" or "notes (cell array)"."""
        if self.is_matrix(name):
            if not self.shapes_known:
                return printable(name)
            rows, columns = self.shape(name)
            return f"{printable(name)} ({rows}×{columns})"
        value = self.variables[name]
        if isinstance(value, Unreadable):
            return f"{printable(name)} ({value.kind})"
        kind = value if isinstance(value, str) else "text"
        return f"{printable(name)} ({kind})"

    def no_matrix(self, name: str, example: str, otherwise: str = "") -> ModelError:
        """The error for a variable that the model needs, but which holds no matrix."""
        value = self.variables[name]
        if isinstance(value, Unreadable):
            way_out = f" If it is no part of the model, give names (--names): {otherwise}." if otherwise else ""
            return ModelError(value.cause + way_out)
        if self.is_text(name):
            refuse_typed_matrix(printable(name), "\n".join(value))
        return self.ask_for_names(f"{self.describe(name)} is no matrix", example, otherwise)

    def ask_for_names(self, cause: str, example: str, otherwise: str = "") -> ModelError:
        """The error for a choice that only the user can make. It lists what there is to choose from."""
        holds = listing([self.describe(name) for name in self.variables], 20) or "nothing"
        choices = names_option(example) + (f" (or {otherwise})" if otherwise else "")
        return ModelError(f"{cause}. The file holds {holds}. Say which to take with {choices}.")


def names_option(example: str) -> str:
    """Suggest a value of --names, quoted so that it can be pasted into a shell."""
    text = printable(example)
    # Double quotes work on Windows too, but a POSIX shell expands these signs between them.
    quoted = shlex.quote(text) if set(text) & set('"$`\\!') else f'"{text}"'
    return f"names (--names): {quoted}"


def field_name(name: str) -> str:
    """Return "A" for "plant.A", and for "A"."""
    return name.rpartition(".")[2]


def struct_prefix(name: str) -> str:
    """Return "plant." for "plant.A", and "" for "A"."""
    struct, dot, _ = name.rpartition(".")
    return struct + dot
