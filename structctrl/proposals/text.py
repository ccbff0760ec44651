"""A proposal in sentences, for the terminal and for the report."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from .._progress import stage
from .._text import LIST_SLACK, count, listing, printable
from ..graph.csr import NO_INTS, Ints
from ..model.design_options import DESIGN_KEYS
from ..model.labels import Labels
from ..structure.apparent_roles import ApparentRoles
from ..structure.cautions import importer_cautions
from ..structure.coupling import Coupling
from ..values.text.intent import roles_in
from .alternatives import Alternatives, alternatives_in
from .certificate import Certificate
from .problem import Problem
from .solvers.solution import Solution
from .value_text import gain_text

_COUPLINGS_SHOWN = 10
_ALTERNATIVES_SHOWN = 5
_GROUPS_SHOWN = 4
_LABELS_IN_A_GROUP = 4
_LABELS_IN_A_CHOICE = 6
# Trying an alternative is a check of the whole system. These keep printing quick, for small and for large ones.
_MOST_TRIALS = 100
_ROWS_IN_ALL_TRIALS = 1_000_000


@dataclass(frozen=True)
class Summary:
    """What can be said of a proposal at once, however large it is."""

    headline: str
    notes: tuple[str, ...]  # What the proposal changes beside the couplings.
    size: int  # The number of couplings.
    first_couplings: tuple[Coupling, ...]  # Those that are spelt out.
    gains: tuple[str, ...] = ()  # Of the first couplings; only for a goal with values.


@dataclass(frozen=True)
class Explanation:
    """The part of a proposal's text that takes graph searches. Both fields are empty where nothing is added."""

    steps: tuple[tuple[str, str], ...]  # Each of the first couplings, with a sentence on what can replace it.
    proof: str


def summarize(problem: Problem, solution: Solution) -> Summary:
    first_couplings = tuple(problem.coupling(row, column) for row, column in _first_positions(solution))
    gains = tuple(map(gain_text, (solution.gains or ())[: len(first_couplings)]))
    return Summary(_headline(problem, solution), _notes(problem, solution), solution.size, first_couplings, gains)


@stage("Looking for alternatives")
def explain(problem: Problem, solution: Solution, certificate: Certificate | None) -> Explanation:
    """The steps and the proof of a solution that has couplings."""
    steps = []
    positions = _first_positions(solution)
    for position, alternatives in zip(
        positions, alternatives_in(problem, solution, range(len(positions))), strict=True
    ):
        steps.append((str(problem.coupling(*position)), _alternatives_sentence(problem, alternatives, position)))
    return Explanation(tuple(steps), _proof(problem, solution, certificate))


def as_text(summary: Summary, explanation: Explanation, model_notes: Iterable[str], warning: str) -> str:
    """The printed proposal. `model_notes` are the importer's."""
    lines = [summary.headline, *map(printable, [*model_notes, *summary.notes])]
    for number, (coupling, alternatives) in enumerate(explanation.steps, 1):
        lines += [f"  {number}. {coupling}.", *([f"     {alternatives}"] if alternatives else [])]
    if not_shown := summary.size - len(explanation.steps):
        lines.append(f"  ... and {not_shown:,} more.")
    lines += filter(None, [explanation.proof, warning])
    return "\n".join(lines)


def _first_positions(solution: Solution) -> list[tuple[int, int]]:
    shown = solution.size if solution.size <= _COUPLINGS_SHOWN + LIST_SLACK else _COUPLINGS_SHOWN
    rows, columns = solution.rows[:shown], solution.columns[:shown]
    return list(zip(rows.tolist(), columns.tolist(), strict=True))


def _aim(problem: Problem) -> str:
    """What the mended system is made."""
    goal = problem.goal
    if goal.needs is not None:
        return f"meet the requirements on its {problem.words.port}s"
    return f"{goal.name} with its own values" if goal.needs_values else f"structurally {problem.words.able}"


def as_it_stands(problem: Problem) -> str:
    """Why nothing is added."""
    ports = f"{problem.words.port}s"
    if problem.goal.asks_nothing:
        return f"the requirements ask nothing of the {ports}, and the others were not checked"
    return f"the requirements on the {ports} are met" if problem.goal.needs else f"the system is {_aim(problem)}"


def _headline(problem: Problem, solution: Solution) -> str:
    words, able = problem.words, _aim(problem)
    if not solution.size:
        subject = "Nothing" if problem.goal.needs is None else f"No {_noun(problem)}"
        return f"{subject} needs to be added: {as_it_stands(problem)}."

    least = "minimal"
    if problem.kind == "shared":  # The inputs are what is counted, and prices only chose their rows.
        number = problem.new_ports
        subject = f"{count(number, f'new {words.port}')}, on {count(len(set(solution.rows)), words.row)},"
    else:
        number = solution.size
        subject = count(number, _noun(problem))
        if not problem.prices.all_one:
            subject += f", at a cost of {solution.cost:.6g},"
            least = "cheapest"

    status = f"proved {least}" if solution.optimal else "not proved optimal"
    if number == 1:
        return f"{subject} makes the system {able} ({status})."
    return f"{subject} make the system {able} ({status})."


def _noun(problem: Problem) -> str:
    return "coupling" if problem.kind == "couplings" else problem.words.device


