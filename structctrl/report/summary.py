"""The top of a review: the reason, the remedy and the risk, which are enough to decide on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from .._text import count, printable
from ..structure.findings import Finding
from ..structure.weak_points import weak_point_summary
from ..values.check import condition_sentences, lost_sentences, value_sentences
from ..values.record import total
from ..values.text.sentences import about_guesses
from ..values.text.wording import within_accuracy
from .answers import Answers, sides_of
from .choice_text import in_brief
from .document import Outcome
from .modes import mode_map
from .sides import Side

# The summary must fit on the first screen. The sections below it have the rest.
_LETTERS_A_ROW = 330
_LETTERS_A_SENTENCE = 200


def outcome(answers: Answers) -> Outcome:
    """How the system fared. It passes only where both sides hold for its values and nothing calls for caution."""
    sides = sides_of(answers)
    if any(side.fails for side in sides):
        return "fail"
    return "doubt" if answers.cautions or any(side.is_open or side.values.doubts for side in sides) else "pass"


def summary(answers: Answers) -> tuple[tuple[str, str], ...]:
    """Each title with its text."""
    return (*_reasons(answers), *_remedies(answers), ("Risk", _as_many_as_fit(_risks(answers)) or "None was found."))


def _reasons(answers: Answers) -> Iterator[tuple[str, str]]:
    sides = sides_of(answers)
    if len(sides) == 1 or sides[0].ill_posed:
        yield "Reason", _as_many_as_fit(_standing(sides[0]))
        return
    for side in sorted(sides, key=lambda side: -side.badness):
        yield f"{side.words.port.capitalize()}s", _as_many_as_fit(_standing(side))


def _standing(side: Side) -> Iterator[str]:
    """Why a side fails, or how far its yes goes. The most telling sentence is the first."""
    if side.fails:
        yield from _faults(side)
    elif side.analysis.numerically_controllable:
        yield side.values.reason
        if side.values.conditions:
            yield condition_sentences(side.values)[0]
        elif side.holds_for_all_values and not (side.analysis.symbolic or side.values.doubts):
            yield f"That holds for {_all_values(side)}."
    elif side.holds_for_all_values:
        yield f"The structure makes it {side.words.able} for {_all_values(side)}."
    else:
        yield "The structure has no fault."
        yield from value_sentences(side.values)


def _all_values(side: Side) -> str:
    # A diagonal K keeps the model well-posed whatever the values are.
    structure = side.analysis.structure
    is_safe = not structure.singular and len(structure.K.indices) == structure.n
    return "all nonzero values of the entries" + ("" if is_safe else " that leave it well-posed")


def _faults(side: Side) -> Iterator[str]:
    structural = [finding for finding in side.structure.findings if finding.severity == "fault"]
    if side.ill_posed:
        yield from (_short(finding, side) for finding in structural) if structural else [side.values.reason]
        return
    analysis = side.analysis
    if analysis.losses:
        lost = count(total(analysis.losses), "mode")
        if not analysis.every_mode_decided:
            lost = f"At least {lost}"
        accuracy = ""
        if not all(loss.exact for loss in analysis.losses):
            none_exactly = analysis.source == "differences" or analysis.exact_count == 0
            accuracy = f", {'' if none_exactly else 'exactly or '}{within_accuracy(analysis)}"
        yield f"{lost} cannot be {side.words.moved}{accuracy}."
        yield from about_guesses(analysis)
    yield from (_short(finding, side) for finding in structural)
    if analysis.numerically_controllable:
        yield side.values.reason  # Values that lower the rank of K can take the lost modes away altogether.
    # The structure's faults say why already, unless the values add to them or a lost mode does not decay.
    if not structural or total(analysis.losses) > analysis.structurally_lost_modes or not side.lost_modes_decay:
        yield from _worst_reason(side)


def _worst_reason(side: Side) -> Iterator[str]:
    for sentence in lost_sentences(side.values)[:1]:
        involved = side.analysis.variables_of_losses
        if len(sentence) <= _LETTERS_A_SENTENCE or not len(involved):
            yield sentence
        else:
            labels = side.analysis.numbers.data.states.pick(involved)
            yield f"That involves {_some(labels, 'variable')}."


def _short(fault: Finding, side: Side) -> str:
    """The fault's own message, unless its list of names is too long for the summary."""
    if len(fault.message) <= _LETTERS_A_SENTENCE:
        return fault.message
    dual = side.analysis.dual
    if fault.kind == "unreachable":
        no_port = "No output sees" if dual else "No input reaches"
        return f"{no_port} {_some(fault.variables, 'variable')}."
    if fault.kind == "rank" and dual:
        return f"Too few equations and outputs depend on {_some(fault.variables, 'variable')}."
    if fault.kind == "rank":
        return f"Too few variables and inputs enter {_some(fault.equations, 'equation')}."
    return fault.message


