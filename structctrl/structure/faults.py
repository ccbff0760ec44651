"""Explain, in an engineer's words, where each of the conditions R, N and Z fails."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..graph.csr import NO_INTS, Ints
from ..graph.search import clusters
from ..model.data import Data
from .apparent_roles import ApparentRoles
from .catchments import Needs
from .findings import Finding
from .question import Question

_GROUPS_TOLD_APART = 4  # Further groups are lumped together, so that a large model gives a short text.
_ROWS_NAMED_IN_A_GROUP = 4


def faults(question: Question) -> Iterator[Finding]:
    """Every fault of the structure, and a note on any part that is cut off without harm."""
    roles = ApparentRoles(question.original, unmoved=None if question.words.dual else NO_INTS)
    yield from _ill_posed(question)
    yield from _unreached_dynamics(question, roles)
    yield from _unreached_algebraic_part(question)
    if question.structure.deficit:
        yield from _empty_rows(question, roles)
        yield from _crowded_rows(question, roles)


def without_repeats(findings: Sequence[Finding]) -> list[Finding]:
    """For a text. An empty equation is also cut off, and that is said once."""
    cut_off = {label for each in findings if each.kind == "unreachable" for label in (*each.equations, *each.variables)}

    def is_repeated(finding: Finding) -> bool:
        is_empty = finding.kind == "rank" and not (finding.equations and finding.variables)
        return is_empty and cut_off.issuperset(finding.equations or finding.variables)

    return [finding for finding in findings if not is_repeated(finding)]


def _remedy(question: Question, roles: ApparentRoles, rows: Ints, coupling: Callable[[Ints], str]) -> str:
    """`coupling` words a remedy for those of the faulty `rows` that may take one."""
    if question.words.dual:
        return coupling(rows)
    if question.data.outputs.size and not question.data.inputs.size:
        return "With outputs and no inputs this looks like a model for an estimator: ask about observability."
    by_design = np.isin(rows, roles.equation[roles.not_steered])
    others = np.setdiff1d(rows, roles.closed_equations)
    remedies = filter(None, [roles.advice() if by_design.any() else "", coupling(others)])
    return " ".join(remedies) or "Mend the other faults first."


def _ill_posed(question: Question) -> Iterator[Finding]:
    """Condition R. It concerns A - sK alone, so both questions describe it in the same words."""
    if question.structure.regular:
        return
    parts = question.structure.square_dm
    equation_part, variable_part = parts.row_part, parts.column_part
    over, under = -1, parts.nblocks
    if question.words.dual:
        # Transposing swaps equations with variables, and so "too many" with "too few".
        equation_part, variable_part = variable_part, equation_part
        over, under = under, over
    data = question.original
    yield _overdetermined(data, np.flatnonzero(equation_part == over), np.flatnonzero(variable_part == over))
    yield _underdetermined(data, np.flatnonzero(equation_part == under), np.flatnonzero(variable_part == under))


def _overdetermined(data: Data, rows: Ints, columns: Ints) -> Finding:
    equations = data.equations.listing(rows)
    variables = f"only {data.states.listing(columns)}" if len(columns) else "no variable"
    if len(rows) > 1:
        message = f"The model is ill-posed: equations {equations} involve {variables}."
    else:
        message = f"The model is ill-posed: equation {equations} involves {variables}."
    remedy = "Look for a repeated equation or a missing term."
    return Finding("overdetermined", "fault", message, remedy, data.equations.pick(rows), data.states.pick(columns))


def _underdetermined(data: Data, rows: Ints, columns: Ints) -> Finding:
    variables = data.states.listing(columns)
    where = f"only in {data.equations.listing(rows)}" if len(rows) else "in no equation"
    if len(columns) > 1:
        message = f"The model is ill-posed: {variables} appear {where}, which leaves the solution open."
    else:
        message = f"The model is ill-posed: {variables} appears {where}, which leaves the solution open."
    remedy = "Add the missing law, or make such a variable an input."
    return Finding("underdetermined", "fault", message, remedy, data.equations.pick(rows), data.states.pick(columns))


def _unreached_dynamics(question: Question, roles: ApparentRoles) -> Iterator[Finding]:
    """Condition N. An algebraic block counts too where it follows a lost mode."""
    structure, words = question.structure, question.words
    rows = structure.rows_of(structure.dynamic_or_fed_by_dynamic)
    if not len(rows):
        return
    columns = _columns_set_by(question, rows)
    template = words.unreached if structure.ninputs else words.no_ports
    message = template.format(variables=_variable_names(question, rows, columns))
    remedy = _remedy(question, roles, rows, lambda open_rows: _reaching(question, open_rows))
    yield question.finding("unreachable", "fault", message, remedy, rows, columns)


def _unreached_algebraic_part(question: Question) -> Iterator[Finding]:
    structure = question.structure
    rows = structure.rows_of(~structure.dynamic_or_fed_by_dynamic)
    # The note says that no mode is lost there, which means nothing for an ill-posed model.
    if not len(rows) or not structure.regular:
        return
    columns = _columns_set_by(question, rows)
    message = question.words.harmless.format(variables=_variable_names(question, rows, columns))
    yield question.finding("algebraic", "note", message, "None is needed.", rows, columns)


def _columns_set_by(question: Question, rows: Ints) -> Ints:
    return np.sort(question.structure.pencil_dm.matching.column[rows])


def _variable_names(question: Question, rows: Ints, columns: Ints) -> str:
    """The user's variables in a square part. In the dual system they are the rows."""
    if question.words.dual:
        return question.data.equations.listing(rows)
    return question.data.states.listing(columns)


