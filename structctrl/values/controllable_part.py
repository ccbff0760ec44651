"""A model without the modes that no input moves, or that no output sees, in a subset of its own variables."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._progress import stage
from .._text import count, listing, printable
from ..errors import ModelError
from ..importers.coerce import as_system, question_on_inputs, question_on_outputs
from ..model.accuracy import Accuracy
from ..model.data import Data
from ..model.labels import Labels
from ..model.system import DescriptorSystem, data_of, system_from
from ..structure.wording import dual
from .accuracy import StatedAccuracy, read_accuracy
from .analysis import ValueAnalysis
from .floats import with_floats
from .readings import readings_of
from .record import total
from .text.notation import combination_text
from .text.sentences import about_guesses, with_doubt
from .text.wording import within_accuracy, words_for

if TYPE_CHECKING:
    from .restriction import Restriction


@question_on_inputs
def controllable_part(
    sys: DescriptorSystem | Any,
    *,
    params: Mapping[Any, Any] | None = None,
    rtol: float | None = None,
    atol: float | None = None,
) -> DescriptorSystem:
    """Return the model without the modes that no input moves, in a subset of its own variables.

    The part has the same transfer function. It is the whole model for as long as the lost combinations are zero,
    as they are from rest. A lost mode that does not decay is dropped too, though the plant still has it.
    Variables that feed nothing else, such as added integrators, are dropped first. A model of sympy's numbers or
    symbols gets an exact part where all its lost modes are exact; other models get floats.

    Parameters
    ----------
    sys : DescriptorSystem, StateSpace or tuple
        The system. A ``StateSpace`` may be python-control's or sympy's.
    params : mapping, optional
        Values for symbols, as in `check_values`. The part has them put in.
    rtol : float, optional
        The relative accuracy of the entries, as in `check_values`.
    atol : float, optional
        Their absolute accuracy, as in `check_values`.

    Returns
    -------
    DescriptorSystem
        The part, with the labels of the variables and equations that stay. Its ``notes`` say which variables were
        dropped and what they equal. Where nothing is lost, that is the whole model.

    Raises
    ------
    ModelError
        If the model is ill-posed, the inputs move nothing at all, or the lost modes cannot all be found: in a bare
        pattern, in a very large model, or in long expressions of symbols.

    See Also
    --------
    check_values : The lost modes, and why they are lost.
    minimal_part : Also without the modes that no output sees.

    Examples
    --------
    >>> import structctrl as sc
    >>> twins = sc.DescriptorSystem(None, [[-5, 0], [0, -5]], [2, 3], [1, 1], states=["a", "b"])
    >>> part = sc.controllable_part(twins)
    >>> part.state_labels, part.C.tolist(), part.notes[-1]
    (('a',), [[2.5]], 'b = 1.5·a')
    """
    with stage("Finding the controllable part"):
        return system_from(_part(data_of(as_system(sys)), params, read_accuracy(rtol, atol), outputs=False))


@question_on_outputs
def minimal_part(
    sys: DescriptorSystem | Any,
    params: Mapping[Any, Any] | None = None,
    rtol: float | None = None,
    atol: float | None = None,
) -> DescriptorSystem:
    """Return the model without the modes that no input moves or no output sees: a minimal realization.

    It is `controllable_part` followed by its dual, and has the same transfer function. Use it on a plant that was
    realized entry by entry, or stacked from blocks that share states. A lost mode that does not decay is dropped too:
    if it is no copy, the plant still has it. Algebraic variables stay, so only the number of finite modes is least.

    Parameters
    ----------
    sys : DescriptorSystem, StateSpace or tuple
        The system, with inputs and outputs. A tuple is (A, B, C) or (A, B, C, D).
    params : mapping, optional
        Values for symbols, as in `check_values`. The part has them put in.
    rtol : float, optional
        The relative accuracy of the entries, as in `check_values`.
    atol : float, optional
        Their absolute accuracy, as in `check_values`.

    Returns
    -------
    DescriptorSystem
        The part, with the labels of the variables that stay. One of these may now stand for its sum with multiples
        of unseen ones; the ``notes`` say how, and what was dropped.

    Raises
    ------
    ModelError
        As for `controllable_part`; and if the outputs see nothing that the inputs move.

    See Also
    --------
    controllable_part, check_values

    Examples
    --------
    The transfer matrix [1, 2] / (s + 1), realized entry by entry:

    >>> import structctrl as sc
    >>> copies = sc.DescriptorSystem(None, [[-1, 0], [0, -1]], [[1, 0], [0, 1]], [1, 2], states=["a", "b"])
    >>> part = sc.minimal_part(copies)
    >>> part.state_labels, part.B.tolist(), part.notes[-1]
    (('a',), [[1.0, 2.0]], 'a now stands for a + 2·b')
    """
    data, stated = data_of(as_system(sys)), read_accuracy(rtol, atol)
    if not data.outputs.size:
        raise ModelError("The model has no outputs, so it has no minimal part: give a C, or use controllable_part.")
    with stage("Finding the minimal part"):
        return system_from(_part(_part(data, params, stated, outputs=False), None, stated, outputs=True))


def _part(data: Data, params: Mapping[Any, Any] | None, stated: StatedAccuracy, *, outputs: bool) -> Data:
    """The controllable part, or the observable one, which is the dual of the dual's."""
    readings = readings_of(data, params, stated)
    analysis = readings.outputs if outputs else readings.inputs
    assert analysis is not None
    _refuse_what_has_no_part(analysis)
    if analysis.losses:
        part = _restricted(analysis, _restriction(analysis))
    else:
        note = with_doubt(
            "The outputs see every mode." if outputs else "No mode is lost, so no variable was dropped.", analysis
        )
        part = replace(analysis.data, notes=(*analysis.data.notes, note))
    if outputs:
        part = dual(part)
        still_fixed = set(data.equations.pick(data.fixed)).intersection(part.equations.all)
        part = replace(part, fixed=part.equations.indices(still_fixed, "fixed"))
    # Parameters turned the user's floats into fractions.
    return with_floats(part) if len(readings.models) > 1 else part


