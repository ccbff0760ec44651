"""The engineer's choices in words: a sentence or two for the top of a review, and a section in full."""

from __future__ import annotations

from collections.abc import Iterator

from .._text import count, listing, printable
from ..proposals.result import Proposal, explanation_of, summary_of, values_defeat
from ..values.text.findings import remedy
from ..values.text.notation import combination_text
from .answers import Answers, sides_of
from .choices import Choice, conserved_modes
from .document import Aside, Block, Paragraph, Steps, Subheading
from .sides import Side

_EXAMPLES = 3
_NOTES_SHOWN = 10  # Of the controllable part, which has one for each dropped variable.
_LONGEST_QUANTITY = 70  # Letters.
_LONGEST_EXAMPLES = 160
# Errors and notes name the call to make next. Whoever reads a report makes none.
_WITHOUT_CALLS = {
    " with place_actuators": "",
    "use propose_couplings": "add couplings",
    "that check_values names": "that the value check names",
    "give it to choose_parts as a link": "offer it among the parts, as a link",
    "ask check_controllability and check_observability about its pattern": "rely on the verdicts on its pattern",
}


def in_brief(answers: Answers, choice: Choice) -> str:
    """One choice for the summary. Empty where it is none, or is no easier than mending."""
    sides = sides_of(answers)
    if choice.kind == "drop":
        # The part must not hide a mode that grows or rings, and a question of intent says more.
        if sides[0].by_design or not sides[0].only_rests:
            return ""
        return f"If the physics keeps {_conserved_quantity(answers)} fixed, design for the controllable part."
    if choice.kind == "accept" and answers.goal != "stabilizable" and not _saves_something(answers, choice):
        return ""
    if not _proposals(choice) and not choice.obstacles:
        is_doubted = any(side.values.doubts for side in sides)
        return "" if is_doubted else "Live with it: every lost mode decays, though only at its own rate."
    sentences = (
        ["No permitted couplings were found to do it."] if choice.actuators and answers.requirements is None else []
    )
    sentences += map(_with_examples, _proposals(choice))
    if any(proposal.goal == "structural" for proposal in _proposals(choice)):
        sentences.append("That mends only the structure.")
    sentences += map(without_calls, choice.obstacles[:1])
    return " ".join([*sentences, *list(_other_remedies(answers, choice))[:1]])


def choice_blocks(answers: Answers) -> Iterator[Block]:
    """The section on the choices."""
    for choice in answers.choices:
        if choice.kind == "mend":
            if questions := questions_in(choice):
                yield Subheading("Check first")
                yield from map(Paragraph, questions)
            if questions or len(answers.choices) > 1:
                yield Subheading("Mend it")
            yield from _additions(choice)
            yield from map(Paragraph, _other_remedies(answers, choice))
            yield from _the_structure_alone(answers, choice)
        elif choice.kind == "drop":
            yield Subheading("Drop what is redundant")
            yield from _dropping(answers, choice)
        elif answers.goal == "stabilizable" or _saves_something(answers, choice):
            yield Subheading("Live with it")
            yield from _additions(choice)
            if not choice.obstacles:
                is_doubted = any(side.values.doubts for side in sides_of(answers))
                proviso = ", if the model's smallest entries are right" if is_doubted else ""
                yield Paragraph(f"The modes that stay lost decay{proviso}. Check that they are fast enough.")


def questions_in(mend: Choice) -> tuple[str, ...]:
    """Its notes, but for the one that says why actuators stand in for couplings."""
    return mend.notes[:-1] if mend.actuators else mend.notes


def without_calls(text: str) -> str:
    for call, words in _WITHOUT_CALLS.items():
        text = text.replace(call, words)
    return text


def cut(text: str, longest: int = 300) -> str:
    """A sentence may name very many variables, or very long ones."""
    return text if len(text) <= longest else text[:longest].rpartition(" ")[0] + " …"


def _proposals(choice: Choice) -> list[Proposal]:
    return [proposal for proposal in (choice.couplings, choice.actuators, choice.sensors) if proposal is not None]


