"""Say why no proposal is possible."""

from __future__ import annotations

import numpy as np

from .._text import printable
from ..errors import InfeasibleError
from ..model.data import Data
from ..structure.three_conditions import Structure
from ..structure.wording import Words
from .problem import Kind
from .solvers.solution import Loss, Reason, Stuck
from .value_text import about_loss

_REASONS: dict[Reason, str] = {
    "rank": "{rows} cannot all get a term of their own",
    "reach": "nothing permitted lets an input reach {rows}",
    "ill-posed": "nothing permitted makes the model well-posed in {rows}",
    "too few inputs": "there are too few inputs to give {rows} a term of their own in B",
    "idle inputs": "no input acts on the system, so no coupling in A can reach {rows}",
    "conflict": "whatever mends {rows} leaves another part cut off",
}
# Each sensor brings its own output, so the reasons that speak of columns cannot arise.
_SENSOR_REASONS: dict[Reason, str] = {
    "rank": "{rows} cannot be told apart",
    "reach": "nothing that may be measured sees {rows}",
}


def infeasible_error(stuck: Stuck, data: Data, words: Words, kind: Kind) -> InfeasibleError:
    """The error for the user: the rows by their labels, and a remedy among the options of the call."""
    noun = words.row if len(stuck.rows) <= 1 else f"{words.row}s"
    rows = f"{noun} {data.equations.listing(stuck.rows)}"
    if kind == "couplings":
        reason = _REASONS[stuck.reason].format(rows=rows)
        remedy = "Permit more: see into, fixed, allowed and the infinite costs."
    elif stuck.reason == "ill-posed":
        reason = f"the model is ill-posed in {rows}, which no {words.device} can change"
        remedy = "Correct the equations, or use propose_couplings."
    else:
        reasons = _SENSOR_REASONS if words.dual else _REASONS
        reason = reasons[stuck.reason].format(rows=rows)
        remedy = "Permit more: see fixed and the infinite costs."
    side = "columns" if words.dual else "rows"
    return InfeasibleError(f"No proposal is possible: {reason}. {remedy}", data.equations.pick(stuck.rows), side)


def lost_eigenvalue_error(loss: Loss, data: Data, words: Words, kind: Kind, *, proved: bool) -> InfeasibleError:
    """The error for a goal with values. Without `proved`, other gains than those that were tried may work."""
    rows = np.array(loss.rows, int)
    verdict = "No proposal is possible" if proved else "No proposal was found, with any of the gains that were tried"
    device = "coupling" if kind == "couplings" else words.device
    obstacle = f"no permitted {device}s mend that"
    if kind != "couplings":
        remedy = "Permit more: see fixed and the infinite costs."
        if loss.ill_posed:
            remedy = "Correct the equations, or use propose_couplings."
    elif len(rows) and len(Structure.of(data).AB.take(rows).indices) == len(rows) * data.columns.size:
        obstacle = "every variable and input enters there already, which leaves no room for a coupling"
        remedy = "Add an input with place_actuators, or change an entry that check_values names."
    else:
        remedy = "Permit more: see into, fixed, allowed and the infinite costs."
        if not loss.ill_posed:
            remedy += " Or add an input with place_actuators."
    message = f"{verdict}: {about_loss(loss, data, words, with_rows=True)}, and {obstacle}. {remedy}"
    return InfeasibleError(message, data.equations.pick(rows), "columns" if words.dual else "rows")


def unmet_requirement_error(
    clause: str, variables: tuple[str, ...], words: Words, kind: Kind, *, proved: bool
) -> InfeasibleError:
    """The same for `Requirements`."""
    verdict = "No proposal is possible" if proved else "No proposal was found"
    device = "coupling" if kind == "couplings" else words.device
    remedy = "Permit more, add an input with place_actuators" if kind == "couplings" else "Permit more"
    message = f"{verdict}: {clause}. No permitted {device}s mend that. {remedy}, or ask for less."
    return InfeasibleError(printable(message), variables, "columns" if words.dual else "rows")