def _refuse_what_has_no_part(analysis: ValueAnalysis) -> None:
    able = words_for(analysis).able
    if analysis.ill_posed:
        raise ModelError(f"The model is ill-posed, so it has no {able} part: make det(A - sK) nonzero first.")
    if analysis.obstacle and not analysis.every_mode_tested:
        remedy = "" if analysis.symbolic else " Give a model with numbers, of at most 2,000 states."
        raise ModelError(f"The {able} part needs a test of every mode, but {analysis.obstacle}.{remedy}")
    if analysis.numerically_controllable is None:
        raise ModelError(
            f"The {able} part needs a verdict on every mode, but floating point could not decide them all: "
            "rescale or reduce the model, state a finer accuracy, or give rtol=0 to take its digits as exact."
        )
    if analysis.data.C.lacks_values:
        raise ModelError("C is a bare pattern, so the outputs of the part cannot be written: give C values, or no C.")
    if total(analysis.losses) >= analysis.data.states.size:
        if analysis.dual:
            raise ModelError("The outputs see nothing that the inputs move, so the minimal part is empty: check C.")
        raise ModelError("The inputs move no mode, so the controllable part is empty: add an input that acts.")


def _restriction(analysis: ValueAnalysis) -> Restriction:
    """Exactly where all lost modes are lost exactly, and that is in reach. Otherwise in floating point."""
    # Imported here, so that `import structctrl` does not load flint.
    from .exact.fields import TooMuchWork
    from .exact.losses import lost_space
    from .restriction import exact_restriction, rounded_restriction

    data, lost = analysis.data, total(analysis.losses)
    found = analysis.exactly_lost
    if found is not None and found.modes == lost and (space := lost_space(analysis.matrices, found, [data.C])):
        with contextlib.suppress(TooMuchWork):
            return exact_restriction(data, space)
    if data.has_symbols:
        raise ModelError("The part is out of reach with these symbols: give them values with params.")
    if analysis.rounded is not None and len(analysis.rounded.lost_span) == lost:
        return rounded_restriction(data, analysis.rounded.lost_span, analysis.accuracy)
    weights = _null_vectors(analysis)
    if len(weights) != lost:
        raise ModelError(
            f"{count(lost, 'mode is', 'modes are')} lost, but floating point cannot separate them from the rest: "
            "scale the variables to like sizes, or give rtol."
        )
    return rounded_restriction(data, np.array(weights), analysis.accuracy)


