"""Put a review's answers into words, section by section."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .._text import count, printable
from ..structure.sentences import about_linearization
from ..structure.verdict import mode_sentences, rows_at_fault, verdict_summary
from ..structure.weak_points import weak_point_summary
from ..values.check import K_rank, analysis_of, condition_sentences, value_sentences
from ..values.record import total
from .answers import Answers, model_data, scene_of, sides_of
from .choice_text import choice_blocks
from .document import (
    Aside,
    Blanks,
    Block,
    Bullets,
    Document,
    Equations,
    Facts,
    Figure,
    Notice,
    Paragraph,
    Section,
)
from .equations.terms import equations_of
from .modes import mode_blocks, mode_definitions
from .purpose_text import checks_of, failure_blocks, part_blocks, purpose_definitions, requirement_blocks
from .sides import Side
from .summary import outcome, summary

_ALL_EQUATIONS_UP_TO = 16  # Variables.
_FAULTY_EQUATIONS_SHOWN = 8
_MODES_COUNTED_UP_TO = 200_000  # Variables. The count takes weighted matchings, which are far slower than the verdict.
_IMPULSES_TESTED_UP_TO = 5_000  # The same matchings, for a yes, where they add only a remark.


def compose(answers: Answers) -> Document:
    """The whole review. A section with nothing to say is left out."""
    if answers.requirements is None:
        topic, contents = " and ".join(map(_topic, sides_of(answers))), _for_every_mode(answers)
    else:
        topic, contents = "requirements", _for_the_purpose(answers)
    contents["Sign-off"] = [Blanks(("Reviewer", "Date", "Decision"))]
    sections = [Section(title, tuple(blocks)) for title, blocks in contents.items()]
    return Document(
        topic=topic,
        verdict=answers.verdict,
        outcome=outcome(answers),
        checks=checks_of(answers),
        summary=summary(answers),
        sections=tuple(section for section in sections if section.blocks),
    )


def _for_every_mode(answers: Answers) -> dict[str, Iterable[Block]]:
    return {
        "The model": _model(answers),
        **{_topic(side).capitalize(): _verdict(side) for side in sides_of(answers)},
        "Choices": choice_blocks(answers),
        "Cautions": _cautions(answers),
        "Modes": mode_blocks(answers.values),
        "The structure in figures": _structure_figures(answers, sides_of(answers)),
        "Weak points": _weak_points(answers),
        "Definitions": _definitions(answers),
    }


def _for_the_purpose(answers: Answers) -> dict[str, Iterable[Block]]:
    """The verdicts on every mode would answer what nobody asked. They stand in only for a missing verification."""
    sides, verification = sides_of(answers), answers.verification
    # With parts, the model as it was given has everything that could be fitted, and nobody will build that.
    as_built = answers.mended_values if answers.selection is not None else None
    values = answers.values if as_built is None else as_built
    failures = () if verification is None else verification.failures
    failing = {check.requirement == "estimate" for check in failures if not check.failed}
    return {
        "What is asked": requirement_blocks(answers),
        "Failures": failure_blocks(answers),
        "Parts": part_blocks(answers),
        "Remedy": choice_blocks(answers),
        "Cautions": [*map(Paragraph, () if verification is None else verification.cautions), *_cautions(answers)],
        "The model": _model(answers),
        **{_topic(side).capitalize(): _verdict(side) for side in sides if verification is None},
        "Modes" if as_built is None else "Modes, with just the chosen parts": mode_blocks(values),
        "The structure in figures": _structure_figures(
            answers, [side for side in sides if side.analysis.dual in failing]
        ),
        "Definitions": [*purpose_definitions(answers), *mode_definitions(values)],
    }


def _topic(side: Side) -> str:
    return "observability" if side.analysis.dual else "controllability"


def _cautions(answers: Answers) -> list[Block]:
    return [Notice(each.severity, each.message, each.remedy) for each in answers.cautions]


def _model(answers: Answers) -> Iterator[Block]:
    model = answers.model
    assumptions = " ".join(map(printable, model.assumptions))
    facts = {
        "Size": f"{_sizes(answers)}; K is {_rank_of_K(answers)}; time is {_kind_of_time(model.dt)}",
        "Source": printable(model.source),
        "Assumptions": assumptions,
        "Tolerance": f"Entries up to {model.tol:g} are zero" if model.tol else "",
        "SHA-256": model.sha256,
        "Made by": f"structctrl {model.version}",
    }
    yield Facts(tuple((name, text) for name, text in facts.items() if text))
    yield from _equations(answers)


def _sizes(answers: Answers) -> str:
    model = answers.model
    sizes = {"variable": model.nstates, "input": model.ninputs, "output": model.noutputs, "nonzero": model.nonzeros}
    return ", ".join(count(size, noun) for noun, size in sizes.items())


def _rank_of_K(answers: Answers) -> str:
    """By its values where they are known, since a full pattern may hold a singular matrix."""
    structure, rank = verdict_summary(answers.controllability), K_rank(answers.values)
    if rank is None:
        return (
            f"singular (term rank {structure.K_term_rank:,})" if structure.K_is_singular else "structurally nonsingular"
        )
    if rank < structure.nstates:
        return f"singular (rank {rank:,})"
    numbers = analysis_of(answers.values).numbers.model
    if numbers is not None and numbers.all_modes and len(numbers.eigenvalues) < rank:
        return "singular within the accuracy of its entries"
    return "nonsingular for almost all values" if analysis_of(answers.values).data.K.has_symbols else "nonsingular"


def _kind_of_time(dt: float | None) -> str:
    if not dt:
        return "continuous"
    if dt is True:  # python-control's mark for a time step that is not given.
        return "discrete (x' is the next x)"
    return f"discrete, with step {dt:g} (x' is the next x)"


def _equations(answers: Answers) -> Iterator[Block]:
    """All equations of a small model. Of a larger one, only the first that are at fault."""
    data, nstates = model_data(answers), answers.model.nstates
    if nstates <= _ALL_EQUATIONS_UP_TO:
        yield Equations(equations_of(data, range(nstates)))
    elif data.inputs.size and not answers.controllability and (rows := rows_at_fault(answers.controllability)):
        caption = "The equations at fault:"
        if len(rows) > _FAULTY_EQUATIONS_SHOWN:
            caption = f"The equations at fault, the first {_FAULTY_EQUATIONS_SHOWN} of {len(rows):,}:"
        yield Equations(equations_of(data, rows[:_FAULTY_EQUATIONS_SHOWN]), caption)


def _verdict(side: Side) -> Iterator[Block]:
    """On the inputs or on the outputs. Cautions and remedies have sections of their own."""
    values_decide = not side.analysis.unchecked and side.analysis.numerically_controllable is (not side.fails)
    structure = [] if values_decide else [verdict_summary(side.structure).headline]
    yield Paragraph(" ".join([*structure, *value_sentences(side.values)]))
    if side.fails and side.causes:
        yield Bullets(tuple(side.causes))
    if details := " ".join(filter(None, [*condition_sentences(side.values), *_about_the_pattern(side)])):
        yield Paragraph(details)
    yield from (Aside(finding.message) for finding in side.structure.findings if finding.severity == "note")


def _about_the_pattern(side: Side) -> Iterator[str]:
    verdict, about = side.structure, verdict_summary(side.structure)
    if verdict and side.fails:
        yield f"The pattern has no fault: other values in the same places would be {side.words.able}."
    if about.nstates > _MODES_COUNTED_UP_TO:
        yield "The count of modes was skipped for size."
    elif verdict and about.K_is_singular and about.nstates > _IMPULSES_TESTED_UP_TO:
        yield "The modes at infinity were skipped for size; the JSON review has them."
    elif verdict.regular:
        is_counted = bool(verdict) or 0 < side.analysis.structurally_lost_modes == total(side.analysis.losses)
        if is_counted and not verdict:
            yield "The pattern alone loses these modes."
        yield mode_sentences(verdict, finite=not is_counted)


def _structure_figures(answers: Answers, sides: list[Side]) -> Iterator[Block]:
    for side in sides:
        scene = scene_of(answers, outputs=side.analysis.dual)
        if side.analysis.dual:
            yield Figure("pattern", scene, "The nonzeros of [A - sK; C], transposed, in block-triangular order.")
            yield Figure("flow", scene, "The flow through the blocks of variables to the outputs.")
        else:
            yield Figure("pattern", scene, "The nonzeros of [A - sK | B] in block-triangular order.")
            yield Figure("flow", scene, "The flow from the inputs through the blocks of variables.")


def _has_weak_points(answers: Answers) -> bool:
    """Only a model that is structurally controllable, as it is or once mended, has any to tell."""
    mended = answers.mended_values
    is_sound = bool(answers.controllability) if mended is None else analysis_of(mended).structure.controllable
    return is_sound and answers.weak_points is not None


def _weak_points(answers: Answers) -> Iterator[Block]:
    if answers.weak_points is None:
        yield Paragraph(dict(answers.skipped)["weak_points"])
    elif _has_weak_points(answers):
        if answers.mended_values is not None:
            couplings = "that the structure needs" if answers.goal == "structural" else f"that make it {answers.goal}"
            yield Paragraph(f"These are for the model with the couplings {couplings}.")
        yield from map(Paragraph, weak_point_summary(answers.weak_points).sentences)


def _definitions(answers: Answers) -> Iterator[Block]:
    sides = sides_of(answers)
    for side in sides:
        weaker = f" {side.words.weaker.capitalize()} means that every lost mode decays." if side.fails else ""
        yield Aside(verdict_summary(side.structure).meaning + weaker)
    if any(side.fails for side in sides):
        otherwise = (
            "If the model is a linearization, a no holds at its operating point, and may not while the plant moves."
        )
        yield Aside(about_linearization(model_data(answers)) or otherwise)
    yield from mode_definitions(answers.values)
    if _has_weak_points(answers):
        yield Aside(
            "A weak point is an entry or input whose single loss leaves the model structurally uncontrollable. "
            "With the model's own values, other losses may cost a mode too."
        )
