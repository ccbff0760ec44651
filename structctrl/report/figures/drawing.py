"""Draw a figure on the user's matplotlib axes, in the user's own style."""

from __future__ import annotations

from typing import Any, Protocol

from matplotlib.figure import Figure

from ...errors import ModelError
from .authority import AuthorityFigure
from .eigenvalues import EigenvalueFigure
from .flow import FlowFigure
from .pattern import PatternFigure
from .scene import ModeMap, Scene


class Drawing(Protocol):
    """What every kind of figure can do."""

    @property
    def size(self) -> tuple[float, float]:
        """The width and height in inches that suit it."""

    def draw(self, ax: Any) -> None:
        """Draw it on these axes."""

    def fit_to_page(self, ax: Any) -> None:
        """Place the axes in a figure of that size, for the HTML page."""


def drawing_of(scene: Scene | ModeMap | AuthorityFigure, kind: str) -> Drawing:
    """Lay out the figure that `kind` names. Modes have only one kind."""
    if isinstance(scene, AuthorityFigure):
        return scene
    if isinstance(scene, ModeMap):
        return EigenvalueFigure(scene)
    if not isinstance(kind, str) or kind not in ("pattern", "flow"):
        raise ModelError(f'kind is {kind!r}: give "pattern" or "flow".')
    return PatternFigure(scene) if kind == "pattern" else FlowFigure(scene)


def plot(scene: Scene | ModeMap | AuthorityFigure, ax: Any, kind: str) -> Any:
    """Draw and return the axes. `ax` is axes, None for a new pyplot figure, or an empty `Figure` to size and fill."""
    drawing = drawing_of(scene, kind)  # First, so that a wrong `kind` leaves no empty figure open.
    if ax is None:
        from matplotlib import pyplot  # Only here, since pyplot chooses a backend and may open a window.

        ax = pyplot.figure(layout="constrained")
    if isinstance(ax, Figure):
        ax.set_size_inches(drawing.size)
        ax = ax.add_subplot()
    drawing.draw(ax)
    return ax
