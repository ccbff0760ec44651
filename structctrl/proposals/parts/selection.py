"""The result of `choose_parts`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._program import Deadline, tidy
from ..._result import Result
from ..._text import count, listing, printable
from ...errors import ModelError
from ...graph.csr import Bools
from ...model.data import Data
from ...model.design_options import design_that_applies
from ...model.labels import label_of
from ...model.system import system_from
from ...requirements.derived import restricted, with_outputs_as_variables
from ...requirements.names import Asked, find_names
from ...requirements.table import as_text, verdict
from ...requirements.verification import Verification, printed_cautions, rows, with_its_doubts
from ...structure.plot_bridge import plot_authority
from .catalogue import Catalogue
from .curve import Point, authority_curve
from .judge import Judge

_PARTS_SHOWN = 200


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

        It keeps the requirements, and which ports fail together, so `verify` needs no further argument. An output
        that is required but not chosen becomes an algebraic variable.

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
        models = self._catalogue.plants.with_links(self.gains)
        systems = {case: system_from(_as_built(data, self._catalogue, self._chosen)) for case, data in models.items()}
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
        return plot_authority(curve(self), chosen_point(self), ax)

    def __repr__(self) -> str:
        lines = part_lines(self)
        if lines and lines == list(map(printable, self.parts)):  # Bare names share a line.
            lines = [listing(self.parts, _PARTS_SHOWN)]
        first, *conditions = self._proof or ("",)
        table = as_text(
            ("As it stands:", "With it:", "With them:")[min(len(self.parts), 2)],
            rows(self.verification),
            printed_cautions(self.verification),
        )
        proof = [first, *(f"  {condition}" for condition in conditions)] if first else []
        return "\n".join([headline(self), *(f"  {line}" for line in lines), table, *proof])


def _as_built(data: Data, catalogue: Catalogue, chosen: Bools) -> Data:
    """The model without the ports that were not chosen, and with tables that name only what it has."""
    fitted, asked, n = catalogue.fitted(chosen), find_names(catalogue.needs, data), data.states.size
    named = np.unique(np.concatenate([asked.steer, asked.estimate, asked.hold]))
    unmeasured = np.intersect1d(named, n + np.flatnonzero(~fitted[True]))
    built, _ = with_outputs_as_variables(data, unmeasured)
    built = restricted(built, inputs=np.flatnonzero(fitted[False]), outputs=np.flatnonzero(fitted[True]))

    notes = []
    if len(unmeasured):
        notes.append(f"Required but not measured, and so kept as variables: {data.outputs.listing(unmeasured - n)}.")
    if trimmed := data.inputs.pick(np.flatnonzero(~fitted[False] & (asked.limits[:, 1] != 0))):
        notes.append(f"The operating point counted on {listing(trimmed)}: trim the other inputs anew.")
    groups = {
        part.name: [*data.inputs.pick(part.inputs), *data.outputs.pick(part.outputs)]
        for part, is_chosen in zip(catalogue.parts, chosen, strict=True)
        if is_chosen and len(part.inputs) + len(part.outputs) > 1
    }
    design = design_that_applies(built) | {"requirements": _spelt_out(catalogue, asked, data, fitted)}
    if groups:
        prices = dict(zip(catalogue.labels.all, catalogue.prices.tolist(), strict=True))
        design |= {"parts": groups, "part_costs": {name: prices[name] for name in groups}}
    return replace(built, design=design, notes=(*built.notes, *notes))


def _spelt_out(catalogue: Catalogue, asked: Asked, data: Data, fitted: Mapping[bool, Bools]) -> dict[str, Any]:
    """The requirements as a table. Patterns and indices would mean something else once ports are gone."""
    needs, signals = catalogue.needs, data.states.followed_by(data.outputs, "")
    table = needs.to_dict()
    for key in ("steer", "estimate", "hold"):
        named = getattr(asked, key)
        table[key] = list(signals.pick(named)) if isinstance(getattr(needs, key), tuple) else bool(len(named))
    is_fitted = np.concatenate([fitted[False], fitted[True]])
    table["biases"] = list(data.inputs.followed_by(data.outputs, "").pick(asked.biases[is_fitted[asked.biases]]))
    is_limited = fitted[False] & np.any(asked.limits != [-np.inf, 0, np.inf], axis=1)
    table["limits"] = {
        data.inputs.label(port): asked.limits[port].tolist() for port in np.flatnonzero(is_limited).tolist()
    }
    return {key: value for key, value in table.items() if value or (key in ("decay", "damping") and value == 0)}


# What follows hands plain data to the report and the command line.


def headline(selection: Selection) -> str:
    number, cost = len(selection.parts), selection.cost
    subject = count(number, "part") + ("" if cost == number else f", at a cost of {cost:g},")
    barely = "barely " * ("barely" in map(verdict, selection.verification.checks))
    if selection._budget is not None:
        claim = "the most" if selection.optimal else "the most that was found, but not proved the most,"
        sentence = (
            f"{subject} {'gives' if number == 1 else 'give'} an authority of {selection.authority:.3g}: "
            f"{claim} for a budget of {selection._budget:g}."
        )
    elif not number:
        sentence = f"The requirements are {barely}met without any of the parts."
    else:
        claim = (
            "proved cheapest"
            if selection.optimal
            else f"not proved cheapest; none costs less than {selection.lower_bound:g}"
        )
        sentence = f"{subject} {barely}{'meets' if number == 1 else 'meet'} the requirements ({claim})."
    return with_its_doubts(sentence, selection.verification)


def part_lines(selection: Selection) -> list[str]:
    """Each chosen part, with its gain, and its price where the headline does not tell it."""
    prices = selection._catalogue.prices
    has_prices = len(selection.parts) > 1 and bool(np.any(prices[prices < np.inf] != 1))
    lines = []
    for name, price in zip(selection.parts, prices[selection._chosen], strict=True):
        gain = f" with gain {selection.gains[name]:g}" if name in selection.gains else ""
        lines.append(printable(name) + gain + (f" (cost {tidy(price):g})" if has_prices else ""))
    return lines


def proof(selection: Selection) -> tuple[str, ...]:
    """A first sentence and then the conditions, or nothing."""
    return selection._proof


def chosen_point(selection: Selection) -> Point:
    return Point(selection.cost, selection.authority or 0, selection.optimal)


def curve(selection: Selection) -> list[Point]:
    return authority_curve(selection._catalogue, selection.cost, Deadline(selection._time_limit))
