"""The best authority against cost."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._program import Deadline
from ..._progress import stage
from ...errors import ModelError
from .catalogue import Catalogue
from .choice import cheapest, strongest
from .judge import Judge

_POINTS = 16


class Point(NamedTuple):
    cost: float
    authority: float
    is_proved: bool


def refuse_without_authority(judge: Judge, what: str) -> None:
    """`what` needs the shares of the parts in the authority."""
    if judge.catalogue.is_link.any():
        raise ModelError(
            f"Links and {what} do not go together: a link changes the modes, so it has no share in their authority. "
            "Put the links into the model, and offer only inputs and outputs."
        )
    if not all(question.test for point in judge.study.points.values() for question in point.questions):
        raise ModelError(
            f"The authority, and so {what}, needs a well-posed model of numbers: give it values or params."
        )


def authority_curve(catalogue: Catalogue, chosen_cost: float, deadline: Deadline) -> list[Point]:
    """From the cheapest set that meets the other requirements to well beyond the chosen one."""
    judge = Judge(catalogue)
    refuse_without_authority(judge, "a plot against cost")
    prices = catalogue.prices[catalogue.prices < np.inf]
    with stage("Finding the best authority for each cost"):
        choice = cheapest(judge, None, deadline.share(1 / 4))
        least, typical = math.fsum(catalogue.prices[choice.chosen]), float(np.median(prices)) if len(prices) else 1.0
        most = min(max(2 * chosen_cost, least + 10 * typical), math.fsum(prices))
        unit = prices.min(initial=typical)
        step = unit * max(math.ceil((most - least) / unit / _POINTS), 1)
        budgets = sorted({*np.arange(least, most, step).tolist(), chosen_cost, most})
        points: list[Point] = []
        for number, budget in enumerate(budgets):
            choice = strongest(judge, choice, budget, deadline.share(min(2 / (len(budgets) - number), 1)))
            authority = judge.authority(choice.chosen, {}) or 0.0
            if not points or authority > points[-1].authority:
                points.append(
                    Point(math.fsum(catalogue.prices[choice.chosen]), authority, choice.is_strongest or not budget)
                )
        return points
