"""The top of a review: the reason, the remedy and the risk, which are enough to decide on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from .._text import count
from ..proposals.parts.proof import ASK_LESS, NO_SET
from ..proposals.parts.selection import part_lines
from ..requirements.reasons import GROWS
from ..requirements.table import verdict
from ..requirements.verification import with_its_doubts
from ..structure.findings import Finding
from ..structure.sentences import about_linearization
from ..structure.weak_points import weak_point_summary
from ..values.check import condition_sentences, value_sentences
from ..values.record import total
from ..values.text.intent import questions_of_intent
from ..values.text.sentences import about_guesses
from ..values.text.wording import within_accuracy
from .answers import Answers, model_data, sides_of
from .choice_text import cut, in_brief, questions_in, without_calls
from .document import Outcome
from .modes import mode_map
from .sides import Side

# The summary must fit on the first screen. The sections below it have the rest.
_LETTERS_A_ROW = 330


def outcome(answers: Answers) -> Outcome:
    """How the system fared. It passes only where both sides hold for its values and nothing calls for caution."""
    if answers.requirements is not None:
        return _outcome_for_the_purpose(answers)
    sides = sides_of(answers)
    if any(side.fails for side in sides):
        return "fail"
    return "doubt" if answers.cautions or any(side.is_open or side.values.doubts for side in sides) else "pass"


def summary(answers: Answers) -> tuple[tuple[str, str], ...]:
    """Each title with its text."""
    rows = _for_every_mode(answers) if answers.requirements is None else _for_the_purpose(answers)
    return tuple((title, text) for title, text in rows if text)


def _for_every_mode(answers: Answers) -> Iterator[tuple[str, str]]:
    sides = sides_of(answers)
    yield from _reasons(sides)
    yield "Check first", " ".join(questions_of_intent(*(side.analysis for side in sides)))
    yield from _remedies(answers)
    yield "Risk", _as_many_as_fit(_risks(answers))


def _for_the_purpose(answers: Answers) -> Iterator[tuple[str, str]]:
    """The reasons stand in the table above."""
    skipped, verification = dict(answers.skipped), answers.verification
    if verification is None:
        yield "Reason", without_calls(skipped["verification"])
    elif answers.selection is not None and answers.selection.parts:
        yield "Remedy", cut(f"Fit {', '.join(part_lines(answers.selection))}.")
    elif "selection" in skipped:
        why = skipped["selection"].removeprefix(NO_SET).removesuffix(ASK_LESS).strip()
        is_in_the_table = any(check.reason and check.reason in why for check in verification.failures)
        yield "Reason", "" if is_in_the_table else why
        yield "Remedy", ASK_LESS if skipped["selection"].endswith(ASK_LESS) else ""
    for choice in answers.choices:
        yield "Check first", " ".join(questions_in(choice))
        if choice.obstacles or choice.couplings or choice.actuators or choice.sensors:
            yield "Remedy", in_brief(answers, choice)
    risks = list(verification.cautions) if verification is not None else []
    if verification is not None and verification.passed is False:
        risks += filter(None, [about_linearization(model_data(answers))])
    yield "Risk", _as_many_as_fit([*risks, *_first_caution(answers.cautions)])


def _outcome_for_the_purpose(answers: Answers) -> Outcome:
    verification = answers.verification
    if verification is None:
        return "doubt"
    if verification.passed is False or "selection" in dict(answers.skipped):
        return "fail"
    needs_parts = answers.selection is not None and bool(answers.selection.parts)
    is_doubted = with_its_doubts(".", verification) != "." or any(GROWS in text for text in verification.cautions)
    is_plain = all(verdict(check) == "pass" for check in verification.checks)
    return "pass" if is_plain and not (needs_parts or is_doubted or answers.cautions) else "doubt"


def _reasons(sides: list[Side]) -> Iterator[tuple[str, str]]:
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
        analysis = side.analysis
        is_exact = analysis.symbolic or (analysis.settled_exactly and not analysis.is_plainly_clear)
        yield "No mode is lost, by exact arithmetic." if is_exact else f"No mode is lost {within_accuracy(analysis)}."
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
    if side.ill_posed:
        yield from [fault.message for fault in side.faults] or [side.values.reason]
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
    yield from side.causes
    if analysis.numerically_controllable:
        yield side.values.reason  # Values that lower the rank of K can take the lost modes away altogether.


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
    texts = filter(None, (in_brief(answers, choice) for choice in wanted_first))
    yield from (("Or" if position else "Remedy", text) for position, text in enumerate(texts))


def _risks(answers: Answers) -> Iterator[str]:
    sides = sides_of(answers)
    fails = any(side.fails for side in sides)
    if fails:
        yield from filter(None, [about_linearization(model_data(answers))])
    # The caution about the structural couplings does not concern a remedy that was checked with the values.
    is_mended = bool(answers.choices) and not answers.choices[0].obstacles
    cautions = [finding for finding in answers.cautions if not (is_mended and finding.kind == "mended")]
    yield from _first_caution(cautions)
    if any(side.values.doubts for side in sides):
        yield "A design may rest on entries that are only noise."
    if any(side.is_open for side in sides):
        yield "A structural yes holds only for almost all values."
    yield from _weak_modes(answers)
    if answers.weak_points is not None and not fails and (nentries := weak_point_summary(answers.weak_points).nentries):
        yield f"{count(nentries, 'entry is a single point', 'entries are single points')} of failure for control."
    if sides[0].ill_posed:
        yield "Until it is well-posed, no simulation or design can be trusted."
    elif any(side.fails and side.lost_modes_decay is None for side in sides):
        yield "As it stands, a lost mode may not decay."


def _first_caution(cautions: Sequence[Finding]) -> Iterator[str]:
    if cautions:
        yield cautions[0].message
    if len(cautions) > 1:
        yield f"See below for {count(len(cautions) - 1, 'more caution')}."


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
    """The first two sentences, and of the others those that fit in the row."""
    kept: list[str] = []
    for sentence in map(cut, sentences):
        if len(kept) > 1 and sum(map(len, kept)) + len(sentence) > _LETTERS_A_ROW:
            return " ".join([*kept, "The report has more."])
        kept.append(sentence)
    return " ".join(kept)
