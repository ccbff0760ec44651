"""The requirements, the failures and the parts of a review, as blocks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from .._text import LIST_SLACK, listing, printable
from ..errors import InfeasibleError, ModelError
from ..proposals.parts import selection as chosen
from ..requirements import table
from ..requirements.needs import Requirements
from ..requirements.verification import Check, rows
from .answers import Answers, model_data
from .document import Aside, Block, Bullets, Checks, Facts, Figure, Paragraph, Table

_LOSSES_SHOWN = 24
_NAMES_SHOWN = 30
_VARIABLES_NAMED = 4


def checks_of(answers: Answers) -> Checks | None:
    """The table with which the review opens."""
    if answers.verification is None:
        return None
    caption = ""
    if answers.selection is not None and answers.selection.parts:
        caption = "With the parts of the remedy:"
    elif "selection" in dict(answers.skipped):
        caption = "With every input and output that may be bought, and no link:"
    return Checks(caption, tuple(rows(answers.verification)))


def requirement_blocks(answers: Answers) -> Iterator[Block]:
    """What was asked, for whoever signs."""
    needs = answers.requirements
    if needs is None:
        return
    unit = "step" if answers.model.dt is True else "unit of time"
    facts = {
        "Steer": _names(needs.steer)
        + " but those below" * (needs.steer is True and bool(needs.ignore or needs.disturbances)),
        "Estimate": _names(needs.estimate) + " but those ignored" * (needs.estimate is True and bool(needs.ignore)),
        "Hold": _names(needs.hold),
        "Ignored": _names(needs.ignore),
        "Disturbances": _names(needs.disturbances),
        "With a bias": _names(needs.biases),
        "Harmless modes": _harmless(needs, unit),
        "Failures": f"any {needs.spare} of the actuators or sensors" if needs.spare else "",
        "Limits": _limits(needs),
        "Least authority": f"{needs.authority:g}" if needs.authority else "",
    }
    if given := tuple((name, text) for name, text in facts.items() if text):
        yield Facts(given)


def failure_blocks(answers: Answers) -> Iterator[Block]:
    """Which loss breaks what. A requirement that fails with nothing lost has no column."""
    checks = answers.verification.checks if answers.verification is not None else ()
    columns = [check.requirement for check in checks if not check.failed and check.passed is not False]
    losses: dict[tuple[str, ...], dict[str, Check]] = {}
    for check in checks:
        if check.failed and check.requirement in columns:
            losses.setdefault(check.failed, {})[check.requirement] = check
    if not losses:
        return
    shown, states = list(losses), model_data(answers).states.all
    if len(losses) > _LOSSES_SHOWN + LIST_SLACK:
        shown = sorted(losses, key=lambda loss: _rank(loss, list(losses[loss].values())))[:_LOSSES_SHOWN]
        yield Paragraph(f"These are the worst {len(shown)} of {len(losses):,} losses; the JSON review has all.")
    lines = [
        ((" + ".join(map(printable, loss)),), *(_cell(losses[loss].get(column), states) for column in columns))
        for loss in shown
    ]
    yield Table(("Without", *map(str.capitalize, columns)), tuple(lines), nnumeric=0)


def part_blocks(answers: Answers) -> Iterator[Block]:
    """The remedy in full, where it is a list of parts."""
    selection = answers.selection
    if selection is None or not selection.parts:
        return
    lines = chosen.part_lines(selection)
    if lines == list(map(printable, selection.parts)):
        yield Paragraph(f"Fit {', '.join(lines)}.")
    else:
        yield Paragraph("Fit:")
        yield Bullets(tuple(lines))
    if proof := chosen.proof(selection):
        yield Paragraph(proof[0])
        yield Bullets(proof[1:])
    try:
        points = chosen.curve(selection)
    except (ModelError, InfeasibleError, TimeoutError):  # As with links or symbols, which have no share in it.
        return
    if len(points) > 2:  # Fewer show no knee.
        from .figures.authority import AuthorityFigure

        figure = AuthorityFigure(points, chosen.chosen_point(selection))
        yield Figure("authority", figure, "The best authority that each cost can buy.")


def purpose_definitions(answers: Answers) -> Iterator[Block]:
    checks = answers.verification.checks if answers.verification is not None else ()
    meanings = {
        "steer": "To steer variables is to move them independently of each other.",
        "estimate": "To estimate a variable is to know it from the outputs.",
        "hold": "To hold a variable is to make it settle at any constant set-point.",
    }
    if checks:
        yield Aside(" ".join(dict.fromkeys(meanings[check.requirement] for check in checks)))
    if any(check.passed and check.authority is not None for check in checks):
        yield Aside(
            "The authority is the least share, from 0 to 1, that a mode keeps of what all inputs of the model together "
            f"can move, or all outputs see. Below {table.BARELY:g} a requirement is barely met."
        )


def _names(given: Any) -> str:
    return "all variables" if given is True else listing(given or (), _NAMES_SHOWN)


def _harmless(needs: Requirements, unit: str) -> str:
    clauses = []
    if needs.decay is not None:
        clauses.append(f"decay faster than {needs.decay:g} per {unit}" if needs.decay else "decay")
    if needs.damping is not None:
        clauses.append(f"have a damping ratio above {needs.damping:g}")
    return f"those that {' and '.join(clauses)}" if clauses else ""


def _limits(needs: Requirements) -> str:
    inputs_of: dict[tuple[float, float, float], list[Any]] = {}
    for name, values in (needs.limits or {}).items():
        inputs_of.setdefault(values, []).append(name)
    return "; ".join(
        f"{_names(names)} from {lowest:g} to {highest:g}" + f", at {trim:g} at the operating point" * bool(trim)
        for (lowest, trim, highest), names in inputs_of.items()
    )


def _rank(loss: tuple[str, ...], checks: Sequence[Check]) -> tuple[bool, int, float]:
    """Those that break something come first, the smallest of them before the others."""
    is_harmless = all(check.passed for check in checks)
    return is_harmless, 0 if is_harmless else len(loss), min(check.authority or 0 for check in checks)


def _cell(check: Check | None, states: tuple[str, ...]) -> tuple[str, ...]:
    if check is None:  # An actuator has no part in estimating, nor a sensor in the others.
        return ("–",)
    if not check.passed and check.variables:
        is_all = check.variables == states and len(states) > _VARIABLES_NAMED
        return (f"{table.verdict(check)}: {'all variables' if is_all else listing(check.variables, _VARIABLES_NAMED)}",)
    has_authority = check.authority is not None and (check.passed or check.authority > 0)
    return (table.verdict(check) + (f", authority {check.authority:.2g}" if has_authority else ""),)
