"""`choose_parts`: validate the question, search, and verify the answer once more."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from typing import Any

from ..._program import Deadline, settled, tidy
from ..._progress import stage
from ..._result import FrozenMapping
from ..._text import printable
from ...errors import InfeasibleError, ModelError
from ...importers.coerce import question_on_inputs
from ...requirements.call import needs_for
from ...requirements.needs import Requirements
from ...requirements.plants import read_plants
from ...requirements.verification import verification_of
from ...values.accuracy import read_accuracy
from .catalogue import read_catalogue
from .choice import Choice, cheapest, strongest, strongest_among_equals
from .curve import refuse_without_authority
from .judge import Judge
from .proof import why_no_cheaper
from .selection import Selection


@question_on_inputs
def choose_parts(
    plant: Any,
    needs: Requirements | str | None = None,
    parts: Mapping[str, Any] | None = None,
    cost: Mapping[str, float] | None = None,
    budget: float | None = None,
    time_limit: float | None = 30,
    *,
    params: Mapping[Any, Any] | None = None,
    rtol: float | None = None,
    atol: float | None = None,
) -> Selection:
    """Choose the cheapest parts with which a plant meets its requirements, and prove that none cheaper will do.

    The model holds every input and output that could be fitted. Among equally cheap sets, one with more authority is
    preferred. Given the sensors that a plant has, the same call tells which can go.

    Parameters
    ----------
    plant : DescriptorSystem, StateSpace, tuple, or a mapping of them
        A mapping names operating points that have the same labels. All must pass.
    needs : Requirements or str, optional
        As in `verify`.
    parts : mapping, optional
        From a name to an input or output, to a list of them that is bought and lost as one, or to a link. A link is
        a symbol of A or B that is 0 without the part; or entries ``{(equation, variable): value}``, or a matrix of
        A's shape, times one positive gain. A link does not fail. Whatever is in no part is fitted already. By
        default those of the model's file, or else each input and each output of which something is asked.
    cost : mapping, optional
        From a part, or a pattern of names, to its price. Others cost 1, and infinity forbids.
    budget : float, optional
        Ask for the greatest authority at no more than this cost. It does not go with links.
    time_limit : float or None, optional
        In seconds. After it the best answer so far is returned, with its bound.
    params : mapping, optional
        Values for symbols, and the gains of links that are not to be chosen.
    rtol, atol : float, optional
        As in `check_values`.

    Returns
    -------
    Selection
        The parts, the proof and the verification.

    Raises
    ------
    InfeasibleError
        If no set will do, or none within the budget. It names the requirement, and what no part reaches.
    TimeoutError
        If the time ran out before any set was found.
    ModelError
        As for `verify`, or if a part or a price cannot be read.

    See Also
    --------
    verify, Requirements

    Examples
    --------
    A door keeps two equal rooms symmetric, so it cannot do what a vent does:

    >>> import structctrl as sc
    >>> house = sc.DescriptorSystem(
    ...     A=[[-1, 0], [0, -1]], B=[[1, 1], [1, 0]], states=["east", "west"], inputs=["boiler", "vent"]
    ... )
    >>> door = [[-1, 1], [1, -1]]
    >>> sc.choose_parts(house, parts={"door": door, "vent": "vent"}, cost={"vent": 2}).parts
    ('vent',)
    """
    deadline = Deadline(time_limit)
    if budget is not None and (
        isinstance(budget, bool) or not (isinstance(budget, numbers.Real) and 0 <= budget < 1e200)
    ):
        raise ModelError(f"budget is {printable(repr(budget))[:60]}: give the most that the parts may cost.")
    with stage("Choosing the parts"):
        plants = read_plants(plant, parts, params, read_accuracy(rtol, atol))
        if cost is None and parts is None:
            cost = plants.first.design.get("part_costs")
        judge = Judge(read_catalogue(plants, needs_for(plants, needs), cost))
        catalogue = judge.catalogue
        if budget is None:
            choice = strongest_among_equals(judge, cheapest(judge, catalogue.needs.authority, deadline), deadline)
        else:
            choice = _within_budget(judge, float(budget), deadline)

        verification = verification_of(judge.study_with(choice.gains), catalogue.fitted(choice.chosen))
        if not verification:
            raise RuntimeError("The chosen parts failed their second check. Please report this model.")
        total = math.fsum(catalogue.prices[choice.chosen])
        bound = settled(choice.lower_bound, total)
        return Selection(
            parts=catalogue.names(choice.chosen),
            cost=tidy(total),
            lower_bound=tidy(bound),
            optimal=bound >= total if budget is None else choice.is_strongest,
            gains=FrozenMapping(choice.gains),
            verification=verification,
            _catalogue=catalogue,
            _chosen=choice.chosen,
            _proof=why_no_cheaper(catalogue, choice.cuts, bound) if budget is None and bound >= total else (),
            _budget=budget,
            _time_limit=time_limit,
        )


def _within_budget(judge: Judge, budget: float, deadline: Deadline) -> Choice:
    refuse_without_authority(judge, "a budget")
    prices = judge.catalogue.prices
    choice = cheapest(judge, judge.catalogue.needs.authority, deadline)
    cost = math.fsum(prices[choice.chosen])
    if settled(budget, cost) < cost:
        least = "costs" if settled(choice.lower_bound, cost) >= cost else "that was found costs"
        raise InfeasibleError(
            f"The cheapest set {'that meets the requirements ' * (least == 'costs')}{least} {cost:g}, "
            f"above the budget of {budget:g}. Raise the budget, or ask for less."
        )
    best = strongest(judge, choice, budget, deadline)
    # What is left of the budget need not be spent.
    leanest = cheapest(judge, judge.authority(best.chosen, {}), deadline, known=best.chosen)
    return leanest._replace(is_strongest=best.is_strongest or not budget)