def _reaching(question: Question, open_rows: Ints) -> str:
    """Name the rows of each target that may take a coupling. Once those are reached, so is everything downstream."""
    targets = Needs(question.structure).targets
    targets = targets[np.isin(targets, question.structure.pencil_dm.row_block[open_rows])]
    if not len(targets):
        return ""
    places = [_rows_to_choose_from(question, block) for block in targets[:_GROUPS_TOLD_APART]]
    unnamed = len(targets) - len(places)
    if unnamed == 1:
        places.append("one more such group")
    elif unnamed > 1:
        places.append(f"each of {unnamed:,} more such groups")
    return question.words.unreached_remedy.format(where=question.words.place_separator.join(places))


def _rows_to_choose_from(question: Question, block: int) -> str:
    rows = question.structure.pencil_dm.block_rows.row(block)
    # A fixed equation is offered only where the block has no other.
    changeable = np.setdiff1d(rows, question.data.fixed)
    if len(changeable):
        rows = changeable
    names = question.data.equations.listing(rows, _ROWS_NAMED_IN_A_GROUP)
    return f"one of {names}" if len(rows) > 1 else names


def _empty_rows(question: Question, roles: ApparentRoles) -> Iterator[Finding]:
    """Condition Z at its plainest: rows of [A | B] without any entry."""
    words = question.words
    rows = np.flatnonzero(question.structure.AB.degrees == 0)
    if not len(rows):
        return
    template = words.empty_row if len(rows) == 1 else words.empty_rows
    message = template.format(rows=question.data.equations.listing(rows))

    def coupling(open_rows: Ints) -> str:
        if len(open_rows) == len(rows):
            return words.crowded_remedy.format(which="it" if len(rows) == 1 else "each of them")
        return words.crowded_remedy.format(which=question.data.equations.listing(open_rows)) if len(open_rows) else ""

    yield question.finding("rank", "fault", message, _remedy(question, roles, rows, coupling), rows, NO_INTS)


def _crowded_rows(question: Question, roles: ApparentRoles) -> Iterator[Finding]:
    """Condition Z. Rows that share no column, even through other rows, are separate faults."""
    AB = question.structure.AB
    rows = np.flatnonzero(question.structure.crowded & (AB.degrees > 0))
    _, group_of_row = np.unique(clusters(AB.take(rows)), return_inverse=True)
    group_of_row = np.minimum(group_of_row, _GROUPS_TOLD_APART)  # The last group takes all the rest.
    for group in np.unique(group_of_row):
        yield _crowded_group(question, roles, rows[group_of_row == group])


def _crowded_group(question: Question, roles: ApparentRoles, rows: Ints) -> Finding:
    data, words = question.data, question.words
    columns = question.structure.AB.neighbours(rows)
    deficit = len(rows) - len(columns)
    row_names, column_names = data.equations.listing(rows), data.columns.listing(columns)
    template = words.crowded_by_one if deficit == 1 else words.crowded_by_several
    message = template.format(rows=row_names, columns=column_names, deficit=deficit)

    def coupling(open_rows: Ints) -> str:
        if np.isin(rows, roles.equation[roles.not_steered]).any():
            return ""  # A term in the variable that an integrator repeats does the same harm.
        among = "them" if len(open_rows) == len(rows) else data.equations.listing(open_rows)
        if len(open_rows) <= deficit:
            return words.crowded_remedy.format(which=among) if len(open_rows) else ""
        return words.crowded_remedy.format(which=f"one of {among}" if deficit == 1 else f"{deficit:,} of {among}")

    return question.finding("rank", "fault", message, _remedy(question, roles, rows, coupling), rows, columns)
