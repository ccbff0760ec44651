"""What a review finds when it is told what the plant is for: the verification, and the parts to fit."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..errors import InfeasibleError, ModelError
from ..model.labels import label_of
from ..model.system import DescriptorSystem, data_of
from ..proposals.parts.call import choose_parts
from ..proposals.parts.catalogue import read_catalogue
from ..proposals.parts.selection import Selection
from ..requirements.call import verify
from ..requirements.names import find_names
from ..requirements.needs import Requirements, read_needs
from ..requirements.plants import read_plants
from ..requirements.study import Study
from ..requirements.verification import Verification, verification_of
from .choices import Settings

_FOR_COUPLINGS = ("into", "allowed", "fixed")


class Purpose(NamedTuple):
    """`parts` and `cost` are as for `choose_parts`. Without `parts` the plant is judged as it stands."""

    needs: Requirements
    parts: Mapping[str, Any] | None
    cost: Any


class Judged(NamedTuple):
    """`skipped` says why either is missing. The verification is that of the selection, if there is one."""

    verification: Verification | None
    selection: Selection | None
    skipped: dict[str, str]


def read_purpose(system: DescriptorSystem, goal: Any, parts: Any, settings: Settings) -> Purpose | None:
    """None for a review without requirements or parts. Bad input is refused here, since later errors stop nothing."""
    data = data_of(system)
    is_default = isinstance(goal, str) and goal == "structural"
    cost = settings.design.get("cost")
    if parts is None and "parts" in data.design:
        parts, cost = data.design["parts"], data.design.get("part_costs") if cost is None else cost
    if parts is None and not (
        isinstance(goal, Requirements | Mapping) or (is_default and "requirements" in data.design)
    ):
        return None

    needs = read_needs(data.design.get("requirements", {}) if is_default else goal)
    find_names(needs, data)
    plants = read_plants(system, parts, settings.params, settings.stated)
    if parts is not None:
        if unused := [name for name in _FOR_COUPLINGS if settings.design.get(name) is not None]:
            raise ModelError(f"{unused[0]} applies to couplings, but the remedy is chosen from parts: leave it out.")
        read_catalogue(plants, needs, cost)
    return Purpose(needs, parts, cost)


def judge(system: DescriptorSystem, purpose: Purpose, settings: Settings) -> Judged:
    skipped = {}
    try:
        if purpose.parts is None:
            return Judged(verify(system, purpose.needs, **settings.values), None, {})
        try:
            selection = choose_parts(system, *purpose, time_limit=settings.time_limit, **settings.values)
        except (InfeasibleError, TimeoutError, ModelError) as error:
            skipped["selection"] = str(error)
            return Judged(_with_all_ports(system, purpose, settings), None, skipped)
    except ModelError as error:
        return Judged(None, None, {"verification": str(error), **skipped})
    return Judged(selection.verification, selection, {})


def without_gains(params: Mapping[Any, Any] | None, purpose: Purpose) -> Mapping[Any, Any] | None:
    """The values of the model's own symbols. A link may have its gain under the part's name."""
    links = {label_of(name) for name, has in (purpose.parts or {}).items() if not _is_just(name, has)}
    return {key: value for key, value in (params or {}).items() if str(key) not in links} or None


def _is_just(name: Any, has: Any) -> bool:
    """Whether a part bears the name of its one symbol or port."""
    only = has[0] if isinstance(has, list | tuple) and len(has) == 1 else has
    return label_of(only) == label_of(name)


def _with_all_ports(system: DescriptorSystem, purpose: Purpose, settings: Settings) -> Verification:
    """With every input and output that may be bought. A link is left out, since no gain was chosen for it."""
    plants = read_plants(system, purpose.parts, settings.params, settings.stated)
    catalogue = read_catalogue(plants, purpose.needs, purpose.cost)
    return verification_of(Study(plants, purpose.needs, {}), catalogue.fitted(catalogue.prices < math.inf))
