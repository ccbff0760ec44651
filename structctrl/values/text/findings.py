"""The faults and cautions of one side of a value check, with their remedies."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._text import count, listing
from ...structure.findings import Finding
from ..analysis import ValueAnalysis, analyse
from ..mending_entries import mending_entries, most_combinations
from ..record import total
from ..tolerances import THIN_MARGIN
from .intent import is_at_rest, questions_of_intent, roles_in
from .wording import within_accuracy, words_for


def findings(analysis: ValueAnalysis) -> Iterator[Finding]:
    if analysis.losses:
        yield from _fault(analysis)
    yield from _thin_margin(analysis)


def _fault(analysis: ValueAnalysis) -> Iterator[Finding]:
    # What the structure loses is explained by the structural verdict, and is not told twice.
    structural, lost = _as_given(analysis).structurally_lost_modes, total(analysis.losses)
    if lost <= structural:
        return
    counted = max(analysis.lost_modes or 0, structural)
    sentences, variables = [], analysis.variables
    if counted > structural:
        sentences.append(f"The values lose {count(counted - structural, 'mode')} that the structure does not.")
    if lost > counted:
        modes = count(lost - counted, "further mode" if counted else "mode")
        sentences.append(f"{modes} {'is' if lost - counted == 1 else 'are'} lost {within_accuracy(analysis)}.")
        variables = np.union1d(variables, analysis.variables_of_losses)
    labels = analysis.numbers.data.states.pick(variables)
    if labels:
        sentences.append(f"The variables involved are {listing(labels)}.")
    # Where only the last digits stand between a model and exact arithmetic's no, its margin is at fault.
    kind = "margin" if analysis.lost_modes == structural else "values"
    advice = " ".join(filter(None, [*questions_of_intent(analysis), remedy(analysis)]))
    yield Finding(kind, "fault", " ".join(sentences), advice, variables=labels)


def _as_given(analysis: ValueAnalysis) -> ValueAnalysis:
    """The same side of the model that the structural verdict saw, before `params` could make an entry zero."""
    given = analysis.numbers.before_params
    return analysis if given is None else analyse(given, outputs=analysis.dual)


def _vanished_entries(analysis: ValueAnalysis) -> list[str]:
    """The names of the entries that `params` made zero."""
    given, names = _as_given(analysis).data, []
    for name in "KAB":
        before, after = given.matrices[name].graph, analysis.data.matrices[name].graph
        gone = ~after.has(before.edge_rows, before.indices)
        places = zip(before.edge_rows[gone].tolist(), before.indices[gone].tolist(), strict=True)
        names += [_entry_name(analysis, name, row, column) for row, column in places]
    return names


def remedy(analysis: ValueAnalysis) -> str:
    """For the modes that the values lose beyond the structure. Empty where those may be lost by design."""
    words = words_for(analysis)
    if total(analysis.losses) <= _as_given(analysis).structurally_lost_modes:
        return ""
    if roles_in(analysis).not_steered.any():  # No change of an entry should make such a model controllable.
        if all(is_at_rest(analysis, loss) for loss in analysis.losses):
            return ""
        return f"For the modes that are not at rest, look for {words.causes}; break it or {words.further_device}."
    if analysis.dual and roles_in(analysis).advice():
        return "What must be estimated needs a further sensor."
    if analysis.structurally_lost_modes > _as_given(analysis).structurally_lost_modes:
        vanished = listing(_vanished_entries(analysis))
        return f"Choose params that do not make {vanished} zero, or {words.further_device}."
    if entries := mending_entries(analysis):
        names = listing([_entry_name(analysis, entry.matrix, entry.row, entry.column) for entry in entries])
        which = names if len(entries) == 1 else f"any one of {names}"
        return f"Change {which}: that alone was checked to make the model {words.able}. Or {words.further_device}."
    if (needed := most_combinations(analysis)) > 1:
        return (
            f"No single entry can mend this, since one eigenvalue is lost in {needed:,} independent ways. "
            f"Look for {words.causes}; break it, or add at least {count(needed, words.port)}."
        )
    return f"Look in the lost combinations for {words.causes}; break it or {words.further_device}."


def _entry_name(analysis: ValueAnalysis, matrix: str, row: int, column: int) -> str:
    data = analysis.numbers.data
    if analysis.dual:
        return data.entry_name("C" if matrix == "B" else matrix, column, row)
    return data.entry_name(matrix, row, column)


def _thin_margin(analysis: ValueAnalysis) -> Iterator[Finding]:
    """Warn of modes that are not lost, but nearly."""
    if analysis.rounded is None or analysis.holds_for_all_values:
        return
    words = words_for(analysis)
    remedy = f"Look for parameters that are nearly equal, and for modes that {words.barely}."
    if not analysis.losses and analysis.margin is not None and analysis.margin < THIN_MARGIN:
        message = (
            f"The margin is only {analysis.margin:.1e}: changing the entries in their last digits may lose a mode, "
            f"so the system is hardly {words.able} in practice."
        )
        yield Finding("margin", "caution", message, remedy)
    elif (nearly := total(analysis.rounded.lost) - total(analysis.losses)) > 0:
        message = (
            f"In floating point {count(nearly, 'more mode looks', 'more modes look')} lost than exact arithmetic "
            f"finds. The entries are exact, so the loss is not real, but such a mode can hardly be {words.moved}."
        )
        yield Finding("margin", "caution", message, remedy)
