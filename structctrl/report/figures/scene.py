"""What the figures show: a system with its faults and its proposed couplings, or its modes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import numpy.typing as npt

from ...dmi.partition import Partition
from ...graph.csr import Bools, Ints, mask
from ...model.data import Data
from ...structure.three_conditions import Structure
from ...structure.wording import Words


@dataclass(frozen=True, eq=False)
class ModeMap:
    """The finite eigenvalues, each repeat included, with a mask for each mark that they may get."""

    eigenvalues: npt.NDArray[np.complex128]
    growing: Bools
    lost_to_inputs: Bools
    weak_for_inputs: Bools
    lost_to_outputs: Bools
    weak_for_outputs: Bools
    discrete: bool
    complete: bool  # False where only the slowest modes were computed.


class Fault(NamedTuple):
    """A kind of fault, which chooses the hatch, and the words that explain it in the figure."""

    kind: Literal["cut off", "crowded"]
    caption: str


@dataclass(frozen=True, eq=False)
class Scene:
    """A system (the dual, for observability) and the positions in [A | B] of its proposed couplings."""

    data: Data
    structure: Structure
    words: Words
    new_rows: Ints
    new_columns: Ints

    @property
    def blocks(self) -> Partition:
        """The blocks that are drawn: those of A - sK, since with B all that the inputs reach would be one part."""
        return self.structure.square_dm

    @property
    def unreached(self) -> Bools:
        """Marks the rows that no input reaches, whether or not that loses a mode."""
        return self.structure.pencil_dm.in_block

    @cached_property
    def cut_off(self) -> Bools:
        """Marks the unreached rows that are dynamic or are fed by dynamic ones. The other ones do no harm."""
        return mask(self.structure.rows_of(self.structure.dynamic_or_fed_by_dynamic), self.structure.n)

    @cached_property
    def crowded(self) -> Bools:
        """Marks the rows that have too few columns between them, in [A | B] or in A - sK."""
        overdetermined = self.blocks.row_part < 0
        return np.asarray(self.structure.crowded | overdetermined)

    @property
    def faults(self) -> dict[Fault, Bools]:
        """Each kind of fault, with a mask of its rows."""
        cut_off_caption = "no output sees it" if self.words.dual else "no input reaches it"
        return {Fault("cut off", cut_off_caption): self.cut_off, Fault("crowded", "too few terms"): self.crowded}
