"""The result of `choose_parts`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._program import Deadline, tidy
from ..._result import Result
from ..._text import count, printable
from ...errors import ModelError
from ...graph.csr import Bools
from ...model.labels import label_of
from ...model.system import system_from
from ...requirements.derived import restricted
from ...requirements.table import as_text
from ...requirements.verification import Verification, rows, with_its_doubts
from ...structure.plot_bridge import plot_authority
from .catalogue import Catalogue
from .curve import Point, authority_curve
from .judge import Judge

_PARTS_SHOWN = 12


@dataclass(frozen=True, eq=False, repr=False)
class Selection(Result):
    """The result of `choose_parts`: parts with which the plant was verified to meet its requirements.

    Attributes
    ----------
    parts : tuple of str
        The names chosen, in the order given.
    cost : float
        The sum of their prices.
    lower_bound : float
        No set that costs less meets the requirements; with a budget, none that costs less has this authority.
    optimal : bool
        Whether the bound meets the cost. With a budget, whether no affordable set has more authority.
    gains : mapping
        From each chosen link to its gain.
    authority : float or None
        The least share that a mode keeps of what all parts together would have. None without numbers.
    verification : Verification
        That of the chosen set.

    See Also
    --------
    choose_parts

    Examples
    --------
    >>> import structctrl as sc
    >>> plant = sc.DescriptorSystem(A=[[-1, 0], [0, -2]], B=[[1, 1, 0], [0, 1, 1]], inputs=["a", "both", "b"])
    >>> choice = sc.choose_parts(plant)
    >>> choice.parts, choice.optimal, round(choice.authority, 3)
    (('both',), True, 0.707)
    """

    parts: tuple[str, ...]
    cost: float
    lower_bound: float
    optimal: bool
    gains: Mapping[str, float]
    verification: Verification
    _catalogue: Catalogue
    _chosen: Bools
    _proof: tuple[str, ...]
    _budget: float | None
    _time_limit: float | None
    _keys = ("parts", "cost", "lower_bound", "optimal", "gains", "authority", "verification")

    @property
    def authority(self) -> float | None:
        """The least of all checks; None without numbers."""
        return min((check.authority for check in self.verification.checks if check.authority is not None), default=None)

    def apply(self) -> Any:
        """Return the model with just these parts, and with `params` put in.

        Returns
        -------
        DescriptorSystem or dict
            For several operating points, a dictionary with a system for each.

        Examples
        --------
        >>> import structctrl as sc
        >>> plant = sc.DescriptorSystem(A=[[-1]], B=[[1, 3]], inputs=["weak", "strong"])
        >>> sc.choose_parts(plant).apply().input_labels
        ('strong',)
        """
        inputs, outputs = map(np.flatnonzero, self._catalogue.fitted(self._chosen).values())
        models = self._catalogue.plants.with_links(self.gains)
        systems = {case: system_from(restricted(data, inputs=inputs, outputs=outputs)) for case, data in models.items()}
        return systems.get(None, systems)

    def alternatives(self, name: str) -> tuple[str, ...]:
        """Return the parts that can each replace a chosen one at no more cost.

        Parameters
        ----------
        name : str
            One of `parts`.

        Returns
        -------
        tuple of str
            With each of them the requirements were verified again. The authority may be lower.

        Raises
        ------
        ModelError
            If `name` was not chosen.

        Examples
        --------
        >>> import structctrl as sc
        >>> plant = sc.DescriptorSystem(A=[[-1]], B=[[1, 3]], inputs=["weak", "strong"])
        >>> sc.choose_parts(plant).alternatives("strong")
        ('weak',)
        """
        catalogue = self._catalogue
        replaced = catalogue.labels.index(label_of(name), "alternatives")
        if not self._chosen[replaced]:
            raise ModelError(f'alternatives: "{printable(name)}" was not chosen. Give one of the chosen parts.')
        judge, found = Judge(catalogue), []
        for part in np.flatnonzero(~self._chosen & (catalogue.prices <= catalogue.prices[replaced])):
            swapped = self._chosen.copy()
            swapped[replaced], swapped[part] = False, True
            is_ruled_out = any(cut.proved and cut.shortfall(swapped) for cut in judge.lasting_cuts)
            if not is_ruled_out and not judge.cuts(swapped, catalogue.needs.authority):
                found.append(catalogue.parts[part].name)
        return tuple(found)

    def plot(self, ax: Any = None) -> Any:
        """Draw the best authority against cost, so that the knee can be seen. This searches anew, under the time limit.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        ModelError
            If the parts include links, or the model has no numbers.

        Examples
        --------
        >>> import structctrl as sc
        >>> from matplotlib.figure import Figure
        >>> plant = sc.DescriptorSystem(A=[[-1]], B=[[3, 4]])
        >>> sc.choose_parts(plant).plot(Figure().add_subplot()).lines[0].get_ydata().round(3).tolist()
        [0.8, 1.0]
        """
        return plot_authority(curve(self), Point(self.cost, self.authority or 0, self.optimal), ax)

    def __repr__(self) -> str:
        lines = part_lines(self)
        if len(lines) > _PARTS_SHOWN + 1:
            lines[_PARTS_SHOWN:] = [f"and {len(lines) - _PARTS_SHOWN:,} more"]
        first, *conditions = self._proof or ("",)
        table = as_text(
            "With them:" if self.parts else "As it stands:", rows(self.verification), self.verification.cautions
        )
        proof = [first, *(f"  {condition}" for condition in conditions)] if first else []
        return "\n".join([headline(self), *(f"  {line}" for line in lines), *proof, table])


# What follows hands plain data to the report and the command line.


def headline(selection: Selection) -> str:
    number, cost = len(selection.parts), selection.cost
    subject = count(number, "part") + ("" if cost == number else f", at a cost of {cost:g},")
    if selection._budget is not None:
        claim = "the most" if selection.optimal else "the most that was found, but not proved the most,"
        sentence = (
            f"{subject} {'gives' if number == 1 else 'give'} an authority of {selection.authority:.3g}: "
            f"{claim} for a budget of {selection._budget:g}."
        )
    elif not number:
        sentence = "The requirements are met without any of the parts."
    else:
        claim = (
            "proved cheapest"
            if selection.optimal
            else f"not proved cheapest; none costs less than {selection.lower_bound:g}"
        )
        sentence = f"{subject} {'meets' if number == 1 else 'meet'} the requirements ({claim})."
    return with_its_doubts(sentence, selection.verification)


def part_lines(selection: Selection) -> list[str]:
    """Each chosen part, with its gain, and its price where prices differ from 1."""
    prices = selection._catalogue.prices
    has_prices = bool(np.any(prices[prices < np.inf] != 1))
    lines = []
    for name, price in zip(selection.parts, prices[selection._chosen], strict=True):
        gain = f", with gain {selection.gains[name]:g}" if name in selection.gains else ""
        lines.append(printable(name) + gain + (f" (cost {tidy(price):g})" if has_prices else ""))
    return lines


def proof(selection: Selection) -> tuple[str, ...]:
    """A first sentence and then the conditions, or nothing."""
    return selection._proof


def curve(selection: Selection) -> list[Point]:
    return authority_curve(selection._catalogue, selection.cost, Deadline(selection._time_limit))
