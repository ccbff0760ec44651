"""The sentences of a verdict that stand around its findings."""

from __future__ import annotations

import re

from .._text import count
from ..graph.peeling import always_full_row_rank
from ..model.data import Data
from .question import Question
from .three_conditions import Structure

_NOTE_ON_A_LINEARIZATION = re.compile(r"^Linearized |were linearized |at this operating point")


def headline(question: Question) -> str:
    """The verdict in one sentence."""
    title, able = question.data.title, question.words.able
    if question.structure.controllable:
        return f"{title} is structurally {able}."
    if question.structure.regular:
        return f"{title} is not structurally {able}."
    return f"{title} is ill-posed, and so not structurally {able}."


def sizes(question: Question) -> str:
    structure = question.structure
    variables, ports = count(structure.n, "variable"), count(structure.ninputs, question.words.port)
    K_is = "singular" if structure.singular else "nonsingular"
    return f"{variables}, {ports}; K is structurally {K_is}."


def meaning(question: Question) -> str:
    """What the word means, and for which values the verdict holds."""
    words = question.words
    if question.data.dt and not words.dual:
        # Discrete-time texts keep "controllable" for the weaker property of being steerable to the origin.
        definition = f"{words.able.capitalize()} means that {words.meaning} (in discrete time: reachability)."
    else:
        definition = f"{words.able.capitalize()} means that {words.meaning}."
    return f"{definition} {scope(question)}"


def scope(question: Question) -> str:
    """For which values the verdict holds."""
    structure = question.structure
    if not structure.controllable:
        if _no_is_certain(structure):
            return "A structural no holds for all values of the nonzero entries."
        return (
            "A structural no holds for all values of the nonzero entries, "
            "except any that cancel every mode of the part that is cut off."
        )
    if not structure.strong:
        return "A structural yes holds for almost all values of the nonzero entries, not for all."
    # An invertible K or A keeps det(A - sK) from vanishing.
    if always_full_row_rank(structure.K) or always_full_row_rank(structure.without_inputs(structure.AB)):
        return "This yes holds for all nonzero values of the entries."
    return "This yes holds for all nonzero values of the entries that leave the model well-posed."


def about_linearization(data: Data) -> str:
    """What goes with a no, where the importer says that the model is a linearization. Otherwise nothing."""
    if data.accuracy is None and not any(map(_NOTE_ON_A_LINEARIZATION.search, data.notes)):
        return ""
    return "The model is a linearization: the no holds at this operating point, and may not while the plant moves."


def _no_is_certain(structure: Structure) -> bool:
    """Whether no values can remove the fault. With a singular K they may make a block's determinant constant."""
    if not structure.regular or structure.deficit:
        return True
    single_row = structure.pencil_dm.block_rows.degrees == 1
    return bool((structure.dynamic & single_row).any()) or always_full_row_rank(structure.K)


def finite_modes(question: Question, lost: int) -> str:
    if question.structure.strong:
        return f"No mode is structurally un{question.words.able}."
    return f"For almost all values, {count(lost, 'mode is', 'modes are')} un{question.words.able}."


def infinite_modes(question: Question, impulse: bool, at_infinity: bool) -> str:
    able = question.words.able
    first = f"impulse {able}" if impulse else f"not impulse {able}"
    second = f"{able} at infinity" if at_infinity else f"not {able} at infinity"
    return f"The system is {first}, and {second}."
