"""What a proposal says about a model's values: why no fewer will do, or that the structural answer fails."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._program import settled
from ..model.data import Data
from ..structure.wording import Words
from ..values.analysis import ValueAnalysis
from ..values.text.notation import number_text
from ..values.text.sentences import about_guesses
from .problem import Problem
from .solvers.solution import Loss, Solution

CHECKED_UP_TO = 300  # Variables. The value check of a larger model would make printing, and to_dict, slow.
_LOSSES_SHOWN = 4
_LABELS_IN_A_LOSS = 6
_TIMES = {2: "twice", 3: "three times", 4: "four times", 5: "five times", 6: "six times"}


def gain_text(gain: Any) -> str:
    """An exact model's gains are fractions, but they were chosen as decimals."""
    return number_text(float(gain) if getattr(gain, "is_Rational", False) else gain)


def about_loss(loss: Loss, data: Data, words: Words, *, with_rows: bool) -> str:
    """Such as "the eigenvalue -5 is lost three times over in the equations a', b', c', d'"."""
    noun = words.row if len(loss.rows) == 1 else f"{words.row}s"
    place = f" in the {noun} {data.equations.listing(np.array(loss.rows, int), _LABELS_IN_A_LOSS)}" if loss.rows else ""
    if loss.ill_posed:
        return f"the model is ill-posed, with A - sK short of full rank by {loss.times:,}{place}"
    subject = "an eigenvalue" if loss.eigenvalue is None else f"the eigenvalue {number_text(loss.eigenvalue)}"
    how_often = "" if loss.times == 1 else f" {_TIMES.get(loss.times, f'{loss.times:,} times')} over"
    return f"{subject} is lost{how_often}{place if with_rows else ''}"


def value_proof(problem: Problem, solution: Solution) -> str:
    """Why no fewer will do, or how large the gap may be."""
    if solution.proof:
        return " ".join(solution.proof)
    is_count = problem.kind == "shared" or problem.prices.all_one
    counted = math.fsum(loss.price for loss in solution.losses)
    argument = _counting_argument(problem, solution.losses, is_count)
    if not solution.optimal:
        gap = 1 - solution.lower_bound / solution.cost
        reason = (
            f", since {argument}" if argument and settled(counted, solution.lower_bound) >= solution.lower_bound else ""
        )
        return (
            f"The best possible cost is at least {solution.lower_bound:.6g}{reason}. The search did not close the gap, "
            f"which is at most {gap:.1%}. If the time limit ended it, a longer time_limit may."
        )
    claim = "No fewer will do" if is_count else "Nothing cheaper will do"
    if argument and settled(counted, solution.cost) >= solution.cost:
        return f"{claim}: {argument}."
    search = f"an exact search of all permitted choices proved a lower bound of {solution.cost:.6g}"
    return f"{claim}: {search}. Counting alone gives {counted:.6g}: {argument}." if argument else f"{claim}: {search}."


def _counting_argument(problem: Problem, losses: Sequence[Loss], is_count: bool) -> str:
    if not losses:
        return ""
    words = problem.words
    device = {"couplings": "coupling", "dedicated": words.device, "shared": f"new {words.port}"}[problem.kind]
    with_rows = len(losses) > 1 or losses[0].times == 1 or not is_count
    facts = [about_loss(loss, problem.data, words, with_rows=with_rows) for loss in losses[:_LOSSES_SHOWN]]
    if not is_count:
        facts = [f"{fact}, where it costs at least {loss.price:.6g}" for fact, loss in zip(facts, losses, strict=False)]
    if len(losses) == 1:
        return f"{facts[0]}, and each {device} restores at most one" if losses[0].times > 1 else facts[0]
    if not_shown := losses[_LOSSES_SHOWN:]:
        facts.append(f"further eigenvalues need {math.fsum(loss.price for loss in not_shown):.6g} more")
    return f"{'; '.join(facts)}; these share no {words.row}, and each {device} restores at most one"


def basis_of_the_need(problem: Problem) -> str:
    """Say so if a goal with values adds something for a guess, or for modes that are not known to be lost."""
    before = problem.goal.analysis(problem.original, problem.words)
    sentences = list(about_guesses(before))
    if problem.goal.needs is None and before.undecided and problem.goal.is_met_in(before) is None:
        sentences.append(f"Whether the system is {problem.goal.name} as it stands stayed undecided.")
    return " ".join(sentences)


def value_warning(problem: Problem, solution: Solution, mended: ValueAnalysis | None, is_defeated: bool) -> str:
    """Say so if a structural proposal fails with the model's values, or may. A large model has no `mended` check."""
    words, data = problem.words, problem.data
    if mended is None:
        if solution.size or any(entries.lacks_values for entries in (data.K, data.A, data.B)):
            return ""
        return "That holds for almost all values. Its own were not tested: see check_values."
    system = "the mended system" if solution.size else "the system"
    values = "with its own values" + (" and gains of 1" if solution.size and not data.has_symbols else "")
    remedy = f'goal="{words.able}" searches for a proposal that works with them.'
    if is_defeated:
        return f"But {values} {system} is {'still not' if solution.size else 'not'} {words.able}: {remedy}"
    return f"But whether {system} is {words.able} {values} stayed undecided: {remedy}" if mended.undecided else ""
