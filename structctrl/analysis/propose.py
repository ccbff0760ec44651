"""Propose the fewest couplings."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..errors import ModelError
from ..graph.csr import NO_INTS
from ..importers.coerce import as_system
from ..model.system import DescriptorSystem
from .mending import with_inputs
from .needs import Needs
from .plan import Plan, Stuck
from .proposal import Problem, Proposal
from .refusal import refusal
from .rowset import choose_rows
from .rules import read_rules
from .structure import Structure
from .wiring import wire
from .wording import CONTROL


def propose_couplings(sys: DescriptorSystem | Any, *, fixed: Any = None) -> Proposal:
    """Find the fewest new nonzeros in A and B that make `sys` structurally controllable."""
    system = as_system(sys)
    data = with_inputs(system._data, int(not system.ninputs))
    structure = Structure.of(data)
    if structure.singular:
        raise ModelError("Proposals need a nonsingular K: eliminate the algebraic variables first.")
    rules = read_rules(data, structure.plant, "AB", None, None, fixed)
    problem = Problem(system, data, structure, rules, CONTROL, "couplings")
    if structure.controllable:
        return Proposal(problem, Plan(NO_INTS, NO_INTS, 0, 0))
    needs = Needs(structure)
    rowset = choose_rows(structure, needs.owner, len(needs.targets), rules.default)
    stuck = needs.catchments(~needs.met_by(rowset.chosen)) | (rowset.chosen & (rules.default == np.inf))
    if stuck.any():
        raise refusal(Stuck("reach", np.flatnonzero(stuck)), data, CONTROL, placing=False)
    rows, columns, hint = wire(structure, rowset, rules.open_columns)
    cost = math.fsum(rules.default[rows])
    return Proposal(problem, Plan(rows, columns, cost, cost, hint))