def _notes(problem: Problem, solution: Solution) -> tuple[str, ...]:
    data = problem.data
    notes = []
    if problem.kind == "couplings" and (from_file := [key for key in data.design if key in DESIGN_KEYS]):
        notes.append(f"The model file's [design] table sets the default for: {', '.join(from_file)}.")
    if not problem.structure.regular:
        notes.append("The model is ill-posed, so the couplings also make the pencil A - sK regular.")
    if problem.kind == "couplings" and problem.new_ports:
        notes.append(f"The system has no inputs, so one is added: {data.inputs.label(0)}.")
    if problem.kind == "couplings" and (solution.columns < problem.structure.n).any():
        notes.append("A coupling acts one way. A pipe or a spring acts both ways: give it to choose_parts as a link.")
    needs = problem.goal.own_needs
    if problem.new_ports and not problem.words.dual and needs is not None and needs.limits:
        notes.append("The new inputs are taken to act both ways, without limits.")
    if solution.size and not problem.words.dual and (harm := _roles(problem).caution(solution.rows)):
        notes.append(f"Caution: {harm}")
    # A doubt that came with the model weighs on the proposal as much as on the verdict.
    cautions = importer_cautions(problem.original, f"{problem.words.port}s")
    return (*notes, *(f"Caution: {caution.message} {caution.remedy}" for caution in cautions))


def _roles(problem: Problem) -> ApparentRoles:
    if problem.goal.needs is not None:  # They say what is to be steered, so only the equations that are entered count.
        return ApparentRoles(problem.original)
    if problem.goal.needs_values:
        return roles_in(problem.goal.analysis(problem.original, problem.words))
    return ApparentRoles(problem.original, unmoved=NO_INTS)


def _proof(problem: Problem, solution: Solution, certificate: Certificate | None) -> str:
    """Why no fewer will do, or how large the gap may be."""
    if not solution.optimal:
        gap = 1 - solution.lower_bound / solution.cost
        return (
            f"The time limit ended the search: the best possible cost is at least {solution.lower_bound:.6g}, so the "
            f"gap is at most {gap:.1%}. A longer time_limit may close it."
        )
    if certificate is None:
        claim = "No fewer will do" if problem.prices.all_one else "Nothing cheaper will do"
        return f"{claim}: an exact method proved a lower bound of {solution.cost:.6g} for all permitted choices."
    reasons = []
    if certificate.crowded:
        reasons.append(_crowded_reason(problem, certificate))
    if certificate.groups:
        reasons.append(_unreached_reason(problem, certificate.groups))
    return f"No fewer will do: {'; and '.join(reasons)}."


def _crowded_reason(problem: Problem, certificate: Certificate) -> str:
    """Such as "equations a, b depend on only 1 variable or input, which is 1 too few"."""
    words = problem.words
    nrows = len(certificate.crowded)
    shortage = certificate.value - len(certificate.groups)
    names = problem.data.equations.listing(np.array(certificate.crowded))
    if nrows == 1:
        subject = f"variable {names} acts" if words.dual else f"equation {names} depends"
    else:
        subject = f"variables {names} act" if words.dual else f"equations {names} depend"

    singular, plural = f"{words.column} or {words.port}", f"{words.column}s or {words.port}s"
    neighbours = f"only {count(nrows - shortage, singular, plural)}" if nrows > shortage else f"no {singular}"
    return f"{subject} on {neighbours}, which is {shortage:,} too few"


def _unreached_reason(problem: Problem, groups: tuple[tuple[int, ...], ...]) -> str:
    """Such as "no input reaches the equations {a, b}"."""
    equations = problem.data.equations
    shown = groups[: _GROUPS_SHOWN + LIST_SLACK]
    first = ["{" + equations.listing(np.array(group), _LABELS_IN_A_GROUP) + "}" for group in shown]
    names = listing(first, _GROUPS_SHOWN, len(groups))
    if problem.words.dual:
        fact, remedy = f"no output sees the variables {names}", "sensor"
    else:
        fact, remedy = f"no input reaches the equations {names}", "coupling"
    if len(groups) == 1:
        return fact
    return f"{fact}, and each of these separate groups needs its own {remedy}"


def _alternatives_sentence(problem: Problem, alternatives: Alternatives, own_position: tuple[int, int]) -> str:
    if alternatives.all_combinations_work:
        rows, columns = alternatives.rows_and_columns
        if len(rows) * len(columns) > 1:  # One combination is the coupling itself.
            return _any_combination(problem, rows, columns)
    else:
        max_trials = min(_MOST_TRIALS, 1 + _ROWS_IN_ALL_TRIALS // (problem.structure.n + 1))
        others = (position for position in alternatives.positions(max_trials) if position != own_position)
        if examples := list(islice(others, _ALTERNATIVES_SHOWN)):
            data = problem.data
            names = [f"{data.columns.label(column)} into {data.equations.label(row)}" for row, column in examples]
            return printable(f"Alternatives include: {'; '.join(names)}.")
        if not alternatives.rest_is_regular:  # The trials may have run out first.
            return "No alternative was found in a short search."
    return "There is no alternative at this cost."


def _any_combination(problem: Problem, rows: Ints, columns: Ints) -> str:
    data, words = problem.data, problem.words
    if len(rows) == 1:
        where = f"{words.row} {data.equations.listing(rows)}".strip()
    else:
        where = f"any of the {words.row}s {data.equations.listing(rows, _LABELS_IN_A_CHOICE)}"
    # A device's own input or output is no choice worth a mention.
    if problem.kind == "dedicated" or (words.dual and len(columns) == 1):
        return f"Alternatives: {where}."
    if words.dual:
        return f"Alternatives: {where}, with {_any_of(data.columns, columns)}."
    return f"Alternatives: {where}, from {_any_of(data.columns, columns)}."


def _any_of(labels: Labels, indices: Ints) -> str:
    if len(indices) == 1:
        return labels.listing(indices).strip()
    return f"any of {labels.listing(indices, _LABELS_IN_A_CHOICE)}"
