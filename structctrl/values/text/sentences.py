"""What a value check says of one side: its answer, what was tested, and the conditions on its symbols."""

from __future__ import annotations

from collections.abc import Iterator

from ..._text import count, listing
from ..analysis import ValueAnalysis
from ..floats import is_free_of_floats
from ..record import growth_signs, total
from .notation import expression_text, number_text
from .wording import within_accuracy, words_for


def reason(analysis: ValueAnalysis) -> str:
    """The answer in a sentence or two, or why there is none."""
    if analysis.unchecked:
        not_checked = f"The values were not checked: {analysis.obstacle}."
        if analysis.structure.controllable:
            return not_checked
        return f"{not_checked} The structural no stands."
    if analysis.ill_posed:
        return "With its own values the model is ill-posed: det(A - sK) is identically zero."
    if not analysis.losses:
        return with_doubt(_nothing_lost(analysis), analysis)
    verdict, *others = _no(analysis)
    return " ".join([with_doubt(verdict, analysis), *others, *about_guesses(analysis)])


def with_doubt(sentence: str, *sides: ValueAnalysis) -> str:
    """The first sentence of a text, which goes on to say what is all but lost, if anything is."""
    doubted = [side for side in sides if side.doubts]
    if not doubted:
        return sentence
    atol = max(doubt.atol for side in doubted for doubt in side.doubts)
    clauses = ", and ".join(map(_all_but_lost, doubted))
    link = "; and" if ", but " in sentence or " not " in sentence else ", but"
    return f"{sentence.removesuffix('.')}{link} {clauses}: give atol={atol:g} if the entries may be off by that much."


def _all_but_lost(analysis: ValueAnalysis) -> str:
    number = sum(doubt.count for doubt in analysis.doubts)
    is_beside_a_loss = any(not loss.stable for loss in analysis.losses)
    modes = count(number, "further mode" if is_beside_a_loss else "mode")
    at = listing([number_text(doubt.eigenvalue) for doubt in analysis.doubts], 3)
    does, is_ = ("does", "is") if number == 1 else ("do", "are")
    is_discrete = bool(analysis.data.dt)
    # A damping ratio below the threshold of a doubt counts as none, although a fast mode may then decay quickly.
    rings = all(doubt.eigenvalue.imag and growth_signs(doubt.eigenvalue, is_discrete) < 0 for doubt in analysis.doubts)
    behaviour = f"{is_} hardly damped" if rings else f"{does} not decay"
    return f"{modes} that {behaviour} (at {at}) {is_} all but lost to the {words_for(analysis).port}s"


def about_guesses(analysis: ValueAnalysis) -> Iterator[str]:
    """Say so where a loss rests on a guess about the numbers."""
    if analysis.rounded is None or not analysis.rests_on_a_guess:
        return
    single_precision, residues = analysis.rounded.guesses
    guesses = ["the numbers were computed in single precision"] * single_precision
    if residues:
        guesses.append(f"{count(residues, 'tiny entry is', 'tiny entries are')} what rounding left of zeros")
    yield f"That rests on the guess that {' and that '.join(guesses)}; atol=0 turns it off."


def _no(analysis: ValueAnalysis) -> list[str]:
    words, lost = words_for(analysis), total(analysis.losses)
    modes = count(lost, "mode") if analysis.every_mode_decided else f"at least {count(lost, 'mode')}"
    if analysis.symbolic:
        return [f"The model is not {words.able} with its symbols as they stand: {modes} cannot be {words.moved}."]
    verdict = f"The model is not {words.able} with its own values: {modes} cannot be {words.moved}"
    if all(loss.exact for loss in analysis.losses) or (lost == analysis.exact_count and analysis.source == "rounding"):
        return [f"{verdict}."]
    verdict = f"{verdict}, {within_accuracy(analysis)}."
    if analysis.judged_at_accuracy or analysis.exact_count is None:
        return [verdict]
    exactly = f"{analysis.exact_count:,} of them" if analysis.exact_count else "none"
    return [verdict, f"Arithmetic on the stored digits loses {exactly}, but rounding decides the difference."]


