"""Why no cheaper set of parts will do, or none at all, in an engineer's words."""

from __future__ import annotations

import numpy as np

from ..._program import settled
from ..._text import count, printable
from ...errors import InfeasibleError
from ...requirements.authority import Share
from ...requirements.reasons import eigenvalues_text, series
from ...requirements.study import Trial
from ..search import Cut, least_price, separate_cuts
from . import links
from .catalogue import Catalogue
from .judge import Judge

_REASONS_SHOWN = 4


def why_no_cheaper(catalogue: Catalogue, cuts: list[Cut], bound: float) -> tuple[str, ...]:
    """A first sentence, and then one for each condition that is shown."""
    counted, separate = separate_cuts([cut for cut in cuts if cut.why], catalogue.prices)
    if not bound:
        return ()
    if settled(counted, bound) >= bound:
        first = (
            "No cheaper set will do:" if len(separate) == 1 else "No cheaper set will do. No part serves two of these:"
        )
        shown = [_condition(catalogue, cut) for cut in separate[:_REASONS_SHOWN]]
        rest = len(separate) - len(shown)
        return (first, *shown, *([f"And so on, for {count(rest, 'more condition')}."] if rest else []))
    told = [cut for cut in cuts if cut.proved and cut.why and (cut.need > 0 or (cut.weights < 0).any())]
    # Sets that were ruled out one by one come first, since the reader may have thought of just those.
    told.sort(
        key=lambda cut: (
            not (cut.weights < 0).any(),
            -min(least_price(cut, catalogue.prices), bound),
            np.count_nonzero(cut.weights),
        )
    )
    first = f"An integer program shows that no set below a cost of {bound:g} meets {count(len(told), 'condition')}"
    return (f"{first}{', such as' if len(told) > 2 else ''}:", *(_condition(catalogue, cut) for cut in told[:2]))


def infeasible(judge: Judge, *, is_proved: bool) -> InfeasibleError:
    """What still fails with every part that may be bought."""
    catalogue = judge.catalogue
    everything = catalogue.prices < np.inf
    gains = next(links.trial_gains(catalogue.plants, list(catalogue.names(everything & catalogue.is_link))))
    trials = judge.study_with(gains).trials(catalogue.fitted(everything))
    authority = catalogue.needs.authority
    trial = next((each for each in trials if not each.answer.passed or each.shares_below(authority)), None)
    opening = "No set of these parts will do" if is_proved else "No set of these parts was found that will do"
    if trial is None:
        return InfeasibleError(f"{opening}.")
    reason = trial.answer.reason or f"the authority is only {trial.authority:.2g}"
    message = f"{opening}. With all of them, {trial.question.name}{_where(trial)} still fails: {reason}. "
    side = "columns" if trial.question.is_dual else "rows"
    return InfeasibleError(f"{message}Offer a further part, or ask for less.", trial.answer.variables, side)


def _condition(catalogue: Catalogue, cut: Cut) -> str:
    trial, what = cut.why
    if what is None:
        alone = series(catalogue.names(cut.weights < 0)) or "what is fitted"
        return f"With just {alone}{_where(trial)}, {trial.answer.reason or 'the authority is too low'}."
    helpful = (cut.weights > 0) & (catalogue.prices < np.inf)
    if isinstance(what, Share):
        mode = eigenvalues_text([complex(f"{what.eigenvalue:.3g}")])
        best = series([catalogue.parts[part].name for part in np.argsort(-cut.weights * helpful, kind="stable")[:1]])
        return f"The parts must add up to enough authority on the {mode}{_where(trial)}, which {best} serves best."

    number = int(least_price(cut, np.where(helpful, 1.0, np.inf)))
    names = catalogue.names(helpful)
    needed = series(names) if number == len(names) else f"{'one' if number == 1 else number} of {series(names, 'or')}"
    at = "" if what.eigenvalue is None else f" ({eigenvalues_text([what.eigenvalue])})"
    case = "" if trial.case is None else f" at {printable(trial.case)}"
    spare = " with a spare" if catalogue.needs.spare else ""
    return f"To {trial.question.name} {series(what.variables or trial.question.names)}{case}{at}{spare} takes {needed}."


def _where(trial: Trial) -> str:
    case = "" if trial.case is None else f" at {printable(trial.case)}"
    return case + (f" after the loss of {series([part.name for part in trial.failed])}" if trial.failed else "")
