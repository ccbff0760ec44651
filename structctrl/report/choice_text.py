"""The engineer's choices in words: a sentence or two for the top of a review, and a section in full."""

from __future__ import annotations

from collections.abc import Iterator

from .._text import count, listing, printable
from ..proposals.result import Proposal, explanation_of, summary_of, values_defeat
from ..values.record import total
from ..values.text.notation import combination_text
from .answers import Answers, mended_values_shown, sides_of, why_skipped
from .choices import Choice, conserved_modes
from .document import Aside, Block, Paragraph, Steps, Subheading
from .sides import Side

_EXAMPLES = 2
_NOTES_SHOWN = 10  # Of the controllable part, which has one for each dropped variable.
_LONGEST_QUANTITY = 70  # Letters.
_LONGEST_EXAMPLES = 100
_NO_SENSOR = "The outputs then need no further sensor."


def in_brief(answers: Answers, choice: Choice) -> str:
    """One choice for the summary. Empty where it is none, or is no easier than mending."""
    if choice.kind == "drop":
        inputs = sides_of(answers)[0]
        conserved = conserved_modes(inputs)
        if not all(mode.stable or mode in conserved for mode in inputs.values.lost):
            return ""  # The part would hide a mode that grows or rings.
        return (
            f"If the physics keeps {_conserved_quantity(answers)} fixed, add nothing for it: "
            "design for the controllable part."
        )
    if choice.kind == "accept" and not _is_worth_telling(answers, choice):
        return ""
    additions = [_with_examples(proposal) for proposal in _proposals(choice)]
    if not additions and not choice.obstacles:
        if any(side.values.doubts for side in sides_of(answers)):
            return ""
        return "Live with it: every lost mode decays, so none stands in the way of a stable closed loop."
    if not additions:
        return _without_additions(answers, choice)
    if choice.actuators:
        additions[0] = f"No permitted couplings were found to do it. {additions[0]}"
    if choice.couplings and choice.sensors:
        additions[1] = f"After that, {additions[1]}"  # Other couplings might need fewer sensors.
    inputs, *outputs = sides_of(answers)
    if choice.obstacles and inputs.fails and not (choice.couplings or choice.actuators):
        additions.insert(0, "No couplings are proposed for the inputs; see Choices.")
    elif choice.obstacles and choice.kind == "mend" and any(map(_values_lose_more, sides_of(answers))):
        additions.append("That mends only the structure. With its values the model loses more modes; see Choices.")
    elif choice.obstacles and outputs and outputs[0].fails and choice.sensors is None:
        additions.append("That may not be enough, and no sensors are proposed for the outputs; see Choices.")
    elif choice.obstacles:
        additions.append("That may not be enough with its values; see Choices.")
    elif _spares_sensors(answers, choice):
        additions.append(_NO_SENSOR)
    return " ".join(additions)


def choice_blocks(answers: Answers) -> Iterator[Block]:
    """The section on the choices."""
    for choice in answers.choices:
        if choice.kind == "mend":
            yield Subheading("Mend it")
            yield from _additions(answers, choice)
            yield from _the_structure_alone(answers, choice)
        elif choice.kind == "accept":
            yield Subheading("Live with it")
            yield from _living_with_it(answers, choice)
        else:
            yield Subheading("Drop what is redundant")
            yield from _dropping(answers, choice)


def _proposals(choice: Choice) -> list[Proposal]:
    return [proposal for proposal in (choice.couplings, choice.actuators, choice.sensors) if proposal is not None]


def _is_worth_telling(answers: Answers, accept: Choice) -> bool:
    if answers.goal == "stabilizable":
        return True
    return not accept.obstacles and _saves_something(answers, accept)


def _saves_something(answers: Answers, accept: Choice) -> bool:
    mend = answers.choices[0]
    pairs = ((accept.couplings, mend.couplings), (accept.actuators, mend.actuators), (accept.sensors, mend.sensors))
    return bool(mend.obstacles) or any(_cost(less) < _cost(full) for less, full in pairs)


def _cost(proposal: Proposal | None) -> float:
    return 0 if proposal is None else proposal.cost


def _values_lose_more(side: Side) -> bool:
    return total(side.analysis.losses) > side.analysis.structurally_lost_modes


def _spares_sensors(answers: Answers, choice: Choice) -> bool:
    """Whether the couplings also give the outputs what they lacked."""
    _, *outputs = sides_of(answers)
    if not outputs or choice.obstacles or choice.sensors is not None:
        return False
    return outputs[0].fails if choice.kind == "mend" else not outputs[0].lost_modes_decay