def _nothing_lost(analysis: ValueAnalysis) -> str:
    words = words_for(analysis)
    if analysis.symbolic:
        return f"The model is {words.able} for almost all values of its symbols, by exact arithmetic."
    if analysis.settled_exactly and not analysis.is_plainly_clear:
        return f"The model is {words.able} with its own values, by exact arithmetic."
    if analysis.rounded is None:
        return (
            f"Arithmetic on the stored digits loses no mode, but whether the model is {words.able} within their "
            "accuracy stayed open: it is ill-posed within rounding, or beyond the range of floating point."
        )
    if not analysis.every_mode_tested:
        return f"Whether the model is {words.able} with its own values stayed open: no tested mode is lost."
    if analysis.undecided:
        return f"Whether the model is {words.able} {within_accuracy(analysis)} stayed undecided."
    return f"The model is {words.able} with its own values: no mode is lost {within_accuracy(analysis)}."


def account(analysis: ValueAnalysis) -> Iterator[str]:
    """The reason, what was left untested, and then the margin or whether the lost modes decay."""
    yield reason(analysis)
    yield from _limits(analysis)
    if analysis.numerically_controllable and analysis.margin is not None and not analysis.doubts:
        yield f"Its margin is {analysis.margin:.2g}."
    if analysis.losses and (analysis.rounded is not None or not analysis.obstacle):
        yield stability(analysis)


def _limits(analysis: ValueAnalysis) -> Iterator[str]:
    if analysis.exact_count == 0 and not analysis.structure.controllable:
        yield (
            "This is a coincidence: terms of det(A - sK) cancel, which sends a mode that the structure loses to "
            "infinity. The least change of the entries can bring it back."
        )
    if analysis.symbolic and analysis.numbers.stated.is_coarse:
        yield f"The accuracy, {analysis.numbers.stated}, was not used, because symbols remain."
    elif analysis.symbolic and analysis.exact_count == 0 and not all(map(is_free_of_floats, analysis.matrices)):
        yield "Its floats counted as exact. To find modes that are lost within rounding, give all symbols values."
    if analysis.rounded is not None and not analysis.every_mode_tested:
        tested = len(analysis.rounded.model.eigenvalues)
        yield f"The model is too large for a test of every mode, so only the slowest {tested:,} were tested."
    if undecided := analysis.undecided:
        near = listing([number_text(record.eigenvalue) for record in undecided], 3)
        yield f"Up to {count(total(undecided), 'mode')} near {near} could be shown neither lost nor clear."


def stability(analysis: ValueAnalysis) -> str:
    """Whether the lost modes decay."""
    weaker = words_for(analysis).weaker
    if analysis.stabilizable and analysis.doubts:
        return f"The model is {weaker} only if its entries are as accurate as they are stored."
    if analysis.stabilizable is not None:
        return f"The model is {weaker}." if analysis.stabilizable else f"The model is not {weaker}."
    if any(loss.open_because == "boundary" for loss in analysis.losses):
        return f"The model cannot be called {weaker}: within the accuracy, a lost mode is on the boundary of stability."
    if any(loss.open_because == "infinity" for loss in analysis.losses):
        return f"Whether the model is {weaker} stayed open: a lost mode may be only a rounding error in K."
    if analysis.symbolic:
        return f"Whether the model is {weaker} was not decided: give its symbols values with params."
    return f"Whether the model is {weaker} stayed open."


def about_conditions(analysis: ValueAnalysis) -> Iterator[str]:
    """Where a model with symbols loses a further mode, and what the search left out."""
    if not analysis.symbolic or analysis.exact_count is None:
        return
    words, found = words_for(analysis), analysis.conditions
    if found is None:
        yield "The conditions on the symbols were not worked out: the entries are too long, or tied by identities."
        return
    subject = "A further mode" if analysis.exact_count else words.ability
    equations = [f"{expression_text(expression)} = 0" for expression in found.expressions]
    if len(equations) > 1:
        yield f"{subject} is lost where any one of these holds: {listing(equations)}."
    elif equations:
        yield f"{subject} is lost where {equations[0]}."
    elif found.complete:
        yield f"No single equation in the symbols loses a{' further' if analysis.exact_count else ''} mode."

    if not found.complete:
        yield (
            f"The model is too large to derive all conditions. Of the {found.guesses:,} guesses p = 0 and p = q "
            f"for its symbols, {found.guesses_tried:,} were tried; other relations may lose a mode too."
        )
    not_tried = "values that make an entry infinite, lower the rank of K or make the model ill-posed"
    if analysis.data.inputs.size > 1 or analysis.exact_count or analysis.structure.singular:
        not_tried += ", and losses that need two equations at once"
    yield f"Not tried: {not_tried}."
