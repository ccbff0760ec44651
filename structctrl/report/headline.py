"""The verdict of a review in one sentence, which starts with the worst thing that is true."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .._text import count
from .sides import Side


class _Basis(NamedTuple):
    """What an answer rests on, as the words before and after "controllable"."""

    before: str = ""
    after: str = ""


def headline(title: str, sides: Sequence[Side], ncautions: int) -> str:
    """`sides` holds the inputs, and then the outputs if there are any."""
    if not sides[0].structure.regular:
        return f"{title} is ill-posed, and so not structurally controllable."
    if sides[0].ill_posed:
        return f"{title} is ill-posed with its own values."

    # Sides that fare alike share a clause.
    alike: dict[object, list[Side]] = {}
    for side in sorted(sides, key=lambda side: -side.badness):
        alike.setdefault((side.fails, _basis(side), side.fails and side.lost_modes_decay), []).append(side)
    sentence = f"{title} is " + "; it is ".join(map(_clause, alike.values()))
    if all(side.fails for side in sides):
        return f"{sentence}."
    # A bare yes would be taken for more than it is.
    if any(side.is_open and side.analysis.undecided for side in sides):
        sentence += ", but with its own values that stayed undecided"
    elif any(side.is_open for side in sides):
        was_tried = all(side.analysis.rounded is not None for side in sides if side.is_open)
        sentence += ", but its values were checked only in part" if was_tried else ", but its values were not checked"
    if ncautions:
        sentence += f" (with {count(ncautions, 'caution')})"
    return f"{sentence}."


def _basis(side: Side) -> _Basis:
    analysis = side.analysis
    if not side.structure or analysis.numerically_controllable is None:
        return _Basis(before="structurally ")
    if not analysis.symbolic:
        return _Basis(after=" with its own values")
    return _Basis(after=" with its symbols as they stand" if side.fails else " for almost all values of its symbols")


def _clause(sides: list[Side]) -> str:
    """Such as "not controllable with its own values, but stabilizable"."""
    first = sides[0]
    before, after = _basis(first)
    able, weaker = [side.words.able for side in sides], [side.words.weaker for side in sides]
    if not first.fails:
        return f"{before}{' and '.join(able)}{after}"
    negation = "not" if len(sides) == 1 else "neither"
    clause = f"{negation} {before}{' nor '.join(able)}{after}"
    if first.lost_modes_decay is None:
        return f"{clause}, and not known to be {' or '.join(weaker)}"
    if first.lost_modes_decay:
        return f"{clause}, but {' and '.join(weaker)}"
    return f"{clause}, and {negation} {' nor '.join(weaker)}"