def _some(labels: tuple[str, ...], noun: str) -> str:
    first = printable(labels[0])
    return first if len(labels) == 1 else f"{count(len(labels), noun)}, such as {first}"


def _remedies(answers: Answers) -> Iterator[tuple[str, str]]:
    if not answers.choices:
        sides = sides_of(answers)
        if any(side.values.doubts for side in sides):
            yield "Remedy", "Review it again with that atol, unless its smallest entries are known to be right."
        elif any(side.is_open for side in sides):
            yield "Remedy", "The structure needs none. The values may."
        elif any(side.values.conditions for side in sides):
            yield "Remedy", "None is needed while the parameters stay clear of those conditions."
        else:
            yield "Remedy", "None is needed."
        return
    wanted = "accept" if answers.goal == "stabilizable" else "mend"
    wanted_first = sorted(answers.choices, key=lambda choice: choice.kind != wanted)
    first, *others = filter(None, (in_brief(answers, choice) for choice in wanted_first))
    yield "Remedy", first
    yield from (("Or", text) for text in others)


def _risks(answers: Answers) -> Iterator[str]:
    sides = sides_of(answers)
    # The caution about the structural couplings does not concern a remedy that was checked with the values.
    is_mended = bool(answers.choices) and not answers.choices[0].obstacles
    cautions = [finding for finding in answers.cautions if not (is_mended and finding.kind == "mended")]
    if cautions:
        yield cautions[0].message
        if len(cautions) > 1:
            yield f"See below for {count(len(cautions) - 1, 'more caution')}."
    if any(side.values.doubts for side in sides):
        yield "A design may rest on entries that are only noise."
    if any(side.is_open for side in sides):
        yield "A structural yes holds only for almost all values."
    elif answers.choices and not is_mended and not cautions:
        yield "No remedy was shown to mend every mode with the model's own values."
    if any(side.fails and side.lost_modes_decay is False for side in sides):
        yield "As it stands, a lost mode does not decay, and no controller changes that."
    yield from _weak_modes(answers)
    if answers.weak_points is not None and not sides[0].fails:
        nentries = weak_point_summary(answers.weak_points).nentries
        if nentries:
            yield f"{count(nentries, 'entry is a single point', 'entries are single points')} of failure for control."
    if sides[0].ill_posed:
        yield "Until it is well-posed, no simulation or design can be trusted."
    elif is_mended and any(side.fails and side.lost_modes_decay is None for side in sides):
        yield "As it stands, a lost mode may not decay."
    elif is_mended and all(side.lost_modes_decay for side in sides) and any(side.analysis.losses for side in sides):
        yield "As it stands, the lost modes decay only at their own rates."


def _weak_modes(answers: Answers) -> Iterator[str]:
    modes = mode_map(answers.values)
    if modes is None:
        return
    for weak, barely in ((modes.weak_for_inputs, "inputs barely move"), (modes.weak_for_outputs, "outputs barely see")):
        if weak.any():
            ngrowing = np.count_nonzero(weak & modes.growing)
            of_which = f", of which {ngrowing:,} {'grows' if ngrowing == 1 else 'grow'}" if ngrowing else ""
            yield f"The {barely} {count(int(np.count_nonzero(weak)), 'mode')}{of_which}."


def _as_many_as_fit(sentences: Iterable[str]) -> str:
    """The first sentence, however long, and of the others those that fit in the row."""
    kept: list[str] = []
    left_out = False
    for sentence in sentences:
        if kept and sum(map(len, kept)) + len(sentence) > _LETTERS_A_ROW:
            left_out = True
        else:
            kept.append(sentence)
    return " ".join([*kept, "See below for more."] if left_out else kept)
