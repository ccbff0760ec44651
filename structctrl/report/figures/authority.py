"""The best authority against cost."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.ticker import MaxNLocator

from ...proposals.parts.curve import Point
from .style import BLUE, LIGHT_GREY, ORANGE, PAGE_WIDTH

_LOGARITHMIC_FROM = 100  # The ratio of the greatest authority to the least.


class AuthorityFigure(NamedTuple):
    points: Sequence[Point]
    chosen: Point

    @property
    def size(self) -> tuple[float, float]:
        return 0.8 * PAGE_WIDTH, 3.2

    def draw(self, ax: Any) -> None:
        costs, authorities, _ = zip(*self.points, strict=True)
        ax.step(costs, authorities, where="post", color=BLUE, linewidth=1.2)
        for is_proved, fill, label in (
            (True, BLUE, "the best for its cost"),
            (False, "white", "the best that was found"),
        ):
            if shown := [point[:2] for point in self.points if point.is_proved == is_proved]:
                ax.plot(*zip(*shown, strict=True), "o", color=BLUE, markerfacecolor=fill, markersize=5, label=label)
        ax.plot(*self.chosen[:2], "s", color=ORANGE, markerfacecolor="none", markersize=11, label="chosen")
        if 0 < _LOGARITHMIC_FROM * authorities[0] < authorities[-1]:
            ax.set_yscale("log")
        else:
            ax.set_ylim(bottom=0)
        ax.xaxis.set_major_locator(MaxNLocator(integer=all(float(cost).is_integer() for cost in costs)))
        ax.set(xlabel="cost", ylabel="authority on the weakest mode")
        ax.grid(color=LIGHT_GREY)
        ax.legend(loc="lower right", frameon=False)

    def fit_to_page(self, ax: Any) -> None:
        ax.set_position((0.12, 0.15, 0.85, 0.8))
