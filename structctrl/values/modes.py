"""The records of single modes in a value check, in the plant's own labels."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .._result import FrozenMapping, Result
from .._text import count, listing
from ..model.data import Data
from .analysis import ValueAnalysis
from .numeric.mode_table import ModeRow
from .record import worst_first
from .text.notation import number_text
from .text.reasons import reason_for

_MAX_TERMS = 100_000  # In all combinations of one side. Hundreds of dense ones would fill a review with megabytes.


@dataclass(frozen=True, repr=False)
class LostMode(Result):
    """One eigenvalue that no input moves, or that no output sees.

    Attributes
    ----------
    eigenvalue : float, complex, sympy expression or None
        An expression where the model has symbols. None where it was not worked out, or is the root of a polynomial
        of higher degree in the symbols; the printed text then gives the polynomial.
    count : int
        How many modes are lost there, with multiplicity.
    exact : bool
        True where all of them are lost by exact arithmetic, and False where that holds only within the accuracy.
    stable : bool or None
        Whether they decay. None where the accuracy, or the signs of the symbols, leave that open.
    combinations : tuple of mapping
        Each maps labels of variables to coefficients. For inputs it is a quantity q with q' = eigenvalue·q,
        whatever the inputs do. For outputs it is a direction in which the variables can move unseen. There are
        fewer than `count` where the modes form a Jordan chain. Once the combinations of one check have
        100,000 terms, the modes that decay fastest get none. They are sparse, though not provably sparsest, and in
        whole numbers where the coefficients stand in such a ratio.

    See Also
    --------
    check_values, controllable_part

    Examples
    --------
    >>> import structctrl as sc
    >>> twins = sc.DescriptorSystem(None, [[-5, 0], [0, -5]], [2, 3], states=["a", "b"])
    >>> (mode,) = sc.check_values(twins).lost
    >>> mode.eigenvalue, mode.combinations
    (-5.0, ({'a': 3, 'b': -2},))
    >>> mode
    3·a − 2·b decays at −5 whatever the inputs do.
    """

    eigenvalue: Any
    count: int
    exact: bool
    stable: bool | None
    combinations: tuple[Mapping[str, Any], ...]
    _sentence: str = field(compare=False)
    _keys = ("eigenvalue", "count", "exact", "stable", "combinations")

    def __repr__(self) -> str:
        return self._sentence


@dataclass(frozen=True, repr=False)
class Mode(Result):
    """One finite mode of a numeric model: a row of `ValueCheck.modes`.

    Attributes
    ----------
    eigenvalue : float or complex
    damping : float or None
        The damping ratio. None at rest.
    frequency : float or None
        The natural frequency in radians per unit of time, or per step where `dt` is unspecified.
    variables : tuple of str
        The variables that take most part in it.
    inputs, outputs : mapping
        For each label, how strongly that input moves the mode or that output sees it: from 0 for a lost mode to 1 for
        the mode that it serves best. That is ``|w b| / |w K|`` for the left vector w in balanced units, less for a mode
        that is faster than the typical one. A mode is weak below 1e-6. Strengths rank modes, and are no gains.

    Examples
    --------
    >>> import structctrl as sc
    >>> (mode,) = sc.check_values(sc.DescriptorSystem(None, [[-2]], [1])).modes
    >>> mode.eigenvalue, mode.damping, mode.inputs
    (-2.0, 1.0, {'u[0]': 1.0})
    """

    eigenvalue: complex
    damping: float | None
    frequency: float | None
    variables: tuple[str, ...]
    inputs: Mapping[str, float]
    outputs: Mapping[str, float]
    _keys = ("eigenvalue", "damping", "frequency", "variables", "inputs", "outputs")

    def __repr__(self) -> str:
        parts = [f"Mode {number_text(self.eigenvalue)} in {listing(self.variables)}"]
        for name, value in (("damping", self.damping), ("frequency", self.frequency)):
            if value is not None:
                parts.append(f"{name} {value:.3g}")
        for verb, strengths in (("moved", self.inputs), ("seen", self.outputs)):
            if strengths:
                strongest_first = sorted(strengths.items(), key=lambda item: -item[1])
                parts.append(f"{verb} by {listing([f'{label} {value:.2g}' for label, value in strongest_first], 3)}")
        return "; ".join(parts) + "."


@dataclass(frozen=True, repr=False)
class Doubt(Result):
    """An eigenvalue that does not decay and is all but lost: an item of `ValueCheck.doubts`.

    Attributes
    ----------
    eigenvalue : float or complex
    count : int
        How many modes there are in doubt, beyond any that are lost.
    atol : float
        An absolute accuracy at which they are lost.

    Examples
    --------
    >>> import structctrl as sc
    >>> sc.check_values(sc.DescriptorSystem(None, [[-1, 0], [0, 2]], [1, 5e-12])).doubts
    (1 mode at 2 is lost at atol=1e-11.,)
    """

    eigenvalue: complex
    count: int
    atol: float
    _keys = ("eigenvalue", "count", "atol")

    def __repr__(self) -> str:
        verb = "is" if self.count == 1 else "are"
        return f"{count(self.count, 'mode')} at {number_text(self.eigenvalue)} {verb} lost at atol={self.atol:g}."


def lost_modes(analysis: ValueAnalysis) -> tuple[LostMode, ...]:
    label = analysis.numbers.data.states.label
    records, terms_left = {}, _MAX_TERMS
    for position in worst_first(analysis.losses, bool(analysis.data.dt)):
        loss = analysis.losses[position]
        combinations = analysis.combinations_of(loss) if terms_left > 0 else ()
        terms_left -= sum(map(len, combinations))
        named = tuple(FrozenMapping(zip(map(label, row), row.values(), strict=True)) for row in combinations)
        sentence = reason_for(analysis, loss, named)
        records[position] = LostMode(loss.eigenvalue, loss.count, loss.exact, loss.stable, named, sentence)
    return tuple(records[position] for position in sorted(records))


def named_mode(row: ModeRow, data: Data) -> Mode:
    # A side without numbers has no strengths, and so gets an empty mapping.
    inputs = FrozenMapping(zip(data.inputs.all, row.inputs.tolist(), strict=False))
    outputs = FrozenMapping(zip(data.outputs.all, row.outputs.tolist(), strict=False))
    return Mode(row.eigenvalue, row.damping, row.frequency, data.states.pick(row.variables), inputs, outputs)
