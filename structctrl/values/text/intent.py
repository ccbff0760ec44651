"""What to ask before mending a lost mode: whether the plant is meant to be so, or the model merely holds copies."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...graph.csr import NO_INTS, Ints
from ...graph.search import clusters
from ...structure.apparent_roles import ApparentRoles
from ..analysis import ValueAnalysis
from ..record import ModeRecord, total

_COPIES = (
    "Separate blocks of the model share a lost mode. If they are copies, as from realizing a transfer matrix entry "
    "by entry or from stacking a plant, minimal_part drops them. If they are real parts, they need the remedy."
)
_ERRORS_GROW = 100  # From the entries to the weights of a lost combination.
_NEVER_NOISE = 0.01  # Of the largest weight.
_LOSSES_TRIED = 20  # For being copies.


def questions_of_intent(*sides: ValueAnalysis) -> Iterator[str]:
    """For the inputs of one model, its outputs, or both."""
    failing = [side for side in sides if side.numerically_controllable is False and not side.ill_posed]
    if not failing:
        return
    others = [loss for side in failing for loss in side.losses if not is_at_rest(side, loss)]
    advice = roles_in(*failing).advice(others_decay=bool(others) and all(loss.stable for loss in others))
    if advice:
        yield advice
    if any(_holds_copies(side, but_at_rest=bool(advice)) for side in failing):
        yield _COPIES


def roles_in(*sides: ValueAnalysis) -> ApparentRoles:
    """What the variables look like, with those that these sides lose at rest."""
    lost = {side.dual: _variables_lost_at_rest(side) for side in sides}
    return ApparentRoles(sides[0].numbers.data, unmoved=lost.get(False), unseen=lost.get(True))


def is_at_rest(analysis: ValueAnalysis, loss: ModeRecord) -> bool:
    """Whether the mode neither grows nor decays nor oscillates."""
    return loss.eigenvalue is not None and not loss.eigenvalue - int(bool(analysis.data.dt))


def _variables_lost_at_rest(analysis: ValueAnalysis) -> Ints:
    at_rest = [loss for loss in analysis.losses if is_at_rest(analysis, loss)]
    if not at_rest:
        return NO_INTS
    # A weight that the errors of the entries could explain does not put its variable at fault.
    noise = min(_ERRORS_GROW * max(analysis.accuracy, analysis.numbers.stated.atol or 0), _NEVER_NOISE)
    combinations = [row for loss in at_rest for row in analysis.combinations_of(loss)]
    variables: set[int] = set()
    for row in combinations:
        least = noise and noise * max(map(abs, row.values()))
        variables.update(variable for variable, weight in row.items() if not least or abs(weight) >= least)
    # An unseen Jordan chain has variables beyond those of its direction: the ones that no other mode explains.
    if analysis.dual and total(at_rest) > len(combinations):
        variables.update(np.setdiff1d(analysis.variables, analysis.variables_of_losses).tolist())
    return np.array(sorted(variables), np.int32)


def _holds_copies(analysis: ValueAnalysis, *, but_at_rest: bool) -> bool:
    """Whether a lost combination spans parts of the model that only inputs and outputs join."""
    data = analysis.numbers.data
    if not (data.inputs.size and data.outputs.size):
        return False  # It has no transfer function to keep.
    block = clusters(data.A.graph.union(data.K.graph).transposed)
    losses = [loss for loss in analysis.losses if not (but_at_rest and is_at_rest(analysis, loss))]
    return any(
        len(set(block[list(row)].tolist())) > 1
        for loss in losses[:_LOSSES_TRIED]
        for row in analysis.combinations_of(loss)
    )
