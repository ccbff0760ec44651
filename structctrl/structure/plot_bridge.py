"""The way from a result's `plot` up to the figures, which load matplotlib."""

from __future__ import annotations

from typing import Any

from ..errors import ModelError
from ..graph.csr import Ints
from ..model.data import Data
from .three_conditions import Structure
from .wording import Words


def plot(data: Data, structure: Structure, words: Words, new: tuple[Ints, Ints], ax: Any, kind: str) -> Any:
    """Draw one figure of a system. `new` holds the rows and the columns of the couplings to mark."""
    # The package's only upward imports are in this file. They wait, so that a verdict never loads matplotlib.
    from ..report.figures.drawing import plot as draw
    from ..report.figures.scene import Scene

    return draw(Scene(data, structure, words, *new), ax, kind)


def plot_modes(value_check: Any, ax: Any) -> Any:
    """Draw the eigenvalues of a `ValueCheck`."""
    from ..report.figures.drawing import plot as draw
    from ..report.modes import mode_map

    modes = mode_map(value_check)
    if modes is None:
        raise ModelError("The model has no modes that are numbers: give K and A values, or their symbols params.")
    return draw(modes, ax, "modes")


def plot_authority(points: Any, chosen: Any, ax: Any) -> Any:
    """Draw the best authority against cost, and mark the set of a `Selection`."""
    from ..report.figures.authority import AuthorityFigure
    from ..report.figures.drawing import plot as draw

    return draw(AuthorityFigure(points, chosen), ax, "authority")
