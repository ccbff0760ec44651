"""Why no cheaper set of parts will do, or none at all, in an engineer's words."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._program import settled
from ..._text import LIST_SLACK, count, printable
from ...errors import InfeasibleError
from ...requirements.authority import Share
from ...requirements.reasons import eigenvalues_text, series
from ...requirements.study import Trial
from ..search import Cut, least_price, separate_cuts
from . import links
from .catalogue import Catalogue
from .judge import Judge

NO_SET = "No set of these parts will do."
ASK_LESS = "Offer a further part, or ask for less."
_REASONS_SHOWN = 4
_NAMES_SHOWN = 5  # More than these are better told by what they leave out.


def why_no_cheaper(catalogue: Catalogue, cuts: list[Cut], bound: float) -> tuple[str, ...]:
    """A first sentence, and then one for each condition that is shown."""
    counted, separate = separate_cuts([cut for cut in cuts if cut.why], catalogue.prices)
    if not bound:
        return ()
    if settled(counted, bound) >= bound:
        first = (
            "No cheaper set will do:"
            if len(separate) == 1
            else "No cheaper set will do, since no part serves two of these:"
        )
        limit = len(separate) if len(separate) <= _REASONS_SHOWN + LIST_SLACK else _REASONS_SHOWN
        shown = [_condition(catalogue, cut) for cut in separate[:limit]]
        rest = len(separate) - len(shown)
        return (first, *shown, *([f"And so on, for {count(rest, 'more condition')}."] if rest else []))
    told = [cut for cut in cuts if cut.proved and cut.why and (cut.need > 0 or (cut.weights < 0).any())]
    # Sets that were ruled out one by one come first, since the reader may have thought of just those.
    # Then comes the authority, which where it is asked is mostly what sets the cost.
    told.sort(
        key=lambda cut: (
            not (cut.weights < 0).any(),
            not isinstance(cut.why[1], Share),
            -min(least_price(cut, catalogue.prices), bound),
            np.count_nonzero(cut.weights),
        )
    )
    first = "No cheaper set meets both of these:" if len(told) == 2 else "No cheaper set will do:"
    if len(told) > 2:
        first = f"An integer program shows that no cheaper set meets all of {len(told):,} conditions, such as:"
    return (first, *(_condition(catalogue, cut) for cut in told[:2]))


def infeasible(judge: Judge, *, is_proved: bool) -> InfeasibleError:
    """What still fails with every part that may be bought."""
    catalogue = judge.catalogue
    everything = catalogue.prices < np.inf
    gains = next(links.trial_gains(catalogue.plants, list(catalogue.names(everything & catalogue.is_link))))
    trials = judge.study_with(gains).trials(catalogue.fitted(everything))
    authority = catalogue.needs.authority
    trial = next((each for each in trials if not each.answer.passed or each.shares_below(authority)), None)
    opening = NO_SET if is_proved else "No set of these parts was found that will do."
    if trial is None:
        return InfeasibleError(opening)
    reason = trial.answer.reason or f"the authority is only {trial.authority:.2g}"
    which = "of them" if everything.all() else "that may be bought"
    message = f"{opening} With all {which}, {trial.question.name}{_where(trial)} still fails: {reason}. "
    side = "columns" if trial.question.is_dual else "rows"
    return InfeasibleError(message + ASK_LESS, trial.answer.variables, side)


def _condition(catalogue: Catalogue, cut: Cut) -> str:
    trial, what = cut.why
    if what is None:
        alone = series(catalogue.names(cut.weights < 0)) or "what is fitted"
        return f"With just {alone}{_where(trial)}, {trial.answer.reason or 'the authority is too low'}."
    helpful = (cut.weights > 0) & (catalogue.prices < np.inf)
    if isinstance(what, Share):
        best = series([catalogue.parts[part].name for part in np.argsort(-cut.weights * helpful, kind="stable")[:1]])
        mode = f"the mode at {_rounded(what.eigenvalue).removeprefix('eigenvalue ')}{_where(trial)}"
        return f"The parts must add up to enough authority on {mode}, which {best} serves best."

    number = int(least_price(cut, np.where(helpful, 1.0, np.inf)))
    variables = what.variables or trial.question.names
    is_all = len(variables) > _NAMES_SHOWN and tuple(variables) == catalogue.plants.first.states.all
    at = "" if what.eigenvalue is None else f" ({_rounded(what.eigenvalue)})"
    case = "" if trial.case is None else f" at {printable(trial.case)}"
    spare = " with a spare" if catalogue.needs.spare else ""
    task = f"{trial.question.name} {'all variables' if is_all else series(variables)}{case}{at}{spare}"
    return f"To {task} takes {_some_of(number, catalogue.names(helpful), catalogue.labels.all)}."


def _some_of(number: int, names: tuple[str, ...], every_part: tuple[str, ...]) -> str:
    if number == len(names):
        return series(names)
    if len(names) == 2:
        return series(names, "or")
    how_many = f"at least {'one' if number == 1 else number}"
    others = [name for name in every_part if name not in names]
    if len(names) > _NAMES_SHOWN >= len(others):
        return f"{how_many} of the parts" + (f" other than {series(others)}" if others else "")
    return f"{how_many} of {series(names, 'or')}"


def _rounded(eigenvalue: Any) -> str:
    """To three digits, and with its conjugate, as in the table of a verification."""
    if not isinstance(eigenvalue, float | complex):
        return eigenvalues_text([eigenvalue])
    z = complex(f"{eigenvalue:.3g}")
    return eigenvalues_text([z, z.conjugate()])


def _where(trial: Trial) -> str:
    case = "" if trial.case is None else f" at {printable(trial.case)}"
    return case + (f" after the loss of {series([part.name for part in trial.failed])}" if trial.failed else "")
