"""Draw the pattern figure. A cell is one unit wide and high, and the y axis points down, as in a matrix."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from .lettering import literal
from .pattern_layout import Cells, lay_out_pattern
from .scene import Scene
from .style import BLUE, FONT_SIZE, GREY, HATCHES, INK, LEGEND_BELOW, PAGE_WIDTH

_LARGEST_CELL = 0.42  # Inches.
_LARGEST_GRID = 4.9  # Inches. The rest of the page's width is for the labels.
_POINTS_PER_INCH = 72

_SQUARE: dict[str, Any] = {"marker": "s", "markerfacecolor": GREY, "markeredgecolor": GREY, "markeredgewidth": 0.7}
_RING: dict[str, Any] = {"marker": "o", "markerfacecolor": "none", "markeredgecolor": INK, "markeredgewidth": 0.7}
_STAR: dict[str, Any] = {"marker": "*", "markerfacecolor": BLUE, "markeredgecolor": INK, "markeredgewidth": 0.6}

# As shares of a cell. A square fits inside a ring, since A and K often have an entry in the same place.
_SQUARE_SIZE, _RING_SIZE, _STAR_SIZE = 0.36, 0.68, 0.7
_LEGEND_CELL = 12  # Points.


class PatternFigure:
    """The nonzeros of [A - sK | B] in block-triangular order."""

    def __init__(self, scene: Scene) -> None:
        self.words = scene.words
        self.layout = lay_out_pattern(scene)
        self.nrows, self.ncolumns = len(self.layout.row_labels), len(self.layout.column_labels)
        self.cell_inches = min(_LARGEST_CELL, _LARGEST_GRID / self.ncolumns)
        self.cell_points = self.cell_inches * _POINTS_PER_INCH

    @property
    def size(self) -> tuple[float, float]:
        """The width and height in inches, with room for the labels and the legend."""
        margins = 2.2 if self.nrows > 8 else 1.7
        return PAGE_WIDTH, self.cell_inches * self.nrows + margins

    def fit_to_page(self, ax: Any) -> None:
        """Give the grid the size that its markers were chosen for. The page is later cropped round the labels."""
        width, height = self.size
        grid_height = min(_LARGEST_GRID, _LARGEST_CELL * self.nrows)
        ax.set_position((0, 0, _LARGEST_GRID / width, grid_height / height))

    def draw(self, ax: Any) -> None:
        # Each step returns its entries for the legend.
        legend = [*self._hatch_faults(ax), *self._outline_blocks(ax), *self._mark_entries(ax), *self._mark_proposed(ax)]
        ax.axvline(self.nrows, color=INK, linewidth=1.4)  # A - sK is square, so B starts here.
        self._label_axes(ax)
        ax.legend(handles=legend, ncols=3, **LEGEND_BELOW)

    def _hatch_faults(self, ax: Any) -> list[Any]:
        for fault, rows in self.layout.faults.items():
            for row in rows:
                ax.add_patch(Rectangle((0, row), self.ncolumns, 1, linewidth=0, **HATCHES[fault.kind]))
        return [Patch(label=fault.caption, **HATCHES[fault.kind]) for fault in self.layout.faults]

    def _outline_blocks(self, ax: Any) -> list[Any]:
        for top, bottom, left, right in self.layout.blocks:
            ax.add_patch(Rectangle((left, top), right - left, bottom - top, fill=False, edgecolor=INK, linewidth=0.8))
        return [Patch(label="block", facecolor="none", edgecolor=INK)]

    def _mark_entries(self, ax: Any) -> list[Any]:
        _mark(ax, self.layout.AB, markersize=_SQUARE_SIZE * self.cell_points, **_SQUARE)
        _mark(ax, self.layout.K, markersize=_RING_SIZE * self.cell_points, **_RING)
        square_means = "entry of A or C" if self.words.dual else "entry of A or B"
        return [
            _legend_marker(square_means, markersize=_SQUARE_SIZE * _LEGEND_CELL, **_SQUARE),
            _legend_marker("entry of K", markersize=_RING_SIZE * _LEGEND_CELL, **_RING),
        ]

    def _mark_proposed(self, ax: Any) -> list[Any]:
        if not len(self.layout.proposed.rows):
            return []
        # A star must stand out on the finest grid too, even if it spills over its cell and the frame.
        size = max(_STAR_SIZE * self.cell_points, 10)
        _mark(ax, self.layout.proposed, markersize=size, clip_on=False, zorder=5, **_STAR)
        return [_legend_marker("proposed", markersize=11, **_STAR)]

    def _label_axes(self, ax: Any) -> None:
        words, rows, columns = self.words, self.layout.row_labels, self.layout.column_labels
        font_size = min(9, self.cell_points * 0.72)  # On a fine grid, larger labels would touch.
        _label_cells(ax.yaxis, rows, fontsize=font_size)
        ax.xaxis.tick_top()
        _label_cells(ax.xaxis, columns, fontsize=font_size, rotation=90)
        ax.tick_params(length=0)
        ax.grid(False)  # A user's style may turn it on, and its lines would run through the markers.
        ax.set(xlim=(0, self.ncolumns), ylim=(self.nrows, 0), aspect="equal")

        row_title = f"{words.row}s"
        if self.layout.rows_share_cells:
            row_title += "; (k) stands for k of them"
        ax.set_ylabel(row_title, fontsize=FONT_SIZE, color=GREY)
        ax.set_title(f"{words.column}s | {words.port}s", fontsize=FONT_SIZE, color=GREY)


def _label_cells(axis: Any, labels: list[str], **style: Any) -> None:
    """Put a label at the centre of each row or column."""
    axis.set_ticks(np.arange(len(labels)) + 0.5, labels, **style, **literal(labels))


def _mark(ax: Any, cells: Cells, **style: Any) -> None:
    """Put a marker in the centre of each cell."""
    ax.plot(cells.columns + 0.5, cells.rows + 0.5, linestyle="", **style)


def _legend_marker(label: str, **style: Any) -> Line2D:
    return Line2D([], [], label=label, linestyle="", **style)
