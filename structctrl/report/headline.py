"""The verdict of a review in one plain clause: the worst thing that is true."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .._text import count, printable
from ..proposals.parts import selection as chosen
from ..proposals.parts.proof import NO_SET
from ..requirements import verification as verified
from .sides import Side


def headline(title: str, sides: Sequence[Side], ncautions: int) -> str:
    if sides[0].ill_posed:
        return f"{title} is ill-posed{' with its own values' if sides[0].structure.regular else ''}."
    if failing := [side for side in sides if side.fails]:
        return f"{title} is {_no(failing)}."
    sentence = f"{title} is {_yes(sides)}"
    # A bare yes would be taken for more than it is.
    if any(side.is_open and side.analysis.undecided for side in sides):
        sentence += ", but with its own values that stayed undecided"
    elif any(side.is_open for side in sides):
        was_tried = all(side.analysis.rounded is not None for side in sides if side.is_open)
        sentence += ", but its values were checked only in part" if was_tried else ", but its values were not checked"
    return f"{sentence} (with {count(ncautions, 'caution')})." if ncautions else f"{sentence}."


def purpose_headline(
    name: str | None,
    verification: verified.Verification | None,
    selection: chosen.Selection | None,
    skipped: Mapping[str, str],
) -> str:
    """For a review with requirements."""
    if selection is not None:
        sentence = chosen.headline(selection)
    elif verification is None:
        sentence = "The requirements could not be verified."
    elif "selection" in skipped:
        is_proved = skipped["selection"].startswith(NO_SET)
        sentence = f"No set of the parts {'meets' if is_proved else 'was found that meets'} the requirements."
        sentence = verified.with_its_doubts(sentence, verification)
    else:
        sentence = verified.headline(verification)
    return f"{printable(name)}: {sentence[0].lower()}{sentence[1:]}" if name else sentence


def _no(failing: list[Side]) -> str:
    if lasting := [side for side in failing if side.lost_modes_decay is False]:
        is_meant = all(side.fails_only_by_design for side in lasting)
        return _none_of([side.words.weaker for side in lasting]) + ", perhaps by design" * is_meant
    if any(side.analysis.numerically_controllable or side.analysis.unchecked for side in failing):
        return _none_of([f"structurally {side.words.able}" for side in failing])
    if len(failing) == 1 and failing[0].lost_modes_decay:
        return f"{failing[0].words.weaker} but not {failing[0].words.able}"
    return _none_of([side.words.able for side in failing])


def _none_of(properties: list[str]) -> str:
    return f"not {properties[0]}" if len(properties) == 1 else f"neither {' nor '.join(properties)}"


def _yes(sides: Sequence[Side]) -> str:
    """As far as it holds for all of them."""
    able = " and ".join(side.words.able for side in sides)
    if any(side.analysis.numerically_controllable is None for side in sides):
        return f"structurally {able}"
    if any(side.analysis.symbolic for side in sides):
        return f"{able} for almost all values of its symbols"
    return f"{able} with its own values"