def _with_examples(proposal: Proposal) -> str:
    about = summary_of(proposal)
    examples = [
        f"measure {new.variable}" if new.matrix == "C" else f"{new.variable} into {new.equation}"
        for new in about.first_couplings
    ]
    # Long names would push the rest off the first screen.
    for shown in range(_EXAMPLES, 0, -1):
        listed = listing(examples, shown, about.size)
        if len(listed) <= _LONGEST_EXAMPLES:
            return f"{about.headline.removesuffix('.')}: {listed}."
    return about.headline


def _without_additions(answers: Answers, choice: Choice) -> str:
    """What stood in the way, and what the value check suggests instead."""
    sentences = [choice.obstacles[0]]
    faults = [f for side in sides_of(answers) for f in side.values.findings if f.severity == "fault"]
    if faults:
        sentences.append(faults[0].remedy)
    return " ".join(sentences)


def _additions(answers: Answers, choice: Choice) -> Iterator[Block]:
    yield from map(Paragraph, choice.notes)
    for proposal in _proposals(choice):
        about, explanation = summary_of(proposal), explanation_of(proposal)
        lead = ["With those couplings in place:"] if proposal is choice.sensors and choice.couplings else []
        yield Paragraph(" ".join([*lead, about.headline, *map(printable, about.notes)]))
        yield Steps(explanation.steps)
        if unlisted := about.size - len(explanation.steps):
            yield Paragraph(f"There are {unlisted:,} more; the JSON review lists them all.")
        yield Paragraph(explanation.proof)
    yield from map(Paragraph, choice.obstacles)
    if _spares_sensors(answers, choice):
        yield Paragraph(_NO_SENSOR)


def _the_structure_alone(answers: Answers, mend: Choice) -> Iterator[Block]:
    """The review's `proposal`, where it is not the one shown."""
    if answers.goal != "structural" or answers.controllability:
        return
    if answers.proposal is None:
        if (reason := why_skipped(answers, "proposal")) not in (*mend.obstacles, *mend.notes):
            yield Paragraph(reason)
        return
    mended = mended_values_shown(answers)
    if mended is None or mended.numerically_controllable is None:
        return
    is_defeated = values_defeat(answers.proposal, mended)
    if answers.proposal is mend.couplings:
        outcome = "still fails with its own values" if is_defeated else "is controllable"
        yield Paragraph(f"With these couplings at general gains, the model {outcome}.")
    elif is_defeated and answers.proposal.cost < _cost(mend.couplings):
        couplings = count(summary_of(answers.proposal).size, "coupling")
        yield Aside(f"The structure alone would need only {couplings}, which the model's own values defeat.")


def _living_with_it(answers: Answers, accept: Choice) -> Iterator[Block]:
    weaker = " and ".join(side.words.weaker for side in sides_of(answers))
    if not _proposals(accept) and not accept.obstacles:
        is_doubted = any(side.values.doubts for side in sides_of(answers))
        proviso = " if its smallest entries are right" if is_doubted else ""
        yield Paragraph(
            f"The model is {weaker} as it stands, so a stable closed loop is within reach{proviso}. "
            "The lost modes keep their own rates, so check that these are fast enough."
        )
    elif not accept.obstacles and not _saves_something(answers, accept):
        yield Paragraph(f"This saves nothing: making the model {weaker} took as much as mending it.")
    else:
        yield from _additions(answers, accept)
        if not accept.obstacles:
            yield Paragraph("The modes that stay lost decay, at rates that no feedback changes.")


def _dropping(answers: Answers, drop: Choice) -> Iterator[Block]:
    yield Paragraph(
        f"If the physics keeps {_conserved_quantity(answers)} fixed, as it does the norm of a "
        "quaternion, a total mass or a surplus integrator, a coupling would be nonsense: design for "
        "controllable_part(sys), which has the same transfer function. If it must be steered, or disturbances "
        "move it, mend the model instead."
    )
    yield from map(Paragraph, drop.obstacles)
    for note in drop.notes[:_NOTES_SHOWN]:
        yield Aside(_cut(printable(note)))
    if len(drop.notes) > _NOTES_SHOWN:
        yield Aside(f"There are {len(drop.notes) - _NOTES_SHOWN:,} more; the JSON review lists them all.")


def _conserved_quantity(answers: Answers) -> str:
    combinations = [each for mode in conserved_modes(sides_of(answers)[0]) for each in mode.combinations]
    if len(combinations) > 1:
        return f"each of the {len(combinations):,} conserved quantities"
    text = combination_text(combinations[0])
    return text if len(text) <= _LONGEST_QUANTITY else "the conserved quantity"


def _cut(text: str, longest: int = 300) -> str:
    """A dropped variable may equal a sum over all the others."""
    return text if len(text) <= longest else text[:longest].rpartition(" ")[0] + " …"
