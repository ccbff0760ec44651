"""The inside of a system: what the rest of the package works on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from .._text import printable
from ..graph.csr import Ints
from .accuracy import Accuracy
from .entries import Entries
from .labels import Labels


class Caution(NamedTuple):
    """An importer's reason to distrust a verdict. It `concerns` the "inputs", the "outputs" or "both" questions."""

    message: str
    remedy: str
    concerns: str = "both"


@dataclass(frozen=True, eq=False)
class Data:
    """All that a system is. Inside the package, new systems are made by replacing fields of this.

    Nothing here is checked: `DescriptorSystem` validates what users give.
    """

    K: Entries
    A: Entries
    B: Entries
    C: Entries
    D: Entries  # No question depends on the feedthrough; it is kept for `to_control` and `save`.
    states: Labels
    inputs: Labels
    outputs: Labels
    equations: Labels
    fixed: Ints  # The rows that take no coupling, sorted.
    name: str | None
    dt: float | None
    tol: float
    source: str = "matrices"  # Where the system came from, in the words of the review.
    notes: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = field(default=(), kw_only=True)
    # A model file's defaults: the `DESIGN_KEYS` for proposals, and "requirements", "parts" and "part_costs".
    design: Mapping[str, Any] = field(default_factory=dict)
    accuracy: Accuracy | None = None  # Only where the numbers come from differences.

    @property
    def matrices(self) -> dict[str, Entries]:
        return {"K": self.K, "A": self.A, "B": self.B, "C": self.C}

    @property
    def matrices_and_D(self) -> dict[str, Entries]:
        return {**self.matrices, "D": self.D}

    @property
    def has_symbols(self) -> bool:
        return any(entries.has_symbols for entries in self.matrices.values())

    @property
    def labels(self) -> dict[str, Labels]:
        return {"states": self.states, "inputs": self.inputs, "outputs": self.outputs, "equations": self.equations}

    @cached_property
    def columns(self) -> Labels:
        """The labels of the columns of [A | B]."""
        return self.states.followed_by(self.inputs, "variable or input")

    @property
    def title(self) -> str:
        """The subject of a sentence about the system."""
        return printable(self.name) if self.name else "The system"

    def entry_name(self, matrix: str, row: int, column: int) -> str:
        """An entry in the user's labels, such as "A[v', x]"."""
        rows = self.outputs if matrix == "C" else self.equations
        columns = self.inputs if matrix == "B" else self.states
        return printable(f"{matrix}[{rows.label(row)}, {columns.label(column)}]")