def _saves_something(answers: Answers, accept: Choice) -> bool:
    mend = answers.choices[0]
    pairs = ((accept.couplings, mend.couplings), (accept.actuators, mend.actuators), (accept.sensors, mend.sensors))
    return not accept.obstacles and (bool(mend.obstacles) or any(_cost(less) < _cost(full) for less, full in pairs))


def _cost(proposal: Proposal | None) -> float:
    return 0 if proposal is None else proposal.cost


def _with_examples(proposal: Proposal) -> str:
    about = summary_of(proposal)
    measures = about.first_couplings[0].matrix == "C"
    examples = [new.variable if measures else f"{new.variable} into {new.equation}" for new in about.first_couplings]
    listed = listing(examples, _EXAMPLES, about.size)
    if len(listed) > _LONGEST_EXAMPLES:  # Long names would push the rest off the first screen.
        return about.headline
    return f"{about.headline.removesuffix('.')}: {'measure ' * measures}{listed}."


def _other_remedies(answers: Answers, choice: Choice) -> Iterator[str]:
    """What the findings suggest, where no search gave a proposal."""

    def is_served(side: Side) -> bool:
        return bool(choice.sensors if side.analysis.dual else choice.couplings or choice.actuators)

    # They would have every mode mended, which requirements do not ask.
    for side in sides_of(answers) if answers.requirements is None else ():
        if side.fails and not is_served(side):
            texts = [*(fault.remedy for fault in side.faults), remedy(side.analysis)]
            # The question of intent has a place of its own.
            asked = side.pattern_advice
            yield from filter(None, dict.fromkeys(text.removeprefix(asked).strip() for text in texts))
            if side.ill_posed:
                return


def _additions(choice: Choice) -> Iterator[Block]:
    if choice.actuators:  # The last note says why these stand in for couplings.
        yield Paragraph(without_calls(choice.notes[-1]))
    for proposal in _proposals(choice):
        about, explanation = summary_of(proposal), explanation_of(proposal)
        yield Paragraph(without_calls(" ".join([about.headline, *map(printable, about.notes)])))
        yield Steps(explanation.steps)
        if unlisted := about.size - len(explanation.steps):
            yield Paragraph(f"There are {unlisted:,} more; the JSON review lists them all.")
        yield Paragraph(explanation.proof)
    if choice.couplings and choice.sensors:
        yield Aside("The sensors are counted without the couplings. If you build both, review the result.")
    yield from map(Paragraph, map(without_calls, choice.obstacles))


def _the_structure_alone(answers: Answers, mend: Choice) -> Iterator[Block]:
    """The review's `proposal`, where it is not the one shown."""
    mended = answers.mended_values
    if answers.goal != "structural" or answers.proposal is None or mended is None:
        return
    if values_defeat(answers.proposal, mended) and answers.proposal.cost < _cost(mend.couplings):
        couplings = count(summary_of(answers.proposal).size, "coupling")
        yield Aside(f"The structure alone would need only {couplings}, which the model's own values defeat.")


def _dropping(answers: Answers, drop: Choice) -> Iterator[Block]:
    yield Paragraph(
        f"If the physics keeps {_conserved_quantity(answers)} fixed, as it does the norm of a quaternion, a total "
        "mass or a surplus integrator, add nothing: design for the controllable part, which has the same transfer "
        "function. That does not help if the quantity must be steered, or if disturbances move it."
    )
    yield from map(Paragraph, drop.obstacles)
    for note in drop.notes[:_NOTES_SHOWN]:
        yield Aside(cut(printable(note)))
    if len(drop.notes) > _NOTES_SHOWN:
        yield Aside(f"The JSON review has all {len(drop.notes):,} of these notes.")


def _conserved_quantity(answers: Answers) -> str:
    combinations = [each for mode in conserved_modes(sides_of(answers)[0]) for each in mode.combinations]
    if len(combinations) > 1:
        return f"each of the {len(combinations):,} conserved quantities"
    text = combination_text(combinations[0])
    return text if len(text) <= _LONGEST_QUANTITY else "the conserved quantity"