def _null_vectors(analysis: ValueAnalysis) -> list[Any]:
    """Those of all lost eigenvalues, real for a real model. Without Jordan chains they span the lost modes."""
    is_real = not any(np.iscomplexobj(entries.numbers()) for entries in analysis.matrices)
    weights: list[Any] = []
    for loss in analysis.losses:
        if loss.null_vectors is None:
            continue
        if not is_real:
            weights.extend(loss.null_vectors)
        elif loss.eigenvalue.imag > 0:  # With its conjugate.
            weights.extend([*loss.null_vectors.real, *loss.null_vectors.imag])
        elif not loss.eigenvalue.imag:
            weights.extend(loss.null_vectors.real)
    return weights


def _restricted(analysis: ValueAnalysis, restriction: Restriction) -> Data:
    data, matrices = analysis.data, restriction.matrices
    return replace(
        data,
        K=matrices["K"],
        A=matrices["A"],
        B=matrices["B"],
        C=matrices["C"],
        states=Labels.of(data.states.noun, data.states.pick(restriction.variables)),
        equations=Labels.of(data.equations.noun, data.equations.pick(restriction.equations)),
        fixed=np.flatnonzero(np.isin(restriction.equations, data.fixed)).astype(np.int32),
        notes=(*data.notes, *_notes(analysis, restriction)),
        design={},  # Its prices may name what was dropped.
        accuracy=data.accuracy and Accuracy(data.accuracy.relative),
    )


def _notes(analysis: ValueAnalysis, restriction: Restriction) -> list[str]:
    label = analysis.numbers.data.states.label
    dropped = restriction.implied if analysis.dual else restriction.dropped  # The dual's equations are our variables.
    lost = count(len(dropped), "lost mode")
    if not all(loss.exact for loss in analysis.losses):
        lost = f"{count(len(dropped), 'mode')} lost {within_accuracy(analysis)}"
    first = with_doubt(f"This is the {words_for(analysis).able} part, without {lost}.", analysis)
    notes = [f"{first} Dropped: {listing(list(map(label, dropped)))}.", *about_guesses(analysis)]
    if not analysis.every_mode_decided:
        notes.append("Not every mode could be decided within the accuracy, so the part may still lose some.")
    if not analysis.stabilizable:
        decays = "does not decay" if analysis.stabilizable is False else "may not decay"
        beyond = "no observer for this part follows it" if analysis.dual else "no controller for this part changes that"
        notes.append(f"A dropped mode {decays}. Unless it is a copy the plant still has it, and {beyond}.")
    if analysis.symbolic:
        notes.append("The part holds for almost all values of the symbols: none of its denominators may vanish.")

    def written(terms: Mapping[int, Any]) -> str:
        return combination_text({label(column): value for column, value in terms.items()}, whole=True) if terms else "0"

    if not analysis.dual:
        equalities = [f"{printable(label(variable))} = {written(terms)}" for variable, terms in dropped.items()]
        return [*notes, "From rest, the dropped variables equal:", *equalities]
    # Moving along the unseen directions until the dropped variables are zero shifts those that stay.
    sums: dict[int, dict[int, Any]] = {}
    for variable, terms in dropped.items():
        for kept, factor in terms.items():
            sums.setdefault(kept, {kept: 1})[variable] = factor
    return [*notes, *(f"{printable(label(kept))} now stands for {written(sums[kept])}" for kept in sorted(sums))]
